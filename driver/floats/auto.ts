// `--float auto`: chooses formats before mapping, hands the mapper an integer graph, and measures what comes back.
// If the noise model was too hopeful, it asks the search for more and maps again.
import { CompileError, type Diagnostic, reject } from "../../cdfg/diagnostics.js";
import { decisionsOf } from "../../cdfg/formats/choices.js";
import type { Problem } from "../../cdfg/formats/conversion.js";
import { levelled, siblingsOf } from "../../cdfg/formats/levelling.js";
import { type Gains, gainsOf } from "../../cdfg/formats/noise.js";
import { prepareForFormats } from "../../cdfg/formats/prepare.js";
import { type RealProgram, realProgramOf, type Site } from "../../cdfg/formats/program.js";
import { type Headroom, reachesOf } from "../../cdfg/formats/reach.js";
import { quickestCost, searchChoices, type Trial } from "../../cdfg/formats/search.js";
import type { FixedFormat, Graph } from "../../cdfg/graph.js";
import { bitsIn } from "../../cdfg/passes/arithmetic/scaled-integers.js";
import { shownReal } from "../../cdfg/reals.js";
import { percent } from "../../support/wording.js";
import type { DataType } from "../../tile/binary.js";
import { nameOf } from "../../tile/cells.js";
import type { Calibration, TypicalCall } from "../calibration.js";
import type { Compilation } from "../compilation.js";
import type { Interface } from "../data/interface.js";
import { DEFAULT_SEED, makeUpInputs } from "../data/made-up.js";
import { type FixOptions, knownCells, withKnownCells } from "../fix.js";
import { interfaceOf, usesFloats } from "../reference.js";
import { tryOnSource } from "../trials.js";
import { measureSignals, type WorstOutput, worstOutput } from "./accuracy.js";
import { callInCells, callOf, callsFor, callsOfRun } from "./calls.js";
import { type Findings, gatherEvidence } from "./evidence.js";
import { type Formats, labelOf, type SiteFormat, valueFigures } from "./formats.js";
import { checkFloatOptions, DEFAULT_SNR_DB, type FloatOptions } from "./options.js";
import { refusalOf } from "./refusal.js";

type Options = FloatOptions & FixOptions & { format?: FixedFormat; calibration?: Calibration };

/** Maps a graph. `typical` are calls for that graph, in which a number is a real and a bigint a cell. */
type Mapper = (graph: Graph, typical: TypicalCall[]) => Compilation;

export interface FloatKernel {
  /** As translated, and as specialised for the mapper. They share their objects. */
  source: Graph;
  graph: Graph;
  typical: TypicalCall[];
}

/** Loops of up to this much work are unrolled first, so that each section of a filter gets formats of its own. */
const UNROLLED_WORK = 16;
/** The model is an estimate, and other inputs are a little different. */
const MARGIN_DB = 3;
/** Twice what was seen; the extremes too, where that costs little; and less, where that saves much. */
const USUAL: Headroom = { factor: 2, isCautious: false };
const CAUTIOUS: Headroom = { factor: 2, isCautious: true };
const TIGHT: Headroom = { factor: 1.3, isCautious: false };
const COST_OF_CAUTION = 1.1;
const GAIN_OF_TIGHTNESS = 0.75;
/** A search is only worth starting if it could win by saving this share of what the plainest choices cost. */
const HOPE_OF_SPARE_BITS = 0.7;
/** To see whether an input is beyond Q15, only the start of a signal is read. */
const SAMPLES_GLANCED_AT = 1 << 16;

function problemFor(
  program: RealProgram,
  { evidence, tapes }: Findings,
  headroom: Headroom,
  joinsStages: boolean,
): Problem {
  const own = reachesOf(program, evidence, headroom);
  const siblings = siblingsOf(program, own, joinsStages);
  const reaches = levelled(own, siblings);
  for (const holder of program.holders.all.filter(({ lane, object }) => lane || object?.external)) {
    const [reach, most] = [reaches.get(holder) ?? 0, holder.lane ? 2 ** 15 : 2 ** 31];
    const seen = Math.max(...(evidence.typical.get(holder)?.range ?? [0]).map(Math.abs));
    if (seen > most)
      reject(
        `'${holder.name}' reaches ${shownReal(seen)}, but its cells hold ${most} at most`,
        holder.at,
        "scale the data",
      );
    reaches.set(holder, Math.min(reach, most));
  }
  return {
    program,
    reaches,
    observations: evidence.typical,
    decisions: decisionsOf(program, reaches, siblings),
    runs: tapes[0].runs,
  };
}

function differ(a: Problem, b: Problem): boolean {
  const bitsFor = (reach: number | undefined): number => Math.ceil(Math.log2(reach ?? 1));
  return [...a.reaches].some(([site, reach]) => bitsFor(reach) !== bitsFor(b.reaches.get(site)));
}

/** The search's result for the first problem, or for the second if that is more exact or `share` as costly. */
function better(first: Trial, second: Problem, share: number, gains: Gains, limit: number): Trial {
  if (!differ(first.converted.conversion.problem, second)) return first;
  const isEnough = first.noise <= limit;
  if (isEnough && quickestCost(second) * HOPE_OF_SPARE_BITS > share * first.cost) return first;
  const other = searchChoices(second, gains, limit);
  if (!isEnough && other.noise <= Math.max(limit, first.noise / 2)) return other;
  return other.noise <= Math.max(limit, first.noise) && other.cost <= share * first.cost ? other : first;
}

function bestTrial(program: RealProgram, findings: Findings, gains: Gains, targetDb: number): Trial {
  const limit = 10 ** (-targetDb / 10);
  const problem = (headroom: Headroom, joinsStages: boolean): Problem =>
    problemFor(program, findings, headroom, joinsStages);
  const uniform = searchChoices(problem(USUAL, true), gains, limit);
  const usual = better(uniform, problem(USUAL, false), 1, gains, limit);
  const cautious = better(usual, problem(CAUTIOUS, usual === uniform), COST_OF_CAUTION, gains, limit);
  return cautious === usual ? better(usual, problem(TIGHT, true), GAIN_OF_TIGHTNESS, gains, limit) : cautious;
}

function formatsOf({ converted: { conversion } }: Trial): Formats {
  const { program } = conversion.problem;
  const formats: Map<Site, SiteFormat> = new Map(
    program.holders.all.map((holder) => [holder, conversion.formatOf(holder)]),
  );
  for (const node of program.values) {
    const value = conversion.reals.get(node);
    if (value) formats.set(node, { bits: 16 * Math.ceil((bitsIn(value) + 1) / 16), fraction: value.fraction });
  }
  return { program, formats, limits: conversion.limits, roundings: conversion.roundings };
}

function withInputTypes(kernel: Interface, inputTypes: Map<string, DataType>): Interface {
  for (const variable of kernel.variables)
    if (inputTypes.has(nameOf(variable))) variable.inputType = inputTypes.get(nameOf(variable));
  return kernel;
}

interface Attempt {
  trial: Trial;
  compilation: Compilation;
  worst: WorstOutput;
}

function shortfall(
  { trial, worst }: Attempt,
  findings: Findings,
  gains: Gains,
  targetDb: number,
  at: Graph["at"],
): Diagnostic {
  const message = `no formats reach ${targetDb} dB: '${worst.name}' has ${worst.snrDb.toFixed(1)} dB at best`;
  const [top] = valueFigures(formatsOf(trial), findings.evidence.typical, gains);
  const help = `ask for less with --snr ${Math.max(1, Math.floor(worst.snrDb))}`;
  // Far more error than rounding explains comes from taking another branch, or from a value beyond its stated range.
  if (top && 10 ** (-worst.snrDb / 10) < 30 * trial.noise)
    return {
      severity: "warning",
      message: `${message}, and '${top.name}' limits it, with ${percent(top.errorShare)} of the error`,
      at: top.at ?? at,
      help,
    };
  const { limits, program } = formatsOf(trial);
  const beyond = [...limits].find(([site, limit]) =>
    findings.evidence.typical.get(site)?.range.some((end) => Math.abs(end) > limit),
  );
  if (beyond)
    return {
      severity: "warning",
      message: `${message}, because '${labelOf(beyond[0])}' saturates`,
      at: beyond[0].at ?? at,
      help: "widen its --range",
    };
  const decision = program.flow.order
    .flatMap(({ nodes }) => nodes)
    .find(({ type, args }) => type !== "real" && args[0]?.type === "real");
  const cause = decision
    ? "a tiny error changes the outcome of a decision such as this one"
    : `'${top?.name}' has most of the error`;
  return { severity: "warning", message: `${message}, because ${cause}`, at: decision?.at ?? top?.at ?? at, help };
}

function chooseAndMap(
  { source, graph, typical: calibration }: FloatKernel,
  options: Options,
  mayAssume: boolean,
  map: Mapper,
): Compilation {
  const typical = calibration.length > 0 ? calibration : callsOfRun(source, options);
  const program = realProgramOf(prepareForFormats(graph, UNROLLED_WORK));
  const madeUp = (): TypicalCall => {
    const kernel = interfaceOf(source);
    const inputs = makeUpInputs(kernel, DEFAULT_SEED, (trial) => tryOnSource(source, kernel, trial, true));
    return callsFor(program.graph, [withKnownCells(callOf(source, kernel, inputs), knownCells(source, options))])[0];
  };
  const findings = gatherEvidence(program, {
    typical: callsFor(program.graph, typical),
    ranges: options.ranges ?? {},
    madeUp,
    mayAssume,
  });
  const gains = gainsOf(findings.tapes);
  const sessions = findings.sessions.map((calls) =>
    callsFor(source, calls).map((call, index) =>
      index === 0 ? withKnownCells(call, knownCells(source, options)) : call,
    ),
  );
  const targetDb = options.snrDb ?? DEFAULT_SNR_DB;

  const attempt = (trial: Trial): Attempt => {
    const converted = trial.converted.finish();
    const { inputTypes } = trial.converted;
    const cells = withInputTypes(interfaceOf(converted), inputTypes);
    const compilation = map(
      converted,
      calibration.map((call) => callInCells(source, converted, cells, call)),
    );
    withInputTypes(compilation.binary, inputTypes);
    return { trial, compilation, worst: worstOutput(...sessions.map((calls) => measureSignals(compilation, calls))) };
  };
  let best = attempt(bestTrial(program, findings, gains, targetDb + MARGIN_DB));
  for (const isLast of [false, true]) {
    if (best.worst.snrDb >= targetDb) break;
    const predictedDb = Math.min(-10 * Math.log10(best.trial.noise), targetDb + 60);
    const trial = bestTrial(
      program,
      findings,
      gains,
      isLast ? Number.POSITIVE_INFINITY : predictedDb + targetDb - best.worst.snrDb + 2 * MARGIN_DB,
    );
    const next = trial.noise < best.trial.noise / 2 || trial.cost !== best.trial.cost ? attempt(trial) : best;
    if (next.worst.snrDb >= Math.min(targetDb, best.worst.snrDb + MARGIN_DB)) best = next;
  }

  const problem = best.worst.snrDb < targetDb ? [shortfall(best, findings, gains, targetDb, source.at)] : [];
  if (problem.length > 0 && options.snrDb !== undefined) throw new CompileError([{ ...problem[0], severity: "error" }]);
  const floats = { ...formatsOf(best.trial), targetDb, calls: sessions[0] ?? [] };
  return { ...best.compilation, floats, notes: [...findings.notes, ...problem, ...best.compilation.notes] };
}

/** Maps the kernel as it is if it has one format or no floats, and else with the formats that are chosen for it. */
export function mapWithFormats(kernel: FloatKernel, options: Options, map: Mapper): Compilation {
  checkFloatOptions(options);
  const { source, graph } = kernel;
  if (options.format || !usesFloats(source)) return map(graph, kernel.typical);
  const isAsked = options.choosesFormats || Object.keys(options.ranges ?? {}).length > 0;
  const refusal = isAsked
    ? undefined
    : refusalOf(graph, [...kernel.typical, ...callsOfRun(source, options, SAMPLES_GLANCED_AT)]);
  if (!isAsked && !refusal) return map(graph, kernel.typical);
  const compilation = chooseAndMap(kernel, options, !isAsked || options.runInput !== undefined, map);
  if (!refusal) return compilation;
  const note: Diagnostic = {
    severity: "note",
    message: `${refusal.message}, so each float gets a format of its own, as with --float auto`,
    at: refusal.at,
  };
  return { ...compilation, notes: [note, ...compilation.notes] };
}
