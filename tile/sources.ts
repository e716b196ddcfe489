// How the sources of a moved word, and the register files that take it, are numbered through the tile.
import { FILES_PER_PP, PP_COUNT, type TileParameters } from "./parameters.js";

/** A PP has four sources, in this order: its two ALU outputs, its left memory and its right memory. */
const SOURCES_PER_PP = 4;
const OUTPUTS_PER_PP = 2;
const MEMORIES_PER_PP = 2;

/** A BusSource, or FIRST_LANE_SOURCE plus an input lane. */
export type Source = number;
export const FIRST_LANE_SOURCE = SOURCES_PER_PP * PP_COUNT;

export function ppOfMemory(memory: number): number {
  return Math.floor(memory / MEMORIES_PER_PP);
}

/** 0 for a PP's left memory, 1 for its right one. */
export function sideOfMemory(memory: number): number {
  return memory % MEMORIES_PER_PP;
}

export function outputSource(pp: number, port: number): Source {
  return SOURCES_PER_PP * pp + port;
}

export function memorySource(memory: number): Source {
  return SOURCES_PER_PP * ppOfMemory(memory) + OUTPUTS_PER_PP + sideOfMemory(memory);
}

/** A PP's own outputs and memories reach it without a global bus. */
export function isLocal(source: Source, pp: number): boolean {
  return Math.floor(source / SOURCES_PER_PP) === pp;
}

/** Files are numbered through the tile: 4 * PP + (0 for A ... 3 for D). */
export function ppOfFile(file: number): number {
  return Math.floor(file / FILES_PER_PP);
}

/** The compiler keeps sets of registers as bits of an integer, so it leaves those of a deeper file unused. */
export function usableDepth({ RF_DEPTH }: TileParameters): number {
  return Math.min(RF_DEPTH, 28);
}
