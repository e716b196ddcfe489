// Sums of products in a 32-bit accumulator. Every factor is one word, so each product takes one ALU in wide mode.
// Wide factors come in halves, and what lies below the accumulator's last bit is never computed:
//   (ah + al) * (bh + bl)   =>   ah * bh + ((ah * bl + al * bh) >> 16)
import { groupBy } from "../../support/lists.js";
import { constantAt, magnitudeOf, toWord } from "./narrowing.js";
import {
  append,
  bitsIn,
  combine,
  floorTo,
  literal,
  multiply,
  type Output,
  rescale,
  type Scaled,
} from "./scaled-integers.js";

/** One scaled integer, or the product of two words. */
export interface Addend {
  isNegative: boolean;
  factors: Scaled[];
}

/**
 * A value as a signed word with `fraction` bits, which saturates, and an unsigned word for the bits below that.
 * By default the first word just holds the value.
 */
export function halvesOf(output: Output, a: Scaled, fraction: number = a.fraction + 15 - bitsIn(a)): Scaled[] {
  if (fraction >= a.fraction) return [toWord(output, a, a.fraction)];
  // The value's own high word takes no work to get, so it is used if it has at least the fraction bits asked for.
  const highFraction = bitsIn(a) <= 31 ? Math.max(fraction, a.fraction - 16) : fraction;
  const source = floorTo(output, a, highFraction + 16);
  const count = BigInt(highFraction + 16 - source.fraction);
  const node = append(output, "shl", "u16", [source.node, literal(count)]);
  return [toWord(output, a, highFraction, true), { node, fraction: highFraction + 16, low: 0n, high: 0xffffn }];
}

/** The most fraction bits with which a word holds the constant. */
export function digitFraction(value: number): number {
  return Math.floor(Math.log2(32767 / Math.abs(value)));
}

/**
 * A constant as one word or two, to multiply a word with `factorFraction` bits by. If it can be, the first is scaled so
 * that the product needs no shift to have `fraction` bits.
 */
export function digitsOf(value: number, factorFraction: number, fraction: number, isLong: boolean): Scaled[] {
  const first = constantAt(value, Math.min(fraction - factorFraction, digitFraction(value)));
  const rest = value - Number(first.low) / 2 ** first.fraction;
  const second = constantAt(Math.min(rest, 32767 / 2 ** (first.fraction + 16)), first.fraction + 16);
  return (isLong || first.low === 0n ? [first, second] : [first]).filter(({ low }) => low !== 0n);
}

/** The products of each part of one factor with each part of the other. */
export function crossProducts(left: Scaled[], right: Scaled[], isNegative: boolean = false): Addend[] {
  return left.flatMap((a) => right.map((b) => ({ isNegative, factors: [a, b] })));
}

export function fractionOfAddend({ factors: [a, b] }: Addend): number {
  return a.fraction + (b?.fraction ?? 0);
}

function magnitudeOfAddend({ factors: [a, b] }: Addend): number {
  return magnitudeOf(a) * (b ? magnitudeOf(b) : 1);
}

interface Signed {
  isNegative: boolean;
  value: Scaled;
}

function added(output: Output, a: Signed, b: Signed): Signed {
  if (a.isNegative === b.isNegative) return { ...a, value: combine(output, "add", [a.value, b.value]) };
  const operands = a.isNegative ? [b.value, a.value] : [a.value, b.value];
  return { isNegative: false, value: combine(output, "sub", operands) };
}

/** Addends of one scale, summed in as few runs as each fit 32 bits. */
function partialSums(output: Output, addends: Addend[]): Signed[] {
  const sums: Signed[] = [];
  for (const { isNegative, factors } of addends) {
    const next = { isNegative, value: factors[1] ? multiply(output, factors[0], factors[1]) : factors[0] };
    const last = sums.at(-1);
    const fits = last && (magnitudeOf(last.value) + magnitudeOf(next.value)) * 2 ** next.value.fraction < 2 ** 31;
    if (fits) sums[sums.length - 1] = added(output, last, next);
    else sums.push(next);
  }
  return sums;
}

/** The sum with `fraction` bits. It is wider than 32 bits if it could be that large, so it never wraps. Finer parts are rounded down, unless `rounds`. */
export function accumulate(output: Output, addends: Addend[], fraction: number, rounds: boolean = false): Scaled {
  // The product of two low halves is left out, as it adds at most a step or two.
  const isTiny = (addend: Addend): boolean =>
    addend.factors.length === 2 &&
    fractionOfAddend(addend) > fraction + 16 &&
    magnitudeOfAddend(addend) * 2 ** fraction <= 2;
  const relevant = addends.filter((addend) => !isTiny(addend));
  const parts = [...groupBy(relevant, fractionOfAddend)]
    .sort(([a], [b]) => b - a)
    .flatMap(([, alike]) => partialSums(output, alike))
    .map(({ isNegative, value }) => ({
      isNegative,
      value: rescale(output, rounds ? value : floorTo(output, value, fraction), fraction),
    }));
  const zero = { isNegative: false, value: constantAt(0, fraction) };
  const total = parts.length > 0 ? parts.reduce((a, b) => added(output, a, b)) : zero;
  return (total.isNegative ? added(output, zero, total) : total).value;
}

/** `a * b` with `fraction` bits. It may be up to five steps too low. */
export function wideProduct(output: Output, a: Scaled, b: Scaled, fraction: number): Scaled {
  return accumulate(output, crossProducts(halvesOf(output, a), halvesOf(output, b)), fraction);
}

/** `a * value` with `fraction` bits. The constant keeps 15 bits, or with `isLong` 30. */
export function weighted(output: Output, a: Scaled, value: number, fraction: number, isLong: boolean): Scaled {
  const halves = halvesOf(output, a);
  const digits = digitsOf(value, halves[0].fraction, Number.POSITIVE_INFINITY, isLong);
  return accumulate(output, crossProducts(halves, digits), fraction);
}
