// The public library API. Everything that is not exported here may change.

import { CompileError, type Diagnostic, type SourceFile } from "../cdfg/diagnostics.js";
import { floatOptionsOf } from "../driver/accuracy/options.js";
import { floatWarnings } from "../driver/accuracy/verdict.js";
import { oneCall } from "../driver/calls.js";
import { meshFloorplan, simulateKernel } from "../driver/chip/simulate.js";
import type { Compilation as FullCompilation } from "../driver/compilation.js";
import { compileSources } from "../driver/compile.js";
import { asObject, contentsAsData, readInputs, requireInputs } from "../driver/data/inputs.js";
import { type Contents, laneWordsOf } from "../driver/data/interface.js";
import {
  binaryOf,
  type Kernel as FullKernel,
  resultOf,
  runKernel,
  type RunResult as UntypedResult,
} from "../driver/run.js";
import { withSplitNote } from "../driver/split-note.js";
import { madeUpInputs } from "../driver/trials.js";
import { type Report, reportOf } from "../report/mapping.js";
import type { ChipSummary } from "../sim/soc/chip.js";
import { Debugger } from "../sim/tile/debug/debugger.js";
import type { Data, DataObject } from "../support/scalars.js";
import type { Binary } from "../tile/binary.js";
import { decodeBinary, encodeBinary } from "../tile/binary-file.js";
import {
  type ChipOptions,
  type CompileOptions,
  type Input,
  type InputValue,
  type ReportOptions,
  type RunOptions,
  unknownOptions,
} from "./options.js";

export { CompileError } from "../cdfg/diagnostics.js";
export { MontiumError } from "../support/errors.js";
export type { SignalOptions } from "./options.js";
export { readSignal, writeSignal } from "./signals.js";
export type {
  Binary,
  ChipOptions,
  CompileOptions,
  Data,
  DataObject,
  Debugger,
  Diagnostic,
  Input,
  Report,
  RunOptions,
  SourceFile,
};

/** What `compile` returns. It also carries the compiler's own data, for `run` and `report`, so pass it on as it is. */
export interface Compilation {
  readonly binary: Binary;
  readonly notes: Diagnostic[];
}

export type Kernel = Compilation | Binary;

/** `Outputs` is the caller's word for the shape of the kernel's outputs. Nothing checks it. */
export interface RunResult<Outputs = DataObject> extends Omit<UntypedResult, "outputs"> {
  /** Shaped like the inputs. The C result is `return`, and output lanes are `lane0` to `lane3`. */
  outputs: Outputs;
}

/** The warnings and notes of one call of the library. */
interface Notes {
  notes: Diagnostic[];
}

/** Throws a `CompileError` if the C is rejected. */
export async function compile(source: string | SourceFile[], options: CompileOptions = {}): Promise<Compilation> {
  const sources = typeof source === "string" ? [{ name: "kernel.c", text: source }] : source;
  const warnings = unknownOptions("compile", options);
  const { float, calibrate, ...rest } = options;
  const calibration = calibrate && { data: asObject(plainData(calibrate), "the calibration") };
  try {
    const compilation = await compileSources(sources, {
      ...rest,
      calibration,
      ...floatOptionsOf(float),
    });
    compilation.notes.unshift(...warnings);
    return withSplitNote(compilation);
  } catch (error) {
    // A misspelt option may be the very reason why the C was rejected.
    throw error instanceof CompileError && warnings.length > 0
      ? new CompileError([...error.diagnostics, ...warnings])
      : error;
  }
}

function full(kernel: Kernel): FullKernel {
  return kernel as FullKernel;
}

/** The bytes of a .mcfg file. */
export function toBytes(kernel: Kernel): Uint8Array {
  return encodeBinary(binaryOf(full(kernel)));
}

export function fromBytes(bytes: Uint8Array): Binary {
  return decodeBinary(bytes);
}

function plainData(value: InputValue): Data {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Object.values(value).map(plainData);
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, plainData(member)]));
}

function inputsOf(kernel: Kernel, input: Input | undefined, notes: Diagnostic[] = []): Contents {
  if (input === undefined) return madeUpInputs(full(kernel));
  const inputs = readInputs(binaryOf(full(kernel)), asObject(plainData(input), "the input"), notes);
  requireInputs(binaryOf(full(kernel)), inputs.cells, inputs.lanes);
  return inputs;
}

/** Runs one call on the tile. Here and below, inputs are made up when none are given. */
export function run<Outputs = DataObject>(
  kernel: Kernel,
  input?: Input,
  options: RunOptions = {},
): RunResult<Outputs> & Notes {
  const notes = unknownOptions("run", options);
  const plan = oneCall(inputsOf(kernel, input, notes));
  const result = resultOf(binaryOf(full(kernel)), runKernel(full(kernel), plan, options, notes));
  return { ...result, outputs: result.outputs as Outputs, notes };
}

/** The figures of `montium report --json`, for one call. */
export function report(compilation: Compilation, input?: Input, options: ReportOptions = {}): Report & Notes {
  const notes = unknownOptions("report", options);
  return { ...reportOf(compilation as FullCompilation, input && inputsOf(compilation, input, notes), options), notes };
}

/** Runs one call on the whole chip, where the host sends everything to a tile through the network. */
export function simulate<Outputs = DataObject>(
  kernel: Kernel,
  input?: Input,
  options: ChipOptions = {},
): ChipSummary & { outputs: Outputs } & Notes {
  const notes = unknownOptions("simulate", options);
  const { mesh, maxCycles } = options;
  const binary = binaryOf(full(kernel));
  const floorplan = mesh ? meshFloorplan(mesh[0], mesh[1], 0, 1) : meshFloorplan();
  const inputs = inputsOf(kernel, input, notes);
  const result = simulateKernel(binary, inputs, floorplan, { maxCycles });
  notes.push(...floatWarnings(full(kernel), inputs, result.outputs));
  return { ...result, outputs: contentsAsData(binary, result.outputs, "out") as Outputs, notes };
}

/** A debugger that stands before the first instruction of a call. */
export function debug(kernel: Kernel, input?: Input, options: RunOptions = {}): Debugger & Notes {
  const notes = unknownOptions("debug", options);
  const { cells, lanes } = inputsOf(kernel, input, notes);
  const session = new Debugger(binaryOf(full(kernel)), cells, { ...options, laneInputs: laneWordsOf(lanes) });
  return Object.assign(session, { notes });
}
