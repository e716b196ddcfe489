// What a tape says about the size of each real.
import { entryOf } from "../../../support/lists.js";
import { type Interval, peakOf, SENTINEL } from "./bounds.js";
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
/** Guesses beyond what was seen cost a bit for each doubling, and bounds are often far too wide. So they stop here. */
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

/** An arm that is seldom chosen shows its range in the samples that are passed over too, unless it guards against those. */
export function observe(samples: Sample[]): Observations {
  const isValue = (sample: Sample): boolean => Number.isFinite(sample.value) && !isSentinel(sample);
  const all = observeSome(samples, isValue);
  for (const [site, used] of observeSome(samples, (sample) => sample.isUsed && isValue(sample))) {
    const range = all.get(site)?.range ?? used.range;
    all.set(site, peakOf(range) > MOST_EXTRAPOLATION * peakOf(used.range) ? used : { ...used, range });
  }
  return all;
}

/** The holders whose peak in the whole tape is far above that in its first half. */
export function growingIn({ samples }: Tape): Holder[] {
  const early = observe(samples.slice(0, samples.length >> 1));
  return [...observe(samples)].flatMap(([site, { range }]) => {
    const before = early.get(site);
    const grows = before && before.count >= ENOUGH_SAMPLES && peakOf(range) > STEADY_GROWTH * peakOf(before.range);
    return isHolder(site) && site.isWritten && grows ? [site] : [];
  });
}

/** The holders whose peak in the second half of the tape is far below that in the whole. */
export function fadingIn({ samples }: Tape): Holder[] {
  const late = observe(samples.slice(samples.length >> 1));
  return [...observe(samples)].flatMap(([site, { range }]) =>
    isHolder(site) && STEADY_GROWTH * peakOf(late.get(site)?.range ?? [0, 0]) <= peakOf(range) ? [site] : [],
  );
}
