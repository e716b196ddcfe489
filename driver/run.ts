// Runs a compiled kernel on the simulated tile and, where its source is at hand, checks the result.

import { CompileError, type Diagnostic } from "../cdfg/diagnostics.js";
import type { CycleCounts } from "../sim/tile/run-types.js";
import { MontiumError } from "../support/errors.js";
import type { DataObject } from "../support/scalars.js";
import type { Binary } from "../tile/binary.js";
import { checkReaches } from "../tile/extents.js";
import { type Accuracy, accuracyOf, realRunOf } from "./accuracy/verdict.js";
import { callKernel, type RunPlan, type TileOptions, type TileRun } from "./calls.js";
import { checkAgainstSource, type SourceCheck } from "./check.js";
import type { Compilation } from "./compilation.js";
import { type ComparisonFigures, figuresOf, signalToNoise } from "./data/comparison.js";
import { contentsAsData } from "./data/inputs.js";
import type { Contents } from "./data/interface.js";
import { runSource } from "./reference.js";

const CLOSE_LOOK_STEPS = 5_000_000;
const FIRST_LOOK_STEPS = 200_000;
const CYCLES_AFTER_A_PROBLEM = 1e8;

/** A binary on its own is a kernel whose source is not at hand. */
export type Kernel = Compilation | Binary;

export interface CheckedRun extends TileRun {
  check?: SourceCheck;
  accuracy?: Accuracy;
}

export interface RunResult {
  /** Shaped like the inputs. The C result is `return`, and output lanes are `lane0` to `lane3`. */
  outputs: DataObject;
  cycles: CycleCounts;
  /** One call that finds the configuration, the constants and the kernel's state on the tile. */
  repeated: CycleCounts;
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

export interface CheckOptions extends TileOptions {
  /** Compare floats with real floating point over the whole run, however long that takes. */
  judgesAll?: boolean;
}

export function runKernel(kernel: Kernel, plan: RunPlan, options: CheckOptions, notes: Diagnostic[]): CheckedRun {
  const follower = realRunOf(kernel, options.judgesAll);
  const run =
    "binary" in kernel
      ? runWithSource(kernel, { ...plan, follower }, options, notes)
      : callKernel(kernel, { ...plan, follower, beforeCall: ({ cells }) => checkReaches(kernel, cells) }, options);
  const accuracy = follower && accuracyOf(follower);
  notes.push(...(accuracy?.notes ?? []));
  return { ...run, accuracy };
}

/**
 * With `options.check`, undefined behaviour in the C is an error; without it, a warning in `notes`.
 * The source goes first, because on the tile a subscript out of bounds may well be an endless loop.
 */
function runWithSource(kernel: Compilation, plan: RunPlan, options: TileOptions, notes: Diagnostic[]): CheckedRun {
  const { source, binary } = kernel;
  const reported = new Set<Diagnostic["at"]>();
  function report(problems: Diagnostic[]): void {
    if (options.check && problems.length > 0) throw new CompileError(problems);
    for (const problem of problems) {
      if (!reported.has(problem.at)) notes.push({ ...problem, severity: "warning" });
      reported.add(problem.at);
    }
  }
  function beforeCall(inputs: Contents, isRecorded: boolean): void {
    const steps = options.check ? CLOSE_LOOK_STEPS : FIRST_LOOK_STEPS;
    if (isRecorded) report(runSource(source, binary, inputs, steps)?.problems ?? []);
    // The interpreter names the very subscript, where it has got so far.
    if (reported.size === 0) checkReaches(binary, inputs.cells);
  }
  function progress(cycles: number): void {
    if (reported.size > 0 && options.maxCycles === undefined && cycles > CYCLES_AFTER_A_PROBLEM) {
      throw new MontiumError(
        `${binary.name} is still running, perhaps because of the warning above`,
        "to let it run on, set --max-cycles",
      );
    }
    options.progress?.(cycles);
  }
  const run = callKernel(binary, { ...plan, beforeCall }, { ...options, progress });
  const check = checkAgainstSource(kernel, run.recorded);
  report(check.problems);
  return { ...run, check };
}

export function resultOf(binary: Binary, { outputs, cycles, repeated, calls, check, accuracy }: CheckedRun): RunResult {
  const result: RunResult = {
    outputs: contentsAsData(binary, outputs, "out"),
    cycles,
    repeated,
    configurations: binary.configurations.length,
  };
  if (calls > 1) result.calls = calls;
  if (check?.calls) result.source = figuresOf(check.bits);
  if (!accuracy || (accuracy.calls === 0 && accuracy.comparison.values === 0)) return result;
  const { comparison, saturations } = accuracy;
  result.floats = { largestError: comparison.largestError, snrDb: signalToNoise(comparison), saturations };
  return result;
}
