// Decides how large each real may get before it saturates. That is the largest value seen on the trial inputs, times
// some headroom, but no more than a proven bound.
import type { Node } from "../../graph.js";
import {
  around,
  boundsOf,
  type Interval,
  imageOf,
  incomingValues,
  initialInterval,
  intervalOf,
  peakOf,
} from "./bounds.js";
import type { Holder } from "./holders.js";
import { ENOUGH_SAMPLES, MOST_EXTRAPOLATION, type Observations } from "./observations.js";
import { isHolder, type RealProgram, type Site, siteOf } from "./program.js";

export interface Evidence {
  /** From inputs that must work. */
  typical: Observations;
  /** From the extremes that inputs in the same ranges can take. */
  extreme: Observations;
  /** What the user has said with --range. */
  stated: Map<Site, Interval>;
  /** State that was still growing when the trials ended. */
  growing: Set<Site>;
  /** State that settles, with the factor by which it would still grow after the trials. */
  stable: Map<Site, number>;
}

/** `factor` multiplies what is typical. With `isCautious`, the extremes are covered as well. */
export interface Headroom {
  factor: number;
  isCautious: boolean;
}

/** No format reaches further, in either direction. */
export const LARGEST_REACH = 2 ** 48;
/** State that is still growing is taken to end up as large as the inputs, but at most this many times its size so far. */
const MOST_GROWTH = 4096;
/** A format is widened towards a proven bound or an extreme input by at most this factor. */
const MOST_CAUTION = 32;
/** The margin above the most extreme trial, which need not have been the worst input. */
const EXTREME_HEADROOM = 1.25;
const KEPT: (string | undefined)[] = ["static", "global"];

function scaled([low, high]: Interval, factor: number): Interval {
  return [Math.min(0, low * factor), Math.max(0, high * factor)];
}

/** The range that each site is likely to take. Where the trials saw too few values, it is widened by its operands' ranges. */
class Estimates {
  readonly likely: Map<Site, Interval> = new Map();
  /** The factor by which a site is expected to exceed what the trials saw. What is computed from the site inherits it. */
  private readonly stretches: Map<Site, number> = new Map();
  private readonly program: RealProgram;
  private readonly evidence: Evidence;
  private readonly incoming: Map<Holder, Node[]>;

  constructor(program: RealProgram, evidence: Evidence) {
    this.program = program;
    this.evidence = evidence;
    this.incoming = incomingValues(program);
    const inputs = program.holders.all.filter(({ isInput }) => isInput).map((holder) => this.seenPeak(holder));
    for (const site of evidence.growing) {
      const growth = Math.min(MOST_GROWTH, Math.max(0, ...inputs) / this.seenPeak(site));
      this.stretches.set(site, Math.max(MOST_EXTRAPOLATION, growth));
    }
    for (const [site, growth] of evidence.stable) this.stretches.set(site, growth);
    for (const [site, range] of evidence.stated)
      this.stretches.set(site, this.seenPeak(site) > 0 ? Math.max(1, peakOf(range) / this.seenPeak(site)) : 1);
    // Further rounds carry the estimates through memory and round the loops.
    for (let round = 0; round < 3; round++) this.sweep();
  }

  seenPeak(site: Site): number {
    return peakOf(this.evidence.typical.get(site)?.range ?? [0, 0]);
  }

  private readonly of = (node: Node): Interval => intervalOf(this.program, node, (site) => this.likely.get(site));

  private sweep(): void {
    const { holders, flow } = this.program;
    const inMemory = holders.all.filter(({ param }) => !param);
    const inBlocks = flow.order
      .flatMap(({ params, nodes }) => [...params, ...nodes])
      .filter(({ type }) => type === "real");
    const computed = inBlocks.map((node) => siteOf(this.program, node)).filter((site) => !isHolder(site) || site.param);
    for (const site of [...inMemory, ...computed, ...inMemory]) {
      if (!isHolder(site)) this.estimate(site, site.args, imageOf(site, site.args.map(this.of)));
      else {
        const values = this.incoming.get(site) ?? [];
        this.estimate(site, values, around([0, ...values.flatMap(this.of)]));
      }
    }
  }

  private estimate(site: Site, operands: Node[], image: Interval): void {
    const [seen, stated] = [this.evidence.typical.get(site), this.evidence.stated.get(site)];
    const sources = operands.map((arg) => siteOf(this.program, arg));
    const isSum = isHolder(site) || ["add", "sub", "min", "max", "select"].includes(site.op);
    const range = scaled(seen?.range ?? [0, 0], stated ? 1 : this.stretch(site, sources, isSum));
    // The terms of a sum may have cancelled by chance, so its scale is at least that of its largest term.
    const terms = isSum ? sources.map((source) => this.seenPeak(source)) : [];
    // An integer that was always 0 in the trials is given the scale 1, and not the range of its type.
    const isInteger = seen && !isHolder(site) && site.op === "convert" && site.args[0].type !== "real";
    const scale = Math.max(peakOf(range), ...terms, isInteger ? 1 : 0);
    const most = scale > 0 ? MOST_EXTRAPOLATION * scale : LARGEST_REACH;
    const guess: Interval = [Math.max(image[0], -most), Math.min(image[1], most)];
    // State is only seen where a call happens to end, but a call may end on any of the values that pass through it.
    const isState =
      isHolder(site) && site.isWritten && site.cells.length === 1 && KEPT.includes(site.object?.external?.role);
    const isSure =
      (seen && seen.count >= ENOUGH_SAMPLES && peakOf(range) > 0 && !isState) || peakOf(guess) === LARGEST_REACH;
    const start = isHolder(site) ? initialInterval(site) : [];
    // The range of an input that is changed in place only says how it arrives.
    const isFinal = stated && !(isHolder(site) && site.isInput && site.isWritten);
    this.likely.set(site, isFinal ? stated : around([...range, ...(isSure ? [] : guess), ...start, ...(stated ?? [])]));
  }

  private stretch(site: Site, sources: Site[], isSum: boolean): number {
    const inherited = sources.map((source) => {
      const stretch = this.stretches.get(source) ?? 1;
      return isSum && this.seenPeak(site) > 0 ? (stretch * this.seenPeak(source)) / this.seenPeak(site) : stretch;
    });
    const isStretched = (index: number): boolean => (this.stretches.get(sources[index]) ?? 1) > 1;
    const stretch = Math.max(this.stretches.get(site) ?? 1, ...inherited.filter((_, index) => isStretched(index)));
    // State feeds on itself, so its stretch would multiply with each sweep. It keeps the one that it started with.
    if (!this.evidence.growing.has(site) && !((this.evidence.stable.get(site) ?? 1) > 1))
      this.stretches.set(site, Math.min(MOST_GROWTH, stretch));
    return this.stretches.get(site) ?? 1;
  }
}

/** The magnitude that each site's format must hold. */
export function reachesOf(
  program: RealProgram,
  evidence: Evidence,
  { factor, isCautious }: Headroom,
): Map<Site, number> {
  const { stated, extreme } = evidence;
  const estimates = new Estimates(program, evidence);
  const { likely } = estimates;
  const boundsWith = (room: number): Map<Site, Interval> => {
    const inputs = program.holders.all.filter(
      ({ isInput, isWritten, object }) => isInput || (object?.external && !isWritten),
    );
    const given = inputs.map((holder): [Site, Interval] => [holder, scaled(likely.get(holder) ?? [0, 0], room)]);
    return boundsOf(program, new Map([...given, ...stated]), new Set(stated.keys()));
  };
  const [caps, worst] = [boundsWith(factor), isCautious ? boundsWith(1) : undefined];
  const reaches: Map<Site, number> = new Map();
  for (const [site, range] of likely) {
    const peak = peakOf(range);
    const bound = peakOf(worst?.get(site) ?? [0, 0]);
    const tried = EXTREME_HEADROOM * peakOf(extreme.get(site)?.range ?? [0, 0]);
    const cautious = bound <= MOST_CAUTION * peak ? bound : Math.min(tried, MOST_CAUTION * peak);
    // A bound follows from the stated ranges, which may be wrong. It never cuts off a value that was really seen.
    const cap = Math.max(peakOf(caps.get(site) ?? range), estimates.seenPeak(site));
    const isStated = stated.has(site) && peak === peakOf(stated.get(site) ?? range);
    const reach = isStated ? peak : Math.min(Math.max(factor * peak, cautious), cap);
    reaches.set(site, Math.min(LARGEST_REACH, Math.max(1 / LARGEST_REACH, reach || 1)));
  }
  return reaches;
}
