// Questions about memory objects and their accesses, and the making of parts of them.

import { required } from "../support/errors.js";
import { entryOf, upTo } from "../support/lists.js";
import { nameOf } from "../tile/cells.js";
import { type Emitter, emitInto, integer, rewriteNodes } from "./edit.js";
import type { CellWindow, Origin } from "./graph.js";
import { type Block, cellType, constant, type Graph, type MemoryObject, type Node, type Value } from "./graph.js";

export interface Access {
  node: Node;
  block: Block;
}

export function isAccess(node: Node): boolean {
  return node.op === "load" || node.op === "store";
}

export function objectOf(node: Node): MemoryObject {
  return required(node.object, "object");
}

export function accessesByObject(blocks: Iterable<Block>): Map<MemoryObject, Access[]> {
  const accesses: Map<MemoryObject, Access[]> = new Map();
  for (const block of blocks) {
    for (const node of block.nodes.filter(isAccess))
      entryOf(accesses, objectOf(node), (): Access[] => []).push({ node, block });
  }
  return accesses;
}

export function hasStore(accesses: Access[]): boolean {
  return accesses.some(({ node }) => node.op === "store");
}

export function hasLoad(accesses: Access[]): boolean {
  return accesses.some(({ node }) => node.op === "load");
}

/** The object is only a list of results: each is stored once, at the end, and may stay wherever it was computed. */
export function holdsOnlyResults(accesses: Access[]): boolean {
  if (isFetchedInPart(accesses[0]?.node.object?.origin)) return false;
  const cells = new Set(accesses.map(({ node }) => node.args[0].value));
  const atEnd = accesses.every(({ node, block }) => node.op === "store" && block.exit.kind === "return");
  return atEnd && !cells.has(undefined) && cells.size === accesses.length;
}

/** The subscript of an access if that is constant, and else NaN, which no object has. */
export function cellOf(access: Node): number {
  return Number(access.args[0].value);
}

/** DMA fills it before the kernel starts, with an input or a table. */
export function isLoaded({ origin, initial }: MemoryObject): boolean {
  return origin ? origin.input : initial !== undefined;
}

/** What the caller knows the object by. Copies of a graph have objects of their own, but the same names. */
export function externalName({ external }: MemoryObject): string {
  return external ? nameOf(external) : "";
}

export function hasCell(object: MemoryObject, cell: number): boolean {
  return cell >= 0 && cell < object.length;
}

export function initialCell(object: MemoryObject, cell: number): Value {
  return object.initial?.[cell] ?? (cellType(object, cell) === "real" ? 0 : 0n);
}

/** Whether a cell stands for one of the root's, rather than being padding. */
export function isBacked({ cell, stride, within }: Origin, own: number): boolean {
  return !within || (cell + own * stride >= within[0] && cell + own * stride < within[1]);
}

export function storedBy(nodes: Node[]): Set<MemoryObject | undefined> {
  return new Set(nodes.flatMap(({ op, object }) => (op === "store" ? [object] : [])));
}

/** The words that an object of single words takes in its memory. */
export function roomFor({ origin, length }: MemoryObject): number {
  return origin?.windows?.fold ?? length;
}

/** Other copies of the array hold its other results, or those of other calls. */
export function isFetchedInPart(origin: Origin | undefined): boolean {
  return origin?.result === true && (origin.when !== undefined || origin.windows?.fetched !== undefined);
}

/** The object's own cells that DMA moves one way, unless that is all of them. */
export function windowOf({ origin, length }: MemoryObject, way: "loaded" | "fetched"): CellWindow | undefined {
  if (!origin) return undefined;
  const { when, windows } = origin;
  const emit = emitInto([]);
  const window = windows?.[way];
  // The object may be a slice of the one that its windows were made for.
  const shift = windows ? (origin.cell - windows.cell) / origin.stride : 0;
  const own = (cell: Node): Node => (shift === 0 ? cell : emit("sub", "i32", cell, integer(shift)));
  const [first, end] = window ? [own(window.first), own(window.end)] : [integer(0), integer(length)];
  if (!when) return window && { ...window, first, end };
  return { ...window, first, end: emit("select", "i32", when, end, first) };
}

export function initialValue(object: MemoryObject, cell: number): Node {
  const type = cellType(object, cell);
  if (object.origin?.input && isBacked(object.origin, cell))
    return { op: "input", type, args: [], object, cell, at: object.at };
  return constant(initialCell(object, cell), type);
}

/** Gives each external object its origin. A hidden static that is never written is just a table. */
export function markOrigins(graph: Graph): void {
  const accesses = accessesByObject(graph.blocks);
  for (const root of graph.objects) {
    const role = root.external?.role;
    if (role === "static" && !hasStore(accesses.get(root) ?? [])) root.initial ??= [];
    else if (role)
      root.origin = { root, cell: 0, stride: 1, word: 0, input: role !== "return", result: role !== "value" };
  }
}

/** A new object for cells `first`, `first + stride`, ... of another. */
export function sliceOf(
  graph: Graph,
  object: MemoryObject,
  first: number,
  stride: number,
  length: number,
): MemoryObject {
  const { origin, initial } = object;
  if (origin?.windows && stride !== 1) throw new Error(`the windows of '${object.name}' do not suit a bank of it`);
  const cells = upTo(length, (index) => first + index * stride);
  const types = cells.map((cell) => cellType(object, cell));
  const slice: MemoryObject = {
    name: object.name,
    at: object.at,
    length,
    cellTypes: types.every((type) => type === types[0]) ? [types[0]] : types,
    initial: initial && cells.map((cell) => initialCell(object, cell)),
    origin: origin && { ...origin, cell: origin.cell + first * origin.stride, stride: stride * origin.stride },
  };
  graph.objects.push(slice);
  return slice;
}

/** A new object for cells `first` up to `first + length` of another. Those outside `kept` are zero. */
export function paddedCopy(
  graph: Graph,
  object: MemoryObject,
  first: number,
  length: number,
  kept: [number, number],
): MemoryObject {
  const { origin, initial, cellTypes } = object;
  const [from, until] = [Math.max(0, kept[0]), Math.min(object.length, kept[1])];
  const copy: MemoryObject = { name: object.name, at: object.at, length, cellTypes };
  if (initial)
    copy.initial = upTo(length, (own) =>
      first + own >= from && first + own < until ? initialCell(object, first + own) : 0n,
    );
  if (origin) {
    const [low, high] = origin.within ?? [-Infinity, Infinity];
    const rootCell = (cell: number): number => origin.cell + cell * origin.stride;
    copy.origin = {
      ...origin,
      cell: rootCell(first),
      within: [Math.max(low, rootCell(from)), Math.min(high, rootCell(until))],
    };
  }
  graph.objects.push(copy);
  return copy;
}

/** Where an access goes instead, and how to compute its new subscript. */
export type Moves = Map<Node, { object: MemoryObject; index: (emit: Emitter) => Node }>;

export function moveAccesses(graph: Graph, moves: Moves): void {
  rewriteNodes(graph, (node, emit) => {
    const move = moves.get(node);
    if (move) Object.assign(node, { object: move.object, args: node.args.with(0, move.index(emit)) });
    return undefined;
  });
}
