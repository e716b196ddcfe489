// Maps a kernel for a clock: with the chaining that was asked for, or for several periods to find the best. Whatever
// the compiler meant to chain, the verdict comes from the binary's own critical path.
import type { Assembly } from "../backend/configurations.js";
import { reject } from "../cdfg/diagnostics.js";
import { atomsOf } from "../clustering/atoms.js";
import { criticalPathOf } from "../scheduling/timing/binary-timing.js";
import {
  type ChainLimits,
  chainingWithin,
  longestPathThrough,
  NO_CHAINING,
  UNCONSTRAINED_CHAINING,
} from "../scheduling/timing/chaining.js";
import { OVERHEAD } from "../scheduling/timing/circuits.js";
import { delayOf } from "../scheduling/timing/delay-model.js";
import { slowest, totalDelay } from "../scheduling/timing/paths.js";
import type { TileParameters } from "../tile/parameters.js";
import type { Algorithms } from "./algorithms.js";
import type { Outcome } from "./pipeline/fall-back.js";
import { highestClockFor, periodOf } from "./timing.js";

export interface Build extends Outcome {
  assembly: Assembly;
}

interface TimedBuild extends Build {
  /** The critical path, and its length in picoseconds. */
  steps: { name: string }[];
  path: number;
}

/** How many periods are tried between those of no chaining and of unconstrained chaining. */
const MAX_TRIED_PERIODS = 8;

function nanoseconds(picoseconds: number): string {
  return `${Number((picoseconds / 1000).toPrecision(4))} ns`;
}

function namesOf(steps: { name: string }[]): string {
  return steps.map(({ name }) => name).join(", then ");
}

class ClockSearch {
  private readonly map: (limits: ChainLimits) => Build;
  private readonly algorithms: Algorithms;
  private readonly tile: TileParameters;

  constructor(map: (limits: ChainLimits) => Build, algorithms: Algorithms, tile: TileParameters) {
    this.map = map;
    this.algorithms = algorithms;
    this.tile = tile;
  }

  timed(limits: ChainLimits): TimedBuild {
    const build = this.map(limits);
    const { steps } = criticalPathOf({ ...build.assembly, parameters: this.tile }, this.algorithms.delays);
    return { ...build, steps: steps.slice(0, -1), path: totalDelay(steps) };
  }

  within(period: number): TimedBuild {
    return this.timed(chainingWithin(this.algorithms.delays, period));
  }

  /** Lowers the period from that of unconstrained chaining, each time to below the path that the last one gave. */
  best(): TimedBuild {
    const timeOf = ({ encoding, path }: TimedBuild): number => encoding.cycles * path;
    const [unconstrained, unchained] = [this.timed(UNCONSTRAINED_CHAINING), this.timed(NO_CHAINING)];
    let best = timeOf(unchained) < timeOf(unconstrained) ? unchained : unconstrained;
    let [last, period] = [unconstrained, unconstrained.path];
    // A shorter period rarely saves cycles, so the search ends when even the shortest could not win.
    for (let left = MAX_TRIED_PERIODS; left > 0 && last.encoding.cycles * unchained.path < timeOf(best); left--) {
      period = Math.min(period, last.path);
      if (period <= unchained.path) break;
      period -= Math.ceil((period - unchained.path) / left);
      last = this.within(period);
      if (timeOf(last) < timeOf(best)) best = last;
    }
    return best;
  }

  refuse({ allocation, steps, path }: TimedBuild, clockMhz: number): never {
    const { delays, chaining } = this.algorithms;
    const { program } = allocation;
    const period = periodOf(clockMhz);
    const cause = `a clock of ${clockMhz} MHz leaves ${nanoseconds(period)}`;
    const atoms = program.graph.blocks.flatMap((block) => atomsOf(program, block, new Set()).atoms);
    const operation =
      slowest(atoms.filter(({ kind }) => kind !== "access").map(({ nodes }) => longestPathThrough(delays, nodes))) ??
      [];
    const alone = totalDelay(operation) + delayOf(delays, OVERHEAD);
    const help = `compile with --clock ${highestClockFor(path)} or less`;
    if (chaining === "unconstrained" && path > alone && steps.length > 1) {
      const message = `${cause}, but unconstrained chaining makes a path (${namesOf(steps)}) of ${nanoseconds(path)}`;
      reject(message, program.graph.at, `${help}, or with --chaining balanced`);
    }
    if (path > alone && steps.some(({ name }) => name !== "address step"))
      throw new Error(`a chained path (${namesOf(steps)}) exceeds the period`);
    const [names, at] = path > alone ? [namesOf(steps)] : [namesOf(operation), operation[0]?.node.at];
    return reject(
      `${cause}, but the slowest operation (${names}) takes ${nanoseconds(path)} from register to register`,
      at ?? program.graph.at,
      help,
    );
  }
}

/** Balanced chaining without a clock aims at the highest that the slowest operation allows, as in Zaretsky et al. */
export function mapForClock(
  map: (limits: ChainLimits) => Build,
  algorithms: Algorithms,
  tile: TileParameters,
): Build & { clockMhz?: number } {
  const { chaining, clockMhz } = algorithms;
  const search = new ClockSearch(map, algorithms, tile);
  const fixed = { none: NO_CHAINING, unconstrained: UNCONSTRAINED_CHAINING, balanced: undefined }[chaining];
  if (clockMhz === undefined) return fixed ? map(fixed) : search.within(search.timed(NO_CHAINING).path);
  if (clockMhz === "best") {
    const best = fixed ? search.timed(fixed) : search.best();
    const chosen = highestClockFor(best.path);
    const message = `a clock of ${chosen} MHz gives the shortest estimated run time`;
    return { ...best, clockMhz: chosen, notes: [...best.notes, { severity: "note", message }] };
  }
  const build = fixed ? search.timed(fixed) : search.within(periodOf(clockMhz));
  return build.path <= periodOf(clockMhz) ? { ...build, clockMhz } : search.refuse(build, clockMhz);
}
