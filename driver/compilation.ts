// The result of compiling: the binary, and what each stage made on the way, for checks and reports.

import type { Allocation } from "../allocation/types.js";
import type { Assembly, Encoding } from "../backend/configurations.js";
import type { Diagnostic } from "../cdfg/diagnostics.js";
import type { ChosenFormats } from "../cdfg/floats/auto/formats.js";
import type { Block, Graph } from "../cdfg/graph.js";
import type { TypicalCall } from "../cdfg/typical-call.js";
import type { Cells } from "../sim/tile/run-types.js";
import type { Binary } from "../tile/binary.js";
import type { Algorithms } from "./algorithms.js";
import type { Contents } from "./data/interface.js";
import type { Cost } from "./mapping/types.js";

/** Options to add to those of a compilation. */
export interface Variation {
  fix?: Record<string, bigint>;
  parameters?: Partial<Binary["parameters"]>;
  observe: (pass: string, graph: Graph) => void;
}

export interface Compilation {
  binary: Binary;
  notes: Diagnostic[];
  /** The graph as translated, after the passes, and after lowering to words. */
  source: Graph;
  optimised: Graph;
  words: Graph;
  allocation: Allocation;
  encoding: Encoding & { cycles: number };
  /** The cycles that a call is estimated to take. */
  cost: Cost;
  /** How much searching the mapper did. Unlike time, it is the same on every machine. */
  searchSteps: number;
  assembly: Assembly;
  algorithms: Algorithms;
  /** The calls that the calibration describes, for the objects of `source`. */
  typical?: TypicalCall[];
  /** Present if each float has a format of its own. */
  floats?: ChosenFormats;
  /** Compiles `source`, or an edited copy of it, with the same options and clock. Reports try their advice so. */
  recompile?: (source: Graph, changes: Variation) => Compilation;
  /** What the tile must give, bit for bit. */
  interpretWords: (inputs: Cells, lanes: Map<number, bigint[]>, afterBlock?: (block: Block) => void) => Contents;
}
