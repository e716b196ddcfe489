// The verdict of each check of a run, in words.

import { counted, grouped } from "../support/wording.js";
import type { Accuracy } from "./accuracy/verdict.js";
import type { SourceCheck } from "./check.js";
import { type Comparison, signalToNoise } from "./data/comparison.js";
import type { CheckedRun } from "./run.js";

export interface Verdict {
  /** Undefined for a figure that is neither right nor wrong. */
  passed?: boolean;
  text: string;
}

function errorFigures(comparison: Comparison): string {
  const decibels = signalToNoise(comparison);
  return `largest error ${Number(comparison.largestError.toPrecision(3))}${decibels === undefined ? "" : `, SNR ${decibels.toFixed(1)} dB`}`;
}

/** `reference` completes "the outputs match ...". */
export function matchVerdict(comparison: Comparison, reference: string): Verdict {
  const { values, differences, first } = comparison;
  if (differences > 0) {
    const others = differences > 1 ? ` (${grouped(differences)} of ${counted(values, "value")} differ)` : "";
    return { passed: false, text: `the outputs differ from ${reference}: ${first}${others}` };
  }
  if (values === 0) return { text: `there are no outputs to compare with ${reference}` };
  const closeness = comparison.largestError === 0 ? " exactly" : `: ${errorFigures(comparison)}`;
  return {
    passed: true,
    text: `${values === 1 ? "the output matches" : `${grouped(values)} output values match`} ${reference}${closeness}`,
  };
}

export function accuracyVerdict(comparison: Comparison, reference: string): Verdict {
  return { text: `against ${reference}: ${errorFigures(comparison)}` };
}

/** Says so when only the start of a long run was checked. */
export function withCoverage(verdict: Verdict, checkedCalls: number, { calls, recorded }: CheckedRun): Verdict {
  if (checkedCalls < calls)
    return { ...verdict, text: `${verdict.text} (in the first ${counted(checkedCalls, "call")})` };
  return recorded[0].isCut ? { ...verdict, text: `${verdict.text} (at the start of the stream)` } : verdict;
}

/** Says so when only the start of a long run was compared with real floating point. */
function withAccuracyCoverage(text: string, { calls, isWhole }: Accuracy, run: CheckedRun): string {
  if (isWhole) return text;
  return `${text} (${run.calls > 1 ? `in the first ${counted(calls, "call")}` : "at the start of the stream"})`;
}

function bitsVerdict({ bits, calls }: SourceCheck, run: CheckedRun): Verdict {
  if (calls === 0) return { text: "not checked against the C source: the run is too long for the interpreter" };
  return withCoverage(matchVerdict(bits, run.accuracy ? "the C source in fixed point" : "the C source"), calls, run);
}

export function sourceVerdicts(run: CheckedRun): Verdict[] {
  const { check, accuracy } = run;
  const exact = check ? [bitsVerdict(check, run)] : [];
  if (!accuracy?.comparison.values) return exact;
  const { text } = accuracyVerdict(accuracy.comparison, "real floating point");
  const saturations = accuracy.saturations === 0 ? "no saturations" : counted(accuracy.saturations, "saturation");
  return [...exact, { text: withAccuracyCoverage(`${text}, ${saturations}`, accuracy, run) }];
}
