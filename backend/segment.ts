// A segment is a run of sequencer lines that control enters at the top and leaves at the bottom.

import type { LoopCounter } from "../cdfg/analysis/loop-counters.js";
import { constantOf, type Polynomial, plus } from "../cdfg/analysis/polynomials.js";
import type { Block, Edge } from "../cdfg/graph.js";
import type { WordProgram } from "../cdfg/words/program.js";
import type { Control, Line } from "./lines.js";

export interface Link {
  to: Segment;
  /** By loop header: how many iterations the link goes back. A back edge goes forward, so it has -1. */
  rewinds: Map<Block, Polynomial>;
}

export interface Segment {
  block: Block;
  lines: Line[];
  /** Taken by its last line. */
  control: Control<Link>;
  /** One pass of a pipelined loop: words are on their way from it to the next. */
  isPass: boolean;
  /** How often it runs for each run of its block. */
  share: number;
}

/** What a block needs to know of the rest. */
export interface Surroundings {
  program: WordProgram;
  counters: Map<Block, LoopCounter>;
  /** The link along an edge that leaves a block. */
  follow: (from: Block, edge: Edge) => Link;
}

export function segmentOf(block: Block, lines: Line[], control: Control<Link> = { kind: "done" }): Segment {
  return { block, lines, control, isPass: false, share: 1 };
}

export function linkTo(to: Segment): Link {
  return { to, rewinds: new Map() };
}

/** Has a segment that just goes on load a loop counter for so many `trips`. A counter of 0 gives one. */
export function loadCounter(segment: Segment, counter: LoopCounter, trips: Polynomial | number): void {
  if (segment.control.kind === "next")
    segment.control = { kind: "load", counter, count: plus(constantOf(-1), trips), to: segment.control.to };
}
