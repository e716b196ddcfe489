// The conditions under which an iteration of a sum adds anything, as linear inequalities.

import { backEdgeOf } from "../../analysis/counted.js";
import type { Loop } from "../../analysis/flow.js";
import { rangeOfType, within } from "../../analysis/intervals.js";
import type { LinearForm } from "../../analysis/linear.js";
import { addForm, distanceBetween, linearForm, subtractForms } from "../../analysis/linear.js";
import type { Ranges } from "../../analysis/ranges.js";
import { isSumOfInts, rangeOfForm } from "../../analysis/trips.js";
import { evaluate } from "../../evaluate.js";
import type { Node, Value } from "../../graph.js";
import { isAccess } from "../../objects.js";
import { bitsOf, isSigned } from "../../types.js";
import { isBoolean } from "../scalar/algebra.js";

/** Holds when the form is not negative. Unlike a subscript's, this form is exact. */
export type Inequality = LinearForm;

/** What a value is known to be, given what has been assumed: a constant, one of the loop's parameters, or unknown. */
type Known = Value | Node | undefined;

/** Tests for what must hold if a single-block loop is to change any of the values that it carries. */
export class SumBody {
  private readonly sums: [Node, Node][];
  private readonly nodes: Node[];

  constructor(loop: Loop, counter: Node) {
    const { args } = backEdgeOf(loop);
    this.sums = loop.header.params.flatMap((param, index): [Node, Node][] =>
      param === counter ? [] : [[param, args[index]]],
    );
    this.nodes = loop.header.nodes;
  }

  /** Whether an iteration changes nothing if `node` has this value. */
  isIdleIf(assumed: Node, value: bigint): boolean {
    const known: Map<Node, Known> = new Map(this.sums.map(([param]) => [param, param]));
    const read = (node: Node): Known => node.value ?? known.get(node);
    for (const node of this.nodes) {
      if (node === assumed) known.set(node, value);
      else known.set(node, node.op === "load" ? node : simplified(node, node.args.map(read)));
    }
    const putsBack = ({ object, args: [index, stored] }: Node): boolean => {
      const old = read(stored);
      return typeof old === "object" && old.op === "load" && old.object === object && old.args[0] === index;
    };
    const stores = this.nodes.filter(({ op }) => op === "store");
    return this.sums.every(([param, next]) => read(next) === param) && stores.every(putsBack);
  }
}

function simplified(node: Node, [a, b, c]: Known[]): Known {
  const { op, type, args } = node;
  // A parameter passes through an operation unchanged only if the operation's type can hold it.
  const kept = (value: Known): Known =>
    typeof value !== "object" || within(rangeOfType(value.type), rangeOfType(type)) ? value : undefined;
  if (op === "select") return kept(typeof a === "bigint" ? (a ? b : c) : b === c ? b : undefined);
  if (!isAccess(node) && [a, b].slice(0, args.length).every((arg) => typeof arg === "bigint"))
    return evaluate(op, type, [a, b] as Value[]);
  if (op === "convert") return kept(a);
  if (op === "mul" || op === "qmul" || op === "and") return a === 0n || b === 0n ? 0n : undefined;
  if (op === "or") return isBoolean(node) && (a === 1n || b === 1n) ? 1n : undefined;
  if (op === "add" || op === "qadd") return kept(a === 0n ? b : b === 0n ? a : undefined);
  return (op === "sub" || op === "qsub") && b === 0n ? kept(a) : undefined;
}

export function plus(form: LinearForm, amount: number): LinearForm {
  return { ...form, constant: form.constant + amount };
}

/** Whether the form is the node's value, and not merely congruent to it. */
function isExact(node: Node, form: LinearForm, ranges: Ranges): boolean {
  if (node.op === "const") return BigInt(form.constant) === node.value;
  return (
    form.terms.has(node) ||
    (node.type === "i32" && isSumOfInts(form, ranges)) ||
    (bitsOf(node.type) === 32 && within(rangeOfForm(form, ranges), rangeOfType(node.type)))
  );
}

/** What must hold for a comparison to come out as `outcome`, and is enough for it. */
export function inequalitiesOf({ op, args }: Node, outcome: boolean, ranges: Ranges): Inequality[] | undefined {
  if (op !== "lt" && op !== "le") return undefined;
  const [lower, upper] = outcome ? args : args.toReversed();
  const [low, high] = [linearForm(lower), linearForm(upper)];
  const gap = plus(subtractForms(high, low), (op === "lt") === outcome ? -1 : 0);
  if (!isExact(upper, high, ranges)) return undefined;
  if (isExact(lower, low, ranges)) return [gap];
  // An unsigned difference that would be negative is huge instead, so being below a modest bound rules that out too.
  const wrapsOnce =
    lower.type === "u32" &&
    [rangeOfForm(low, ranges), ranges.of(upper)].every((range) => within(range, rangeOfType("i32")));
  return wrapsOnce ? [gap, low] : undefined;
}

/** For `max` or `min`, however it is written: the operands, and 1 or -1. */
function asExtreme(node: Node, ranges: Ranges): { operands: LinearForm[]; sign: number } | undefined {
  const arms = node.op === "select" ? node.args.slice(1) : node.op === "min" || node.op === "max" ? node.args : [];
  const operands = arms.map((arm) => linearForm(arm));
  if (arms.length === 0 || bitsOf(node.type) < 32) return undefined;
  if (node.op !== "select")
    return arms.every((arm, index) => isExact(arm, operands[index], ranges))
      ? { operands, sign: node.op === "max" ? 1 : -1 }
      : undefined;
  // The first arm is chosen when `test` is not negative. That makes a maximum if the arms differ by just as much.
  const [test, ...others] = inequalitiesOf(node.args[0], true, ranges) ?? [];
  const isSmall = operands.every((form) => within(rangeOfForm(form, ranges), rangeOfType("i32")));
  if (!test || others.length > 0 || !(isSmall || arms.every((arm, index) => isExact(arm, operands[index], ranges))))
    return undefined;
  const [chosen, other] = operands;
  const matches = (difference: LinearForm): boolean => [0, 1].includes(distanceBetween(difference, test) ?? -1);
  const sign = matches(subtractForms(chosen, other)) ? 1 : matches(subtractForms(other, chosen)) ? -1 : 0;
  // In an unsigned type, a negative arm must be one that is never chosen.
  const neverNegative = operands.map((form) => rangeOfForm(form, ranges).low >= 0n);
  const isFaithful = isSigned(node.type) || (sign > 0 ? neverNegative.includes(true) : !neverNegative.includes(false));
  return sign !== 0 && isFaithful ? { operands, sign } : undefined;
}

/** `x - max(a, b) >= 0` is `x - a >= 0` and `x - b >= 0`. Only terms that `isOpaque` refuses are taken apart. */
export function withoutExtremes(form: Inequality, ranges: Ranges, isOpaque: (term: Node) => boolean): Inequality[] {
  for (const [term, scale] of form.terms) {
    const extreme = isOpaque(term) ? undefined : asExtreme(term, ranges);
    if (!extreme || extreme.sign * scale > 0) continue;
    return extreme.operands.flatMap((operand) => {
      const own = { ...form, terms: new Map(form.terms) };
      own.terms.delete(term);
      addForm(own, operand, scale);
      return withoutExtremes(own, ranges, isOpaque);
    });
  }
  return [form];
}
