// Runs a binary on a simulated tile, from the first configuration flit to the last retrieved word.
import type { Binary } from "../../tile/binary.js";
import type { Cells, RunOptions, RunResult } from "./run-types.js";

export * from "./run-types.js";

/** A variable that `inputs` lacks starts as its `initial` says, unless it is required. */
export function runBinary(binary: Binary, inputs: Cells, options: RunOptions = {}): RunResult {
  return kernelCaller(binary, options)(inputs);
}

/** For repeated calls on one tile: a persistent variable that a call's inputs lack keeps its value from the last. */
export function kernelCaller(binary: Binary, _options: RunOptions = {}): (inputs: Cells) => RunResult {
  throw new Error(`the tile simulator cannot run ${binary.name} yet`);
}
