// Runs a compiled kernel once, and reports on its mapping.

import type { Signals } from "../driver/accuracy/accuracy.js";
import type { TileOptions } from "../driver/calls.js";
import { requireAnEnd } from "../driver/calls.js";
import type { Compilation } from "../driver/compilation.js";
import type { Contents } from "../driver/data/interface.js";
import { madeUpInputs } from "../driver/trials.js";
import { adviceFor, type OnTry } from "./advice/advice.js";
import { floatsOf } from "./floats.js";
import { type Profile, profileOf } from "./profile.js";
import { buildReport } from "./report.js";
import type { Report } from "./types.js";

export type { Report };

/** Counting a call's blocks takes about a second for each million cycles. */
const MAX_REPORTED_CYCLES = 2e7;

interface ReportOptions extends Pick<TileOptions, "maxCycles"> {
  /** For inputs that are made up. */
  seed?: number;
  /** False saves the compilations that trying changes takes. */
  advice?: boolean;
  onTry?: OnTry;
}

/** A report with all that it was worked out from, which pages and drawings need. */
export interface Mapping {
  compilation: Compilation;
  profile: Profile;
  report: Report;
  /** For a kernel with floats: its outputs in fixed and in floating point. */
  floatSignals?: Signals;
}

export function mappingOf(compilation: Compilation, inputs?: Contents, options: ReportOptions = {}): Mapping {
  requireAnEnd(compilation.binary, options);
  const maxCycles = options.maxCycles ?? MAX_REPORTED_CYCLES;
  const profile = profileOf(compilation, inputs ?? madeUpInputs(compilation, options.seed), { maxCycles });
  const report = buildReport(compilation, profile, inputs ? "given" : "made up");
  if (options.advice !== false) report.advice = adviceFor(compilation, profile, report, options.onTry);
  const floats = floatsOf(compilation, profile.inputs);
  if (floats) report.floats = floats.figures;
  return { compilation, profile, report, floatSignals: floats?.signals };
}

/** Plain data that JSON can hold. Without `inputs`, they are made up. */
export function reportOf(compilation: Compilation, inputs?: Contents, options: ReportOptions = {}): Report {
  return mappingOf(compilation, inputs, options).report;
}
