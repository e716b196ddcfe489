// Allocation of a whole kernel. Pipelined loops choose first, then the other blocks from the hottest to the coldest,
// so that registers and configuration entries go where the cycles are.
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
import { findVariables } from "./blocks/variables.js";
import { Entries } from "./entries.js";
import { Journal } from "./journal.js";
import { type PipelineSearch, pipelineLoop, readAhead } from "./loops/pipeline-loop.js";
import { Scratch } from "./memory/scratch.js";
import type { Allocation, BlockAllocation } from "./types.js";
import type { Workshop } from "./workshop.js";

/** The earlier stages' answers for a block. */
export interface Schedules {
  levels: (block: Block) => Schedule;
  /** For a loop of one block. */
  bound: (block: Block) => IntervalBound | undefined;
  /** For a loop that should be pipelined. */
  search: (block: Block) => PipelineSearch | undefined;
  isSerial: (block: Block) => boolean;
}

export function allocate(program: WordProgram, schedules: Schedules, tile: TileParameters): Allocation {
  const arrays: Allocation["arrays"] = new Map();
  for (const [node, address] of program.addresses)
    if (address.kind !== "result") arrays.set(objectOf(node), { memory: address.memory, base: address.base });
  const journal = new Journal();
  const workshop: Workshop = {
    program,
    journal,
    entries: new Entries(journal, tile),
    scratch: new Scratch(program, arrays, journal, tile),
    depth: usableDepth(tile),
    luckyAttempts: [],
  };
  const heat = (block: Block): number => program.frequencies.get(block) ?? 0;
  // Among equals the later block goes first, so that a word's home is where its reader wants it.
  const order = program.flow.order.toReversed().sort((a, b) => heat(b) - heat(a));

  const blocks: Map<Block, BlockAllocation> = new Map();
  for (const block of order) {
    const search = schedules.search(block);
    const loop = search && pipelineLoop(workshop, search);
    if (loop) blocks.set(block, loop);
    workshop.entries.clearIfFull();
  }
  const pipelined = new Map(blocks);
  const variables = findVariables(program, pipelined);
  const homes = new Homes(workshop, variables, pipelined);
  const results: Map<Node, Location> = new Map();
  for (const block of order.filter((candidate) => !pipelined.has(candidate))) {
    const allocator = new BlockAllocator(workshop, homes, schedules.levels(block), schedules.isSerial(block));
    const allocation = allocator.allocate();
    homes.noteUse(allocation);
    blocks.set(block, allocation);
    for (const [store, at] of allocator.results) results.set(store, at);
  }
  for (const { entries, exits, home } of variables) {
    const at = required(home, "home");
    for (const [block, value] of entries)
      if (!blocks.get(block)?.entry.some((known) => known.at === at)) blocks.get(block)?.entry.push({ value, at });
    for (const [block, value] of exits) blocks.get(block)?.exit.push({ value, at });
  }
  for (const [block, allocation] of blocks) allocation.bound = schedules.bound(block);
  const drains = new Map([...pipelined.values()].flatMap((loop) => [...(readAhead(loop) ?? [])]));
  return { program, blocks, arrays, preloads: homes.preloads, results, drains };
}
