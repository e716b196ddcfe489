// The data layout: which memory and addresses each array gets. Copies of an array become objects of their own.

import { entryOf, sumOf } from "../../support/lists.js";
import { grouped } from "../../support/wording.js";
import { MEMORY_COUNT, type TileParameters } from "../../tile/parameters.js";
import { parameterRange } from "../../tile/resolve-parameters.js";
import { footprintOf, replacesAll, runsOnce } from "../analysis/footprint.js";
import { hull } from "../analysis/intervals.js";
import { distanceBetween } from "../analysis/linear.js";
import { Ranges } from "../analysis/ranges.js";
import { reject } from "../diagnostics.js";
import { integer, rewriteNodes } from "../edit.js";
import type { Graph, MemoryObject, Node } from "../graph.js";
import { type Access, accessesByObject, hasLoad, hasStore, holdsOnlyResults, roomFor, sliceOf } from "../objects.js";
import { shapeLoops } from "../passes/loops/shape-loops.js";
import { cellsTouched } from "../passes/memory/split-objects.js";
import { cutObject } from "../passes/memory/split-words.js";
import type { PassOptions } from "../passes/options.js";
import { simplify } from "../passes/scalar/simplify.js";
import { type Copy, planCopies, SCRATCH_MEMORY } from "./banking.js";
import { arrayWordsIn, type Piece, type Placed, placePieces, SCRATCH_SPACE, type Shortage } from "./placement.js";
import { type Subscript, subscriptReader } from "./subscripts.js";
import { copyOnTile } from "./tile-copies.js";

export interface Region {
  memory: number;
  base: number;
  /** Its AGU may be given to a walk. */
  mayWalk: boolean;
}

/** Objects that are not in it only hold final results. */
export type Layout = Map<MemoryObject, Region>;

interface LayoutOptions extends Pick<PassOptions, "styleOf" | "memoryWords"> {
  /** The tile makes the copies of input arrays, instead of DMA. */
  copiesOnTile: boolean;
}

/** How many times slower the loops are planned, from one attempt to the next, while their copies do not fit. */
const SLOWDOWNS = [1, 2, 4, 0];
/** Filling the last gap of every memory takes fewer cuts than this. */
const MAX_CUTS = 4 * MEMORY_COUNT;

function arraysOf(graph: Graph): Map<MemoryObject, Access[]> {
  return new Map([...accessesByObject(graph.blocks)].filter(([, accesses]) => !holdsOnlyResults(accesses)));
}

/**
 * How far an access lies above another of its block that is sure to be in bounds. Copies that start so far in take the
 * same address for both, which an ALU then computes once. That is only looked for among the loads of one array.
 */
function leadOver({ node, block }: Access, subscript: (access: Node) => Subscript): number {
  const others = block.nodes.filter(
    (other) => other.op === "load" && other.object === node.object && !other.speculative,
  );
  const lead = (other: Node): number =>
    subscript(other).ring || subscript(node).ring ? 0 : (distanceBetween(subscript(node), subscript(other)) ?? 0);
  return others.reduce((most, other) => Math.max(most, lead(other)), 0);
}

/** A copy that is only read needs just the cells that its loads can reach. */
function pieceOf(copy: Copy, ranges: Ranges, subscript: (access: Node) => Subscript): Piece {
  if (copy.object.origin?.windows?.fold) return { ...copy, first: 0, length: roomFor(copy.object) };
  const whole = { low: 0n, high: BigInt(copy.object.length - 1) };
  // Trimming these would do no harm, but each copy would need its own address for a store, and a ring would lose its AGU.
  const keepsAll = hasStore(copy.accesses) || copy.accesses.some(({ node }) => subscript(node).ring);
  const { low, high } = keepsAll
    ? whole
    : copy.accesses.map((access) => cellsTouched(ranges, access, whole)).reduce(hull);
  const first = Math.min(
    Number(high),
    Math.max(Number(low), keepsAll ? 0 : Math.min(...copy.accesses.map((access) => leadOver(access, subscript)))),
  );
  return { ...copy, first, length: Number(high) - first + 1 };
}

function applyCopies(graph: Graph, placed: Placed[]): Layout {
  const layout: Layout = new Map();
  const targets: Map<Node, { object: MemoryObject; first: number }[]> = new Map();
  const fetched: Set<MemoryObject> = new Set();
  for (const { object: whole, first, length, accesses, memory, base, mayUseScratch } of placed) {
    const object = sliceOf(graph, whole, first, 1, length === roomFor(whole) ? whole.length : length);
    if (object.origin) object.origin.result &&= hasStore(accesses) && !fetched.has(whole);
    object.dataType = length === whole.length ? whole.dataType : undefined;
    fetched.add(whole);
    layout.set(object, { memory, base, mayWalk: memory !== SCRATCH_MEMORY || mayUseScratch });
    for (const { node } of accesses) entryOf(targets, node, () => []).push({ object, first });
  }
  // A load has one target, and a store has one in every copy.
  rewriteNodes(graph, (node, emit) => {
    const accesses = targets.get(node)?.map(({ object, first }) => {
      const index = first === 0 ? node.args[0] : emit("sub", "i32", node.args[0], integer(first));
      return Object.assign(emit(node.op, node.type), { ...node, object, args: node.args.with(0, index) });
    });
    return accesses?.[0];
  });
  return layout;
}

function rejectTooLarge(arrays: MemoryObject[], tile: TileParameters): never {
  const sizes: Map<string, number> = new Map();
  for (const { name, length } of arrays) sizes.set(name, (sizes.get(name) ?? 0) + length);
  const [name, words] = [...sizes].reduce((a, b) => (b[1] > a[1] ? b : a));
  const total = [...sizes.values()].reduce((a, b) => a + b);
  const capacity = MEMORY_COUNT * 2 ** tile.MEM_ADDR_WIDTH;
  const others = total > words ? ` and the other arrays ${grouped(total - words)}` : "";
  const reserved =
    total <= capacity
      ? `, of which scalars and spills take ${grouped(2 ** tile.MEM_ADDR_WIDTH - arrayWordsIn(MEMORY_COUNT - 1, tile))}`
      : "";
  const width = Math.max(tile.MEM_ADDR_WIDTH + 1, Math.ceil(Math.log2(total / (MEMORY_COUNT - SCRATCH_SPACE.share))));
  return reject(
    `'${name}' needs ${grouped(words)} words${others}, but the tile's ten memories hold ${grouped(capacity)}${reserved}`,
    arrays.find((object) => object.name === name)?.at,
    `stream it through a lane${width <= parameterRange("MEM_ADDR_WIDTH")[1] ? `, or compile with --param MEM_ADDR_WIDTH=${width}` : ""}`,
  );
}

function tryPlacing(graph: Graph, tile: TileParameters, options: LayoutOptions): Placed[] | Shortage {
  const flow = shapeLoops(graph);
  const [arrays, subscript, ranges] = [arraysOf(graph), subscriptReader(graph), new Ranges(graph)];
  const attempt = (slowdown: number, isTight: boolean): Placed[] | Shortage => {
    const pieces = planCopies(flow, arrays, subscript, { ...options, slowdown }).map((copy) =>
      pieceOf(copy, ranges, subscript),
    );
    return placePieces(flow, pieces, subscript, tile, isTight);
  };
  for (const slowdown of SLOWDOWNS) {
    const placed = attempt(slowdown, false);
    if (Array.isArray(placed)) return placed;
  }
  return attempt(0, true);
}

/** DMA need not load an array whose every cell is written before anything reads it. */
function dropUnneededInputs(graph: Graph): void {
  const flow = shapeLoops(graph);
  for (const [{ origin, length }, accesses] of arraysOf(graph)) {
    const nest = flow.loopsAround(accesses[0].block).at(-1);
    const inside = accesses.filter(({ block }) => nest?.blocks.has(block));
    if (!origin || !nest || !runsOnce(flow, nest) || hasLoad(inside)) continue;
    const comeLater = accesses.every(({ block }) => flow.dominates(nest.header, block));
    if (comeLater && replacesAll(footprintOf(flow, nest, inside) ?? [], length)) origin.input = false;
  }
}

/** An array that is longer than a memory, or than any gap that is left, is cut in two and the layout starts again. */
export function layOut(graph: Graph, tile: TileParameters, options: LayoutOptions): Layout {
  dropUnneededInputs(graph);
  const original = [...arraysOf(graph).keys()];
  const words = 2 ** tile.MEM_ADDR_WIDTH;
  if (options.copiesOnTile) {
    const copies = planCopies(shapeLoops(graph), arraysOf(graph), subscriptReader(graph), { ...options, slowdown: 1 });
    copyOnTile(graph, copies, words);
    simplify(graph);
  }
  const loaded = sumOf(original, (object) => (object.origin?.input ? roomFor(object) : 0));
  if (Math.max(loaded, ...original.map(roomFor)) > (MEMORY_COUNT - 1) * words + arrayWordsIn(SCRATCH_MEMORY, tile))
    rejectTooLarge(original, tile);
  for (let cuts = 0; ; cuts++) {
    const long = [...arraysOf(graph).keys()].find((object) => roomFor(object) > words);
    const placed = long ? undefined : tryPlacing(graph, tile, options);
    if (Array.isArray(placed)) return applyCopies(graph, placed);
    if (placed && (placed.room <= 0 || placed.piece.object.origin?.windows?.fold || cuts > MAX_CUTS))
      rejectTooLarge(original, tile);
    if (placed) cutObject(graph, placed.piece.object, placed.piece.first + placed.room);
    else if (long) cutObject(graph, long, words);
    simplify(graph);
  }
}
