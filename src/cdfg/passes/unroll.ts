// Unrolling, whole or in part. Whole: when the result still makes a short initiation interval, or when it makes the
// bounds of inner loops constant. In part: when one iteration leaves most ALUs idle, or an array needs several banks.
//   for (k = 0; k < 3; k++) s += c[k] * x[k];   =>   s += c[0] * x[0]; s += c[1] * x[1]; s += c[2] * x[2];
import { PP_COUNT } from "../../tile/parameters.js";
import { backEdgeOf, counterOf, exactTripsOf } from "../analysis/counted.js";
import { exitsOf, type Flow, type Loop, nodesIn } from "../analysis/flow.js";
import { linearForm } from "../analysis/linear.js";
import { copyBlocks, countUses } from "../edit.js";
import type { Block, Edge, Graph, MemoryObject, Node, Operation } from "../graph.js";
import { type Access, accessesByObject, hasLoad, hasStore, isAccess } from "../objects.js";
import { shapeLoops } from "./shape-loops.js";
import { isMathFunction } from "./tabulate.js";
import { dataNodes, workOf } from "./work.js";

const MAX_STAGES = 16;
const MAX_UNROLLED_NODES = 20_000;
/** Cycles lost to filling the pipeline, and to each iteration that is left over. */
const FILL_CYCLES = 4;
const SUMS: Set<Operation> = new Set(["add", "sub", "qadd", "qsub", "convert"]);

/** Makes `edge` run `count` copies of the loop's body before it reaches the header. Returns the first copy's header. */
function prependCopies(graph: Graph, flow: Flow, loop: Loop, edge: Edge, count: number): Block {
  const back = backEdgeOf(loop);
  const copies = Array.from({ length: count }, () => copyBlocks(flow.blocksIn(loop)));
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

function unrollInPart(graph: Graph, flow: Flow, loop: Loop, trips: number, factor: number): void {
  const leftOver = trips % factor;
  const entry = flow.entriesOf(loop)[0].edge;
  const back = backEdgeOf(loop);
  const way: Edge = { to: loop.header, args: [] };
  const header = prependCopies(graph, flow, loop, way, factor - 1);
  const before = graph.blocks.length;
  prependCopies(graph, flow, loop, entry, leftOver);
  const last = graph.blocks.length > before ? graph.blocks[graph.blocks.length - 1].exit : undefined;
  (last?.kind === "jump" ? last.edge : entry).to = header;
  back.to = header;
  header.keepRolled = true;
}

/** The work of all iterations, or Infinity for a loop that has branches or an unknown length. */
function totalWork(flow: Flow, loop: Loop): number {
  const own = flow.blocksIn(loop).filter((block) => flow.loopOf.get(block) === loop);
  if (own.some((block) => block.exit.kind === "branch" && block !== loop.latches[0]) || loop.header.keepRolled)
    return Infinity;
  const body = own.reduce((sum, block) => sum + Math.max(workOf(block), 0.4 * block.nodes.filter(isAccess).length), 0);
  return (
    (exactTripsOf(flow, loop) ?? Infinity) *
    (Math.max(body, 0.1) + loop.children.reduce((sum, child) => sum + totalWork(flow, child), 0))
  );
}

/** The inner loops' lengths follow this loop geometrically, as over the stages of an FFT. */
function isStageLoop(flow: Flow, loop: Loop): boolean {
  const counter = counterOf(flow, loop);
  const inner = flow.loops.filter(
    (other) => other !== loop && loop.blocks.has(other.header) && exactTripsOf(flow, other) === undefined,
  );
  const cone = new Set(inner.flatMap(({ latches: [{ exit }] }) => (exit.kind === "branch" ? [exit.condition] : [])));
  for (const node of cone) {
    if (node !== counter && loop.header.params.includes(node)) return true;
    if ((node.op === "shl" || node.op === "shr") && counter && linearForm(node.args[1]).terms.has(counter)) return true;
    if (node.op !== "load") for (const arg of node.args) cone.add(arg);
  }
  return false;
}

/** A short loop that updates an array in place inside a longer one: better interchanged than unrolled. */
function awaitsInterchange(flow: Flow, loop: Loop): boolean {
  const { parent, header } = loop;
  if (!parent || header.params.length > 1 || parent.header.params.length > 1 || workOf(header) < PP_COUNT / 2)
    return false;
  const inPlace = [...accessesByObject(loop.blocks).values()].some((list) => hasLoad(list) && hasStore(list));
  return inPlace && parent.children.length === 1 && exactTripsOf(flow, parent) !== undefined;
}

export interface UnrollOptions {
  /** The most work, in ALUs, that a loop may turn into. */
  budget: number;
  stages: boolean;
  beforeInterchange: boolean;
}

function shouldUnroll(flow: Flow, loop: Loop, trips: number, options: UnrollOptions): boolean {
  const nodes = nodesIn(loop.blocks);
  if (trips * nodes.length > MAX_UNROLLED_NODES) return false;
  if (trips === 1 || nodes.some(isMathFunction)) return true;
  if (options.stages && trips <= MAX_STAGES && isStageLoop(flow, loop)) return true;
  if (options.beforeInterchange && awaitsInterchange(flow, loop)) return false;
  // A plain sum of products repeats one pattern, so it needs few configuration entries however long it is.
  const isRegular =
    loop.parent &&
    loop.blocks.size === 1 &&
    workOf(loop.header) <= 1 &&
    isReduction(flow, loop) &&
    loop.header.params.length > 1;
  return totalWork(flow, loop) <= options.budget * (isRegular ? 2 : 1);
}

export function unrollLoops(graph: Graph, options: UnrollOptions): boolean {
  const flow = shapeLoops(graph);
  const unrolled: Loop[] = [];
  for (const loop of flow.loops) {
    const trips = exactTripsOf(flow, loop);
    if (
      trips === undefined ||
      unrolled.some(({ blocks }) => blocks.has(loop.header)) ||
      !shouldUnroll(flow, loop, trips, options)
    )
      continue;
    unrollWhole(graph, flow, loop, trips);
    unrolled.push(loop);
  }
  return unrolled.length > 0;
}

/** Every value that the loop carries is its counter or a sum that only grows by other terms. */
export function isReduction(flow: Flow, loop: Loop): boolean {
  const uses = countUses([loop.header]);
  const isSumWith = (total: Node, param: Node): boolean => {
    const terms = new Set([total]);
    for (const term of terms)
      if (uses.get(term) === 1 && SUMS.has(term.op)) for (const arg of term.args) terms.add(arg);
    return terms.has(param) && uses.get(param) === 1;
  };
  const counter = counterOf(flow, loop);
  return loop.header.params.every(
    (param, index) => param === counter || isSumWith(backEdgeOf(loop).args[index], param),
  );
}

/** After unrolling by `factor`, every access to the object falls in a known one of `factor` banks. */
function isBankable(accesses: Access[], counter: Node, factor: number): boolean {
  return accesses.every(({ node }) =>
    [...linearForm(node.args[0]).terms].every(([term, scale]) => term === counter || scale % factor === 0),
  );
}

function bestFactor(
  flow: Flow,
  loop: Loop,
  trips: number,
  all: Map<MemoryObject, Access[]>,
  memoryWords: number,
  memories: number,
): number {
  const counter = counterOf(flow, loop);
  const inside = [...accessesByObject(loop.blocks)];
  if (!counter || dataNodes(loop.header).some(({ op }) => op === "laneRead" || op === "laneWrite")) return 1;
  const bankable = (object: MemoryObject, factor: number): boolean =>
    isBankable(all.get(object) ?? [], counter, factor);
  const banksNeeded = Math.max(1, ...inside.map(([object]) => Math.ceil(object.length / memoryWords)));
  if (banksNeeded > 1)
    return inside.every(([object]) => object.length <= memoryWords || bankable(object, banksNeeded)) ? banksNeeded : 1;
  if (!isReduction(flow, loop)) return 1;
  const written = inside.filter(([object]) => hasStore(all.get(object) ?? []));
  const words = inside.reduce(
    (sum, [object, list]) => sum + list.length * (/32|64/.test(object.cellTypes[0]) ? 2 : 1),
    0,
  );
  const interval = (factor: number): number =>
    Math.max(
      Math.ceil((factor * Math.ceil(workOf(loop.header) - 0.25)) / PP_COUNT),
      Math.ceil((factor * words) / memories),
      ...written.map(([object, list]) => list.length * (bankable(object, factor) ? 1 : factor)),
    );
  const cycles = (factor: number): number =>
    Math.floor(trips / factor) * interval(factor) + FILL_CYCLES * (1 + (trips % factor));
  const walks = inside.every(([, list]) =>
    list.every(({ node }) =>
      [...linearForm(node.args[0]).terms.keys()].every((term) => term === counter || flow.isInvariant(term, loop)),
    ),
  );
  const factors = [1, 2, 3, 4, 5].filter(
    (factor) => factor === 1 || (walks && interval(factor) === interval(1) && cycles(factor) < 0.8 * cycles(1)),
  );
  return factors.reduce((best, factor) => (cycles(factor) < cycles(best) ? factor : best));
}

/** `memories` is how many may hold the arrays of one loop. */
export function widenLoops(graph: Graph, memoryWords: number, memories: number): boolean {
  const flow = shapeLoops(graph);
  const all = accessesByObject(graph.blocks);
  const plans = flow.loops.flatMap((loop) => {
    const trips = loop.blocks.size === 1 && !loop.header.keepRolled ? exactTripsOf(flow, loop) : undefined;
    const factor = trips === undefined ? 1 : bestFactor(flow, loop, trips, all, memoryWords, memories);
    return trips !== undefined && factor > 1 && trips >= 2 * factor ? [{ loop, trips, factor }] : [];
  });
  for (const { loop, trips, factor } of plans) unrollInPart(graph, flow, loop, trips, factor);
  return plans.length > 0;
}
