// Chooses among mappings, by branch and bound. Each candidate is a step that could lead to a mapping, with a hopeful
// estimate of that mapping's cost. The most hopeful is taken next, and may add further candidates. The search ends when
// no candidate could beat the best finished mapping.

import { SCRATCH_MEMORY } from "../../allocation/memory/banking.js";
import type { Allocation } from "../../allocation/types.js";
import type { Assembly, Encoding } from "../../backend/configurations.js";
import { assemble } from "../../backend/configurations.js";
import type { Loop } from "../../cdfg/analysis/flow.js";
import { CompileError } from "../../cdfg/diagnostics.js";
import type { PassName } from "../../cdfg/passes/catalogue.js";
import { sumOf } from "../../support/lists.js";
import type { TileParameters } from "../../tile/parameters.js";
import type { Cost } from "./cost.js";
import { arrayTransfer, copyTransfer, costOf, runCycles, savingOfTileCopies, totalOf, typicalReload } from "./cost.js";
import type { OverfullLoop } from "./ladder.js";
import { allowReloading, distributeFurther, frugalFillOf, overfullLoops, restrictFurther } from "./ladder.js";
import type { MapOptions, Restrictions } from "./map.js";
import { MappingAttempt, UNRESTRICTED } from "./map.js";
import type { Plan, Style } from "./plans.js";
import { PLAIN, STYLES, uniformPlan } from "./plans.js";
import type { Kernel, Prepared } from "./prepare.js";
import { prepare } from "./prepare.js";
import { RegionChoices, regionCycles } from "./regions.js";

export interface Mapping {
  prepared: Prepared;
  allocation: Allocation;
  encoding: Encoding;
  assembly: Assembly;
  cost: Cost;
}

export interface ChosenMapping extends Mapping {
  /** The allocator's steps for all the candidates together. */
  searchSteps: number;
}

interface Candidate {
  hope: number;
  explore: () => void;
}

/** These spend lines on left-over iterations, or unroll as far as the budget lets them. */
const PASSES_WITH_LEFT_OVERS: PassName[] = ["widen", "jamSums", "padSums", "phases", "searches"];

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
/** Frugal mappings and distributed loops run about this much longer than the code that they replace. */
const RESTRICTED_SLOWDOWN = 1.1;
/** The different lines of a configuration, before it is known. */
const TYPICAL_LINES = 16;
/** A loop whose bound fills the decoders further than this hardly ever fits. */
const LIKELY_TO_FIT = 0.85;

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
      if (attempt.leastCycles(true) + arrayTransfer(plain.layout.keys()) < totalOf(cost)) this.tryAttempt(attempt);
    });
  }

  /** A change to the best plan gets an allowance of its own, half that of the search. */
  private refine({ plan, saving }: Refinement): void {
    [this.candidates.length, this.attempts, this.steps] = [0, MAX_ATTEMPTS / 2, MAX_STEPS / 2];
    if (this.best) this.propose(totalOf(this.best.cost) - saving, () => this.tryPlan(plan));
    this.exploreAll();
  }

  private propose(hope: number, explore: () => void): void {
    this.candidates.push({ hope, explore });
  }

  private isPromising(hope: number): boolean {
    return !this.best || hope < (1 - WORTHWHILE) * totalOf(this.best.cost);
  }

  private exploreAll(): void {
    for (;;) {
      const next = this.candidates.sort((a, b) => a.hope - b.hope).shift();
      if (!next || !this.isPromising(next.hope)) return;
      // A mapping that is many times worse than another could be is worth a longer search.
      const allowance = this.best && totalOf(this.best.cost) < 3 * next.hope ? 1 : 3;
      if (this.best && (this.attempts >= allowance * MAX_ATTEMPTS || this.steps >= allowance * MAX_STEPS)) return;
      this.guarded(next.explore);
    }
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
    const hope = (attempt?.leastCycles(false) ?? 0) + arrayTransfer(arrays) - copyTransfer(arrays);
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
    const hope = attempt.leastCycles(true) + arrayTransfer(prepared.layout.keys());
    const overfull = likelyOverfull(attempt, tile);
    if (overfull.length > 0) {
      this.proposeDistribution(plan, overfull, hope);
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
    this.steps += allocation.searchSteps;
    this.allSteps += allocation.searchSteps;
    const overfull = overfullLoops(program.flow, encoding, tile);
    const hope = runCycles(encoding) + arrayTransfer(prepared.layout.keys());
    // Every configuration but the first is loaded at least once.
    const reloads = sumOf([...encoding.parts, ...encoding.oversized].slice(1), ({ lines }) =>
      typicalReload(Math.min(lines.length, TYPICAL_LINES)),
    );
    if (encoding.oversized.length === 0) this.finish(prepared, allocation, encoding);
    else {
      const finish = (): void => this.tryRestricted(prepared, allowReloading(attempt, encoding, tile));
      this.propose(hope + reloads + reloadingCycles(attempt, overfull, tile), finish);
    }
    if (attempt.restrictions.reloading.size + attempt.restrictions.serial.size > 0) return;
    this.proposeFrugal(attempt, { allocation, encoding }, overfull, overfull.length > 0 ? hope + reloads : hope);
    if (attempt.restrictions === UNRESTRICTED) this.proposeDistribution(prepared.plan, overfull, hope + reloads);
  }

  private tryRestricted(prepared: Prepared, restrictions: Restrictions): void {
    const attempt = new MappingAttempt(prepared, restrictions, this.options);
    if (this.isPromising(attempt.leastCycles(true) + arrayTransfer(prepared.layout.keys()))) this.tryAttempt(attempt);
  }

  /** For the loops that are overfull, or else for a whole kernel that nearly fits one configuration. */
  private proposeFrugal(
    attempt: MappingAttempt,
    { allocation, encoding }: Pick<Mapping, "allocation" | "encoding">,
    overfull: OverfullLoop[],
    hope: number,
  ): void {
    const { prepared, program, restrictions } = attempt;
    if (overfull.length === 0 && encoding.parts.length !== 2) return;
    const blocks = overfull.length > 0 ? overfull.flatMap(({ loop }) => [...loop.blocks]) : program.flow.order;
    const usages = overfull.length > 0 ? overfull.map(({ loop }) => encoding.measure(loop)) : [encoding.measure()];
    const fill = Math.max(...usages.map((usage) => frugalFillOf(usage, this.options.tile)));
    const next = restrictFurther(
      restrictions,
      blocks.map((block) => attempt.originalOf(block)),
      fill,
      allocation.searchSteps,
    );
    // The further it is from fitting, the less is to be hoped for.
    const slowdown = (RESTRICTED_SLOWDOWN - 1 + Math.max(0, fill - 1)) * runCycles(encoding);
    if (next) this.propose(hope + slowdown, () => this.tryRestricted(prepared, next));
  }

  private proposeDistribution(plan: Plan, overfull: OverfullLoop[], hope: number): void {
    if (overfull.length === 0 || !plan.style.pipeline) return;
    // A loop that just fills the decoders becomes two, which is one more configuration.
    const further = sumOf(overfull, ({ fill }) => Math.max(1, 2 * fill - 1));
    this.propose(hope + further * typicalReload(TYPICAL_LINES), () => this.tryPlan(distributeFurther(plan, overfull)));
  }

  private finish(prepared: Prepared, allocation: Allocation, encoding: Encoding): void {
    const { tile } = this.options;
    const assembly = assemble(encoding);
    const mapping = { prepared, allocation, encoding, assembly, cost: costOf(allocation, encoding, assembly, tile) };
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

function usesTenthMemory({ layout }: Prepared): boolean {
  return [...layout.values()].some(({ memory, mayWalk }) => mayWalk && memory === SCRATCH_MEMORY);
}

/** Whether a narrower style would give another graph than this one. */
function makesADifference(prepared: Prepared, other: Style): boolean {
  const { style } = prepared.plan;
  return (
    other.unrollBudget < prepared.largestUnrolled ||
    (style.pingPong && !other.pingPong && prepared.ran.has("ping-pong")) ||
    (style.leftOvers && !other.leftOvers && PASSES_WITH_LEFT_OVERS.some((pass) => prepared.ran.has(pass))) ||
    (style.allMemories && usesTenthMemory(prepared)) ||
    (prepared.flow.loops.length > 0 && (other.restructure !== style.restructure || other.pipeline !== style.pipeline))
  );
}

function signatureOf(prepared: Prepared): string {
  const { plan, graph, layout } = prepared;
  return `${plan.style.pipeline} ${usesTenthMemory(prepared)} ${layout.size} ${graph.blocks.map(({ nodes }) => nodes.length)}`;
}

/** The loops whose bounds alone show that they will not fit, or hardly. */
function likelyOverfull(attempt: MappingAttempt, tile: TileParameters): OverfullLoop[] {
  const search = (loop: Loop): OverfullLoop[] => {
    const inner = loop.children.flatMap(search);
    const fill = sumOf(loop.blocks, (block) => attempt.leastLines(block)) / tile.DEC_REG_HEIGHT;
    return inner.length > 0 || fill <= LIKELY_TO_FIT ? inner : [{ loop, fill }];
  };
  return attempt.program.flow.loops.filter(({ parent }) => !parent).flatMap(search);
}

/** What loading each loop's configurations anew on every iteration would cost. */
function reloadingCycles({ program }: MappingAttempt, overfull: OverfullLoop[], tile: TileParameters): number {
  return sumOf(
    overfull,
    ({ loop, fill }) => (program.frequencies.get(loop.header) ?? 1) * typicalReload((fill * tile.DEC_REG_HEIGHT) / 2),
  );
}

export function mapKernel(kernel: Kernel, options: MapOptions, optimize: boolean): ChosenMapping {
  return new MappingSearch(kernel, options, optimize ? STYLES : [PLAIN]).run();
}
