// Finds loops that do something different every so many iterations, and makes that period part of their shape.
//   for (n < 512) { f(n); if (++phase == 8) { phase = 0; g(); } }   =>   for (m < 64) { f(8*m); ... f(8*m + 7); g(); }
//   for (i < 64) y[(i >> 2) * 8 + (i & 3)] = ...                    =>   for (q < 16) for (r < 4) y[8*q + r] = ...
// The phase may also be left over from an earlier call. A copy of the loop then runs until the next period starts.

import { sumOf } from "../../../support/lists.js";
import { backEdgeOf, runsEveryIteration } from "../../analysis/counted.js";
import { cellForm } from "../../analysis/dependence.js";
import type { Loop } from "../../analysis/flow.js";
import { type Flow, nodesIn } from "../../analysis/flow.js";
import { likelyTrips } from "../../analysis/frequencies.js";
import { constantDivisor, linearForm } from "../../analysis/linear.js";
import { emitInto, integer, jump, mapUses, parameter, replaceUses } from "../../edit.js";
import { evaluate } from "../../evaluate.js";
import type { Block, Graph, Node, Value } from "../../graph.js";
import { edgesOf } from "../../graph.js";
import { isAccess } from "../../objects.js";
import type { LoopStyle, StyleOf } from "../options.js";
import { isComparison } from "../scalar/algebra.js";
import type { CountedLoop } from "./build.js";
import { asCopy, asCounted, branch, copyLoop, joinResults } from "./build.js";
import { stripMine } from "./distribute/strips.js";
import { setTrips } from "./nests.js";
import { type Grouping, unrollInPart } from "./partial-unroll.js";
import { shapeLoops } from "./shape-loops.js";
import { workOf } from "./work.js";

/** Longer periods than this are not unrolled, whatever their work. */
const MAX_PERIOD = 32;
/** A loop with fewer periods than this would spend too much of its time reaching the first. */
const LEAST_PERIODS = 8;

/** Each phase would have a memory, and all of them together this many ALUs. */
const [MOST_BANKS, MOST_LEFT_OVER_WORK] = [8, 24];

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

/** After how many iterations a parameter that starts as `first` has that value again. */
function periodOf(flow: Flow, loop: Loop, param: Node, first: Value): number | undefined {
  let value: Value | undefined = first;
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

/** A loop for what is left over would keep the arrays from having a bank for each phase, so a little of that is straight code. */
function groupingFor(flow: Flow, { loop, trips }: CountedLoop, period: number): Grouping {
  const isLittle =
    trips.op !== "const" && period <= MOST_BANKS && workOfPeriod(flow, loop, period) <= MOST_LEFT_OVER_WORK;
  return { factor: period, leftOver: isLittle ? "copies" : "loop" };
}

/** Whether a parameter decides branches or choices, and is in no subscript, as the index of a ring would be. */
function onlySteers(loop: Loop, param: Node): boolean {
  const following = new Set([param]);
  const nodes = nodesIn(loop.blocks);
  for (const node of nodes) if (!isComparison(node) && node.args.some((arg) => following.has(arg))) following.add(node);
  const tests = nodes.filter((node) => isComparison(node) && node.args.some((arg) => following.has(arg)));
  return tests.length > 0 && !nodes.some((node) => isAccess(node) && following.has(node.args[0]));
}

/**
 * Puts a copy of the loop in front of it, which runs until a parameter has the value `phase`. The loop itself does the
 * iterations that are left, and so starts with a phase that is known.
 */
function peelUntil(graph: Graph, flow: Flow, counted: CountedLoop, param: Node, phase: bigint, period: number): void {
  const { loop, counter, trips } = counted;
  const { header } = loop;
  const [results, { edge: entry }] = [flow.resultsOf(loop), flow.entriesOf(loop)[0]];
  const copy = copyLoop(graph, flow, loop);
  const params = header.params.map((each) => parameter(each.type, each));
  const [test, start]: Block[] = [params, []].map((own) => ({ params: own, nodes: [], exit: { kind: "return" } }));
  graph.blocks.push(Object.assign(test, { at: header.at, keepRolled: true, likelyTrips: period / 2 }), start);
  Object.assign(copy.header, { keepRolled: true, likelyTrips: period / 2 });
  copy.twinOf(counter).limit = undefined;
  for (const edge of [entry, ...edgesOf(copy.latch).filter(({ to }) => to === copy.header)]) edge.to = test;
  const [done, present] = [counter, param].map((each) => params[header.params.indexOf(each)]);
  const isEarly = emitInto(test.nodes, header.at)("ne", "u1", present, integer(phase));
  test.exit = branch(isEarly, { to: copy.header, args: [...params] }, { to: start, args: [] });
  const firsts = params.map((each) => (each === done ? integer(0) : each === present ? integer(phase) : each));
  start.exit = jump(header, firsts);

  const head: Node[] = [];
  const position = emitInto(head, header.at)("add", "i32", done, counter);
  for (const block of loop.blocks) mapUses(block, (node) => (node === counter ? position : node));
  header.nodes.unshift(...head);
  setTrips(counted, emitInto(start.nodes, header.at)("sub", "u16", trips, done), (counter.limit ?? 0) + 1);
  header.likelyTrips = likelyTrips(flow, loop);
  joinResults(graph, results, [asCopy(loop), copy]);
}

function unrollPeriod(graph: Graph, flow: Flow, counted: CountedLoop, { unrollBudget, leftOvers }: LoopStyle): boolean {
  const { loop, counter } = counted;
  const carried = loop.header.params.filter((param) => param !== counter);
  const most = counter.limit ?? 0;
  // The selects on the phase fold away, so about half of the work is left.
  const suits = (period: number): boolean =>
    period > 1 && period <= most && workOfPeriod(flow, loop, period) <= 2 * unrollBudget;
  for (const [index, param] of carried.entries()) {
    const first = flow.entriesOf(loop)[0].edge.args[loop.header.params.indexOf(param)];
    if (first.value === undefined) continue;
    const period = periodOf(flow, loop, param, first.value) ?? 1;
    if (!suits(period)) continue;
    const { header } = unrollInPart(graph, flow, counted, groupingFor(flow, counted, period));
    replaceUses(graph, new Map([[header.params[1 + index], first]]));
    return true;
  }
  // A phase that an earlier call has left counts up from 0, or down to 1.
  const starts = flow.entriesOf(loop)[0].edge.args;
  const open = carried.filter(
    (param) => param.type !== "real" && starts[loop.header.params.indexOf(param)].value === undefined,
  );
  for (const param of leftOvers && !flow.resultsOf(loop).includes(counter) ? open : []) {
    for (const phase of [0n, 1n]) {
      const period = periodOf(flow, loop, param, phase) ?? 1;
      if (!suits(period) || most < LEAST_PERIODS * period || !onlySteers(loop, param)) continue;
      peelUntil(graph, flow, counted, param, phase, period);
      return true;
    }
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
      unrollInPart(graph, flow, counted, groupingFor(flow, counted, divisor));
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
    return unrollPeriod(graph, flow, counted, styleOf(loop)) || splitCounter(graph, flow, counted, unrollBudget);
  });
}
