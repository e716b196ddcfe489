// What a tape says about the size of each real.
import { entryOf } from "../../../support/lists.js";
import { around, type Interval, peakOf, SENTINEL } from "./bounds.js";
import type { Holder } from "./holders.js";
import { isHolder, type Site } from "./program.js";
import type { Sample, Tape } from "./tape.js";

export interface Observation {
  range: Interval;
  count: number;
  /** The mean square. */
  power: number;
}

export type Observations = Map<Site, Observation>;

/** Fewer samples than this may all be small by chance. */
export const ENOUGH_SAMPLES = 16;
/** An estimate goes at most this many times beyond what was seen, since each doubling costs one bit of accuracy. */
export const MOST_EXTRAPOLATION = 16;
/** What grows steadily doubles from the first half of a tape to its end. What wanders at random grows by about 1.4. */
const STEADY_GROWTH = 1.7;

/** Whether the value is a copy of a constant that only stands for "very large". */
export function isSentinel(sample: Sample): boolean {
  if (Math.abs(sample.value) < SENTINEL) return false;
  let origin = sample;
  for (
    let source: Sample | undefined = sample;
    source;
    source = source.sources.find((each) => each?.value === sample.value)
  )
    origin = source;
  const { site } = origin;
  return isHolder(site)
    ? !site.isInput && origin.sources.length === 0
    : site.args.some(({ value }) => value === sample.value);
}

function observeSome(samples: Sample[], isCounted: (sample: Sample) => boolean): Observations {
  const observations: Observations = new Map();
  for (const sample of samples) {
    if (!isCounted(sample)) continue;
    const { site, value } = sample;
    const seen = entryOf(observations, site, (): Observation => ({ range: [value, value], count: 0, power: 0 }));
    seen.range[0] = Math.min(seen.range[0], value);
    seen.range[1] = Math.max(seen.range[1], value);
    seen.power += (value * value - seen.power) / ++seen.count;
  }
  return observations;
}

/**
 * A select computes both its arms, so an arm's unused values help to show its range. They are left out if they are far
 * larger than the used ones, since the select is then a guard against just those values.
 */
export function observe(samples: Sample[]): Observations {
  const isValue = (sample: Sample): boolean => Number.isFinite(sample.value) && !isSentinel(sample);
  const all = observeSome(samples, isValue);
  for (const [site, used] of observeSome(samples, (sample) => sample.isUsed && isValue(sample))) {
    const range = all.get(site)?.range ?? used.range;
    all.set(site, peakOf(range) > MOST_EXTRAPOLATION * peakOf(used.range) ? used : { ...used, range });
  }
  return all;
}

/**
 * The holders whose peak in the whole tape is far above that in its first half. A holder is left out if it stays far
 * below its peak in `all`, the other trials: a phase that drifts only by rounding errors needs no wider range for that.
 */
export function growingIn({ samples }: Tape, all: Observations): Holder[] {
  const early = observe(samples.slice(0, samples.length >> 1));
  return [...observe(samples)].flatMap(([site, { range }]) => {
    const before = early.get(site);
    const grows = before && before.count >= ENOUGH_SAMPLES && peakOf(range) > STEADY_GROWTH * peakOf(before.range);
    const matters = MOST_EXTRAPOLATION * peakOf(range) >= peakOf(all.get(site)?.range ?? range);
    return isHolder(site) && site.isWritten && grows && matters ? [site] : [];
  });
}

/** Takes only the ranges of `further` into `observations`, whose counts and powers stay those of ordinary signals. */
export function widenRanges(observations: Observations, further: Observations): void {
  for (const [site, more] of further) {
    const seen = entryOf(observations, site, () => more);
    seen.range = around([...seen.range, ...more.range]);
  }
}
