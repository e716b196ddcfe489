// Strip-mines an outer loop into a few shares, and jams them: the shares run side by side through the loops inside.
// That fills the ALUs whatever the inner counts are, and each share reads rows of its own, which DMA puts in a memory of
// its own.
//   for (r < rows) { for (c < cols) s += m[r][c] * v[c]; y[r] = s; }
//   =>   for (g < half) { for (c < cols) { s0 += m[g][c] * v[c]; s1 += m[rows - half + g][c] * v[c]; } y[g] = s0; y[rows - half + g] = s1; }
// The last shares start early enough to end with the last row. So nothing is left over, but some rows are done twice.
import { sumOf, upTo } from "../../../support/lists.js";
import { MEMORY_COUNT, PP_COUNT } from "../../../tile/parameters.js";
import { CallValues, knownTripsOf } from "../../analysis/call-values.js";
import { backEdgeOf } from "../../analysis/counted.js";
import { exitsOf, type Flow, type Loop, nodesIn } from "../../analysis/flow.js";
import { likelyTrips } from "../../analysis/frequencies.js";
import { type Emitter, emitInto, integer, mapUses, parameter, zeroOf } from "../../edit.js";
import { type Block, edgesOf, type Graph, type Node } from "../../graph.js";
import { accessesByObject, hasLoad, hasStore, isAccess } from "../../objects.js";
import { bitsOf } from "../../types.js";
import type { StyleOf } from "../options.js";
import { asCounted, type CountedLoop } from "./build.js";
import { carriesCells, isAffineIn, setTrips } from "./nests.js";
import { foldOf, type Reduction } from "./reductions.js";
import { preheaderOf, shapeLoops } from "./shape-loops.js";
import { aluCountOf, wordsMovedBy } from "./work.js";

/** Each share copies the code around the inner loops too. */
const MAX_NEST_NODES = 120;
/** What it takes to fill and drain a short pipeline. The shares pay that together. */
const ENTRY_CYCLES = 6;
/** The prologue and epilogues of a longer interval fill the decoders. */
const LONGEST_INTERVAL = 4;

interface Nest extends CountedLoop {
  /** The values that differ from one share to the next. */
  varying: Set<Node>;
  folds: Map<Node, Reduction>;
  /** The stores that would do harm if their iteration were done again. */
  updates: Set<Node>;
}

function varyingIn(flow: Flow, loop: Loop): Set<Node> {
  const blocks = flow.blocksIn(loop);
  const stored = new Set(nodesIn(blocks).flatMap(({ op, object }) => (op === "store" ? [object] : [])));
  const varying = new Set(loop.header.params);
  for (let before = 0; before !== varying.size; ) {
    before = varying.size;
    for (const block of blocks) {
      for (const node of block.nodes)
        if (stored.has(node.object) || node.args.some((arg) => varying.has(arg))) varying.add(node);
      for (const { to, args } of edgesOf(block))
        for (const [index, arg] of args.entries()) if (varying.has(arg)) varying.add(to.params[index]);
    }
  }
  return varying;
}

/** The loop, if its iterations take the same way through the code and may run in any order. */
function independentNest(flow: Flow, loop: Loop): Nest | undefined {
  const counted = asCounted(flow, loop);
  const blocks = flow.blocksIn(loop);
  const nodes = nodesIn(blocks);
  if (!counted || nodes.length > MAX_NEST_NODES || nodes.some(({ lane }) => lane !== undefined)) return undefined;
  const varying = varyingIn(flow, loop);
  if (
    blocks.some(
      (block) => block !== loop.latches[0] && block.exit.kind === "branch" && varying.has(block.exit.condition),
    )
  )
    return undefined;
  const folds = new Map<Node, Reduction>();
  for (const param of loop.header.params.filter((each) => each !== counted.counter)) {
    const fold = foldOf(flow, loop, param);
    if (!fold) return undefined;
    folds.set(param, fold);
  }
  const written = [...accessesByObject(blocks).values()].filter(hasStore);
  if (carriesCells(flow, loop)) return undefined;
  const updates = new Set(
    written.filter(hasLoad).flatMap((own) => own.flatMap(({ node }) => (node.op === "store" ? [node] : []))),
  );
  const totals = new Set([...folds.keys()].map((param) => backEdgeOf(loop).args[loop.header.params.indexOf(param)]));
  // A row that is done again after its update gives other values, of which only the stores and the sums take no notice.
  const isSpoilt =
    updates.size > 0 &&
    (flow.resultsOf(loop).some((node) => !totals.has(node)) || written.some((own) => !hasLoad(own)));
  return isSpoilt ? undefined : { ...counted, varying, folds, updates };
}

/** Two products of a wide sum share the ALU for their carry. A sum with only one has to pay for all of it. */
function loneCarries({ params, nodes }: Block): number {
  const wideSums = params.filter(({ type }) => bitsOf(type) > 32).length;
  return nodes.filter(({ op, args }) => op === "mul" && args[1].op !== "const").length === wideSums ? wideSums / 2 : 0;
}

/** The interval of an inner loop that runs so many shares. */
function intervalFor({ varying }: Nest, body: Block, shares: number, countsOnAlu: boolean): number {
  const accesses = body.nodes.filter(isAccess);
  const words = (own: Node[]): number => sumOf(own, (node) => (varying.has(node) ? shares : 1) * wordsMovedBy([node]));
  const written = [...accessesByObject([body]).values()].filter(hasStore);
  return Math.max(
    Math.ceil((shares * (aluCountOf(body) + loneCarries(body)) + Number(countsOnAlu)) / PP_COUNT),
    Math.ceil(words(accesses) / (MEMORY_COUNT - 1)),
    ...written.map((own) => shares * own.length),
  );
}

/** How many shares suit the innermost loops best. Those with constant counts and strides are better off widened. */
function sharesFor(flow: Flow, nest: Nest, calls: CallValues, mostWork: number): number {
  const inner = flow.loops.filter((loop) => loop.blocks.size === 1 && nest.loop.blocks.has(loop.header));
  const isOpen = (loop: Loop): boolean =>
    asCounted(flow, loop)?.trips.op !== "const" ||
    loop.header.nodes.some((node) => isAccess(node) && !isAffineIn(flow, loop, node));
  const readsOwnCells = ({ header }: Loop): boolean =>
    header.nodes.some((node) => isAccess(node) && nest.varying.has(node));
  // A loop over the last few rows is not worth the lines.
  if ((nest.counter.limit ?? 0) < PP_COUNT - 1) return 1;
  if (!inner.some(isOpen) || !inner.some(readsOwnCells)) return 1;
  if (inner.some(({ header }) => header.keepRolled || aluCountOf(header) > mostWork)) return 1;
  const cyclesFor = (shares: number): number =>
    sumOf(inner, (loop) => {
      const interval = intervalFor(nest, loop.header, shares, !knownTripsOf(flow, loop, calls));
      const isTooLong = shares > 1 && interval > LONGEST_INTERVAL;
      return isTooLong ? Infinity : (interval * likelyTrips(flow, loop) + ENTRY_CYCLES) / shares;
    });
  const counts = upTo(Math.min(PP_COUNT, Math.floor(likelyTrips(flow, nest.loop))), (index) => index + 1);
  return counts.reduce((best, shares) => (cyclesFor(shares) < cyclesFor(best) ? shares : best), 1);
}

interface Share {
  /** Its own copy of each varying value. */
  twinOf: (node: Node) => Node;
  twins: Map<Node, Node>;
  /** Whether no share before it does the present iteration. The first share has none. */
  isNew: Node | undefined;
}

function openShare(
  { counter, trips, varying }: Nest,
  index: number,
  length: Node,
  group: Node,
  before: Emitter,
  head: Emitter,
): Share {
  const twins = new Map([...varying].map((node) => [node, { ...node, limit: undefined } as Node]));
  const due = before("mul", "i32", length, integer(index));
  const start = index === 0 ? due : before("min", "i32", due, before("sub", "i32", trips, length));
  twins.set(counter, head("add", "i32", start, group));
  const isNew = index === 0 ? undefined : head("le", "u1", before("sub", "i32", due, start), group);
  return { twins, twinOf: (node) => twins.get(node) ?? node, isNew };
}

/** The nodes that all shares have in common come first. Then each share has the rest in its old order. */
function jamBlock(block: Block, { varying, updates }: Nest, shares: Share[]): Node[] {
  const nodes = block.nodes.filter((node) => !varying.has(node));
  for (const { twinOf, isNew } of shares) {
    for (const node of block.nodes.filter((each) => varying.has(each))) {
      const twin = Object.assign(twinOf(node), { args: node.args.map(twinOf) });
      if (isNew && updates.has(node)) {
        const old: Node = { ...twin, op: "load", args: [twin.args[0]] };
        nodes.push(old);
        twin.args[1] = emitInto(nodes, node.at)("select", node.type, isNew, twin.args[1], old);
      }
      nodes.push(twin);
    }
  }
  return nodes;
}

/** Gives each share its own partial result, and returns the nodes that stand for the totals after the loop. */
function splitFolds(flow: Flow, { loop, counter, folds }: Nest, shares: Share[], group: Node): Map<Node, Node> {
  const { header, latches } = loop;
  const [entry, back] = [flow.entriesOf(loop)[0].edge, backEdgeOf(loop)];
  const [latch, after] = [emitInto(latches[0].nodes, header.at), [] as Node[]];
  const carried = [...folds].map(([param, fold]) => {
    const index = header.params.indexOf(param);
    const isCounting = fold === "sum" || fold === "xor";
    const next = back.args[index];
    const parts = shares.map(({ twinOf, isNew }) => ({
      param: twinOf(param),
      first: isNew && isCounting ? zeroOf(param.type) : entry.args[index],
      next: isNew ? latch("select", param.type, isNew, twinOf(next), twinOf(param)) : twinOf(next),
    }));
    const total = parts
      .map((part) => part.next)
      .reduce((a, b) => emitInto(after, header.at)(fold === "sum" ? "add" : fold, param.type, a, b));
    return { parts, next, total };
  });
  const parts = carried.flatMap((each) => each.parts);
  back.args = [back.args[header.params.indexOf(counter)], ...parts.map(({ next }) => next)];
  entry.args = [integer(0), ...parts.map(({ first }) => first)];
  header.params = [group, ...parts.map(({ param }) => param)];
  exitsOf(loop)[0].edge.to.nodes.unshift(...after);
  return new Map(carried.map(({ next, total }) => [next, total]));
}

function jam(graph: Graph, flow: Flow, nest: Nest, count: number): void {
  const { loop, counter, trips, varying } = nest;
  const { header } = loop;
  const before = emitInto(preheaderOf(flow, loop).nodes, header.at);
  const length = before(
    "add",
    "u16",
    before("div", "u16", before("sub", "u16", trips, integer(1)), integer(count)),
    integer(1),
  );
  const group = parameter("u16");
  const head: Node[] = [];
  const shares = upTo(count, (index) => openShare(nest, index, length, group, before, emitInto(head, header.at)));
  const forEach = (values: Node[], like: Node[]): Node[] =>
    values.flatMap((value, index) => (varying.has(like[index]) ? shares.map(({ twinOf }) => twinOf(value)) : [value]));
  const blocks = flow.blocksIn(loop);
  header.likelyTrips = Math.ceil(likelyTrips(flow, loop) / count);
  for (const edge of blocks.flatMap(edgesOf)) if (edge.to !== header) edge.args = forEach(edge.args, edge.to.params);
  for (const block of blocks) {
    block.nodes = jamBlock(block, nest, shares);
    if (block !== header) block.params = forEach(block.params, block.params);
    if (flow.loopOf.get(block)?.header === block) block.keepRolled = true;
  }
  header.nodes.unshift(...head);
  const totals = splitFolds(flow, nest, shares, group);
  setTrips({ loop, counter: group }, length, Math.ceil(((counter.limit ?? 0) + 1) / count));
  // The last share ends with the loop's last iteration.
  const resultFor = (node: Node): Node => totals.get(node) ?? shares[count - 1].twinOf(node);
  for (const block of graph.blocks) if (!loop.blocks.has(block)) mapUses(block, resultFor);
}

/**
 * Changes one nest, at its outermost loop that allows it; call it until it returns false. An inner loop of more ALUs
 * than `mostWork` keeps its nest as it is.
 */
export function shareOutNests(graph: Graph, styleOf: StyleOf, mostWork: number): boolean {
  const flow = shapeLoops(graph);
  const calls = new CallValues(graph);
  return flow.loops.some((loop) => {
    const nest =
      loop.children.length > 0 && !loop.header.keepRolled && styleOf(loop).leftOvers && independentNest(flow, loop);
    const count = nest ? sharesFor(flow, nest, calls, mostWork) : 1;
    if (nest && count > 1) jam(graph, flow, nest, count);
    return count > 1;
  });
}
