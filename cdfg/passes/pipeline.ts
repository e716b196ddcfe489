// The order of the passes, from the frontend's graph to one whose objects hold single words.

import { sumOf } from "../../support/lists.js";
import { grouped } from "../../support/wording.js";
import { MEMORY_COUNT } from "../../tile/parameters.js";
import { type Diagnostic, reject } from "../diagnostics.js";
import { usesIn } from "../edit.js";
import type { Graph, MemoryObject, Node } from "../graph.js";
import { markOrigins } from "../objects.js";
import { expandDivisions } from "./arithmetic/divide.js";
import { toFixedPoint } from "./arithmetic/fixed-point.js";
import { countLoops } from "./loops/counters.js";
import { hoistInvariants } from "./loops/hoist.js";
import { jamPasses } from "./loops/jam.js";
import { reshapeNests } from "./loops/reshape-nests.js";
import { countRings } from "./loops/rings.js";
import { rotateLoops } from "./loops/rotate-loops.js";
import { replaceScalars } from "./loops/scalar-replace.js";
import { stripMineReductions } from "./loops/strip-mine.js";
import { unrollLoops } from "./loops/unroll.js";
import { widenLoops } from "./loops/widen.js";
import { forwardMemory } from "./memory/forward-memory.js";
import { pingPong } from "./memory/ping-pong.js";
import { presetTables } from "./memory/preset-tables.js";
import { splitObjects } from "./memory/split-objects.js";
import { splitWideCells } from "./memory/split-words.js";
import { tabulate } from "./memory/tabulate.js";
import { thinTables } from "./memory/thin-tables.js";
import { cleanFlow } from "./scalar/clean-flow.js";
import { foldRanges } from "./scalar/fold-ranges.js";
import { ifConvert } from "./scalar/if-convert.js";
import { promote } from "./scalar/promote.js";
import { simplify } from "./scalar/simplify.js";

export interface PassOptions {
  /** The most work, in ALUs, that a loop may be unrolled into. */
  unrollBudget: number;
  /** Unroll stages, reshape nests and fill idle ALUs with further iterations. */
  restructure: boolean;
  /** Spend memory on tables and second copies of arrays. */
  spendMemory: boolean;
  /** Plan for all ten memories, keeping none for scalars and spills. */
  allMemories: boolean;
  memoryWords: number;
  /** Called after each pass that changed something, to verify or dump the graph. */
  observe?: (pass: string, graph: Graph) => void;
}

type Pass = (graph: Graph) => boolean;

/** Each pass only improves the graph, so stopping early is safe. */
const MAX_ROUNDS = 200;
/** Mapping a graph this large takes a minute or two. */
const MAX_OPERATIONS = 60_000;
const MAX_BLOCKS = 10_000;

function checkSize({ blocks, at }: Graph): void {
  const check = (count: number, most: number, what: string): void => {
    if (count <= most) return;
    const help = "turn repeated code into loops, or divide it between several kernels";
    reject(`the kernel has ${grouped(count)} ${what}, but at most ${grouped(most)} can be mapped`, at, help);
  };
  check(blocks.length, MAX_BLOCKS, "basic blocks");
  check(
    sumOf(blocks, ({ nodes }) => nodes.length),
    MAX_OPERATIONS,
    "operations",
  );
}

function usesReals({ objects, blocks }: Graph): boolean {
  const isReal = ({ type }: Node): boolean => type === "real";
  return (
    objects.some(({ cellTypes }) => cellTypes.includes("real")) ||
    blocks.some((block) => block.nodes.some(isReal) || usesIn(block).some(isReal))
  );
}

class Pipeline {
  private readonly graph: Graph;
  private readonly options: PassOptions;
  /** The passes that have found nothing to do since the graph last changed. */
  private readonly quiet: Set<unknown> = new Set();

  constructor(graph: Graph, options: PassOptions) {
    this.graph = graph;
    this.options = options;
  }

  run(name: string, pass: (graph: Graph) => unknown): boolean {
    const { graph, options } = this;
    if (this.quiet.has(pass)) return false;
    const blocks = graph.blocks.length;
    const changed = pass(graph) !== false;
    if (changed) {
      this.quiet.clear();
      options.observe?.(name, graph);
      simplify(graph);
      options.observe?.("simplify", graph);
      checkSize(graph);
    } else {
      this.quiet.add(pass);
      // Merely looking at the loops may have added empty blocks.
      if (graph.blocks.length !== blocks) cleanFlow(graph);
    }
    return changed;
  }

  /** Repeats each pass until it is done, and all of them until none changes anything. */
  settle(passes: Record<string, Pass>): void {
    const list = Object.entries(passes);
    let [index, quiet, rounds] = [0, 0, 0];
    while (quiet < list.length && rounds < MAX_ROUNDS) {
      if (this.run(...list[index])) {
        quiet = 0;
        rounds++;
      } else {
        quiet++;
        index = (index + 1) % list.length;
      }
    }
  }
}

export function optimise(graph: Graph, options: PassOptions): Diagnostic[] {
  const pipeline = new Pipeline(graph, options);
  const { unrollBudget: budget, restructure, spendMemory, memoryWords } = options;
  const basic = { promote, presetTables, forwardMemory, ifConvert, rotateLoops, countLoops, foldRanges, thinTables };
  const versions: Set<MemoryObject> = new Set();
  const split: Pass = () => splitObjects(graph, versions);
  // What one unrolling makes constant decides about the next.
  const unrollWith = (passes: Record<string, Pass>, beforeInterchange: boolean): void => {
    do pipeline.settle(passes);
    while (pipeline.run("unroll", () => unrollLoops(graph, { budget, stages: restructure, beforeInterchange })));
  };
  const notes: Diagnostic[] = [];

  markOrigins(graph);
  pipeline.run("promote", promote);
  unrollWith({ ...basic, tabulate: () => tabulate(graph, 0) }, restructure);
  pipeline.run("fixed point", () => usesReals(graph) && notes.push(...toFixedPoint(graph)));
  if (spendMemory) pipeline.run("tabulate", () => tabulate(graph, memoryWords));
  pipeline.settle({ split, ...basic });
  if (pipeline.run("divide", expandDivisions)) pipeline.settle({ foldRanges, countRings, countLoops });
  if (restructure) {
    if (spendMemory) pipeline.run("ping-pong", () => pingPong(graph, versions));
    if (options.allMemories) pipeline.run("jam", () => jamPasses(graph, versions));
    pipeline.settle({ reshapeNests, countLoops });
  }
  unrollWith({ ...basic, countRings, replaceScalars, split }, false);
  pipeline.run("hoist", hoistInvariants);
  if (
    restructure &&
    pipeline.run("widen", () => widenLoops(graph, memoryWords, MEMORY_COUNT - (options.allMemories ? 0 : 1)))
  )
    pipeline.settle({ ...basic, split });
  if (restructure && spendMemory) pipeline.settle({ stripMineReductions });
  // Counting a loop's trips may have brought in a division.
  pipeline.run("divide", expandDivisions);
  while (pipeline.run("split", split));
  pipeline.run("split wide cells", splitWideCells);
  return notes;
}
