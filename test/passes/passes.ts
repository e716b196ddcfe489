// The passes that a case in cases/ may name. Options are small, so that small graphs show what a pass does.
import { expect } from "vitest";
import { PASSES as CATALOGUE } from "../../cdfg/passes/catalogue.js";
import { countLoops } from "../../cdfg/passes/loops/counters.js";
import { hoistInvariants } from "../../cdfg/passes/loops/hoist.js";
import { reshapeNests } from "../../cdfg/passes/loops/reshape-nests.js";
import { rotateLoops } from "../../cdfg/passes/loops/rotate-loops.js";
import { replaceScalars } from "../../cdfg/passes/loops/scalar-replace.js";
import { shapeLoops } from "../../cdfg/passes/loops/shape-loops.js";
import { unrollLoops } from "../../cdfg/passes/loops/unroll.js";
import { forwardMemory } from "../../cdfg/passes/memory/forward-memory.js";
import { presetTables } from "../../cdfg/passes/memory/preset-tables.js";
import { splitObjects } from "../../cdfg/passes/memory/split-objects.js";
import { cutObject, splitWideCells } from "../../cdfg/passes/memory/split-words.js";
import { tabulate } from "../../cdfg/passes/memory/tabulate.js";
import { cleanFlow } from "../../cdfg/passes/scalar/clean-flow.js";
import { removeDeadCode } from "../../cdfg/passes/scalar/dead-code.js";
import { foldRanges } from "../../cdfg/passes/scalar/fold-ranges.js";
import { ifConvert } from "../../cdfg/passes/scalar/if-convert.js";
import { promote } from "../../cdfg/passes/scalar/promote.js";
import { simplify } from "../../cdfg/passes/scalar/simplify.js";
import { specialised } from "../../cdfg/passes/scalar/specialise.js";
import { splitLongBlocks } from "../../cdfg/passes/scalar/split-blocks.js";

const WIDE = {
  unrollBudget: 10,
  restructure: true,
  spendMemory: true,
  pingPong: true,
  leftOvers: true,
  rollsCopies: true,
  allMemories: true,
};
const styleOf = () => WIDE;

/** The first cell of the first object starts as 3. */
const firstCellIsThree = (graph) => [{ object: graph.objects[0], cell: 0, value: 3n }];

/** The passes of one case share what they leave for each other. A memory holds 64 words. */
const contexts = new WeakMap();
function fromCatalogue(name, mustChange = true) {
  return (graph) => {
    const styleOf = () => ({ ...WIDE, unrollBudget: 100 });
    const options = { styleOf, memoryWords: 64, distribution: new Map([[undefined, 2]]) };
    if (!contexts.has(graph)) contexts.set(graph, { ...options, notes: [], largestUnrolled: 0, hasCopies: false });
    const changed = CATALOGUE[name](graph, contexts.get(graph));
    if (mustChange) expect(changed, `${name} changes the graph`).toBe(true);
  };
}

export const PASSES = {
  "check-sizes": fromCatalogue("checkSizes"),
  "peel-stages": fromCatalogue("peelStages"),
  "roll-copies": fromCatalogue("rollCopies"),
  "trim-sums": fromCatalogue("trimSums"),
  "watch-cells": fromCatalogue("watchCells"),
  "circular-lines": fromCatalogue("circularLines"),
  "clean-flow": cleanFlow,
  "conditional-stores": fromCatalogue("conditionalStores"),
  counters: countLoops,
  "cut-object": (graph) => cutObject(graph, graph.objects[0], 4),
  "dead-code": removeDeadCode,
  distribute: fromCatalogue("distribute"),
  divide: fromCatalogue("divide"),
  "factor-sums": fromCatalogue("factorSums"),
  "feeding-stores": fromCatalogue("sumsApart"),
  "fold-ranges": foldRanges,
  "forward-memory": forwardMemory,
  fuse: fromCatalogue("fuse"),
  hoist: hoistInvariants,
  "hoist-rows": fromCatalogue("hoistRows"),
  "idle-loops": fromCatalogue("removeIdleLoops"),
  "if-convert": ifConvert,
  interleave: fromCatalogue("interleave"),
  jam: fromCatalogue("jam"),
  "merge-bounds": fromCatalogue("mergeBounds"),
  "pad-sums": fromCatalogue("padSums"),
  permutations: fromCatalogue("permutations"),
  phases: fromCatalogue("phases"),
  "ping-pong": fromCatalogue("ping-pong", false),
  "preset-tables": presetTables,
  promote,
  "reshape-nests": (graph) => reshapeNests(graph, styleOf),
  reroll: fromCatalogue("reroll"),
  rings: fromCatalogue("countRings"),
  "rotate-loops": rotateLoops,
  "scalar-replace": replaceScalars,
  searches: fromCatalogue("searches"),
  "shape-loops": shapeLoops,
  shares: fromCatalogue("shares"),
  "shifted-lines": fromCatalogue("shiftedLines"),
  simplify,
  "sink-loads": fromCatalogue("sinkLoads"),
  specialise: (graph) => Object.assign(graph, specialised(graph, firstCellIsThree(graph))),
  "split-blocks": (graph) => splitLongBlocks(graph, 4),
  "split-counters": fromCatalogue("splitCounters"),
  "split-objects": (graph) => splitObjects(graph, new Set()),
  "split-words": splitWideCells,
  stages: fromCatalogue("stages"),
  tabulate: (graph) => tabulate(graph, 64),
  "thin-tables": fromCatalogue("thinTables"),
  transpose: fromCatalogue("transpose"),
  unroll: (graph) => unrollLoops(graph, { styleOf, beforeInterchange: false }),
  unswitch: fromCatalogue("unswitch"),
  widen: fromCatalogue("widen"),
};
