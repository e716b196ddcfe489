// Chooses among regions that lie inside one another: a region itself, or the best of what runs inside it.
import { sumOf } from "../support/lists.js";
import type { Profile, RegionProfile } from "./region-profile.js";

/** An inner region is smaller to compile and to configure, so it must fall short by this much of the cycles that remain. */
const LEAST_ADVANTAGE = 0.04;
/** A function that is little more than one loop stands for that loop. */
const WRAPPED_SHARE = 0.97;

export interface Choice {
  regions: Set<RegionProfile>;
  gain: number;
}

/** `gainOf` gives the cycles that a region saves in all its calls, which is not above 0 if it cannot be offloaded. */
export function choose({ outermost }: Profile, gainOf: (profile: RegionProfile) => number): Choice {
  const best = new Map<RegionProfile, { gain: number; isTaken: boolean }>();
  const gainInside = (inner: RegionProfile["inner"]): number =>
    sumOf(inner, ([profile, cycles]) => (bestFor(profile).gain * cycles) / Math.max(1, profile.cycles));
  function bestFor(profile: RegionProfile): { gain: number; isTaken: boolean } {
    const known = best.get(profile);
    if (known) return known;
    // Functions may call one another.
    best.set(profile, { gain: 0, isTaken: false });
    const [own, inside] = [gainOf(profile), gainInside(profile.inner)];
    const isWrapper = [...profile.inner].some(
      ([{ region }, cycles]) => !profile.region.loop && region.loop && cycles >= WRAPPED_SHARE * profile.cycles,
    );
    const isTaken =
      own > 0 && own - inside >= (isWrapper ? -1 : 1) * LEAST_ADVANTAGE * Math.max(0, profile.cycles - inside);
    const result = { gain: isTaken ? own : inside, isTaken };
    best.set(profile, result);
    return result;
  }
  const gain = gainInside(outermost);
  const reached = new Set(outermost.keys());
  for (const profile of reached)
    if (!bestFor(profile).isTaken) for (const one of profile.inner.keys()) reached.add(one);
  return { regions: new Set([...reached].filter((profile) => bestFor(profile).isTaken)), gain };
}

/** The regions that also run outside all of `chosen`. */
export function uncovered({ outermost }: Profile, chosen: Set<RegionProfile>): Set<RegionProfile> {
  const reached = new Set(outermost.keys());
  for (const profile of reached) if (!chosen.has(profile)) for (const one of profile.inner.keys()) reached.add(one);
  return reached;
}

/** The cycles that `part` takes inside `outer`, if the calls of each region between them are all alike. */
export function cyclesWithin(outer: RegionProfile, part: RegionProfile): number {
  const shares = new Map([[part, 1]]);
  function shareOf(profile: RegionProfile): number {
    if (!shares.has(profile)) {
      shares.set(profile, 0);
      shares.set(profile, sumOf(profile.inner, ([one, cycles]) => cycles * shareOf(one)) / Math.max(1, profile.cycles));
    }
    return shares.get(profile) ?? 0;
  }
  return outer.cycles * shareOf(outer);
}
