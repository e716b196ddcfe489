// The passes that a case in cases/ may name. Options are small, so that small graphs show what a pass does.
import { countLoops } from "../../cdfg/passes/loops/counters.js";
import { hoistInvariants } from "../../cdfg/passes/loops/hoist.js";
import { reshapeNests } from "../../cdfg/passes/loops/reshape-nests.js";
import { rotateLoops } from "../../cdfg/passes/loops/rotate-loops.js";
import { replaceScalars } from "../../cdfg/passes/loops/scalar-replace.js";
import { shapeLoops } from "../../cdfg/passes/loops/shape-loops.js";
import { unrollLoops } from "../../cdfg/passes/loops/unroll.js";
import { forwardMemory } from "../../cdfg/passes/memory/forward-memory.js";
import { pingPong } from "../../cdfg/passes/memory/ping-pong.js";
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

const styleOf = () => ({ unrollBudget: 10, restructure: true, spendMemory: true, pingPong: true, leftOvers: true });

/** The first cell of the first object starts as 3. */
const firstCellIsThree = (graph) => [{ object: graph.objects[0], cell: 0, value: 3n }];

export const PASSES = {
  "clean-flow": cleanFlow,
  counters: countLoops,
  "cut-object": (graph) => cutObject(graph, graph.objects[0], 4),
  "dead-code": removeDeadCode,
  "fold-ranges": foldRanges,
  "forward-memory": forwardMemory,
  hoist: hoistInvariants,
  "if-convert": ifConvert,
  "ping-pong": (graph) => pingPong(graph, new Set(), styleOf),
  "preset-tables": presetTables,
  promote,
  "reshape-nests": (graph) => reshapeNests(graph, styleOf),
  "rotate-loops": rotateLoops,
  "scalar-replace": replaceScalars,
  "shape-loops": shapeLoops,
  simplify,
  specialise: (graph) => Object.assign(graph, specialised(graph, firstCellIsThree(graph))),
  "split-blocks": (graph) => splitLongBlocks(graph, 4),
  "split-objects": (graph) => splitObjects(graph, new Set()),
  "split-words": splitWideCells,
  tabulate: (graph) => tabulate(graph, 64),
  unroll: (graph) => unrollLoops(graph, { styleOf, beforeInterchange: false }),
};
