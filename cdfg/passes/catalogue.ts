// Every pass by its name, with the options that it takes. `pipeline.ts` has their order.

import { PP_COUNT } from "../../tile/parameters.js";
import { Flow } from "../analysis/flow.js";
import type { Diagnostic } from "../diagnostics.js";
import { usesIn } from "../edit.js";
import { toFixedPoint } from "../floats/fixed-point.js";
import type { Graph, Node } from "../graph.js";
import { convertIeeeLanes } from "../streams/ieee.js";
import { expandDivisions } from "./arithmetic/divide.js";
import { checkSizes } from "./loops/check-sizes.js";
import { countLoops } from "./loops/counters.js";
import { separateStages } from "./loops/distribute/batches.js";
import { distributeLoops } from "./loops/distribute/distribute.js";
import { separateSums } from "./loops/distribute/sums-apart.js";
import { factorSums } from "./loops/factor-sums.js";
import { fuseLoops } from "./loops/fuse.js";
import { gateTerms } from "./loops/gate-terms.js";
import { hoistInvariants } from "./loops/hoist.js";
import { hoistRows } from "./loops/hoist-rows.js";
import { removeIdleLoops } from "./loops/idle-loops.js";
import { jamPasses } from "./loops/jam.js";
import { mergeBounds } from "./loops/merge-bounds.js";
import { mergeExits } from "./loops/merge-exits.js";
import { mergeGuards } from "./loops/merge-guards.js";
import { peelEdges } from "./loops/peel.js";
import { unrollPhases } from "./loops/phases.js";
import { rerollLoops } from "./loops/reroll.js";
import { reshapeNests, reshapeOpenNests } from "./loops/reshape-nests.js";
import { countRings } from "./loops/rings.js";
import { rollCopies } from "./loops/roll-copies.js";
import { rotateLoops } from "./loops/rotate-loops.js";
import { replaceScalars } from "./loops/scalar-replace.js";
import { unrollSearches } from "./loops/searches.js";
import { shareOutNests } from "./loops/shares/shares.js";
import { sinkLoads } from "./loops/sink-loads.js";
import { splitCounters } from "./loops/split-counters.js";
import { peelStages } from "./loops/stages.js";
import { unrollLoops } from "./loops/unroll.js";
import { unswitchGuards } from "./loops/unswitch.js";
import { widenLoops } from "./loops/widen.js";
import { forwardFills } from "./memory/forward-fills.js";
import { forwardMemory } from "./memory/forward-memory.js";
import { interleaveLongArrays } from "./memory/interleave.js";
import { gatherPermutations } from "./memory/permutations.js";
import { pingPong } from "./memory/ping-pong.js";
import { presetTables } from "./memory/preset-tables.js";
import { splitObjects } from "./memory/split-objects.js";
import { splitWideCells } from "./memory/split-words.js";
import { tabulate } from "./memory/tabulate.js";
import { thinTables } from "./memory/thin-tables.js";
import { transposeVersions } from "./memory/transpose.js";
import { removeUnreadStores } from "./memory/unread-stores.js";
import { watchCells } from "./memory/watch-cells.js";
import type { PassOptions } from "./options.js";
import { foldRanges } from "./scalar/fold-ranges.js";
import { ifConvert } from "./scalar/if-convert.js";
import { promote } from "./scalar/promote.js";
import { unwindCircularLines } from "./windows/circular-lines.js";
import { maskTails } from "./windows/mask-tails.js";
import { padSums } from "./windows/pad-sums.js";
import { slideShiftedLines } from "./windows/shifted-lines.js";
import { trimSums } from "./windows/trim-sums.js";

/** The options, and what passes leave for later ones and for the driver. */
export interface PassContext extends PassOptions {
  notes: Diagnostic[];
  /** The work of the largest loop that was unrolled by choice. Any budget from there up gives the same graph. */
  largestUnrolled: number;
  /** Some statements could be rolled into a loop. */
  hasCopies: boolean;
}

/** Returns whether it changed the graph. */
type Pass = (graph: Graph, context: PassContext) => boolean;

function usesReals({ objects, blocks }: Graph): boolean {
  const isReal = ({ type }: Node): boolean => type === "real";
  return (
    objects.some(({ cellTypes }) => cellTypes.includes("real")) ||
    blocks.some((block) => block.nodes.some(isReal) || usesIn(block).some(isReal))
  );
}

function unroll(graph: Graph, context: PassContext, beforeInterchange: boolean): boolean {
  const onUnroll = (work: number): void => {
    context.largestUnrolled = Math.max(context.largestUnrolled, work);
  };
  return unrollLoops(graph, { styleOf: context.styleOf, beforeInterchange, onUnroll });
}

const CATALOGUE = {
  promote,
  presetTables,
  forwardMemory,
  forwardFills,
  gateTerms,
  removeUnreadStores,
  reroll: rerollLoops,
  mergeBounds,
  mergeGuards,
  factorSums,
  rotateLoops,
  countLoops,
  countRings,
  foldRanges,
  thinTables,
  removeIdleLoops,
  replaceScalars,
  divide: expandDivisions,
  "split wide cells": (graph) => {
    splitWideCells(graph);
    return true;
  },
  ifConvert: (graph) => ifConvert(graph),
  // Distribution cannot cut a branch in two, so the loops that await it lose theirs.
  conditionalStores: (graph, { memoryWords, distribution }) =>
    ifConvert(graph, memoryWords, ({ header }) => distribution.has(header.at)),
  hoist: (graph) => hoistInvariants(graph),
  hoistRows: (graph, { styleOf }) => hoistRows(graph, styleOf),
  hoistArithmetic: (graph) => hoistInvariants(graph, false),
  "fixed point": (graph, { notes }) => {
    if (!usesReals(graph)) return false;
    notes.push(...toFixedPoint(graph));
    return true;
  },
  "IEEE lanes": convertIeeeLanes,
  // A name in brackets tells two uses of one pass apart, and is not shown to users.
  "unroll (early)": (graph, context) => unroll(graph, context, true),
  unroll: (graph, context) => unroll(graph, context, false),
  "tabulate (functions)": (graph) => tabulate(graph, 0),
  tabulate: (graph, { styleOf, memoryWords }) =>
    new Flow(graph).loops.some((loop) => styleOf(loop).spendMemory) && tabulate(graph, memoryWords),
  split: splitObjects,
  searches: (graph, { styleOf }) => unrollSearches(graph, styleOf),
  phases: (graph, { styleOf }) => unrollPhases(graph, styleOf),
  splitCounters: (graph, { styleOf }) => splitCounters(graph, styleOf),
  rollCopies: (graph, context) => rollCopies(graph, context.styleOf, () => Object.assign(context, { hasCopies: true })),
  trimSums: (graph, { styleOf }) => trimSums(graph, styleOf),
  mergeExits: (graph, { styleOf }) => mergeExits(graph, styleOf),
  peelEdges: (graph, { styleOf }) => peelEdges(graph, styleOf),
  peelStages: (graph, { styleOf }) => peelStages(graph, styleOf),
  checkSizes: (graph, { styleOf }) => checkSizes(graph, styleOf),
  unswitch: (graph, { styleOf }) => unswitchGuards(graph, styleOf),
  shiftedLines: (graph, { styleOf, memoryWords }) => slideShiftedLines(graph, styleOf, memoryWords),
  circularLines: (graph, { styleOf, memoryWords }) => unwindCircularLines(graph, styleOf, memoryWords),
  sumsApart: (graph, { styleOf, memoryWords }) => separateSums(graph, styleOf, memoryWords),
  stages: (graph, { styleOf, memoryWords }) => separateStages(graph, styleOf, memoryWords),
  maskTails: (graph, { styleOf }) => maskTails(graph, styleOf),
  padSums: (graph, { styleOf, memoryWords }) => padSums(graph, styleOf, memoryWords),
  permutations: (graph, { styleOf }) => gatherPermutations(graph, styleOf),
  sinkLoads: (graph, { styleOf }) => sinkLoads(graph, styleOf),
  watchCells: (graph, { styleOf }) => watchCells(graph, styleOf),
  interleave: (graph, { styleOf, memoryWords }) => interleaveLongArrays(graph, styleOf, memoryWords),
  "ping-pong": (graph, { styleOf }) => pingPong(graph, styleOf),
  transpose: transposeVersions,
  jam: (graph, { styleOf }) => jamPasses(graph, styleOf),
  reshapeNests: (graph, { styleOf }) => reshapeNests(graph, styleOf),
  "reshapeNests (open)": (graph, { styleOf }) => reshapeOpenNests(graph, styleOf),
  fuse: (graph, { styleOf }) => fuseLoops(graph, styleOf),
  distribute: (graph, { distribution, memoryWords }) => distributeLoops(graph, distribution, memoryWords),
  // A sum of one ALU is best as it is. A heavier one gains more from being padded and unrolled, where it can be.
  "shares (of one ALU)": (graph, context) => shareOutNests(graph, context, { mostWork: 1, isAfterWidening: false }),
  shares: (graph, context) => shareOutNests(graph, context, { mostWork: PP_COUNT, isAfterWidening: false }),
  "shares (of what is left)": (graph, context) =>
    shareOutNests(graph, context, { mostWork: PP_COUNT, isAfterWidening: true }),
  widen: (graph, { styleOf, memoryWords }) => widenLoops(graph, styleOf, memoryWords),
} satisfies Record<string, Pass>;

export type PassName = keyof typeof CATALOGUE;
export const PASSES: Record<PassName, Pass> = CATALOGUE;
