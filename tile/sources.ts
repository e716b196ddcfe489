// How the parts of the five processing parts (PPs) are numbered through the whole tile: ALU outputs, memories,
// register files, and the sources of a moved word. Each numbering runs PP by PP, from the west.
import { FILES_PER_PP, PP_COUNT, type TileParameters } from "./parameters.js";

/** A PP has four sources, in this order: its two ALU outputs, its left memory and its right memory. */
const SOURCES_PER_PP = 4;
export const OUTPUTS_PER_PP = 2;
export const MEMORIES_PER_PP = 2;
export const OUTPUT_COUNT = OUTPUTS_PER_PP * PP_COUNT;

/** One configuration register controls a pair of files: `CR_RFAB` a PP's first pair, and `CR_RFCD` its second. */
export const FILES_PER_PAIR = 2;
export const PAIRS_PER_PP = FILES_PER_PP / FILES_PER_PAIR;
export const FILE_PAIR_COUNT = PAIRS_PER_PP * PP_COUNT;

/** A BusSource, or FIRST_LANE_SOURCE plus an input lane. */
export type Source = number;
export const FIRST_LANE_SOURCE = SOURCES_PER_PP * PP_COUNT;

/** `side` is 0 for the PP's left memory, and 1 for its right one. */
export function memoryOf(pp: number, side: number): number {
  return MEMORIES_PER_PP * pp + side;
}

export function ppOfMemory(memory: number): number {
  return Math.floor(memory / MEMORIES_PER_PP);
}

/** 0 for a PP's left memory, 1 for its right one. */
export function sideOfMemory(memory: number): number {
  return memory % MEMORIES_PER_PP;
}

/** `port` is 0 for an ALU's `out1`, and 1 for its `out2`. */
export function outputOf(pp: number, port: number): number {
  return OUTPUTS_PER_PP * pp + port;
}

export function ppOfOutput(output: number): number {
  return Math.floor(output / OUTPUTS_PER_PP);
}

export function portOfOutput(output: number): number {
  return output % OUTPUTS_PER_PP;
}

export function outputSource(pp: number, port: number): Source {
  return SOURCES_PER_PP * pp + port;
}

export function memorySource(memory: number): Source {
  return SOURCES_PER_PP * ppOfMemory(memory) + OUTPUTS_PER_PP + sideOfMemory(memory);
}

export function ppOfSource(source: Source): number {
  return Math.floor(source / SOURCES_PER_PP);
}

/** Which of its PP's four sources this is. */
export function placeInPp(source: Source): number {
  return source % SOURCES_PER_PP;
}

/** A PP's own outputs and memories reach it without a global bus. */
export function isLocal(source: Source, pp: number): boolean {
  return ppOfSource(source) === pp;
}

/** Files are numbered through the tile: 4 * PP + (0 for A ... 3 for D). */
export function ppOfFile(file: number): number {
  return Math.floor(file / FILES_PER_PP);
}

/** `letter` is 0 for A to 3 for D. */
export function fileOf(pp: number, letter: number): number {
  return FILES_PER_PP * pp + letter;
}

export function filesOfPair(pair: number): number[] {
  return [FILES_PER_PAIR * pair, FILES_PER_PAIR * pair + 1];
}

/** The compiler keeps sets of registers as bits of an integer, so it leaves those of a deeper file unused. */
export function usableDepth({ RF_DEPTH }: TileParameters): number {
  return Math.min(RF_DEPTH, 28);
}
