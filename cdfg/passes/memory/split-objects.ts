// Splits an object into parts that no access shares, so that each can have its own memory or become registers:
// by the remainder of the subscript (struct fields, interleaved samples, banks), by type, and by subscript range.
//   x[2*i], x[2*i + 1]   =>   even[i], odd[i]

import { entryOf, groupBy, upTo } from "../../../support/lists.js";
import { larger, meet, type Range } from "../../analysis/intervals.js";
import { emitForm, gcd, type LinearForm, linearForm, mayWrap } from "../../analysis/linear.js";
import { Ranges } from "../../analysis/ranges.js";
import { integer } from "../../edit.js";
import { cellType, type Graph, type MemoryObject } from "../../graph.js";
import { type Access, accessesByObject, holdsOnlyResults, type Moves, moveAccesses, sliceOf } from "../../objects.js";
import { aluIntervalOf } from "../loops/work.js";

const MAX_BANKS = 64;

function splitByRemainder(graph: Graph, object: MemoryObject, accesses: Access[], moves: Moves): boolean {
  if (object.origin?.windows) return false;
  const forms = accesses.map(({ node }) => linearForm(node.args[0]));
  const divisor = forms.flatMap(({ terms }) => [...terms.values()]).reduce(gcd, 0);
  // Wrapping modulo 2^32 keeps only the remainders by powers of two.
  const banks = forms.some(mayWrap) ? divisor & -divisor : divisor;
  const bankOf = ({ constant }: LinearForm): number => ((constant % banks) + banks) % banks;
  if (banks < 2 || banks > MAX_BANKS || forms.some((form) => bankOf(form) >= object.length)) return false;
  const slices: Map<number, MemoryObject> = new Map();
  for (const [position, form] of forms.entries()) {
    const bank = bankOf(form);
    const length = Math.ceil((object.length - bank) / banks);
    const divided = new Map([...form.terms].map(([term, scale]) => [term, scale / banks]));
    moves.set(accesses[position].node, {
      object: entryOf(slices, bank, () => sliceOf(graph, object, bank, banks, length)),
      index: (emit) => {
        const index = emitForm(emit, divided, (form.constant - bank) / banks);
        // Dividing loses the top bits of a subscript that wrapped.
        return mayWrap(form) ? emit("and", "i32", index, integer(0xffffff)) : index;
      },
    });
  }
  return true;
}

export function cellsTouched(ranges: Ranges, { node, block }: Access, whole: Range): Range {
  return meet(whole, ranges.at(node.args[0], block));
}

function splitByRange(graph: Graph, ranges: Ranges, object: MemoryObject, all: Access[], moves: Moves): void {
  for (const [type, accesses] of groupBy(all, ({ node }) => node.type)) {
    const cells = upTo(object.length, (cell) => cell).filter((cell) => cellType(object, cell) === type);
    const whole = { low: BigInt(cells[0] ?? 0), high: BigInt(cells.at(-1) ?? 0) };
    const spans = accesses.map((access) => ({ ...cellsTouched(ranges, access, whole), nodes: [access.node] }));
    const merged: typeof spans = [];
    for (const part of spans.sort((a, b) => Number(a.low - b.low))) {
      const last = merged.at(-1);
      if (!last || part.low > last.high) merged.push(part);
      else {
        last.high = larger(part.high, last.high);
        last.nodes.push(...part.nodes);
      }
    }
    for (const { low, high, nodes } of merged) {
      const length = Number(high - low) + 1;
      if (length === object.length && object.cellTypes.length === 1 && object.cellTypes[0] === type) continue;
      const slice = Object.assign(sliceOf(graph, object, Number(low), 1, length), { cellTypes: [type] });
      if (slice.origin) slice.origin.type = object.origin?.type ?? type;
      for (const node of nodes)
        moves.set(node, { object: slice, index: (emit) => emit("sub", "i32", node.args[0], integer(low)) });
    }
  }
}

/** A loop in its final shape fills the whole array, and no loop waits for its memory. Ranges would only take more of the AGUs' entries. */
function hasPortsEnough({ cellTypes }: MemoryObject, accesses: Access[]): boolean {
  const blocks = [...groupBy(accesses, ({ block }) => block)];
  const isMet = blocks.every(([block, own]) => block.keepRolled && own.length <= aluIntervalOf(block));
  return isMet && accesses.length > 1 && cellTypes.length === 1;
}

/** Leaves every object that is really accessed with one cell type, once it returns false. */
export function splitObjects(graph: Graph): boolean {
  const ranges = new Ranges(graph);
  const moves: Moves = new Map();
  for (const [object, accesses] of accessesByObject(graph.blocks)) {
    if (object.origin?.windows?.fold || holdsOnlyResults(accesses)) continue;
    if (!splitByRemainder(graph, object, accesses, moves) && !hasPortsEnough(object, accesses))
      splitByRange(graph, ranges, object, accesses, moves);
  }
  moveAccesses(graph, moves);
  return moves.size > 0;
}
