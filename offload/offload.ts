// Runs an unchanged C program with some of its functions on tiles. The steps are: profile it; make a kernel and a
// dispatcher for each candidate; try each on the chip; and run the program with those that gain.
import type { SourceFile } from "../cdfg/diagnostics.js";
import type { CompileOptions } from "../driver/compile.js";
import { usesFloats } from "../driver/reference.js";
import type { HostOptions } from "../sim/ridecore/host.js";
import type { HostImage } from "../sim/ridecore/image.js";
import type { ChipSummary } from "../sim/soc/chip.js";
import { MontiumError, required } from "../support/errors.js";
import { entryOf } from "../support/lists.js";
import { didYouMean } from "../support/suggest.js";
import { grouped } from "../support/wording.js";
import { type Candidate, candidateOf, type Operand } from "./candidate.js";
import { dispatcherName, idleDispatchers, Program } from "./instrument.js";
import { kernelFor, type OffloadKernel } from "./kernels.js";
import {
  type FunctionProfile,
  profileArguments,
  profileExtents,
  profileFunctions,
  type Reader,
  watchCalls,
} from "./profile.js";
import { Refusal, refuse } from "./refusal.js";
import { type Prepared, prepare } from "./specialise.js";
import { type ChipMaker, estimatedCycles, type Timing, timedRun, withoutDispatchers } from "./trials.js";

/** A function with a smaller share of the time could gain less than the table shows. */
const LEAST_SHARE = 0.02;
/** Each candidate takes some seconds to compile and to try. */
const MOST_CANDIDATES = 12;
/** Starting a tile and hearing back from it takes about this long, however little it does. */
const SHORTEST_CALL = 250;

/** What only the command can do. */
export interface HostTools {
  /** Builds the program from these texts for its units, and further C files. */
  build(units: string[], others: string[], inlines: boolean): HostImage;
  makeChip: ChipMaker;
  onStep(doing: string): void;
}

export interface OffloadRequest {
  /** The program's C files, preprocessed, and the program as it is. */
  units: SourceFile[];
  image: HostImage;
  /** Without names, the functions that gain are chosen. */
  names?: string[];
  tiles: number;
  compile: CompileOptions;
  host: HostOptions;
}

export interface FunctionOutcome extends FunctionProfile {
  /** Why it stayed on the host, if it did. */
  reason?: string;
  /** The cycles of all its calls on the host alone. */
  hostCycles?: number;
  /** For an offloaded function: the calls that ran on tiles, their cycles, and how they were cut. */
  tileCalls?: number;
  tileCycles?: number;
  pieces?: string;
}

export interface OffloadResult {
  image: HostImage;
  summary: ChipSummary;
  aloneCycles: number;
  functions: FunctionOutcome[];
  /** A function that computes in floats runs in fixed point. */
  changesFloats: boolean;
  /** The program gave other results with tiles than without, so the run on the host alone was taken. */
  disagreed: boolean;
}

class Offloading {
  private readonly program: Program;
  private readonly outcomes = new Map<string, FunctionOutcome>();
  private readonly alone: ChipSummary;
  private readsClock = false;
  private hostScale = 1;
  private wrappers = new Map<string, string>();

  constructor(
    private readonly request: OffloadRequest,
    private readonly tools: HostTools,
  ) {
    this.program = new Program(request.units);
    const defined = [...this.program.definitions.keys()];
    const unknown = request.names?.find((name) => !defined.includes(name));
    if (unknown)
      throw new MontiumError(
        `--offload names '${unknown}', which the program does not define`,
        didYouMean(unknown, defined),
      );
    tools.onStep("running on the host alone");
    this.alone = tools.makeChip(request.image, {}).run();
    if (this.alone.tiles.length > 0)
      throw new MontiumError("--offload needs a program that does not use the tiles itself");
  }

  async run(): Promise<OffloadResult> {
    const prepared: Prepared[] = [];
    for (const { name } of this.hotFunctions()) {
      const one = await this.translate(name).catch((error) => this.noteRefusal(name, error));
      if (one) prepared.push(one);
    }
    return this.finish(this.choose(this.compileAll(prepared)));
  }

  private outcomeOf(name: string): FunctionOutcome {
    return required(this.outcomes.get(name), `outcome of ${name}`);
  }

  private noteRefusal(name: string, error: unknown): undefined {
    if (!(error instanceof Refusal)) throw error;
    this.outcomeOf(name).reason = error.message;
  }

  private hotFunctions(): FunctionOutcome[] {
    const { request, tools, program } = this;
    tools.onStep("profiling");
    const image = tools.build(program.instrumented([], false), [], false);
    const { functions, wrappers, readsClock } = profileFunctions(image, [...program.definitions.keys()], request.host);
    this.readsClock = readsClock;
    if (!request.names) this.wrappers = wrappers;
    const hot = functions
      .filter(({ name, share }) => name !== "main" && share >= LEAST_SHARE)
      .slice(0, MOST_CANDIDATES);
    const named = request.names?.map(
      (name) => functions.find((one) => one.name === name) ?? { name, calls: 0, share: 0 },
    );
    for (const one of named ?? hot) this.outcomes.set(one.name, { ...one });
    return [...this.outcomes.values()];
  }

  /** The cycles of an average call that a tile must beat, unless the user has named the function. */
  private cyclesToBeat(name: string): number | undefined {
    const { share, calls } = this.outcomeOf(name);
    return this.request.names ? undefined : (share * this.alone.host.cycles) / calls;
  }

  private async translate(name: string): Promise<Prepared> {
    const { request, program } = this;
    const cycles = this.cyclesToBeat(name);
    if (this.outcomeOf(name).calls === 0) refuse("the program never calls it, or its result is never used");
    if (cycles !== undefined && cycles < SHORTEST_CALL) refuse(`a call takes only about ${Math.ceil(cycles)} cycles`);
    const candidate = await candidateOf(name, request.units, request.compile.format);
    if (!request.names && usesFloats(candidate.graph))
      refuse("it computes in floats, so its results would change; name it to allow that");
    program.insertionsFor(candidate, false);
    return prepare(candidate);
  }

  private compileAll(prepared: Prepared[]): OffloadKernel[] {
    if (prepared.length === 0) return [];
    const { request, tools, program } = this;
    const candidates = prepared.map(({ candidate }) => candidate);
    const image = tools.build(program.instrumented(candidates, false), [idleDispatchers(candidates)], true);
    const seen = profileArguments(
      image,
      new Map(prepared.map(({ candidate, steering }) => [candidate, steering])),
      request.host,
    );
    const isReplayed = !this.readsClock && !candidates.some(({ graph }) => usesFloats(graph));
    const extents = new Map<Candidate, Map<Operand, number>>();
    const compiled = new Set<string | undefined>();
    return prepared.flatMap((one) => {
      const { candidate } = one;
      const { name } = candidate;
      const measure = (operand: Operand): number =>
        entryOf(extents, candidate, () => profileExtents(image, candidate, operand, request.host)).get(operand) ?? 0;
      const watch = (visit: (read: Reader) => void): void =>
        watchCalls(image, [candidate], (_, read) => visit(read), request.host);
      tools.onStep(`compiling ${name}`);
      try {
        // Its wrapper has come first, and would give the same kernel.
        const wrapper = this.wrappers.get(name);
        if (compiled.has(wrapper)) {
          compiled.add(name);
          refuse(`it goes where its caller ${wrapper} goes`);
        }
        const combinations = seen.get(candidate) ?? refuse("the program never calls it");
        const common = { tiles: request.tiles, options: request.compile, isReplayed, measure, watch };
        const kernel = kernelFor({ ...common, prepared: one, combinations, cyclesToBeat: this.cyclesToBeat(name) });
        compiled.add(name);
        return kernel;
      } catch (error) {
        return this.noteRefusal(name, error) ?? [];
      }
    });
  }

  /** Functions take the tiles in turn, so that each keeps its configuration between calls if there are enough. */
  private buildWith(kernels: OffloadKernel[], keepsCalls: boolean): HostImage {
    const units = this.program.instrumented(
      kernels.map(({ candidate }) => candidate),
      keepsCalls,
    );
    return this.tools.build(
      units,
      kernels.flatMap(({ dispatcher }, at) => dispatcher(at % this.request.tiles)),
      true,
    );
  }

  /** Callees come first, so that a caller must beat the host with the help that these already give it. */
  private choose(kernels: OffloadKernel[]): OffloadKernel[] {
    if (kernels.length === 0) return [];
    const { makeChip, onStep } = this.tools;
    const names = kernels.map(({ candidate }) => candidate.name);
    const image = this.buildWith(kernels, true);
    const only = (some: string[]): HostImage =>
      withoutDispatchers(
        image,
        names.filter((name) => !some.includes(name)),
      );
    onStep("timing the functions on the host");
    const { summary, timings } = timedRun(makeChip, only([]), names);
    // The program as it is may be much faster, as the C compiler can fit an inlined function to its arguments.
    this.hostScale = Math.min(1, this.alone.host.cycles / summary.host.cycles);
    // In the profile, the C compiler may have merged calls that have the same result.
    for (const [name, { calls, cycles }] of timings)
      Object.assign(this.outcomeOf(name), { calls, hostCycles: Math.round(this.hostScale * cycles) });
    if (this.request.names) return kernels;
    const chosen: string[] = [];
    const depthOf = (name: string): number => timings.get(name)?.callers.size ?? 0;
    for (const name of names.toSorted((a, b) => depthOf(b) - depthOf(a))) {
      onStep(`trying ${name}`);
      const helpers = chosen.filter((callee) => timings.get(callee)?.callers.has(name));
      const reason = this.whyNot(name, timings.get(name), helpers, (some) => only([...chosen, ...some]));
      if (reason) this.outcomeOf(name).reason = reason;
      else chosen.push(name);
    }
    return kernels.filter(({ candidate }) => chosen.includes(candidate.name));
  }

  private whyNot(
    name: string,
    onHost: Timing | undefined,
    helpers: string[],
    imageWith: (more: string[]) => HostImage,
  ): string | undefined {
    if (!onHost) return "the program never calls it";
    try {
      const estimate = (more: string[]): number => estimatedCycles(this.tools.makeChip, imageWith(more), name, onHost);
      const alone = Math.round(this.hostScale * onHost.cycles);
      const [without, withIt] = [helpers.length > 0 ? Math.min(alone, estimate([])) : alone, estimate([name])];
      if (withIt < without) return undefined;
      if (!Number.isFinite(withIt)) return "it takes longer on tiles";
      const rival = without < alone ? "with only its callees there" : "on the host";
      return `it would take about ${grouped(withIt)} cycles on tiles, against ${grouped(without)} ${rival}`;
    } catch (error) {
      if (!(error instanceof MontiumError)) throw error;
      return `its trial failed: ${error.message.split("\n")[0]}`;
    }
  }

  /** The run on the host alone is the last word on the results, and under `auto` on the gain too. */
  private finish(kernels: OffloadKernel[]): OffloadResult {
    const { request, tools, alone } = this;
    const common = { aloneCycles: alone.host.cycles, functions: [...this.outcomes.values()] };
    const unchanged = { ...common, image: request.image, summary: alone, changesFloats: false, disagreed: false };
    if (kernels.length === 0) return unchanged;
    const names = kernels.map(({ candidate }) => candidate.name);
    const image = this.buildWith(kernels, false);
    tools.onStep("running on the chip");
    const { summary, timings } = timedRun(tools.makeChip, image, names.map(dispatcherName));
    const changesFloats = kernels.some(({ candidate }) => usesFloats(candidate.graph));
    const isSame =
      summary.host.exitStatus === alone.host.exitStatus && (this.readsClock || summary.console === alone.console);
    let objection: string | undefined;
    const disagreed = !isSame && !changesFloats;
    if (disagreed) objection = "the program's results changed with it on tiles";
    else if (!request.names && summary.host.cycles >= alone.host.cycles)
      objection = "the program as a whole gained nothing";
    for (const { candidate, cutting } of kernels) {
      const outcome = this.outcomeOf(candidate.name);
      const timing = timings.get(dispatcherName(candidate.name));
      if (objection) outcome.reason = objection;
      else if (!timing) outcome.reason = "it is part of a caller that runs on tiles";
      else if (timing.taken.calls === 0) outcome.reason = "no call passed the checks: its arrays may overlap";
      else Object.assign(outcome, { tileCalls: timing.taken.calls, tileCycles: timing.taken.cycles, pieces: cutting });
    }
    return objection ? { ...unchanged, disagreed } : { ...common, image, summary, changesFloats, disagreed };
  }
}

export function offload(request: OffloadRequest, tools: HostTools): Promise<OffloadResult> {
  return new Offloading(request, tools).run();
}
