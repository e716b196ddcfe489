// The table of what --offload did with each function and loop.
import type { FunctionOutcome } from "../../offload/outcomes.js";
import { textTable } from "../../report/text-table.js";
import { grouped } from "../../support/wording.js";

const HEADINGS = ["Function or loop", "Share", "Calls", "On the host", "On tiles", "Outcome"];

function outcomeText({
  reason,
  calls,
  hostCycles = 0,
  tileCalls = 0,
  tileCycles = 0,
  pieces,
  declined,
}: FunctionOutcome): string {
  if (reason) return `not offloaded: ${reason}`;
  const gain =
    tileCalls < calls ? `${grouped(tileCalls)} of its calls ran on tiles` : `${(hostCycles / tileCycles).toFixed(2)}x`;
  return `${gain}${pieces ? `, in ${pieces}` : ""}${declined ? `; in others, ${declined}` : ""}`;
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
  if (functions.length === 0) return ["No function or loop takes long enough to gain on a tile."];
  const { rows, alignments } = functionTable(functions);
  return textTable(rows, alignments).map((line) => line.trimStart());
}
