// The order of the passes, from the frontend's graph to one whose objects hold single words.
import { mergeBounds } from "./loops/merge-bounds.js";
import { splitCounters } from "./loops/split-counters.js";

import { MEMORY_COUNT } from "../../tile/parameters.js";
import { Flow } from "../analysis/flow.js";
import type { Diagnostic } from "../diagnostics.js";
import { usesIn } from "../edit.js";
import type { Graph, MemoryObject, Node } from "../graph.js";
import { markOrigins } from "../objects.js";
import { expandDivisions } from "./arithmetic/divide.js";
import { toFixedPoint } from "./arithmetic/fixed-point.js";
import { countLoops } from "./loops/counters.js";
import { separateStages } from "./loops/distribute/batches.js";
import { distributeLoops } from "./loops/distribute/distribute.js";
import { separateFeedingStores } from "./loops/distribute/feeding-stores.js";
import { fuseLoops } from "./loops/fuse.js";
import { hoistInvariants } from "./loops/hoist.js";
import { removeIdleLoops } from "./loops/idle-loops.js";
import { jamPasses } from "./loops/jam.js";
import { jamSums } from "./loops/jam-sums.js";
import { unrollPhases } from "./loops/phases.js";
import { reshapeNests } from "./loops/reshape-nests.js";
import { countRings } from "./loops/rings.js";
import { rotateLoops } from "./loops/rotate-loops.js";
import { replaceScalars } from "./loops/scalar-replace.js";
import { unrollSearches } from "./loops/searches.js";
import { sinkLoads } from "./loops/sink-loads.js";
import { unrollLoops } from "./loops/unroll.js";
import { unswitchGuards } from "./loops/unswitch.js";
import { widenLoops } from "./loops/widen.js";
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
import type { PassOptions } from "./options.js";
import type { Pass } from "./runner.js";
import { PassRunner } from "./runner.js";
import { foldRanges } from "./scalar/fold-ranges.js";
import { ifConvert } from "./scalar/if-convert.js";
import { promote } from "./scalar/promote.js";
import { unwindCircularLines } from "./windows/circular-lines.js";
import { padSums } from "./windows/pad-sums.js";
import { slideShiftedLines } from "./windows/shifted-lines.js";

export interface PassResults {
  notes: Diagnostic[];
  /** The work of the largest loop that was unrolled by choice. Any budget from there up gives the same graph. */
  largestUnrolled: number;
  /** The names of the passes that changed the graph. */
  ran: ReadonlySet<string>;
}

/** These only ever improve a graph, and each may give the others more to do. */
const CLEAN_UP = {
  promote,
  presetTables,
  forwardMemory,
  mergeBounds,
  ifConvert,
  rotateLoops,
  countLoops,
  foldRanges,
  thinTables,
  removeIdleLoops,
};

function usesReals({ objects, blocks }: Graph): boolean {
  const isReal = ({ type }: Node): boolean => type === "real";
  return (
    objects.some(({ cellTypes }) => cellTypes.includes("real")) ||
    blocks.some((block) => block.nodes.some(isReal) || usesIn(block).some(isReal))
  );
}

export function optimise(graph: Graph, options: PassOptions): PassResults {
  const passes = new PassRunner(graph, options);
  const { styleOf, memoryWords, allMemories, distribution } = options;
  const results: PassResults = { notes: [], largestUnrolled: 0, ran: passes.ran };
  const onUnroll = (work: number): void => {
    results.largestUnrolled = Math.max(results.largestUnrolled, work);
  };
  /** The arrays that ping-pong has made, which are only split into banks by `jam`. */
  const versions: Set<MemoryObject> = new Set();
  const split: Pass = () => splitObjects(graph, versions);
  const shiftedLines: Pass = () => slideShiftedLines(graph, styleOf, memoryWords);
  // What one unrolling makes constant decides about the next.
  const unrollWith = (others: Record<string, Pass>, beforeInterchange: boolean): void => {
    do passes.settle(others);
    while (passes.run("unroll", () => unrollLoops(graph, { styleOf, beforeInterchange, onUnroll })));
  };
  const thenCleanUp = (name: string, pass: Pass): void => {
    while (passes.run(name, pass)) passes.settle({ ...CLEAN_UP, split });
  };

  // Bring the loops to one form, and unroll what is short.
  markOrigins(graph);
  passes.run("promote", promote);
  unrollWith(
    {
      shiftedLines,
      ...CLEAN_UP,
      tabulate: () => tabulate(graph, 0),
      searches: () => unrollSearches(graph, styleOf),
      circularLines: () => unwindCircularLines(graph, styleOf, memoryWords),
      phases: () => unrollPhases(graph, styleOf),
      splitCounters: () => splitCounters(graph, styleOf),
      hoistArithmetic: () => hoistInvariants(graph, false),
      unswitch: () => unswitchGuards(graph, styleOf),
    },
    true,
  );

  // Leave only integers, and arrays of one type.
  passes.run("fixed point", () => usesReals(graph) && results.notes.push(...toFixedPoint(graph)));
  if (new Flow(graph).loops.some((loop) => styleOf(loop).spendMemory))
    passes.run("tabulate", () => tabulate(graph, memoryWords));
  passes.settle({ shiftedLines, split, ...CLEAN_UP });

  // Give sums a fixed length, and passes over arrays a shape that keeps the memories busy.
  thenCleanUp("circularLines", () => unwindCircularLines(graph, styleOf, memoryWords));
  thenCleanUp("feedingStores", () => separateFeedingStores(graph, styleOf, memoryWords));
  thenCleanUp("stages", () => separateStages(graph, styleOf, memoryWords));
  thenCleanUp("padSums", () => padSums(graph, styleOf, memoryWords));
  thenCleanUp("permutations", () => gatherPermutations(graph, styleOf));
  thenCleanUp("divide", expandDivisions);
  passes.settle({ countRings, countLoops });
  passes.run("sinkLoads", () => sinkLoads(graph, styleOf));
  thenCleanUp("interleave", () => interleaveLongArrays(graph, styleOf, memoryWords));
  passes.run("ping-pong", () => pingPong(graph, versions, styleOf));
  passes.run("transpose", () => transposeVersions(graph, versions));
  if (allMemories) passes.run("jam", () => jamPasses(graph, versions));
  passes.settle({ reshapeNests: () => reshapeNests(graph, styleOf), countLoops });
  unrollWith({ ...CLEAN_UP, countRings, replaceScalars, split, fuse: () => fuseLoops(graph, styleOf) }, false);
  passes.settle({ conditionalStores: () => ifConvert(graph, memoryWords), ...CLEAN_UP });

  // Make each loop as large as the tile, no more and no less.
  if (passes.run("distribute", () => distributeLoops(graph, distribution, memoryWords)))
    passes.settle({ ...CLEAN_UP, split });
  passes.run("hoist", hoistInvariants);
  thenCleanUp("jamSums", () => jamSums(graph, styleOf, memoryWords));
  if (passes.run("widen", () => widenLoops(graph, styleOf, MEMORY_COUNT - (allMemories ? 0 : 1))))
    passes.settle({ ...CLEAN_UP, split });

  // Leave only what the tile has. Counting a loop's trips may have brought in a division.
  while (passes.run("divide", expandDivisions));
  passes.run("hoistArithmetic", () => hoistInvariants(graph, false));
  while (passes.run("split", split));
  passes.run("split wide cells", splitWideCells);
  return results;
}
