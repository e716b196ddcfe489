// The result of compiling: the binary, and what each stage made on the way, for checks and reports.
import type { Allocation } from "../allocation/types.js";
import type { Assembly, Encoding } from "../backend/configurations.js";
import type { Diagnostic } from "../cdfg/diagnostics.js";
import type { Block, Graph } from "../cdfg/graph.js";
import type { Cells } from "../sim/tile/run-types.js";
import type { Binary } from "../tile/binary.js";
import type { Algorithms } from "./algorithms.js";
import type { TypicalCall } from "./calibration.js";
import type { Contents } from "./data/interface.js";

export interface Compilation {
  binary: Binary;
  notes: Diagnostic[];
  /** The graph as translated, after the passes, and after lowering to words. */
  source: Graph;
  optimised: Graph;
  words: Graph;
  allocation: Allocation;
  encoding: Encoding;
  assembly: Assembly;
  algorithms: Algorithms;
  /** The calls that the calibration describes, for the objects of `source`. */
  typical?: TypicalCall[];
  /** What the tile must give, bit for bit. */
  interpretWords: (inputs: Cells, lanes: Map<number, bigint[]>, afterBlock?: (block: Block) => void) => Contents;
}
