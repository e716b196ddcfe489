// Finds loops that do something different every so many iterations, and makes that period part of their shape.
//   for (n < 512) { f(n); if (++phase == 8) { phase = 0; g(); } }   =>   for (m < 64) { f(8*m); ... f(8*m + 7); g(); }
//   for (i < 64) y[(i >> 2) * 8 + (i & 3)] = ...                    =>   for (q < 16) for (r < 4) y[8*q + r] = ...

import { sumOf } from "../../../support/lists.js";
import { backEdgeOf, runsEveryIteration } from "../../analysis/counted.js";
import { cellForm } from "../../analysis/dependence.js";
import type { Loop } from "../../analysis/flow.js";
import { type Flow, nodesIn } from "../../analysis/flow.js";
import { constantDivisor, linearForm } from "../../analysis/linear.js";
import { replaceUses } from "../../edit.js";
import { evaluate } from "../../evaluate.js";
import type { Graph, Node, Value } from "../../graph.js";
import { edgesOf } from "../../graph.js";
import { isAccess } from "../../objects.js";
import type { StyleOf } from "../options.js";
import { isComparison } from "../scalar/algebra.js";
import type { CountedLoop } from "./build.js";
import { asCounted } from "./build.js";
import { stripMine } from "./distribute/strips.js";
import { unrollInPart } from "./partial-unroll.js";
import { shapeLoops } from "./shape-loops.js";
import { workOf } from "./work.js";

/** Longer periods than this are not unrolled, whatever their work. */
const MAX_PERIOD = 32;

/** Whether a condition is `node`, or compares it with a constant. */
function followsFrom(condition: Node, node: Node): boolean {
  return (
    condition === node ||
    (isComparison(condition) && condition.args.includes(node) && condition.args.some(({ op }) => op === "const"))
  );
}

/** The value of a parameter in the next iteration, following the branches on the way if it alone decides them. */
function stepOf(flow: Flow, loop: Loop, param: Node, value: Value): Value | undefined {
  const known: Map<Node, Value | undefined> = new Map([[param, value]]);
  const read = (node: Node): Value | undefined => node.value ?? known.get(node);
  for (let block = loop.header; ; ) {
    for (const node of block.nodes) {
      const args = node.args.map(read);
      if (!node.object && node.lane === undefined && !args.includes(undefined))
        known.set(node, evaluate(node.op, node.type, args as Value[]));
    }
    if (block === loop.latches[0]) return read(backEdgeOf(loop).args[loop.header.params.indexOf(param)]);
    const { exit } = block;
    const taken = exit.kind === "branch" ? read(exit.condition) : 1n;
    if (taken === undefined || flow.loopOf.get(block) !== loop) return undefined;
    const { to, args } = edgesOf(block)[taken ? 0 : 1];
    for (const [index, arg] of args.map(read).entries()) known.set(to.params[index], arg);
    block = to;
  }
}

/** After how many iterations a parameter that starts as a constant has that value again. */
function periodOf(flow: Flow, loop: Loop, param: Node): number | undefined {
  const first = flow.entriesOf(loop)[0].edge.args[loop.header.params.indexOf(param)].value;
  let value = first;
  for (let period = 1; value !== undefined && period <= MAX_PERIOD; period++) {
    value = stepOf(flow, loop, param, value);
    if (value === first) return period;
  }
  return undefined;
}

/** The work of a period, in which what runs under a branch is taken to run once. */
function workOfPeriod(flow: Flow, loop: Loop, period: number): number {
  return sumOf(loop.blocks, (block) => workOf(block) * (runsEveryIteration(flow, block, loop) ? period : 1));
}

function unrollPeriod(graph: Graph, flow: Flow, counted: CountedLoop, budget: number): boolean {
  const { loop, counter } = counted;
  const carried = loop.header.params.filter((param) => param !== counter);
  for (const [index, param] of carried.entries()) {
    const period = periodOf(flow, loop, param) ?? 1;
    // The selects on the phase fold away, so about half of the work is left.
    if (period < 2 || period > (counter.limit ?? 0) || workOfPeriod(flow, loop, period) > 2 * budget) continue;
    const first = flow.entriesOf(loop)[0].edge.args[loop.header.params.indexOf(param)];
    const { header } = unrollInPart(graph, flow, counted, { factor: period, leftOver: "loop" });
    replaceUses(graph, new Map([[header.params[1 + index], first]]));
    return true;
  }
  return false;
}

/** The quotients and remainders of the counter, such as `n % 4`, `(n + 1) & 1` and `i >> 3`. */
function divisorsOfCounter({ loop, counter }: CountedLoop): { divisor: number; node: Node }[] {
  return nodesIn(loop.blocks).flatMap((node) => {
    const divisor = constantDivisor(node);
    const { terms, constant } = divisor ? linearForm(node.args[0]) : { terms: undefined, constant: 0 };
    return terms?.size === 1 && terms.get(counter) === 1 && constant >= 0 && divisor <= (counter.limit ?? 0)
      ? [{ divisor, node }]
      : [];
  });
}

/** A short period is unrolled, which folds what depends on the phase. A long one in a subscript becomes an inner loop. */
function splitCounter(graph: Graph, flow: Flow, counted: CountedLoop, budget: number): boolean {
  const { loop, counter, trips } = counted;
  const subscripts = nodesIn(loop.blocks)
    .filter(isAccess)
    .map(({ args }) => cellForm(args[0]));
  const conditions = [...loop.blocks].flatMap((block) => [
    ...block.nodes.filter(({ op }) => op === "select").map(({ args }) => args[0]),
    ...(block.exit.kind === "branch" ? [block.exit.condition] : []),
  ]);
  for (const { divisor, node } of divisorsOfCounter(counted)) {
    const steers = conditions.some((condition) => followsFrom(condition, node));
    const addresses = subscripts.some(({ terms }) => terms.has(node));
    const isEven = Number(trips.value) % divisor === 0 && linearForm(node.args[0]).constant === 0;
    if (addresses && isEven && !steers) stripMine(graph, flow, loop, counter, trips, divisor);
    else if ((steers || addresses) && divisor <= MAX_PERIOD && workOfPeriod(flow, loop, divisor) <= budget)
      unrollInPart(graph, flow, counted, { factor: divisor, leftOver: "loop" });
    else continue;
    return true;
  }
  return false;
}

/** Changes one loop; call it until it returns false. */
export function unrollPhases(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  return flow.loops.some((loop) => {
    const { restructure, unrollBudget, leftOvers } = styleOf(loop);
    const counted =
      restructure && loop.children.length === 0 && !loop.header.keepRolled ? asCounted(flow, loop) : undefined;
    if (!counted || (counted.trips.op !== "const" && !leftOvers)) return false;
    return unrollPeriod(graph, flow, counted, unrollBudget) || splitCounter(graph, flow, counted, unrollBudget);
  });
}
