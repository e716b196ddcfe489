// Unroll-and-jam for a sum whose length is only known at run time. Several iterations of the loop around it run their
// sums side by side, which fills the ALUs without dividing the sum's own count, and shares the cost of entering it.
//   for (n < count) { for (k < taps) s += h[k] * x[n + k]; y[n] = s; }
//   =>   for (n = 0; n < count; n += 2) { for (k < taps) { s0 += h[k] * x[n + k]; s1 += h[k] * x[n + 1 + k]; } y[n] = s0; y[n + 1] = s1; }
// In the last group, the sums past the count are computed all the same. What they store is either undone after the loop,
// or sent to a spare cell.

import { backEdgeOf } from "../../analysis/counted.js";
import type { Loop } from "../../analysis/flow.js";
import { exitsOf, type Flow, nodesIn } from "../../analysis/flow.js";
import { likelyTrips } from "../../analysis/frequencies.js";
import { emitForm, linearForm } from "../../analysis/linear.js";
import { emitInto, integer, mapUses, parameter, usesIn } from "../../edit.js";
import type { Block, Graph, Node } from "../../graph.js";
import { hasEffect } from "../../graph.js";
import { isAccess, objectOf } from "../../objects.js";
import { canHaveSpareCell, lengthen, makeConditional } from "../memory/conditional-stores.js";
import type { StyleOf } from "../options.js";
import { keepParameters } from "../scalar/clean-flow.js";
import type { CountedLoop } from "./build.js";
import { asCounted, emitLoad, emitStore } from "./build.js";
import { isAffineIn, setTrips } from "./nests.js";
import { preheaderOf, shapeLoops } from "./shape-loops.js";
import { aluCountOf } from "./work.js";

/** Four sums leave the fifth ALU to count. */
const SIDE_BY_SIDE = 4;
/** An iteration of more ALUs than this is better off widened, or as it is. */
const MAX_WORK = 2.5;

/** An outer loop of three blocks: one before the inner loop, the inner loop, and one after it. */
interface SumNest {
  outer: CountedLoop;
  inner: CountedLoop;
  tail: Block;
}

function sumNestAround(flow: Flow, loop: Loop): SumNest | undefined {
  const [inner, outer] = [asCounted(flow, loop), asCounted(flow, loop.parent)];
  if (!inner || !outer || loop.blocks.size > 1 || outer.loop.blocks.size !== 3 || loop.header.nodes.some(hasEffect))
    return undefined;
  return flow.isInvariant(inner.trips, outer.loop) ? { outer, inner, tail: outer.loop.latches[0] } : undefined;
}

/** The sums of later iterations may start before those of earlier ones have been used. */
function mayOverlap({ outer, inner, tail }: SumNest, memoryWords: number): boolean {
  const early = [outer.loop.header, inner.loop.header];
  const stored = new Set(tail.nodes.filter(hasEffect).map(({ object }) => object));
  const carried = new Set(outer.loop.header.params.filter((param) => param !== outer.counter));
  return (
    !nodesIn(early).some((node) => hasEffect(node) || (node.object && stored.has(node.object))) &&
    !early.flatMap(usesIn).some((node) => carried.has(node)) &&
    [...stored].every((object) => object && canHaveSpareCell(object, memoryWords))
  );
}

/** Copies nodes into `target` for one of the sums. `values` maps what has been copied so far. */
function copyInto(target: Node[], nodes: Node[], values: Map<Node, Node>, isSpeculative: boolean): Node[] {
  return nodes.map((node) => {
    const copy = { ...node, args: node.args.map((arg) => values.get(arg) ?? arg) };
    if (isSpeculative && node.op === "load") copy.speculative = true;
    values.set(node, copy);
    target.push(copy);
    return copy;
  });
}

/** A store to consecutive cells of an array that the nest does not otherwise touch may run on past the count. */
function mayOvershoot(flow: Flow, { outer }: SumNest, store: Node, room: number): boolean {
  const { terms } = linearForm(store.args[0]);
  const accesses = nodesIn(outer.loop.blocks).filter(({ object }) => object === store.object);
  const isInStep = [...terms].every(([term, scale]) =>
    term === outer.counter ? scale === 1 : flow.isInvariant(term, outer.loop),
  );
  return accesses.length === 1 && terms.has(outer.counter) && isInStep && objectOf(store).length <= room;
}

/** Saves the cells that a store will overshoot into before the nest, and puts them back after it. */
function undoOvershoot(graph: Graph, flow: Flow, { outer }: SumNest, store: Node, cells: number): void {
  const { terms, constant } = linearForm(store.args[0]);
  const object = lengthen(graph, objectOf(store), cells);
  const restoring: Block = { params: [], nodes: [], exit: { kind: "return" } };
  const [before, after] = [preheaderOf(flow, outer.loop), restoring].map(({ nodes }) => emitInto(nodes, store.at));
  const start = new Map([...terms].filter(([term]) => term !== outer.counter));
  const end = before("add", "i32", emitForm(before, start, constant), outer.trips);
  for (let step = 0; step < cells; step++) {
    const cell = before("add", "i32", end, integer(step));
    emitStore(after, object, cell, Object.assign(emitLoad(before, object, cell), { speculative: true }));
  }
  const [{ edge }] = exitsOf(outer.loop);
  restoring.exit = { kind: "jump", edge: { ...edge } };
  Object.assign(edge, { to: restoring, args: [] });
  graph.blocks.push(restoring);
}

function jam(graph: Graph, flow: Flow, nest: SumNest, factor: number, memoryWords: number): void {
  const { outer, inner, tail } = nest;
  const isEven = Number(outer.trips.value) % factor === 0;
  const overshooting = tail.nodes.filter(
    (node) => !isEven && node.op === "store" && mayOvershoot(flow, nest, node, memoryWords - factor),
  );
  for (const store of overshooting) undoOvershoot(graph, flow, nest, store, factor - 1);
  const lengthened = new Set(overshooting.map(objectOf));
  const [head, body] = [outer.loop.header, inner.loop.header];
  head.likelyTrips = Math.ceil(likelyTrips(flow, outer.loop) / factor);
  const [headNodes, bodyNodes, tailNodes] = [head, body, tail].map((block) => block.nodes.splice(0));
  const [entry, innerBack, outerBack] = [
    flow.entriesOf(inner.loop)[0].edge,
    backEdgeOf(inner.loop),
    backEdgeOf(outer.loop),
  ];
  const sums = body.params.flatMap((param, index) =>
    param === inner.counter ? [] : [{ param, first: entry.args[index], next: innerBack.args[index] }],
  );
  const results = flow.resultsOf(outer.loop);
  const group = { ...parameter("u16"), limit: Math.floor((outer.counter.limit ?? 0) / factor) };
  const [emitHead, emitTail] = [head, tail].map(({ nodes }) => emitInto(nodes, head.at));
  const conditional: Map<Node, Node> = new Map();
  // The outer loop's carried values and results, as the iterations so far have left them.
  let carried = head.params;
  let latest: Node[] = [];
  for (let step = 0; step < factor; step++) {
    const iteration = emitForm(emitHead, new Map([[group, factor]]), step);
    const values: Map<Node, Node> = new Map(
      head.params.map((param, index) => [param, param === outer.counter ? iteration : carried[index]]),
    );
    const current = (node: Node): Node => values.get(node) ?? node;
    const mayBePast = step > 0 && !isEven;
    copyInto(head.nodes, headNodes, values, mayBePast);
    for (const { param } of sums) values.set(param, parameter(param.type, param));
    copyInto(body.nodes, bodyNodes, values, mayBePast);
    for (const { param, first, next } of sums) {
      body.params.push(current(param));
      entry.args.push(current(first));
      innerBack.args.push(current(next));
    }
    const runs = mayBePast ? emitTail("lt", "u1", iteration, outer.trips) : undefined;
    for (const copy of copyInto(tail.nodes, tailNodes, values, mayBePast))
      if (runs && copy.op === "store" && !lengthened.has(objectOf(copy))) conditional.set(copy, runs);
    const ifItRuns = (now: Node, before: Node): Node =>
      runs ? emitTail("select", now.type, runs, current(now), before) : current(now);
    carried = outerBack.args.map((arg, index) => ifItRuns(arg, carried[index]));
    latest = results.map((node, index) => ifItRuns(node, latest[index]));
  }
  keepParameters(flow, body, (param) => !sums.some((sum) => sum.param === param));
  setTrips(inner, inner.trips, (inner.counter.limit ?? 0) + 1);
  body.keepRolled = true;
  outerBack.args = carried;
  head.params[head.params.indexOf(outer.counter)] = group;
  const before = emitInto(preheaderOf(flow, outer.loop).nodes, head.at);
  setTrips(
    { loop: outer.loop, counter: group },
    before("div", "u16", before("add", "i32", outer.trips, integer(factor - 1)), integer(factor)),
    group.limit + 1,
  );
  for (const block of graph.blocks.filter((each) => !outer.loop.blocks.has(each)))
    mapUses(block, (node) => latest[results.indexOf(node)] ?? node);
  makeConditional(graph, conditional);
}

/** Changes one nest; call it until it returns false. */
export function jamSums(graph: Graph, styleOf: StyleOf, memoryWords: number): boolean {
  const flow = shapeLoops(graph);
  for (const loop of flow.loops) {
    const nest = styleOf(loop).leftOvers && !loop.header.keepRolled ? sumNestAround(flow, loop) : undefined;
    if (!nest || aluCountOf(loop.header) > MAX_WORK || likelyTrips(flow, nest.outer.loop) < SIDE_BY_SIDE) continue;
    const hasRunTimeStride = loop.header.nodes.some((node) => isAccess(node) && !isAffineIn(flow, loop, node));
    if ((nest.inner.trips.op === "const" && !hasRunTimeStride) || !mayOverlap(nest, memoryWords)) continue;
    jam(graph, flow, nest, SIDE_BY_SIDE, memoryWords);
    return true;
  }
  return false;
}
