// The options of the library's functions, and the warning for one that is not among them.
import type { Diagnostic } from "../cdfg/diagnostics.js";
import type { CompileOptions as PipelineOptions } from "../driver/compile.js";
import type { RunOptions as TileRunOptions } from "../sim/tile/run-types.js";
import type { Data } from "../support/scalars.js";
import { didYouMean } from "../support/suggest.js";

export type InputValue = Data | ArrayLike<InputValue> | { [name: string]: InputValue };
/** C names with their values, as in an input file. An array may be a typed array. */
export type Input = Record<string, InputValue>;

export interface CompileOptions
  extends Omit<
    PipelineOptions,
    | "format"
    | "choosesFormats"
    | "runInput"
    | "calibration"
    | "sizeOf"
    | "observe"
    | "progress"
    | "usefulCycles"
    | "flags"
    | "addsStreamedForm"
  > {
  /** The fixed-point format of floats, such as "q4.12", or "auto" to give each value its own. */
  float?: string;
  /** A typical input, which guides the compiler's choices. */
  calibrate?: Input;
}

export type RunOptions = Pick<TileRunOptions, "engine" | "maxCycles" | "check">;

export interface ReportOptions extends Pick<RunOptions, "maxCycles"> {
  /** False leaves out the advice, which takes some more compilations to find. */
  advice?: boolean;
}

export interface ChipOptions {
  /** The mesh's width and height. */
  mesh?: [number, number];
  maxCycles?: number;
}

export interface SignalOptions {
  /** The C type of a sample: "float", which is the default, or an integer type such as "int16_t". */
  type?: string;
  /** The fields of an element that is a struct, such as ["re", "im"]. */
  fields?: string[];
  /** The variable's name, which chooses among a table's columns and heads the column that is written. */
  name?: string;
}

/** Types are gone at run time, so the names are listed again. A new option does not compile until it is listed. */
function namesOf<Options>(listed: Record<keyof Options, true>): string[] {
  return Object.keys(listed);
}

const RUN_OPTIONS = namesOf<RunOptions>({ engine: true, maxCycles: true, check: true });
const SIGNAL_OPTIONS = namesOf<SignalOptions>({ type: true, fields: true, name: true });

const KNOWN_OPTIONS = {
  compile: namesOf<CompileOptions>({
    entry: true,
    defines: true,
    includeDirs: true,
    readInclude: true,
    sizes: true,
    fix: true,
    float: true,
    calibrate: true,
    ranges: true,
    snrDb: true,
    parameters: true,
    optimize: true,
    stream: true,
    clockMhz: true,
    chaining: true,
    scheduler: true,
    clustering: true,
    lookAhead: true,
    backtrack: true,
    delays: true,
  }),
  readSignal: SIGNAL_OPTIONS,
  writeSignal: SIGNAL_OPTIONS,
  run: RUN_OPTIONS,
  debug: RUN_OPTIONS,
  report: namesOf<ReportOptions>({ maxCycles: true, advice: true }),
  simulate: namesOf<ChipOptions>({ mesh: true, maxCycles: true }),
};

/** Enough letters to tell `clock` from `clustering`, and few enough to find `parameters` from `params`. */
const STEM_LENGTH = 4;

/** People often write the command line's shorter name, which is too far from ours to count as a misspelling. */
function suggestion(name: string, known: string[]): string {
  const stemOf = (word: string): string => word.slice(0, STEM_LENGTH).toLowerCase();
  const longer = known.find((option) => stemOf(option) === stemOf(name));
  return didYouMean(name, known) ?? (longer ? `did you mean '${longer}'?` : `its options are ${known.join(", ")}`);
}

export function unknownOptions(caller: keyof typeof KNOWN_OPTIONS, options: object): Diagnostic[] {
  const known = KNOWN_OPTIONS[caller];
  return Object.keys(options)
    .filter((name) => !known.includes(name))
    .map((name) => ({
      severity: "warning",
      message: `${caller} has no option '${name}'`,
      help: suggestion(name, known),
    }));
}
