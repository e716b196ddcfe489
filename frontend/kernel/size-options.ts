// How a caller gives the lengths of pointers. These types are public, so this file must not import the parser's.
import type { DataType } from "../../tile/binary.js";

/** A pointer of the kernel's interface that neither C nor `sizes` gives a length. */
export interface UnsizedPointer {
  /** As `sizes` would spell it: "x" or "filter.state". */
  name: string;
  path: string[];
  element: DataType;
  /** False if the kernel uses it only as `*p` or `p->f`. Without an answer it then points to one element. */
  needsSize: boolean;
  isWritten: boolean;
}

export interface SizeOptions {
  /** How many elements pointers point to, by name: `{ x: 256, "filter.state": 16 }`. */
  sizes?: Record<string, number>;
  /** Asked for the length of each pointer that `sizes` leaves open. */
  sizeOf?: (pointer: UnsizedPointer) => number | undefined;
}
