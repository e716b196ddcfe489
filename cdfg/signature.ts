// How C code on the host sees a kernel: its declarations, and where in memory each cell of its variables lies.
import type { Graph, MemoryObject } from "./graph.js";

export interface CellPlace {
  kind: "signed" | "unsigned" | "real" | "pointer";
  /** From the start of the variable. */
  bit: number;
  width: number;
}

/** What the host must know about a pointer of the binary's interface. */
export interface HostPointer {
  path: string[];
  /** From the start of its variable. */
  bit: number;
  mayBeNull: boolean;
  /** The kernel may use the value that the caller gives it. */
  isRead: boolean;
  /** The kernel only compares with it. */
  isLimit: boolean;
  /** For each of its targets: the offset in that variable, the size of an element, and whether the kernel ties it there. */
  targets: { byte: number; elementBytes: number; isTied: boolean }[];
}

/** A variable of the kernel that host code can reach. */
export interface HostVariable {
  path: string[];
  /** A C expression for its address, in terms of the parameters and globals. The result has none. */
  address?: string;
  /** A pointer takes two cells, of which the second is undefined. */
  cells: (CellPlace | undefined)[];
  /** For a global, such as `int16_t taps[8]`. */
  declaration?: string;
}

export interface Signature {
  /** The user's headers that declare types which it needs, as the preprocessor named them. */
  headers: string[];
  /** Declarations of such types from the source file itself, in order. */
  types: string[];
  result: string;
  /** The text between the brackets; empty if there are no parameters. */
  parameters: string;
  parameterNames: string[];
  variables: HostVariable[];
  pointers: HostPointer[];
}

/** How a function's own body sees its variables, for code that is put there to call the kernel instead. */
export interface BodyView {
  graph: Graph;
  parameterNames: string[];
  /** For each external object. A global or a static has no `address`, as the function may not be able to name it. */
  variables: Map<MemoryObject, Pick<HostVariable, "address" | "cells">>;
  /** The frontend takes different parameters to point into different arrays, which such a test could tell. */
  comparesPointers: boolean;
}
