// Maps a kernel region by region. Each round chooses the candidates that promise the shortest call, one for each region,
// and maps them together. That replaces their hopes by measurements, and brings up further candidates. All regions
// advance in every round, so the rounds do not grow in number with the code.

import { assemble } from "../../backend/configurations.js";
import { CompileError, unlessRejected } from "../../cdfg/diagnostics.js";
import { entryOf, sumOf } from "../../support/lists.js";
import { type Candidate, isNewShape, RegionCandidates } from "./candidates.js";
import { cheapestChoice, estimateOf } from "./choice.js";
import { costOf, totalOf } from "./cost.js";
import { boundOfCall, fillOfKernel, overheadsOf } from "./figures.js";
import { type MapOptions, MappingAttempt, type Outcome } from "./map.js";
import { Packing } from "./packing.js";
import { PLAIN, type Plan, type Style } from "./plans.js";
import { type Kernel, prepare } from "./prepare.js";
import type { Regions } from "./regions.js";
import type { Mapping, Prepared } from "./types.js";

/** A round must promise a call that is shorter by this factor, to be worth its compile time. */
const WORTHWHILE = 1.04;
/** After so many rounds, the next must promise to halve the call. What it must promise rises steeply from there. */
const PATIENCE = 12;
/** So many of the allocator's steps take as long as a round. */
const STEPS_PER_ROUND = 60_000;
/** Even a large kernel gets a few rounds, so none counts for more than this. */
const MOST_EFFORT = PATIENCE / 3;
/** The passes and the clustering take this share of a round. */
const SURVEY_EFFORT = 0.25;

/** Where a mapper starts. */
export interface Start {
  regions: Regions;
  plan: Plan;
  /** What the passes made of that plan, if they have run. */
  prepared?: Prepared;
  /** Styles narrower than the plan's are candidates too. */
  mayNarrow: boolean;
  /** The cycles of a mapping that there is already. */
  toBeat?: number;
}

/** Undefined while some lines fit no configuration. */
export function finished({
  attempt: { prepared, concessions, tile },
  allocation,
  encoding,
}: Outcome): Mapping | undefined {
  if (encoding.oversized.length > 0) return undefined;
  const parts = { prepared, concessions, allocation, encoding, assembly: assemble(encoding) };
  return { ...parts, cost: costOf(parts, tile) };
}

export class Mapper {
  best: Mapping | undefined;
  /** The last reason for which a round was refused, and that for each style that was. */
  error: CompileError | undefined;
  readonly refusals: Map<Style, CompileError> = new Map();
  searchSteps: number = 0;
  /** It has made the mapping that -O0 gives. */
  hasMappedPlain: boolean = false;
  private readonly kernel: Kernel;
  private readonly options: MapOptions;
  private readonly start: Start;
  private readonly regions: RegionCandidates[];
  private readonly packing: Packing = new Packing();
  private toBeat: number;
  private effort: number = 0;
  /** The cheapest choice that lets its loops reload. Following it always ends in a mapping. */
  private lastResort: Candidate[] | undefined;
  private readonly numbers: Map<object, number> = new Map();
  // All three by `keyOf`.
  private readonly prepared: Map<string, Prepared> = new Map();
  private readonly surveyed: Map<string, MappingAttempt> = new Map();
  private readonly tried: Set<string> = new Set();

  constructor(kernel: Kernel, options: MapOptions, start: Start) {
    const { plan, prepared, mayNarrow, toBeat = Infinity } = start;
    this.start = start;
    this.kernel = kernel;
    this.options = options;
    this.regions = plan.map((shape, region) => new RegionCandidates(region, shape, mayNarrow));
    this.toBeat = toBeat;
    if (prepared) this.prepared.set(this.keyOf(plan), prepared);
  }

  run(): this {
    for (let chosen = this.cheapest(); chosen; chosen = this.cheapest()) {
      // A mapper that has found nothing for long needs a cost that bounds the rest.
      if (this.toBeat === Infinity && this.effort >= PATIENCE && this.lastResort) this.settle();
      else if (chosen.some(isNewShape)) this.survey(chosen);
      else this.map(chosen);
    }
    const cycles = this.lastResort ? WORTHWHILE * estimateOf(this.lastResort, this.packing) : Infinity;
    if (cycles < this.target()) this.settle();
    return this;
  }

  private keyOf(items: object[]): string {
    return items.map((item) => entryOf(this.numbers, item, () => this.numbers.size)).join();
  }

  /** What a further mapping must beat. */
  private target(): number {
    return this.toBeat === Infinity ? Infinity : Math.min(this.toBeat, this.options.usefulCycles ?? Infinity);
  }

  private isPromising(cycles: number): boolean {
    return cycles * (WORTHWHILE + (this.effort / PATIENCE) ** 4) < this.target();
  }

  private isOpen(chosen: Candidate[]): boolean {
    return !this.tried.has(this.keyOf(chosen));
  }

  /** The cheapest choice among some of the candidates, if it is worth a round. */
  private cheapest(counts: (candidate: Candidate) => boolean = () => true): Candidate[] | undefined {
    const candidates = this.regions.map(({ open }) => open.filter(counts));
    const chosen = cheapestChoice(candidates, this.packing, (some) => this.isOpen(some));
    return chosen && this.isPromising(estimateOf(chosen, this.packing)) ? chosen : undefined;
  }

  /** Follows the last resort to its end. */
  private settle(): void {
    for (let chosen = this.lastResort; chosen; chosen = this.lastResort) {
      this.lastResort = undefined;
      if (this.isOpen(chosen)) this.map(chosen);
    }
  }

  /** If any region goes on to a narrower style, all do, since the passes run on the whole kernel anyway. */
  private survey(given: Candidate[]): void {
    const narrows = this.regions.some(({ narrower }, region) => narrower === given[region]);
    const chosen = this.regions.map(({ narrower }, region) => (narrows && narrower) || given[region]);
    this.effort += SURVEY_EFFORT;
    this.unlessRefused(chosen, isNewShape, () => {
      const attempt = this.attemptAt(chosen);
      const known = chosen.map((own, region) => (isNewShape(own) ? this.regions[region].survey(own, attempt) : own));
      this.surveyed.set(this.keyOf(known), attempt);
      entryOf(this.prepared, this.keyOf(known.map(({ shape }) => shape)), () => attempt.prepared);
    });
    // Code that is likely to fit is mapped at once, which gives the cost that the hopes for other code must beat.
    const likely = this.cheapest(({ stage }) => stage === "bounded" || stage === "measured");
    if (likely) this.map(likely);
  }

  private map(chosen: Candidate[]): void {
    this.tried.add(this.keyOf(chosen));
    this.unlessRefused(
      chosen,
      ({ stage }) => stage !== "measured",
      () => {
        const attempt = this.surveyed.get(this.keyOf(chosen)) ?? this.attemptAt(chosen);
        // Regions affect each other through their arrays, and concessions slow them, so the clusters may now promise less.
        const outcome = this.isPromising(boundOfCall(attempt)) ? attempt.map() : undefined;
        const steps = outcome?.allocation.searchSteps ?? 0;
        this.effort += outcome ? Math.min(Math.max(1, steps / STEPS_PER_ROUND), MOST_EFFORT) : SURVEY_EFFORT;
        this.searchSteps += steps;
        if (outcome) this.learnFrom(chosen, outcome);
      },
    );
  }

  /** A wide style may run out of memory, or need wide mode, where a narrower one does not. */
  private unlessRefused(chosen: Candidate[], isSuspect: (candidate: Candidate) => boolean, action: () => void): void {
    const error = unlessRejected(action);
    if (!(error instanceof CompileError)) return;
    this.error = error;
    for (const [region, candidate] of chosen.entries()) {
      if (!isSuspect(candidate)) continue;
      if (candidate.concessions.length === 0) this.refusals.set(candidate.shape.style, error);
      this.regions[region].refuse(candidate);
    }
  }

  private attemptAt(chosen: Candidate[]): MappingAttempt {
    const { kernel, options, start } = this;
    options.progress?.("optimising");
    const plan = chosen.map(({ shape }) => shape);
    const prepared = entryOf(this.prepared, this.keyOf(plan), () => prepare(kernel, start.regions, plan, options.tile));
    const concessions = chosen.flatMap((candidate) => candidate.concessions);
    return new MappingAttempt(prepared, concessions, options);
  }

  private learnFrom(chosen: Candidate[], outcome: Outcome): void {
    const mapping = finished(outcome);
    if (mapping && totalOf(mapping.cost) < this.toBeat) [this.best, this.toBeat] = [mapping, totalOf(mapping.cost)];
    const isPlain = chosen.every(({ shape, concessions }) => shape.style === PLAIN && concessions.length === 0);
    this.hasMappedPlain ||= isPlain && mapping?.encoding.parts.length === 1;
    const overheads = mapping && overheadsOf(outcome.attempt, mapping);
    for (const [region, own] of this.regions.entries())
      own.measure(chosen[region], outcome, overheads?.ofRegions[region]);
    const size = sumOf(chosen, (candidate) => candidate.size);
    if (overheads)
      this.packing.note({ size, fill: fillOfKernel(outcome), reloads: overheads.between, scalars: overheads.scalars });
    else this.offerAsLastResort(chosen.map((own, region) => this.regions[region].letReload(own, outcome)));
  }

  private offerAsLastResort(chosen: Candidate[]): void {
    const known = this.lastResort && this.isOpen(this.lastResort) ? this.lastResort : chosen;
    this.lastResort = estimateOf(known, this.packing) < estimateOf(chosen, this.packing) ? known : chosen;
  }
}
