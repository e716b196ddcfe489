// Chooses among mappings, by branch and bound. Each candidate is a step that could lead to a mapping, with a hopeful
// estimate of that mapping's cost. The most hopeful is taken next, and may add further candidates. The search ends when
// no candidate could beat the best finished mapping.

import type { Allocation } from "../../allocation/types.js";
import type { Encoding } from "../../backend/configurations.js";
import { assemble } from "../../backend/configurations.js";
import { CompileError } from "../../cdfg/diagnostics.js";
import { sumOf } from "../../support/lists.js";
import { copyTransfer, costOf, runCycles, savingOfTileCopies, totalOf, typicalReload } from "./cost.js";
import { makesADifference, signatureOf } from "./differences.js";
import { asIfPipelined, likelyOverfull, reloadingCycles } from "./forecasts.js";
import { allowReloading, distributeFurther, nextRung, RESTRICTED_SLOWDOWN } from "./ladder.js";
import type { MapOptions, Restrictions } from "./map.js";
import { MappingAttempt, UNRESTRICTED } from "./map.js";
import { type MeasuredLoop, type OverfullLoop, overfullLoops } from "./overfull.js";
import type { Plan, Style } from "./plans.js";
import { PLAIN, STYLES, uniformPlan } from "./plans.js";
import type { Kernel } from "./prepare.js";
import { prepare } from "./prepare.js";
import { RegionChoices, regionCycles } from "./regions.js";
import type { Mapping, Prepared } from "./types.js";

export interface ChosenMapping extends Mapping {
  /** The allocator's steps for all the candidates together. */
  searchSteps: number;
}

type Mapped = Pick<Mapping, "allocation" | "encoding">;

interface Candidate {
  hope: number;
  explore: () => void;
  /** For a step that lets loops reload, which always ends in a mapping: how many blocks have given way by then. */
  givenWay: number;
}

/** A variant of the best plan, and the cycles that it should save. */
interface Refinement {
  plan: Plan;
  saving: number;
}

/** Copying keeps the tile busy, while DMA can overlap the work of other tiles. So it must save this share of a call. */
const WORTH_COPYING = 0.25;
/** A candidate must promise to save this share of the cycles to be worth its compile time. */
const WORTHWHILE = 0.04;
/** Once there is a mapping, the search gets this many attempts, and this many of the allocator's steps, in all. */
const MAX_ATTEMPTS = 10;
const MAX_STEPS = 600_000;
/** After that, it still finishes a few attempts that only wait for their loops to reload, as those cannot fail. */
const MAX_LATE_ATTEMPTS = 4;
/** The different lines of a configuration, before it is known. */
const TYPICAL_LINES = 16;

class MappingSearch {
  private readonly kernel: Kernel;
  private readonly options: MapOptions;
  private readonly styles: Style[];
  private readonly candidates: Candidate[] = [];
  private readonly regions: RegionChoices = new RegionChoices();
  /** The graphs that have been prepared. Different plans often give the same. */
  private readonly seen: Set<string> = new Set();
  private best: Mapping | undefined;
  private error: CompileError | undefined;
  private hasTriedPlain: boolean = false;
  private attempts: number = 0;
  private lateAttempts: number = 0;
  /** The allocator's steps: those that count against the current allowance, and all. */
  private steps: number = 0;
  private allSteps: number = 0;

  constructor(kernel: Kernel, options: MapOptions, styles: Style[]) {
    this.kernel = kernel;
    this.options = options;
    this.styles = styles;
  }

  run(): ChosenMapping {
    this.propose(0, () => this.tryStyle(0));
    this.exploreAll();
    if (!this.best) throw this.error ?? new Error("no mapping was found");
    this.refine(this.withBestRegions(this.best));
    this.refine(withTileCopies(this.best));
    this.comparePlain(this.best);
    return { ...this.best, searchSteps: this.allSteps };
  }

  private withBestRegions(best: Mapping): Refinement {
    return this.regions.combine(best.prepared.plan, regionCycles(best, this.kernel, this.options.tile));
  }

  /** The search is cut short by estimates and allowances, but its result must never be worse than what -O0 gives. */
  private comparePlain({ cost, prepared }: Mapping): void {
    if (this.hasTriedPlain || prepared.plan.style === PLAIN) return;
    this.guarded(() => {
      const plain = prepare(this.kernel, uniformPlan(PLAIN), this.options.tile);
      const attempt = new MappingAttempt(plain, UNRESTRICTED, this.options);
      if (attempt.leastCycles(true) + plain.transfer < totalOf(cost)) this.tryAttempt(attempt);
    });
  }

  /** A change to the best plan gets an allowance of its own, half that of the search. */
  private refine({ plan, saving }: Refinement): void {
    [this.candidates.length, this.attempts, this.steps] = [0, MAX_ATTEMPTS / 2, MAX_STEPS / 2];
    if (this.best) this.propose(totalOf(this.best.cost) - saving, () => this.tryPlan(plan));
    this.exploreAll();
  }

  private propose(hope: number, explore: () => void, givenWay: number = 0): void {
    this.candidates.push({ hope, explore, givenWay });
  }

  private isPromising(hope: number): boolean {
    return !this.best || hope < (1 - WORTHWHILE) * totalOf(this.best.cost);
  }

  private exploreAll(): void {
    for (;;) {
      // A search that has found nothing for long follows one line to its end, so that it has a bound for the rest.
      const mustSettle = Number(!this.best && this.attempts >= MAX_ATTEMPTS);
      const next = this.candidates.sort((a, b) => mustSettle * (b.givenWay - a.givenWay) || a.hope - b.hope).shift();
      if (!next || !this.isPromising(next.hope)) return;
      if (this.mayExplore(next)) this.guarded(next.explore);
    }
  }

  private mayExplore({ hope, givenWay }: Candidate): boolean {
    if (!this.best) return true;
    // A mapping that is many times worse than another could be is worth a longer search.
    const allowance = totalOf(this.best.cost) < 3 * hope ? 1 : 3;
    if (this.attempts < allowance * MAX_ATTEMPTS && this.steps < allowance * MAX_STEPS) return true;
    return givenWay > 0 && this.lateAttempts++ < MAX_LATE_ATTEMPTS;
  }

  /** A wide plan may run out of memory, or need wide mode, where a plainer one does not. The last error is the plainest. */
  private guarded<Result>(action: () => Result): Result | undefined {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      this.error = error;
      return undefined;
    }
  }

  /** The next style can at best keep this one's loops as fast, while losing all that is spent around them. */
  private tryStyle(index: number): void {
    const style = this.styles[index];
    const attempt = this.guarded(() => this.tryPlan(uniformPlan(style)));
    const next = this.styles.findIndex(
      (other, position) => position > index && (!attempt || makesADifference(attempt.prepared, other)),
    );
    const arrays = [...(attempt?.prepared.layout.keys() ?? [])];
    const hope = (attempt?.leastCycles(false) ?? 0) + (attempt?.prepared.transfer ?? 0) - copyTransfer(arrays);
    if (next >= 0) this.propose(hope, () => this.tryStyle(next));
  }

  /** Code that is likely to fit is mapped at once, which gives the bound that prunes the rest. */
  private tryPlan(plan: Plan): MappingAttempt {
    const { tile, progress } = this.options;
    progress?.("optimising");
    const prepared = prepare(this.kernel, plan, tile);
    const attempt = new MappingAttempt(prepared, UNRESTRICTED, this.options);
    const signature = signatureOf(prepared);
    if (this.seen.has(signature)) return attempt;
    this.seen.add(signature);
    const hope = attempt.leastCycles(true) + prepared.transfer;
    const overfull = likelyOverfull(attempt, tile);
    if (overfull.length > 0) {
      this.proposeDistribution(
        plan,
        overfull.map((each) => asIfPipelined(attempt, each, tile)),
        hope,
      );
      const reloads = overfull.filter(({ fill }) => fill > 1);
      this.propose(RESTRICTED_SLOWDOWN * hope + reloadingCycles(attempt, reloads, tile), () =>
        this.tryAttempt(attempt),
      );
    } else if (this.isPromising(hope)) this.guarded(() => this.tryAttempt(attempt));
    return attempt;
  }

  private tryAttempt(attempt: MappingAttempt): void {
    const { tile } = this.options;
    const { prepared, program } = attempt;
    const { allocation, encoding } = attempt.map();
    this.hasTriedPlain ||= prepared.plan.style === PLAIN;
    this.attempts++;
    // Each attempt at a large kernel takes many steps, yet it needs no fewer attempts than a small one.
    this.steps += Math.min(allocation.searchSteps, MAX_STEPS / 2);
    this.allSteps += allocation.searchSteps;
    const overfull = overfullLoops(program.flow, encoding, tile);
    const hope = runCycles(encoding) + prepared.transfer;
    // Every configuration but the first is loaded at least once.
    const reloads = sumOf([...encoding.parts, ...encoding.oversized].slice(1), ({ lines }) =>
      typicalReload(Math.min(lines.length, TYPICAL_LINES)),
    );
    const givenWay = attempt.restrictions.reloading.size + attempt.restrictions.serial.size;
    if (encoding.oversized.length === 0) this.finish(prepared, allocation, encoding);
    else {
      const finish = (): void => this.tryRestricted(prepared, allowReloading(attempt, encoding, tile));
      this.propose(hope + reloads + reloadingCycles(attempt, overfull, tile), finish, 1 + givenWay);
    }
    if (givenWay > 0) return;
    if (overfull.length > 0) this.proposeRungs(attempt, { allocation, encoding }, overfull, hope + reloads);
    else if (encoding.parts.length === 2) this.proposeOneConfiguration(attempt, { allocation, encoding }, hope);
    if (attempt.restrictions !== UNRESTRICTED) return;
    this.proposeDistribution(prepared.plan, overfull, hope + reloads);
    const tooLong = attempt.unpipelinedIn(allocation).map((loop) => ({ loop, fill: 1 }));
    const pipelinedHope = hope - runCycles(encoding) + RESTRICTED_SLOWDOWN * attempt.leastCycles(true);
    if (overfull.length === 0) this.proposeDistribution(prepared.plan, tooLong, pipelinedHope + reloads);
  }

  private tryRestricted(prepared: Prepared, restrictions: Restrictions): void {
    const attempt = new MappingAttempt(prepared, restrictions, this.options);
    if (this.isPromising(attempt.leastCycles(true) + prepared.transfer)) this.tryAttempt(attempt);
  }

  /** Each loop takes its own next step. One that has none left will have to reload. */
  private proposeRungs(
    attempt: MappingAttempt,
    { allocation, encoding }: Mapped,
    overfull: MeasuredLoop[],
    hope: number,
  ): void {
    let [{ restrictions }, further] = [attempt, 0];
    for (const each of overfull) {
      const rung = nextRung(attempt, allocation, each.usage, each.loop);
      restrictions = rung?.restrict(restrictions) ?? restrictions;
      further += rung ? rung.slowdown * runCycles(encoding, each.loop) : reloadingCycles(attempt, [each], attempt.tile);
    }
    if (restrictions !== attempt.restrictions)
      this.propose(hope + further, () => this.tryRestricted(attempt.prepared, restrictions));
  }

  /** A kernel of two configurations may nearly fit one. */
  private proposeOneConfiguration(attempt: MappingAttempt, { allocation, encoding }: Mapped, hope: number): void {
    const rung = nextRung(attempt, allocation, encoding.measure());
    if (rung)
      this.propose(hope + rung.slowdown * runCycles(encoding), () =>
        this.tryRestricted(attempt.prepared, rung.restrict(attempt.restrictions)),
      );
  }

  private proposeDistribution(plan: Plan, loops: OverfullLoop[], hope: number): void {
    // A loop over strips holds the parts of an earlier distribution, and is meant to span their configurations.
    const overfull = loops.filter(({ loop }) => !loop.children.some(({ header }) => header.at === loop.header.at));
    if (overfull.length === 0 || !plan.style.pipeline) return;
    // A loop that just fills the decoders becomes two, which is one more configuration.
    const further = sumOf(overfull, ({ fill }) => Math.max(1, 2 * fill - 1));
    this.propose(hope + further * typicalReload(TYPICAL_LINES), () => this.tryPlan(distributeFurther(plan, overfull)));
  }

  private finish(prepared: Prepared, allocation: Allocation, encoding: Encoding): void {
    const { tile } = this.options;
    const parts = { prepared, allocation, encoding, assembly: assemble(encoding) };
    const mapping = { ...parts, cost: costOf(parts, this.kernel.ends, tile) };
    this.regions.record(prepared.plan, regionCycles(mapping, this.kernel, tile));
    if (!this.best || totalOf(mapping.cost) < totalOf(this.best.cost)) this.best = mapping;
  }
}

function withTileCopies({ prepared, cost }: Mapping): Refinement {
  const saving = savingOfTileCopies(prepared.layout.keys());
  return {
    plan: { ...prepared.plan, copiesOnTile: true },
    saving: saving >= WORTH_COPYING * totalOf(cost) ? saving : 0,
  };
}

export function mapKernel(kernel: Kernel, options: MapOptions, optimize: boolean): ChosenMapping {
  return new MappingSearch(kernel, options, optimize ? STYLES : [PLAIN]).run();
}
