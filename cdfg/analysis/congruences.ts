// Subscripts modulo the length of a circular buffer. However an index is wrapped, by a test, a remainder or a mask, it
// stays congruent to a linear form of the loop counters, and within the buffer that form names one cell.

import { required } from "../../support/errors.js";
import { evaluate } from "../evaluate.js";
import type { Node, Value } from "../graph.js";
import { bitsOf, isSigned } from "../types.js";
import { backEdgeOf, counterOf } from "./counted.js";
import type { Flow, Loop } from "./flow.js";
import type { Range } from "./intervals.js";
import { addRanges, magnitude, multiplyRanges, rangeOfType, smaller, span, within } from "./intervals.js";
import type { LinearForm } from "./linear.js";
import { addForm, constantDivisor, distanceBetween, isPowerOfTwo, linearForm } from "./linear.js";
import type { Ranges } from "./ranges.js";

/** How deep an expression is followed. Wrapping an index takes a handful of operations. */
const MAX_DEPTH = 12;
/** A start that is only known at run time is checked to lie below this, so that adding to it cannot overflow. */
const LARGEST_START = 2n ** 30n;

export class Congruences {
  /** The values from before the loop that the forms hold for only if they lie from 0 up to a bound. */
  readonly assumptions: Map<Node, bigint> = new Map();
  private readonly flow: Flow;
  private readonly ranges: Ranges;
  private readonly loop: Loop;
  private readonly modulus: number;
  private readonly steps: Map<Node, number | undefined> = new Map();

  constructor(ranges: Ranges, flow: Flow, loop: Loop, modulus: number) {
    this.flow = flow;
    this.ranges = ranges;
    this.loop = loop;
    this.modulus = modulus;
  }

  /** The terms are counters, and values from before the loop. */
  formOf(node: Node, depth: number = 0): LinearForm | undefined {
    const form = linearForm(node);
    if (depth > MAX_DEPTH || !this.isExact(node, form)) return undefined;
    const result: LinearForm = { constant: form.constant, terms: new Map(), wraps: false };
    for (const [term, scale] of form.terms) {
      const own = this.formOfTerm(term, depth + 1);
      if (!own) return undefined;
      addForm(result, own, scale);
    }
    return this.reduced(result);
  }

  /** The same form with each number as close to 0 as it can be. */
  reduced({ constant, terms }: LinearForm): LinearForm {
    const least = (value: number): number => value - this.modulus * Math.round(value / this.modulus - 1e-9);
    const scaled = [...terms].map(([term, scale]): [Node, number] => [term, least(scale)]);
    return { constant: least(constant), terms: new Map(scaled.filter(([, scale]) => scale !== 0)), wraps: false };
  }

  private formOfTerm(term: Node, depth: number): LinearForm | undefined {
    const { op, args } = term;
    const isRemainder =
      (op === "rem" || op === "and") && constantDivisor(term) % this.modulus === 0 && constantDivisor(term) > 0;
    if (isRemainder && within(this.ranges.exact(term, this.loop.header), rangeOfType(term.type)))
      return this.formOf(args[0], depth);
    if (term.limit !== undefined || this.flow.isInvariant(term, this.loop))
      return { constant: 0, terms: new Map([[term, 1]]), wraps: false };
    if (op === "param") return this.formOfIndex(term, depth);
    const leaf = this.onlyLeafOf(term);
    const step = leaf && this.isInRing(leaf) ? this.stepFrom(leaf, term) : undefined;
    const form = leaf && step !== undefined ? this.formOf(leaf, depth) : undefined;
    if (form) return { ...form, constant: form.constant + (step ?? 0) };
    // `i < 0 ? i + N : i` is congruent to `i` whatever the test.
    const [a, b] =
      op === "select" && bitsOf(term.type) === 32 ? args.slice(1).map((arm) => this.formOf(arm, depth)) : [];
    return a && b && distanceBetween(a, b) === 0 ? a : undefined;
  }

  /** An index that goes round the ring by the same step in every iteration of its loop. */
  private formOfIndex(param: Node, depth: number): LinearForm | undefined {
    const step = this.stepOfIndex(param);
    const loop = this.flow.loopOf.get(required(this.flow.blockOf.get(param), "block"));
    const counter = loop && counterOf(this.flow, loop);
    const form = step !== undefined && counter ? this.formOf(this.startOf(param), depth) : undefined;
    if (form && counter) addForm(form, linearForm(counter), step ?? 0);
    return form;
  }

  private startOf(param: Node): Node {
    const header = required(this.flow.blockOf.get(param), "block");
    return this.flow.entriesOf(required(this.flow.loopOf.get(header), "loop"))[0].edge.args[
      header.params.indexOf(param)
    ];
  }

  private stepOfIndex(param: Node): number | undefined {
    if (this.steps.has(param)) return this.steps.get(param);
    const header = required(this.flow.blockOf.get(param), "block");
    const loop = this.flow.loopOf.get(header);
    const next = loop?.header === header ? backEdgeOf(loop).args[header.params.indexOf(param)] : undefined;
    const step = next && this.onlyLeafOf(next) === param ? this.stepFrom(param, next) : undefined;
    this.steps.set(param, step !== undefined && this.isInRing(this.startOf(param)) ? step : undefined);
    return this.steps.get(param);
  }

  /** The one value besides constants that a small expression depends on. */
  private onlyLeafOf(root: Node): Node | undefined {
    const leaves: Set<Node> = new Set();
    const visit = (node: Node, depth: number): void => {
      const isLeaf = node.args.length === 0 || node.object || depth > MAX_DEPTH / 2 || node.args[0].type === "real";
      if (isLeaf && node.op !== "const") leaves.add(node);
      else for (const arg of node.args) visit(arg, depth + 1);
    };
    visit(root, 0);
    return leaves.size === 1 && !leaves.has(root) ? [...leaves][0] : undefined;
  }

  /** Tries every index: `node` must be `leaf` moved round the ring by one step. */
  private stepFrom(leaf: Node, node: Node): number | undefined {
    const valueAt = (each: Node, index: bigint): Value =>
      each === leaf
        ? index
        : (each.value ??
          evaluate(
            each.op,
            each.type,
            each.args.map((arg) => valueAt(arg, index)),
          ));
    const step = Number(valueAt(node, 0n));
    for (let index = 0; index < this.modulus; index++)
      if (Number(valueAt(node, BigInt(index))) !== (index + step) % this.modulus) return undefined;
    return step >= 0 ? step : undefined;
  }

  private isInRing(node: Node): boolean {
    if (within(this.ranges.of(node), { low: 0n, high: BigInt(this.modulus - 1) })) return true;
    if (this.flow.isInvariant(node, this.loop)) return this.assume(node, BigInt(this.modulus));
    if (node.op === "param") return this.stepOfIndex(node) !== undefined;
    const leaf = this.onlyLeafOf(node);
    return leaf !== undefined && this.stepFrom(leaf, node) !== undefined && this.isInRing(leaf);
  }

  private assume(node: Node, bound: bigint): boolean {
    if (node.op !== "const") this.assumptions.set(node, smaller(bound, this.assumptions.get(node) ?? bound));
    return node.op !== "const";
  }

  /** A linear form only holds modulo 2^32, which says nothing modulo other numbers unless the arithmetic never wraps. */
  private isExact(node: Node, { constant, terms }: LinearForm): boolean {
    if (isPowerOfTwo(this.modulus) || terms.has(node)) return true;
    const rangeOf = (term: Node): Range => {
      const range = this.ranges.of(term);
      if (magnitude(range) < LARGEST_START && (range.low >= 0n || isSigned(node.type))) return range;
      if (this.flow.isInvariant(term, this.loop) && this.assume(term, LARGEST_START))
        return { low: 0n, high: LARGEST_START };
      return this.isInRing(term) ? { low: 0n, high: BigInt(this.modulus - 1) } : range;
    };
    const total = [...terms].reduce(
      (sum, [term, scale]) => addRanges(sum, multiplyRanges(rangeOf(term), span([BigInt(scale)]))),
      span([BigInt(constant)]),
    );
    return bitsOf(node.type) === 32 && within(total, rangeOfType(node.type));
  }
}
