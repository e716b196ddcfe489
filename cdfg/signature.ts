// How C code on the host sees a kernel: its declarations, and where in memory each cell of its variables lies.

export interface CellPlace {
  kind: "signed" | "unsigned" | "real";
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
  /** Undefined for the cells of a pointer, which the stub computes from the host's address. */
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
