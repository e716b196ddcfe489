// Moves the test of a conditional sum onto its term. What is left is a plain sum, whose iterations may run in any order.
//   if (x[i] > level) count++;   =>   count += x[i] > level ? 1 : 0;
import { backEdgeOf } from "../../analysis/counted.js";
import { Flow, type Loop } from "../../analysis/flow.js";
import { type Emitter, rewriteNodes, zeroOf } from "../../edit.js";
import type { Graph, Node } from "../../graph.js";
import { bitsOf } from "../../types.js";

/** The selects on the way round the loop, if a carried value is only ever added to. Any other recurrence would just get longer. */
function selectsOfSum(loop: Loop, param: Node): Node[] {
  const { nodes, params } = loop.header;
  const chain = new Set([param]);
  for (const node of nodes) if (node.args.some((arg) => chain.has(arg))) chain.add(node);
  const goesOn = ({ op, args }: Node): boolean =>
    op === "select" ? !chain.has(args[0]) : ["add", "sub", "convert"].includes(op) && !chain.has(args[1]);
  const handedOn = params.filter((_, index) => chain.has(backEdgeOf(loop).args[index]));
  const isSum = [...chain].slice(1).every(goesOn) && handedOn.length === 1 && handedOn[0] === param;
  return isSum ? [...chain].filter(({ op }) => op === "select") : [];
}

function gated({ type, args: [condition, ifTrue, ifFalse] }: Node, emit: Emitter): Node | undefined {
  for (const [arm, rest] of [
    [ifTrue, ifFalse],
    [ifFalse, ifTrue],
  ]) {
    const sum = arm.op === "convert" && arm.type === type ? arm.args[0] : arm;
    const addsToRest = (sum.op === "add" || sum.op === "sub") && sum.args[0] === rest;
    if (!addsToRest || type === "real" || sum.type === "real" || bitsOf(sum.type) < bitsOf(type)) continue;
    const [term, zero] = [sum.args[1], zeroOf(sum.args[1].type)];
    return emit(
      sum.op,
      type,
      rest,
      emit("select", term.type, condition, ...(arm === ifTrue ? [term, zero] : [zero, term])),
    );
  }
  return undefined;
}

export function gateTerms(graph: Graph): boolean {
  const loops = new Flow(graph).loops.filter(({ blocks }) => blocks.size === 1);
  const selects = new Set(loops.flatMap((loop) => loop.header.params.flatMap((param) => selectsOfSum(loop, param))));
  return selects.size > 0 && rewriteNodes(graph, (node, emit) => (selects.has(node) ? gated(node, emit) : undefined));
}
