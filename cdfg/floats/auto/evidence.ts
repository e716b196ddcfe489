// Gathers what is known about the size of a kernel's reals, from the calibration, the stated ranges and trial runs.

import { MontiumError } from "../../../support/errors.js";
import { sumOf, upTo } from "../../../support/lists.js";
import { didYouMean } from "../../../support/suggest.js";
import { listed } from "../../../support/wording.js";
import { type Diagnostic, reject } from "../../diagnostics.js";
import type { TypicalCall } from "../../typical-call.js";
import { boundsOf, type Interval, peakOf } from "../formats/bounds.js";
import type { Holder } from "../formats/holders.js";
import { growingIn, type Observations, observe, widenRanges } from "../formats/observations.js";
import { isHolder, type RealProgram, type Site } from "../formats/program.js";
import { type Evidence, LARGEST_REACH } from "../formats/reach.js";
import { recordTape, type Tape } from "../formats/tape.js";
import {
  CHANGING_WAVEFORMS,
  callsWith,
  integerSources,
  noise,
  quietWaveforms,
  type Source,
  sourceOf,
  steadyWaveforms,
  type Waveform,
} from "./trials.js";
import { worstCasesOf } from "./worst-cases.js";

export interface Knowledge {
  /** The typical calls, for the program's objects. */
  typical: TypicalCall[];
  /** More of a long signal, which only shows how far slow state moves. */
  longer?: TypicalCall[];
  ranges: Record<string, Interval>;
  /** A call that runs cleanly, for the integers that nothing else gives. */
  madeUp(): TypicalCall;
  /** An input without a range is taken to be from -1 to 1, as in Q15, rather than refused. */
  mayAssume: boolean;
}

export interface Findings {
  evidence: Evidence;
  /** The runs on which accuracy is judged, each some calls in a row, and their records. */
  sessions: TypicalCall[][];
  tapes: Tape[];
  notes: Diagnostic[];
}

/** A record of this many steps takes a few tenths of a second, and about 50 MB. */
const TYPICAL_STEPS = 1_500_000;
const TRIAL_STEPS = 400_000;
/** A kernel that keeps state is called until it has taken this many steps, so that slow filters settle. */
const SETTLING_STEPS = 30_000;
const MOST_CALLS = 1024;
/** A call this short handles one sample, so what its pointers lead to is state rather than a signal. */
const ONE_SAMPLE_STEPS = 300;
/** An array of up to this length that is changed in place is taken for state. A longer one is taken for a signal. */
const LONGEST_STATE = 16;
/** Signals seldom fill their range, so accuracy is judged on noise of half its size. */
const TYPICAL_AMPLITUDE = 0.5;
/** A kernel that levels its input is judged on noise 20 dB below that as well. */
const QUIET_AMPLITUDE = 0.05;
const STEEP_NEAR_ZERO = ["div", "pow", "log", "log2", "log10"];

function refuseRange({ name, at }: Holder, reason: string): never {
  const help = name ? `give it with --range ${name}=LO..HI, or typical` : "give typical";
  return reject(
    `the range of ${name ? `'${name}'` : "this value"} cannot be found: ${reason}`,
    at,
    `${help} inputs with --calibrate FILE`,
  );
}

/** The sites that --range names. A struct's name covers all its fields. For an input, the range is that of its arrival. */
function statedSites(program: RealProgram, ranges: Knowledge["ranges"], integers: Source[]): Map<Site, Interval> {
  const sites: Site[] = [...program.holders.all, ...program.values];
  const stated: Map<Site, Interval> = new Map();
  for (const [name, range] of Object.entries(ranges).sort(([a], [b]) => a.length - b.length)) {
    const named = sites.filter((site) => site.name === name || site.name?.startsWith(`${name}.`));
    const inputs = named.filter((site) => isHolder(site) && site.isInput);
    for (const site of inputs.length > 0 ? inputs : named) stated.set(site, range);
    if (named.length > 0 || integers.some((source) => source.name === name)) continue;
    const known = [...new Set([...sites, ...integers].flatMap((site) => site.name ?? []))];
    const message = `--range names '${name}', which is no float that ${program.graph.name} keeps`;
    throw new MontiumError(message, didYouMean(name, known) ?? `those are ${known.join(", ")}`);
  }
  return stated;
}

function isGiven(
  { object, cells, lane }: Pick<Source, "object" | "cells"> & { lane?: number },
  [first]: TypicalCall[],
): boolean {
  if (!first) return false;
  return object ? cells.some((cell) => first.cells.get(object)?.[cell] !== undefined) : first.lanes.has(lane ?? 0);
}

/** The inputs that need made-up values. One that the kernel also writes starts at 0 instead, if there are other inputs. */
function openInputs(
  program: RealProgram,
  knowledge: Knowledge,
  stated: Map<Site, Interval>,
  hasIntegers: boolean,
): Holder[] {
  const inputs = program.holders.all.filter(({ isInput }) => isInput);
  const isDriven = hasIntegers || inputs.some(({ isWritten }) => !isWritten);
  return inputs.filter((holder) => {
    const { object, isWritten } = holder;
    if (isGiven({ ...holder, lane: holder.lane?.lane }, knowledge.typical)) return false;
    if (stated.has(holder)) return true;
    if (
      object?.initial?.length ||
      (isWritten && object?.external?.role === "global" && (isDriven || holder.cells.length === 1))
    )
      return false;
    return !isWritten || (knowledge.typical.length === 0 && (knowledge.mayAssume || !isDriven));
  });
}

/** The first typical call, with made-up integers for what it leaves out and the kernel only reads. */
function baseCall(program: RealProgram, { typical, madeUp }: Knowledge): TypicalCall {
  const [first = { cells: new Map(), lanes: new Map() }] = typical;
  const written = new Set(
    program.flow.order.flatMap(({ nodes }) => nodes.filter(({ op }) => op === "store").map(({ object }) => object)),
  );
  const missing = program.graph.objects.filter(
    (object) =>
      object.external &&
      object.origin?.input &&
      !object.initial?.length &&
      !first.cells.has(object) &&
      object.cellTypes.some((type) => type !== "real") &&
      (!written.has(object) || (typical.length === 0 && object.external.role === "pointee")),
  );
  const lacksLane = program.graph.lanes.some(({ lane, direction }) => direction === "in" && !first.lanes.has(lane));
  if (missing.length === 0 && !lacksLane) return first;
  const spare = madeUp();
  const integers = missing.map(
    (object) =>
      [object, (spare.cells.get(object) ?? []).map((value) => (typeof value === "number" ? 0 : value))] as const,
  );
  return { cells: new Map([...integers, ...first.cells]), lanes: new Map([...spare.lanes, ...first.lanes]) };
}

/** How many calls in a row show what a kernel's state does. */
function callsToSettle({ holders, graph }: RealProgram, steps: number): number {
  const isState = ({ object, isInput, isWritten }: Holder): boolean => {
    const role = object?.external?.role;
    return isWritten && (role === "static" || (isInput && (role === "global" || steps < ONE_SAMPLE_STEPS)));
  };
  if (graph.lanes.length > 0 || !holders.all.some(isState)) return 1;
  return Math.max(1, Math.min(MOST_CALLS, Math.floor(SETTLING_STEPS / steps)));
}

/** Repeats the calls until there are `count`. A repeat passes the signals again, and leaves the state as it is. */
function repeated(calls: TypicalCall[], count: number): TypicalCall[] {
  const signalsOf = ({ cells, lanes }: TypicalCall): TypicalCall => ({
    cells: new Map(
      [...cells].filter(([{ length, external }]) => length > LONGEST_STATE && external?.role === "pointee"),
    ),
    lanes,
  });
  return upTo(
    count,
    (index) => calls[index] ?? (calls.length > 1 ? calls[1 + (index % (calls.length - 1))] : signalsOf(calls[0])),
  );
}

/** The longest inputs are the signals. Shorter ones are likely to be coefficients, which extremes would make unstable. */
function signalsAmong(
  program: RealProgram,
  typical: TypicalCall[],
  { evidence }: Pick<Findings, "evidence">,
): Source[] {
  const inputs = program.holders.all.filter(
    (holder) => holder.isInput && isGiven({ ...holder, lane: holder.lane?.lane }, typical),
  );
  const lengthOf = ({ lane, cells }: Holder): number => (lane ? Number.POSITIVE_INFINITY : cells.length);
  const longest = Math.max(0, ...inputs.map(lengthOf));
  const givenRange = ({ object, cells, lane }: Holder): Interval => {
    const values = typical.flatMap((call) =>
      object ? cells.map((cell) => call.cells.get(object)?.[cell] ?? 0) : (call.lanes.get(lane?.lane ?? 0) ?? []),
    );
    return values
      .map(Number)
      .reduce(([low, high], value): Interval => [Math.min(low, value), Math.max(high, value)], [0, 0]);
  };
  return inputs
    .filter((holder) => evidence.stated.has(holder) || 2 * lengthOf(holder) >= longest)
    .map((holder) => sourceOf(holder, evidence.stated.get(holder) ?? givenRange(holder)));
}

/** Refuses state that neither settles nor has a bound, unless `mayGuess` allows its range to be estimated. */
function checkGrowth({ typical, stated, growing }: Evidence, program: RealProgram, mayGuess: boolean): void {
  // State comes first, as the outputs only grow with it.
  const isOutput = ({ object, lane, isInput }: Holder): boolean =>
    !isInput && (lane !== undefined || ["pointee", "return"].includes(object?.external?.role ?? ""));
  const open = program.holders.all
    .filter((holder) => !stated.has(holder))
    .sort((a, b) => Number(isOutput(a)) - Number(isOutput(b)));
  const huge = open.find((holder) => peakOf(typical.get(holder)?.range ?? [0, 0]) > LARGEST_REACH);
  if (huge) refuseRange(huge, "it grows beyond what any format holds");
  if (mayGuess || growing.size === 0) return;
  const bounds = boundsOf(program, stated, new Set(stated.keys()));
  const endless = open.find((holder) => growing.has(holder) && peakOf(bounds.get(holder) ?? [0, 0]) > LARGEST_REACH);
  if (endless) refuseRange(endless, "it keeps growing for as long as the kernel runs");
}

/** Whether the outputs of a quiet trial are within 10 dB of the typical ones, as those of a normaliser are. */
function isAsLoud(quiet: Tape, typical: Tape): boolean {
  const powerOf = ({ outputs }: Tape): number => sumOf([...outputs.values()].flat(), ({ value }) => value * value);
  return 10 * powerOf(quiet) > powerOf(typical);
}

function notesOn(assumed: Holder[], { isWhole }: Tape): Diagnostic[] {
  const names = [...new Set(assumed.flatMap(({ name }) => name ?? []))];
  const notes: Diagnostic[] = [];
  if (names.length > 0) {
    const message = `${listed(names.map((name) => `'${name}'`))} ${names.length > 1 ? "are" : "is"} taken to stay between -1 and 1`;
    const help = `say otherwise with --range ${names[0]}=LO..HI, or with typical inputs after --calibrate`;
    notes.push({ severity: "note", message, help });
  }
  if (!isWhole) {
    const message =
      "the typical inputs run too long, so ranges come from the start of that run and the accuracy is not measured";
    notes.push({
      severity: "warning",
      message,
      help: "calibrate with a shorter input, and check with 'montium run --snr'",
    });
  }
  return notes;
}

export function gatherEvidence(program: RealProgram, knowledge: Knowledge): Findings {
  const { typical, ranges, mayAssume } = knowledge;
  const integers = integerSources(program, ranges);
  const stated = statedSites(program, ranges, integers);
  const open = openInputs(program, knowledge, stated, integers.length > 0);
  const assumed = open.filter((holder) => !stated.has(holder));
  if (assumed.length > 0 && !mayAssume) refuseRange(assumed[0], "it is an input");
  for (const holder of assumed) stated.set(holder, [-1, 1]);
  const madeUp = [
    ...open.map((holder) => sourceOf(holder, stated.get(holder) ?? [-1, 1])),
    ...integers.filter((source) => !isGiven(source, typical)),
  ];

  const base = baseCall(program, knowledge);
  const [first] = callsWith(base, madeUp, noise(TYPICAL_AMPLITUDE), 1);
  const sessions = [[first, ...typical.slice(1)]];
  const tapes = [recordTape(program, sessions[0], TYPICAL_STEPS)];
  const stepsOfCall = tapes[0].steps / sessions[0].length;
  const count = callsToSettle(program, stepsOfCall);
  if (count > sessions[0].length) {
    sessions.push(
      typical.length > 0 ? repeated(sessions[0], count) : callsWith(base, madeUp, noise(TYPICAL_AMPLITUDE), count),
    );
    tapes.push(recordTape(program, sessions[1], TYPICAL_STEPS));
  }

  const evidence: Evidence = { typical: new Map(), extreme: new Map(), stated, growing: new Set(), stable: new Map() };
  const signals = signalsAmong(program, typical, { evidence });
  const statedSignals = [...signals, ...integers].filter(
    ({ name }) => name in ranges || Object.keys(ranges).some((key) => name.startsWith(`${key}.`)),
  );
  const trialsOf = (sources: Source[], waveforms: Waveform[]): Tape[] =>
    sources.length === 0
      ? []
      : waveforms.map((waveform) => recordTape(program, callsWith(first, sources, waveform, count), TRIAL_STEPS));
  // Any input within a stated or assumed range must work, so those trials count as typical. Extreme inputs within
  // the range of a calibration are kept apart, in `evidence.extreme`, and are only covered where that is cheap.
  const [start, ...rest] = knowledge.longer ?? [];
  const survey = start && [
    { cells: new Map([...first.cells, ...start.cells]), lanes: new Map([...first.lanes, ...start.lanes]) },
    ...rest,
  ];
  const driven = [...madeUp, ...statedSignals];
  const hasPoles = program.values.some(
    ({ op, args }) => STEEP_NEAR_ZERO.includes(op) && args.at(op === "div" ? 1 : 0)?.op !== "const",
  );
  const isOneBlock = count === 1 && program.graph.lanes.length === 0 && tapes[0].steps < SETTLING_STEPS;
  const trials = [
    ...tapes,
    ...(survey ? [recordTape(program, survey, TYPICAL_STEPS)] : []),
    ...trialsOf(driven, [...steadyWaveforms(), ...CHANGING_WAVEFORMS]),
  ];
  const quiet = hasPoles ? trialsOf(driven, quietWaveforms(isOneBlock)) : [];
  const seenIn = (list: Tape[]): Observations => observe(list.flatMap(({ samples }) => samples));
  evidence.typical = seenIn([...trials, ...quiet]);
  if (driven.length > 0) {
    const sources = [...new Map(driven.map((source) => [source.name, source])).values()];
    const worst = worstCasesOf({ program, first, sources, calls: count }, evidence.typical, stepsOfCall);
    widenRanges(evidence.typical, seenIn(worst.tapes));
    evidence.stable = worst.stable;
  }
  evidence.extreme = seenIn(trialsOf(signals, [...steadyWaveforms(), ...CHANGING_WAVEFORMS]));
  if (count > 1 || !program.flow.end) {
    const swelling = trials.flatMap((tape) => growingIn(tape, evidence.typical));
    evidence.growing = new Set(swelling.filter((holder) => !evidence.stable.has(holder)));
  }
  checkGrowth(evidence, program, mayAssume || typical.length > 0);

  return {
    evidence,
    sessions: sessions.filter((_, index) => tapes[index].isWhole),
    tapes: [
      ...tapes,
      ...(hasPoles
        ? trialsOf(madeUp, [noise(QUIET_AMPLITUDE)]).filter((tape) => isAsLoud(tape, tapes[tapes.length - 1]))
        : []),
    ],
    notes: notesOn(assumed, tapes[0]),
  };
}
