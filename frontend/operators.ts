// C's binary operators as operations of the graph.
import type { Arithmetic } from "../cdfg/graph.js";

export const ARITHMETIC: ReadonlyMap<string, Arithmetic> = new Map([
  ["+", "add"],
  ["-", "sub"],
  ["*", "mul"],
  ["/", "div"],
  ["%", "rem"],
  ["&", "and"],
  ["|", "or"],
  ["^", "xor"],
  ["<<", "shl"],
  [">>", "shr"],
]);

export interface Comparison {
  op: Arithmetic;
  /** The graph has no "greater", so the operands change places. */
  swapped?: boolean;
}

export const COMPARISONS: ReadonlyMap<string, Comparison> = new Map([
  ["==", { op: "eq" }],
  ["!=", { op: "ne" }],
  ["<", { op: "lt" }],
  ["<=", { op: "le" }],
  [">", { op: "lt", swapped: true }],
  [">=", { op: "le", swapped: true }],
]);
