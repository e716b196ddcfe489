// Runs the passes and the data layout for one plan, and finds out how often each block of the result runs.

import type { Loop } from "../../cdfg/analysis/flow.js";
import { copyGraph } from "../../cdfg/edit.js";
import type { Graph } from "../../cdfg/graph.js";
import { layOut } from "../../cdfg/layout/layout.js";
import { addLoadWindows } from "../../cdfg/layout/windows.js";
import { accessesByObject, externalName } from "../../cdfg/objects.js";
import { shapeLoops } from "../../cdfg/passes/loops/shape-loops.js";
import type { PassOptions } from "../../cdfg/passes/options.js";
import { PLAIN_LOOPS } from "../../cdfg/passes/options.js";
import { optimise } from "../../cdfg/passes/pipeline.js";
import { splitLongBlocks } from "../../cdfg/passes/scalar/split-blocks.js";
import type { TypicalCall } from "../../cdfg/typical-call.js";
import { upTo } from "../../support/lists.js";
import type { Ends } from "../../tile/extents.js";
import type { TileParameters } from "../../tile/parameters.js";
import { arrayTransfers } from "./cost.js";
import type { Plan, Shape } from "./plans.js";
import { frequenciesOf } from "./profile.js";
import type { Regions } from "./regions.js";
import type { Prepared, PreparedRegion } from "./types.js";

export interface Kernel {
  source: Graph;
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

/** Regions that use the same array pay equal shares of its transfer. */
function regionsIn(
  { ends }: Kernel,
  regions: Regions,
  { flow, layout }: Pick<Prepared, "flow" | "layout">,
): PreparedRegion[] {
  const regionOf = regions.ofBlocks(flow);
  const prepared = upTo(regions.count, (): PreparedRegion => ({ blocks: [], arrays: [], transfer: 0 }));
  for (const block of flow.order) prepared[regionOf.get(block) ?? 0].blocks.push(block);
  const accesses = accessesByObject(flow.order);
  for (const [array, cycles] of arrayTransfers(flow, layout.keys(), ends)) {
    const users = new Set(accesses.get(array)?.map(({ block }) => prepared[regionOf.get(block) ?? 0]) ?? [prepared[0]]);
    for (const user of users) {
      user.arrays.push(array);
      user.transfer += cycles / users.size;
    }
  }
  return prepared;
}

export function prepare(kernel: Kernel, regions: Regions, plan: Plan, tile: TileParameters): Prepared {
  const { source, typical, likely, observe } = kernel;
  const graph = withLikelyArguments(source, likely);
  const options: PassOptions = {
    styleOf: (loop) => (isFallback(loop) ? PLAIN_LOOPS : plan[regions.ofLoop(loop)].style),
    distribution: new Map(plan.flatMap(({ distribution }) => [...distribution])),
    memoryWords: 2 ** tile.MEM_ADDR_WIDTH,
    observe,
  };
  const results = optimise(graph, options);
  const layout = layOut(graph, tile, { ...options, copiesOnTile: plan.some(({ copiesOnTile }) => copiesOnTile) });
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
    regions: regionsIn(kernel, regions, { flow, layout }),
  };
}

/** Runs the passes in one style throughout. What they leave of the loops decides which regions there are. */
export function prepareFirst(kernel: Kernel, regions: Regions, shape: Shape, tile: TileParameters): Prepared {
  const planFor = (): Plan => upTo(regions.count, () => ({ ...shape }));
  const prepared = prepare(kernel, regions, planFor(), tile);
  regions.joinVanished(prepared.flow);
  return { ...prepared, plan: planFor(), regions: regionsIn(kernel, regions, prepared) };
}
