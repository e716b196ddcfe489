// How fast a binary can be clocked: its critical path under a delay model.
import { criticalPathOf } from "../scheduling/timing/binary-timing.js";
import { delayModel } from "../scheduling/timing/delay-model.js";
import { totalDelay } from "../scheduling/timing/paths.js";
import type { Binary, SourceLine } from "../tile/binary.js";
import type { Algorithms } from "./algorithms.js";
import type { Chaining } from "./choices.js";

export interface Timing {
  /** From first to last. `pp` counts from 0, and is absent outside the ALUs. */
  criticalPath: { operation: string; delayNs: number; pp?: number }[];
  criticalPathNs: number;
  /** The first instruction that takes so long; absent when no ALU is slower than an address step. */
  place?: { configuration: number; line: number; sources: SourceLine[] };
  /** Rounded down, so that `--clock` accepts it. */
  highestClockMhz: number;
  /** The clock that was asked for, or else the highest. A run takes its cycles times `periodNs`. */
  clockMhz: number;
  periodNs: number;
  /** Absent for a binary on its own. */
  chaining?: Chaining;
  /** Where the delays come from. */
  delays: string;
}

const PS_PER_NS = 1000;
const PS_PER_MICROSECOND = 1e6;
const CLOCK_DIGITS = 4;

/** In picoseconds. */
export function periodOf(clockMhz: number): number {
  return PS_PER_MICROSECOND / clockMhz;
}

/** The highest clock of four significant digits whose period holds a path of so many picoseconds. */
export function highestClockFor(path: number): number {
  const exact = PS_PER_MICROSECOND / Math.max(1, path);
  const scale = 10 ** Math.max(0, CLOCK_DIGITS - 1 - Math.floor(Math.log10(exact)));
  return Math.floor(exact * scale) / scale;
}

/** It reads only the configurations, so it does not depend on what the compiler meant to chain. */
export function timingOf(kernel: { binary: Binary; algorithms: Algorithms } | Binary): Timing {
  const [binary, algorithms] = "binary" in kernel ? [kernel.binary, kernel.algorithms] : [kernel, undefined];
  const model = algorithms?.delays ?? delayModel();
  const { steps, place } = criticalPathOf(binary, model);
  const highestClockMhz = highestClockFor(totalDelay(steps));
  const clockMhz = typeof algorithms?.clockMhz === "number" ? algorithms.clockMhz : highestClockMhz;
  const { lineSources, sourceLines } = binary.debug;
  return {
    criticalPath: steps.map(({ name, delay, pp }) => ({ operation: name, delayNs: delay / PS_PER_NS, pp })),
    criticalPathNs: totalDelay(steps) / PS_PER_NS,
    place: place && {
      ...place,
      sources: (lineSources[place.configuration]?.[place.line] ?? []).map((index) => sourceLines[index]),
    },
    highestClockMhz,
    clockMhz,
    periodNs: periodOf(clockMhz) / PS_PER_NS,
    chaining: algorithms?.chaining,
    delays: model.description,
  };
}
