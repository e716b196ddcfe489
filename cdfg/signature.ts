// How C code on the host sees a kernel: its declarations, and where in memory each cell of its variables lies.
import type { SourcePlace } from "./diagnostics.js";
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

/** A function of a program, or one of its loops. */
export interface ProgramPart {
  /** Of the function's opening brace, and of the loop's keyword. */
  body: SourcePlace;
  loop?: SourcePlace;
  /** With it, the part is so many statements of a block instead, and `loop` is where the first starts. */
  statements?: number;
  /** The pointers that are taken to be null, by name. */
  nulls: ReadonlySet<string>;
  /** Those that are taken to be equal to an earlier one, as in a call that works in place. */
  ties?: ReadonlyMap<string, string>;
  /** The host takes the addresses anew for each call, so they may depend on its numbers and on one another. */
  isOneCall?: boolean;
}

export interface HostAddress {
  /** A C expression at the start of the part. Each `@` stands for the address of the next of `roots`. */
  text: string;
  /** Globals or statics, which the part may not be able to name. */
  roots?: { name: string; at?: SourcePlace }[];
  /** It is that of a copy, which nothing else can point to. */
  isPrivate?: boolean;
}

/** A pointer that the part changes. The kernel leaves an index in its `word`, and for the Nth a tag in `montium_choiceN`. */
export interface MovedPointer {
  word: HostAddress;
  /** With that tag, it ends `bytes` after `address` for every `cells` of the index. A single target needs no tag. */
  targets: { tag: number; address: HostAddress; cells: number; bytes: number }[];
}

export interface IndexRange {
  array: MemoryObject;
  least: number;
  most: number;
}

/** As much of a C type as it takes to tell what an expression can reach. A `stream` is a `FILE *`. */
export type Shape =
  | { kind: "number" | "stream" | "unknown" }
  | { kind: "array" | "pointer"; element(): Shape }
  | { kind: "struct"; holdsPointers: boolean; member(name: string): Shape };

/** How a part of a program sees its variables, for code that is put in front of it to call the kernel instead. */
export interface BodyView {
  graph: Graph;
  parameterNames: string[];
  /** The locals that are passed as a copy named `montium_copy_NAME`. One that is a result is copied back. */
  copies: { name: string; isInteger: boolean; isResult: boolean }[];
  moved: MovedPointer[];
  /** For what a tied pointer leads to, the object that the kernel uses instead. */
  ties: Map<MemoryObject, MemoryObject>;
  /** The inputs that tell where in an array a pointer is, with the values that the kernel allows. */
  indices: Map<MemoryObject, IndexRange>;
  /** For each external object. The result has no address. A member is `within` its struct, and any other within itself. */
  variables: Map<MemoryObject, { address?: HostAddress; cells: HostVariable["cells"]; within: MemoryObject }>;
  /** The frontend takes different pointers to lead to different arrays and not to be null, which a test could tell. */
  comparesPointers: boolean;
  testsPointers: boolean;
  /** Of the variable that a name stands for at a loop, or else at file scope. Undefined for a constant or no variable. */
  shapeOf(name: string, isAtFileScope?: boolean): Shape | undefined;
}
