// The control and data flow graph, in SSA form. Each block is a hydragraph: its nodes are the operations, a node with
// the nodes that list it as an argument is a hydra-arc, and block parameters and values from other blocks are ports.
import type { DataType, Pointer, ScalarType, Trap } from "../tile/binary.js";
import type { SourcePlace } from "./diagnostics.js";
import type { WordOperation } from "./word-operations.js";

/** `real` is a C float or double, computed as a double until the fixed-point pass replaces it. */
export type ValueType = "u1" | "i8" | "u8" | "i16" | "u16" | "i32" | "u32" | "i64" | "u64" | "real";

/** An integer is a bigint within its type's range; a real is a number. */
export type Value = bigint | number;

/**
 * These compute on the mathematical values of their arguments, whatever their types, and wrap the result into the
 * node's type. So a conversion that keeps the value needs no node. Arguments are all integers or all reals, except for
 * `convert`, which truncates a real towards zero, and the condition of `select(condition, ifNotZero, ifZero)`.
 * `div` truncates; `shr` rounds down; shifts take their count modulo 32, or 64 in a 64-bit type; comparisons give 0 or
 * 1. None can trap: x / 0 and x % 0 are unspecified, as in C.
 */
export type Arithmetic =
  | "convert"
  | "add"
  | "sub"
  | "mul"
  | "div"
  | "rem"
  | "and"
  | "or"
  | "xor"
  | "shl"
  | "shr"
  | "eq"
  | "ne"
  | "lt"
  | "le"
  | "min"
  | "max"
  | "abs"
  | "select";

/** Saturating Q15 arithmetic on i16 values. It stands for float arithmetic, so it may be reassociated. */
export type Q15Operation = "qadd" | "qsub" | "qmul";

/** Functions of reals. Those that do not fold to constants become integer operations and tables. */
export type MathFunction =
  | "sin"
  | "cos"
  | "tan"
  | "atan"
  | "atan2"
  | "sqrt"
  | "exp"
  | "log"
  | "log2"
  | "log10"
  | "pow"
  | "tanh"
  | "hypot"
  | "fmod"
  | "floor"
  | "ceil"
  | "round";

export type Operation =
  | Arithmetic
  | Q15Operation
  | MathFunction
  | WordOperation
  /** Has `value`. Belongs to no block. */
  | "const"
  /** What cell `cell` of `object` held when the kernel started. Belongs to no block. */
  | "input"
  /** One of a block's parameters. */
  | "param"
  /** load(index) and store(index, value) on `object`; the index counts cells, and the node has the cell's type. */
  | "load"
  | "store"
  /** laneRead() and laneWrite(value) on `lane`; the node has the type of the lane's words. */
  | "laneRead"
  | "laneWrite";

export interface Node {
  op: Operation;
  type: ValueType;
  args: Node[];
  value?: Value;
  object?: MemoryObject;
  cell?: number;
  lane?: number;
  /** A load that may run when the C would not, so its index may be out of bounds. */
  speculative?: boolean;
  /** A loop counter never exceeds this. */
  limit?: number;
  /** The C variable that holds this value, where one does. */
  name?: string;
  at?: SourcePlace;
}

/** A C variable, or part of one, as a row of scalar cells. Different objects never overlap. */
export interface MemoryObject {
  /** Need not be unique. */
  name: string;
  length: number;
  /** Cell i has type `cellTypes[i % cellTypes.length]`. */
  cellTypes: ValueType[];
  /** What the cells hold at the start, where the program says so; cells past the end are 0. */
  initial?: Value[];
  /** Absent for an automatic variable or a private constant table. */
  external?: External;
  /** Set by the passes on everything that the host fills or reads back. */
  origin?: Origin;
  /** For an argument: what its cells hold in a typical call, where that is known or has been guessed. */
  likely?: Value[];
  /** The C type of a local variable, for the debugger. */
  dataType?: DataType;
  at?: SourcePlace;
}

/** Cell i of an object stands for cell `cell + i * stride` of an external one, or for one 16-bit word of that. */
export interface Origin {
  root: MemoryObject;
  cell: number;
  stride: number;
  word: number;
  /** Only the root's cells of this type are meant, where it has several types. */
  type?: ValueType;
  /** Only the root's cells from the first of these up to the second are meant. The object's others are padding of zeros. */
  within?: [number, number];
  /** It starts with the caller's values. */
  input: boolean;
  /** The caller sees its final values. */
  result: boolean;
  /** A value that the call knows. If that is 0, the call does not use this object, and DMA does not move it. */
  when?: Node;
  /** Absent if DMA moves all cells, up to the root's extent. */
  windows?: Windows;
}

/**
 * The cells from `first` up to before `end`, or with `rows` only the first `run` of every `pitch` of them. These are
 * values that the call knows, and belong to no block.
 */
export interface CellWindow {
  first: Node;
  end: Node;
  rows?: { pitch: Node; run: Node };
}

/** The cells that are not `loaded` start undefined, and the caller sees only those that are `fetched`. */
export interface Windows {
  /** The root's cell from which the windows count, in steps of the origin's stride. */
  cell: number;
  loaded: CellWindow;
  fetched?: CellWindow;
  /** It is one of several objects that divide the array's cells among them. */
  isShare?: true;
  /** It takes a whole memory of so many words, round which its cells wrap. No call uses more of them than that. */
  fold?: number;
}

/** How an object belongs to the kernel's interface. */
export interface External {
  path: string[];
  type: DataType;
  /**
   * `value`: a parameter passed by value, whose changes nobody sees. `pointee`: what a parameter points to. `global`:
   * visible to the caller, who may replace `initial`. `static`: a static local, kept between calls but hidden.
   */
  role: "value" | "pointee" | "global" | "static" | "return";
  /** Behind a `void *` parameter: the type that the kernel casts it to point to, as C spells it. */
  castTo?: string;
  /** As the binary's variable has them. */
  pointers?: Pointer[];
  traps?: Trap[];
}

export interface Edge {
  to: Block;
  /** One for each parameter of `to`. */
  args: Node[];
}

export type Exit =
  | { kind: "jump"; edge: Edge }
  | { kind: "branch"; condition: Node; ifTrue: Edge; ifFalse: Edge }
  /** The C result is stored in the object with role `return`. */
  | { kind: "return" };

export interface Block {
  params: Node[];
  /** In execution order. */
  nodes: Node[];
  exit: Exit;
  /** On a loop's header: a transformation has given the loop its final shape. */
  keepRolled?: boolean;
  /** On a loop's header: it only runs when the checks for a faster version of it fail, so it is left small. */
  isFallback?: boolean;
  /** On a loop's header: an estimate of its trip count, from the loop that a pass made it of. */
  likelyTrips?: number;
  /** On a loop's header: each iteration is what would else be a call, so the loops in it count as outermost. */
  repeatsKernel?: boolean;
  /** On a loop's header, the loop statement. */
  at?: SourcePlace;
}

export type FixedFormat = Extract<ScalarType, { kind: "fixed" }>;

export interface Graph {
  name: string;
  /** The first is the entry, which has no parameters and no predecessors. */
  blocks: Block[];
  /** Parameters come first, in order. */
  objects: MemoryObject[];
  /** What reals become. */
  format: FixedFormat;
  /**
   * What the words on each lane in use mean. The host never makes a lane that `carriesArray` wait for another, and
   * sends its reals as IEEE floats.
   */
  lanes: { lane: number; direction: "in" | "out"; type: ScalarType; carriesArray?: true }[];
  at?: SourcePlace;
}

export function constant(value: Value, type: ValueType): Node {
  return { op: "const", type, args: [], value };
}

export function edgesOf(block: Block): Edge[] {
  const { exit } = block;
  if (exit.kind === "jump") return [exit.edge];
  return exit.kind === "branch" ? [exit.ifTrue, exit.ifFalse] : [];
}

/** For a block that is its own successor: the value that each parameter takes on the next iteration. */
export function carriedValues(block: Block): Map<Node, Node> {
  const back = edgesOf(block).find(({ to }) => to === block);
  return new Map(back?.args.map((arg, index) => [block.params[index], arg]));
}

export function cellType(object: MemoryObject, cell: number): ValueType {
  return object.cellTypes[cell % object.cellTypes.length];
}

/** Constants and inputs are known before the run, so DMA can put them wherever they are needed. */
export function isStatic(node: Node): boolean {
  return node.op === "const" || node.op === "input";
}

export function hasEffect(node: Node): boolean {
  return node.op === "store" || node.op === "laneRead" || node.op === "laneWrite";
}
