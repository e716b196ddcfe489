// Runs an unchanged C program with some of its functions and loops on tiles. The steps are: profile it; plan a kernel
// for each region that takes long enough; compile those that promise most; run the program; and choose again by what
// was measured, until nothing better is in sight.
import type { SourceFile } from "../cdfg/diagnostics.js";
import type { CompileOptions } from "../driver/compile.js";
import { usesFloats } from "../driver/reference.js";
import type { HostOptions } from "../sim/ridecore/host.js";
import type { HostImage } from "../sim/ridecore/image.js";
import { MontiumError } from "../support/errors.js";
import { sumOf } from "../support/lists.js";
import { didYouMean } from "../support/suggest.js";
import { counted, grouped } from "../support/wording.js";
import { type Candidate, candidateOf, firstError } from "./candidate.js";
import { choose, cyclesWithin, uncovered } from "./choice.js";
import { idleDispatchers, insertionsFor, instrumented, marked } from "./instrument.js";
import {
  CALL_CYCLES,
  dispatchersFor,
  expectedCycles,
  type KernelRequest,
  kernelFor,
  type OffloadKernel,
} from "./kernels.js";
import { declinedText, type FunctionOutcome, reasonText, slowText } from "./outcomes.js";
import type { PipelineOutcome } from "./pipeline/outcome.js";
import { findPipeline, type Pipeline, type Unpipelined } from "./pipeline/pipeline.js";
import { type Calls, profileCalls, profileExtents, watchCalls } from "./profile.js";
import { Program } from "./program.js";
import { Refusal, refuse } from "./refusal.js";
import { type Profile, profileRegions, type RegionProfile } from "./region-profile.js";
import { type Prepared, prepare } from "./specialise.js";
import type { Built, HostTools } from "./tools.js";
import { haveSameFiles, type Run, runTrial, type Timing, type Trial } from "./trial.js";

/** Configuring a tile takes about this long, so a region with fewer cycles in all its calls has nothing to gain. */
const FEWEST_CYCLES = 1500;
/** Of the regions that take longest, so many are translated. */
const MOST_CANDIDATES = 48;
/** A further trial must promise to save this share of the best run so far. */
const LEAST_PROMISE = 0.08;
const MOST_TRIALS = 6;
/** Simulating so many cycles takes some seconds. A longer program is profiled by its instructions, and tried less. */
const LONG_RUN = 8_000_000;
const NEARLY_ALL = 0.9;
const CHANGED = "the program's results changed with it on tiles";

export interface OffloadRequest {
  /** The program's C files, preprocessed, with their line markers. */
  units: SourceFile[];
  /** The program as it is, and its run. */
  alone: Built & Run;
  /** Without names, the regions that gain are chosen. */
  names?: string[];
  tiles: number;
  /** The program will be run again, on inputs that the profile has not seen. */
  isSaved: boolean;
  compile: CompileOptions;
  host: HostOptions;
}

export interface OffloadResult extends Built, Run {
  functions: FunctionOutcome[];
  /** The loop over frames that runs as a pipeline, or why those that were tried do not. */
  pipeline?: PipelineOutcome;
  unpipelined?: Unpipelined[];
  /** A region that computes in floats runs in fixed point. */
  changesFloats: boolean;
  /** The program gave other results with tiles than without, so the run on the host alone was taken. */
  disagreed: boolean;
}

/** What is known of a region so far. */
interface Prospect {
  profile: RegionProfile;
  /** The cycles that it is expected to save, and after a trial those that it did. */
  gain: number;
  isMeasured?: boolean;
  reason?: string;
  request?: KernelRequest;
  kernel?: OffloadKernel;
}

type Attempt = Built & Trial & { chosen: Prospect[] };

class Offloading {
  private readonly program: Program;
  private readonly profile: Profile;
  private readonly prospects = new Map<RegionProfile, Prospect>();
  private disagreed = false;

  constructor(
    private readonly request: OffloadRequest,
    private readonly tools: HostTools,
  ) {
    const { units, names, alone, host } = request;
    this.program = new Program(units, names ?? []);
    const defined = [...this.program.functionNames];
    const unknown = names?.find((name) => !defined.includes(name));
    if (unknown)
      throw new MontiumError(
        `--offload names '${unknown}', which the program does not define`,
        didYouMean(unknown, defined),
      );
    if (alone.summary.tiles.length > 0)
      throw new MontiumError("--offload needs a program that does not use the tiles itself");
    tools.onStep("profiling");
    const { image } = tools.build(marked(this.program), []);
    const { cycles } = alone.summary.host;
    this.profile = profileRegions(image, this.program.regions, cycles, {
      ...host,
      fast: host.fast || cycles > LONG_RUN,
    });
  }

  /** A loop over a file is a pipeline if it can be. Any other pipeline must beat the regions. */
  async run(): Promise<OffloadResult> {
    const { program, profile, request, tools } = this;
    const { cycles } = request.alone.summary.host;
    if (request.names) return this.withRegions(0);
    const { pipeline, refused } = await findPipeline({ ...request, program, profile, cycles }, tools);
    if (!pipeline) return { ...(await this.withRegions(0)), unpipelined: refused.length > 0 ? refused : undefined };
    if (!pipeline.changesFloats && !this.hasSameResults(pipeline)) {
      const unpipelined = [{ name: pipeline.outcome.name, reason: CHANGED }];
      return { ...request.alone, functions: [], changesFloats: false, disagreed: true, unpipelined };
    }
    const left = pipeline.summary.host.cycles;
    const regions = pipeline.isStreaming ? undefined : await this.withRegions(cycles - (1 - LEAST_PROMISE) * left);
    return regions && regions.summary.host.cycles < left ? regions : this.withPipeline(pipeline);
  }

  private withPipeline({
    outcome,
    place,
    hostCycles,
    tileCycles,
    image,
    elf,
    summary,
    files,
    changesFloats,
  }: Pipeline): OffloadResult {
    const { name, frames: calls, tileFrames: tileCalls, stages, declined } = outcome;
    const share = hostCycles / this.request.alone.summary.host.cycles;
    const pieces = `a pipeline of ${counted(stages.length, "stage")}`;
    const functions = [{ name, place, calls, share, hostCycles, tileCalls, tileCycles, pieces, declined }];
    return { image, elf, summary, files, changesFloats, functions, pipeline: outcome, disagreed: this.disagreed };
  }

  /** Nothing is compiled unless it promises to save `leastGain` cycles. */
  private async withRegions(leastGain: number): Promise<OffloadResult> {
    const { names, alone } = this.request;
    const considered = this.profile.regions
      .filter(({ region, cycles }) => (names ? names.includes(region.functionName) : cycles >= FEWEST_CYCLES))
      .filter(({ region }) => region.name !== "main" || names)
      .sort((a, b) => b.cycles - a.cycles);
    for (const profile of names ? considered : considered.slice(0, MOST_CANDIDATES))
      this.prospects.set(profile, { profile, gain: 0 });
    await this.plan();
    const best = this.search(leastGain);
    const changesFloats = best?.chosen.some(computesInFloats) ?? false;
    return { ...(best ?? alone), functions: this.outcomes(best), changesFloats, disagreed: this.disagreed };
  }

  private noteRefusal(prospect: Prospect, error: unknown): undefined {
    const refusal = error instanceof Refusal ? error : firstError(error);
    Object.assign(prospect, { gain: 0, reason: reasonText(this.program, refusal) });
  }

  private async translate({ profile: { region, cycles, calls } }: Prospect, seen?: Calls): Promise<Prepared> {
    const { names, compile } = this.request;
    if (!names && cycles / calls < CALL_CYCLES) refuse(`a call takes only about ${Math.ceil(cycles / calls)} cycles`);
    this.tools.onStep(`reading ${region.name}`);
    const candidate = await candidateOf(region, this.program.units, seen?.nulls ?? new Set(), compile.format, {
      ties: seen?.ties,
      isOneCall: true,
    });
    if (!names && compile.snrDb === undefined && usesFloats(candidate.graph))
      refuse("it computes in floats, so its results would change; give --snr to allow that");
    insertionsFor(this.program, candidate);
    return prepare(candidate);
  }

  /** Watches the calls of the regions. One that is mostly given null or equal pointers is translated again for those. */
  private async plan(): Promise<void> {
    let pending = new Map<Prospect, Calls | undefined>([...this.prospects.values()].map((one) => [one, undefined]));
    for (let isLast = false; pending.size > 0; isLast = true) {
      const prepared = new Map<Prospect, Prepared>();
      for (const [prospect, calls] of pending) {
        const one = await this.translate(prospect, calls).catch((error) => this.noteRefusal(prospect, error));
        if (one) prepared.set(prospect, one);
      }
      if (prepared.size === 0) return;
      this.tools.onStep("watching the calls");
      const candidates = [...prepared.values()].map(({ candidate }) => candidate);
      const { image } = this.tools.build(instrumented(this.program, candidates), [idleDispatchers(candidates)]);
      const seen = profileCalls(image, [...prepared.values()], this.request.host);
      pending = new Map();
      for (const [prospect, one] of prepared) {
        const calls = seen.get(one.candidate);
        if (calls && calls.nulls.size + calls.ties.size > 0 && !isLast) pending.set(prospect, calls);
        else this.estimate(prospect, one, calls, image, candidates);
      }
    }
  }

  private estimate(
    prospect: Prospect,
    prepared: Prepared,
    calls: Calls | undefined,
    image: HostImage,
    all: Candidate[],
  ): void {
    const { tiles, compile, host, names, isSaved } = this.request;
    const [{ candidate }, { profile }] = [prepared, prospect];
    let extents: ReturnType<typeof profileExtents> | undefined;
    try {
      prospect.request = {
        ...{ prepared, tiles, options: compile, profile },
        calls: calls ?? refuse("the C compiler has found that it need not run"),
        isReplayed: !isSaved && !this.profile.readsClock && !all.some(({ graph }) => usesFloats(graph)),
        measure(operand) {
          extents ??= profileExtents(image, candidate, operand, host);
          return extents.get(operand) ?? 0;
        },
        watch: (visit) => watchCalls(image, [candidate], (_, read) => visit(read), host),
      };
      const { cycles, moving } = expectedCycles(prospect.request);
      // What the user has named is taken whole if it can be, and else its outermost loops are.
      prospect.gain = names ? 2 * profile.cycles + 1 : profile.cycles - cycles;
      if (prospect.gain > 0) return;
      const [sum, part, onHost] = [cycles, moving, profile.cycles].map((one) => grouped(Math.round(one)));
      refuse(
        `it would take about ${sum} cycles on tiles, ${part} of them configuring and transferring, against ${onHost} on the host`,
      );
    } catch (error) {
      this.noteRefusal(prospect, error);
    }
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
      this.tools.onStep(`compiling ${prospect.profile.region.name} (${done + 1} of ${chosen.length})`);
      try {
        prospect.kernel = kernelFor(prospect.request, chosen.filter(computesInFloats).length);
      } catch (error) {
        this.noteRefusal(prospect, error);
      }
    }
  }

  private choice(): ReturnType<typeof choose> {
    const gainOf = (profile: RegionProfile): number => this.prospects.get(profile)?.gain ?? 0;
    if (!this.request.names) return choose(this.profile, gainOf);
    const functions = [...this.prospects.keys()].filter(({ region }) => !region.loop);
    const reached = new Set(functions);
    for (const profile of reached)
      for (const one of gainOf(profile) > 0 ? [] : profile.inner.keys()) if (one.region.loop) reached.add(one);
    return { regions: new Set([...reached].filter((profile) => gainOf(profile) > 0)), gain: Infinity };
  }

  /** The run on the host alone is the last word on the results, and under `auto` on the gain too. */
  private search(firstGain: number): Attempt | undefined {
    const { names, alone } = this.request;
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
      for (const prospect of chosen) this.learn(prospect, attempt.timings.get(prospect.profile), isWhole);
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
    return choose(this.profile, (profile) => chosen.find((one) => one.profile === profile)?.gain ?? 0).gain;
  }

  private hasSameResults(attempt: Run): boolean {
    const { alone } = this.request;
    const [mine, theirs] = [attempt.summary, alone.summary];
    const hasSameOutput = this.profile.readsClock || (mine.console === theirs.console && haveSameFiles(attempt, alone));
    return mine.host.exitStatus === theirs.host.exitStatus && hasSameOutput;
  }

  private agrees(attempt: Attempt): boolean {
    if (attempt.chosen.some(computesInFloats) || this.hasSameResults(attempt)) return true;
    for (const prospect of attempt.chosen) prospect.reason = CHANGED;
    this.disagreed = true;
    return false;
  }

  /** The program has run on the host alone, so a failure with tiles is a disagreement. A named region's is an error. */
  private attemptOrNone(chosen: Prospect[]): Attempt | undefined {
    try {
      return this.attempt(chosen);
    } catch (error) {
      if (this.request.names || !(error instanceof MontiumError)) throw error;
      for (const prospect of chosen) prospect.reason = `the run with it failed: ${error.message.split("\n")[0]}`;
      this.disagreed = true;
      return undefined;
    }
  }

  private attempt(chosen: Prospect[]): Attempt {
    const { program, tools, request } = this;
    const kernels = chosen.flatMap(({ kernel }) => kernel ?? []);
    const dispatchers = dispatchersFor(kernels, request.tiles);
    tools.onStep(`running with ${chosen.map(({ profile }) => profile.region.name).join(", ")} on tiles`);
    const built = tools.build(
      instrumented(
        program,
        kernels.map(({ candidate }) => candidate),
      ),
      dispatchers,
    );
    const regions = chosen.map(({ profile }) => profile);
    return { ...built, ...runTrial(tools.makeChip, built.image, regions, !request.names), chosen };
  }

  private learn(prospect: Prospect, timing: Timing | undefined, isWhole: boolean): void {
    const { profile, kernel } = prospect;
    if (!timing || !kernel || !(isWhole || timing.hasLost)) return;
    const { taken, calls, cycles, hasLost } = timing;
    const onHost =
      hasLost && calls <= profile.first.length
        ? sumOf(profile.first.slice(0, calls), (one) => one)
        : (profile.cycles * taken.calls) / profile.calls;
    // Some of its calls may have been part of an outer region's.
    const gain = hasLost ? 0 : ((onHost - cycles) * profile.calls) / calls;
    this.correctRelatives(profile, prospect.gain - gain, gain, timing.configure);
    Object.assign(prospect, { gain, isMeasured: true });
    if (prospect.gain > 0) return;
    prospect.reason = taken.calls > 0 ? slowText(timing, onHost) : declinedText(this.program, kernel, timing);
  }

  /**
   * A region around one that has fallen short of its estimate will too. So will those inside, unless the cause was
   * reloading, or a part that is so slow on a tile that leaving it to the host may pay.
   */
  private correctRelatives(measured: RegionProfile, shortfall: number, gain: number, configuring: number): void {
    // Code that does not fit a tile is no smaller for lacking a loop around it.
    const reloads = gain <= 0 && configuring > measured.cycles / 2;
    const inherited = gain > measured.cycles / 2 ? Math.max(0, shortfall - configuring) : 0;
    for (const other of this.prospects.values()) {
      const { profile } = other;
      if (other.isMeasured || other.gain <= 0 || shortfall <= 0 || profile === measured) continue;
      const within = cyclesWithin(measured, profile);
      other.gain -= (shortfall * cyclesWithin(profile, measured) + inherited * within) / measured.cycles;
      const isSameCode = reloads && nodesOf(other) > NEARLY_ALL * nodesOf(this.prospects.get(measured));
      if ((profile.calls === measured.calls || isSameCode) && within > NEARLY_ALL * measured.cycles)
        other.gain = Math.min(other.gain, gain);
      if (other.gain <= 0) other.reason = `it is much the same as ${measured.region.name}, which gained too little`;
    }
  }

  private outcomes(best: Attempt | undefined): FunctionOutcome[] {
    const { program, request } = this;
    const chosen = new Set(best?.chosen.map(({ profile }) => profile));
    const shown = uncovered(this.profile, chosen);
    const holdsChosen = (profile: RegionProfile): boolean => [...chosen].some((one) => cyclesWithin(profile, one) > 0);
    const rows = [...this.prospects.values()].flatMap(({ profile, reason, kernel }): FunctionOutcome[] => {
      const { region, calls, cycles } = profile;
      if (!shown.has(profile) && !chosen.has(profile) && (region.loop || !request.names)) return [];
      const place = program.originOf(region.loop ?? region.body);
      const share = cycles / request.alone.summary.host.cycles;
      const row = { name: region.name, place, calls, share, hostCycles: Math.round(cycles) };
      const timing = best?.timings.get(profile);
      if (!chosen.has(profile) || !kernel) {
        const otherwise = holdsChosen(profile)
          ? "its parts gain more on their own"
          : "the program as a whole gained nothing by it";
        return [{ ...row, reason: reason ?? otherwise }];
      }
      if (!timing) return [{ ...row, reason: "it is part of a caller that runs on tiles" }];
      const declined = declinedText(program, kernel, timing);
      if (timing.taken.calls === 0) return [{ ...row, reason: declined }];
      return [
        {
          ...row,
          tileCalls: timing.taken.calls,
          tileCycles: timing.taken.cycles,
          pieces: kernel.variants[0].cutting,
          declined,
        },
      ];
    });
    const neverCalled = request.names?.filter((name) => !rows.some((row) => row.name === name)) ?? [];
    const reason = "the program never calls it, or its result is never used";
    return [...rows, ...neverCalled.map((name) => ({ name, calls: 0, share: 0, reason }))];
  }
}

function nodesOf(prospect: Prospect | undefined): number {
  return sumOf(prospect?.request?.prepared.graph.blocks ?? [], ({ nodes }) => nodes.length);
}

function computesInFloats({ request }: Prospect): boolean {
  return request !== undefined && usesFloats(request.prepared.candidate.graph);
}

export function offload(request: OffloadRequest, tools: HostTools): Promise<OffloadResult> {
  return new Offloading(request, tools).run();
}
