// The ways to map one region. The first is the widest. Each one that is tried shows which others are worth a look:
// a narrower style, a step down the ladder, or more loops for one that is too large.

import type { Loop } from "../../cdfg/analysis/flow.js";
import { entryOf, sumOf } from "../../support/lists.js";
import { type Concession, hasTakenRungs } from "./concessions.js";
import { TYPICAL_LINES, typicalReload } from "./cost.js";
import { narrowerStyle, signatureOf } from "./differences.js";
import {
  asIfPipelined,
  boundOf,
  type Figures,
  hopeForNarrower,
  likelyOverfull,
  measuredCycles,
  reloadingCycles,
} from "./figures.js";
import { distributeFurther, LADDERS, nextRung, RESTRICTED_SLOWDOWN, reloadingFor } from "./ladder.js";
import type { MappingAttempt, Outcome } from "./map.js";
import { fillOf, type MeasuredLoop, type OverfullLoop } from "./overfull.js";
import { type Shape, STYLES, type Style, shapeIn } from "./plans.js";
import type { Region } from "./regions.js";

export interface Candidate extends Figures {
  shape: Shape;
  concessions: Concession[];
  /**
   * How the figures are known: hoped for from another candidate, bounded by its own clusters, or measured. A doubtful
   * one has a bound that shows that it will hardly fit.
   */
  stage: "hoped" | "bounded" | "doubtful" | "measured";
  /** For one whose loops are distributed: how many times over they filled a configuration before that. */
  fillBefore?: number;
}

/** A loop that a distribution leaves at this share of its size is taken to hold a recurrence, which no cut divides. */
const HARDLY_SMALLER = 0.9;

function hopedFor(shape: Shape, cycles: number): Candidate {
  return { shape, concessions: [], stage: "hoped", cycles, size: 0 };
}

/** The passes have yet to run for it. */
export function isNewShape({ stage, concessions }: Candidate): boolean {
  return stage === "hoped" && concessions.length === 0;
}

export class RegionCandidates {
  /** Those that may still be chosen. */
  open: Candidate[];
  /** The next style, while it is only hoped for. */
  narrower: Candidate | undefined;
  private readonly region: Region;
  private readonly mayNarrow: boolean;
  /** The last style that has been looked at. */
  private narrowest: Candidate | undefined;
  private readonly distributed: Set<Shape> = new Set();
  private readonly conceding: Map<Shape, Map<string, Candidate>> = new Map();
  private readonly bySignature: Map<string, Candidate> = new Map();

  constructor(region: Region, first: Shape, mayNarrow: boolean) {
    this.region = region;
    this.mayNarrow = mayNarrow;
    this.narrower = hopedFor(first, 0);
    this.open = [this.narrower];
  }

  /** Replaces the hope for a new shape by a bound. Returns it, or an earlier candidate whose code has turned out the same. */
  survey(candidate: Candidate, attempt: MappingAttempt): Candidate {
    const hope = candidate.cycles;
    const same = entryOf(this.bySignature, signatureOf(attempt.prepared, this.region), () => candidate);
    if (same === candidate) this.bound(candidate, attempt);
    else this.close(candidate);
    if (candidate !== this.narrower) return same;
    // Code that is too large may also be slow for that reason, so it says nothing about narrower code.
    const further = hopeForNarrower(attempt, this.region);
    this.addNarrower(
      narrowerStyle(attempt.prepared, this.region),
      same.stage === "doubtful" ? Math.min(hope, further) : further,
    );
    this.narrowest = same;
    return same;
  }

  /** Drops a candidate that cannot be mapped at all. */
  refuse(candidate: Candidate): void {
    this.close(candidate);
    if (candidate === this.narrower)
      this.addNarrower(STYLES[STYLES.indexOf(candidate.shape.style) + 1], candidate.cycles);
  }

  /** `reloads` are those inside the region's loops. They are only known if the whole mapping could be finished. */
  measure(candidate: Candidate, outcome: Outcome, reloads: number | undefined): void {
    const { attempt } = outcome;
    const overfull = this.ownAmong(outcome.overfull, attempt);
    const own = { cycles: measuredCycles(outcome, this.region), size: boundOf(attempt, this.region).size };
    const isNew = candidate.stage !== "measured";
    const cycles = own.cycles + (reloads ?? reloadingCycles(attempt, overfull));
    Object.assign(candidate, own, { stage: "measured", cycles });
    if (this.narrower && candidate === this.narrowest && outcome.encoding.parts.length === 1 && reloads !== undefined)
      this.narrower.cycles = hopeForNarrower(attempt, this.region, outcome);
    if (overfull.length > 0) this.addRelief(candidate, own, outcome, overfull);
    else if (isNew && outcome.overfull.length === 0) this.addImprovements(candidate, own, outcome);
  }

  /** If the region has lines that no configuration holds: the candidate in which they may be cut, which replaces it. */
  letReload(candidate: Candidate, outcome: Outcome): Candidate {
    const concessions = reloadingFor(outcome, this.region);
    if (concessions.length === 0) return candidate;
    this.close(candidate);
    return this.addConceding(candidate, concessions, candidate);
  }

  private bound(candidate: Candidate, attempt: MappingAttempt): void {
    const { cycles, size } = boundOf(attempt, this.region);
    Object.assign(candidate, { stage: "bounded", cycles, size });
    const overfull = this.ownAmong(likelyOverfull(attempt), attempt);
    if (overfull.length === 0) return;
    const reloading = overfull.filter(({ fill }) => fill > 1);
    Object.assign(candidate, {
      stage: "doubtful",
      cycles: RESTRICTED_SLOWDOWN * cycles + reloadingCycles(attempt, reloading),
    });
    this.addDistributed(
      candidate,
      overfull.map((each) => asIfPipelined(attempt, each)),
      cycles,
    );
  }

  private addNarrower(style: Style | undefined, hope: number): void {
    this.narrower = style && this.mayNarrow ? hopedFor(shapeIn(style), hope) : undefined;
    if (this.narrower) this.open.push(this.narrower);
  }

  private close(candidate: Candidate): void {
    this.open = this.open.filter((other) => other !== candidate);
  }

  private ownAmong<Item extends { loop: Loop }>(items: Item[], attempt: MappingAttempt): Item[] {
    return items.filter(({ loop }) => [...loop.blocks].some((block) => attempt.regionOf(block) === this.region));
  }

  /** Each overfull loop takes its next rung. One that may reload takes none, but one inside it still does. */
  private addRelief(candidate: Candidate, own: Figures, outcome: Outcome, overfull: MeasuredLoop[]): void {
    const { attempt } = outcome;
    const left = overfull.filter(({ loop }) => !attempt.is("reloading", loop.header));
    const size = own.size / Math.max(1, ...left.map(({ fill }) => fill));
    for (const ladder of LADDERS) {
      const rungs = new Map(left.map((each) => [each, nextRung(ladder, outcome, each)]));
      const further = sumOf(overfull, (each) => rungs.get(each)?.cycles ?? reloadingCycles(attempt, [each]));
      const concessions = [...rungs.values()].flatMap((rung) => rung?.concessions ?? []);
      if (concessions.length > 0) this.addConceding(candidate, concessions, { cycles: own.cycles + further, size });
    }
    if (hasTakenRungs(candidate.concessions)) return;
    const reloading = overfull.filter((each) => !left.includes(each));
    this.addDistributed(candidate, left, own.cycles + reloadingCycles(attempt, reloading));
  }

  /** A kernel of two configurations may nearly fit one, and the parts of a loop without a pipeline may each have one. */
  private addImprovements(candidate: Candidate, own: Figures, outcome: Outcome): void {
    const { attempt, allocation, encoding, usage } = outcome;
    const blocks = attempt.blocksOf(this.region);
    const { transfer } = attempt.prepared.regions[this.region];
    if (usage && encoding.parts.length === 2) {
      const size = own.size / fillOf(usage, attempt.tile);
      for (const rung of LADDERS.flatMap((ladder) => nextRung(ladder, outcome, { usage, blocks }) ?? []))
        this.addConceding(candidate, rung.concessions, { cycles: own.cycles + rung.cycles, size });
    }
    if (hasTakenRungs(candidate.concessions)) return;
    const tooLong = attempt.unpipelinedIn(allocation).map((loop) => ({ loop, fill: 1 }));
    const hope = RESTRICTED_SLOWDOWN * attempt.leastCycles(blocks) + transfer;
    this.addDistributed(candidate, this.ownAmong(tooLong, attempt), hope);
  }

  private addConceding(candidate: Candidate, further: Concession[], { cycles, size }: Figures): Candidate {
    const concessions = [...candidate.concessions, ...further];
    const names = concessions.map(({ kind, region, position }) => `${kind} ${region} ${position}`);
    // Rungs of two ladders lead to the same candidate in either order.
    const known = entryOf(this.conceding, candidate.shape, (): Map<string, Candidate> => new Map());
    return entryOf(known, names.sort().join(), () => {
      const added: Candidate = { ...candidate, concessions, stage: "hoped", cycles, size };
      this.open.push(added);
      return added;
    });
  }

  private addDistributed({ shape, fillBefore = Infinity }: Candidate, loops: OverfullLoop[], hope: number): void {
    // A loop over strips holds the parts of an earlier distribution, and is meant to span their configurations.
    const overfull = loops.filter(({ loop }) => !loop.children.some(({ header }) => header.at === loop.header.at));
    const fill = Math.max(...overfull.map((each) => each.fill));
    const mayHelp = overfull.length > 0 && shape.style.pipeline && fill <= HARDLY_SMALLER * fillBefore;
    if (!mayHelp || this.distributed.has(shape)) return;
    this.distributed.add(shape);
    // A loop that just fills the decoders becomes two, which is one more configuration.
    const reloads = sumOf(overfull, (each) => Math.max(1, 2 * each.fill - 1)) * typicalReload(TYPICAL_LINES);
    const distribution = distributeFurther(shape.distribution, overfull);
    this.open.push({ ...hopedFor({ ...shape, distribution }, hope + reloads), fillBefore: fill });
  }
}
