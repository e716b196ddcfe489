// The DMA address map: the ten memories one after another, then the twenty register files.
// DMA is how the host loads and retrieves words, and the simulator keeps them in one array by the same addresses.

import type { Location, Placement } from "./binary.js";
import { FILES_PER_PP, MEMORY_COUNT, PP_COUNT, type TileParameters } from "./parameters.js";
import { fileOf, ppOfFile } from "./sources.js";

export const FILE_COUNT = PP_COUNT * FILES_PER_PP;
export const FILE_LETTERS = "abcd";
/** What an undefined word holds. It is not zero, so that code which counts on zeros fails at once. */
export const JUNK = 0x5a6b;

export function memoryAddress({ MEM_ADDR_WIDTH }: TileParameters, memory: number, address: number): number {
  return (memory << MEM_ADDR_WIDTH) + address;
}

/** `file` counts through the whole tile, as `fileOf` gives it. */
export function registerAddress(parameters: TileParameters, file: number, index: number): number {
  return memoryAddress(parameters, MEMORY_COUNT, 0) + file * parameters.RF_DEPTH + index;
}

export function dataWordCount(parameters: TileParameters): number {
  return registerAddress(parameters, FILE_COUNT, 0);
}

export function dataAddress(parameters: TileParameters, at: Location): number {
  if (at.kind === "memory") return memoryAddress(parameters, at.memory, at.address);
  return registerAddress(parameters, fileOf(at.pp, at.file), at.index);
}

export function locationAt(parameters: TileParameters, address: number): Location {
  const { MEM_ADDR_WIDTH, RF_DEPTH } = parameters;
  const register = address - registerAddress(parameters, 0, 0);
  if (register < 0)
    return { kind: "memory", memory: address >> MEM_ADDR_WIDTH, address: address % 2 ** MEM_ADDR_WIDTH };
  const file = Math.floor(register / RF_DEPTH);
  return {
    kind: "register",
    pp: ppOfFile(file),
    file: file % FILES_PER_PP,
    index: register % RF_DEPTH,
  };
}

/** How many consecutive words its memory or file has from `at` on; 0 or less if the tile has no such place. */
export function roomAt(parameters: TileParameters, at: Location): number {
  if (at.kind === "memory") return at.memory < MEMORY_COUNT ? 2 ** parameters.MEM_ADDR_WIDTH - at.address : 0;
  return at.pp < PP_COUNT && at.file < FILES_PER_PP ? parameters.RF_DEPTH - at.index : 0;
}

/** As in the papers, people count PPs and memories from 1: `m1[0]` to `m10[1023]`, `pp1.a0` to `pp5.d3`. */
export function locationName(at: Location): string {
  if (at.kind === "memory") return `m${at.memory + 1}[${at.address}]`;
  return `pp${at.pp + 1}.${FILE_LETTERS[at.file]}${at.index}`;
}

export function parseLocation(text: string): Location | undefined {
  const memory = /^m([1-9]|10)\[(\d+|0x[\da-f]+)\]$/i.exec(text);
  if (memory) return { kind: "memory", memory: Number(memory[1]) - 1, address: Number(memory[2]) };
  const register = /^pp([1-5])\.([a-d])(\d+)$/.exec(text.toLowerCase());
  if (!register) return undefined;
  const [, pp, file, index] = register;
  return { kind: "register", pp: Number(pp) - 1, file: FILE_LETTERS.indexOf(file), index: Number(index) };
}

export interface PlacedWord {
  cell: number;
  word: number;
  address: number;
}

/** Every word of the placements, with its DMA address. */
export function placedWords(parameters: TileParameters, placements: readonly Placement[]): PlacedWord[] {
  const words: PlacedWord[] = [];
  for (const { cell, stride, count, word, at } of placements) {
    const first = dataAddress(parameters, at);
    for (let i = 0; i < count; i++) words.push({ cell: cell + i * stride, word, address: first + i });
  }
  return words;
}
