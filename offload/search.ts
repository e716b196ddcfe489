// Compiles the regions that promise most, runs the program with them, and chooses again by what was measured, until
// nothing better is in sight.
import { MontiumError } from "../support/errors.js";
import { choose } from "./choice.js";
import { instrumented } from "./instrument.js";
import { dispatchersFor, kernelFor } from "./kernels.js";
import { learn } from "./measured-gains.js";
import { computesInFloats, noteRefusal, type Prospect, type Prospects } from "./prospects.js";
import type { RegionProfile } from "./region-profile.js";
import type { Job } from "./request.js";
import type { Built } from "./tools.js";
import { haveSameFiles, type Run, runTrial, type Trial } from "./trial.js";

/** A further trial must promise to save this share of the best run so far. */
export const LEAST_PROMISE = 0.08;
const MOST_TRIALS = 6;
/** Simulating so many cycles takes some seconds. A longer program is profiled by its instructions, and tried less. */
export const LONG_RUN = 8_000_000;
export const CHANGED = "the program's results changed with it on tiles";

export type Attempt = Built & Trial & { chosen: Prospect[] };

export function hasSameResults({ alone, profile }: Job, run: Run): boolean {
  const [mine, theirs] = [run.summary, alone.summary];
  const hasSameOutput = profile.readsClock || (mine.console === theirs.console && haveSameFiles(run, alone));
  return mine.host.exitStatus === theirs.host.exitStatus && hasSameOutput;
}

export class Search {
  /** A run with tiles gave other results than the host alone. */
  disagreed = false;

  constructor(
    private readonly job: Job,
    private readonly prospects: Prospects,
  ) {}

  /** The cycles that the best choice should save. */
  get promise(): number {
    return this.choice().gain;
  }

  /** The most promising regions, compiled. What does not compile makes way for the next best. */
  private compiledChoice(leastGain: number): { chosen: Prospect[]; gain: number } | undefined {
    for (;;) {
      const { regions, gain } = this.choice();
      const chosen = [...this.prospects.values()].filter(({ profile }) => regions.has(profile));
      if (chosen.length === 0 || gain < leastGain) return undefined;
      const prospect = chosen.find(({ kernel }) => !kernel);
      if (!prospect?.request) return { chosen, gain };
      const done = chosen.filter(({ kernel }) => kernel).length;
      this.job.tools.onStep(`compiling ${prospect.profile.region.name} (${done + 1} of ${chosen.length})`);
      try {
        prospect.kernel = kernelFor(prospect.request, chosen.filter(computesInFloats).length);
      } catch (error) {
        noteRefusal(this.job, prospect, error);
      }
    }
  }

  private choice(): ReturnType<typeof choose> {
    const gainOf = (profile: RegionProfile): number => this.prospects.get(profile)?.gain ?? 0;
    if (!this.job.names) return choose(this.job.profile, gainOf);
    const functions = [...this.prospects.keys()].filter(({ region }) => !region.loop);
    const reached = new Set(functions);
    for (const profile of reached)
      for (const one of gainOf(profile) > 0 ? [] : profile.inner.keys()) if (one.region.loop) reached.add(one);
    return { regions: new Set([...reached].filter((profile) => gainOf(profile) > 0)), gain: Infinity };
  }

  /**
   * Nothing is compiled unless it promises to save `firstGain` cycles. The run on the host alone is the last word on the
   * results, and under `auto` on the gain too.
   */
  run(firstGain: number): Attempt | undefined {
    const { names, alone } = this.job;
    const tried = new Set<string>();
    let [best, leastGain]: [Attempt | undefined, number] = [undefined, firstGain];
    while (tried.size < (names ? 1 : MOST_TRIALS) || !best) {
      // If every run so far was given up, the kernels that have not lost still deserve one to its end.
      for (const prospect of tried.size >= MOST_TRIALS ? this.prospects.values() : [])
        if (!prospect.kernel) prospect.gain = 0;
      const { chosen } = this.compiledChoice(leastGain) ?? {};
      const key = chosen?.map(({ profile }) => profile.region.number).join() ?? "";
      if (!chosen || tried.has(key)) break;
      tried.add(key);
      const attempt = this.attemptOrNone(chosen);
      if (!attempt) return undefined;
      const isWhole = ![...attempt.timings.values()].some(({ hasLost }) => hasLost);
      if (isWhole && !this.agrees(attempt)) return undefined;
      if (names) return attempt;
      for (const prospect of chosen) {
        const timing = attempt.timings.get(prospect.profile);
        if (timing && (isWhole || timing.hasLost)) learn(this.job.program, this.prospects, prospect, timing);
      }
      const { cycles } = attempt.summary.host;
      if (!isWhole || cycles >= (best ?? alone).summary.host.cycles) continue;
      best = attempt;
      if (cycles * tried.size > LONG_RUN) break;
      // Whatever it costs to drop a region that has lost, no compiling is part of that.
      const hasLoser = chosen.some(({ gain }) => gain <= 0);
      leastGain = hasLoser ? 0 : this.gainOfAll(chosen) + LEAST_PROMISE * cycles;
    }
    return best;
  }

  private gainOfAll(chosen: Prospect[]): number {
    return choose(this.job.profile, (profile) => chosen.find((one) => one.profile === profile)?.gain ?? 0).gain;
  }

  private agrees(attempt: Attempt): boolean {
    if (attempt.chosen.some(computesInFloats) || hasSameResults(this.job, attempt)) return true;
    for (const prospect of attempt.chosen) prospect.reason = CHANGED;
    this.disagreed = true;
    return false;
  }

  /** The program has run on the host alone, so a failure with tiles is a disagreement. A named region's is an error. */
  private attemptOrNone(chosen: Prospect[]): Attempt | undefined {
    try {
      return this.attempt(chosen);
    } catch (error) {
      if (this.job.names || !(error instanceof MontiumError)) throw error;
      for (const prospect of chosen) prospect.reason = `the run with it failed: ${error.message.split("\n")[0]}`;
      this.disagreed = true;
      return undefined;
    }
  }

  private attempt(chosen: Prospect[]): Attempt {
    const { program, tools, tiles, names } = this.job;
    const kernels = chosen.flatMap(({ kernel }) => kernel ?? []);
    const dispatchers = dispatchersFor(kernels, tiles);
    tools.onStep(`running with ${chosen.map(({ profile }) => profile.region.name).join(", ")} on tiles`);
    const built = tools.build(
      instrumented(
        program,
        kernels.map(({ candidate }) => candidate),
      ),
      dispatchers,
    );
    const regions = chosen.map(({ profile }) => profile);
    return { ...built, ...runTrial(tools.makeChip, built.image, regions, !names), chosen };
  }
}
