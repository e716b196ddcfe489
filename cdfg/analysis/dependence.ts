// Dependence analysis: whether, and how many iterations apart, two accesses to one object can touch the same cell.

import { sumOf } from "../../support/lists.js";
import type { Node } from "../graph.js";
import { bitsOf } from "../types.js";
import { counterOf, tripNodeOf } from "./counted.js";
import { areDigits } from "./digits.js";
import type { Flow, Loop } from "./flow.js";
import { rangeOfType, within } from "./intervals.js";
import {
  addForm,
  constantDivisor,
  distanceBetween,
  formModulo,
  type LinearForm,
  linearForm,
  maskedSize,
  subtractForms,
} from "./linear.js";
import { type RangeOf, rangeOfForm } from "./trips.js";

/** A subscript as a linear form. With a `ring`, which is a power of two, the form is taken modulo that. */
export interface CellForm extends LinearForm {
  ring: number;
}

/** What is known of the single-block loop that two accesses are in. */
export interface Iterations {
  counter: Node | undefined;
  most: number;
  isInvariant: (node: Node) => boolean;
  /** Without it, only subscripts that are a constant apart have a distance. */
  rangeOf?: RangeOf;
}

/** An integer from `low` to `high`, with its coefficient in an equation. */
interface Unknown {
  scale: number;
  low: number;
  high: number;
}

/** An equation that takes longer than this to refute counts as solvable. */
const MAX_SOLVER_STEPS = 5000;

export function cellForm(index: Node): CellForm {
  const form = linearForm(index);
  const [[term, scale] = []] = form.terms;
  const ring = term && scale === 1 && form.terms.size === 1 && form.constant === 0 ? maskedSize(term) : 0;
  return term && ring ? { ...formModulo(term.args[0], ring), ring } : { ...form, ring: 0 };
}

function gapBetween(a: CellForm, b: CellForm): number | undefined {
  const gap = a.ring === b.ring ? distanceBetween(a, b) : undefined;
  return gap !== undefined && a.ring ? gap & (a.ring - 1) : gap;
}

/** Within one run of their block. */
export function mayAlias(a: CellForm, b: CellForm): boolean {
  return (gapBetween(a, b) ?? 0) === 0;
}

export function isSameCell(a: CellForm, b: CellForm): boolean {
  return gapBetween(a, b) === 0;
}

/** For two subscripts whose gap is no constant, but has a range. */
function leastDistance(earlier: CellForm, later: CellForm, { counter, rangeOf }: Iterations): number | undefined {
  const stride = counter && earlier.terms.get(counter);
  if (!rangeOf || earlier.ring || later.ring || !stride || stride !== later.terms.get(counter)) return 1;
  const gap = rangeOfForm(subtractForms(earlier, later), { of: rangeOf });
  // The forms only hold modulo 2^32.
  if (!within(gap, rangeOfType("i32"))) return 1;
  const distances = [gap.low, gap.high].map((end) => Number(end) / stride);
  return Math.max(...distances) < 1 ? undefined : Math.max(1, Math.ceil(Math.min(...distances)));
}

/** The fewest iterations, one or more, after which `later` can touch a cell that `earlier` touched. */
export function carriedDistance(earlier: CellForm, later: CellForm, loop: Iterations): number | undefined {
  const terms = [...earlier.terms.keys(), ...later.terms.keys()];
  if (terms.some((term) => term !== loop.counter && !loop.isInvariant(term))) return 1;
  const gap = gapBetween(earlier, later);
  if (gap === undefined) return leastDistance(earlier, later, loop);
  const stride = (loop.counter && earlier.terms.get(loop.counter)) ?? 0;
  if (earlier.ring) {
    for (let distance = 1; distance <= earlier.ring && distance < loop.most; distance++)
      if (((distance * stride - gap) & (earlier.ring - 1)) === 0) return distance;
    return undefined;
  }
  if (stride === 0) return gap === 0 ? 1 : undefined;
  const distance = gap / stride;
  return Number.isInteger(distance) && distance >= 1 && distance < loop.most ? distance : undefined;
}

/** Whether the unknowns can add up to `target`. It tries the values of the largest first, which leave the others few. */
function isSolvable(unknowns: Unknown[], target: number, bits: number): boolean {
  const sorted = unknowns.filter(({ scale }) => scale !== 0).sort((a, b) => Math.abs(b.scale) - Math.abs(a.scale));
  const reach = (from: number, pick: (a: number, b: number) => number): number =>
    sumOf(sorted.slice(from), ({ scale, low, high }) => pick(scale * low, scale * high));
  // Sums that are far enough apart may still be congruent.
  if (reach(0, Math.max) - reach(0, Math.min) + Math.abs(target) >= 2 ** (bits - 1)) return true;
  let steps = 0;
  const solve = (position: number, left: number): boolean => {
    if (position === sorted.length) return left === 0;
    if (++steps > MAX_SOLVER_STEPS) return true;
    const { scale, low, high } = sorted[position];
    const ends = [(left - reach(position + 1, Math.min)) / scale, (left - reach(position + 1, Math.max)) / scale];
    const last = Math.min(high, Math.floor(Math.max(...ends)));
    for (let value = Math.max(low, Math.ceil(Math.min(...ends))); value <= last; value++)
      if (solve(position + 1, left - scale * value)) return true;
    return false;
  };
  return solve(0, target);
}

/**
 * The same subscript, with the counters of inner loops that have run-time counts read as counting down from their last
 * value. That is how `s[n + k]` for `k < taps` is seen to stay below `s[n + taps]`. It holds modulo 2^16, as counts do.
 */
function fromLastIterations(flow: Flow, loop: Loop, form: LinearForm): LinearForm {
  const result = { ...form, terms: new Map(form.terms) };
  for (const inner of loop.children) {
    const [counter, trips] = [counterOf(flow, inner), tripNodeOf(flow, inner)];
    const scale = (counter && form.terms.get(counter)) ?? 0;
    if (!counter || !trips || trips.op === "const" || counter.type !== "u16" || scale === 0) continue;
    result.terms.set(counter, -scale);
    result.constant -= scale;
    addForm(result, linearForm(trips, 16), scale);
  }
  return withoutRounding(result);
}

/** Writes `2 * (n >> 1)` as `n - r`, where r is an unknown of its own from 0 to 1. */
function withoutRounding(form: LinearForm): LinearForm {
  for (const [term, scale] of [...form.terms]) {
    const divisor = term.op === "shr" && bitsOf(term.type) >= 16 ? constantDivisor(term) : 0;
    if (divisor === 0 || scale % divisor !== 0) continue;
    form.terms.delete(term);
    addForm(form, linearForm(term.args[0], 16), scale / divisor);
    form.terms.set({ op: "param", type: "u16", args: [], limit: divisor - 1 }, -scale / divisor);
  }
  return form;
}

/** Whether `later`, in some later iteration of a loop, can touch a cell that `earlier` touched. Inner loops may hold them. */
export function mayCarry(flow: Flow, loop: Loop, earlier: Node, later: Node): boolean {
  const forms = [earlier, later].map(({ args }) => linearForm(args[0]));
  if (!mayMeet(flow, loop, forms[0], forms[1], 32)) return false;
  const [a, b] = [earlier, later].map(({ args }) => fromLastIterations(flow, loop, linearForm(args[0], 16)));
  if (loop.children.length > 0 && !mayMeet(flow, loop, a, b, 16)) return false;
  return !areDigits(flow, loop, earlier, later);
}

/** The forms hold modulo 2^bits. */
function mayMeet(flow: Flow, loop: Loop, a: LinearForm, b: LinearForm, bits: number): boolean {
  const counter = counterOf(flow, loop);
  // The equation is a(i) - b(i + d) = 0, for a distance d of at least 1.
  const unknowns: Unknown[] = [];
  for (const term of new Set([...a.terms.keys(), ...b.terms.keys()])) {
    const [inA, inB] = [a.terms.get(term) ?? 0, b.terms.get(term) ?? 0];
    const isInvariant = flow.isInvariant(term, loop);
    if (isInvariant && inA === inB) continue;
    const high = term.limit;
    if (high === undefined) return true;
    if (term === counter) unknowns.push({ scale: inA - inB, low: 0, high }, { scale: -inB, low: 1, high });
    else if (isInvariant) unknowns.push({ scale: inA - inB, low: 0, high });
    else if (inA === inB) unknowns.push({ scale: inA, low: -high, high });
    else unknowns.push({ scale: inA, low: 0, high }, { scale: -inB, low: 0, high });
  }
  return isSolvable(unknowns, b.constant - a.constant, bits);
}
