// What `montium soc` is given, and what it finds.

import type { FunctionOutcome } from "../../offload/offload.js";
import type { ChipSummary } from "../../sim/soc/chip.js";
import type { DataObject } from "../../support/scalars.js";
import type { CompileFlags, InputFlags } from "../options.js";

export interface SocFlags extends CompileFlags, InputFlags {
  host?: string[];
  offload?: string;
  chip?: string;
  trace?: string;
  output?: string;
  strict?: boolean;
  fast?: boolean;
  maxCycles?: number;
  compare?: boolean;
  json?: boolean;
}

export interface SocResult extends ChipSummary {
  /** Only when they were made up. */
  inputs?: DataObject;
  outputs?: DataObject;
  /** The generated driver's second call, which finds the tile as the first has left it. */
  repeated?: { cycles: number };
  /** Under --offload: the hot functions, or the named ones. */
  functions?: FunctionOutcome[];
  /** With --offload: the tiles gave other results than the host, whose own run is reported. */
  disagreed?: boolean;
  hostAlone?: { cycles: number; speedUp: number; compiler: string; emulatesFloats: boolean };
}
