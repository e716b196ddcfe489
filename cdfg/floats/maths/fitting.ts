// Fits a function with polynomials on equal segments, at compile time.
import { upTo } from "../../../support/lists.js";

/** On each segment, the coefficients of 1, u, u^2, ..., where u runs from -1 to 1 across it. */
export type Pieces = number[][];

/** Points in a segment at which the error is measured. With degrees up to four, the error has five bumps at most. */
const TEST_POINTS = 16;

function valueAt(coefficients: number[], u: number): number {
  return coefficients.reduceRight((sum, coefficient) => sum * u + coefficient, 0);
}

/** The polynomial through the Chebyshev nodes, whose largest error is close to the least possible. */
function interpolate(f: (u: number) => number, degree: number): number[] {
  const nodes = upTo(degree + 1, (k) => Math.cos((Math.PI * (k + 0.5)) / (degree + 1)));
  const sum = nodes.map(() => 0);
  for (const node of nodes) {
    let basis = [f(node)];
    for (const other of nodes.filter((each) => each !== node))
      basis = upTo(basis.length + 1, (k) => ((basis[k - 1] ?? 0) - other * (basis[k] ?? 0)) / (node - other));
    for (const [k, coefficient] of basis.entries()) sum[k] += coefficient;
  }
  return sum;
}

/** `count` segments of `width` from `start`. Undefined if some point is further than `tolerance` from `f`. */
export function fitPieces(
  f: (x: number) => number,
  { start, width, count }: { start: number; width: number; count: number },
  degree: number,
  tolerance: number,
): Pieces | undefined {
  const pieces: Pieces = [];
  for (let segment = 0; segment < count; segment++) {
    const local = (u: number): number => f(start + width * (segment + (u + 1) / 2));
    const coefficients = interpolate(local, degree);
    for (let point = 0; point <= TEST_POINTS; point++) {
      // The segment's upper end belongs to the next one.
      const u = Math.min(1 - 1e-9, (2 * point) / TEST_POINTS - 1);
      if (!(Math.abs(valueAt(coefficients, u) - local(u)) <= tolerance)) return undefined;
    }
    pieces.push(coefficients);
  }
  return pieces;
}
