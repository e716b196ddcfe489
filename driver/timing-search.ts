// Compiles a kernel for a clock: with the chaining that was asked for, or for several periods to find the best.
// Whatever the compiler meant to chain, the verdict comes from the binary's own critical path.
import { reject } from "../cdfg/diagnostics.js";
import { atomsOf } from "../clustering/atoms.js";
import { type CriticalPath, criticalPathOf } from "../scheduling/timing/binary-timing.js";
import {
  type ChainLimits,
  chainingWithin,
  longestPathThrough,
  NO_CHAINING,
  type Operation,
  UNCONSTRAINED_CHAINING,
} from "../scheduling/timing/chaining.js";
import { OVERHEAD } from "../scheduling/timing/circuits.js";
import { type DelayModel, delayOf } from "../scheduling/timing/delay-model.js";
import { slowest, totalDelay } from "../scheduling/timing/paths.js";
import type { Algorithms } from "./algorithms.js";
import type { Compilation } from "./compilation.js";
import { highestClockFor, periodOf } from "./timing.js";

interface Trial extends CriticalPath {
  compilation: Compilation;
  /** The length of its critical path. Like all periods here, it is in picoseconds. */
  path: number;
}

/** How many periods are tried between those of unconstrained chaining and of none. */
const MAX_TRIED_PERIODS = 8;

/** Lowers the period step by step, each time to below the path that the last one gave. */
function fastest(tryWith: (limits: ChainLimits) => Trial, delays: DelayModel): Trial {
  const cyclesOf = ({ compilation }: Trial): number => compilation.encoding.cycles;
  const timeOf = (trial: Trial): number => cyclesOf(trial) * trial.path;
  const [unconstrained, unchained] = [tryWith(UNCONSTRAINED_CHAINING), tryWith(NO_CHAINING)];
  let best = timeOf(unchained) < timeOf(unconstrained) ? unchained : unconstrained;
  let [last, period] = [unconstrained, unconstrained.path];
  // A shorter period rarely saves cycles, so the search ends when even the shortest could not win.
  for (let left = MAX_TRIED_PERIODS; left > 0 && cyclesOf(last) * unchained.path < timeOf(best); left--) {
    period = Math.min(period, last.path);
    if (period <= unchained.path) break;
    period -= Math.ceil((period - unchained.path) / left);
    last = tryWith(chainingWithin(delays, period));
    if (timeOf(last) < timeOf(best)) best = last;
  }
  return best;
}

/** The longest path that no register can cut. */
function slowestOperation({ allocation: { program }, algorithms }: Compilation): Operation[] {
  const atoms = program.graph.blocks.flatMap((block) => atomsOf(program, block, new Set()).atoms);
  const paths = atoms.map(({ kind, nodes }) => (kind === "access" ? [] : longestPathThrough(algorithms.delays, nodes)));
  return slowest(paths) ?? [];
}

function nanoseconds(picoseconds: number): string {
  return `${Number((picoseconds / 1000).toPrecision(4))} ns`;
}

function refuse({ compilation, steps, place, path }: Trial, clockMhz: number): never {
  const { algorithms, source } = compilation;
  const operation = slowestOperation(compilation);
  const isChained = place !== undefined && path > totalDelay(operation) + delayOf(algorithms.delays, OVERHEAD);
  const names = steps.flatMap(({ name }) => (name === OVERHEAD.name ? [] : name)).join(", then ");
  const cause = `a clock of ${clockMhz} MHz leaves ${nanoseconds(periodOf(clockMhz))}`;
  const help = `compile with --clock ${highestClockFor(path)} or less`;
  if (!isChained) {
    const message = `${cause}, but the slowest operation (${names}) takes ${nanoseconds(path)} between registers`;
    reject(message, (place && operation[0]?.node.at) ?? source.at, help);
  }
  if (algorithms.chaining !== "unconstrained") throw new Error(`a chained path (${names}) exceeds the period`);
  const message = `${cause}, but unconstrained chaining makes a path (${names}) of ${nanoseconds(path)}`;
  return reject(message, source.at, `${help}, or with --chaining balanced`);
}

/** Balanced chaining without a clock aims at the highest that the slowest operation allows, as in Zaretsky et al. */
export function compileForClock(
  compileWith: (limits: ChainLimits) => Compilation,
  algorithms: Algorithms,
): Compilation {
  const { chaining, clockMhz, delays } = algorithms;
  const tryWith = (limits: ChainLimits): Trial => {
    const compilation = compileWith(limits);
    const critical = criticalPathOf(compilation.binary, delays);
    return { ...critical, compilation, path: totalDelay(critical.steps) };
  };
  const fixed = { none: NO_CHAINING, unconstrained: UNCONSTRAINED_CHAINING, balanced: undefined }[chaining];
  if (clockMhz === undefined) return compileWith(fixed ?? chainingWithin(delays, tryWith(NO_CHAINING).path));
  if (clockMhz === "best") {
    const { compilation, path } = fixed ? tryWith(fixed) : fastest(tryWith, delays);
    const message = `a clock of ${highestClockFor(path)} MHz gives the shortest estimated run time`;
    return {
      ...compilation,
      algorithms: { ...algorithms, clockMhz: highestClockFor(path) },
      notes: [...compilation.notes, { severity: "note", message }],
    };
  }
  const trial = tryWith(fixed ?? chainingWithin(delays, periodOf(clockMhz)));
  return trial.path <= periodOf(clockMhz) ? trial.compilation : refuse(trial, clockMhz);
}
