// Runs a kernel on the chip for every block of its inputs, in constant memory.
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import type { HostOptions } from "../../sim/ridecore/host.js";
import type { ChipSummary } from "../../sim/soc/chip.js";
import type { Floorplan } from "../../sim/soc/floorplan.js";
import { MontiumError, required } from "../../support/errors.js";
import { sumOf } from "../../support/lists.js";
import type { Numeric } from "../../support/scalars.js";
import type { Variable } from "../../tile/binary.js";
import { accuracyOf, realRunOf } from "../accuracy/verdict.js";
import type { RunPlan } from "../calls.js";
import type { Contents } from "../data/interface.js";
import { binaryOf, type Kernel } from "../run.js";
import { HALF_OF_MEMORY } from "./call-plan.js";
import { type ChipCall, ChipCaller } from "./caller.js";
import { naturalLayout } from "./memory-image.js";

export interface FramePlan extends Pick<RunPlan, "calls" | "laneInputs" | "laneSinks" | "afterCall"> {
  /** The variables that later calls may give. */
  varying: Variable[];
}

export interface Frames {
  caller: ChipCaller;
  calls: number;
  /** Those of the first call, and those of the last. */
  inputs: Contents;
  outputs: Contents;
  /** The variables that later calls did give. */
  advancing: Variable[];
  /** The chip after the first call, and after the last. */
  first: ChipSummary;
  summary: ChipSummary;
  /** About the floats. */
  notes: Diagnostic[];
}

/** A file transfer has the memory's port for a cycle for every four bytes. */
export function fileCyclesOf(variables: Variable[]): number {
  return sumOf(variables, ({ type }) => Math.ceil(naturalLayout(type).bytes / 4));
}

/** A kernel's own lanes lie in the host's memory whole. */
function laneWords(words: Iterable<Numeric>): bigint[] {
  const all: bigint[] = [];
  for (const word of words) {
    if (all.push(BigInt(word)) > HALF_OF_MEMORY / 2)
      throw new MontiumError(
        "the input streams do not fit 8 MiB of the host's memory",
        "use montium run for long streams",
      );
  }
  return all;
}

export function runFrames(kernel: Kernel, plan: FramePlan, floorplan: Floorplan, options: HostOptions): Frames {
  const binary = binaryOf(kernel);
  const lanes = new Map([...plan.laneInputs].map(([lane, words]) => [lane, laneWords(words)]));
  const follower = realRunOf(kernel);
  let start: { caller: ChipCaller; inputs: Contents } | undefined;
  let latest: ChipCall | undefined;
  let [calls, advancing]: [number, Variable[]] = [0, []];
  for (const cells of plan.calls) {
    if (start) [latest, advancing] = [start.caller.next(cells), [...cells.keys()]];
    else {
      const inputs = { cells, lanes };
      start = { inputs, caller: new ChipCaller(binary, inputs, floorplan, options, plan.varying) };
      latest = start.caller.first;
    }
    calls++;
    for (const use of binary.lanes)
      follower?.hear(
        use,
        Int16Array.from((use.direction === "in" ? lanes : latest.outputs.lanes).get(use.lane) ?? [], Number),
      );
    follower?.follow(cells, latest.outputs.cells);
    plan.afterCall?.(latest.outputs.cells);
  }
  const [{ caller, inputs }, { outputs, summary }] = [required(start, "call"), required(latest, "call")];
  for (const [lane, sink] of plan.laneSinks ?? []) {
    for (const word of outputs.lanes.get(lane) ?? []) sink(Number(word));
    outputs.lanes.delete(lane);
  }
  const notes = follower ? accuracyOf(follower).notes : [];
  return { caller, calls, inputs, outputs, advancing, first: caller.first.summary, summary, notes };
}
