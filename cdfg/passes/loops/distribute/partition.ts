// Chooses where to cut a loop's statements into parts: few parts, each small enough, with few words between them.

import { stronglyConnected } from "../../../../support/components.js";
import { sumOf } from "../../../../support/lists.js";
import type { Node } from "../../../graph.js";
import type { Statement } from "./statements.js";

/** A further part costs a reload, which is worth about as much as this many words that cross in every iteration. */
const PART_COST = 8;

/** By position between the groups: how many words are made before it and used after it. */
function crossingWords(groups: Statement[][], wordsOf: (node: Node) => number): number[] {
  const lastUses: Map<Node, number> = new Map();
  for (const [position, group] of groups.entries())
    for (const { uses } of group) for (const node of uses) lastUses.set(node, position);
  const crossing: number[] = Array(groups.length + 1).fill(0);
  for (const [position, group] of groups.entries()) {
    for (const node of group.flatMap(({ defines }) => defines))
      for (let cut = position + 1; cut <= (lastUses.get(node) ?? 0); cut++) crossing[cut] += wordsOf(node);
  }
  return crossing;
}

/** Statements that need each other stay together, even if that is more than `mostWork`. */
export function partition(statements: Statement[], mostWork: number, wordsOf: (node: Node) => number): Statement[][] {
  const groups = stronglyConnected(statements, ({ needs }) => needs);
  const works = groups.map((group) => sumOf(group, ({ work }) => work));
  const crossing = crossingWords(groups, wordsOf);
  // best[end] is the cheapest way to cut the groups before `end`, with where its last part starts.
  const best = [{ cost: 0, start: 0 }];
  for (let end = 1; end <= groups.length; end++) {
    best.push({ cost: Infinity, start: 0 });
    let [work, largest] = [0, 0];
    for (let start = end - 1; start >= 0; start--) {
      work += works[start];
      largest = Math.max(largest, works[start]);
      // A group that is too large by itself still takes the odd statement along, which would not be worth a loop.
      if (work > Math.max(mostWork, largest + 1)) break;
      const cost = best[start].cost + PART_COST + crossing[end];
      if (cost < best[end].cost) best[end] = { cost, start };
    }
  }
  const parts: Statement[][] = [];
  for (let end = groups.length; end > 0; end = best[end].start)
    parts.unshift(groups.slice(best[end].start, end).flat());
  return parts;
}
