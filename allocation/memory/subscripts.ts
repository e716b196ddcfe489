// The forms of subscript that an AGU can produce: affine, circular and bit-reversed.
import {
  formModulo,
  isPowerOfTwo,
  type LinearForm,
  linearForm,
  maskedSize,
  sameTerms,
} from "../../cdfg/analysis/linear.js";
import type { Graph, MemoryObject, Node } from "../../cdfg/graph.js";
import { accessesByObject, hasStore } from "../../cdfg/objects.js";
import { entryOf } from "../../support/lists.js";

export interface Subscript extends LinearForm {
  /** The form is taken modulo this power of two, or 0. */
  ring: number;
  /** Then so many bits are reversed. */
  reverse: number;
}

function reversesBits({ initial, length }: MemoryObject): boolean {
  const reversed = (cell: number): number =>
    Number.parseInt([...cell.toString(2).padStart(Math.log2(length), "0")].reverse().join(""), 2);
  return (
    length >= 4 &&
    isPowerOfTwo(length) &&
    initial?.length === length &&
    initial.every((value, cell) => Number(value) === reversed(cell))
  );
}

/** `tables` are the objects that hold their initial values throughout. */
function subscriptOf(access: Node, tables: Set<MemoryObject>): Subscript {
  const form = linearForm(access.args[0]);
  const [[term, scale] = []] = form.terms;
  if (term && scale === 1 && form.terms.size === 1 && form.constant === 0) {
    const ring = maskedSize(term);
    if (ring) return { ...formModulo(term.args[0], ring), ring, reverse: 0 };
    const table = term.op === "load" ? term.object : undefined;
    if (table && tables.has(table) && reversesBits(table))
      return { ...linearForm(term.args[0]), ring: table.length, reverse: Math.log2(table.length) };
  }
  return { ...form, ring: 0, reverse: 0 };
}

export function subscriptReader(graph: Graph): (access: Node) => Subscript {
  const tables = new Set(
    [...accessesByObject(graph.blocks)]
      .filter(([{ origin }, accesses]) => !origin && !hasStore(accesses))
      .map(([object]) => object),
  );
  const known: Map<Node, Subscript> = new Map();
  return (access) => entryOf(known, access, () => subscriptOf(access, tables));
}

/** One AGU can step from either to the other by a constant, on every iteration. */
export function sameShape(a: Subscript, b: Subscript): boolean {
  return a.ring === b.ring && sameTerms(a.terms, b.terms);
}
