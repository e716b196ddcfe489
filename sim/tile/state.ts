// Everything that a running tile remembers, as plain data that `structuredClone` can copy.

import { dataWordCount, JUNK, memoryAddress } from "../../tile/locations.js";
import { MEMORY_COUNT, PP_COUNT, type TileParameters } from "../../tile/parameters.js";
import { OUTPUT_COUNT } from "../../tile/sources.js";

export { JUNK };

export interface TileState {
  /** The sequencer line that runs next. */
  pc: number;
  /** The general-purpose inputs and outputs, by which the host starts the tile and learns that it is done. */
  gpi: number;
  gpo: number;
  /** The loop counters, and the lines to which calls return. */
  counters: Int32Array;
  stack: number[];
  /** The memories and register files, by DMA address. */
  words: Int16Array;
  /** For each memory's address generator (AGU): its last address before bit reversal, and its last base. */
  addresses: Int32Array;
  bases: Int32Array;
  /** The address that each memory last saw. */
  accessed: Int32Array;
  /** What the ALUs computed in the last instruction, numbered as `outputOf` does. */
  outputs: Int32Array;
  /** Each ALU's status bit. */
  status: Int32Array;
}

/** The DMA address of the word that a memory last addressed, which is the word that it offers to the next instruction. */
export function addressedWord(state: TileState, parameters: TileParameters, memory: number): number {
  return memoryAddress(parameters, memory, state.accessed[memory]);
}

/** What a configure message does: only memories and register files survive, and the datapath is undefined. */
export function resetControl(state: TileState, { MEM_ADDR_WIDTH, IR_AGU_BASE_WIDTH }: TileParameters): void {
  state.pc = state.gpi = state.gpo = state.stack.length = 0;
  state.counters.fill(0);
  state.addresses.fill(JUNK % 2 ** MEM_ADDR_WIDTH);
  state.accessed.set(state.addresses);
  state.bases.fill(JUNK % 2 ** IR_AGU_BASE_WIDTH);
  state.outputs.fill(JUNK);
  state.status.fill(JUNK & 1);
}

export function initialState(parameters: TileParameters): TileState {
  const state = {
    pc: 0,
    gpi: 0,
    gpo: 0,
    counters: new Int32Array(parameters.NUM_LOOP_COUNTERS),
    stack: [],
    words: new Int16Array(dataWordCount(parameters)).fill(JUNK),
    addresses: new Int32Array(MEMORY_COUNT),
    bases: new Int32Array(MEMORY_COUNT),
    accessed: new Int32Array(MEMORY_COUNT),
    outputs: new Int32Array(OUTPUT_COUNT),
    status: new Int32Array(PP_COUNT),
  };
  resetControl(state, parameters);
  return state;
}

/** Copies in place, because generated code holds on to the arrays. */
export function restoreState(state: TileState, { pc, gpi, gpo, stack, ...arrays }: TileState): void {
  Object.assign(state, { pc, gpi, gpo });
  state.stack.splice(0, state.stack.length, ...stack);
  for (const key of Object.keys(arrays) as (keyof typeof arrays)[]) state[key].set(arrays[key]);
}
