// Checks that one variable can stand for all the blocks that a call of `malloc` hands out.
import { type Block, edgesOf } from "../../cdfg/graph.js";
import { learn } from "../lessons.js";
import type { Allocation, Lowering, Variable } from "../lower/context.js";
import { reportError } from "../problems.js";

/** Whether the allocation can run again without passing one of `ends`. */
function repeats({ block }: Allocation, ends: Set<Block>): boolean {
  const reached = new Set(edgesOf(block).map(({ to }) => to));
  for (const next of reached) if (!ends.has(next)) for (const { to } of edgesOf(next)) reached.add(to);
  return reached.has(block);
}

export function checkAllocations(context: Lowering, blocks: Block[]): void {
  const reached = new Set(blocks);
  for (const allocation of context.allocations.filter(({ block }) => reached.has(block))) {
    const { name, variable } = allocation;
    // A pointer that is not a constant may be the one from the pass before, with this pass's block still in use.
    const releases = context.releases.filter(({ tag }) => tag.value === variable.tag.value);
    // A block is cleared only before the call, so a second pass would find it as the first left it.
    const isCleared = variable.object.initial !== undefined;
    if (!repeats(allocation, new Set(isCleared ? [] : releases.map(({ block }) => block)))) continue;
    const help = "allocate before the loop, or use malloc and free the block in each pass";
    reportError(context.problems, `'${name}' is in a loop, but the tile has no heap`, variable.object.at, help);
  }
}

/** Notes that a later call may use `variables`. Those that come from `malloc` must then be kept. */
export function keepBlocks({ allocations, lessons }: Lowering, variables: Variable[]): void {
  for (const { site, variable } of allocations)
    if (variables.includes(variable)) learn(lessons, lessons.keptBlocks, site);
}
