// Runs all the calls that the inputs make, checks them against the C, and keeps every output's cells.
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { oneCall } from "../../driver/calls.js";
import { lanesOf } from "../../driver/data/interface.js";
import { type CheckedRun, runKernel } from "../../driver/run.js";
import { channelOf } from "../../driver/signals.js";
import type { Cells } from "../../sim/tile/run-types.js";
import { MontiumError } from "../../support/errors.js";
import type { Numeric } from "../../support/scalars.js";
import { counted, grouped } from "../../support/wording.js";
import type { LaneUse, Variable } from "../../tile/binary.js";
import { nameOf, scalarsOf } from "../../tile/cells.js";
import type { Built } from "./build.js";
import { MOST_SAMPLES, planOf } from "./inputs.js";

/** The report has run the first call, but a later one may never end. */
const MOST_CYCLES = 2e7;
/** An interpolator writes more than it reads. */
const MOST_OUTPUT_CELLS = 4 * MOST_SAMPLES;

export interface Recording {
  run: CheckedRun;
  /** The cells of all calls, one after another. */
  outputs: Map<Variable | LaneUse, Numeric[]>;
  notes: Diagnostic[];
}

export function record({ mapping, inputs }: Built, showProgress: (activity: string) => void): Recording {
  const { compilation, profile } = mapping;
  const { binary } = compilation;
  const notes: Diagnostic[] = [];
  const plan = inputs ? planOf(inputs, notes) : { ...oneCall(profile.inputs), filled: (): number => 1 };
  const variables = binary.variables
    .filter(({ output }) => output)
    .map((variable) => ({
      variable,
      scalars: scalarsOf(variable.type),
      row: channelOf(variable).row.length,
      kept: [] as Numeric[],
    }));
  function afterCall(cells: Cells): void {
    for (const { variable, scalars, row, kept } of variables) {
      const values = cells.get(variable) ?? [];
      const count = row * Math.ceil((plan.filled() * scalars.length) / row);
      for (const { cell } of scalars.slice(0, count)) kept.push(values[cell]);
      if (kept.length <= MOST_OUTPUT_CELLS) continue;
      const message = `'${nameOf(variable)}' gets more than the ${grouped(MOST_OUTPUT_CELLS)} values that the workbench keeps`;
      throw new MontiumError(message, "drop a shorter file, or stream it with montium run --repeat");
    }
  }
  const progress = (cycles: number): void => showProgress(`Running: ${counted(cycles, "cycle")}`);
  const run = runKernel(compilation, { ...plan, afterCall }, { maxCycles: MOST_CYCLES, progress }, notes);
  const outputs: Recording["outputs"] = new Map(variables.map(({ variable, kept }) => [variable, kept]));
  for (const use of lanesOf(binary, "out")) outputs.set(use, run.outputs.lanes.get(use.lane) ?? []);
  return { run, outputs, notes };
}
