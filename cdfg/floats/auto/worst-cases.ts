// Finds the inputs that drive each variable furthest. No fixed signal does that for a sharp filter: a sweep passes its
// resonance too quickly. The derivatives of a value by the input samples are a filter's impulse response, backwards, and
// the worst input gives each sample the sign of its derivative. They also show whether old inputs fade from the value.

import { sumOf } from "../../../support/lists.js";
import type { TypicalCall } from "../../typical-call.js";
import { peakOf } from "../formats/bounds.js";
import type { Holder } from "../formats/holders.js";
import { type Observations, observe } from "../formats/observations.js";
import { isHolder, type RealProgram, type Site } from "../formats/program.js";
import { recordTape, type Sample, type Tape } from "../formats/tape.js";
import { callsWith, LANE_SAMPLES, noise, readsSource, type Source, type Waveform } from "./trials.js";

export interface WorstCases {
  tapes: Tape[];
  /** The holders from which old inputs fade, each with the factor by which it would grow if its trial went on for ever. */
  stable: Map<Site, number>;
}

export interface Trials {
  program: RealProgram;
  first: TypicalCall;
  sources: Source[];
  /** How many calls in a row the other trials make. */
  calls: number;
}

/** A longer trial takes about so many steps, or so many calls. */
const [LONG_STEPS, LONG_CALLS] = [400_000, 8192];
/** Each variable that is examined takes a pass over the tape, and each that may go further than was seen takes a trial. */
const [MOST_HOLDERS, MOST_TRIALS] = [32, 8];
/** A trial is made if the derivatives promise this many times the largest value so far. */
const WORTH_A_TRIAL = 1.2;
/** A value has settled if the oldest quarter of the inputs has less than this share of the influence on it. */
const SETTLED_SHARE = 0.02;
/** Inputs fade if each quarter of the trial has at most this share of the influence of the next. */
const SLOWEST_FADING = 0.95;

/** How the last value of a holder depends on the inputs. */
interface Response {
  holder: Holder;
  /** For each source, the derivative by each of its samples. */
  slopes: Float64Array[];
  /** The most that the inputs of each quarter of the trial can add to it, from the oldest to the newest. */
  quarters: number[];
}

/** The reals that a source's samples arrive as, in their order. An integer arrives where it is converted. */
function arrivalsOf({ given, samples }: Tape, program: RealProgram, source: Source): Sample[] {
  if (!source.isInteger) return [...given].find(([{ cells }]) => cells === source.cells)?.[1] ?? [];
  const conversion = program.values.find((node) => readsSource(program, node, source));
  return samples.filter(({ site }) => site === conversion);
}

function responseOf(holder: Holder, last: Sample, tape: Tape, sources: Source[], arrivals: Sample[][]): Response {
  last.adjoint = 1;
  for (let index = tape.samples.length - 1; index >= 0; index--) {
    const { adjoint, sources: operands, slopes } = tape.samples[index];
    if (adjoint !== 0)
      for (const [i, operand] of operands.entries()) if (operand) operand.adjoint += adjoint * slopes[i];
  }
  const slopes = arrivals.map((samples) => Float64Array.from(samples, ({ adjoint }) => adjoint));
  for (const sample of tape.samples) sample.adjoint = 0;
  const quarters = [0, 0, 0, 0];
  for (const [number, own] of slopes.entries()) {
    const [low, high] = sources[number].range;
    for (const [index, slope] of own.entries())
      quarters[Math.floor((4 * index) / own.length)] += (Math.abs(slope) * (high - low)) / 2;
  }
  return { holder, slopes, quarters };
}

/** The responses of the holders that the inputs reach, in a trial on noise that `record` makes. */
function responsesIn({ program, sources }: Trials, record: (waveform: Waveform) => Tape): Response[] {
  const tape = record(noise(1));
  const arrivals = sources.map((source) => arrivalsOf(tape, program, source));
  const lasts: Map<Holder, Sample> = new Map();
  for (const sample of tape.samples)
    if (isHolder(sample.site) && sample.sources.length > 0) lasts.set(sample.site, sample);
  return [...lasts]
    .slice(0, MOST_HOLDERS)
    .map(([holder, last]) => responseOf(holder, last, tape, sources, arrivals))
    .filter((response) => influenceOn(response) !== 0);
}

function influenceOn({ quarters }: Response): number {
  return sumOf(quarters, (quarter) => quarter);
}

function hasSettled(response: Response): boolean {
  return response.quarters[0] < SETTLED_SHARE * influenceOn(response);
}

/** How many times further a value would go with all the inputs before the trial. Undefined if those do not fade. */
function growthOf(response: Response): number | undefined {
  const [oldest, older, newer] = response.quarters;
  if (oldest === 0 && older === 0) return 1;
  const fading = oldest / older;
  if (!(fading <= SLOWEST_FADING && (hasSettled(response) || older <= SLOWEST_FADING * newer))) return undefined;
  // The quarters before the trial make a geometric series.
  return 1 + (oldest * fading) / (1 - fading) / influenceOn(response);
}

/** Whether one call can hand a real on to the next. An input that is given anew each time does not. */
function keepsState({ program, sources }: Trials): boolean {
  return program.holders.all.some(
    ({ isWritten, isInput, object, cells }) =>
      isWritten && (object?.external?.role === "static" || (isInput && !sources.some((one) => one.cells === cells))),
  );
}

/** `seen` is what the other trials have shown, and `steps` the length of one call. */
export function worstCasesOf(trials: Trials, seen: Observations, steps: number): WorstCases {
  const { program, first, sources, calls } = trials;
  const recorder = (count: number, laneSamples?: number) => (waveform: Waveform) =>
    recordTape(program, callsWith(first, sources, waveform, count, laneSamples), 2 * LONG_STEPS);
  const times = Math.floor(LONG_STEPS / steps);
  const isEndless = !program.flow.end;
  const mayGoOn = isEndless || (program.graph.lanes.length === 0 && keepsState(trials));
  let record = recorder(calls);
  let responses = responsesIn(trials, record);
  // One call cannot show what fades from call to call.
  let showsFading = isEndless || calls > 1;
  if (mayGoOn && times > 2 * calls && !(showsFading && responses.every(hasSettled))) {
    const longer = isEndless ? recorder(1, times * LANE_SAMPLES) : recorder(Math.min(LONG_CALLS, times));
    const lasting = responsesIn(trials, longer);
    // What the caller passes in and out without any fading is more likely a total, which it resets, than a filter's state.
    if (showsFading || lasting.every(growthOf)) [record, responses, showsFading] = [longer, lasting, true];
  }

  const found: WorstCases = { tapes: [], stable: new Map() };
  const peaks = new Map([...seen].map(([site, { range }]) => [site, peakOf(range)]));
  for (const response of responses.toSorted((a, b) => influenceOn(b) - influenceOn(a))) {
    const { holder, slopes } = response;
    const growth = showsFading ? growthOf(response) : 1;
    if (growth === undefined) continue;
    if (showsFading) found.stable.set(holder, growth);
    if (found.tapes.length >= MOST_TRIALS || !(influenceOn(response) > WORTH_A_TRIAL * (peaks.get(holder) ?? 0)))
      continue;
    // A range that is not symmetric about 0 is worst at one of its ends.
    const signs = sources.every(({ range: [low, high] }) => Math.abs(low + high) < 0.01 * (high - low)) ? [1] : [1, -1];
    for (const sign of signs) {
      const tape = record((index, _, source) => sign * Math.sign(slopes[source][index] ?? 0));
      for (const [site, { range }] of observe(tape.samples))
        peaks.set(site, Math.max(peaks.get(site) ?? 0, peakOf(range)));
      found.tapes.push(tape);
    }
  }
  return found;
}
