// What `montium soc` is given, and what it finds.

import type { Rate } from "../../driver/chip/rate.js";
import type { FunctionOutcome } from "../../offload/outcomes.js";
import type { PipelineOutcome } from "../../offload/pipeline/outcome.js";
import type { Unpipelined } from "../../offload/pipeline/pipeline.js";
import type { ChipSummary } from "../../sim/soc/chip.js";
import type { DataObject } from "../../support/scalars.js";
import type { CompileFlags, InputFlags } from "../options.js";

export interface SocFlags extends CompileFlags, InputFlags {
  host?: string[];
  offload?: string;
  arg?: string[];
  stdout?: string;
  emitElf?: string;
  chip?: string;
  trace?: string;
  /** The page, and the files for a kernel's outputs. */
  output?: string;
  save?: string[];
  repeat?: boolean;
  rate?: number;
  strict?: boolean;
  fast?: boolean;
  maxCycles?: number;
  compare?: boolean;
  json?: boolean;
}

/** Under --offload, --rate counts the frames of the program's pipeline. */
export interface FrameRate extends Pick<Rate, "clockMhz" | "needed" | "reached" | "isMet" | "cycles"> {
  unit: "frame";
  bound: string;
}

export interface SocResult extends ChipSummary {
  /** Only when they were made up. */
  inputs?: DataObject;
  outputs?: DataObject;
  /** The generated driver's second call, which finds the tile as the first has left it. */
  repeated?: { cycles: number };
  /** Under --repeat: the calls, and the cycles that reading and writing their files adds to the host's. */
  frames?: { calls: number; fileCycles: number };
  rate?: Rate | FrameRate;
  /** For each output that has gone to a file of its own, that file. */
  saved?: Map<string, string>;
  /** Under --offload: the hot functions, or the named ones. */
  functions?: FunctionOutcome[];
  /** Under --offload: the pipeline with the longest frames, any others, and why other loops over frames are none. */
  pipeline?: PipelineOutcome;
  otherPipelines?: PipelineOutcome[];
  unpipelined?: Unpipelined[];
  /** With --offload: the tiles gave other results than the host, whose own run is reported. */
  disagreed?: boolean;
  /** The program, if it was built from source. */
  elf?: Uint8Array;
  /** Only of a program that montium has built is it known that its last word is the result of `main`. */
  endsWithStatus?: boolean;
  hostAlone?: { cycles: number; speedUp: number; compiler: string; flags: string; emulatesFloats: boolean };
}
