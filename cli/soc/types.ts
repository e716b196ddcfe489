// What `montium soc` is given, and what it finds.
import type { DataObject } from "../../driver/data/scalars.js";
import type { ChipSummary } from "../../sim/soc/chip.js";
import type { CompileFlags, InputFlags } from "../options.js";

export interface SocFlags extends CompileFlags, InputFlags {
  host?: string[];
  chip?: string;
  trace?: string;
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
  hostAlone?: { cycles: number; speedUp: number; compiler: string; emulatesFloats: boolean };
}
