// Runs a compiled kernel on the simulated tile and, where its source is at hand, checks the result.
import { CompileError, type Diagnostic } from "../cdfg/diagnostics.js";
import type { Graph } from "../cdfg/graph.js";
import type { CycleCounts } from "../sim/tile/run-types.js";
import type { Binary } from "../tile/binary.js";
import { MontiumError } from "../tile/errors.js";
import { callKernel, oneCall, type RecordedCall, type RunPlan, type TileOptions, type TileRun } from "./calls.js";
import { checkAgainstSource, type SourceCheck } from "./check.js";
import type { Compilation } from "./compile.js";
import { type ComparisonFigures, figuresOf, signalToNoise } from "./data/comparison.js";
import { contentsAsData } from "./data/inputs.js";
import type { Contents, Interface } from "./data/interface.js";
import { makeUpInputs, type Trial } from "./data/made-up.js";
import type { DataObject } from "./data/scalars.js";
import { runSource } from "./reference.js";

export const DEFAULT_SEED = 1;
const TRIAL_STEPS = 5_000_000;
const TRIAL_CYCLES = 1_000_000;
const SHOWN_SATURATIONS = 3;

/** A binary on its own is a kernel whose source is not at hand. */
export type Kernel = Compilation | Binary;

export interface CheckedRun extends TileRun {
  recorded: RecordedCall[];
  check?: SourceCheck;
}

export interface RunResult {
  /** Shaped like the inputs. The C result is `return`, and output lanes are `lane0` to `lane3`. */
  outputs: DataObject;
  cycles: CycleCounts;
  configurations: number;
  /** Present when there was more than one. */
  calls?: number;
  /** The outputs against the C source, bit for bit. Absent when they could not be checked. */
  source?: ComparisonFigures;
  /** For a kernel with floats: the outputs against real floating point. */
  floats?: { largestError: number; snrDb?: number; saturations: number };
}

export function binaryOf(kernel: Kernel): Binary {
  return "binary" in kernel ? kernel.binary : kernel;
}

function tryOnSource(source: Graph, kernel: Interface, inputs: Contents): Trial {
  const run = runSource(source, kernel, inputs, TRIAL_STEPS);
  if (!run || run.problems.length > 0) return "faulty";
  return run.saturations.length > 0 ? "saturates" : "clean";
}

function tryOnTile(binary: Binary, inputs: Contents): Trial {
  try {
    callKernel(binary, oneCall(inputs), { check: true, maxCycles: TRIAL_CYCLES });
    return "clean";
  } catch (error) {
    if (error instanceof MontiumError) return "faulty";
    throw error;
  }
}

export function madeUpInputs(kernel: Kernel, seed: number = DEFAULT_SEED): Contents {
  return makeUpInputs(binaryOf(kernel), seed, (inputs) =>
    "binary" in kernel ? tryOnSource(kernel.source, kernel.binary, inputs) : tryOnTile(kernel, inputs),
  );
}

/** With `options.check`, undefined behaviour in the C is an error; without it, a warning in `notes`. */
export function runKernel(kernel: Kernel, plan: RunPlan, options: TileOptions, notes: Diagnostic[]): CheckedRun {
  const recorded: RecordedCall[] = [];
  if (!("binary" in kernel)) return { ...callKernel(kernel, plan, options, recorded), recorded };
  let run: TileRun;
  try {
    run = callKernel(kernel.binary, plan, options, recorded);
  } catch (error) {
    // The source explains an undefined word better than the tile can.
    const problems =
      options.check && error instanceof MontiumError ? checkAgainstSource(kernel, recorded).problems : [];
    throw problems.length > 0 ? new CompileError(problems) : error;
  }
  const check = checkAgainstSource(kernel, recorded);
  if (options.check && check.problems.length > 0) throw new CompileError(check.problems);
  notes.push(...check.problems.map((problem): Diagnostic => ({ ...problem, severity: "warning" })));
  notes.push(...check.saturationNotes.slice(0, SHOWN_SATURATIONS));
  return { ...run, recorded, check };
}

export function resultOf(binary: Binary, { outputs, cycles, calls, check }: CheckedRun): RunResult {
  const result: RunResult = {
    outputs: contentsAsData(binary, outputs, "out"),
    cycles,
    configurations: binary.configurations.length,
  };
  if (calls > 1) result.calls = calls;
  if (!check || check.calls === 0) return result;
  const { bits, accuracy, saturations } = check;
  result.source = figuresOf(bits);
  if (accuracy) result.floats = { largestError: accuracy.largestError, snrDb: signalToNoise(accuracy), saturations };
  return result;
}
