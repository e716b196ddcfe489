// Widths and ranges of value types.
import type { ValueType } from "./graph.js";

const BITS: Record<ValueType, number> = {
  u1: 1,
  i8: 8,
  u8: 8,
  i16: 16,
  u16: 16,
  i32: 32,
  u32: 32,
  i64: 64,
  u64: 64,
  real: 64,
};

export function bitsOf(type: ValueType): number {
  return BITS[type];
}

export function isSigned(type: ValueType): boolean {
  return type[0] === "i";
}

export function wrap(value: bigint, type: ValueType): bigint {
  return isSigned(type) ? BigInt.asIntN(BITS[type], value) : BigInt.asUintN(BITS[type], value);
}

export function minOf(type: ValueType): bigint {
  return isSigned(type) ? -(1n << BigInt(BITS[type] - 1)) : 0n;
}

export function maxOf(type: ValueType): bigint {
  return (1n << BigInt(BITS[type] - (isSigned(type) ? 1 : 0))) - 1n;
}

/** How many of the tile's 16-bit words a value of the type takes. */
export function wordsIn(type: ValueType): number {
  return Math.ceil(BITS[type] / 16);
}
