// How large each real may be without saturating: what was seen on trial inputs, with headroom, within its bound.
import { entryOf } from "../../support/lists.js";
import type { Node } from "../graph.js";
import { around, boundsOf, type Interval, imageOf, initialInterval, intervalOf, peakOf, SENTINEL } from "./bounds.js";
import type { Holder } from "./holders.js";
import { assignments, isHolder, type RealProgram, type Site, siteOf } from "./program.js";
import type { Sample, Tape } from "./tape.js";

export interface Observation {
  range: Interval;
  count: number;
  /** The mean square. */
  power: number;
}

export type Observations = Map<Site, Observation>;

export interface Evidence {
  /** From inputs that must work. */
  typical: Observations;
  /** From the extremes that inputs in the same ranges can take. */
  extreme: Observations;
  /** What the user has said with --range. */
  stated: Map<Site, Interval>;
  /** State that was still growing when the trials ended. */
  growing: Set<Site>;
}

/** `factor` multiplies what is typical. With `isCautious`, the extremes are covered as well. */
export interface Headroom {
  factor: number;
  isCautious: boolean;
}

/** Fewer samples than this may all be small by chance. */
const ENOUGH_SAMPLES = 16;
/** Guesses beyond what was seen cost a bit for each doubling, and bounds are often far too wide. So they stop here. */
const MOST_EXTRAPOLATION = 16;
/** No format reaches further, in either direction. */
export const LARGEST_REACH = 2 ** 40;

/** Whether the value is a copy of a constant that only stands for "very large". */
export function isSentinel(sample: Sample): boolean {
  if (Math.abs(sample.value) < SENTINEL) return false;
  let origin = sample;
  for (let source: Sample | undefined = sample; source; source = source.sources.find((each) => each?.value === sample.value))
    origin = source;
  const { site } = origin;
  return isHolder(site) ? !site.isInput && origin.sources.length === 0 : site.args.some(({ value }) => value === sample.value);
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
    const grows = before && before.count >= ENOUGH_SAMPLES && peakOf(range) > 1.7 * peakOf(before.range);
    return isHolder(site) && site.isWritten && grows ? [site] : [];
  });
}

function scaled([low, high]: Interval, factor: number): Interval {
  return [Math.min(0, low * factor), Math.max(0, high * factor)];
}

function limited([low, high]: Interval, peak: number): Interval {
  return [Math.max(low, -peak), Math.min(high, peak)];
}

/** What each site is likely to take: what was seen, and more where that was too little to go by. */
export function likelyRanges(program: RealProgram, { typical, stated, growing }: Evidence): Map<Site, Interval> {
  const likely: Map<Site, Interval> = new Map();
  const seenPeak = (site: Site): number => peakOf(typical.get(site)?.range ?? [0, 0]);
  /** How far a site is taken to go beyond what was seen. What is computed from it goes as far. */
  const stretches: Map<Site, number> = new Map([...growing].map((site) => [site, MOST_EXTRAPOLATION]));
  for (const [site, range] of stated) stretches.set(site, Math.max(1, peakOf(range) / (seenPeak(site) || peakOf(range))));
  const of = (node: Node): Interval => intervalOf(program, node, (site) => likely.get(site));

  function estimate(site: Site, operands: Node[], image: Interval, isSum: boolean): void {
    const seen = typical.get(site);
    const sources = operands.map((arg) => siteOf(program, arg));
    if (!stated.has(site)) stretches.set(site, Math.max(stretches.get(site) ?? 1, ...sources.map((each) => stretches.get(each) ?? 1)));
    const range = scaled(seen?.range ?? [0, 0], stretches.get(site) ?? 1);
    // Terms may cancel by chance, so a sum is judged by them.
    const scale = Math.max(peakOf(range), ...(isSum ? sources.map(seenPeak) : []));
    const guess = limited(image, scale > 0 ? MOST_EXTRAPOLATION * scale : LARGEST_REACH);
    const isSure = (seen && seen.count >= ENOUGH_SAMPLES && peakOf(range) > 0) || peakOf(guess) === LARGEST_REACH;
    likely.set(site, (!(isHolder(site) && site.isInput && site.isWritten) && stated.get(site)) || around([...range, ...(isSure ? [] : guess), ...(stated.get(site) ?? [])]));
  }

  const incoming: Map<Holder, Node[]> = new Map(program.holders.all.map((holder) => [holder, []]));
  for (const [value, holder] of assignments(program))
    if (!(Math.abs(Number(value.value)) >= SENTINEL)) incoming.get(holder)?.push(value);
  const estimateHolder = (holder: Holder): void => {
    const sources = incoming.get(holder) ?? [];
    const initial = initialInterval(holder);
    estimate(holder, sources, around([0, ...sources.flatMap(of)]), true);
    if (holder.object) likely.set(holder, around([...(likely.get(holder) ?? []), ...initial]));
  };
  // A second and third round carry the estimates through memory and round the loops.
  for (let round = 0; round < 3; round++) {
    for (const holder of program.holders.all) estimateHolder(holder);
    for (const block of program.flow.order) {
      for (const node of [...block.params, ...block.nodes].filter(({ type }) => type === "real")) {
        const site = siteOf(program, node);
        if (!isHolder(site)) estimate(node, node.args, imageOf(node, node.args.map(of)), node.op !== "mul" && node.op !== "div");
        else if (site.param) estimateHolder(site);
      }
    }
  }
  for (const holder of program.holders.all) estimateHolder(holder);
  return likely;
}

/** The magnitude that each site's format must hold. */
export function reachesOf(program: RealProgram, evidence: Evidence, { factor, isCautious }: Headroom): Map<Site, number> {
  const { stated, typical, extreme } = evidence;
  const likely = likelyRanges(program, evidence);
  const boundsWith = (room: number): Map<Site, Interval> => {
    const inputs = program.holders.all.filter(({ isInput, isWritten, object }) => isInput || (object?.external && !isWritten));
    const given = inputs.map((holder): [Site, Interval] => [holder, scaled(likely.get(holder) ?? [0, 0], room)]);
    return boundsOf(program, new Map([...given, ...stated]), new Set(stated.keys()));
  };
  const [caps, worst] = [boundsWith(factor), isCautious ? boundsWith(1) : undefined];
  const reaches: Map<Site, number> = new Map();
  for (const [site, range] of likely) {
    const [peak, seen] = [peakOf(range), peakOf(typical.get(site)?.range ?? [0, 0])];
    const bound = peakOf(worst?.get(site) ?? [0, 0]);
    const tried = 1.25 * peakOf(extreme.get(site)?.range ?? [0, 0]);
    const most = 2 * MOST_EXTRAPOLATION * peak;
    const isStated = stated.has(site) && peak === peakOf(stated.get(site) ?? range);
    const wanted = isStated ? peak : Math.max(factor * peak, bound <= most ? bound : Math.min(tried, most));
    // What was seen beats a bound, which a stated range may have made too small.
    const reach = Math.min(wanted, Math.max(peakOf(caps.get(site) ?? range), isStated ? peak : seen));
    reaches.set(site, Math.min(LARGEST_REACH, Math.max(1 / LARGEST_REACH, reach || 1)));
  }
  return reaches;
}
