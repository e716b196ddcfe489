// What the driver can choose about the passes. It maps a kernel with several choices and keeps the fastest.

import { MEMORY_COUNT } from "../../tile/parameters.js";
import type { Loop } from "../analysis/flow.js";
import type { Graph } from "../graph.js";
import type { Distribution } from "./loops/distribute/distribute.js";

/** How far the passes may go with a loop. */
export interface LoopStyle {
  /** The most work, in ALUs, that the loop may be unrolled into. */
  unrollBudget: number;
  /** Reshape the loop and its data, and fill idle ALUs with further iterations. */
  restructure: boolean;
  /** Spend memory on tables and copies of arrays. */
  spendMemory: boolean;
  /** A pass that rewrites an array in place writes to a second one. Otherwise short passes are unrolled and banked. */
  pingPong: boolean;
  /** Spend sequencer lines on the iterations that a run-time count leaves over, in order to do several at once. */
  leftOvers: boolean;
  /** Make a loop of heavy statements that do the same to different operands. */
  rollsCopies: boolean;
  /** Plan for all ten memories, keeping none for scalars and spills. */
  allMemories: boolean;
}

export type StyleOf = (loop: Loop) => LoopStyle;

export interface PassOptions {
  styleOf: StyleOf;
  distribution: Distribution;
  memoryWords: number;
  /** Called after each pass that changed something, to verify or dump the graph. */
  observe?: (pass: string, graph: Graph) => void;
}

export const PLAIN_LOOPS: LoopStyle = {
  unrollBudget: 0,
  restructure: false,
  spendMemory: false,
  pingPong: false,
  leftOvers: false,
  rollsCopies: false,
  allMemories: false,
};

/** How many memories may hold the arrays of one loop. */
export function memoriesIn({ allMemories }: LoopStyle): number {
  return MEMORY_COUNT - (allMemories ? 0 : 1);
}
