// The forms of subscript that an AGU can produce: affine, circular and bit-reversed.
import { type LinearForm, linearForm, sameTerms } from "../cdfg/analysis/linear.js";
import type { MemoryObject, Node } from "../cdfg/graph.js";

export interface Subscript extends LinearForm {
  /** The form is taken modulo this power of two, or 0. */
  ring: number;
  /** Then so many bits are reversed. */
  reverse: number;
}

function isPowerOfTwo(value: number): boolean {
  return value >= 2 && Number.isInteger(Math.log2(value));
}

function maskedSize({ op, args }: Node): number {
  const size = op === "and" ? Number(args[1].value) + 1 : 0;
  return isPowerOfTwo(size) && size <= 0x8000 ? size : 0;
}

/** Modulo `size`, the masks inside a subscript that keep at least as many bits change nothing. */
function formModulo(node: Node, size: number): LinearForm {
  const form = linearForm(node, Math.log2(size));
  for (const [term, scale] of [...form.terms].filter(([candidate]) => maskedSize(candidate) >= size)) {
    const inner = formModulo(term.args[0], size);
    form.terms.delete(term);
    form.constant = (form.constant + Math.imul(scale, inner.constant)) | 0;
    for (const [part, factor] of inner.terms)
      form.terms.set(part, ((form.terms.get(part) ?? 0) + Math.imul(scale, factor)) | 0);
  }
  return form;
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
export function subscriptOf(access: Node, tables: Set<MemoryObject>): Subscript {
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

/** One AGU can step from either to the other by a constant, on every iteration. */
export function sameShape(a: Subscript, b: Subscript): boolean {
  return a.ring === b.ring && sameTerms(a.terms, b.terms);
}
