// Gives each stage of a transform code of its own. Counts and strides that double or halve from stage to stage then are
// constants, or values that the call knows, so the hardware counters and the AGUs can have them.
//   for (half = 1; half < n; half *= 2) stage(half);   =>   stage(1); if (2 < n) { stage(2); if (4 < n) ... }
// No array allows more stages than the logarithm of its length. The loop stays behind them, for what a call may still ask.
import { upTo } from "../../../support/lists.js";
import { coneOf } from "../../analysis/cones.js";
import { backEdgeOf, counterOf, exactTripsOf } from "../../analysis/counted.js";
import { exitsOf, type Flow, type Loop, nodesIn } from "../../analysis/flow.js";
import { constantDivisor, linearForm } from "../../analysis/linear.js";
import { edgesOf, type Graph, type Node } from "../../graph.js";
import { isAccess, objectOf } from "../../objects.js";
import type { StyleOf } from "../options.js";
import { asCopy, copyLoop, joinResults } from "./build.js";
import { shapeLoops } from "./shape-loops.js";

/** All stages together. More would take longer to load than they save. */
const MAX_PEELED_NODES = 1500;

/** The factor by which a value grows or shrinks with each iteration of the loop, or 0. */
function ratioOf(flow: Flow, loop: Loop, node: Node): number {
  const counter = counterOf(flow, loop);
  if (node.op === "shl" || node.op === "shr") {
    const places = counter && linearForm(node.args[1], 8).terms.get(counter);
    return places ? 2 ** Math.abs(places) : 0;
  }
  let next = backEdgeOf(loop).args[loop.header.params.indexOf(node)];
  while (next?.op === "convert") [next] = next.args;
  if (!next) return 0;
  const shrinks = (next.op === "shr" || next.op === "div") && next.args[0] === node;
  const ratio = shrinks ? constantDivisor(next) : (linearForm(next).terms.get(node) ?? 0);
  return ratio > 1 ? ratio : 0;
}

/** For each inner loop, what its count and its subscripts are made of. Counters end the walk, and so do loads. */
function shapesIn(flow: Flow, loop: Loop): Node[][] {
  const inner = flow.loops.filter((each) => each !== loop && loop.blocks.has(each.header));
  return inner.map(({ latches: [{ exit }], blocks }) => {
    const tests = exit.kind === "branch" ? [exit.condition] : [];
    const subscripts = nodesIn(blocks).flatMap((node) => (isAccess(node) ? node.args[0] : []));
    const sourcesOf = (node: Node): Node[] => (node.limit !== undefined || isAccess(node) ? [] : flow.sourcesOf(node));
    return [...coneOf([...tests, ...subscripts], sourcesOf)];
  });
}

/** An inner loop's length or strides follow the loop geometrically, and would be constants if it were unrolled. */
export function hasFixedStages(flow: Flow, loop: Loop): boolean {
  const isData = (node: Node): boolean =>
    node.op === "input" || node.op === "laneRead" || (node.op === "load" && objectOf(node).origin !== undefined);
  const isStage = (shape: Node[]): boolean =>
    !shape.some(isData) && shape.some((node) => ratioOf(flow, loop, node) > 0);
  return shapesIn(flow, loop).some(isStage);
}

/** The most stages that the loop's arrays allow, or 0 if it has none. */
function stagesOf(flow: Flow, loop: Loop): number {
  const ratio = Math.min(
    ...shapesIn(flow, loop).flatMap((shape) => shape.flatMap((node) => ratioOf(flow, loop, node) || [])),
  );
  const stores = nodesIn(loop.blocks).filter(({ op }) => op === "store");
  const longest = Math.max(1, ...stores.map((store) => objectOf(store).length));
  return Math.min(Math.ceil(Math.log2(longest) / Math.log2(ratio)), (counterOf(flow, loop)?.limit ?? Infinity) + 1);
}

/** Puts copies of the first iterations in front of a loop. Each may end it, as it did. */
function peel(graph: Graph, flow: Flow, loop: Loop, count: number): void {
  const results = flow.resultsOf(loop);
  const copies = upTo(count, () => copyLoop(graph, flow, loop));
  let { edge } = flow.entriesOf(loop)[0];
  for (const { header, latch } of copies) {
    edge.to = header;
    for (const param of header.params) param.limit = undefined;
    [edge] = edgesOf(latch).filter(({ to }) => to === header);
  }
  edge.to = loop.header;
  for (const param of loop.header.params) param.limit = undefined;
  for (const { header } of flow.loops.filter((each) => loop.blocks.has(each.header))) header.isFallback = true;
  joinResults(graph, results, [asCopy(loop), ...copies]);
}

/** Changes one loop, whose count only the call knows; call it until it returns false. */
export function peelStages(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  return flow.loops.some((loop) => {
    const isOpen = loop.children.length > 0 && exitsOf(loop).length === 1 && exactTripsOf(flow, loop) === undefined;
    const count = isOpen && styleOf(loop).pingPong && !flow.irreducible ? stagesOf(flow, loop) : 0;
    if (count === 0 || count * nodesIn(loop.blocks).length > MAX_PEELED_NODES) return false;
    peel(graph, flow, loop, count);
    return true;
  });
}
