// The thesis' two text formats, each with a pair of hexadecimal numbers on every line:
// memory files (an address and a value) and lane files (a flit's type and its data).
import { MontiumError } from "../../support/errors.js";
import { dataAddress, dataWordCount, FILE_LETTERS, parseLocation } from "../../tile/locations.js";
import type { TileParameters } from "../../tile/parameters.js";
import { type Flit, flit, flitData, flitType } from "./flits.js";
import type { Tile } from "./tile.js";

export interface TextFile {
  name: string;
  text: string;
}

function hex(value: number, digits: number): string {
  return value.toString(16).padStart(digits, "0");
}

/** Blank lines, and comments after `#`, `;` or `//`, are skipped. */
function readPairs(
  { name, text }: TextFile,
  first: string,
  limit: number,
  take: (key: number, word: number) => void,
): void {
  if (text.trim() === "") throw new MontiumError(`${name} is empty`);
  for (const [index, line] of text.split(/\r\n|\r|\n/).entries()) {
    const fields = line
      .split(/[#;]|\/\//, 1)[0]
      .split(/[\s,]+/)
      .filter(Boolean);
    if (fields.length === 0) continue;
    const [key, word] = fields.map((field) =>
      /^(0x)?[\da-f]+$/i.test(field) ? Number.parseInt(field, 16) : Number.NaN,
    );
    const place = `${name}:${index + 1}`;
    if (fields.length !== 2 || Number.isNaN(key + word))
      throw new MontiumError(`${place}: expected ${first} and a value, both in hexadecimal`);
    if (key >= limit) throw new MontiumError(`${place}: ${first} must be from 0 to ${hex(limit - 1, 1)} (hexadecimal)`);
    if (word > 0xffff) throw new MontiumError(`${place}: the value does not fit 16 bits`);
    take(key, word);
  }
}

export function readLaneFile(file: TextFile): Flit[] {
  const flits: Flit[] = [];
  readPairs(file, "a flit type", 4, (type, data) => flits.push(flit(type, data)));
  return flits;
}

export function laneFileText(flits: readonly Flit[]): string {
  return flits.map((one) => `${flitType(one)} ${hex(flitData(one), 4)}\n`).join("");
}

/** The DMA addresses of `m1` to `m10`, of a register file `pp1.a` to `pp5.d`, or of `all`. */
function regionOf(name: string, parameters: TileParameters): { first: number; count: number } {
  if (name === "all") return { first: 0, count: dataWordCount(parameters) };
  const at = parseLocation(FILE_LETTERS.includes(name.slice(-1)) ? `${name}0` : `${name}[0]`);
  if (!at) throw new MontiumError(`there is no memory '${name}'`, "name one of m1 to m10, pp1.a to pp5.d, or all");
  return {
    first: dataAddress(parameters, at),
    count: at.kind === "memory" ? 2 ** parameters.MEM_ADDR_WIDTH : parameters.RF_DEPTH,
  };
}

/** Changes nothing if the file has a fault. */
export function loadMemoryFile(tile: Tile, region: string, file: TextFile): void {
  const { first, count } = regionOf(region, tile.parameters);
  const words: Map<number, number> = new Map();
  readPairs(file, "an address", count, (address, word) => words.set(first + address, word));
  for (const [address, word] of words) tile.setWord(address, word);
}

export function memoryFileText(tile: Tile, region: string): string {
  const { first, count } = regionOf(region, tile.parameters);
  return Array.from(
    tile.state.words.subarray(first, first + count),
    (word, at) => `${hex(at, 4)} ${hex(word & 0xffff, 4)}\n`,
  ).join("");
}
