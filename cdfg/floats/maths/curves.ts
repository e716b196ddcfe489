// Evaluates a smooth function from tables. The argument's high bits choose a segment, and its low bits go into that
// segment's polynomial. There is no branch, so the code pipelines.
//   y = f(x)   =>   i = x >> 8; u = the low 8 bits as -1 to 1; y = c0[i] + u * c1[i]
import { entryOf } from "../../../support/lists.js";
import { bitLength, span } from "../../analysis/intervals.js";
import type { MemoryObject, Node } from "../../graph.js";
import { accumulate, crossProducts, halvesOf } from "../accumulate.js";
import { saturating, whole } from "../narrowing.js";
import {
  append,
  combine,
  floorTo,
  isWord,
  literal,
  type Output,
  rescale,
  type Scaled,
  typeFor,
} from "../scaled-integers.js";
import { fitPieces, type Pieces } from "./fitting.js";

export interface MathsOutput extends Output {
  /** The tables in use, by a key that says all about their contents. The caller adds them to the graph. */
  tables: Map<string, MemoryObject>;
}

export interface Curve {
  /** Curves of one name have the same `f`. */
  name: string;
  f: (x: number) => number;
  /** Of a result of one word, which must hold every value. A long result has `LONG_EXTRA` more. */
  fraction: number;
  isLong: boolean;
}

/** A long result has so many more bits than a word. That leaves its top bit spare. */
export const LONG_EXTRA = 14;
/** The error allowed in a result of one word, in its steps. Straight lines on 256 segments just give a sine this. */
const TOLERANCE = 1.25;
/** The error allowed in a long result, in its steps. That is about the precision of a C float. */
const LONG_TOLERANCE = 32;
/**
 * The most segments for each degree, from 1. Each degree costs one more ALU and memory access, so a straight line may
 * take a larger table. The highest degree may too, as there is no further one to try.
 */
const MOST_SEGMENTS = [256, 128, 128, 256];
/** A coarser argument is shifted up to this many bits, so that segments can be as narrow as they must. */
const LEAST_ARGUMENT_BITS = 10;

interface Fit {
  key: string;
  /** A segment is 2^shift steps of the argument. */
  shift: number;
  /** For each power of u, its coefficient on each segment. */
  columns: bigint[][];
}

/** The search for formats asks for the same fits again and again. */
const fits: Map<string, Fit | undefined> = new Map();

function columnsOf(pieces: Pieces, { fraction, isLong }: Curve): bigint[][] {
  const [scale, limit] = isLong ? [2 ** (fraction + LONG_EXTRA), 2 ** 31] : [2 ** fraction, 2 ** 15];
  const cell = (value: number): bigint => BigInt(Math.max(-limit, Math.min(limit - 1, Math.round(value * scale))));
  // A long position runs from -0.5 to 0.5.
  return pieces[0].map((_, power) => pieces.map((piece) => cell(piece[power] * (isLong ? 2 ** power : 1))));
}

/** The lowest degree that is accurate enough, on as few segments as it can be. */
function bestFit(curve: Curve, x: Scaled, highestDegree: number): Fit | undefined {
  const key = [curve.name, curve.fraction, curve.isLong, x.fraction, x.low, x.high, highestDegree].join(" ");
  if (fits.has(key)) return fits.get(key);
  const tolerance = (curve.isLong ? LONG_TOLERANCE / 2 ** LONG_EXTRA : TOLERANCE) / 2 ** curve.fraction;
  fits.set(key, undefined);
  for (let degree = 1; degree <= highestDegree; degree++) {
    for (let shift = bitLength(x.high - x.low) - 1; shift >= 1; shift--) {
      const [first, last] = [x.low, x.high].map((end) => Number(end >> BigInt(shift)));
      const [width, count] = [2 ** (shift - x.fraction), last - first + 1];
      if (count > MOST_SEGMENTS[degree - 1] + 1) break;
      const pieces = fitPieces(curve.f, { start: first * width, width, count }, degree, tolerance);
      if (pieces) return fits.set(key, { key, shift, columns: columnsOf(pieces, curve) }).get(key);
    }
  }
  return undefined;
}

/** Loads from a constant table, which all lookups with the same key share. */
export function lookUp(output: MathsOutput, key: string, name: string, cells: bigint[], index: Node): Scaled {
  const { low, high } = span(cells);
  const type = typeFor(low, high) ?? "i64";
  const object = entryOf(output.tables, key, () => ({
    name,
    length: cells.length,
    cellTypes: [type],
    initial: cells,
    at: output.at,
  }));
  const node = Object.assign(append(output, "load", type, [index]), { object });
  return { node, fraction: 0, low, high };
}

/** Where `x` lies in its segment, from -1 to 1, as a word. */
function positionIn(output: Output, x: Scaled, shift: number): Scaled {
  const top = append(output, shift > 16 ? "shr" : "shl", "i16", [x.node, literal(BigInt(Math.abs(16 - shift)))]);
  return { node: append(output, "xor", "i16", [top, literal(-32768n)]), fraction: 15, low: -32768n, high: 32767n };
}

/** The same from -0.5 to 0.5, in a high and a low word. With that scale, no product with it needs a shift. */
function longPositionIn(output: Output, x: Scaled, shift: number): Scaled[] {
  const high = { ...positionIn(output, x, shift), fraction: 16 };
  if (shift <= 16) return [high];
  const low = append(output, "shl", "u16", [x.node, literal(BigInt(32 - shift))]);
  return [high, { node: low, fraction: 32, low: 0n, high: 0xffffn }];
}

/** Horner's rule, on the coefficients from the lowest power up. */
function polynomial(output: Output, coefficients: Scaled[], x: Scaled, shift: number, isLong: boolean): Scaled {
  const position = isLong ? longPositionIn(output, x, shift) : [positionIn(output, x, shift)];
  return coefficients.reduceRight((sum, coefficient) => {
    const { fraction } = sum;
    if (!isLong) {
      const product = saturating(output, "qmul", sum.node, position[0].node, fraction);
      return saturating(output, "qadd", coefficient.node, product.node, fraction);
    }
    const products = crossProducts(isWord(sum) ? [sum] : halvesOf(output, sum, fraction - 16), position);
    return accumulate(output, [...products, { isNegative: false, factors: [coefficient] }], fraction);
  });
}

/** `curve.f(argument)`, for an argument of at most 31 bits. Undefined if no polynomials up to `highestDegree` will do. */
export function tryCurve(
  output: MathsOutput,
  curve: Curve,
  argument: Scaled,
  highestDegree: number,
): Scaled | undefined {
  const missing = Math.max(0, LEAST_ARGUMENT_BITS - bitLength(argument.high - argument.low));
  const x = rescale(output, argument, argument.fraction + missing);
  // A constant argument has no range to cut into segments.
  const fit = bestFit(curve, x.low === x.high ? { ...x, high: x.high + 3n } : x, highestDegree);
  if (!fit) return undefined;
  const segment = floorTo(output, { ...x, fraction: fit.shift }, 0);
  const index = combine(output, "sub", [segment, whole(Number(segment.low))]).node;
  const fraction = curve.fraction + (curve.isLong ? LONG_EXTRA : 0);
  const coefficients = fit.columns.map((cells, power) => ({
    ...lookUp(output, `${fit.key} ${power}`, `${curve.name}${power}`, cells, index),
    fraction,
  }));
  return polynomial(output, coefficients, x, fit.shift, curve.isLong);
}

/** For a function that is smooth over the whole range of `argument`. */
export function curveAt(output: MathsOutput, curve: Curve, argument: Scaled): Scaled {
  const result = tryCurve(output, curve, argument, MOST_SEGMENTS.length);
  if (!result) throw new Error(`no polynomials fit ${curve.name}`);
  return result;
}
