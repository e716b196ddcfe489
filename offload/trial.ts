// A run of the program on the chip, which times the calls of its dispatchers.
import { TAKEN } from "../backend/host/guards.js";
import type { FileSystem } from "../sim/ridecore/file-system.js";
import type { HostOptions } from "../sim/ridecore/host.js";
import type { HostImage } from "../sim/ridecore/image.js";
import type { Chip, ChipSummary } from "../sim/soc/chip.js";
import { sumOf } from "../support/lists.js";
import { CallWatcher, type FinishedCall } from "./call-watcher.js";
import { dispatcherName } from "./instrument.js";
import { FIRST_CALLS, type RegionProfile } from "./region-profile.js";

/** A trial is not given up for a loss of fewer cycles, as finishing it tells more. */
const SMALLEST_LOSS = 20_000;

export type ChipMaker = (image: HostImage, options: Pick<HostOptions, "onCommit" | "progress">) => Chip;

/** What the tiles did, added up over all of them. */
export interface TileWork {
  configure: number;
  transfer: number;
  compute: number;
}

export interface Timing extends TileWork {
  calls: number;
  cycles: number;
  firstCall: number;
  /** The calls that ran on tiles, and their cycles. */
  taken: { calls: number; cycles: number };
  /** How many calls the dispatcher has turned down, by the number of the cause. */
  declined: Map<number, number>;
  /** The trial was given up because of it, perhaps in the middle of a call. */
  hasLost: boolean;
}

export interface Run {
  summary: ChipSummary;
  files: FileSystem;
}

export interface Trial extends Run {
  timings: Map<RegionProfile, Timing>;
}

function isLosing({ cycles: onHost, first }: RegionProfile, { calls, cycles, firstCall }: Timing): boolean {
  // The first call configures the tile, so the others tell how the rest will go.
  const isBehind = calls === FIRST_CALLS && cycles - firstCall > sumOf(first.slice(1), (one) => one) + SMALLEST_LOSS;
  return isBehind || cycles > onHost + SMALLEST_LOSS;
}

/** With `mayGiveUp`, it ends as soon as one of the regions is clearly slower than on the host. */
export function runTrial(makeChip: ChipMaker, image: HostImage, regions: RegionProfile[], mayGiveUp: boolean): Trial {
  const byName = new Map(regions.map((profile) => [dispatcherName(profile.region), profile]));
  const timings = new Map<RegionProfile, Timing>();
  let open: { profile: RegionProfile; timing: Timing; work: TileWork } | undefined;
  const workSoFar = (): TileWork => {
    const total = (part: keyof TileWork): number => sumOf(chip.tileCycles, (tile) => tile[part]);
    return { configure: total("configure"), transfer: total("transfer"), compute: total("compute") };
  };
  function onEntry(name: string): void {
    const profile = byName.get(name);
    if (!profile) return;
    const timing = timings.get(profile) ?? {
      ...{ calls: 0, cycles: 0, firstCall: 0, configure: 0, transfer: 0, compute: 0 },
      ...{ taken: { calls: 0, cycles: 0 }, declined: new Map(), hasLost: false },
    };
    timings.set(profile, timing);
    open = { profile, timing, work: workSoFar() };
  }
  function giveUp(timing: Timing): void {
    timing.hasLost = true;
    chip.stop();
  }
  function onReturn({ cycles, result }: FinishedCall): void {
    if (!open) return;
    const [{ profile, timing, work }, now] = [open, workSoFar()];
    open = undefined;
    if (timing.calls++ === 0) timing.firstCall = cycles;
    timing.cycles += cycles;
    for (const part of ["configure", "transfer", "compute"] as const) timing[part] += now[part] - work[part];
    if (result === TAKEN || timing.hasLost)
      timing.taken = { calls: timing.taken.calls + 1, cycles: timing.taken.cycles + cycles };
    else timing.declined.set(result, (timing.declined.get(result) ?? 0) + 1);
    if (mayGiveUp && isLosing(profile, timing)) giveUp(timing);
  }
  const watcher = new CallWatcher(image, byName.keys(), { onEntry, onReturn });
  function progress(): void {
    if (mayGiveUp && open && open.timing.cycles + watcher.openCycles > open.profile.cycles + SMALLEST_LOSS)
      giveUp(open.timing);
  }
  const chip = makeChip(image, { onCommit: watcher.onCommit, progress });
  watcher.state = chip.host.state;
  const summary = chip.run();
  watcher.finish();
  return { summary, files: chip.host.state.memory.system.files, timings };
}

export function haveSameFiles(a: Run, b: Run): boolean {
  const [mine, theirs] = [a.files.changes, b.files.changes];
  const isSame = (x?: Uint8Array, y?: Uint8Array): boolean =>
    x?.length === y?.length && (x ?? []).every((byte: number, at: number) => byte === y?.[at]);
  return (
    mine.size === theirs.size && [...mine].every(([file, bytes]) => theirs.has(file) && isSame(bytes, theirs.get(file)))
  );
}
