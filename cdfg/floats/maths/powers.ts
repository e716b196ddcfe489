// Logarithms, exponentials and powers, all in base 2, where the whole part is a shift.
import { weighted, wideProduct } from "../accumulate.js";
import { constantAt, fractionFor, magnitudeOf, shortened, sizeOf, whole } from "../narrowing.js";
import {
  append,
  clamp,
  combine,
  compute,
  floorTo,
  literal,
  multiply,
  rescale,
  type Scaled,
} from "../scaled-integers.js";
import { curveAt, LONG_EXTRA, type MathsOutput, tryCurve } from "./curves.js";
import { denormalise, normalise, type Precision } from "./exponents.js";
import { atLeastHalf, withSignOf } from "./roots.js";

/** No format reaches beyond 2 to this power, or below its reciprocal. */
const LARGEST_EXPONENT = 63n;
/** With these fraction bits, 32 bits hold any logarithm. */
const LONG_LOGARITHM_FRACTION = 24;

/** The logarithm to `base`. That of 0 or less is that of half the argument's smallest step. */
export function logarithm(output: MathsOutput, x: Scaled, base: number, isLong: boolean): Scaled {
  const size = shortened(output, clamp(output, x, 0n, x.high > 0n ? x.high : 0n), 31);
  const { mantissa, exponent } = normalise(output, size, isLong);
  const perOctave = 1 / Math.log2(base);
  const f = (value: number): number => Math.log2(value) * perOctave;
  const curve = { name: `log${Math.round(base)}`, f, fraction: fractionFor(perOctave, 15), isLong };
  const rest = curveAt(output, curve, atLeastHalf(output, mantissa));
  if (!isLong) return combine(output, "add", [multiply(output, exponent, constantAt(perOctave, rest.fraction)), rest]);
  const octaves = weighted(output, exponent, perOctave, LONG_LOGARITHM_FRACTION, true);
  return combine(output, "add", [octaves, floorTo(output, rest, LONG_LOGARITHM_FRACTION)]);
}

function exponentFraction(isLong: boolean): number {
  return isLong ? 25 : 16;
}

function powerOfTwo(output: MathsOutput, exponent: Scaled, precision: Precision): Scaled {
  const mask = (1n << BigInt(exponent.fraction)) - 1n;
  const part = compute(output, "and", [exponent.node, literal(mask)], exponent.fraction, [0n, mask]);
  const octaves = clamp(output, floorTo(output, exponent, 0), -LARGEST_EXPONENT, LARGEST_EXPONENT);
  const curve = { name: "exp2", f: (x: number) => 2 ** x, fraction: 14, isLong: precision.isLong };
  return denormalise(output, curveAt(output, curve, part), octaves, precision);
}

/** `base` to the power `x`, for a constant base above 0. */
export function exponential(output: MathsOutput, base: number, x: Scaled, precision: Precision): Scaled {
  const { isLong } = precision;
  if (base === 1) return whole(1);
  const f = (value: number): number => base ** value;
  const fraction = fractionFor(Math.max(...[x.low, x.high].map((end) => f(Number(end) / 2 ** x.fraction))), 15);
  // Over a short range, one curve is as exact as the result's format and needs no shifts.
  const isFineEnough = fraction + (isLong ? LONG_EXTRA + 1 : 0) >= precision.fraction - 1 && Math.abs(fraction) < 60;
  const curve = { name: `exp_${base}_`, f, fraction, isLong };
  const direct = isFineEnough ? tryCurve(output, curve, shortened(output, x, 30), 2) : undefined;
  if (direct) return direct;
  return powerOfTwo(output, weighted(output, x, Math.log2(base), exponentFraction(isLong), true), precision);
}

/** A negative base counts as its size, negated if the power's whole part is odd. */
export function power(output: MathsOutput, x: Scaled, y: Scaled, precision: Precision): Scaled {
  const { isLong } = precision;
  // A large power magnifies the logarithm's error.
  const octaves = logarithm(output, sizeOf(output, x), 2, isLong || magnitudeOf(y) > 8);
  const size = powerOfTwo(output, wideProduct(output, octaves, y, exponentFraction(isLong)), precision);
  const isZero = append(output, "eq", "u1", [x.node, literal(0n)]);
  const vanishes = append(output, "and", "u1", [isZero, append(output, "lt", "u1", [literal(0n), y.node])]);
  const result = combine(output, "select", [constantAt(0, size.fraction), size], vanishes);
  if (y.fraction < 0) return result;
  const isOdd = append(output, "and", "i16", [floorTo(output, y, 0).node, literal(1n)]);
  return combine(output, "select", [withSignOf(output, result, x), result], isOdd);
}

export function hyperbolicTangent(output: MathsOutput, x: Scaled, isLong: boolean): Scaled {
  // From here on, the result differs from 1 by less than its last bit.
  const flat = isLong ? 10 : 6;
  const limit = BigInt(Math.ceil(flat * 2 ** Math.max(0, x.fraction)));
  const inside = shortened(output, clamp(output, x.fraction < 0 ? rescale(output, x, 0) : x, -limit, limit), 30);
  return curveAt(output, { name: "tanh", f: Math.tanh, fraction: 15, isLong }, inside);
}
