// Saturating steps from a scaled integer of any width to one word or two, written as the ALU does them best.
import { SIGNED_WORD } from "../analysis/intervals.js";
import type { Node } from "../graph.js";
import {
  absolute,
  append,
  bitsIn,
  clamp,
  combine,
  compute,
  floorTo,
  isWord,
  literal,
  type Output,
  rescale,
  type Scaled,
  scaledNode,
} from "./scaled-integers.js";

/** A value of two words keeps its top bit spare, so that adding two of them cannot wrap. */
export const LONG_BITS = 30;
/** The largest power of two in a signed word. */
const LONGEST_SHIFT = 14;

/** The most fraction bits with which `bits` bits, beside the sign, hold `magnitude`. A power of two just saturates. */
export function fractionFor(magnitude: number, bits: number): number {
  return bits - Math.ceil(Math.log2(magnitude) - 1e-9);
}

export function magnitudeOf({ low, high, fraction }: Scaled): number {
  return Math.max(-Number(low), Number(high)) / 2 ** fraction;
}

/** The constant nearest to `value` with exactly `fraction` bits. */
export function constantAt(value: number, fraction: number): Scaled {
  return scaledNode(literal(BigInt(Math.round(value * 2 ** fraction))), fraction);
}

export function whole(value: number): Scaled {
  return constantAt(value, 0);
}

export function clampToWord(output: Output, a: Scaled): Scaled {
  return clamp(output, a, SIGNED_WORD.low, SIGNED_WORD.high);
}

/** A saturating Q15 operation on words, whose result has `fraction` bits. */
export function saturating(output: Output, op: "qadd" | "qsub" | "qmul", a: Node, b: Node, fraction: number): Scaled {
  return scaledNode(append(output, op, "i16", [a, b]), fraction);
}

export function negated(output: Output, a: Scaled): Scaled {
  if (isWord(a) && a.low === SIGNED_WORD.low) return saturating(output, "qsub", literal(0n), a.node, a.fraction);
  return combine(output, "sub", [constantAt(0, a.fraction), a]);
}

/** The absolute value. It saturates, so that it takes no more words than `a`. */
export function sizeOf(output: Output, a: Scaled): Scaled {
  if (a.low >= 0n) return a;
  if (a.low === -(2n ** 31n)) return absolute(output, clamp(output, a, a.low + 1n, a.high));
  if (!isWord(a) || a.low > SIGNED_WORD.low) return absolute(output, a);
  return { ...combine(output, "max", [a, negated(output, a)]), low: 0n };
}

/** `a` as a word with `fraction` bits, saturated. Bits that are dropped are rounded, unless `floors`. */
export function toWord(output: Output, a: Scaled, fraction: number, floors: boolean = false): Scaled {
  const count = fraction - a.fraction;
  if (count <= 0 || bitsIn(a) + count <= 15)
    return clampToWord(output, floors && count < 0 ? floorTo(output, a, fraction) : rescale(output, a, fraction));
  const word = clampToWord(output, a);
  if (count === 1) return saturating(output, "qadd", word.node, word.node, fraction);
  const step = Math.min(count, LONGEST_SHIFT);
  const factor = 1n << BigInt(step);
  const bounds = [word.low * factor, word.high * factor];
  const raised = compute(output, "mul", [word.node, literal(factor)], a.fraction + step, bounds);
  return toWord(output, clampToWord(output, raised), fraction);
}

/** Limits the magnitude to `bits` bits. Only the high words are clamped, so a saturated value's low word is arbitrary. */
export function saturateLong(output: Output, a: Scaled, bits: number): Scaled {
  if (bitsIn(a) <= bits) return a;
  const limit = 1n << BigInt(bits);
  // With few bits in the high word, an arbitrary low word would be far from the limit.
  if (bits < 24) return clamp(output, a, -limit, limit - 1n);
  const top = floorTo(output, a, a.fraction - 16);
  const doubled = bits === LONG_BITS && isWord(top) && saturating(output, "qadd", top.node, top.node, top.fraction + 1);
  const high = doubled
    ? floorTo(output, doubled, top.fraction)
    : clamp(output, top, -limit >> 16n, (limit >> 16n) - 1n);
  const parts = [rescale(output, high, a.fraction).node, append(output, "convert", "u16", [a.node])];
  return compute(output, "or", parts, a.fraction, [high.low << 16n, (high.high << 16n) + 0xffffn]);
}

/** `a` with `fraction` bits and at most `bits` bits of magnitude, rounded down and saturated. */
export function toLong(output: Output, a: Scaled, fraction: number, bits: number = LONG_BITS): Scaled {
  const count = fraction - a.fraction;
  if (count <= 0) return saturateLong(output, floorTo(output, a, fraction), bits);
  if (count >= bits) return toLong(output, toLong(output, a, fraction - bits + 1, bits), fraction, bits);
  // Saturating first keeps the value narrow, but leaves too few bits to come close to the limit after a long shift.
  if (bits - count >= 14) return rescale(output, saturateLong(output, a, bits - count), fraction);
  return saturateLong(output, rescale(output, saturateLong(output, a, bits - count + 1), fraction), bits);
}

/** Drops low bits until the magnitude has at most `bits`. */
export function shortened(output: Output, a: Scaled, bits: number): Scaled {
  return floorTo(output, a, a.fraction - Math.max(0, bitsIn(a) - bits));
}
