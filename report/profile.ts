// Where one call spent its time: how often each block ran, and the cycles that the tile took for it.
import type { BlockAllocation } from "../allocation/types.js";
import type { PlacedStep } from "../backend/subroutines.js";
import type { SourcePlace } from "../cdfg/diagnostics.js";
import type { Block } from "../cdfg/graph.js";
import type { Cluster } from "../clustering/types.js";
import { callKernel, oneCall, type TileOptions, type TileRun } from "../driver/calls.js";
import type { Compilation } from "../driver/compilation.js";
import type { Contents } from "../driver/data/interface.js";
import { MontiumError, required } from "../support/errors.js";
import { groupBy, sumOf } from "../support/lists.js";

export interface BlockProfile {
  block: Block;
  allocation: BlockAllocation;
  clusters: Cluster[];
  runs: number;
  /** For a loop's header: the runs that came from outside the loop. */
  entries: number;
  cycles: number;
}

export interface Profile extends Pick<TileRun, "cycles" | "repeated" | "lineCounts" | "outputs"> {
  inputs: Contents;
  /** By configuration: how often each step of its program ran. */
  stepCounts: number[][];
  /** In the order of the program. */
  blocks: Map<Block, BlockProfile>;
}

/** Its loop statement, or else its first operation. */
export function placeOfBlock({ block, clusters, allocation }: BlockProfile): SourcePlace | undefined {
  const accesses = allocation.cover.tasks.flatMap(({ access }) => access ?? []);
  return block.at ?? [...clusters.flatMap(({ nodes }) => nodes), ...accesses].find(({ at }) => at)?.at;
}

/** The blocks before any run. */
export function blocksOf({ allocation: { program, blocks } }: Compilation): Profile["blocks"] {
  return new Map(
    program.flow.order.map((block) => {
      const allocation = required(blocks.get(block), "allocation");
      const clusters = allocation.cover.tasks.flatMap((task) => task.clusters);
      return [block, { block, allocation, clusters, runs: 0, entries: 0, cycles: 0 }];
    }),
  );
}

/** The runs come from the graph and not from the binary, so that the lower bound owes nothing to the backend. */
function countRuns(
  compilation: Compilation,
  inputs: Contents,
  { blocks, cycles }: Pick<Profile, "blocks" | "cycles">,
): void {
  const { flow } = compilation.allocation.program;
  let budget = (cycles.run + 1) * blocks.size;
  let previous: Block | undefined;
  compilation.interpretWords(inputs.cells, inputs.lanes, (block) => {
    const profile = required(blocks.get(block), "profile");
    profile.runs++;
    if (!previous || !flow.loopOf.get(block)?.blocks.has(previous)) profile.entries++;
    previous = block;
    if (--budget < 0) {
      const message = `on these inputs, the path through '${compilation.binary.name}' depends on undefined values`;
      throw new MontiumError(message, "find them with 'montium run --check memory'");
    }
  });
}

/** A jump that the sequencer adds counts towards the block before it. */
function profilesOf(steps: PlacedStep[], blocks: Profile["blocks"]): (BlockProfile | undefined)[] {
  let current: BlockProfile | undefined;
  return steps.map(({ block }) => {
    current = block ? blocks.get(block) : current;
    return current;
  });
}

/** Whole numbers that add up to `total`, in about the proportions of `weights`. */
function sharedOut(total: number, weights: number[]): number[] {
  let [left, weightLeft] = [total, sumOf(weights, (weight) => weight)];
  return weights.map((weight) => {
    const share = weightLeft > 0 ? Math.round((left * weight) / weightLeft) : left;
    [left, weightLeft] = [left - share, weightLeft - weight];
    return share;
  });
}

/**
 * Also adds the counts to the blocks' cycles. A subroutine's line runs several steps. Unless it ran once for each call,
 * its count is shared out by how often their blocks ran.
 */
function countSteps(steps: PlacedStep[], lineCounts: ArrayLike<number>, blocks: Profile["blocks"]): number[] {
  const [profiles, counts] = [profilesOf(steps, blocks), steps.map(() => 0)];
  for (const [address, sharers] of groupBy(steps.keys(), (position) => steps[position].address)) {
    const calls = sharers.map((position) => lineCounts[steps[position].caller ?? address]);
    const isOnceACall = sumOf(calls, (count) => count) === lineCounts[address];
    const shares = isOnceACall
      ? calls
      : sharedOut(
          lineCounts[address],
          sharers.map((position) => profiles[position]?.runs ?? 0),
        );
    for (const [index, position] of sharers.entries()) counts[position] = shares[index];
  }
  for (const [position, profile] of profiles.entries()) if (profile) profile.cycles += counts[position];
  return counts;
}

export function profileOf(compilation: Compilation, inputs: Contents, options: TileOptions = {}): Profile {
  const { cycles, repeated, lineCounts, outputs } = callKernel(compilation.binary, oneCall(inputs), options);
  const run = { cycles, repeated, lineCounts, inputs, outputs, blocks: blocksOf(compilation) };
  countRuns(compilation, inputs, run);
  const stepCounts = compilation.assembly.steps.map((steps, index) => countSteps(steps, lineCounts[index], run.blocks));
  return { ...run, stepCounts };
}
