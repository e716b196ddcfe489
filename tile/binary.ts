// What a .mcfg file holds: everything needed to run a kernel without its source.

import type { ScalarType } from "../support/scalars.js";
import type { Configuration } from "./configuration.js";
import type { TileParameters } from "./parameters.js";

export type { ScalarType };

/**
 * A variable is a row of cells, one per scalar, in declaration order. `hidden` cells (a struct's pointers) appear
 * in no input or output; what such a pointer points to is a variable of its own.
 */
export type DataType =
  | ScalarType
  | { kind: "array"; element: DataType; length: number }
  | {
      kind: "struct";
      fields: { name: string; type: DataType }[] /** It is complex in the C. A binary does not record this. */;
      isComplex?: true;
    }
  | { kind: "hidden"; cells: number };

export type Location =
  { kind: "memory"; memory: number; address: number } | { kind: "register"; pp: number; file: number; index: number };

/**
 * Word `word` (0 is the lowest) of cells `cell`, `cell + stride`, ... lies at consecutive addresses from `at`.
 * A cell narrower than a word is extended as its type says. In a register, `count` is 1.
 */
export interface Placement {
  cell: number;
  stride: number;
  count: number;
  word: number;
  at: Location;
}

/** An array, or a single element, that a pointer can point into. */
export interface PointerTarget {
  /** What the pointer's first cell holds then. The null pointer has 0. */
  tag: number;
  /** The variable. A constant table or a function has a name here, but is no variable of the interface. */
  path: string[];
  /** The part of the variable, such as `.line`, or "" for all of it. */
  member: string;
  /** The pointer's second cell holds `index + k * step` when it points to element k of `length`. */
  index: number;
  step: number;
  length: number;
}

/** A pointer that a call returns, may move, or finds in the middle of an array. It takes two `hidden` cells. */
export interface Pointer {
  /** Its name, such as ["filter", "head"]. If it has an array of its own, that variable has the same path. */
  path: string[];
  cell: number;
  targets: PointerTarget[];
}

/** A place where the C gives up, as by calling `exit`. */
export interface Trap extends SourceLine {
  /** What happens there, such as "calls exit". */
  cause: string;
}

/** A sum of terms. Each is its scale times some of the binary's quantities, by their numbers. */
export type Formula = { scale: number; factors: number[] }[];

/** A number that the host knows before a call. A quotient is rounded down, and uses only earlier quantities. */
export type Quantity =
  { kind: "cell"; variable: number; cell: number } | { kind: "quotient"; dividend: Formula; divisor: number };

/** A call needs the cells below the greatest of `loaded`, and changes none from the greatest of `fetched` on. */
export interface Extent {
  loaded: Formula[];
  fetched: Formula[];
}

/** A call in which none of `conditions` is negative uses the variable's cells up to `end`, so it must have so many. */
export interface Reach {
  variable: number;
  conditions: Formula[];
  end: Formula;
}

/**
 * The operations of the host's instruction set that formulas are made of. `shr` fills with zeros and `sar` with the
 * sign. `mulh` and `mulhu` give the high half of a signed and of an unsigned product.
 */
export const STEP_OPERATIONS = [
  "add",
  "sub",
  "mul",
  "and",
  "or",
  "xor",
  "shl",
  "shr",
  "sar",
  "lt",
  "ltu",
  "mulh",
  "mulhu",
] as const;

/** One 32-bit number that the host works out before a call. `a` and `b` are the numbers of earlier steps. */
export type CallStep =
  | { kind: "cell"; variable: number; cell: number }
  | { kind: "constant"; value: number }
  | { kind: "operation"; op: (typeof STEP_OPERATIONS)[number]; a: number; b: number };

/** The constant of a line that loads a loop counter, or an offset register of an AGU. */
export type SettingPlace = { kind: "count"; line: number } | { kind: "offset"; memory: number; index: number };

/** A part of a configuration that takes the low bits of a step. */
export interface Setting {
  configuration: number;
  at: SettingPlace;
  step: number;
}

/**
 * Of the `length` words of a memory from `base` on, the host loads only those from step `first` up to before step `end`,
 * counted from `base`.
 */
export interface Window {
  memory: number;
  base: number;
  length: number;
  first: number;
  end: number;
  /** Steps too. From `first` on, it moves only the first `run` words of every `pitch`, if that is above 0. */
  rows?: { pitch: number; run: number };
  /** The window is about what the host fetches instead. Other copies have the variable's other cells. */
  fetched?: true;
  /** The steps count the variable's cells instead. Several of those may then have one address, if no call moves two of them. */
  folded?: true;
}

export interface Variable {
  /** Its name in inputs and outputs: ["x"], ["return"], or ["filter", "state"] behind a struct's pointer. */
  path: string[];
  type: DataType;
  /** The type that the caller fills it in, if that has other formats than its results. The widths are the same. */
  inputType?: DataType;
  /** Without an `optional` input, or with `none`, the cells start as `initial` says. */
  input: "required" | "optional" | "none";
  /** The kernel may change it, so it is among the outputs. */
  output: boolean;
  /** A global or a static local: repeated calls carry its final value into the next call. */
  persistent: boolean;
  /** Raw cell values; cells past the end are 0. */
  initial: bigint[];
  /** The cells that every call must start with the values of `initial` in, because the code was compiled for those. */
  fixed?: number[];
  /** The pointers among its cells that the caller has to know about. */
  pointers?: Pointer[];
  /** Its one cell ends as 0 if the call returned, and as k if the call stopped at the kth of these. */
  traps?: Trap[];
  /** Where DMA puts it before the run. A word may have several copies, or none. */
  loads: Placement[];
  /** Where DMA finds it afterwards. A word that is not listed kept its first value. */
  results: Placement[];
  /** Absent if a call may use all of it. */
  extent?: Extent;
}

/** Words that DMA puts at consecutive addresses before the run. */
export interface ConstantBlock {
  at: Location;
  words: number[];
}

export interface LaneUse {
  lane: number;
  direction: "in" | "out";
  type: ScalarType;
  /** A pipelined endless loop reads this many words ahead: so many zeros must follow the end of an input. */
  drain: number;
}

/**
 * Cells `cell`, `cell + stride`, ... of a variable travel on a lane during the run, each with its lowest word first.
 * A real is an IEEE float there. A call has from `least` to `count` of them. If those differ, an input starts with a
 * word that says how many, and an output ends when the tile does.
 */
export interface ArrayStream {
  variable: number;
  lane: number;
  direction: "in" | "out";
  cell: number;
  stride: number;
  count: number;
  least: number;
}

export interface SourceLine {
  file: string;
  line: number;
  text: string;
}

/** A C variable outside the interface that the debugger can show. */
export interface LocalVariable {
  name: string;
  type: DataType;
  placements: Placement[];
  /** The [configuration, line] pairs before which the placements hold it; absent when they always do. */
  validAt?: [number, number][];
}

export interface DebugInfo {
  sourceLines: SourceLine[];
  /** For each configuration and sequencer line, the indices of the source lines that it works on. */
  lineSources: number[][][];
  locals: LocalVariable[];
}

export interface Binary {
  /** The C function. */
  name: string;
  parameters: TileParameters;
  /** The run starts with the first. */
  configurations: Configuration[];
  constants: ConstantBlock[];
  variables: Variable[];
  /** Extents hold for a call in which no quantity and no assumed formula is negative, and no cell is huge. */
  quantities?: Quantity[];
  assumed?: Formula[];
  reaches?: Reach[];
  /** What the call sets, and the numbers that it sets them to. */
  steps?: CallStep[];
  settings?: Setting[];
  windows?: Window[];
  /** For a kernel with floats: its real arithmetic and where that saturates, as JSON. The tile has no use for it. */
  floatModel?: string;
  /** The lanes that the C itself uses, and those that the compiler has made of arrays. */
  lanes: LaneUse[];
  streams?: ArrayStream[];
  /** The same kernel with some arrays on lanes. It gives the same results, and its call on the chip is shorter. */
  streamed?: Binary;
  debug: DebugInfo;
}
