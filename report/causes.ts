// Puts what limits a block into the terms of the C: its arrays, its variables and its divisions.
import type { SourcePlace } from "../cdfg/diagnostics.js";
import { carriedValues, type Graph, type Node } from "../cdfg/graph.js";
import type { WordProgram } from "../cdfg/words/program.js";
import { sumOf } from "../support/lists.js";
import { listed } from "../support/wording.js";
import { variableCarriedBy } from "./labels.js";
import { isDivision, placeKey, workByPlace } from "./places.js";
import type { BlockProfile } from "./profile.js";

/** More names would not fit a line of the loop table. */
const MOST_NAMES = 3;

export const DIVISION = "the division";

function namesOf(names: string[]): string {
  const quoted = [...new Set(names)].map((name) => `'${name}'`);
  return listed(quoted.length > MOST_NAMES ? [...quoted.slice(0, MOST_NAMES - 1), "others"] : quoted);
}

/** `accesses` all use one memory, or one lane. */
export function portCause(accesses: Node[]): string {
  const [{ op, lane }] = accesses;
  if (lane !== undefined) return `${op === "laneRead" ? "input" : "output"} lane ${lane}`;
  const names = accesses.flatMap(({ object }) => object?.name ?? []);
  return `the accesses to ${namesOf(names)}${new Set(names).size > 1 ? ", which share a memory" : ""}`;
}

/** How many operations lie on the longest path from a loop's parameter to its value in the next iteration. */
function cycleLength(param: Node, next: Node, nodes: Node[]): number {
  const depths = new Map([[param, 0]]);
  for (const node of nodes) {
    const before = node.args.flatMap((arg) => depths.get(arg) ?? []);
    if (before.length > 0) depths.set(node, Math.max(...before) + 1);
  }
  return depths.get(next) ?? 0;
}

/** The scheduler names a recurrence only if it ends at a named value. Otherwise the longest one is looked for here. */
export function recurrenceCause(program: WordProgram, { block }: BlockProfile, cause: string): string {
  if (cause !== "a recurrence") return cause;
  const cycles = [...carriedValues(block)].map(([param, next]) => ({
    param,
    next,
    length: cycleLength(param, next, block.nodes),
  }));
  const [longest] = cycles.sort((a, b) => b.length - a.length);
  const name = longest && (variableCarriedBy(longest.param, program) ?? longest.next.name);
  if (name) return `a recurrence through '${name}'`;
  const line = longest?.next.at?.line;
  return `a value carried to the next iteration${line && line !== block.at?.line ? ` by line ${line}` : ""}`;
}

/** The C's divisions, by `placeKey`. The tile has none, so each has become other operations or a loop. */
export type Divisions = Map<string, SourcePlace | undefined>;

export function divisionsIn({ blocks }: Graph): Divisions {
  const all = blocks.flatMap(({ nodes }) => nodes.filter(isDivision));
  return new Map(all.map(({ at }) => [placeKey(at), at]));
}

/** If most of a block's clusters do the work of divisions: the place of the one that takes most. */
export function divisionBehind({ clusters }: BlockProfile, divisions: Divisions): SourcePlace | undefined {
  const shares = [...workByPlace([{ clusters, runs: 1 }])].filter(([key]) => divisions.has(key));
  if (sumOf(shares, ([, work]) => work) <= clusters.length / 2) return undefined;
  return divisions.get(shares.sort(([, a], [, b]) => b - a)[0][0]);
}
