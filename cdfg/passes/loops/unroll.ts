// Unrolls a loop whole, when the result still makes a short initiation interval, or when that makes the bounds of inner
// loops constant.
//   for (k = 0; k < 3; k++) s += c[k] * x[k];   =>   s += c[0] * x[0]; s += c[1] * x[1]; s += c[2] * x[2];

import { required } from "../../../support/errors.js";
import { sumOf, upTo } from "../../../support/lists.js";
import { coneOf } from "../../analysis/cones.js";
import { backEdgeOf, counterOf, exactTripsOf, tripNodeOf } from "../../analysis/counted.js";
import { exitsOf, type Flow, type Loop, nodesIn } from "../../analysis/flow.js";
import { boundsOf, linearForm } from "../../analysis/linear.js";
import { copyBlocks } from "../../edit.js";
import type { Block, Edge, Graph, MemoryObject, Node } from "../../graph.js";
import { accessesByObject, hasLoad, hasStore, isAccess } from "../../objects.js";
import { isMathFunction } from "../memory/tabulate.js";
import type { StyleOf } from "../options.js";
import { asCounted } from "./build.js";
import { fusibleWork } from "./fuse.js";
import { shapeLoops } from "./shape-loops.js";
import { hasFixedStages } from "./stages.js";
import { workOf } from "./work.js";

/** The stages of a transform of 65,536 points. */
const MAX_STAGES = 16;
/** An outermost loop becomes straight code, which no pipeline overlaps and which soon fills a configuration. */
const MAX_STRAIGHT_WORK = 40;
/** Straight code takes a memory entry for each cell that it touches, and a memory has about twice this many. */
const MAX_STRAIGHT_CELLS = 8;
const MAX_UNROLLED_NODES = 20_000;
/** Unrolling a nest multiplies the code level by level, so the whole graph has a bound too. */
const MAX_GRAPH_NODES = 40_000;
/** More values of one mathematical function would fit neither the code nor the memories. */
const MAX_MATH_VALUES = 2 ** 14;

/** Makes `edge` run `count` copies of the loop's body before it reaches the header. Returns the first copy's header. */
function prependCopies(graph: Graph, flow: Flow, loop: Loop, edge: Edge, count: number): Block {
  const back = backEdgeOf(loop);
  const copies = upTo(count, () => copyBlocks(flow.blocksIn(loop)));
  const headers = [...copies.map(({ blocks }) => blocks.get(loop.header) ?? loop.header), loop.header];
  for (const [index, { blocks, nodes }] of copies.entries()) {
    const latch = blocks.get(loop.latches[0]);
    if (latch)
      latch.exit = {
        kind: "jump",
        edge: { to: headers[index + 1], args: back.args.map((arg) => nodes.get(arg) ?? arg) },
      };
    graph.blocks.push(...blocks.values());
  }
  edge.to = headers[0];
  return headers[0];
}

function unrollWhole(graph: Graph, flow: Flow, loop: Loop, trips: number): void {
  prependCopies(graph, flow, loop, flow.entriesOf(loop)[0].edge, trips - 1);
  loop.latches[0].exit = { kind: "jump", edge: exitsOf(loop)[0].edge };
}

/** How often a loop runs on average, if that is a constant once the loops around it up to `root` are unrolled. */
function meanTrips(flow: Flow, loop: Loop, root: Loop): number | undefined {
  const trips = exitsOf(loop).length === 1 && loop !== root && tripNodeOf(flow, loop);
  if (!trips) return exactTripsOf(flow, loop);
  const around = flow.loopsAround(loop.header).filter(({ header }) => root.blocks.has(header));
  const form = linearForm(trips, 16);
  const { low, high } = boundsOf(form);
  const isFixed = [...form.terms.keys()].every((term) => around.some((outer) => counterOf(flow, outer) === term));
  return isFixed && low >= 0 ? (low + high) / 2 : exactTripsOf(flow, loop);
}

/** The work of all iterations, or Infinity for a loop that has branches or an unknown length. */
function totalWork(flow: Flow, loop: Loop, root: Loop = loop): number {
  const own = flow.blocksIn(loop).filter((block) => flow.loopOf.get(block) === loop);
  if (own.some((block) => block.exit.kind === "branch" && block !== loop.latches[0]) || loop.header.keepRolled)
    return Infinity;
  const body = sumOf(own, (block) => Math.max(workOf(block), 0.4 * block.nodes.filter(isAccess).length));
  return (
    (meanTrips(flow, loop, root) ?? Infinity) *
    (Math.max(body, 0.1) + sumOf(loop.children, (child) => totalWork(flow, child, root)))
  );
}

/** A short loop that updates an array in place inside a longer one. It may get a second array and be interchanged. */
function awaitsInterchange(flow: Flow, { parent, header, blocks }: Loop): boolean {
  if (!parent || header.params.length > 1 || parent.header.params.length > 1) return false;
  if (parent.children.length !== 1 || !asCounted(flow, parent)) return false;
  return [...accessesByObject(blocks).values()].some((accesses) => hasLoad(accesses) && hasStore(accesses));
}

/** What a parameter's value follows from: the arguments that it is given, and the branches that choose among them. */
function sourcesOf(flow: Flow, param: Node): Node[] {
  const block = required(flow.blockOf.get(param), "block");
  const edges = flow.incoming(block);
  const choosers = [flow.immediateDominator(block) ?? block, ...edges.map(({ from }) => from)];
  return [
    ...edges.map(({ edge }) => edge.args[block.params.indexOf(param)]),
    ...choosers.flatMap(({ exit }) => (exit.kind === "branch" ? [exit.condition] : [])),
  ];
}

/** Unrolling `loop` is a step towards making a call constant, and its values are few enough to keep. */
function helpsMath(flow: Flow, loop: Loop, call: Node): boolean {
  const cone = coneOf([call], (node) => (node.op === "param" ? sourcesOf(flow, node) : node.args));
  // A call on the caller's data never becomes constant: the maths library computes it at run time.
  if ([...cone].some(({ op, object }) => op === "laneRead" || object?.origin?.input)) return false;
  const matters = ({ header }: Loop): boolean => header.params.some((param) => cone.has(param));
  const values = flow
    .loopsAround(required(flow.blockOf.get(call), "block"))
    .filter(matters)
    .reduce((count, each) => count * (exactTripsOf(flow, each) ?? 1), 1);
  const read = new Set([...cone].map(({ object }) => object));
  const isFed = (): boolean => nodesIn(loop.blocks).some(({ op, object }) => op === "store" && read.has(object));
  return values <= MAX_MATH_VALUES && (matters(loop) || isFed());
}

export interface UnrollOptions {
  styleOf: StyleOf;
  /** Hears of each loop that is unrolled because its work is within the budget. */
  onUnroll?: (work: number) => void;
  beforeInterchange: boolean;
  /** Leave mathematical functions to be computed at run time, rather than unroll to make them constant. */
  keepsCalls?: boolean;
}

/** Straight code pays if it is short, or if constant subscripts may let an array that other loops use live in registers. */
function suitsStraightCode(flow: Flow, loop: Loop, trips: number): boolean {
  if (trips <= MAX_STRAIGHT_CELLS) return true;
  const arrays = [...accessesByObject(loop.blocks).keys()];
  const elsewhere = accessesByObject(flow.order.filter((block) => flow.loopOf.has(block) && !loop.blocks.has(block)));
  const isShort = ({ length }: MemoryObject): boolean => length <= 2 * trips;
  return arrays.every(isShort) || arrays.some((array) => isShort(array) && elsewhere.has(array));
}

function shouldUnroll(flow: Flow, loop: Loop, trips: number, options: UnrollOptions): boolean {
  const nodes = nodesIn(loop.blocks);
  const { unrollBudget, restructure, pingPong } = options.styleOf(loop);
  if (trips * nodes.length > MAX_UNROLLED_NODES) return false;
  if (trips === 1) return true;
  if (!options.keepsCalls && nodes.some((node) => isMathFunction(node) && helpsMath(flow, loop, node))) return true;
  if (restructure && trips <= MAX_STAGES && hasFixedStages(flow, loop)) return true;
  if (pingPong && options.beforeInterchange && awaitsInterchange(flow, loop)) return false;
  const straight = totalWork(flow, loop);
  const isInner = loop.parent !== undefined && !loop.parent.header.repeatsKernel;
  const work = Math.min(
    isInner || (straight <= MAX_STRAIGHT_WORK && suitsStraightCode(flow, loop, trips)) ? straight : Infinity,
    restructure && trips <= MAX_STAGES ? fusibleWork(flow, loop) : Infinity,
  );
  if (work > unrollBudget) return false;
  options.onUnroll?.(work);
  return true;
}

export function unrollLoops(graph: Graph, options: UnrollOptions): boolean {
  const flow = shapeLoops(graph);
  const unrolled: Set<Loop> = new Set();
  let size = nodesIn(graph.blocks).length;
  for (const loop of flow.loops) {
    const trips = exactTripsOf(flow, loop);
    // A loop whose copies have just been made waits for them, so that all are judged and counted alike.
    if (trips === undefined || flow.loopsAround(loop.header).some((outer) => unrolled.has(outer))) continue;
    const growth = (trips - 1) * nodesIn(loop.blocks).length;
    if ((growth > 0 && size + growth > MAX_GRAPH_NODES) || !shouldUnroll(flow, loop, trips, options)) continue;
    unrollWhole(graph, flow, loop, trips);
    unrolled.add(loop);
    size += growth;
  }
  return unrolled.size > 0;
}
