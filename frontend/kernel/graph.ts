// Lowers the kernel and turns the result into a graph without pointers: one round of the frontend.
import { reachableBlocks } from "../../cdfg/block-order.js";
import type { Block, Graph, MemoryObject } from "../../cdfg/graph.js";
import type { CFunction, Lowering, Variable } from "../lower/context.js";
import { resolveAccesses } from "./accesses.js";
import { checkAllocations } from "./allocations.js";
import { refuseStalePointers } from "./earlier-calls.js";
import { followFloatWords } from "./float-words.js";
import { checkGuesses, learnCallees } from "./guesses.js";
import { type KernelInterface, lowerKernel, settleSizes, type Usage } from "./parameters.js";
import { type DescribedPointer, describePointers } from "./pointer-targets.js";
import type { PointsTo } from "./points-to.js";
import type { SizeOptions } from "./size-options.js";
import { findStatePointers } from "./state-pointers.js";
import { joinTraps, reportPrinting } from "./traps.js";
import { settleViews } from "./views.js";

export interface Built {
  graph: Graph;
  pointers: DescribedPointer[];
}

/** Two statics, or a parameter and a global, can have one name. In inputs and outputs the later one gets a number. */
function separateNames(objects: MemoryObject[]): void {
  const counts = new Map<string, number>();
  const visibleFirst = objects.toSorted(
    (a, b) => Number(a.external?.role === "static") - Number(b.external?.role === "static"),
  );
  for (const { external } of visibleFirst) {
    if (external?.path.length !== 1) continue;
    const count = (counts.get(external.path[0]) ?? 0) + 1;
    counts.set(external.path[0], count);
    if (count > 1) external.path = [`${external.path[0]}#${count}`];
  }
}

function objectsOf(context: Lowering, kernel: KernelInterface, usages: Map<Variable, Usage>): MemoryObject[] {
  const sized = kernel.pointees.filter(({ object }) => object.external?.type.kind === "array");
  const used = context.tagged.filter((target): target is Variable => target?.kind === "variable" && usages.has(target));
  const objects = [...new Set([...kernel.fixed, ...sized, ...used])].map(({ object }) => object);
  separateNames(objects);
  return objects;
}

export function buildGraph(context: Lowering, entry: CFunction, options: SizeOptions): Built {
  const start = context.block;
  return finishGraph(context, entry, start, lowerKernel(context, entry), options);
}

/** `start` is the block at which the lowered kernel begins. */
export function finishGraph(
  context: Lowering,
  entry: CFunction,
  start: Block,
  kernel: KernelInterface,
  options: SizeOptions,
): Built & { pointsTo: PointsTo } {
  const blocks = reachableBlocks(start);
  reportPrinting(context, blocks);
  const state = findStatePointers(context, kernel, blocks, options);
  // In a part of a running program, the host gives each pointer its value anew for each call.
  const pointsTo = context.host ? state.pointsTo : refuseStalePointers(context, blocks, state.pointsTo);
  learnCallees(context, blocks, pointsTo);
  settleViews(context, blocks, pointsTo);
  checkAllocations(context, blocks);
  const { usages, floatWords } = resolveAccesses(context, blocks, pointsTo);
  settleSizes(context, kernel, usages, options);
  const { format, lanes, at } = context;
  const objects = objectsOf(context, kernel, usages);
  const graph: Graph = { name: entry.name, blocks: reachableBlocks(start), objects, format, lanes, at };
  const pointers = describePointers(context, graph.blocks, pointsTo, state.pointers);
  followFloatWords(graph, floatWords, context.problems);
  joinTraps(context, graph);
  checkGuesses(context, graph);
  return { graph, pointers, pointsTo };
}
