// What offloading is asked for, and what it gives.
import type { SourceFile } from "../cdfg/diagnostics.js";
import type { CompileOptions } from "../driver/compile.js";
import type { HostOptions } from "../sim/ridecore/host.js";
import type { FunctionOutcome } from "./outcomes.js";
import type { PipelineOutcome } from "./pipeline/outcome.js";
import type { Unpipelined } from "./pipeline/pipeline.js";
import type { Program } from "./program.js";
import type { Profile } from "./region-profile.js";
import type { Built, HostTools } from "./tools.js";
import type { Run } from "./trial.js";

export interface OffloadRequest {
  /** The program's C files, preprocessed, with their line markers. */
  units: SourceFile[];
  /** The program as it is, and its run. */
  alone: Built & Run;
  /** Without names, the regions that gain are chosen. */
  names?: string[];
  tiles: number;
  /** The program will be run again, on inputs that the profile has not seen. */
  isSaved: boolean;
  /** The user asks for a frame rate, which only a pipeline has. */
  needsPipeline: boolean;
  compile: CompileOptions;
  host: HostOptions;
}

export interface OffloadResult extends Built, Run {
  functions: FunctionOutcome[];
  /** The pipeline with the longest frames, any others, and why the other loops that were tried are none. */
  pipeline?: PipelineOutcome;
  otherPipelines?: PipelineOutcome[];
  unpipelined?: Unpipelined[];
  /** A region that computes in floats runs in fixed point. */
  changesFloats: boolean;
  /** The program gave other results with tiles than without, so the run on the host alone was taken. */
  disagreed: boolean;
}

/** A program that has been profiled. */
export interface Job extends OffloadRequest {
  program: Program;
  profile: Profile;
  tools: HostTools;
}
