// Sines and arc tangents. An angle becomes a fraction of a turn, and a vector is folded into the first octant.
import { weighted } from "../accumulate.js";
import { constantAt, magnitudeOf, shortened, whole } from "../narrowing.js";
import { append, clamp, combine, compute, floorTo, literal, rescale, type Scaled } from "../scaled-integers.js";
import { curveAt, LONG_EXTRA, type MathsOutput, tryCurve } from "./curves.js";
import type { Precision } from "./exponents.js";
import { legsOf, overMantissa, quotient, withSignOf } from "./roots.js";

/** Up to this angle, one word of 1 / 2π is exact enough for a result of one word. */
const SMALL_ANGLE = 8;
/** A word with so many fraction bits holds -π to π. */
const ANGLE_FRACTION = 13;

function sineOf(output: MathsOutput, angle: Scaled, offset: number, isLong: boolean): Scaled {
  const fraction = isLong ? 28 : 16;
  const factor = 1 / (2 * Math.PI);
  const turns = weighted(output, angle, factor, fraction, isLong || magnitudeOf(angle) > SMALL_ANGLE);
  const mask = (1n << BigInt(fraction)) - 1n;
  const shifted = combine(output, "add", [turns, constantAt(offset, fraction)]);
  const phase = compute(output, "and", [shifted.node, literal(mask)], fraction, [0n, mask]);
  // The turns were rounded down, by half a step on average.
  const f = (turn: number): number => Math.sin(2 * Math.PI * (turn + 0.5 / 2 ** fraction));
  return curveAt(output, { name: "sin", f, fraction: 15, isLong }, phase);
}

export function sine(output: MathsOutput, angle: Scaled, isLong: boolean): Scaled {
  return sineOf(output, angle, 0, isLong);
}

/** It shares the sine's tables. */
export function cosine(output: MathsOutput, angle: Scaled, isLong: boolean): Scaled {
  return sineOf(output, angle, 0.25, isLong);
}

export function tangent(output: MathsOutput, angle: Scaled, precision: Precision): Scaled {
  const { isLong } = precision;
  return quotient(output, sine(output, angle, isLong), cosine(output, angle, isLong), precision);
}

/** `atan2(y, x)`. The angle of the zero vector is 0. */
export function angleOf(output: MathsOutput, y: Scaled, x: Scaled, isLong: boolean): Scaled {
  const { mantissa, shorter, sizes } = legsOf(output, [y, x], isLong);
  const dividend = isLong ? rescale(output, floorTo(output, shorter, 29), 29) : shorter;
  const ratio = overMantissa(output, dividend, mantissa, isLong);
  const slope = isLong ? clamp(output, ratio, 0n, (1n << BigInt(ratio.fraction)) - 1n) : { ...ratio, low: 0n };
  const curve = curveAt(output, { name: "atan", f: Math.atan, fraction: ANGLE_FRACTION, isLong }, slope);
  const fraction = ANGLE_FRACTION + (isLong ? LONG_EXTRA : 0);
  const mirror = (angle: Scaled, about: number, below: Scaled, above: Scaled): Scaled => {
    const mirrored = combine(output, "sub", [constantAt(about, fraction), angle]);
    return combine(output, "select", [mirrored, angle], append(output, "lt", "u1", [below.node, above.node]));
  };
  // The curve's error is a few steps, so it stays well within these bounds.
  const octant = { ...curve, low: constantAt(-0.01, fraction).low, high: constantAt(0.8, fraction).high };
  const quadrant = mirror(octant, Math.PI / 2, sizes[1], sizes[0]);
  return withSignOf(output, mirror(quadrant, Math.PI, x, whole(0)), y);
}

export function arcTangent(output: MathsOutput, x: Scaled, isLong: boolean): Scaled {
  const curve = { name: "atan", f: Math.atan, fraction: magnitudeOf(x) <= 1 ? 15 : 14, isLong };
  return tryCurve(output, curve, shortened(output, x, 30), isLong ? 3 : 2) ?? angleOf(output, x, whole(1), isLong);
}
