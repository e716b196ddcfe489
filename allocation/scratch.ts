// The words of each memory that no array takes. Lasting slots, for constants and variables, are handed out from
// the bottom of that space; spills, which last for part of a block, from the top.
import type { Block } from "../cdfg/graph.js";
import { SCRATCH_MEMORY } from "../cdfg/layout/banking.js";
import { isAccess, objectOf } from "../cdfg/objects.js";
import { type WordProgram, walkStartsIn } from "../cdfg/words/program.js";
import type { Location } from "../tile/binary.js";
import { MEMORY_COUNT, type TileParameters } from "../tile/parameters.js";
import type { Allocation } from "./types.js";
import type { UndoLog } from "./undo-log.js";

/** The most slots that one task can need: an operand in every file, and every output. */
const WORDS_PER_TASK = 30;

export class Scratch {
  private readonly log: UndoLog;
  private readonly words: number;
  /** A loop has taken the last memory for an array. */
  private readonly isWalked: boolean;
  /** By memory: the next lasting slot, which counts up, and how many spill slots there are at the top. */
  private readonly next: number[] = Array(MEMORY_COUNT).fill(0);
  private readonly spills: number[] = Array(MEMORY_COUNT).fill(0);
  private readonly usable: Map<Block, number[]> = new Map();

  constructor(program: WordProgram, arrays: Allocation["arrays"], log: UndoLog, tile: TileParameters) {
    this.log = log;
    this.isWalked = program.walks.some(({ memory }) => memory === SCRATCH_MEMORY);
    this.words = 2 ** tile.MEM_ADDR_WIDTH;
    for (const [{ length }, { memory, base }] of arrays) this.next[memory] = Math.max(this.next[memory], base + length);
    for (const block of program.graph.blocks) {
      const loops = program.flow.loopsAround(block).map(({ header }) => header);
      const walked = [...program.walks.filter(({ root }) => loops.includes(root)), ...walkStartsIn(program, block)].map(
        ({ memory }) => memory,
      );
      const busy = block.nodes.filter(isAccess).map((node) => arrays.get(objectOf(node))?.memory);
      const memories = [...Array(MEMORY_COUNT).keys()].reverse().filter((memory) => !walked.includes(memory));
      this.usable.set(
        block,
        memories.sort((a, b) => Number(busy.includes(a)) - Number(busy.includes(b))),
      );
    }
  }

  /** The memories whose AGUs are free in a block, the quietest first. */
  memoriesFor(block: Block): number[] {
    return this.usable.get(block) ?? [];
  }

  hasRoom(memory: number, words: number = 1): boolean {
    return this.next[memory] + this.spills[memory] + words <= this.words;
  }

  /** Some block cannot count on the last memory, which otherwise guarantees that every word finds a place. */
  isShortOfRoom(): boolean {
    return !this.hasRoom(SCRATCH_MEMORY, WORDS_PER_TASK) || this.isWalked;
  }

  permanentSlot(memory: number): Extract<Location, { kind: "memory" }> {
    this.log.set(this.next, memory, this.next[memory] + 1);
    return { kind: "memory", memory, address: this.next[memory] - 1 };
  }

  /** The address of a block's spill slot number `slot`, if there is room for it. */
  spillSlot(memory: number, slot: number): number | undefined {
    if (slot >= this.spills[memory]) {
      if (!this.hasRoom(memory)) return undefined;
      this.log.set(this.spills, memory, slot + 1);
    }
    return this.words - 1 - slot;
  }
}
