// Makes objects fit the memories: one object per 16-bit word of a wide cell, and a long object cut in two.
//   int32_t a[8]; a[i]   =>   high[i] << 16 | low[i]
//   x[i], cut at 1024    =>   i < 1024 ? head[i] : tail[i - 1024]
import { entryOf, upTo } from "../../../support/lists.js";
import { type Range, SIGNED_WORD, UNSIGNED_WORD, within } from "../../analysis/intervals.js";
import { Ranges } from "../../analysis/ranges.js";
import { type Emitter, integer, rewriteNodes, usesIn } from "../../edit.js";
import type { Graph, MemoryObject, Node, ValueType } from "../../graph.js";
import { isAccess, objectOf, sliceOf } from "../../objects.js";
import { bitsOf, isSigned, wrap } from "../../types.js";

function access(emit: Emitter, like: Node, object: MemoryObject, ...args: Node[]): Node {
  return Object.assign(emit(args.length === 1 ? "load" : "store", object.cellTypes[0], ...args), {
    object,
    speculative: like.speculative,
  });
}

function wordTypeFor(contents: Range | undefined): ValueType | undefined {
  if (contents && within(contents, SIGNED_WORD)) return "i16";
  return contents && within(contents, UNSIGNED_WORD) ? "u16" : undefined;
}

function planesOf(graph: Graph, object: MemoryObject, type: ValueType, contents: Range | undefined): MemoryObject[] {
  const narrow = object.origin ? undefined : wordTypeFor(contents);
  const count = narrow ? 1 : bitsOf(type) / 16;
  return upTo(count, (word) => {
    const plane = sliceOf(graph, object, 0, 1, object.length);
    const wordType = narrow ?? (word === count - 1 && isSigned(type) ? "i16" : "u16");
    plane.cellTypes = [wordType];
    plane.initial = plane.initial?.map((value) => wrap(BigInt(value) >> BigInt(16 * word), wordType));
    if (plane.origin) Object.assign(plane.origin, { word, type: plane.origin.type ?? type });
    return plane;
  });
}

export function splitWideCells(graph: Graph): void {
  const ranges = new Ranges(graph);
  // What is known of a static's contents would be lost with its stores.
  for (const node of graph.blocks.flatMap(usesIn))
    if (node.op === "input" && bitsOf(node.type) > 16) node.type = wordTypeFor(ranges.of(node)) ?? node.type;
  const made: Map<MemoryObject, Map<ValueType, MemoryObject[]>> = new Map();
  rewriteNodes(graph, (node, emit) => {
    if (!isAccess(node) || bitsOf(node.type) <= 16) return undefined;
    const [object, { type, args }] = [objectOf(node), node];
    const byType = entryOf(made, object, (): Map<ValueType, MemoryObject[]> => new Map());
    const planes = entryOf(byType, type, () => planesOf(graph, object, type, ranges.contents(object)));
    const words = planes.map((plane, word) => {
      const shift = integer(16 * word);
      if (node.op === "load") return emit("shl", type, access(emit, node, plane, args[0]), shift);
      return access(emit, node, plane, args[0], emit("convert", plane.cellTypes[0], emit("shr", type, args[1], shift)));
    });
    return node.op === "load" ? words.reduce((low, high) => emit("or", type, low, high)) : words[0];
  });
}

/** A store that may be meant for the other part writes back what this part's first cell holds. */
function storeIf(emit: Emitter, store: Node, part: MemoryObject, isMine: Node, index: Node): Node {
  const cell = emit("select", "u16", isMine, index, integer(0));
  const old = Object.assign(access(emit, store, part, cell), { speculative: true });
  return access(emit, store, part, cell, emit("select", store.type, isMine, store.args[1], old));
}

export function cutObject(graph: Graph, object: MemoryObject, cut: number): void {
  const ranges = new Ranges(graph);
  const [head, tail] = [sliceOf(graph, object, 0, 1, cut), sliceOf(graph, object, cut, 1, object.length - cut)];
  rewriteNodes(graph, (node, emit, block) => {
    if (!isAccess(node) || node.object !== object) return undefined;
    const [index, ...value] = node.args;
    const { low, high } = ranges.at(index, block);
    if (high < cut) return access(emit, node, head, index, ...value);
    const rest = emit("sub", "i32", index, integer(cut));
    if (low >= cut) return access(emit, node, tail, rest, ...value);
    const word = object.length <= 0x10000 ? emit("convert", "u16", index) : index;
    const inHead = emit("lt", "u1", word, integer(cut));
    const maybe = { ...node, speculative: true };
    if (node.op === "load")
      return emit("select", node.type, inHead, access(emit, maybe, head, index), access(emit, maybe, tail, rest));
    storeIf(emit, node, head, inHead, index);
    return storeIf(emit, node, tail, emit("le", "u1", integer(cut), word), rest);
  });
}
