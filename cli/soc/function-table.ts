// The table of what --offload did with each function.
import type { FunctionOutcome } from "../../offload/offload.js";
import { textTable } from "../../report/text-table.js";
import { grouped } from "../../support/wording.js";

const HEADINGS = ["Function", "Share", "Calls", "On the host", "On tiles", "Outcome"];

function outcomeText({
  reason,
  calls,
  hostCycles = 0,
  tileCalls = 0,
  tileCycles = 0,
  pieces,
}: FunctionOutcome): string {
  if (reason) return `not offloaded: ${reason}`;
  const gain =
    tileCalls < calls ? `${grouped(tileCalls)} of its calls ran on tiles` : `${(hostCycles / tileCycles).toFixed(2)}x`;
  return pieces ? `${gain}, in ${pieces}` : gain;
}

function cellsOf(outcome: FunctionOutcome): string[] {
  const { name, share, calls, hostCycles, tileCycles } = outcome;
  const counts = [calls, hostCycles, tileCycles].map((count) => (count === undefined ? "" : grouped(count)));
  return [name, `${Math.round(100 * share)}%`, ...counts, outcomeText(outcome)];
}

export function functionTable(functions: FunctionOutcome[]): { rows: string[][]; alignments: string } {
  return { rows: [HEADINGS, ...functions.map(cellsOf)], alignments: "lrrrrl" };
}

export function functionLines(functions: FunctionOutcome[]): string[] {
  if (functions.length === 0) return ["No function but main takes a noticeable share of the time."];
  const { rows, alignments } = functionTable(functions);
  return textTable(rows, alignments).map((line) => line.trimStart());
}
