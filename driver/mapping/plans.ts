// A plan says how far the passes may go with each region of a kernel.

import type { Distribution } from "../../cdfg/passes/loops/distribute/distribute.js";
import type { LoopStyle } from "../../cdfg/passes/options.js";
import { PLAIN_LOOPS } from "../../cdfg/passes/options.js";

export interface Style extends LoopStyle {
  pipeline: boolean;
}

/** What the passes and the layout make of one region. */
export interface Shape {
  style: Style;
  distribution: Distribution;
  /** The tile makes the copies of input arrays, instead of DMA. Regions share arrays, so this holds for all if it does for one. */
  copiesOnTile: boolean;
}

/** By region. */
export type Plan = Shape[];

const WIDE: Style = {
  unrollBudget: 100,
  restructure: true,
  spendMemory: true,
  pingPong: true,
  leftOvers: true,
  rollsCopies: false,
  allMemories: false,
  pipeline: true,
};
/** What -O0 gives. */
export const PLAIN: Style = { ...PLAIN_LOOPS, pipeline: false };

/**
 * From wide and fast to narrow and frugal. 100 ALUs of work are about as much as one configuration holds, 40 leave room
 * for the loops around, and 10 unroll only what is shorter than the filling of a pipeline.
 */
export const STYLES: Style[] = [
  { ...WIDE, allMemories: true },
  WIDE,
  { ...WIDE, pingPong: false },
  { ...WIDE, unrollBudget: 40 },
  { ...WIDE, unrollBudget: 10, leftOvers: false, rollsCopies: true },
  { ...PLAIN, pipeline: true },
  PLAIN,
];

export function shapeIn(style: Style): Shape {
  return { style, distribution: new Map(), copiesOnTile: false };
}
