// One attempt at mapping a laid-out graph: address plan, word lowering, clustering, scheduling, allocation, encoding.
import { allocate, type BlockPolicy } from "../../allocation/allocate.js";
import type { Layout } from "../../allocation/memory/layout.js";
import { planAddresses } from "../../allocation/memory/walks.js";
import type { Allocation } from "../../allocation/types.js";
import { type Encoding, encode, kernelFits } from "../../backend/configurations.js";
import { copyBlocks } from "../../cdfg/edit.js";
import type { Block, Graph } from "../../cdfg/graph.js";
import { shapeLoops } from "../../cdfg/passes/loops/shape-loops.js";
import { lowerToWords } from "../../cdfg/words/lower.js";
import type { WordProgram } from "../../cdfg/words/program.js";
import type { LevelTwo } from "../../cdfg/words/sums.js";
import { type CoverSelection, clustererFor } from "../../clustering/cover.js";
import type { MatchLimits } from "../../clustering/matches.js";
import type { TemplateLibrary } from "../../clustering/templates.js";
import type { Cover } from "../../clustering/types.js";
import { type LevelProposal, scheduleLevels } from "../../scheduling/levels.js";
import { intervalBound, scheduleModulo } from "../../scheduling/modulo.js";
import type { IntervalBound } from "../../scheduling/types.js";
import type { TileParameters } from "../../tile/parameters.js";

export interface MapOptions {
  tile: TileParameters;
  library: TemplateLibrary;
  matches: MatchLimits;
  select: CoverSelection;
  propose: LevelProposal;
  longestChain: LevelTwo["longestChain"];
  pipeline: boolean;
}

/** What earlier attempts have given up, by the blocks of the laid-out graph. */
export interface Concessions {
  /** Headers of loops that span several configurations. */
  spread: Set<Block>;
  /** Blocks whose accesses do not overlap, so that they can be cut anywhere. */
  serial: Set<Block>;
}

export interface Mapped {
  allocation: Allocation;
  encoding: Encoding;
  /** The block of the laid-out graph that a block of the word graph comes from. */
  sourceOf: (block: Block) => Block | undefined;
}

/** In a cold block with more nodes than this, frequent small templates win every round, so no larger ones are listed. */
const LONG_BLOCK = 120;

/** The covers to try. A loop takes the one that allows the shortest interval. */
function limitsFor(block: Block, isLoop: boolean, frequency: number, limits: MatchLimits): MatchLimits[] {
  if (!isLoop)
    return [frequency <= 1 && block.nodes.length > LONG_BLOCK ? { ...limits, size: 2, siblings: false } : limits];
  // Larger clusters shorten a recurrence, but those of operations that merely share an operand may lengthen it.
  return limits.siblings
    ? [limits, { ...limits, siblings: false }, { ...limits, siblings: false, exponent: 6 }]
    : [limits];
}

function schedulesFor(
  program: WordProgram,
  options: MapOptions,
  conceded: (set: keyof Concessions, block: Block) => boolean,
): BlockPolicy {
  const { tile, matches } = options;
  const cluster = clustererFor(program, options.library, options.select);
  const known: Map<Block, { cover: Cover; bound: IntervalBound | undefined }[]> = new Map();
  const coversOf = (block: Block): { cover: Cover; bound: IntervalBound | undefined }[] => {
    if (known.has(block)) return known.get(block) ?? [];
    const isLoop = program.flow.loopOf.get(block)?.blocks.size === 1;
    const variants = limitsFor(block, isLoop, program.frequencies.get(block) ?? 1, matches);
    const covers = variants
      .map((limits) => cluster(block, limits))
      .map((cover) => ({ cover, bound: isLoop ? intervalBound(program, cover) : undefined }));
    known.set(
      block,
      covers.sort((a, b) => (a.bound?.interval ?? 0) - (b.bound?.interval ?? 0)),
    );
    return covers;
  };
  const levels: BlockPolicy["levels"] = (block) => scheduleLevels(program, coversOf(block)[0].cover, options.propose);
  return {
    levels,
    pressure: () => 1,
    bound: (block) => coversOf(block)[0].bound,
    isSerial: (block) => conceded("serial", block),
    search: (block) => {
      if (!options.pipeline || program.flow.loopOf.get(block)?.blocks.size !== 1 || conceded("spread", block))
        return undefined;
      return {
        covers: coversOf(block).map(({ cover, bound }) => ({ cover, shortest: bound?.interval ?? 1 })),
        longest: Math.min(Math.max(0, ...levels(block).levels) + 3, tile.IM_SEQ_HEIGHT / 4),
        weight: (program.frequencies.get(block) ?? 1) / 1500,
        schedule: (cover, interval, jitter) => scheduleModulo(program, cover, interval, jitter, options.propose(cover)),
        fits: (allocation) => kernelFits(program, allocation, tile),
      };
    },
  };
}

/** Leaves `graph` as it is, so that it can be mapped again with more concessions. */
export function mapGraph(graph: Graph, layout: Layout, options: MapOptions, concessions: Concessions): Mapped {
  const { tile, longestChain } = options;
  const copies = copyBlocks(graph.blocks).blocks;
  const originals = new Map([...copies].map(([original, copy]) => [copy, original]));
  const copy: Graph = { ...graph, blocks: [...copies.values()] };
  const spread = new Set([...concessions.spread].flatMap((block) => copies.get(block) ?? []));
  const plan = planAddresses(copy, shapeLoops(copy), layout, tile, spread);
  const program = lowerToWords(copy, plan, { wideMode: tile.WIDE_MODE === 1, longestChain });
  const sourceOf = (block: Block): Block | undefined => originals.get(program.sources.get(block) ?? block);
  const allocation = allocate(
    program,
    schedulesFor(program, options, (set, block) => concessions[set].has(sourceOf(block) ?? block)),
    tile,
  );
  return { allocation, encoding: encode(allocation, tile), sourceOf };
}
