// Makes one guard of two that follow each other, so that the loops under them become neighbours.
//   if (n > 0) first(); if (n > 0) second();   =>   if (n > 0) { first(); second(); }
import { Flow } from "../../analysis/flow.js";
import type { Block, Graph } from "../../graph.js";

function merge(flow: Flow, join: Block): boolean {
  const { exit, params, nodes } = join;
  const before = flow.immediateDominator(join);
  const guard = before?.exit;
  if (exit.kind !== "branch" || guard?.kind !== "branch" || guard.condition !== exit.condition) return false;
  const waysIn = flow.incoming(guard.ifTrue.to).filter(({ from }) => !flow.dominates(guard.ifTrue.to, from));
  if (params.length + nodes.length > 0 || waysIn.length > 1) return false;
  if (!flow.incoming(join).every(({ from, edge }) => edge === guard.ifFalse || flow.dominates(guard.ifTrue.to, from)))
    return false;
  guard.ifFalse = exit.ifFalse;
  join.exit = { kind: "jump", edge: exit.ifTrue };
  return true;
}

/** Changes one pair; call it until it returns false. */
export function mergeGuards(graph: Graph): boolean {
  const flow = new Flow(graph);
  return flow.order.some((block) => merge(flow, block));
}
