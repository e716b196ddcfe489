// Demanded-bits analysis, by whole words: how many low words of each value anything needs.
import type { Flow } from "../analysis/flow.js";
import { type Range, shiftCounts } from "../analysis/intervals.js";
import type { Ranges } from "../analysis/ranges.js";
import type { Block, Node } from "../graph.js";
import { wordsFor } from "./multiword.js";

export const ALL_WORDS = 4;

export interface Demand {
  /** Absent for a value that nothing needs. */
  counts: Map<Node, number>;
  /** How many needed nodes, edges and roots use each value. */
  uses: Map<Node, number>;
}

/** A variable shift moves by up to 15 bits and by whole words independently, so it looks further than it can go. */
function wordsShiftedIn({ low, high }: Range): number {
  if (low === high) return Math.ceil(Number(high) / 16);
  return high < 16n ? 1 : high < 32n ? 2 : ALL_WORDS;
}

function neededOfArguments(node: Node, count: number, ranges: Ranges, block: Block): number[] {
  switch (node.op) {
    case "add":
    case "sub":
    case "mul":
    case "and":
    case "or":
    case "xor":
    case "convert":
      return [count, count];
    case "select":
      return [ALL_WORDS, count, count];
    case "shl":
      return [count, 1];
    case "shr":
      return [count + wordsShiftedIn(shiftCounts(ranges.at(node.args[1], block), node.type)), 1];
    default:
      return [ALL_WORDS, ALL_WORDS];
  }
}

/** `roots` are what effects and branches need, and `addressOf` gives the word that a load needs, if any. */
export function demandOf(
  flow: Flow,
  ranges: Ranges,
  roots: [Node, number][],
  addressOf: (load: Node) => Node | undefined,
): Demand {
  const counts: Map<Node, number> = new Map();
  const uses: Map<Node, number> = new Map();
  const pending = roots.map(([node, count]) => ({ node, count, isNewUse: true }));
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node } = next;
    const [before, count] = [counts.get(node) ?? 0, Math.min(next.count, wordsFor(ranges.of(node)))];
    const block = flow.blockOf.get(node);
    if (next.isNewUse) uses.set(node, (uses.get(node) ?? 0) + 1);
    if (count <= before) continue;
    counts.set(node, count);
    if (!block) continue;
    const need = (arg: Node | undefined, words: number): unknown =>
      arg && pending.push({ node: arg, count: words, isNewUse: before === 0 });
    if (node.op === "load") need(addressOf(node), 1);
    else if (node.op === "param")
      for (const { edge } of flow.incoming(block)) need(edge.args[block.params.indexOf(node)], count);
    else
      for (const [index, words] of neededOfArguments(node, count, ranges, block).entries())
        need(node.args[index], words);
  }
  return { counts, uses };
}
