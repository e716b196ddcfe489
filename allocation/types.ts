// The result of allocation: for each block, what every unit of the tile does in each cycle.
import type { Polynomial } from "../cdfg/analysis/polynomials.js";
import type { Block, MemoryObject, Node } from "../cdfg/graph.js";
import type { WordProgram } from "../cdfg/words/program.js";
import type { Cluster, Cover, Fit, IntervalBound } from "../scheduling/types.js";
import type { AluSetting } from "../tile/alu-setting.js";
import type { Location } from "../tile/binary.js";
import type { LocalSource } from "../tile/configuration.js";
import type { Source } from "../tile/sources.js";

export type AguStep =
  | { kind: "fixed"; address: number }
  | { kind: "walk"; position: number; shift: Polynomial; reverse: number }
  /** The address is the word that the action's source carries. */
  | { kind: "load" }
  | { kind: "hold" };

/** How a word gets from its source to what takes it: the number of a global bus, or a PP's local source. */
interface Routed {
  selector?: LocalSource;
}

export type Action =
  /** Without a cluster, the ALU only passes a word on. `reads` gives the register read from files A to D. */
  | {
      kind: "compute";
      time: number;
      pp: number;
      setting: AluSetting;
      reads: (number | undefined)[];
      cluster?: Cluster;
      fit?: Fit;
    }
  | ({ kind: "write"; time: number; file: number; index: number; source: Source } & Routed)
  /** With a source, it writes that word or loads it as its address. `node` is the access of the graph that it serves. */
  | ({ kind: "memory"; time: number; memory: number; step: AguStep; source?: Source; node?: Node } & Routed)
  | ({ kind: "laneIn"; time: number; lane: number; node: Node } & Routed)
  | ({ kind: "laneOut"; time: number; lane: number; source: Source; node: Node } & Routed);

/** A word that lies at a place when a block starts or ends. */
export interface Binding {
  value: Node;
  at: Location;
}

/** How a loop's iterations overlap. Times are those of one iteration; cycle `t` lies in stage `t / interval`. */
export interface Pipelining {
  interval: number;
  stages: number;
  /** Earlier stages change nothing that outlasts the loop, so they may run for iterations that never complete. */
  firstCommittedStage: number;
}

export interface BlockAllocation {
  cover: Cover;
  actions: Action[];
  /** When and where the status bit for the block's branch is computed. */
  test: { time: number; pp: number } | undefined;
  entry: Binding[];
  exit: Binding[];
  pipelining: Pipelining | undefined;
  /** For a loop of one block. */
  bound: IntervalBound | undefined;
}

export interface Allocation {
  program: WordProgram;
  blocks: Map<Block, BlockAllocation>;
  /** Where the arrays of the word graph lie. */
  arrays: Map<MemoryObject, { memory: number; base: number }>;
  /** Constants and inputs that DMA puts in place. */
  preloads: Binding[];
  /** Where the word of each result store lies at the end. */
  results: Map<Node, Location>;
  /** By input lane: how many words an endless loop reads ahead. */
  drains: Map<number, number>;
  /** How much searching it took. */
  searchSteps: number;
}
