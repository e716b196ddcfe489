// Runs of the program on the chip that time the calls of the candidates.
import { encodeImmediate } from "../backend/host/rv32.js";
import type { HostOptions } from "../sim/ridecore/host.js";
import type { HostImage } from "../sim/ridecore/image.js";
import type { Chip, ChipSummary } from "../sim/soc/chip.js";
import { entryOf, sumOf } from "../support/lists.js";
import { CallWatcher, type FinishedCall } from "./call-watcher.js";
import { dispatcherName } from "./instrument.js";

/** A trial ends after so many calls, or with the first call after the second that takes it past so many cycles. */
const TRIAL_CALLS = 32;
const TRIAL_CYCLES = 50_000;
/** `li a0, 0` and `ret`. */
const RETURN_ZERO = [encodeImmediate(0x13, 0, 10, 0, 0), encodeImmediate(0x67, 0, 0, 1, 0)];

export type ChipMaker = (image: HostImage, options: Pick<HostOptions, "onCommit" | "progress">) => Chip;

export interface Timing {
  calls: number;
  cycles: number;
  /** The cycles of the first calls. */
  first: number[];
  /** The calls that returned 1, which for a dispatcher are those that ran on tiles, and their cycles. */
  taken: { calls: number; cycles: number };
  callers: Set<string>;
}

export interface TimedRun {
  summary: ChipSummary;
  timings: Map<string, Timing>;
}

/** The program with the dispatchers of these functions patched to leave every call to the host. */
export function withoutDispatchers(image: HostImage, names: string[]): HostImage {
  const words = image.words.slice();
  const idle = new Set(names.map(dispatcherName));
  for (const { name, address } of image.symbols) if (idle.has(name)) words.set(RETURN_ZERO, address >> 2);
  return { ...image, words };
}

/** When a run ends early: after a call that makes it enough, or once the calls have taken more than `mostCycles`. */
interface Ending {
  isEnough(timing: Timing): boolean;
  mostCycles: number;
}

export function timedRun(makeChip: ChipMaker, image: HostImage, names: string[], ending?: Ending): TimedRun {
  const timings = new Map<string, Timing>();
  function onReturn({ name, cycles, result, callers }: FinishedCall): void {
    const timing = entryOf(
      timings,
      name,
      (): Timing => ({ calls: 0, cycles: 0, first: [], taken: { calls: 0, cycles: 0 }, callers: new Set() }),
    );
    timing.calls++;
    timing.cycles += cycles;
    if (timing.first.length < TRIAL_CALLS) timing.first.push(cycles);
    if (result === 1) timing.taken = { calls: timing.taken.calls + 1, cycles: timing.taken.cycles + cycles };
    for (const caller of callers) timing.callers.add(caller.name);
    if (ending?.isEnough(timing)) chip.stop();
  }
  const watcher = new CallWatcher(image, names, { onReturn });
  function progress(): void {
    const spent = watcher.openCycles + sumOf(timings.values(), ({ cycles }) => cycles);
    if (ending && spent > ending.mostCycles) chip.stop();
  }
  const chip = makeChip(image, { onCommit: watcher.onCommit, progress });
  watcher.state = chip.host.state;
  const summary = chip.run();
  watcher.finish();
  return { summary, timings };
}

/**
 * The cycles of all calls of a function in `image`, going by the first few. `onHost` is how long they take on the host.
 * The first call configures the tile, so the others tell how the rest will go. It is infinite if the trial has
 * already taken longer than the host.
 */
export function estimatedCycles(makeChip: ChipMaker, image: HostImage, name: string, onHost: Timing): number {
  const isEnough = ({ calls, cycles }: Timing): boolean =>
    calls === Math.min(TRIAL_CALLS, onHost.calls) || (calls >= 2 && cycles > TRIAL_CYCLES);
  const tried =
    timedRun(makeChip, image, [name], { isEnough, mostCycles: onHost.cycles }).timings.get(name)?.first ?? [];
  const total = (cycles: number[]): number => sumOf(cycles, (one) => one);
  if (total(tried) > onHost.cycles) return Number.POSITIVE_INFINITY;
  const same = onHost.first.slice(0, tried.length);
  const ratio = tried.length > 1 ? total(tried.slice(1)) / total(same.slice(1)) : 1;
  return Math.round(total(tried) + ratio * (onHost.cycles - total(same)));
}
