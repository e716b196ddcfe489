// Runs the passes and the data layout for one plan, and finds out how often each block of the result runs.

import type { Loop } from "../../cdfg/analysis/flow.js";
import { copyGraph } from "../../cdfg/edit.js";
import type { Graph } from "../../cdfg/graph.js";
import { layOut } from "../../cdfg/layout/layout.js";
import { addLoadWindows } from "../../cdfg/layout/windows.js";
import { externalName } from "../../cdfg/objects.js";
import { shapeLoops } from "../../cdfg/passes/loops/shape-loops.js";
import type { PassOptions } from "../../cdfg/passes/options.js";
import { PLAIN_LOOPS } from "../../cdfg/passes/options.js";
import { optimise } from "../../cdfg/passes/pipeline.js";
import { splitLongBlocks } from "../../cdfg/passes/scalar/split-blocks.js";
import type { TypicalCall } from "../../cdfg/typical-call.js";
import type { Ends } from "../../tile/extents.js";
import type { TileParameters } from "../../tile/parameters.js";
import { arrayTransfer } from "./cost.js";
import type { Plan, Region } from "./plans.js";
import { frequenciesOf } from "./profile.js";
import type { Prepared } from "./types.js";

export interface Kernel {
  source: Graph;
  regionOf: (loop: Loop) => Region;
  /** Inputs from `--calibrate`, by the position of each object in the source. */
  typical: TypicalCall[];
  /** The first of those, or else a guess at the sizes. */
  likely: TypicalCall;
  /** How far that call moves each array, by name. One that is left out is moved whole. */
  ends: Map<string, Ends>;
  observe: PassOptions["observe"];
}

/** Clustering and scheduling take more than linear time, so a longer block is mapped in pieces. */
const LONGEST_BLOCK = 400;

function isFallback({ header, parent }: Loop): boolean {
  return header.isFallback === true || (parent !== undefined && isFallback(parent));
}

function withLikelyArguments(source: Graph, { cells }: TypicalCall): Graph {
  const graph = copyGraph(source);
  const given = new Map([...cells].map(([object, values]) => [externalName(object), values]));
  for (const object of graph.objects) if (object.external) object.likely = given.get(externalName(object));
  return graph;
}

export function prepare(
  { source, regionOf, typical, likely, ends, observe }: Kernel,
  plan: Plan,
  tile: TileParameters,
): Prepared {
  const graph = withLikelyArguments(source, likely);
  const options: PassOptions = {
    styleOf: (loop) => (isFallback(loop) ? PLAIN_LOOPS : (plan.exceptions.get(regionOf(loop)) ?? plan.style)),
    allMemories: plan.style.allMemories,
    distribution: plan.distribution,
    memoryWords: 2 ** tile.MEM_ADDR_WIDTH,
    observe,
  };
  const results = optimise(graph, options);
  const layout = layOut(graph, tile, { ...options, copiesOnTile: plan.copiesOnTile });
  splitLongBlocks(graph, LONGEST_BLOCK);
  const flow = shapeLoops(graph);
  observe?.("layout", graph);
  addLoadWindows(graph, flow);
  return {
    ...results,
    plan,
    graph,
    flow,
    layout,
    frequencies: frequenciesOf(graph, flow, typical),
    transfer: arrayTransfer(flow, layout.keys(), ends),
  };
}
