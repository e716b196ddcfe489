// Lets the tile make the copies of an input array itself, so that DMA moves each word only once. A window that slides
// along the array passes its newest words on as it goes, which takes ports but no cycles:
//   for (n...) y[n] = x[n] + x[n + 1] + x[n + 2];   =>   for (n...) { copy[n + 2] = x[n + 2]; y[n] = copy[n] + copy[n + 1] + x[n + 2]; }
// Any other array is copied by a loop of its own, at a cycle a word, however many copies there are.

import { groupBy, upTo } from "../../support/lists.js";
import { Flow } from "../analysis/flow.js";
import { emitForm, linearForm } from "../analysis/linear.js";
import { emitInto } from "../edit.js";
import type { Block, Graph, MemoryObject, Node } from "../graph.js";
import { hasStore } from "../objects.js";
import { asCounted, emitLoad, emitStore, insertLoop, temporaryArray } from "../passes/loops/build.js";
import type { Copy } from "./banking.js";

/** Making one copy takes as long as transferring it, so there must be two besides the original. */
const LEAST_COPIES = 3;
/** Every copy takes a store for each word that the window moves on, so a faster window leaves no ports for the loads. */
const MAX_STRIDE = 2;

interface Window {
  block: Block;
  counter: Node;
  stride: number;
  /** The loop's loads of the array, with the cell that each reads in the first iteration. */
  offsets: Map<Node, number>;
}

/**
 * The window that all the further copies serve. It only pays if they serve one outermost loop: other loops would get no
 * copy, and an inner one would pass the same words on in each run.
 */
function windowOf(flow: Flow, [{ object }, ...further]: Copy[]): Window | undefined {
  const [block, ...others] = new Set(further.flatMap(({ accesses }) => accesses.map((access) => access.block)));
  const counted = asCounted(flow, flow.loopOf.get(block));
  if (others.length > 0 || !counted || counted.loop.parent || counted.loop.blocks.size > 1) return undefined;
  const loads = block.nodes.filter((node) => node.op === "load" && node.object === object);
  const forms = loads.map(({ args }) => linearForm(args[0]));
  const stride = forms[0].terms.get(counted.counter) ?? 0;
  const slides = forms.every(({ terms }) => terms.size === 1 && terms.get(counted.counter) === stride);
  if (!slides || stride < 1 || stride > MAX_STRIDE) return undefined;
  const offsets = new Map(loads.map((load, index) => [load, forms[index].constant]));
  return { block, counter: counted.counter, stride, offsets };
}

/** Copies the first `count` cells before anything else runs. */
function copyAtStart(graph: Graph, from: MemoryObject, to: MemoryObject, count: number): void {
  const edge = { to: graph.blocks[0], args: [] };
  graph.blocks.unshift({ params: [], nodes: [], exit: { kind: "jump", edge } });
  insertLoop(graph, edge, count, from.at, (emit, cell) => emitStore(emit, to, cell, emitLoad(emit, from, cell)));
}

function passWindowOn(graph: Graph, object: MemoryObject, window: Window, memoryWords: number): boolean {
  const { block, counter, stride, offsets } = window;
  const firstNew = Math.max(...offsets.values()) - stride + 1;
  // A load may stray past the array's end, but the store that follows it needs a cell of its own.
  const length = firstNew + stride * ((counter.limit ?? Infinity) + 1);
  if (firstNew < 1 || firstNew > object.length || length > memoryWords) return false;
  const copy = temporaryArray(graph, object.name, object.cellTypes[0], length, object.at);
  for (const [load, offset] of offsets) if (offset < firstNew) load.object = copy;
  const emit = emitInto(block.nodes, block.at);
  for (const offset of upTo(stride, (step) => firstNew + step)) {
    const cell = emitForm(emit, new Map([[counter, stride]]), offset);
    const known = [...offsets].find(([, other]) => other === offset)?.[0];
    emitStore(emit, copy, cell, known ?? Object.assign(emitLoad(emit, object, cell), { speculative: true }));
  }
  copyAtStart(graph, object, copy, firstNew);
  return true;
}

export function copyOnTile(graph: Graph, copies: Copy[], memoryWords: number): void {
  for (const [object, own] of groupBy(copies, (copy) => copy.object)) {
    // Where DMA moves only windows, copying the whole array would cost more than it saves.
    if (own.length < LEAST_COPIES || !object.origin?.input || object.origin.windows || hasStore(own[0].accesses))
      continue;
    const window = windowOf(new Flow(graph), own);
    if (window && passWindowOn(graph, object, window, memoryWords)) continue;
    const copy = temporaryArray(graph, object.name, object.cellTypes[0], object.length, object.at);
    for (const { node } of own.slice(1).flatMap(({ accesses }) => accesses)) node.object = copy;
    copyAtStart(graph, object, copy, object.length);
  }
}
