// Guesses from a kernel's graph how a tile will run it, as compiling a large one takes many seconds.
import { Evolution } from "../cdfg/extents/evolution.js";
import type { Block, Graph } from "../cdfg/graph.js";
import { bitsOf } from "../cdfg/types.js";
import { usesFloats } from "../driver/reference.js";
import { sumOf } from "../support/lists.js";
import { lengthOf } from "./patterns.js";

/** How much faster than the host a tile computes: with 16-bit data, with wider data, and where the host emulates floats. */
const SPEEDS = { narrow: 8, wide: 3, real: 60 };
/** So many operations fill a configuration. Further ones need reloading, which takes the tile's advantage away. */
const OPERATIONS_HELD = 400;
/** Code with more branches and clamps than this is too irregular for one configuration. */
const BRANCHES_HELD = 32;
/** What loading such code takes, for each of its operations and branches. */
const RELOADING_CYCLES = { operation: 5, branch: 20 };

export function speedOf(graph: Graph): number {
  const nodes = graph.blocks.flatMap((block) => block.nodes);
  const isWide = nodes.some(({ op, type }) => op === "load" && type !== "real" && bitsOf(type) > 16);
  const speed = usesFloats(graph) ? SPEEDS.real : isWide ? SPEEDS.wide : SPEEDS.narrow;
  return speed / Math.max(1, nodes.length / OPERATIONS_HELD);
}

function loadingCycles(blocks: Block[]): number {
  const extremes = sumOf(blocks, ({ nodes }) => nodes.filter(({ op }) => op === "min" || op === "max").length);
  const branches = extremes + blocks.filter(({ exit }) => exit.kind === "branch").length;
  const operations = sumOf(blocks, ({ nodes }) => nodes.length);
  return branches > BRANCHES_HELD ? RELOADING_CYCLES.operation * operations + RELOADING_CYCLES.branch * branches : 0;
}

/** In one of `calls` calls. A loop that no configuration holds is loaded again in each iteration. */
export function reloadingCycles(graph: Graph, calls: number): number {
  const once = loadingCycles(graph.blocks);
  if (once === 0) return 0;
  const evolution = new Evolution(graph);
  const { flow } = evolution;
  const repeated = flow.loops.map(({ header, blocks }) =>
    flow
      .loopsAround(header)
      .reduce((cycles, loop) => cycles * (lengthOf(evolution, loop) ?? 1), loadingCycles([...blocks])),
  );
  return Math.max((once * (calls - 1)) / calls, ...repeated);
}
