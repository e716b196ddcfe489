// Allocation of a whole kernel. Pipelined loops choose their registers first. The other blocks follow from the hottest
// to the coldest, so that registers and configuration entries go where the cycles are.
import type { Block, Node } from "../cdfg/graph.js";
import { objectOf } from "../cdfg/objects.js";
import type { WordProgram } from "../cdfg/words/program.js";
import type { IntervalBound, Schedule } from "../scheduling/types.js";
import { required } from "../support/errors.js";
import type { Location } from "../tile/binary.js";
import type { TileParameters } from "../tile/parameters.js";
import { usableDepth } from "../tile/sources.js";
import { BlockAllocator } from "./blocks/block-allocator.js";
import { Homes } from "./blocks/homes.js";
import { findVariables, type Variable } from "./blocks/variables.js";
import type { AllocationContext } from "./context.js";
import { type LoopPolicy, pipelineNests } from "./loops/pipeline-nests.js";
import { readAhead } from "./loops/read-ahead.js";
import { Scratch } from "./scratch.js";
import type { Allocation, BlockAllocation } from "./types.js";
import { UndoLog } from "./undo-log.js";

/** What the earlier stages and the driver say about each block. */
export interface BlockPolicy extends LoopPolicy {
  levels: (block: Block) => Schedule;
  /** For a loop of one block. */
  bound: (block: Block) => IntervalBound | undefined;
  /** Its accesses must not overlap, so that it can be cut into configurations anywhere. */
  isSerial: (block: Block) => boolean;
}

/** Tells each block where the variables that pass through it are, whether it uses them or not. */
function bindVariables(variables: Variable[], blocks: Map<Block, BlockAllocation>): void {
  for (const { entries, exits, home } of variables) {
    const at = required(home, "home");
    for (const [block, value] of entries)
      if (!blocks.get(block)?.entry.some((known) => known.at === at)) blocks.get(block)?.entry.push({ value, at });
    for (const [block, value] of exits) blocks.get(block)?.exit.push({ value, at });
  }
}

export function allocate(program: WordProgram, policy: BlockPolicy, tile: TileParameters): Allocation {
  const arrays: Allocation["arrays"] = new Map();
  for (const [node, address] of program.addresses)
    if (address.kind !== "result") arrays.set(objectOf(node), { memory: address.memory, base: address.base });
  const log = new UndoLog();
  const context: AllocationContext = {
    program,
    tile,
    log,
    scratch: new Scratch(program, arrays, log, tile),
    depth: usableDepth(tile),
  };

  const { loops, budgets } = pipelineNests(context, policy);
  const variables = findVariables(program, loops);
  const homes = new Homes(context, variables, loops);
  const blocks = new Map(loops);
  const results: Map<Node, Location> = new Map();
  const frequencyOf = (block: Block): number => program.frequencies.get(block) ?? 0;
  // Among equals the later block goes first, so that a word's home is where its reader wants it.
  const order = program.flow.order.toReversed().sort((a, b) => frequencyOf(b) - frequencyOf(a));
  for (const block of order.filter((candidate) => !loops.has(candidate))) {
    const budget = required(budgets.get(block), "budget");
    budget.pressure = policy.pressure(block);
    const allocator = new BlockAllocator(context, budget, homes, policy.levels(block), policy.isSerial(block));
    const allocation = allocator.allocate();
    homes.noteUse(allocation);
    blocks.set(block, allocation);
    for (const [store, at] of allocator.results) results.set(store, at);
  }
  bindVariables(variables, blocks);
  for (const [block, allocation] of blocks) allocation.bound = policy.bound(block);
  const drains = new Map([...loops.values()].flatMap((loop) => [...(readAhead(loop) ?? [])]));
  return { program, blocks, arrays, preloads: homes.preloads, results, drains, searchSteps: log.steps };
}
