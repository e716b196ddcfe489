// Makes counted loops, in the form that the counters pass gives those of the source.

import { required } from "../../../support/errors.js";
import { counterOf, tripNodeOf } from "../../analysis/counted.js";
import type { Loop } from "../../analysis/flow.js";
import { exitsOf, Flow } from "../../analysis/flow.js";
import type { SourcePlace } from "../../diagnostics.js";
import type { Emitter } from "../../edit.js";
import { copyBlocks, emitInto, integer, mapUses, parameter, zeroOf } from "../../edit.js";
import type { Block, Edge, Exit, Graph, MemoryObject, Node, ValueType } from "../../graph.js";
import { SsaVariable } from "../../ssa.js";
import { MAX_TRIPS } from "./nests.js";
import { preheaderOf } from "./shape-loops.js";

/** A loop's header, with its counter, and what it takes to close it. */
export interface OpenLoop {
  header: Block;
  counter: Node;
  emit: Emitter;
}

/** `most` bounds the trip count. The counter is the first parameter. */
export function openLoop(graph: Graph, most: number, at: SourcePlace | undefined, carried: Node[] = []): OpenLoop {
  const counter = { ...parameter(most <= MAX_TRIPS ? "u16" : "u32"), limit: most - 1 };
  const header: Block = { params: [counter, ...carried], nodes: [], exit: { kind: "return" }, at };
  graph.blocks.push(header);
  return { header, counter, emit: emitInto(header.nodes, at) };
}

/** Makes `latch` go round `trips` times in all, with `next` for the carried values, and then leave by `exit`. */
export function closeLoop({ header, counter }: OpenLoop, latch: Block, trips: Node, next: Node[], exit: Edge): void {
  const emit = emitInto(latch.nodes, header.at);
  const count = emit("add", counter.type, counter, integer(1));
  latch.exit = {
    kind: "branch",
    condition: emit("ne", "u1", count, trips),
    ifTrue: { to: header, args: [count, ...next] },
    ifFalse: exit,
  };
}

/** Puts a loop of one block on an edge. `body` is given the counter. */
export function insertLoop(
  graph: Graph,
  edge: Edge,
  trips: number,
  at: SourcePlace | undefined,
  body: (emit: Emitter, counter: Node) => void,
): void {
  const loop = openLoop(graph, trips, at);
  body(loop.emit, loop.counter);
  closeLoop(loop, loop.header, integer(trips), [], { ...edge });
  Object.assign(edge, { to: loop.header, args: [integer(0)] });
}

export function emitLoad(emit: Emitter, object: MemoryObject, index: Node): Node {
  return Object.assign(emit("load", object.cellTypes[0], index), { object });
}

export function emitStore(emit: Emitter, object: MemoryObject, index: Node, value: Node): Node {
  return Object.assign(emit("store", object.cellTypes[0], index, value), { object });
}

/** An array that only the kernel sees. */
export function temporaryArray(
  graph: Graph,
  name: string,
  type: ValueType,
  length: number,
  at: SourcePlace | undefined,
): MemoryObject {
  const object: MemoryObject = { name, length, cellTypes: [type], at };
  graph.objects.push(object);
  return object;
}

/** A copy of a loop's blocks, added to the graph. Its edges still go round and out as the loop's do. */
export interface LoopCopy {
  header: Block;
  latch: Block;
  blocks: Block[];
  twinOf: (node: Node) => Node;
}

export function copyLoop(graph: Graph, flow: Flow, loop: Loop): LoopCopy {
  const { blocks, nodes } = copyBlocks(flow.blocksIn(loop));
  graph.blocks.push(...blocks.values());
  const [header, latch] = [loop.header, loop.latches[0]].map((block) => required(blocks.get(block), "copied block"));
  return { header, latch, blocks: [...blocks.values()], twinOf: (node) => nodes.get(node) ?? node };
}

/**
 * Once copies of a loop lead to its exits too, each of its `results` has several definitions. This gives their uses
 * outside the loop and its copies the one that reaches them.
 */
export function joinResults(graph: Graph, results: Node[], copies: Pick<LoopCopy, "blocks" | "twinOf">[]): void {
  if (results.length === 0) return;
  const flow = new Flow(graph);
  const inside = new Set(copies.flatMap(({ blocks }) => blocks));
  const variables = new Map(
    results.map((node) => [node, new SsaVariable(flow, { ...zeroOf(node.type), name: node.name })]),
  );
  for (const [node, variable] of variables) {
    for (const twin of copies.map(({ twinOf }) => twinOf(node))) {
      const block = flow.blockOf.get(twin);
      if (block) variable.definitions.set(block, twin);
    }
  }
  for (const block of flow.order.filter((each) => !inside.has(each)))
    mapUses(block, (node) => variables.get(node)?.valueAtEntry(block) ?? node);
}

/** The loop itself, as one of the copies for `joinResults`. */
export function asCopy(loop: Loop): Pick<LoopCopy, "blocks" | "twinOf"> {
  return { blocks: [...loop.blocks], twinOf: (node) => node };
}

export function branch(condition: Node, ifTrue: Edge, ifFalse: Edge): Exit {
  return { kind: "branch", condition, ifTrue, ifFalse };
}

/**
 * Runs a loop only if a condition holds, and otherwise a copy of it, which it returns. `condition` emits into the
 * preheader.
 */
export function versionLoop(graph: Graph, flow: Flow, loop: Loop, condition: (emit: Emitter) => Node): LoopCopy {
  const results = flow.resultsOf(loop);
  const [preheader, { edge }] = [preheaderOf(flow, loop), flow.entriesOf(loop)[0]];
  const fallback = copyLoop(graph, flow, loop);
  for (const block of fallback.blocks) block.isFallback = block.at !== undefined || block === fallback.header;
  const holds = condition(emitInto(preheader.nodes, loop.header.at));
  preheader.exit = branch(holds, edge, { to: fallback.header, args: [...edge.args] });
  joinResults(graph, results, [asCopy(loop), fallback]);
  return fallback;
}

/** A loop that only its latch leaves, when its counter reaches a count that does not change while it runs. */
export interface CountedLoop {
  loop: Loop;
  counter: Node;
  trips: Node;
}

export function asCounted(flow: Flow, loop: Loop | undefined): CountedLoop | undefined {
  const [counter, trips] = loop ? [counterOf(flow, loop), tripNodeOf(flow, loop)] : [];
  return loop && counter?.type === "u16" && trips && exitsOf(loop).length === 1 ? { loop, counter, trips } : undefined;
}
