// Rewrites a nest so that each of its blocks does the work of all shares.
import { upTo } from "../../../../support/lists.js";
import { backEdgeOf } from "../../../analysis/counted.js";
import type { Flow } from "../../../analysis/flow.js";
import { likelyTrips } from "../../../analysis/frequencies.js";
import { emitForm } from "../../../analysis/linear.js";
import { type Emitter, emitInto, integer, mapUses, parameter, zeroOf } from "../../../edit.js";
import { type Block, edgesOf, type Graph, type MemoryObject, type Node } from "../../../graph.js";
import { MAX_TRIPS, setTrips } from "../nests.js";
import { preheaderOf } from "../shape-loops.js";
import type { Divisible } from "./divisible.js";
import { foldArrays } from "./folding.js";
import { bearsUndefinedRows, type Nest, type Surroundings } from "./nest.js";
import { divideArray, type Iterations, separateOthers } from "./own-arrays.js";

interface Share {
  /** Its own copy of each varying value. */
  twinOf: (node: Node) => Node;
  /** Whether no share before it does the present iteration. The first share has none. */
  isNew: ((emit: Emitter) => Node) | undefined;
  /** The iterations that it does, and those of them that no share before it does. */
  all: Iterations;
  own: Iterations;
}

function openShare(
  { counter, trips, varying }: Nest,
  [index, count]: [number, number],
  length: Node,
  group: Node,
  before: Emitter,
  head: Emitter,
): Share {
  const twins = new Map([...varying].map((node) => [node, { ...node, limit: undefined } as Node]));
  const due = before("mul", "i32", length, integer(index));
  const start = index === 0 ? due : before("min", "i32", due, before("sub", "i32", trips, length));
  twins.set(counter, head("add", "i32", start, group));
  // The shares together have this many iterations too many. Written so, the test takes only single words.
  const surplus = before("sub", "u16", before("mul", "i32", length, integer(count)), trips);
  const later = before("mul", "u16", length, integer(count - 1 - index));
  const isNew = (emit: Emitter): Node => emit("le", "u1", surplus, emit("add", "u16", group, later));
  const own = { first: due, count: before("min", "i32", length, before("sub", "i32", trips, due)) };
  return {
    twinOf: (node) => twins.get(node) ?? node,
    isNew: index === 0 ? undefined : isNew,
    all: { first: start, count: length },
    own,
  };
}

/**
 * The nodes that all shares have in common come first. Then each share has the rest in its old order. The first share
 * comes last, so the last store to a cell is always that of the share whose own iteration it is.
 */
function jamBlock(block: Block, { varying, updates }: Nest, shares: Share[]): Node[] {
  const nodes = block.nodes.filter((node) => !varying.has(node));
  for (const { twinOf, isNew } of shares.toReversed()) {
    for (const node of block.nodes.filter((each) => varying.has(each))) {
      const twin = Object.assign(twinOf(node), { args: node.args.map(twinOf) });
      if (isNew && updates.has(node)) {
        const old: Node = { ...twin, op: "load", args: [twin.args[0]] };
        nodes.push(old);
        const emit = emitInto(nodes, node.at);
        twin.args[1] = emit("select", node.type, isNew(emit), twin.args[1], old);
      }
      nodes.push(twin);
    }
  }
  return nodes;
}

/**
 * In each iteration the shares start afresh, and at its end their results are folded into the one value that the loop
 * carries. Returns what stands for each of the old totals after the loop.
 */
function joinFolds({ loop, counter, folds }: Nest, shares: Share[], group: Node): Map<Node, Node> {
  const { header, latches } = loop;
  const back = backEdgeOf(loop);
  const latch = emitInto(latches[0].nodes, header.at);
  const areNew = shares.map(({ isNew }) => (folds.size > 0 ? isNew?.(latch) : undefined));
  const [starts, totals] = [new Map<Node, Node>(), new Map<Node, Node>()];
  for (const [param, fold] of folds) {
    const index = header.params.indexOf(param);
    const next = back.args[index];
    // Folding a value in a second time changes only a sum or a parity.
    const start = fold === "sum" || fold === "xor" ? zeroOf(param.type) : param;
    const parts = shares.map(({ twinOf }, share) => {
      const isNew = areNew[share];
      starts.set(twinOf(param), start);
      return isNew ? latch("select", param.type, isNew, twinOf(next), start) : twinOf(next);
    });
    const terms = start === param ? parts : [param, ...parts];
    back.args[index] = terms.reduce((a, b) => latch(fold === "sum" ? "add" : fold, param.type, a, b));
    totals.set(next, back.args[index]);
  }
  for (const block of loop.blocks) mapUses(block, (node) => starts.get(node) ?? node);
  header.params[header.params.indexOf(counter)] = group;
  return totals;
}

/** Each share carries its own copy of an induction, which starts where the share does. */
function splitInductions(flow: Flow, { loop, inductions }: Nest, shares: Share[], before: Emitter): void {
  const [{ params }, { edge: entry }, back] = [loop.header, flow.entriesOf(loop)[0], backEdgeOf(loop)];
  for (const [param, { terms, constant }] of inductions) {
    const index = params.indexOf(param);
    const [first, next, step] = [entry.args[index], back.args[index], emitForm(before, terms, constant)];
    const starts = shares.map(({ all }) => before("add", param.type, first, before("mul", "i32", all.first, step)));
    params.splice(index, 1, ...shares.map(({ twinOf }) => twinOf(param)));
    entry.args.splice(index, 1, ...starts);
    back.args.splice(index, 1, ...shares.map(({ twinOf }) => twinOf(next)));
  }
}

/** Returns the arrays that are still to be folded, which rewrites other code. */
function giveOwnArrays(
  graph: Graph,
  { flow, calls, memoryWords }: Surroundings,
  nest: Nest,
  shares: Share[],
): [Divisible, MemoryObject[]][] {
  const folded: [Divisible, MemoryObject[]][] = [];
  const loadsOnlyOwn = bearsUndefinedRows(flow, nest);
  const moved = shares.map(({ all, own }) => ({ loaded: loadsOnlyOwn ? own : all, fetched: own }));
  for (const divisible of nest.divided) {
    const isFolded = divisible.object.length > memoryWords;
    if (!isFolded) separateOthers(graph, flow, calls, divisible);
    const arrays = divideArray(graph, flow, calls, nest.loop, divisible, moved);
    for (const [index, { twinOf }] of shares.entries())
      for (const { node } of divisible.accesses) twinOf(node).object = arrays[index];
    if (isFolded) folded.push([divisible, arrays]);
  }
  return folded;
}

/** The iterations of each of `count` shares. */
export function emitLength(emit: Emitter, { counter, trips }: Nest, count: number): Node {
  const roundedUp = emit("add", (counter.limit ?? 0) + count <= MAX_TRIPS ? "u16" : "i32", trips, integer(count - 1));
  return emit("div", "u16", roundedUp, integer(count));
}

export function jamShares(graph: Graph, around: Surroundings, nest: Nest, count: number): void {
  const { flow } = around;
  const { loop, counter, varying } = nest;
  const { header } = loop;
  const before = emitInto(preheaderOf(flow, loop).nodes, header.at);
  const length = emitLength(before, nest, count);
  const group = parameter("u16");
  const head: Node[] = [];
  const shares = upTo(count, (index) =>
    openShare(nest, [index, count], length, group, before, emitInto(head, header.at)),
  );
  const folded = giveOwnArrays(graph, around, nest, shares);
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
  splitInductions(flow, nest, shares, before);
  const totals = joinFolds(nest, shares, group);
  setTrips({ loop, counter: group }, length, Math.ceil(((counter.limit ?? 0) + 1) / count));
  // The last share ends with the loop's last iteration.
  const resultFor = (node: Node): Node => totals.get(node) ?? shares[count - 1].twinOf(node);
  for (const block of graph.blocks) if (!loop.blocks.has(block)) mapUses(block, resultFor);
  for (const [divisible, arrays] of folded) foldArrays(graph, divisible, arrays, around.memoryWords);
}
