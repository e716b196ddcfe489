// The dependence test for strides that are not constants. It reads a subscript as a number in a mixed radix, whose
// digits are the loops' counters: each stride is as large as all that the smaller ones span, so no two iterations meet.
//   y[c * rows + r] for r < rows;   x[2 * half * g + k] and x[2 * half * g + half + k] for k < half
import { required } from "../../support/errors.js";
import type { Node } from "../graph.js";
import { objectOf } from "../objects.js";
import { AffineForms } from "./affine.js";
import { counterOf, runsEveryIteration, tripNodeOf } from "./counted.js";
import { exitsOf, type Flow, type Loop } from "./flow.js";
import { areEqual, constantOf, isZero, minus, type Polynomial, times } from "./polynomials.js";

/** Strides are only known modulo 2^16. They are exact while an array's length times its gaps stays below this. */
const LONGEST_SPAN = 2 ** 14;

interface Digit {
  stride: Polynomial;
  /** Undefined if it is not known, which leaves no room for a larger digit. */
  count: Polynomial | undefined;
}

/** The whole number m for which `stride` is m or -m times `span`, if there is one. */
function multipleOf(stride: Polynomial, span: Polynomial): number | undefined {
  const [[product, scale] = ["", 0]] = span;
  const factor = (stride.get(product) ?? 0) / scale;
  return Number.isInteger(factor) && factor !== 0 && areEqual(stride, times(span, factor))
    ? Math.abs(factor)
    : undefined;
}

function formMixedRadix(digits: Digit[], length: number): boolean {
  const left = new Set(digits);
  let [span, gaps]: [Polynomial | undefined, number] = [constantOf(1), 1];
  while (left.size > 0) {
    const below: Polynomial | undefined = span;
    const next = [...left]
      .map((digit) => ({ digit, factor: (below && multipleOf(digit.stride, below)) ?? Infinity }))
      .reduce((a, b) => (b.factor < a.factor ? b : a));
    gaps *= next.factor;
    if (!below || gaps * length > LONGEST_SPAN) return false;
    span = next.digit.count && times(times(below, next.factor), next.digit.count);
    left.delete(next.digit);
  }
  return true;
}

/** The loops from an access out to `loop`, if it runs for all values of their counters, so that those lie in its array. */
function certainLoops(flow: Flow, loop: Loop, access: Node): Loop[] | undefined {
  const block = required(flow.blockOf.get(access), "block");
  const loops = flow.loopsAround(block).filter(({ header }) => loop.blocks.has(header));
  const isCertain = loops.every((each, level) => runsEveryIteration(flow, loops[level - 1]?.header ?? block, each));
  return isCertain && !access.speculative && loops.every((each) => exitsOf(each).length === 1) ? loops : undefined;
}

/** Whether two accesses in a loop, or in loops inside it, never touch one cell in different iterations of it. */
export function areDigits(flow: Flow, loop: Loop, first: Node, second: Node): boolean {
  const forms = new AffineForms((node) => (flow.isInvariant(node, loop) ? node : undefined));
  const [a, b] = [first, second].map((access) => {
    const { offset, strides } = forms.of(access.args[0]);
    const digits = (certainLoops(flow, loop, access) ?? []).flatMap((each): Digit[] => {
      const [counter, trips] = [counterOf(flow, each), tripNodeOf(flow, each)];
      const stride = counter && strides.get(counter);
      return stride ? [{ stride, count: counter.type === "u16" ? trips && forms.polynomialOf(trips) : undefined }] : [];
    });
    const counter = counterOf(flow, loop);
    return counter && strides.has(counter) && digits.length === strides.size ? { offset, digits } : undefined;
  });
  if (!a || !b || !areAlike(a.digits, b.digits)) return false;
  // Which of the two accesses it is makes one more digit.
  const apart = minus(a.offset, b.offset);
  const choice = isZero(apart) ? [] : [{ stride: apart, count: constantOf(2) }];
  return formMixedRadix([...a.digits, ...choice], objectOf(first).length);
}

function areAlike(a: Digit[], b: Digit[]): boolean {
  const same = (x?: Polynomial, y?: Polynomial): boolean => (x && y ? areEqual(x, y) : x === y);
  return (
    a.length === b.length && a.every(({ stride, count }, at) => same(stride, b[at].stride) && same(count, b[at].count))
  );
}
