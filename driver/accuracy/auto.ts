// `--float auto`: chooses formats before mapping, hands the mapper an integer graph, and measures what comes back.
// If the noise model was too hopeful, it asks the search for more and maps again.
import { CompileError, type Diagnostic, reject } from "../../cdfg/diagnostics.js";
import { gatherEvidence } from "../../cdfg/floats/auto/evidence.js";
import { bestTrial, formatsOf } from "../../cdfg/floats/auto/headroom.js";
import { refusalOf } from "../../cdfg/floats/auto/refusal.js";
import type { WorstOutput } from "../../cdfg/floats/auto/shortfall.js";
import { shortfall } from "../../cdfg/floats/auto/shortfall.js";
import { gainsOf } from "../../cdfg/floats/formats/noise.js";
import { prepareForFormats } from "../../cdfg/floats/formats/prepare.js";
import { realProgramOf } from "../../cdfg/floats/formats/program.js";
import type { Trial } from "../../cdfg/floats/formats/search.js";
import type { FixedFormat, Graph } from "../../cdfg/graph.js";
import type { TypicalCall } from "../../cdfg/typical-call.js";
import { sumOf } from "../../support/lists.js";
import type { DataType } from "../../tile/binary.js";
import { nameOf } from "../../tile/cells.js";
import type { Calibration } from "../calibration.js";
import type { Compilation } from "../compilation.js";
import type { Interface } from "../data/interface.js";
import { DEFAULT_SEED, makeUpInputs } from "../data/made-up.js";
import { type FixOptions, knownCells, withKnownCells } from "../fix.js";
import { interfaceOf, usesFloats } from "../reference.js";
import { tryOnSource } from "../trials.js";
import { type Measurable, measureSignals, worstOutput } from "./accuracy.js";
import { callInCells, callOf, callsFor, callsOfRun } from "./calls.js";
import { checkFloatOptions, DEFAULT_SNR_DB, type FloatOptions } from "./options.js";

type Options = FloatOptions & FixOptions & { format?: FixedFormat; calibration?: Calibration };

type Mapped = Measurable & Pick<Compilation, "notes" | "floats">;

/** Maps a graph. `typical` are calls for that graph, in which a number is a real and a bigint a cell. */
type Mapper<Result = Compilation> = (
  graph: Graph,
  typical: TypicalCall[],
  inputTypes?: Map<string, DataType>,
) => Result;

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
/** To see whether an input is beyond Q15, only the start of a signal is read. */
const SAMPLES_GLANCED_AT = 1 << 16;
/** Ranges are looked for in this much of a long signal, which takes a second or two. */
const [SAMPLES_SURVEYED, MOST_CALLS_SURVEYED] = [1 << 16, 1 << 13];

function withInputTypes(kernel: Interface, inputTypes: Map<string, DataType>): Interface {
  for (const variable of kernel.variables)
    if (inputTypes.has(nameOf(variable))) variable.inputType = inputTypes.get(nameOf(variable));
  return kernel;
}

interface Attempt<Result> {
  trial: Trial;
  compilation: Result;
  worst: WorstOutput;
}

/** More of the signals than the typical calls have, if there is more. */
function longerCalls(source: Graph, options: Options, typical: TypicalCall[]): TypicalCall[] {
  const runInput = options.calibration ?? options.runInput;
  if (typeof runInput !== "object" || !runInput.signals?.size) return [];
  const calls = callsOfRun(source, { ...options, runInput }, { used: SAMPLES_SURVEYED }).slice(0, MOST_CALLS_SURVEYED);
  const lengthOf = (list: TypicalCall[]): number =>
    list.length + sumOf(list[0]?.lanes.values() ?? [], ({ length }) => length);
  return lengthOf(calls) > lengthOf(typical) ? calls : [];
}

/** With one format, `--snr` can only be checked. A run does that itself. */
function checkedAgainstSnr(
  compilation: Compilation,
  typical: TypicalCall[],
  { snrDb, runInput }: Options,
): Compilation {
  if (snrDb === undefined || runInput !== undefined) return compilation;
  const help = "compile with --float auto, which chooses formats that reach it";
  if (typical.length === 0) {
    const note: Diagnostic = {
      severity: "warning",
      message: "with one format, --snr needs --calibrate to be checked",
      help,
    };
    return { ...compilation, notes: [...compilation.notes, note] };
  }
  const worst = worstOutput(measureSignals(compilation, typical));
  if (worst.snrDb >= snrDb) return compilation;
  return reject(
    `'${worst.name}' has ${worst.snrDb.toFixed(1)} dB, short of the ${snrDb} dB of --snr`,
    compilation.source.at,
    help,
  );
}

export function chooseAndMap<Result extends Mapped>(
  { source, graph, typical: calibration }: FloatKernel,
  options: Options,
  mayAssume: boolean,
  map: Mapper<Result>,
): Result {
  const typical = calibration.length > 0 ? calibration : callsOfRun(source, options);
  const program = realProgramOf(prepareForFormats(graph, UNROLLED_WORK));
  const madeUp = (): TypicalCall => {
    const kernel = interfaceOf(source);
    const inputs = makeUpInputs(kernel, DEFAULT_SEED, (trial) => tryOnSource(source, kernel, trial, true));
    return callsFor(program.graph, [withKnownCells(callOf(source, kernel, inputs), knownCells(source, options))])[0];
  };
  const findings = gatherEvidence(program, {
    typical: callsFor(program.graph, typical),
    longer: callsFor(program.graph, longerCalls(source, options, typical)),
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

  const attempt = (trial: Trial): Attempt<Result> => {
    const converted = trial.converted.finish();
    const { inputTypes } = trial.converted;
    const cells = withInputTypes(interfaceOf(converted), inputTypes);
    const compilation = map(
      converted,
      calibration.map((call) => callInCells(source, converted, cells, call)),
      inputTypes,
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
  if (!usesFloats(source)) return map(graph, kernel.typical);
  const withOneFormat = (): Compilation => checkedAgainstSnr(map(graph, kernel.typical), kernel.typical, options);
  if (options.format) return withOneFormat();
  const isAsked = options.choosesFormats || Object.keys(options.ranges ?? {}).length > 0;
  const refusal = isAsked
    ? undefined
    : refusalOf(graph, [...kernel.typical, ...callsOfRun(source, options, { read: SAMPLES_GLANCED_AT })]);
  if (!isAsked && !refusal) return withOneFormat();
  const compilation = chooseAndMap(kernel, options, !isAsked || options.runInput !== undefined, map);
  if (!refusal) return compilation;
  const note: Diagnostic = {
    severity: "note",
    message: `${refusal.message}, so each float gets a format of its own, as with --float auto`,
    at: refusal.at,
  };
  return { ...compilation, notes: [note, ...compilation.notes] };
}
