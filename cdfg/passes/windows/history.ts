// The array that takes a delay line's place inside a loop. It holds the samples in the order of their arrival, so that
// nothing has to move or wrap and every access is a plain walk.

import { counterOf } from "../../analysis/counted.js";
import type { Loop } from "../../analysis/flow.js";
import { exitsOf, type Flow } from "../../analysis/flow.js";
import { likelyTrips } from "../../analysis/frequencies.js";
import { emitForm } from "../../analysis/linear.js";
import type { Emitter } from "../../edit.js";
import { integer } from "../../edit.js";
import type { Edge, Graph, MemoryObject, Node } from "../../graph.js";
import { temporaryArray } from "../loops/build.js";

/** A sample must outlast its last reader by a few iterations, or the pipeline has to wait for that reader. */
const RING_SLACK = 4;

export interface History {
  object: MemoryObject;
  /** The subscript of a position, which counts from 0 for as long as the loop runs. */
  subscript: (emit: Emitter, terms: Map<Node, number>, offset: number) => Node;
}

/**
 * `window` positions are in use at once, of `total` in all. If a memory cannot hold them all, they wrap round a ring
 * whose size is a power of two.
 */
export function historyFor(
  graph: Graph,
  line: MemoryObject,
  window: number,
  total: number,
  memoryWords: number,
): History | undefined {
  const ring = total <= memoryWords ? 0 : 2 ** Math.ceil(Math.log2(window + RING_SLACK));
  if (ring > memoryWords) return undefined;
  return {
    object: temporaryArray(graph, line.name, line.cellTypes[0], ring || total, line.at),
    subscript: (emit, terms, offset) => {
      const position = emitForm(emit, terms, offset);
      return ring ? emit("and", "i32", position, integer(ring - 1)) : position;
    },
  };
}

/** A loop that runs often enough to earn back copying a delay line in and out, with the number of its iteration. */
export interface SampleLoop {
  loop: Loop;
  counter: Node;
  /** The edge by which it ends. An endless loop has none. */
  exit: Edge | undefined;
}

const MIN_SAMPLES = 4;

export function sampleLoopOf(flow: Flow, loop: Loop): SampleLoop | undefined {
  const [counter, [exit, ...others]] = [counterOf(flow, loop), exitsOf(loop)];
  const endsAtLatch = others.length === 0 && (!exit || exit.from === loop.latches[0]);
  return counter && endsAtLatch && likelyTrips(flow, loop) >= MIN_SAMPLES
    ? { loop, counter, exit: exit?.edge }
    : undefined;
}
