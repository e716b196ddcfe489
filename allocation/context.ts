// What the allocation of all blocks shares.
import type { WordProgram } from "../cdfg/words/program.js";
import type { TileParameters } from "../tile/parameters.js";
import type { Scratch } from "./scratch.js";
import type { UndoLog } from "./undo-log.js";

export interface AllocationContext {
  program: WordProgram;
  tile: TileParameters;
  log: UndoLog;
  scratch: Scratch;
  /** Registers in a file. */
  depth: number;
}
