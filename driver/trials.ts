import type { Graph } from "../cdfg/graph.js";
import { InputEndedError } from "../sim/tile/host.js";
import { MontiumError } from "../support/errors.js";
import type { Binary } from "../tile/binary.js";
import { trapReached } from "../tile/traps.js";
import { callKernel, oneCall } from "./calls.js";
import type { Contents, Interface } from "./data/interface.js";
import { DEFAULT_SEED, makeUpInputs, type Trial } from "./data/made-up.js";
import { runSource } from "./reference.js";
import { binaryOf, type Kernel } from "./run.js";

const TRIAL_STEPS = 5_000_000;
const TRIAL_CYCLES = 1_000_000;

/** With `hasOwnFormats`, what the interpreter counts as saturations of the graph's one format are none. */
export function tryOnSource(source: Graph, kernel: Interface, inputs: Contents, hasOwnFormats: boolean): Trial {
  const run = runSource(source, kernel, inputs, TRIAL_STEPS);
  if (!run || run.problems.length > 0 || trapReached(run.outputs.cells)) return "faulty";
  if (run.ranDry && source.blocks.some(({ exit }) => exit.kind === "return")) return "starves";
  return run.saturations.length > 0 && !hasOwnFormats ? "saturates" : "clean";
}

/** Following undefined words takes the slow engine, so the fast one first sees whether the run ends at all. */
function tryOnTile(binary: Binary, inputs: Contents): Trial {
  try {
    for (const check of [false, true]) callKernel(binary, oneCall(inputs), { check, maxCycles: TRIAL_CYCLES });
    return "clean";
  } catch (error) {
    if (error instanceof MontiumError) return error instanceof InputEndedError ? "starves" : "faulty";
    throw error;
  }
}

export function madeUpInputs(kernel: Kernel, seed: number = DEFAULT_SEED): Contents {
  return makeUpInputs(binaryOf(kernel), seed, (inputs) =>
    "binary" in kernel
      ? tryOnSource(kernel.source, kernel.binary, inputs, kernel.floats !== undefined)
      : tryOnTile(kernel, inputs),
  );
}
