// Chooses among mappings, by branch and bound: tries a plan, and proposes what to try next by how that went.

import type { Allocation } from "../../allocation/types.js";
import type { Encoding } from "../../backend/configurations.js";
import { assemble } from "../../backend/configurations.js";
import type { ProgramLine } from "../../backend/lines.js";
import { CompileError } from "../../cdfg/diagnostics.js";
import { sumOf } from "../../support/lists.js";
import { copyTransfer, costOf, mostlyReloads, runCycles, totalOf, typicalReload } from "./cost.js";
import { makesADifference, signatureOf } from "./differences.js";
import { asIfPipelined, likelyOverfull, noteOverflows, type Overflowed, reloadingCycles } from "./forecasts.js";
import { Frontier } from "./frontier.js";
import {
  allowReloading,
  distributeFurther,
  givenWayIn,
  hasTakenRungs,
  nextRung,
  RESTRICTED_SLOWDOWN,
} from "./ladder.js";
import type { MapOptions, Restrictions } from "./map.js";
import { MappingAttempt, UNRESTRICTED } from "./map.js";
import { type MeasuredLoop, type OverfullLoop, overfullLoops } from "./overfull.js";
import type { Plan, Region, Style } from "./plans.js";
import { PLAIN, STYLES, uniformPlan } from "./plans.js";
import type { Kernel } from "./prepare.js";
import { prepare } from "./prepare.js";
import { type Refinement, withGrownTemplates, withTileCopies } from "./refinements.js";
import type { Mapping, Prepared } from "./types.js";

export interface ChosenMapping extends Mapping {
  /** The allocator's steps for all the candidates together. */
  searchSteps: number;
  /** Why a faster style than the chosen one could not be mapped, if that was so. */
  refusal?: CompileError;
}

/** What an attempt has come to, whether it fits or not. */
interface Outcome extends Pick<Mapping, "allocation" | "encoding"> {
  attempt: MappingAttempt;
}

/** A loop that is still overfull after this many ever finer distributions is taken to hold a recurrence, which no cut divides. */
const MAX_CUTTINGS = 4;
/** The different lines of a configuration, before it is known. */
const TYPICAL_LINES = 16;

class MappingSearch {
  private readonly kernel: Kernel;
  private readonly options: MapOptions;
  private readonly styles: Style[];
  private readonly frontier: Frontier = new Frontier();
  /** The graphs that have been prepared. Different plans often give the same. */
  private readonly seen: Set<string> = new Set();
  private readonly overflowed: Overflowed = new Map();
  private best: Mapping | undefined;
  private readonly refusals: Map<Style, CompileError> = new Map();
  private error: CompileError | undefined;
  /** The first attempt that -O0 makes, and whether it has been mapped into one configuration, which leaves it no other. */
  private plain: { attempt: MappingAttempt; isSettled: boolean } | undefined;
  private searchSteps: number = 0;

  constructor(kernel: Kernel, options: MapOptions, styles: Style[]) {
    this.kernel = kernel;
    this.options = options;
    this.styles = styles;
  }

  run(): ChosenMapping {
    this.frontier.propose(0, () => this.tryStyle(0));
    this.exploreAll();
    if (!this.best) throw this.error ?? new Error("no mapping was found");
    this.refine(withTileCopies(this.best));
    if (this.options.grow) this.refine(withGrownTemplates(this.best));
    const chosen = this.styles.indexOf(this.best.prepared.plan.style);
    const refusal = this.refusals.get(this.styles[chosen - 1]);
    return { ...this.best, searchSteps: this.searchSteps, refusal };
  }

  /** Estimates and allowances cut the search short, but its result must never be worse than what -O0 gives. */
  orPlain(chosen: ChosenMapping): ChosenMapping {
    const plain = this.guarded(() => {
      const isAllPipelines =
        pipelinedCycles(chosen) > chosen.cost.run / 2 + copyTransfer(chosen.prepared.layout.keys());
      if (this.frontier.isClosed || this.plain?.isSettled || isAllPipelines) return undefined;
      const attempt = this.plain?.attempt ?? this.attemptAt(uniformPlan(PLAIN));
      const mayWin = attempt.leastCycles(true) + attempt.prepared.transfer < totalOf(chosen.cost);
      return mayWin ? new MappingSearch(this.kernel, { ...this.options, grow: undefined }, [PLAIN]).run() : undefined;
    });
    const better = plain && totalOf(plain.cost) < totalOf(chosen.cost) ? plain : chosen;
    return { ...better, searchSteps: chosen.searchSteps + (plain?.searchSteps ?? 0) };
  }

  private refine({ plan, saving, hasSameGraph }: Refinement): void {
    const same = hasSameGraph ? this.best?.prepared : undefined;
    this.frontier.startOver();
    this.frontier.propose(this.frontier.bound - saving, () => this.tryPlan(plan, same));
    this.exploreAll();
  }

  private exploreAll(): void {
    for (let explore = this.frontier.next(); explore; explore = this.frontier.next()) this.guarded(explore);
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

  /** Maps all regions in one style, but those that keep a wider one, in which they fitted. */
  private tryStyle(index: number, kept: Plan["exceptions"] = new Map()): void {
    const style = this.styles[index];
    const attempt = this.guarded(() => this.tryPlan({ ...uniformPlan(style), exceptions: kept }));
    if (!attempt && this.error) this.refusals.set(style, this.error);
    const next = this.styles.findIndex(
      (other, position) => position > index && (!attempt || makesADifference(attempt.prepared, other)),
    );
    if (next < 0) return;
    const hope = attempt ? this.hopeAfter(attempt) : 0;
    const fitting = attempt && this.styles[next].pipeline ? this.fittingRegions(attempt) : [];
    const keeping = new Map([...fitting.map((region) => [region, style] as const), ...kept]);
    // A region that is too large gives way alone. All give way too, as they may then share a configuration.
    if (fitting.length > 0) this.frontier.propose(hope, () => this.tryStyle(next, keeping));
    if (kept.size === 0) this.frontier.propose(hope, () => this.tryStyle(next));
  }

  /** None unless some other region is too large for a configuration. */
  private fittingRegions(attempt: MappingAttempt): Region[] {
    const { regionOf } = this.kernel;
    const overfull = new Set(likelyOverfull(attempt, this.overflowed, attempt.tile).map(({ loop }) => regionOf(loop)));
    const regions = new Set(attempt.program.flow.loops.map(regionOf));
    return overfull.size > 0 ? [...regions].filter((region) => region && !overfull.has(region)) : [];
  }

  /** A narrower style can at best keep an attempt's loops as fast, while losing all that is spent around them. */
  private hopeAfter(attempt: MappingAttempt): number {
    // Until something fits, a narrower style is the quickest way to a mapping that bounds the remedies for this one.
    if (!this.best) return 0;
    const { prepared } = attempt;
    const mapped = this.best.prepared === prepared ? pipelinedCycles(this.best) : 0;
    return Math.max(mapped, attempt.leastCycles(false)) + prepared.transfer - copyTransfer(prepared.layout.keys());
  }

  private attemptAt(plan: Plan, same?: Prepared): MappingAttempt {
    this.options.progress?.("optimising");
    const prepared = same ? { ...same, plan } : prepare(this.kernel, plan, this.options.tile);
    const attempt = new MappingAttempt(prepared, UNRESTRICTED, this.options);
    if (plan.style === PLAIN) this.plain ??= { attempt, isSettled: false };
    return attempt;
  }

  /** Code that is likely to fit is mapped at once, which gives the bound that prunes the rest. */
  private tryPlan(plan: Plan, same?: Prepared): MappingAttempt {
    const { tile } = this.options;
    const attempt = this.attemptAt(plan, same);
    const { prepared } = attempt;
    const signature = signatureOf(prepared);
    if (this.seen.has(signature)) return attempt;
    this.seen.add(signature);
    const hope = attempt.leastCycles(true) + prepared.transfer;
    const overfull = likelyOverfull(attempt, this.overflowed, tile);
    if (overfull.length > 0) {
      this.proposeDistribution(
        plan,
        overfull.map((each) => asIfPipelined(attempt, each, tile)),
        hope,
      );
      const reloads = overfull.filter(({ fill }) => fill > 1);
      this.frontier.propose(RESTRICTED_SLOWDOWN * hope + reloadingCycles(attempt, reloads, tile), () =>
        this.tryAttempt(attempt),
      );
    } else if (this.frontier.isPromising(hope)) this.guarded(() => this.tryAttempt(attempt));
    return attempt;
  }

  private tryAttempt(attempt: MappingAttempt): void {
    const { prepared, program, restrictions, tile } = attempt;
    const { allocation, encoding } = attempt.map();
    if (attempt === this.plain?.attempt)
      this.plain.isSettled = encoding.parts.length === 1 && encoding.oversized.length === 0;
    this.frontier.countAttempt(allocation.searchSteps);
    this.searchSteps += allocation.searchSteps;
    const outcome = { attempt, allocation, encoding };
    const overfull = overfullLoops(program.flow, encoding, tile);
    noteOverflows(this.overflowed, attempt, overfull);
    if (encoding.oversized.length === 0) this.finish(prepared, allocation, encoding);
    else
      this.frontier.propose(
        hopeOf(outcome) + reloadingCycles(attempt, overfull, tile),
        () => this.tryRestricted(prepared, allowReloading(attempt, encoding, tile)),
        1 + givenWayIn(restrictions),
      );
    if (overfull.length > 0) this.proposeRelief(outcome, overfull);
    else if (givenWayIn(restrictions) === 0) this.proposeImprovements(outcome);
  }

  /** A loop that may reload takes no further steps, but one inside it that is overfull still does. */
  private proposeRelief(outcome: Outcome, overfull: MeasuredLoop[]): void {
    const { attempt, allocation, encoding } = outcome;
    const left = overfull.filter(({ loop }) => !attempt.is("reloading", loop.header));
    const reloading = overfull.filter((each) => !left.includes(each));
    const hope = hopeOf(outcome) + reloadingCycles(attempt, reloading, attempt.tile);
    let [{ restrictions }, further] = [attempt, 0];
    for (const each of left) {
      const rung = nextRung(attempt, allocation, each);
      restrictions = rung?.restrict(restrictions) ?? restrictions;
      further += rung ? rung.slowdown * runCycles(encoding, each.loop) : reloadingCycles(attempt, [each], attempt.tile);
    }
    if (restrictions !== attempt.restrictions)
      this.frontier.propose(hope + further, () => this.tryRestricted(attempt.prepared, restrictions));
    if (!hasTakenRungs(attempt.restrictions)) this.proposeDistribution(attempt.prepared.plan, left, hope);
  }

  /** A kernel of two configurations may nearly fit one, and the parts of a loop without a pipeline may each have one. */
  private proposeImprovements(outcome: Outcome): void {
    const { attempt, allocation, encoding } = outcome;
    const { prepared, program, restrictions } = attempt;
    const run = runCycles(encoding);
    const rung =
      encoding.parts.length === 2 &&
      nextRung(attempt, allocation, { usage: encoding.measure(), blocks: program.flow.order });
    if (rung)
      this.frontier.propose((1 + rung.slowdown) * run + prepared.transfer, () =>
        this.tryRestricted(prepared, rung.restrict(restrictions)),
      );
    if (hasTakenRungs(restrictions)) return;
    const tooLong = attempt.unpipelinedIn(allocation).map((loop) => ({ loop, fill: 1 }));
    this.proposeDistribution(
      prepared.plan,
      tooLong,
      hopeOf(outcome) - run + RESTRICTED_SLOWDOWN * attempt.leastCycles(true),
    );
  }

  private tryRestricted(prepared: Prepared, restrictions: Restrictions): void {
    const attempt = new MappingAttempt(prepared, restrictions, this.options);
    if (this.frontier.isPromising(attempt.leastCycles(true) + prepared.transfer)) this.tryAttempt(attempt);
  }

  private proposeDistribution(plan: Plan, loops: OverfullLoop[], hope: number): void {
    // A loop over strips holds the parts of an earlier distribution, and is meant to span their configurations.
    const overfull = loops.filter(({ loop }) => !loop.children.some(({ header }) => header.at === loop.header.at));
    if (overfull.length === 0 || !plan.style.pipeline || plan.cuttings >= MAX_CUTTINGS) return;
    // A loop that just fills the decoders becomes two, which is one more configuration.
    const further = sumOf(overfull, ({ fill }) => Math.max(1, 2 * fill - 1));
    this.frontier.propose(hope + further * typicalReload(TYPICAL_LINES), () =>
      this.tryPlan(distributeFurther(plan, overfull)),
    );
  }

  private finish(prepared: Prepared, allocation: Allocation, encoding: Encoding): void {
    const { tile } = this.options;
    const parts = { prepared, allocation, encoding, assembly: assemble(encoding) };
    const mapping = { ...parts, cost: costOf(parts, tile) };
    if (totalOf(mapping.cost) < this.frontier.bound)
      [this.best, this.frontier.bound] = [mapping, totalOf(mapping.cost)];
    const { hopelessCycles = Infinity } = this.options;
    this.frontier.isClosed = this.frontier.bound > hopelessCycles && mostlyReloads(this.best ?? mapping);
  }
}

/** The cycles that a mapping of one configuration spends in pipelines. With several, another may do far better. */
function pipelinedCycles({ allocation, encoding }: Mapping): number {
  const isPipelined = ({ block }: ProgramLine): boolean => allocation.blocks.get(block)?.pipelining !== undefined;
  return encoding.parts.length === 1 ? sumOf(encoding.lines.filter(isPipelined), ({ frequency }) => frequency) : 0;
}

/** Its cost if no loop had to reload. Every configuration but the first is still loaded once. */
function hopeOf({ attempt, encoding }: Outcome): number {
  const later = [...encoding.parts, ...encoding.oversized].slice(1);
  const reloads = sumOf(later, ({ lines }) => typicalReload(Math.min(lines.length, TYPICAL_LINES)));
  return runCycles(encoding) + attempt.prepared.transfer + reloads;
}

export function mapKernel(kernel: Kernel, options: MapOptions, optimize: boolean): ChosenMapping {
  const search = new MappingSearch(kernel, options, optimize ? STYLES : [PLAIN]);
  return optimize ? search.orPlain(search.run()) : search.run();
}
