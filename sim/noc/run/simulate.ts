// Runs one measurement of a network in this thread.
import { buildTopology } from "../build.js";
import type { NetworkConfig } from "../config/config.js";
import { readTrace } from "../traffic/trace.js";
import { measure, type NocResult } from "./measure.js";
import { createShard, type Phase } from "./shard.js";

export type Progress = (phase: Phase, cycle: number) => void;

export interface SimulateOptions {
  /** The text of a trace, in pieces of any size, to replay in place of synthetic traffic. */
  readonly trace?: Iterable<string>;
  readonly progress?: Progress;
}

export function simulateNetwork(config: NetworkConfig, options: SimulateOptions = {}): NocResult {
  const topology = buildTopology(config);
  const trace = options.trace && readTrace(options.trace, config.trace_file || "trace", topology.nodes);
  const shard = createShard(config, topology, { trace });
  const measurement = measure(config, topology, trace !== undefined);
  let step = measurement.next();
  while (!step.done) {
    const tally = shard(step.value);
    options.progress?.(step.value.phase, tally.now);
    step = measurement.next(tally);
  }
  return step.value;
}
