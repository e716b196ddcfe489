// The public library API. Everything that is not exported here may change.
import type { Diagnostic, SourceFile } from "../cdfg/diagnostics.js";
import { oneCall } from "../driver/calls.js";
import { meshFloorplan, simulateKernel } from "../driver/chip/simulate.js";
import type { Compilation as FullCompilation } from "../driver/compilation.js";
import { compileSources, type CompileOptions as PipelineOptions } from "../driver/compile.js";
import { asObject, contentsAsData, readInputs, requireInputs } from "../driver/data/inputs.js";
import { type Contents, laneWordsOf } from "../driver/data/interface.js";
import { type Data, type DataObject, parseFormat } from "../driver/data/scalars.js";
import { binaryOf, type Kernel as FullKernel, type RunResult, resultOf, runKernel } from "../driver/run.js";
import { madeUpInputs } from "../driver/trials.js";
import { type Report, reportOf } from "../report/mapping.js";
import type { ChipSummary } from "../sim/soc/chip.js";
import { Debugger } from "../sim/tile/debug/debugger.js";
import type { RunOptions as TileRunOptions } from "../sim/tile/run-types.js";
import type { Binary } from "../tile/binary.js";
import { decodeBinary, encodeBinary } from "../tile/binary-file.js";

export { CompileError } from "../cdfg/diagnostics.js";
export { MontiumError } from "../support/errors.js";
export type { Binary, Data, DataObject, Debugger, Diagnostic, Report, RunResult, SourceFile };

/** What `compile` returns. It also carries the compiler's own data, for `run` and `report`, so pass it on as it is. */
export interface Compilation {
  readonly binary: Binary;
  readonly notes: Diagnostic[];
}

export type Kernel = Compilation | Binary;

export interface CompileOptions extends Omit<PipelineOptions, "format" | "calibration" | "sizeOf" | "observe"> {
  /** The fixed-point format of floats, such as "q4.12". */
  float?: string;
  /** A typical input, which guides the compiler's choices. */
  calibrate?: Input;
}

type InputValue = Data | ArrayLike<InputValue> | { [name: string]: InputValue };
/** C names with their values, as in an input file. An array may be a typed array. */
export type Input = Record<string, InputValue>;

export type RunOptions = Pick<TileRunOptions, "engine" | "maxCycles" | "check">;

export interface ChipOptions {
  /** The mesh's width and height. */
  mesh?: [number, number];
  maxCycles?: number;
}

/** Throws a `CompileError` if the C is rejected. */
export async function compile(
  source: string | SourceFile[],
  { float, calibrate, ...options }: CompileOptions = {},
): Promise<Compilation> {
  const sources = typeof source === "string" ? [{ name: "kernel.c", text: source }] : source;
  const calibration = calibrate && { data: asObject(plainData(calibrate), "the calibration") };
  return compileSources(sources, {
    ...options,
    calibration,
    format: float === undefined ? undefined : parseFormat(float),
  });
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
export function run(kernel: Kernel, input?: Input, options: RunOptions = {}): RunResult & { notes: Diagnostic[] } {
  const notes: Diagnostic[] = [];
  const plan = oneCall(inputsOf(kernel, input, notes));
  return { ...resultOf(binaryOf(full(kernel)), runKernel(full(kernel), plan, options, notes)), notes };
}

/** The figures of `montium report --json`, for one call. */
export function report(compilation: Compilation, input?: Input, options: Pick<RunOptions, "maxCycles"> = {}): Report {
  return reportOf(compilation as FullCompilation, input && inputsOf(compilation, input), options);
}

/** Runs one call on the whole chip, where the host sends everything to a tile through the network. */
export function simulate(
  kernel: Kernel,
  input?: Input,
  { mesh, maxCycles }: ChipOptions = {},
): ChipSummary & { outputs: DataObject } {
  const binary = binaryOf(full(kernel));
  const floorplan = mesh ? meshFloorplan(mesh[0], mesh[1], 0, 1) : meshFloorplan();
  const result = simulateKernel(binary, inputsOf(kernel, input), floorplan, { maxCycles });
  return { ...result, outputs: contentsAsData(binary, result.outputs, "out") };
}

/** A debugger that stands before the first instruction of a call. */
export function debug(kernel: Kernel, input?: Input, options: RunOptions = {}): Debugger {
  const { cells, lanes } = inputsOf(kernel, input);
  return new Debugger(binaryOf(full(kernel)), cells, { ...options, laneInputs: laneWordsOf(lanes) });
}
