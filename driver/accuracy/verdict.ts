// What following a run in real floating point has shown.
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import type { WorstOutput } from "../../cdfg/floats/auto/shortfall.js";
import type { Binary } from "../../tile/binary.js";
import type { Compilation } from "../compilation.js";
import type { Comparison } from "../data/comparison.js";
import type { Contents } from "../data/interface.js";
import { usesFloats } from "../reference.js";
import { parseModel } from "./float-model.js";
import { RealRun } from "./real-run.js";
import { poorAccuracy, saturationsOf } from "./warnings.js";

const SHOWN_SATURATIONS = 3;

export interface Accuracy {
  /** The tile against real floating point. */
  comparison: Comparison;
  worst: WorstOutput;
  /** How many calls were followed to their end, and whether that was the whole run. */
  calls: number;
  isWhole: boolean;
  /** How often a real left its format. */
  saturations: number;
  /** Warnings about those, or else about a poor result. */
  notes: Diagnostic[];
}

/** Undefined for a kernel without floats, and for a binary of a version that kept no model of them. */
export function realRunOf(kernel: Compilation | Binary, judgesAll: boolean = false): RealRun | undefined {
  if ("binary" in kernel) return usesFloats(kernel.source) ? new RealRun(kernel, kernel.binary, judgesAll) : undefined;
  return kernel.floatModel ? new RealRun(parseModel(kernel.floatModel), kernel, judgesAll) : undefined;
}

export function accuracyOf({ model, searched, saturations, overall, worstOutput, calls, isWhole }: RealRun): Accuracy {
  const { count, notes } = saturationsOf(model, searched, saturations);
  const warnings =
    count > 0 ? notes.slice(0, SHOWN_SATURATIONS) : poorAccuracy(model, searched.sessions[0], worstOutput);
  return { comparison: overall, worst: worstOutput, calls, isWhole, saturations: count, notes: warnings };
}

/** The warnings about one call whose inputs and outputs are all at hand. */
export function floatWarnings(kernel: Compilation | Binary, inputs: Contents, outputs: Contents): Diagnostic[] {
  const run = realRunOf(kernel);
  if (!run) return [];
  for (const use of ("binary" in kernel ? kernel.binary : kernel).lanes)
    run.hear(use, Int16Array.from((use.direction === "in" ? inputs : outputs).lanes.get(use.lane) ?? [], Number));
  run.follow(inputs.cells, outputs.cells);
  return accuracyOf(run).notes;
}
