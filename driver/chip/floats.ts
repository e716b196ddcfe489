// The generated driver's floats. Its caller has C floats, so those that a call moves are converted on the host.
import type { Conversion } from "../../backend/host/float-routines.js";
import type { ScalarType } from "../../tile/binary.js";
import { cellTypes } from "../../tile/cells.js";
import { inputTypeOf } from "../../tile/input-types.js";
import type { PlacedWord } from "../../tile/locations.js";
import type { MemoryImage } from "./memory-image.js";

/** `from` and `to` count from the start of the variable, whose floats are laid out like its image. */
function conversionsOf({ elements }: MemoryImage, types: ScalarType[], words: PlacedWord[]): Conversion[] {
  const conversions: Conversion[] = [];
  for (const cell of [...new Set(words.map((word) => word.cell))].sort((a, b) => a - b)) {
    const [type, { byte }, last] = [types[cell], elements[cell], conversions.at(-1)];
    if (type.kind !== "fixed") continue;
    const isAlike = last?.bits === type.bits && last.fraction === type.fraction;
    if (isAlike && last.count === 1) last.step = byte - last.from;
    if (isAlike && byte === last.from + last.count * last.step) last.count++;
    else conversions.push({ from: byte, to: byte, step: 4, count: 1, bits: type.bits, fraction: type.fraction });
  }
  return conversions;
}

/** The variable as its caller has it: with C floats where the image has fixed point. */
export function floatsOf({ variable, elements, words }: MemoryImage, cells: bigint[]): Int32Array {
  const floats = new Float32Array(words.length);
  for (const [cell, type] of cellTypes(inputTypeOf(variable)).entries())
    if (type.kind === "fixed") floats[elements[cell].byte / 4] = Number(cells[cell]) / 2 ** type.fraction;
  return new Int32Array(floats.buffer);
}

/**
 * Takes the cells that are loaded out of the image, for the host to convert from floats. An input that has more
 * precision than a float is left in fixed point, so that the chip computes what `run` does.
 */
export function inputConversions(image: MemoryImage, cells: bigint[], loaded: PlacedWord[]): Conversion[] {
  const types = cellTypes(inputTypeOf(image.variable));
  const reals = loaded.filter(({ cell }) => types[cell].kind === "fixed");
  if (!reals.every(({ cell }) => Math.fround(Number(cells[cell])) === Number(cells[cell]))) return [];
  for (const { cell } of reals) image.words[image.elements[cell].byte / 4] = 0;
  return conversionsOf(image, types, loaded);
}

export function resultConversions(image: MemoryImage, fetched: PlacedWord[]): Conversion[] {
  return conversionsOf(image, cellTypes(image.variable.type), fetched);
}
