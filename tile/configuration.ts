// One configuration of the tile, decoded: sequencer lines select decoder entries, which select register entries.
// PPs count from 0 in the west; memory 2p is PP p's left memory and 2p + 1 its right one; files A to D are 0 to 3.

/** Unary operations read the first operand. `abs` wraps; `min` and `max` are signed, and only in FU3 and FU4. */
export const FU_OPERATIONS = [
  "first",
  "second",
  "zero",
  "add",
  "addsat",
  "sub",
  "subsat",
  "rsub",
  "neg",
  "negsat",
  "inc",
  "dec",
  "abs",
  "and",
  "or",
  "xor",
  "not",
  "shl",
  "shr",
  "sar",
  "min",
  "max",
] as const;
export type FuOperation = (typeof FU_OPERATIONS)[number];

export type FunctionUnit = "fu1" | "fu2" | "fu3" | "fu4";
export type StatusTest = "zero" | "positive" | "notNegative" | "overflow" | "carry";
export type AluMode = "integer" | "fixed" | "wide";
export type SelectInput = "a" | "b" | "c" | "d" | "fu3" | "fu4";
/** `sum` is M + Z and `difference` is M - Z. */
export type AluOutput = "fu3" | "fu4" | "sum" | "difference";
/** Which bits of a wide result leave the ALU; `q15` is bits 30..15. */
export type WidePart = "low" | "high" | "q15";

/** A `CR_ALU` entry. */
export interface AluEntry {
  fu1: FuOperation;
  fu2: FuOperation;
  fu3: FuOperation;
  fu4: FuOperation;
  statusUnit: FunctionUnit;
  statusTest: StatusTest;
  mode: AluMode;
  x: "zero" | "a" | "b" | "fu3";
  y: "zero" | "c" | "d" | "fu4";
  /** `pair` (X:Y) needs wide mode. */
  w: "x" | "y" | "product" | "pair";
  east: "ignore" | "add" | "subtract";
  /** `pair` (B:D) needs wide mode; `select` takes `mIfSet` or `mIfClear` by this instruction's status bit. */
  m: "zero" | "b" | "d" | "fu3" | "fu4" | "select" | "pair";
  mIfSet: SelectInput;
  mIfClear: SelectInput;
  /** Fixed mode only. */
  scale: boolean;
  /** Wide mode only, like the two parts. */
  xSigned: boolean;
  ySigned: boolean;
  mSigned: boolean;
  out1: AluOutput;
  out2: AluOutput;
  part1: WidePart;
  part2: WidePart;
}

/** A `CR_MEML` or `CR_MEMR` entry. `offset`, `mask` and `base` index the AGU's registers. */
export interface MemoryEntry {
  write: boolean;
  load: "no" | "low" | "high";
  addOffset: boolean;
  offset: number;
  mask: number;
  addBase: boolean;
  base: number;
  /** How many low address bits are reversed on output; 0 for none. */
  reverse: number;
}

export interface FileControl {
  read: number;
  write: number;
  writeEnable: boolean;
}

/** Where a register file or memory takes its word: 0 to 9 are the global buses; then the PP's out1, out2, left and right memory. */
export type LocalSource = number;
export const LOCAL_OUT1 = 10;
export const LOCAL_RIGHT_MEMORY = 13;

/** What drives a global bus: 4 * PP + (0: out1, 1: out2, 2: left memory, 3: right memory). */
export type BusSource = number;

/** A `CR_SIO` entry: for each lane the bus that it drives or reads, or null. */
export interface LaneEntry {
  inputs: (number | null)[];
  outputs: (number | null)[];
}

export interface Agu {
  offsets: number[];
  masks: number[];
  bases: number[];
}

export type Condition = { kind: "true" } | { kind: "status"; pp: number } | { kind: "input"; bit: number };

/** With `paired`, `counter` is even and joins the next one as one 22-bit counter. */
export type SequencerInstruction =
  | { op: "JCC" | "JNC" | "CCC" | "CNC"; condition: Condition; target: number }
  | { op: "LLC"; counter: number; paired: boolean; count: number }
  | { op: "LOOP"; counter: number; paired: boolean; target: number }
  | { op: "SIG"; set: number; clear: number }
  | { op: "RET" };

export interface SequencerLine {
  instruction: SequencerInstruction;
  freeze: boolean;
  /** One index into each decoder. A frozen line's indices are ignored. */
  alu: number;
  mem: number;
  reg: number;
  lint: number;
  gint: number;
}

/** Every table holds only the entries in use, so it may be shorter than its height, or empty. */
export interface Configuration {
  lines: SequencerLine[];
  /** Decoder entries, each one index per register: 5 ALUs. */
  decAlu: number[][];
  /** 10 memories. */
  decMem: number[][];
  /** 10 pairs of files: 2p is PP p's `CR_RFAB` and 2p + 1 its `CR_RFCD`. */
  decReg: number[][];
  /** 5 `CR_LINTR`, then 5 `CR_LINTM`. */
  decLint: number[][];
  /** 10 `CR_GINT`, then `CR_SIO`. */
  decGint: number[][];
  /** Configuration registers, indexed [unit][entry]. */
  crAlu: AluEntry[][];
  crMem: MemoryEntry[][];
  crFiles: [FileControl, FileControl][][];
  /** Sources of files A to D. */
  crLintR: LocalSource[][][];
  /** Sources of the left and the right memory. */
  crLintM: LocalSource[][][];
  crGint: BusSource[][];
  crSio: LaneEntry[];
  agus: Agu[];
}

// The handshake. Line 0 waits, frozen, for START_INPUT. The last instruction sets DONE_SIGNAL, and with it, from
// SUCCESSOR_SHIFT up, 1 + the index of the configuration that must follow, or 0 when the kernel has finished.
export const START_INPUT = 0;
export const DONE_SIGNAL = 1;
export const SUCCESSOR_SHIFT = 1;
