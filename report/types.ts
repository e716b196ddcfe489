// What a report says about a mapping, as plain data. `montium report --json` prints exactly this.
import type { Algorithms } from "../driver/algorithms.js";
import type { Timing } from "../driver/timing.js";
import type { CycleCounts } from "../sim/tile/run-types.js";
import type { ParameterName } from "../tile/parameters.js";

/** Raised when a field changes its meaning or goes away. */
export const REPORT_FORMAT = 1;

export interface Place {
  file: string;
  line: number;
}

export interface Summary {
  /** In the covers of all blocks. */
  clusters: number;
  /** Distinct templates among them. */
  templates: number;
  /** Distinct five-ALU configurations that compute. */
  patterns: number;
  /** Cycles of the allocation in which a cluster runs. */
  levels: number;
}

export type LimitKind = "alus" | "ports" | "dependences";

/** So many cycles that one resource or chain of dependences makes necessary. */
export interface Limit {
  kind: LimitKind;
  cause: string;
  cycles: number;
}

export interface BlockFigures {
  /** As in `--dump words`. */
  name: string;
  at?: Place;
  clusters: number;
  accesses: number;
  runs: number;
  cycles: number;
  /** For all its runs. */
  bound: Limit;
}

export interface LoopFigures {
  /** Its header. */
  block: string;
  at?: Place;
  /** The text of that line. */
  source?: string;
  /** How many loops lie around it. */
  depth: number;
  /** Times that it was started, and iterations in all. Unrolling makes iterations fewer and larger. */
  entries: number;
  iterations: number;
  /** Iterations for each entry, where the compiler knows them. */
  trips?: number;
  /** Those of its inner loops included. */
  cycles: number;
  /** The initiation interval and the stages of a pipelined loop. */
  interval?: number;
  stages?: number;
  /** Why it is not pipelined. */
  notPipelined?: string;
  /** For a loop of one block: the shortest interval that its clusters and accesses allow. */
  bound?: { interval: number; cause: string };
}

/** The cycles above the lower bound, by what they were spent on. */
export interface Overhead {
  /** Loops whose iterations start further apart than their bound. */
  intervals: number;
  /** Moving words, filling and draining pipelines, jumps and the handshake. */
  movesAndControl: number;
  reconfiguration: number;
}

export interface TemplateFigures {
  /** T1 is the template with the most clusters. */
  name: string;
  key: string;
  formula: string;
  /** Its number of nodes. */
  weight: number;
  clusters: number;
  /** Its free matches and its score, summed over the rounds that it won. */
  matches: number;
  score: number;
  /** How often its clusters ran. */
  runs: number;
}

/** Consecutive words of a memory. */
export interface Region {
  name: string;
  kind: "input" | "output" | "state" | "table" | "local" | "scalars";
  /** Which part of the C variable it is, if not all of it. */
  part?: string;
  base: number;
  words: number;
}

export interface MemoryFigures {
  name: string;
  capacity: number;
  /** Arrays that are never needed at the same time may overlap. `words` counts each address once. */
  regions: Region[];
  words: number;
  reads: number;
  writes: number;
}

export interface FileFigures {
  name: string;
  /** Registers that an ALU ever reads. */
  registers: number;
  reads: number;
  writes: number;
}

export interface Traffic {
  /** By PP: cycles in which its ALU ran a cluster, and in which it only passed a word on. */
  alus: { clusters: number; passes: number }[];
  memories: MemoryFigures[];
  /** By global bus: the words that it carried. */
  buses: number[];
  files: FileFigures[];
  registersPerFile: number;
}

/** One kind of decoder or configuration register. */
export interface Capacity {
  parameter: ParameterName;
  capacity: number;
  /** The most entries that any configuration fills. */
  units: { name: string; used: number }[];
}

export interface Fitting {
  /** How many pieces the program is split into. Each way into a piece is one configuration. */
  parts: number;
  /** The cycles that each later call takes to load the first configuration again. */
  reloadCycles: number;
  /** What a single configuration would need more of. */
  overflows: { parameter: ParameterName; needed: number; capacity: number }[];
  capacities: Capacity[];
}

export interface EnergyItem {
  event: string;
  count: number;
  picojoulesEach: number;
  nanojoules: number;
}

export interface Energy {
  /** One call: running and reconfiguring. */
  nanojoules: number;
  /** The first configuration and DMA. */
  loadingNanojoules: number;
  milliwattsPerMhz: number;
  items: EnergyItem[];
  assumptions: string;
}

/** What template growth without a bound finds in the graph after the passes. */
export interface SharingFigures {
  /** Arithmetic operations, before and after each template's matches become one tree. */
  operations: number;
  operationsLeft: number;
  /** Percentages of the operations, and of the bits of wire between them, that go. */
  reduction: number;
  wiringReduction: number;
  templates: { expression: string; size: number; matches: number; gain: number }[];
}

/** Replaces `length` characters of a line. Columns count from 1. */
export interface Edit extends Place {
  column: number;
  length: number;
  text: string;
}

/** Something that the user could do, and the cycles that the kernel took when it was tried. */
export interface Change {
  kind: "fix" | "parameter" | "type" | "division";
  /** What to edit; for a flag, the line that gains from it. */
  at?: Place;
  /** The text of that line. */
  source?: string;
  action: string;
  /** The options that make the change, unless it is an edit of the C. */
  flags?: string;
  /** The edits of the C that make the change, where they are plain enough to be made without asking. */
  edits?: Edit[];
  /** What it costs or assumes. */
  caveat: string;
  /** `run` plus `reconfigure`, with this change alone and on the same inputs. */
  cycles: number;
  /** The same with `configure` and `transfer`, which a first call pays too. */
  firstCall: number;
}

export interface Advice {
  /** The fastest first. */
  changes: Change[];
  /** How many compilations the search took, and how many more it had no budget for. */
  tried: number;
  untried: number;
  /** The changes that could not be compiled, each with its error. */
  failures: string[];
}

export interface FloatFigures {
  /** Present if the compiler chose the formats. */
  targetDb?: number;
  /** Against real floating point. An exact output has no SNR. */
  outputs: { name: string; snrDb?: number; largestError: number }[];
  /** From the largest share of the error down. A value that cannot saturate has no headroom. */
  values: {
    name: string;
    at?: Place;
    range?: [number, number];
    formats: string[];
    headroomBits?: number;
    errorShare: number;
    /** Why it has several formats, or none. */
    note?: string;
  }[];
}

export interface Report {
  format: typeof REPORT_FORMAT;
  kernel: string;
  at?: Place;
  /** All counts are those of one call on these inputs. */
  inputs: "given" | "made up";
  /** Absent if it was turned off. */
  advice?: Advice;
  algorithms: Pick<Algorithms, "clustering" | "scheduler" | "chaining">;
  summary: Summary;
  cycles: CycleCounts;
  /** The fewest `run` cycles that these clusters and accesses could take, and its causes from the largest down. */
  bound: { cycles: number; limits: Limit[] };
  overhead: Overhead;
  /** The share of the five ALUs' `run` and `reconfigure` cycles in which they ran a cluster. */
  aluUse: number;
  configurations: number;
  configurationBytes: number;
  usesWideMode: boolean;
  fitting: Fitting;
  loops: LoopFigures[];
  blocks: BlockFigures[];
  templates: TemplateFigures[];
  traffic: Traffic;
  /** `microseconds` is the time of the `run` and `reconfigure` cycles. */
  timing: Timing & { microseconds: number };
  energy: Energy;
  sharing: SharingFigures;
  /** Present for a kernel with floats. */
  floats?: FloatFigures;
}

export type TileReport = Omit<Report, "sharing">;
