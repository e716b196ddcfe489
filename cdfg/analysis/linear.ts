// Integer values as `constant + sum of coefficient * term`, which is how subscripts are compared and become AGU steps.

import type { Emitter } from "../edit.js";
import { constant, type Node, type ValueType } from "../graph.js";
import { bitsOf, maxOf, minOf } from "../types.js";

/** Equal to its node modulo 2^bits, where `bits` is what `linearForm` was given. */
export interface LinearForm {
  constant: number;
  terms: Map<Node, number>;
  /** Arithmetic other than `int` took part, which may leave 32 bits in a correct program. */
  wraps: boolean;
}

/** Past this, subscripts are not worth analysing, and the recursion stays shallow. */
const MAX_STEPS = 200;
const MAX_NESTED_MASKS = 8;

function factorOf({ op, args }: Node): number | undefined {
  const value = args[1]?.value;
  if (typeof value !== "bigint") return undefined;
  if (op === "mul") return Number(BigInt.asIntN(32, value));
  return op === "shl" && value >= 0n && value < 31n ? 2 ** Number(value) : undefined;
}

/** Looks through arithmetic that is at least `bits` wide (32 at most). */
export function linearForm(root: Node, bits: number = 32): LinearForm {
  return formThrough(root, ({ type }) => bitsOf(type) >= bits);
}

/** Looks only through arithmetic in `int`. Where that does not overflow, the form is the value itself. */
export function sumOfInts(root: Node): LinearForm {
  return formThrough(root, ({ op, type }) => type === "i32" && op !== "convert");
}

function formThrough(root: Node, isOpen: (node: Node) => boolean): LinearForm {
  const form: LinearForm = { constant: 0, terms: new Map(), wraps: false };
  let steps = 0;
  const visit = (node: Node, scale: number): void => {
    if (typeof node.value === "bigint") {
      form.constant = (form.constant + Math.imul(scale, Number(BigInt.asIntN(32, node.value)))) | 0;
      return;
    }
    const factor = factorOf(node);
    const linear = factor !== undefined || node.op === "add" || node.op === "sub" || node.op === "convert";
    if (!linear || !isOpen(node) || node.args[0].type === "real" || ++steps > MAX_STEPS) {
      addTerm(form, node, scale);
      return;
    }
    form.wraps ||= node.type !== "i32";
    visit(node.args[0], Math.imul(scale, factor ?? 1));
    if (node.op === "add" || node.op === "sub") visit(node.args[1], node.op === "add" ? scale : -scale | 0);
  };
  visit(root, 1);
  return form;
}

function addTerm(form: LinearForm, node: Node, scale: number): void {
  const sum = ((form.terms.get(node) ?? 0) + scale) | 0;
  if (sum === 0) form.terms.delete(node);
  else form.terms.set(node, sum);
}

/** Adds `scale` times `other` to `form`. */
export function addForm(form: LinearForm, other: LinearForm, scale: number): void {
  form.constant = (form.constant + Math.imul(scale, other.constant)) | 0;
  form.wraps ||= other.wraps;
  for (const [node, factor] of other.terms) addTerm(form, node, Math.imul(scale, factor));
}

export function subtractForms(a: LinearForm, b: LinearForm): LinearForm {
  const result = { ...a, terms: new Map(a.terms) };
  addForm(result, b, -1);
  return result;
}

export function sameTerms(a: Map<Node, number>, b: Map<Node, number>): boolean {
  return a.size === b.size && [...a].every(([node, scale]) => b.get(node) === scale);
}

/** a - b, where that is a constant. */
export function distanceBetween(a: LinearForm, b: LinearForm): number | undefined {
  return sameTerms(a.terms, b.terms) ? (a.constant - b.constant) | 0 : undefined;
}

export function emitForm(emit: Emitter, terms: Map<Node, number>, offset: number, type: ValueType = "i32"): Node {
  const scaled = [...terms].map(([node, scale]) =>
    scale === 1 ? node : emit("mul", type, node, constant(BigInt(scale), "i32")),
  );
  if (offset !== 0 || scaled.length === 0) scaled.push(constant(BigInt(offset), "i32"));
  // A form only says what the low 32 bits are.
  if (scaled.length === 1 && bitsOf(scaled[0].type) > 32) return emit("convert", type, scaled[0]);
  return scaled.reduce((sum, term) => emit("add", type, sum, term));
}

/** The values that a form can take, going by the limits of counters and the types of the other terms. */
export function boundsOf({ constant, terms }: LinearForm): { low: number; high: number } {
  const bounds = { low: constant, high: constant };
  for (const [{ limit, type }, scale] of terms) {
    const ends = (limit === undefined ? [Number(minOf(type)), Number(maxOf(type))] : [0, limit]).map(
      (end) => end * scale,
    );
    bounds.low += Math.min(...ends);
    bounds.high += Math.max(...ends);
  }
  return bounds;
}

export function isPowerOfTwo(value: number): boolean {
  return value >= 1 && Number.isInteger(Math.log2(value));
}

/** For `x & (size - 1)` with a size that is a power of two: that size, else 0. */
export function maskedSize({ op, args }: Node): number {
  const size = op === "and" ? Number(args[1].value) + 1 : 0;
  return isPowerOfTwo(size) && size >= 2 && size <= 0x8000 ? size : 0;
}

/** For a division, remainder, right shift or mask by a constant: the divisor that it stands for, else 0. */
export function constantDivisor(node: Node): number {
  const operand = Number(node.args[1]?.value);
  if (node.op === "shr") return operand >= 1 && operand < 16 ? 2 ** operand : 0;
  return (node.op === "div" || node.op === "rem") && operand >= 2 && operand <= 0x8000 ? operand : maskedSize(node);
}

/** Modulo `size`, the masks inside a subscript that keep at least as many bits change nothing. */
export function formModulo(node: Node, size: number, depth: number = 0): LinearForm {
  const form = linearForm(node, Math.log2(size));
  if (depth === MAX_NESTED_MASKS) return form;
  for (const term of [...form.terms.keys()].filter((candidate) => maskedSize(candidate) >= size)) {
    const scale = form.terms.get(term) ?? 0;
    form.terms.delete(term);
    addForm(form, formModulo(term.args[0], size, depth + 1), scale);
  }
  return form;
}

export function gcd(a: number, b: number): number {
  return b === 0 ? Math.abs(a) : gcd(b, a % b);
}

/** The sum of the form's terms may lie outside 32 bits, and only then wrap into the object. */
export function mayWrap({ terms, constant, wraps }: LinearForm): boolean {
  const most = ({ type, limit }: Node): number => limit ?? 2 ** bitsOf(type);
  const reach = [...terms].reduce((sum, [term, scale]) => sum + Math.abs(scale) * most(term), Math.abs(constant));
  return wraps && reach >= 2 ** 31;
}

/** The type in which to compute a subscript anew. Analyses trust `int` arithmetic not to wrap. */
export function subscriptType(form: LinearForm): ValueType {
  return mayWrap(form) ? "u32" : "i32";
}
