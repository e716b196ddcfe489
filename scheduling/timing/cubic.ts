// Least-squares cubics, with which Zaretsky et al. model an operation's delay by its bit width.
import { sumOf } from "../../support/lists.js";

export type Point = [x: number, y: number];

/** The coefficients of 1, x, x² and x³. */
export type Cubic = number[];

const TERMS = 4;

export function valueAt(cubic: Cubic, x: number): number {
  return cubic.reduceRight((value, coefficient) => value * x + coefficient, 0);
}

function addMultiple(cubic: Cubic, factor: number, other: Cubic): Cubic {
  return cubic.map((coefficient, power) => coefficient + factor * other[power]);
}

/**
 * The points must differ in x; fewer than four give a lower degree. It projects onto polynomials that are orthogonal
 * over the points, because the normal equations of a cubic are badly conditioned.
 */
export function fitCubic(points: Point[]): Cubic {
  const shareOf = (basis: Cubic, target: (point: Point) => number): number =>
    sumOf(points, (point) => target(point) * valueAt(basis, point[0])) / sumOf(points, ([x]) => valueAt(basis, x) ** 2);
  const bases: Cubic[] = [];
  let fit: Cubic = Array(TERMS).fill(0);
  for (let degree = 0; degree < Math.min(TERMS, points.length); degree++) {
    let basis: Cubic = fit.map((_, power) => Number(power === degree));
    for (const lower of bases) basis = addMultiple(basis, -shareOf(lower, ([x]) => valueAt(basis, x)), lower);
    bases.push(basis);
    fit = addMultiple(
      fit,
      shareOf(basis, ([, y]) => y),
      basis,
    );
  }
  return fit;
}
