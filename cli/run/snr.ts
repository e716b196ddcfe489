// `run --snr`: every output must reach the accuracy, whatever the formats are.

import { measureSignals, worstOutput } from "../../driver/accuracy/accuracy.js";
import { callsOfRun } from "../../driver/accuracy/calls.js";
import type { CheckedRun } from "../../driver/run.js";
import type { Verdict } from "../../driver/verdicts.js";
import type { LoadedKernel } from "../kernel.js";

export function snrVerdicts({ kernel, options }: LoadedKernel, { accuracy }: CheckedRun): Verdict[] {
  const wanted = options.snrDb;
  if (wanted === undefined || !accuracy || !("binary" in kernel)) return [];
  if (!accuracy.isWhole)
    return [{ passed: false, text: "the SNR is unknown: in real floating point a call does not end" }];
  // The run's own check starts from inputs that are already rounded to their formats. That rounding is an error too.
  const unrounded = worstOutput(measureSignals(kernel, callsOfRun(kernel.source, options)));
  const { name, snrDb } = unrounded.snrDb < accuracy.worst.snrDb ? unrounded : accuracy.worst;
  if (snrDb < wanted)
    return [{ passed: false, text: `'${name}' has ${snrDb.toFixed(1)} dB, short of the ${wanted} dB of --snr` }];
  const worst = Number.isFinite(snrDb) ? `; the least is ${snrDb.toFixed(1)} dB, for '${name}'` : "";
  return [{ passed: true, text: `every output reaches ${wanted} dB${worst}` }];
}
