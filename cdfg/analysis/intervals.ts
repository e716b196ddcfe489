// Interval arithmetic on the mathematical values of integer operations.
import { entryOf } from "../../support/lists.js";
import type { Node, ValueType } from "../graph.js";
import { bitsOf, maxOf, minOf } from "../types.js";

export interface Range {
  low: bigint;
  high: bigint;
}

export const SIGNED_WORD: Range = { low: -32768n, high: 32767n };
export const UNSIGNED_WORD: Range = { low: 0n, high: 65535n };

const typeRanges: Map<ValueType, Range> = new Map();

export function rangeOfType(type: ValueType): Range {
  return entryOf(typeRanges, type, () => ({ low: minOf(type), high: maxOf(type) }));
}

export function smaller(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}

export function larger(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}

export function span(values: bigint[]): Range {
  return { low: values.reduce(smaller), high: values.reduce(larger) };
}

export function hull(a: Range, b: Range): Range {
  return { low: smaller(a.low, b.low), high: larger(a.high, b.high) };
}

/** The common part; `a` when there is none, which only happens in code that never runs. */
export function meet(a: Range, b: Range): Range {
  const common = { low: larger(a.low, b.low), high: smaller(a.high, b.high) };
  return common.low <= common.high ? common : a;
}

export function within(inner: Range, outer: Range): boolean {
  return inner.low >= outer.low && inner.high <= outer.high;
}

export function magnitude({ low, high }: Range): bigint {
  return larger(-low, high);
}

export function bitLength(value: bigint): number {
  return value <= 0n ? 0 : value.toString(2).length;
}

/** Bits that hold every value: as unsigned if none is negative, else in two's complement. */
export function bitsFor({ low, high }: Range): number {
  return low >= 0n ? bitLength(high) : 1 + Math.max(bitLength(high), bitLength(-low - 1n));
}

export function addRanges(a: Range, b: Range): Range {
  return { low: a.low + b.low, high: a.high + b.high };
}

export function negateRange({ low, high }: Range): Range {
  return { low: -high, high: -low };
}

function corners(a: Range, b: Range, combine: (x: bigint, y: bigint) => bigint): Range {
  return span([combine(a.low, b.low), combine(a.low, b.high), combine(a.high, b.low), combine(a.high, b.high)]);
}

export function multiplyRanges(a: Range, b: Range): Range {
  return corners(a, b, (x, y) => x * y);
}

function bitwiseRange(op: string, a: Range, b: Range): Range {
  if (op === "and" && (a.low >= 0n || b.low >= 0n)) {
    return {
      low: 0n,
      high: [a, b]
        .filter(({ low }) => low >= 0n)
        .map(({ high }) => high)
        .reduce(smaller),
    };
  }
  const both = hull(a, b);
  const size = 1n << BigInt(bitsFor(both));
  return both.low >= 0n ? { low: 0n, high: size - 1n } : { low: -size / 2n, high: size / 2n - 1n };
}

function divisionRange(op: string, a: Range, b: Range): Range {
  if (op === "rem") {
    const most = larger(magnitude(b) - 1n, 0n);
    return { low: a.low < 0n ? larger(a.low, -most) : 0n, high: a.high > 0n ? smaller(a.high, most) : 0n };
  }
  if (b.low > 0n || b.high < 0n) return corners(a, b, (x, y) => x / y);
  return b.low === 0n ? hull(a, span([0n])) : { low: -magnitude(a), high: magnitude(a) };
}

function decided(isTrue: boolean, isFalse: boolean): Range {
  return { low: isTrue ? 1n : 0n, high: isFalse ? 0n : 1n };
}

export function shiftCounts(count: Range, type: ValueType): Range {
  const all = { low: 0n, high: bitsOf(type) === 64 ? 63n : 31n };
  return within(count, all) ? count : all;
}

/** The range of a node's result before it wraps into its type. */
export function exactRange({ op, type }: Node, [a, b, c]: Range[]): Range {
  switch (op) {
    case "convert":
      return a;
    case "add":
      return addRanges(a, b);
    case "sub":
      return addRanges(a, negateRange(b));
    case "mul":
      return multiplyRanges(a, b);
    case "div":
    case "rem":
      return divisionRange(op, a, b);
    case "and":
    case "or":
    case "xor":
      return bitwiseRange(op, a, b);
    case "shl":
      return corners(a, shiftCounts(b, type), (x, y) => x << y);
    case "shr":
      return corners(a, shiftCounts(b, type), (x, y) => x >> y);
    case "min":
      return corners(a, b, smaller);
    case "max":
      return corners(a, b, larger);
    case "abs":
      return { low: larger(0n, larger(a.low, -a.high)), high: magnitude(a) };
    case "lt":
      return decided(a.high < b.low, a.low >= b.high);
    case "le":
      return decided(a.high <= b.low, a.low > b.high);
    case "eq":
      return decided(false, a.high < b.low || b.high < a.low);
    case "ne":
      return decided(a.high < b.low || b.high < a.low, false);
    case "select":
      if (a.low === 0n && a.high === 0n) return c;
      return a.low > 0n ? b : hull(b, c);
    default:
      return rangeOfType(type);
  }
}
