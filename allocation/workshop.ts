// What the allocation of all blocks shares.
import type { WordProgram } from "../cdfg/words/program.js";
import type { Entries } from "./entries.js";
import type { Journal } from "./journal.js";
import type { Scratch } from "./memory/scratch.js";

export interface Workshop {
  program: WordProgram;
  journal: Journal;
  entries: Entries;
  scratch: Scratch;
  /** Registers in a file. */
  depth: number;
  /** The numbers of the attempts that have pipelined a loop, the latest first. */
  luckyAttempts: number[];
}
