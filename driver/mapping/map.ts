// One attempt at mapping a prepared graph. Lowering and clustering come first and are cheap: they give a bound on the
// cycles, by which the mapper decides whether allocation and encoding are worth their time.

import type { BlockPolicy } from "../../allocation/allocate.js";
import { allocate } from "../../allocation/allocate.js";
import type { PipelineSearch } from "../../allocation/loops/pipeline-loop.js";
import type { Allocation } from "../../allocation/types.js";
import type { Encoding } from "../../backend/configurations.js";
import { encode, loopFits } from "../../backend/configurations.js";
import type { Usage } from "../../backend/usage.js";
import type { Loop } from "../../cdfg/analysis/flow.js";
import { averageTrips } from "../../cdfg/analysis/frequencies.js";
import { copyBlocks } from "../../cdfg/edit.js";
import type { Block, Graph } from "../../cdfg/graph.js";
import { planAddresses } from "../../cdfg/layout/walks.js";
import { shapeLoops } from "../../cdfg/passes/loops/shape-loops.js";
import { lowerToWords } from "../../cdfg/words/lower.js";
import type { WordProgram } from "../../cdfg/words/program.js";
import type { LevelTwo } from "../../cdfg/words/sums.js";
import type { CoverSelection } from "../../clustering/cover.js";
import { clustererFor } from "../../clustering/cover.js";
import type { MatchLimits } from "../../clustering/matches.js";
import type { TemplateLibrary } from "../../clustering/templates.js";
import type { Cover } from "../../clustering/types.js";
import type { LevelProposal } from "../../scheduling/levels.js";
import { scheduleLevels } from "../../scheduling/levels.js";
import { scheduleModulo } from "../../scheduling/modulo.js";
import { levelsNeeded } from "../../scheduling/time-frames.js";
import type { Schedule } from "../../scheduling/types.js";
import { entryOf, groupBy, sumOf } from "../../support/lists.js";
import { counted } from "../../support/wording.js";
import type { TileParameters } from "../../tile/parameters.js";
import { PP_COUNT } from "../../tile/parameters.js";
import type { Concession, ConcessionKind } from "./concessions.js";
import { typicalReload } from "./cost.js";
import { type BoundedCover, byBound, isLoop, limitsFor, outlineOf } from "./covers.js";
import { type MeasuredLoop, overfullLoops } from "./overfull.js";
import type { Region } from "./regions.js";
import type { Prepared } from "./types.js";

export interface MapOptions {
  tile: TileParameters;
  library: TemplateLibrary;
  /** What pipelining has failed at, by the outline of the loop. One that stays the same is not searched again. */
  failures: Map<string, PipelineSearch["failures"]>;
  matches: MatchLimits;
  select: CoverSelection;
  /** Template growth, if the mapper may try it too. */
  grow?: CoverSelection;
  propose: LevelProposal;
  longestChain: LevelTwo["longestChain"];
  /** A call that takes longer than this is of no use to the caller, so no effort goes into shortening it. */
  usefulCycles?: number;
  /** Hears what is being worked on, many times a second. */
  progress?: (activity: string) => void;
}

/** What an attempt has come to, whether it fits or not. */
export interface Outcome {
  attempt: MappingAttempt;
  allocation: Allocation;
  encoding: Encoding;
  overfull: MeasuredLoop[];
  /** What the kernel would need of one configuration, if it takes no more than two. */
  usage: Usage | undefined;
}

/** How many times dearer entries are to a frugal block. */
const FRUGAL_PRESSURE = 3;
/** A word takes this long from its address through an ALU to its store, beyond the levels of its clusters. */
const PIPELINE_DELAY = 2;

/** A loop that takes this many times its bound without a pipeline is worth cutting into loops that have one. */
const SLOW_WITHOUT_PIPELINE = 1.5;

function usageOf({ parts, oversized, measure }: Encoding): Usage | undefined {
  if (parts.length === 1 && oversized.length === 0) return parts[0].usage;
  return parts.length + oversized.length <= 2 ? measure() : undefined;
}

export class MappingAttempt {
  readonly prepared: Prepared;
  readonly concessions: Concession[];
  readonly program: WordProgram;
  readonly tile: TileParameters;
  private readonly options: MapOptions;
  /** The block of the prepared graph for each block of the copy that was lowered. */
  private readonly originals: Map<Block, Block>;
  // Both by the blocks of the prepared graph.
  private readonly places: Map<Block, Omit<Concession, "kind">>;
  private readonly conceded: Map<Block | undefined, Concession[]>;
  /** The blocks of the word graph. */
  private readonly regions: Map<Region, Block[]>;
  private readonly cluster: (block: Block, limits: MatchLimits) => Cover;
  private readonly covers: Map<Block, BoundedCover[]> = new Map();

  /** Works on a copy, so that the prepared graph can be mapped again with other concessions. */
  constructor(prepared: Prepared, concessions: Concession[], options: MapOptions) {
    const { graph, layout } = prepared;
    const { tile, longestChain } = options;
    this.prepared = prepared;
    this.places = new Map(
      prepared.regions.flatMap(({ blocks }, region) => blocks.map((block, position) => [block, { region, position }])),
    );
    this.concessions = concessions;
    this.conceded = groupBy(concessions, ({ region, position }) => prepared.regions[region].blocks[position]);
    this.options = options;
    this.tile = tile;
    const copies = copyBlocks(graph.blocks).blocks;
    this.originals = new Map([...copies].map(([original, copy]) => [copy, original]));
    const copy: Graph = { ...graph, blocks: [...copies.values()] };
    const conceding = (...kinds: ConcessionKind[]): Set<Block> =>
      new Set(copy.blocks.filter((block) => kinds.some((kind) => this.hasConceded(kind, this.originals.get(block)))));
    const withheld = { counters: conceding("reloading"), walks: conceding("reloading", "unwalked") };
    const frequencies = new Map(
      [...copies].map(([original, block]) => [block, prepared.frequencies.get(original) ?? 0]),
    );
    const plan = planAddresses(copy, shapeLoops(copy), layout, tile, withheld);
    this.program = lowerToWords(copy, plan, frequencies, { wideMode: tile.WIDE_MODE === 1, longestChain });
    this.regions = groupBy(this.program.flow.order, (block) => this.regionOf(block));
    this.cluster = clustererFor(this.program, options.library, options.select);
  }

  regionOf(block: Block): Region {
    return this.places.get(this.originalOf(block))?.region ?? 0;
  }

  blocksOf(region: Region): Block[] {
    return this.regions.get(region) ?? [];
  }

  is(kind: ConcessionKind, block: Block): boolean {
    return this.hasConceded(kind, this.originalOf(block));
  }

  concessionsFor(kind: ConcessionKind, blocks: Block[]): Concession[] {
    const places = new Set(blocks.flatMap((block) => this.places.get(this.originalOf(block)) ?? []));
    return [...places].map((place) => ({ kind, ...place }));
  }

  taskCount(block: Block): number {
    return this.coversOf(block)[0].cover.tasks.length;
  }

  /** The fewest different lines that a block can take, which are also its cycles each time it runs. */
  leastLines(block: Block): number {
    const [{ cover, bound }] = this.coversOf(block);
    if (bound && this.isPipelined(block)) return bound.interval;
    return cover.tasks.length === 0 ? 0 : levelsNeeded(cover);
  }

  /** The lines that a block's clusters would fill if nothing had to wait, as in a pipeline. */
  packedLines(block: Block): number {
    return sumOf(this.coversOf(block)[0].cover.tasks, ({ clusters }) => clusters.length) / PP_COUNT;
  }

  cyclesWithoutPipeline(block: Block): number {
    return (this.program.frequencies.get(block) ?? 0) * (levelsNeeded(this.coversOf(block)[0].cover) + PIPELINE_DELAY);
  }

  /** The loops that were too long to be pipelined, and so take several times the cycles of their bound. */
  unpipelinedIn({ blocks }: Allocation): Loop[] {
    const isSlow = ({ header }: Loop): boolean =>
      this.isPipelined(header) &&
      !blocks.get(header)?.pipelining &&
      levelsNeeded(this.coversOf(header)[0].cover) > SLOW_WITHOUT_PIPELINE * this.leastLines(header);
    return this.program.flow.loops.filter(isSlow);
  }

  /** The fewest cycles that a call can spend in these blocks. */
  leastCycles(blocks: Block[]): number {
    const { flow, frequencies } = this.program;
    return sumOf(blocks, (block) => {
      const loop = flow.loopOf.get(block);
      const fill = loop && this.isPipelined(block) ? PIPELINE_DELAY / averageTrips(flow, frequencies, loop) : 0;
      return (frequencies.get(block) ?? 0) * (this.leastLines(block) + fill);
    });
  }

  /** Of those, the cycles in pipelines that are full. */
  steadyCycles(blocks: Block[]): number {
    const { frequencies } = this.program;
    return sumOf(blocks, (block) =>
      this.isPipelined(block) ? (frequencies.get(block) ?? 0) * this.leastLines(block) : 0,
    );
  }

  map(): Outcome {
    const { program, tile } = this;
    const total = this.leastCycles(program.flow.order);
    const policy: BlockPolicy = {
      levels: (block) => this.levelsOf(block),
      bound: (block) => this.coversOf(block)[0].bound,
      isSerial: (block) => this.is("serial", block),
      pressure: (block) => (this.is("frugal", block) ? FRUGAL_PRESSURE : 1),
      reloadCycles: typicalReload,
      search: (block) => (this.isPipelined(block) ? this.searchFor(block, total) : undefined),
    };
    const allocation = allocate(program, policy, tile);
    const encoding = encode(allocation, tile);
    const overfull = overfullLoops(program.flow, encoding, tile);
    return { attempt: this, allocation, encoding, overfull, usage: usageOf(encoding) };
  }

  private hasConceded(kind: ConcessionKind, original: Block | undefined): boolean {
    return (original && this.conceded.get(original)?.some((each) => each.kind === kind)) ?? false;
  }

  /** The block of the prepared graph that a block of the word graph comes from. */
  private originalOf(block: Block): Block {
    return this.originals.get(this.program.sources.get(block) ?? block) ?? block;
  }

  private isPipelined(block: Block): boolean {
    return (
      isLoop(this.program, block) &&
      !this.originalOf(block).isFallback &&
      this.prepared.plan[this.regionOf(block)].style.pipeline &&
      !this.is("unpipelined", block) &&
      !this.is("reloading", block)
    );
  }

  private coversOf(block: Block): BoundedCover[] {
    return entryOf(this.covers, block, () => {
      const limits = limitsFor(this.program, block, this.options.matches, this.is("smallTemplates", block));
      const covers = limits.map((each) => this.cluster(block, each));
      return byBound(this.program, covers);
    });
  }

  private levelsOf(block: Block): Schedule {
    this.options.progress?.("allocating");
    return scheduleLevels(this.program, this.coversOf(block)[0].cover, this.options.propose);
  }

  private searchFor(block: Block, totalCycles: number): PipelineSearch {
    const { program } = this;
    const { tile, propose, progress } = this.options;
    const covers = this.coversOf(block);
    const [frequency, loop] = [program.frequencies.get(block) ?? 1, program.flow.loopOf.get(block)];
    // The runs of a seamless loop overlap, so it is filled only once.
    const entries =
      loop && !program.seamless.has(block) ? frequency / averageTrips(program.flow, program.frequencies, loop) : 1;
    return {
      covers: covers.map(({ cover, bound }) => ({ cover, shortest: bound?.interval ?? 1 })),
      // Each line of a pipeline takes a decoder entry of its own, as it writes other registers than the rest.
      longest: Math.min(Math.ceil(1.25 * levelsNeeded(covers[0].cover)) + PIPELINE_DELAY, tile.DEC_REG_HEIGHT),
      weight: frequency / totalCycles,
      failures: entryOf(this.options.failures, outlineOf(program, covers[0].cover), () => new Map()),
      fillWeight: entries / totalCycles,
      schedule: (cover, interval, jitter) => {
        progress?.(`pipelining the loop at line ${block.at?.line ?? "?"} in ${counted(interval, "cycle")}`);
        return scheduleModulo(program, cover, interval, jitter, propose(cover));
      },
      fits: (allocation) => loopFits(program, allocation, tile),
    };
  }
}
