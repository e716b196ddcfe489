// A plan says how far the passes may go with each region of a kernel. A region is an outermost loop of the source, with
// all that it holds.

import type { Loop } from "../../cdfg/analysis/flow.js";
import { Flow } from "../../cdfg/analysis/flow.js";
import type { SourcePlace } from "../../cdfg/diagnostics.js";
import type { Block, Graph } from "../../cdfg/graph.js";
import type { Distribution } from "../../cdfg/passes/loops/distribute/distribute.js";
import type { LoopStyle } from "../../cdfg/passes/options.js";
import { PLAIN_LOOPS } from "../../cdfg/passes/options.js";

export type Region = SourcePlace | undefined;

export interface Style extends LoopStyle {
  /** Arrays may fill the tenth memory too, which is otherwise kept for scalars and spills. */
  allMemories: boolean;
  pipeline: boolean;
}

export interface Plan {
  /** For the regions that `exceptions` does not name. */
  style: Style;
  exceptions: Map<Region, Style>;
  distribution: Distribution;
  /** How often the search has raised `distribution` to get here. */
  cuttings: number;
  /** The tile makes the copies of input arrays, instead of DMA. */
  copiesOnTile: boolean;
  /** Templates are grown, although the user has not asked for that. */
  growsTemplates: boolean;
}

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
export const PLAIN: Style = { ...PLAIN_LOOPS, allMemories: false, pipeline: false };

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

export function uniformPlan(style: Style): Plan {
  return {
    style,
    exceptions: new Map(),
    distribution: new Map(),
    cuttings: 0,
    copiesOnTile: false,
    growsTemplates: false,
  };
}

/** Loops keep their place in the source through all passes, so that tells which region a loop comes from. */
export function regionFinder(source: Graph): (loop: Loop) => Region {
  const flow = new Flow(source);
  const outermost = (header: Block): Loop | undefined =>
    flow.loopsAround(header).findLast((loop) => !loop.header.repeatsKernel);
  const regions = new Map(flow.loops.map(({ header }) => [header.at, outermost(header)?.header.at]));
  const regionOf = (loop: Loop): Region => regions.get(loop.header.at) ?? (loop.parent && regionOf(loop.parent));
  return regionOf;
}
