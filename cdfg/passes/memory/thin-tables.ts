// Keeps only those entries of a large constant table that its loads can reach.
//   const short t[8192];   for (i = 0; i < 64; i++) ... t[128 * i + 1]   =>   const short few[64];   few[i]
import { groupBy, sumOf } from "../../../support/lists.js";
import { emitForm, gcd, type LinearForm, linearForm, mayWrap } from "../../analysis/linear.js";
import { Ranges } from "../../analysis/ranges.js";
import type { Graph, MemoryObject, Node } from "../../graph.js";
import { type Access, accessesByObject, hasStore, type Moves, moveAccesses, sliceOf } from "../../objects.js";
import { cellsTouched } from "./split-objects.js";

/** In cells. A table of half a memory or less fits beside others, and its loads may as well share it. */
const LARGE_TABLE = 512;

/** Cells `first`, `first + stride`, ... up to `last`, and the loads that stay among them. */
interface Part {
  first: number;
  last: number;
  stride: number;
  loads: { node: Node; form: LinearForm }[];
}

export function largeTables(graph: Graph): Map<MemoryObject, Access[]> {
  const isLarge = ({ origin, initial, length }: MemoryObject): boolean => !origin && !!initial && length > LARGE_TABLE;
  if (!graph.objects.some(isLarge)) return new Map();
  return new Map(
    [...accessesByObject(graph.blocks)].filter(([object, accesses]) => isLarge(object) && !hasStore(accesses)),
  );
}

function partOf(ranges: Ranges, table: MemoryObject, access: Access): Part {
  const { node } = access;
  const linear = linearForm(node.args[0]);
  const form = mayWrap(linear) ? { constant: 0, terms: new Map([[node.args[0], 1]]), wraps: false } : linear;
  const stride = [...form.terms.values()].reduce(gcd, 0) || 1;
  const { low, high } = cellsTouched(ranges, access, { low: 0n, high: BigInt(table.length - 1) });
  const first = form.constant + Math.ceil((Number(low) - form.constant) / stride) * stride;
  return { first, last: Math.max(first, Number(high)), stride, loads: [{ node, form }] };
}

/** Loads that go through the same cells share a part. */
function merged(parts: Part[]): Part[] {
  return [...groupBy(parts, ({ first, stride }) => `${first % stride} of ${stride}`).values()].flatMap((alike) => {
    const result: Part[] = [];
    for (const part of alike.sort((a, b) => a.first - b.first)) {
      const before = result.at(-1);
      if (!before || part.first > before.last) result.push(part);
      else Object.assign(before, { last: Math.max(before.last, part.last), loads: [...before.loads, ...part.loads] });
    }
    return result;
  });
}

function lengthOf({ first, last, stride }: Part): number {
  return Math.floor((last - first) / stride) + 1;
}

export function thinTables(graph: Graph): boolean {
  const tables = largeTables(graph);
  if (tables.size === 0) return false;
  const ranges = new Ranges(graph);
  const moves: Moves = new Map();
  for (const [table, accesses] of tables) {
    const parts = merged(accesses.map((access) => partOf(ranges, table, access)));
    // Parts of different strides may hold the same entries, so they must save much to be worth their number.
    if (2 * sumOf(parts, lengthOf) > table.length) continue;
    for (const part of parts) {
      const object = sliceOf(graph, table, part.first, part.stride, lengthOf(part));
      for (const { node, form } of part.loads) {
        const terms = new Map([...form.terms].map(([term, scale]) => [term, scale / part.stride]));
        moves.set(node, { object, index: (emit) => emitForm(emit, terms, (form.constant - part.first) / part.stride) });
      }
    }
  }
  moveAccesses(graph, moves);
  return moves.size > 0;
}
