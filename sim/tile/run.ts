// Runs a binary on a simulated tile, from the first configuration flit to the last retrieved word.

import { MontiumError } from "../../support/errors.js";
import { grouped } from "../../support/wording.js";
import type { Binary } from "../../tile/binary.js";
import { Host } from "./host.js";
import type { Connect, TileLink } from "./link.js";
import { type Cells, DEFAULT_MAX_CYCLES, type RunOptions, type RunResult } from "./run-types.js";
import { VcdWriter } from "./vcd.js";

export * from "./run-types.js";

export interface CallOptions extends RunOptions {
  /** Leads to another tile than the simulator. `engine`, `check` and `vcd` are then not looked at. */
  connect?: Connect;
}

/** Cycles between two reports of progress. */
const SLICE = 2 ** 18;

/** A variable that `inputs` lacks starts as its `initial` says, unless it is required. */
export function runBinary(binary: Binary, inputs: Cells, options: CallOptions = {}): RunResult {
  return kernelCaller(binary, options)(inputs);
}

/** For repeated calls on one tile: a persistent variable that a call's inputs lack keeps its value from the last. */
export function kernelCaller(binary: Binary, options: CallOptions = {}): (inputs: Cells) => RunResult {
  if (options.connect) {
    const linked = new Host(binary, options, options.connect);
    return (inputs) => callOn(linked, inputs, options);
  }
  const host = new Host(binary, options.vcd ? { ...options, engine: "reference" } : options);
  const trace = options.vcd && new VcdWriter(host, options.vcd);
  return (inputs) => callOn(host, inputs, options, trace);
}

export function callOn(host: Host<TileLink>, inputs: Cells, options: RunOptions, trace?: VcdWriter): RunResult {
  host.start(inputs);
  let limit = options.maxCycles ?? DEFAULT_MAX_CYCLES;
  for (let cycles = 0, reported = 0, consumed = host.streams.consumed; !host.progress.ending; ) {
    if (cycles >= limit) {
      const message = `'${host.binary.name}' is still running after ${grouped(cycles)} cycles, at ${host.place}`;
      throw new MontiumError(message, "if it is meant to run longer, raise --max-cycles");
    }
    if (trace) trace.step();
    else host.advance(Math.min(SLICE, limit - cycles));
    cycles = host.progress.cycles.run + host.progress.cycles.reconfigure;
    if (cycles - reported < SLICE) continue;
    reported = cycles;
    options.progress?.(cycles);
    const streaming = host.streams.consumed.some((words, lane) => words > consumed[lane]);
    if (streaming && options.maxCycles === undefined) limit = cycles + DEFAULT_MAX_CYCLES;
    consumed = host.streams.consumed;
  }
  return host.finish();
}
