// What each word operation computes.
import type { WidePart } from "../tile/configuration.js";
import type { Comparison, Extension, MeaningOf, UnitOperation, WordMeaning } from "./word-operations.js";

function saturate(value: number, bits: number): number {
  return Math.max(-(2 ** (bits - 1)), Math.min(2 ** (bits - 1) - 1, value));
}

function extend(word: number, extension: Extension): number {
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

const LOWEST_BIT: Record<WidePart, number> = { low: 0, q15: 15, high: 16 };

function evaluateW({ mode, form, signs: [first, second] = ["s", "s"] }: MeaningOf<"w">, [x, y]: number[]): number {
  if (mode === "fixed") return form === "word" ? x * 2 : (x * y) >> 14;
  if (mode === "integer") return form === "word" ? x : saturate(x * y, 17);
  if (form === "pair") return (x << 16) | (y & 0xffff);
  return form === "word" ? extend(x, first) : Math.imul(extend(x, first), extend(y, second ?? first));
}

function evaluateOut(out: MeaningOf<"out">, [z, m = 0, mLow]: number[]): number {
  const term = out.direction === "add" ? z : -z;
  if (out.mode === "wide") {
    const total = (mLow === undefined ? extend(m, out.extension) : (m << 16) | (mLow & 0xffff)) + term;
    return total >> LOWEST_BIT[out.part];
  }
  if (out.mode === "integer") return saturate(m + term, 16);
  return saturate((((2 * m + term) >> (out.part === "half" ? 1 : 0)) + 1) >> 1, 16);
}

/** The result, still to be wrapped into the node's type. */
export function evaluateWordOperation(meaning: WordMeaning, args: number[]): number {
  const [a, b] = args;
  switch (meaning.kind) {
    case "fu":
      return UNITS[meaning.operation](a, b);
    case "test":
      return Number(COMPARISONS[meaning.comparison](a, b));
    case "choose":
      return args[args.length - (COMPARISONS[meaning.comparison](a, b) ? 2 : 1)];
    case "w":
      return evaluateW(meaning, args);
    case "z": {
      const z = meaning.direction === "add" ? a + b : a - b;
      return meaning.mode === "fixed" ? saturate(z, 18) : z;
    }
    case "out":
      return evaluateOut(meaning, args);
  }
}
