// Predicts how much rounding errors show in the outputs. The tape is run backwards with random signs on the samples of
// an output, which gives the derivative of that output by every real at once (reverse-mode differentiation).

import { entryOf, sumOf, upTo } from "../../../support/lists.js";
import { seededRandom } from "../../../support/random.js";
import { isHolder, type Site } from "./program.js";
import type { Sample, Tape } from "./tape.js";

/** An error in a site's value or, with `operand`, in what one of its operands brings to it. */
export interface Rounding {
  site: Site;
  operand?: number;
  /** The error is spread evenly over an interval this wide. */
  step: number;
  /** And it has this mean. */
  bias: number;
  /** What a report blames for it. */
  owner: Site;
}

/** For each output, the power that an error of power 1 has there, as a share of the signal's. */
interface Gain {
  /** For an error that is new in each sample. */
  white: number[];
  /** For one that is always the same. */
  steady: number[];
}

/** By site: the gain of its value, and then that of each operand. */
export type Gains = { outputs: number; bySite: Map<Site, Gain[]> };

/** The gain of a steady error is estimated to about 2 dB with eight probes, and to 1 dB with 48. */
const [LEAST_PROBES, MOST_PROBES] = [8, 48];
/** A short tape gets more probes, until they have passed this many samples. */
const PROBED_SAMPLES = 400_000;
/** Each output costs its own passes over the tape, so outputs beyond this many share them. That overstates their noise. */
const MOST_OUTPUTS = 4;

/** Sums the derivatives of one probe. An operand that stays the same sample is rounded the same way every time. */
class Meter {
  squares: number = 0;
  total: number = 0;
  private stretch: number = 0;
  private source: Sample | undefined;

  add(derivative: number, source: Sample | undefined): void {
    if (source !== this.source) {
      this.squares += this.stretch ** 2;
      this.stretch = 0;
      this.source = source;
    }
    this.stretch += derivative;
    this.total += derivative;
  }

  /** Adds this probe to the gain, and starts afresh. */
  close(gain: Gain, output: number, probes: number): void {
    gain.white[output] += (this.squares + this.stretch ** 2) / probes;
    gain.steady[output] += this.total ** 2 / probes;
    Object.assign(this, { squares: 0, total: 0, stretch: 0, source: undefined });
  }
}

function powerOf(samples: Sample[]): number {
  return sumOf(samples, ({ value }) => value * value);
}

/** The outputs that have a signal, in at most `MOST_OUTPUTS` groups. A kernel without any is judged by what it compares. */
function judgedOutputs({ outputs, compared }: Tape): Sample[][][] {
  const finite = (samples: Sample[]): Sample[] => samples.filter(({ value }) => Number.isFinite(value));
  const lists = (outputs.size > 0 ? [...outputs.values()] : [compared]).map(finite).filter((list) => powerOf(list) > 0);
  return upTo(Math.min(lists.length, MOST_OUTPUTS), (group) =>
    lists.filter((_, index) => index % MOST_OUTPUTS === group),
  );
}

function runBackwards(samples: Sample[], meters: Meter[][]): void {
  for (let index = samples.length - 1; index >= 0; index--) {
    const sample = samples[index];
    const { adjoint, sources, slopes } = sample;
    if (adjoint === 0) continue;
    sample.adjoint = 0;
    meters[index][0].add(adjoint, sample);
    for (let operand = 0; operand < slopes.length; operand++) {
      const source = sources[operand];
      if (source) source.adjoint += adjoint * slopes[operand];
      if (slopes[operand] !== 0) meters[index][operand + 1].add(adjoint * slopes[operand], source);
    }
  }
}

export function gainsOf(tapes: Tape[]): Gains {
  const groups = tapes.flatMap((tape) => judgedOutputs(tape).map((lists) => ({ tape, lists })));
  const random = seededRandom(1);
  const meters: Map<Site, Meter[]> = new Map();
  const bySite: Gains["bySite"] = new Map();
  const zeros = (): number[] => groups.map(() => 0);
  const metersOf = (site: Site): Meter[] =>
    entryOf(meters, site, () => upTo(1 + (isHolder(site) ? 1 : site.args.length), () => new Meter()));
  for (const [output, { tape, lists }] of groups.entries()) {
    const ofSamples = tape.samples.map(({ site }) => metersOf(site));
    const probes = Math.max(LEAST_PROBES, Math.min(MOST_PROBES, Math.floor(PROBED_SAMPLES / ofSamples.length)));
    for (let probe = 0; probe < probes; probe++) {
      for (const list of lists) {
        // An output of few values gets a margin, since the error of a single value may well be twice the average.
        const weight = (1 + 1 / Math.sqrt(list.length)) / Math.sqrt(powerOf(list));
        for (const sample of list) sample.adjoint += random() < 0.5 ? weight : -weight;
      }
      runBackwards(tape.samples, ofSamples);
      for (const [site, own] of meters) {
        const gains = entryOf(bySite, site, () => own.map(() => ({ white: zeros(), steady: zeros() })));
        for (const [index, meter] of own.entries()) meter.close(gains[index], output, probes);
      }
    }
  }
  return { outputs: groups.length, bySite };
}

/** The power of one rounding's error in an output, as a share of the signal's. */
export function noiseIn({ bySite }: Gains, output: number, { site, operand = -1, step, bias }: Rounding): number {
  const gain = bySite.get(site)?.[operand + 1];
  const power = gain ? (gain.white[output] * step * step) / 12 + gain.steady[output] * bias * bias : 0;
  // The derivatives of a chaotic kernel overflow.
  return Number.isNaN(power) ? 0 : Math.min(power, 1e6);
}

/** The output in which the roundings show most, and their power there. */
export function worstNoise(gains: Gains, roundings: Rounding[]): { output: number; power: number } {
  const powers = upTo(gains.outputs, (output) => sumOf(roundings, (rounding) => noiseIn(gains, output, rounding)));
  const power = Math.max(0, ...powers);
  return { output: Math.max(0, powers.indexOf(power)), power };
}
