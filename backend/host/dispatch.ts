// How the variables of an offloaded kernel come from the operands of a call.
import type { Formula } from "../../tile/binary.js";
import type { Guards } from "./guards.js";
import type { Places } from "./variable-plans.js";

/** Counted in elements. `first` counts from the operand's address, and the ends from `first`. */
export interface Slice {
  cells: number;
  bytes: number;
  first: Formula;
  loaded: Formula[];
  fetched: Formula[];
  /** For each loop that is cut, how far the slice moves with an iteration. */
  strides: number[];
  /** The ends are those of one iteration of the only loop that is cut, and so depend on the piece's length. */
  grows: boolean;
}

/** What the dispatcher tells a piece about a loop that is cut. */
export interface PieceInput {
  piece: "first" | "count" | "isLast";
  axis: number;
}

/** A tile's own part of a sum or a like reduction, or the parts of all tiles. Each has PARTIAL_BYTES in the dispatcher. */
export interface PartialResult {
  reduction: number;
  isAll: boolean;
}

export const PARTIAL_BYTES = 8;

/** Where a variable of the kernel comes from. Without one, only the tile has it. */
export type Source = { operand: number; slice?: Slice } | PieceInput | PartialResult | undefined;

/** A loop that is cut. */
export interface Axis {
  iterations: Formula;
  count: number;
  /** `full`: every piece has `count` iterations, the last by repeating some if need be. `short`: the last may have fewer. */
  last: "full" | "short";
}

export interface Pieces {
  /** The last changes fastest. */
  axes: Axis[];
  tiles: number;
}

export interface Dispatch extends Guards {
  /** By variable of the kernel. */
  sources: Source[];
  places: Places[];
  pieces?: Pieces;
}

export function sliceIn(source: Source): Slice | undefined {
  return source && "slice" in source ? source.slice : undefined;
}

export function moves(slice: Slice | undefined): boolean {
  return slice?.strides.some((stride) => stride !== 0) ?? false;
}
