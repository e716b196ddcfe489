// Lets a loop that may end early be distributed. Its `break` stays in the last part, with all that has an effect. The parts
// before it run to the end, and what they compute past the break is not used.
//   for (i < n) { t = f(x[i]); if (!t) break; y[i] = t; }   =>   for (i < n) u[i] = f(x[i]);  for (i < n) { if (!u[i]) break; y[i] = u[i]; }

import { backEdgeOf, counterOf, runsEveryIteration, tripNodeOf } from "../../../analysis/counted.js";
import { exitsOf, type Flow, type Loop } from "../../../analysis/flow.js";
import { emitInto, integer } from "../../../edit.js";
import { type Block, type Graph, hasEffect } from "../../../graph.js";
import { MAX_TRIPS } from "../nests.js";
import type { Statement } from "./statements.js";

export function mayEndEarly(loop: Loop): boolean {
  return exitsOf(loop).length > 1;
}

/** A loop that only data ends, yet whose counter has a limit, counts up to that limit. Its own test becomes a `break`. */
export function countToLimit(graph: Graph, flow: Flow, loop: Loop): boolean {
  const counter = counterOf(flow, loop);
  // The count never ends the loop, so it may lead to any exit whose values are known by then.
  const known = exitsOf(loop).find(({ from }) => runsEveryIteration(flow, from, loop));
  if (
    !counter ||
    (counter.limit ?? Infinity) >= MAX_TRIPS ||
    tripNodeOf(flow, loop) ||
    loop.children.length > 0 ||
    !known
  )
    return false;
  const back = backEdgeOf(loop);
  const latch: Block = { params: [], nodes: [], exit: { kind: "return" } };
  const next = back.args[loop.header.params.indexOf(counter)];
  const condition = emitInto(latch.nodes, loop.header.at)("ne", "u1", next, integer((counter.limit ?? 0) + 1));
  latch.exit = {
    kind: "branch",
    condition,
    ifTrue: { ...back },
    ifFalse: { to: known.edge.to, args: [...known.edge.args] },
  };
  Object.assign(back, { to: latch, args: [] });
  graph.blocks.push(latch);
  return true;
}

/** Adds a statement that uses the loop's results and needs all others, and ties to it all that must not run past a break. */
export function withLeaving(flow: Flow, loop: Loop, statements: Statement[]): Statement[] {
  const results = [...flow.resultsOf(loop), ...exitsOf(loop).flatMap(({ edge }) => edge.args)];
  const leaving: Statement = { defines: [], uses: results, accesses: [], work: 0, needs: new Set(statements) };
  for (const { region, defines, needs } of statements) if (region || defines.some(hasEffect)) needs.add(leaving);
  return [...statements, leaving];
}
