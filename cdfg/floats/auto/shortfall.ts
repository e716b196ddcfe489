// Says why no formats reach the accuracy that was asked for.

import { percent } from "../../../support/wording.js";
import type { Diagnostic } from "../../diagnostics.js";
import type { Graph } from "../../graph.js";
import type { Gains } from "../formats/noise.js";
import type { Trial } from "../formats/search.js";
import type { Findings } from "./evidence.js";
import { labelOf, valueFigures } from "./formats.js";
import { formatsOf } from "./headroom.js";

export interface WorstOutput {
  name: string;
  snrDb: number;
}

/** The noise model is never this far off, unless the error is not one of rounding. */
const BEYOND_THE_MODEL = 30;

export function shortfall(
  { trial, worst }: { trial: Trial; worst: WorstOutput },
  findings: Findings,
  gains: Gains,
  targetDb: number,
  at: Graph["at"],
): Diagnostic {
  const message = `no formats reach ${targetDb} dB: '${worst.name}' has ${worst.snrDb.toFixed(1)} dB at best`;
  const [top] = valueFigures(formatsOf(trial), findings.evidence.typical, gains);
  const help = `ask for less with --snr ${Math.max(1, Math.floor(worst.snrDb))}`;
  // Far more error than rounding explains comes from taking another branch, or from a value beyond its stated range.
  if (top && 10 ** (-worst.snrDb / 10) < BEYOND_THE_MODEL * trial.noise)
    return {
      severity: "warning",
      message: `${message}, and '${top.name}' limits it, with ${percent(top.errorShare)} of the error`,
      at: top.at ?? at,
      help,
    };
  const { limits, program } = formatsOf(trial);
  const beyond = [...limits].find(([site, limit]) =>
    findings.evidence.typical.get(site)?.range.some((end) => Math.abs(end) > limit),
  );
  if (beyond)
    return {
      severity: "warning",
      message: `${message}, because '${labelOf(beyond[0])}' saturates`,
      at: beyond[0].at ?? at,
      help: "widen its --range",
    };
  const decision = program.flow.order
    .flatMap(({ nodes }) => nodes)
    .find(({ type, args }) => type !== "real" && args[0]?.type === "real");
  const cause = decision
    ? "a tiny error changes the outcome of a decision such as this one"
    : `'${top?.name}' has most of the error`;
  return { severity: "warning", message: `${message}, because ${cause}`, at: decision?.at ?? top?.at ?? at, help };
}
