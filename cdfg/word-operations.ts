// The operations that remain after lowering to 16-bit words: each is a part of the ALU.
// Words have type i16. What stays inside level 2 (W and Z) has type i32, and a status bit has type u1.

import { entryOf } from "../support/lists.js";
import type { FuOperation, WidePart } from "../tile/configuration.js";

export type UnitOperation = Exclude<FuOperation, "first" | "second" | "zero" | "rsub">;

/** a == b, a >= b signed, a < b unsigned; and a == 0, a >= 0, a > 0. */
export type Comparison = "eq" | "ge" | "ltu" | "zero" | "notNegative" | "positive";

/** Signed or unsigned. */
export type Extension = "s" | "u";

export type Direction = "add" | "sub";

export type WordOperation =
  /** A function unit. */
  | `fu.${UnitOperation}`
  /** A status bit, for a branch: test(a[, b]). */
  | `test.${Comparison}`
  /** choose(a[, b], ifSet, ifClear). */
  | `choose.${Comparison}`
  /** W, from one or two words. */
  | `w.${"fixed" | "integer"}.${"product" | "word"}`
  | `w.wide.product.${"ss" | "su" | "uu"}`
  | `w.wide.word.${Extension}`
  | "w.wide.pair"
  /** Z = W plus or minus east: z(w, east). */
  | `z.${"fixed" | "wide"}.${Direction}`
  /** M plus or minus Z: out(z), out(z, m) or out(z, mHigh, mLow). */
  | `out.${"fixed" | "integer"}.${Direction}`
  /** Half of that, rounded once. */
  | `out.fixed.${Direction}.half`
  | `out.wide.${Direction}.${WidePart}.${Extension}`;

function saturate(value: number, bits: number): number {
  return Math.max(-(2 ** (bits - 1)), Math.min(2 ** (bits - 1) - 1, value));
}

function extend(word: number, extension: string): number {
  return extension === "s" ? word : word & 0xffff;
}

const UNITS: Record<UnitOperation, (a: number, b: number) => number> = {
  add: (a, b) => a + b,
  addsat: (a, b) => saturate(a + b, 16),
  sub: (a, b) => a - b,
  subsat: (a, b) => saturate(a - b, 16),
  neg: (a) => -a,
  negsat: (a) => saturate(-a, 16),
  inc: (a) => a + 1,
  dec: (a) => a - 1,
  abs: (a) => Math.abs(a),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  not: (a) => ~a,
  shl: (a, b) => a << (b & 15),
  shr: (a, b) => (a & 0xffff) >>> (b & 15),
  sar: (a, b) => a >> (b & 15),
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
};

const COMPARISONS: Record<Comparison, (a: number, b: number) => boolean> = {
  eq: (a, b) => a === b,
  ge: (a, b) => a >= b,
  ltu: (a, b) => (a & 0xffff) < (b & 0xffff),
  zero: (a) => a === 0,
  notNegative: (a) => a >= 0,
  positive: (a) => a > 0,
};

function evaluateW([, mode, form, signs]: string[], [x, y]: number[]): number {
  if (mode === "fixed") return form === "word" ? x * 2 : (x * y) >> 14;
  if (mode === "integer") return form === "word" ? x : saturate(x * y, 17);
  if (form === "pair") return (x << 16) | (y & 0xffff);
  return form === "word" ? extend(x, signs) : Math.imul(extend(x, signs[0]), extend(y, signs[1]));
}

function evaluateOut([, mode, direction, part, extension]: string[], [z, m = 0, mLow]: number[]): number {
  const term = direction === "add" ? z : -z;
  if (mode === "fixed") return saturate((((2 * m + term) >> (part === "half" ? 1 : 0)) + 1) >> 1, 16);
  if (mode === "integer") return saturate(m + term, 16);
  const total = (mLow === undefined ? extend(m, extension) : (m << 16) | (mLow & 0xffff)) + term;
  return total >> { low: 0, q15: 15, high: 16 }[part as WidePart];
}

export function isWordOperation(op: string): op is WordOperation {
  return op.includes(".");
}

const partsCache: Map<string, string[]> = new Map();

/** The dot-separated parts of an operation's name. */
export function partsOf(op: string): string[] {
  return entryOf(partsCache, op, () => op.split("."));
}

/** For the operation that gives the low word of a wide sum, those that give its other parts. */
export const OTHER_PARTS: ReadonlyMap<string, Record<"high" | "q15", WordOperation>> = new Map(
  (["add", "sub"] as const).flatMap((direction) =>
    (["s", "u"] as const).map((extension) => [
      `out.wide.${direction}.low.${extension}`,
      { high: `out.wide.${direction}.high.${extension}`, q15: `out.wide.${direction}.q15.${extension}` },
    ]),
  ),
);

/** The result, still to be wrapped into the node's type. */
export function evaluateWordOperation(op: WordOperation, args: number[]): number {
  const parts = partsOf(op);
  const [a, b] = args;
  switch (parts[0]) {
    case "fu":
      return UNITS[parts[1] as UnitOperation](a, b);
    case "test":
      return Number(COMPARISONS[parts[1] as Comparison](a, b));
    case "choose":
      return args[args.length - (COMPARISONS[parts[1] as Comparison](a, b) ? 2 : 1)];
    case "w":
      return evaluateW(parts, args);
    case "z": {
      const z = parts[2] === "add" ? a + b : a - b;
      return parts[1] === "fixed" ? saturate(z, 18) : z;
    }
    default:
      return evaluateOut(parts, args);
  }
}
