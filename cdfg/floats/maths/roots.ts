// Division, square roots and the length of a vector: the mantissa goes through a curve, and the exponent is shifted.
import { accumulate, crossProducts, halvesOf, wideProduct } from "../accumulate.js";
import { constantAt, LONG_BITS, negated, saturating, shortened, sizeOf, whole } from "../narrowing.js";
import {
  aligned,
  append,
  bitsIn,
  clamp,
  combine,
  compute,
  floorTo,
  literal,
  type Output,
  rescale,
  type Scaled,
} from "../scaled-integers.js";
import { curveAt, type MathsOutput } from "./curves.js";
import { denormalise, type Normalised, normalise, type Precision } from "./exponents.js";

/** A mantissa that is at least 0.5, also for the value 0. */
export function atLeastHalf(output: Output, mantissa: Scaled): Scaled {
  return combine(output, "max", [mantissa, constantAt(0.5, mantissa.fraction)]);
}

/** `-a` where `sign` is negative, and else `a`. */
export function withSignOf(output: Output, a: Scaled, sign: Scaled): Scaled {
  if (sign.low >= 0n) return a;
  return combine(output, "select", [negated(output, a), a], append(output, "lt", "u1", [sign.node, literal(0n)]));
}

/** `a / mantissa`, as `a + a * (1 / mantissa - 1)`, whose factor fits Q15. A word saturates. */
export function overMantissa(output: MathsOutput, a: Scaled, mantissa: Scaled, isLong: boolean): Scaled {
  const curve = { name: "reciprocal", f: (x: number) => 1 / x - 1, fraction: 15, isLong };
  const excess = curveAt(output, curve, atLeastHalf(output, mantissa));
  if (isLong) return combine(output, "add", [a, wideProduct(output, a, excess, a.fraction)]);
  return saturating(
    output,
    "qadd",
    a.node,
    saturating(output, "qmul", a.node, excess.node, a.fraction).node,
    a.fraction,
  );
}

/** Division by zero saturates, and 0 / 0 is 0. */
export function quotient(output: MathsOutput, a: Scaled, b: Scaled, precision: Precision): Scaled {
  const size = sizeOf(output, b);
  const { mantissa, exponent } = normalise(output, size, precision.isLong);
  const dividend = withSignOf(output, a.low === -(2n ** 31n) ? clamp(output, a, a.low + 1n, a.high) : a, b);
  const scaled = denormalise(output, dividend, negated(output, exponent), precision);
  return overMantissa(output, scaled, mantissa, precision.isLong);
}

/** The root of 0, or of a value from 0.25 up. What lies between never occurs, and would need many segments. */
function rootCurve(output: MathsOutput, x: Scaled, fraction: number, isLong: boolean): Scaled {
  return curveAt(output, { name: "sqrt", f: (value) => (value < 0.25 ? 0 : Math.sqrt(value)), fraction, isLong }, x);
}

/** The root of a negative value is 0. */
export function squareRoot(output: MathsOutput, x: Scaled, precision: Precision): Scaled {
  const size = shortened(output, clamp(output, x, 0n, x.high > 0n ? x.high : 0n), 31);
  const { mantissa, exponent } = normalise(output, size, precision.isLong);
  const fine = precision.isLong ? rescale(output, mantissa, LONG_BITS) : mantissa;
  const isOdd = append(output, "and", "i16", [exponent.node, literal(1n)]);
  const even = compute(output, "shr", [fine.node, isOdd], fine.fraction, [0n, fine.high]);
  const half = floorTo(output, { ...combine(output, "add", [exponent, whole(1)]), fraction: 1 }, 0);
  return denormalise(output, rootCurve(output, even, 15, precision.isLong), half, precision);
}

export interface Legs extends Normalised {
  /** The shorter leg, scaled like the longer one, which is the mantissa. */
  shorter: Scaled;
  /** The sizes of the two operands, with one scale. */
  sizes: Scaled[];
}

/** Normalises the longer of a right triangle's legs. */
export function legsOf(output: MathsOutput, operands: Scaled[], isLong: boolean): Legs {
  const both = aligned(output, operands);
  const excess = Math.max(0, ...both.map((leg) => bitsIn(leg) - 31));
  const sizes = both.map((leg) => sizeOf(output, floorTo(output, leg, leg.fraction - excess)));
  const longer = normalise(output, combine(output, "max", sizes), isLong);
  return { ...longer, shorter: longer.alike(combine(output, "min", sizes)), sizes };
}

export function hypotenuse(output: MathsOutput, operands: Scaled[], precision: Precision): Scaled {
  const { isLong } = precision;
  const { mantissa, shorter, exponent } = legsOf(output, operands, isLong);
  const squares = [mantissa, shorter].map((leg) => halvesOf(output, leg)).flatMap((leg) => crossProducts(leg, leg));
  const sum = accumulate(output, squares, LONG_BITS);
  const inRange = { ...floorTo(output, sum, isLong ? LONG_BITS : 15), low: 0n };
  return denormalise(output, rootCurve(output, inRange, 14, isLong), exponent, precision);
}
