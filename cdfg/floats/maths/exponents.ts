// Takes a fixed-point value apart into a mantissa and an exponent, and puts one together again, without a branch.
import { upTo } from "../../../support/lists.js";
import { clampToWord, LONG_BITS, negated, saturateLong, whole } from "../narrowing.js";
import {
  append,
  clamp,
  combine,
  compute,
  floorTo,
  isWord,
  literal,
  type Output,
  rescale,
  type Scaled,
} from "../scaled-integers.js";
import { lookUp, type MathsOutput } from "./curves.js";

/** The result that is wanted: one word or two, with `fraction` bits where the function itself sets no bound. */
export interface Precision {
  isLong: boolean;
  fraction: number;
}

export interface Normalised {
  /** From 0.5 up to 1, unless the value is 0. */
  mantissa: Scaled;
  /** The value is the mantissa times 2 to this power. */
  exponent: Scaled;
  /** Divides another value by the same power of two. It must have the same scale, and be from 0 up to the first. */
  alike: (other: Scaled) => Scaled;
}

/** A word up to 128 is its own subscript. A larger one is looked up by its high bits, which follow those in the table. */
const LOW_BITS = 7;
const LEADING_ZEROS = upTo(2 ** LOW_BITS + 2 ** (15 - LOW_BITS), (index) => {
  const word = index <= 2 ** LOW_BITS ? index : (index - 2 ** LOW_BITS) * 2 ** LOW_BITS;
  return BigInt(Math.clz32(word) - 17);
});

/** How far a word that is not negative can be shifted left. */
function leadingZeros(output: MathsOutput, word: Scaled): Scaled {
  const cells = { ...word, fraction: 0 };
  const high = { ...floorTo(output, cells, -LOW_BITS), fraction: 0 };
  const index = combine(output, "min", [cells, combine(output, "add", [high, whole(2 ** LOW_BITS)])]);
  return lookUp(output, "leading zeros", "leading_zeros", LEADING_ZEROS, index.node);
}

/** `x` is not negative, and has at most 31 bits. */
export function normalise(output: MathsOutput, x: Scaled, isLong: boolean): Normalised {
  if (isWord(x)) {
    const count = leadingZeros(output, x);
    const alike = ({ node }: Scaled): Scaled => compute(output, "shl", [node, count.node], 15, [0n, 0x7fffn]);
    return { mantissa: alike(x), exponent: combine(output, "sub", [whole(15 - x.fraction), count]), alike };
  }
  const isSmall = append(output, "eq", "u1", [floorTo(output, x, x.fraction - 16).node, literal(0n)]);
  const bounds = [0n, 2n ** 31n - 1n];
  const raised = ({ node }: Scaled): Scaled =>
    compute(output, "select", [isSmall, append(output, "shl", "i32", [node, literal(15n)]), node], 31, bounds);
  const count = leadingZeros(output, floorTo(output, raised(x), 15));
  const alike = (other: Scaled): Scaled =>
    floorTo(output, compute(output, "shl", [raised(other).node, count.node], 31, bounds), isLong ? LONG_BITS : 15);
  const top = combine(output, "select", [whole(16 - x.fraction), whole(31 - x.fraction)], isSmall);
  return { mantissa: alike(x), exponent: combine(output, "sub", [top, count]), alike };
}

function shiftedRight(output: Output, a: Scaled, count: Scaled): Scaled {
  const bounds = [a.low, a.high].flatMap((end) => [end >> count.low, end >> count.high]);
  return count.high === 0n ? a : compute(output, "shr", [a.node, count.node], a.fraction, bounds);
}

/** Shifts left by a product, which saturates in integer mode. 2^15 fits no word, but -2^15 does, so both factors may be negated. */
function wordShiftedLeft(output: Output, a: Scaled, count: Scaled): Scaled {
  const [word, unit] = count.high > 14n ? [negated(output, a), -1n] : [a, 1n];
  const power = compute(output, "shl", [literal(unit), count.node], 0, [unit, unit << count.high]);
  const bounds = [word.low, word.high].flatMap((end) => [end * power.low, end * power.high]);
  return clampToWord(output, compute(output, "mul", [word.node, power.node], a.fraction, bounds));
}

function longShiftedLeft(output: Output, a: Scaled, count: Scaled): Scaled {
  const shifted = append(output, "shl", "i64", [a.node, count.node]);
  const bounds = [a.low, a.high].flatMap((end) => [end, end << count.high]);
  return compute(output, "convert", [shifted], a.fraction, bounds);
}

/** `value` times 2 to the power `exponent`, rounded down and saturated. `value` has at most 31 bits. */
export function denormalise(output: Output, value: Scaled, exponent: Scaled, { isLong, fraction }: Precision): Scaled {
  const left = combine(output, "add", [exponent, whole(fraction - value.fraction)]);
  const limited = (count: Scaled, most: number): Scaled => rescale(output, clamp(output, count, 0n, BigInt(most)), 0);
  const rightCount = limited(
    combine(output, "sub", [whole(value.fraction - fraction), exponent]),
    isWord(value) ? 15 : 31,
  );
  const lowered = shiftedRight(output, { ...value, fraction }, rightCount);
  const leftCount = limited(left, isLong ? LONG_BITS : 15);
  if (isLong)
    return saturateLong(output, left.high > 0n ? longShiftedLeft(output, lowered, leftCount) : lowered, LONG_BITS);
  const word = clampToWord(output, lowered);
  return left.high > 0n ? wordShiftedLeft(output, word, leftCount) : word;
}
