// What goes into a run of a binary on the simulated tile, and what comes out.
import type { Variable } from "../../tile/binary.js";

export type Engine = "fast" | "reference";

/** Returns the next 16-bit words of an input lane, any number at a time, or undefined at the end. */
export type LaneSource = () => ArrayLike<number> | undefined;
/** Takes the next signed words of an output lane. The array is its to keep. */
export type LaneSink = (words: Int16Array) => void;

/** The raw value of every cell of a variable, signed if its type is. */
export type Cells = Map<Variable, bigint[]>;

export const DEFAULT_MAX_CYCLES = 1e9;

export interface RunOptions {
  /** The default is "fast". `check` and `vcd` see every cycle, so they use the reference engine. */
  engine?: Engine;
  /**
   * A call fails after this many `run` and `reconfigure` cycles. Without it, a call fails after DEFAULT_MAX_CYCLES
   * in which it took no input from a lane.
   */
  maxCycles?: number;
  /** Fail when an undefined word steers a branch, addresses a write, leaves on a lane or is a result. */
  check?: boolean;
  /** By lane number. A lane without a source is empty. The binary's `drain` zeros are added here. */
  laneSources?: (LaneSource | undefined)[];
  /** By lane number. The words of a lane without a sink are collected in `laneOutputs`. */
  laneSinks?: (LaneSink | undefined)[];
  /** Called every so often with the cycles of this call so far. */
  progress?: (cycles: number) => void;
  /** Takes the text of a Value Change Dump, piece by piece. */
  vcd?: (text: string) => void;
}

export interface CycleCounts {
  run: number;
  configure: number;
  reconfigure: number;
  transfer: number;
}

export interface RunResult {
  /** Every variable that is an output or persistent. */
  cells: Cells;
  /** By lane number: signed words. */
  laneOutputs: number[][];
  cycles: CycleCounts;
  /** The same for a call that finds the configuration, the constants and the kernel's state on the tile. */
  repeated: CycleCounts;
  /** An endless kernel ends when it needs a word from an input lane that has no more. */
  ending: "done" | "inputExhausted";
  /** How often each line ran, by configuration and sequencer line. */
  lineCounts: Float64Array[];
}
