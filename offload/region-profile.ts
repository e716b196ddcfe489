// Where the time of a run on the host alone goes, by region.
import type { HostOptions } from "../sim/ridecore/host.js";
import type { HostImage } from "../sim/ridecore/image.js";
import { entryOf } from "../support/lists.js";
import { ENTRY_MARK, EXIT_MARK } from "./instrument.js";
import { runWatched } from "./profile.js";
import type { Region } from "./program.js";

/** The cycles of so many calls are kept one by one. */
export const FIRST_CALLS = 32;
const [NO_MARK, EXIT] = [-2, -1];

export interface RegionProfile {
  region: Region;
  calls: number;
  /** With those of the regions that run inside it. */
  cycles: number;
  first: number[];
  /** The cycles that each region has taken directly inside this one. */
  inner: Map<RegionProfile, number>;
}

export interface Profile {
  /** Those that ran. */
  regions: RegionProfile[];
  outermost: RegionProfile["inner"];
  /** Then a run with tiles may take another course than the profile. */
  readsClock: boolean;
}

/** `image` has marks, which slow it down. All figures are scaled to the `total` cycles that the program takes without. */
export function profileRegions(image: HostImage, regions: Region[], total: number, options: HostOptions): Profile {
  const marks = new Int32Array(image.words.length).fill(NO_MARK);
  for (const { name, address } of image.symbols) {
    if (name.startsWith(EXIT_MARK)) marks[address >> 2] = EXIT;
    if (name.startsWith(ENTRY_MARK)) marks[address >> 2] = Number.parseInt(name.slice(ENTRY_MARK.length), 10);
  }
  const found = new Map<number, RegionProfile>();
  const outermost: Profile["outermost"] = new Map();
  const open: { profile: RegionProfile; start: number }[] = [];
  const depths = new Int32Array(regions.length);
  let now = 0;
  function leave(): void {
    const frame = open.pop();
    // The time of a recursive call is part of the outer one's.
    if (!frame || --depths[frame.profile.region.number] > 0) return;
    const [{ profile }, cycles] = [frame, Math.max(0, now - frame.start)];
    const inner = open.at(-1)?.profile.inner ?? outermost;
    inner.set(profile, (inner.get(profile) ?? 0) + cycles);
    if (profile.calls++ < FIRST_CALLS) profile.first.push(cycles);
    profile.cycles += cycles;
  }
  let markCycles = 0;
  const { cycles, readsClock } = runWatched(image, options, (state) => (pc) => {
    const mark = marks[pc >> 2];
    if (mark === NO_MARK) return;
    markCycles += options.fast ? 1 : 0.5;
    now = state.cycles - markCycles;
    if (mark === EXIT) return leave();
    const profile = entryOf(found, mark, () => ({
      region: regions[mark],
      calls: 0,
      cycles: 0,
      first: [],
      inner: new Map(),
    }));
    depths[mark]++;
    open.push({ profile, start: now });
  });
  now = cycles - markCycles;
  while (open.length > 0) leave();
  const scale = total / now;
  for (const { inner } of [...found.values(), { inner: outermost }])
    for (const [profile, own] of inner) inner.set(profile, scale * own);
  for (const profile of found.values()) {
    profile.cycles *= scale;
    profile.first = profile.first.map((own) => scale * own);
  }
  return { regions: [...found.values()].filter(({ calls }) => calls > 0), outermost, readsClock };
}
