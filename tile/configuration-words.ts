// A configuration to and from the 16-bit words of configuration memory. Encoding is also what checks it.

import { locate, MontiumError } from "../support/errors.js";
import { type AddressMap, addressMap, type Column, emptyConfiguration } from "./address-map.js";
import type { Configuration } from "./configuration.js";
import type { Cursor, WordImage } from "./fields.js";
import type { TileParameters } from "./parameters.js";

/** The words that a configuration sets, by rising address. `used` marks the bits of each that matter. */
export interface ConfigurationWords {
  addresses: number[];
  values: number[];
  used: number[];
  /** Those of them that the call sets, which are sent apart. */
  byCall?: CallWord[];
}

/** The bits `mask` of a word are those of a step shifted left by `shift`, or right if that is negative. */
export interface CallField {
  step: number;
  shift: number;
  mask: number;
}

/** A word of configuration memory: `fixed`, with the fields put in. */
export interface CallWord {
  address: number;
  fixed: number;
  fields: CallField[];
}

function entryName(map: AddressMap, column: Column, at: number): string {
  return column === map.sequencer ? `line ${at}` : `entry ${at} of ${column.name}`;
}

function access<T>(map: AddressMap, image: WordImage, column: Column, at: number, action: (cursor: Cursor) => T): T {
  const cursor = {
    words: image.words,
    used: image.used,
    bit: column.firstBit + at * column.rowBits,
    extension: map.extensions + at,
  };
  try {
    return action(cursor);
  } catch (error) {
    throw locate(error, entryName(map, column, at));
  }
}

function checkHeight(parameters: TileParameters, column: Column, count: number): void {
  const height = parameters[column.height];
  if (count > height) throw new MontiumError(`${column.name} has ${count} entries, but ${column.height} is ${height}`);
}

export function checkHeights(configuration: Configuration, parameters: TileParameters): void {
  for (const column of addressMap(parameters).columns)
    checkHeight(parameters, column, column.entries(configuration).length);
}

function readEntry(map: AddressMap, words: Uint16Array, column: Column, at: number): unknown {
  return access(map, { words, used: words }, column, at, column.format.read);
}

/**
 * An empty table may still be selected at index 0. It then gets an entry of zero bits, which writes nothing and uses
 * no lane, because what an earlier configuration left there might.
 */
function imageOf(map: AddressMap, configuration: Configuration): WordImage {
  const image = { words: new Uint16Array(map.size), used: new Uint16Array(map.size) };
  const tables = new Map(map.columns.map((column) => [column, column.entries(configuration)]));
  const zeros = new Uint16Array(map.size);
  // A column selects only from itself and from columns at lower addresses, so going backwards meets it before them.
  for (const column of map.columns.toReversed()) {
    for (const [at, entry] of (tables.get(column) ?? []).entries()) {
      access(map, image, column, at, (cursor) => column.format.write(cursor, entry));
      for (const [selected, index] of column.selects(entry, at)) {
        const count = tables.get(selected)?.length ?? 0;
        if (index < count) continue;
        if (index !== 0) {
          throw new MontiumError(
            `${entryName(map, column, at)} needs ${entryName(map, selected, index)}, which is missing`,
          );
        }
        tables.set(selected, [readEntry(map, zeros, selected, 0)]);
      }
    }
  }
  return image;
}

/** Throws a MontiumError that names the entry if the configuration does not fit the tile or selects a missing entry. */
export function encodeConfiguration(configuration: Configuration, parameters: TileParameters): ConfigurationWords {
  const map = addressMap(parameters);
  if (configuration.lines.length === 0) throw new MontiumError("it has no sequencer lines");
  checkHeights(configuration, parameters);
  const image = imageOf(map, configuration);
  const addresses: number[] = [];
  for (let address = 0; address < map.size; address++) if (image.used[address]) addresses.push(address);
  return { addresses, values: addresses.map((at) => image.words[at]), used: addresses.map((at) => image.used[at]) };
}

/** How many entries each column of the address map has. */
export function entryCounts(configuration: Configuration, parameters: TileParameters): number[] {
  return addressMap(parameters).columns.map((column) => column.entries(configuration).length);
}

/**
 * Reads configuration memory. Without `counts` it does what the tile does, and reads each table as far as
 * line 0 can lead.
 */
export function decodeConfiguration(words: Uint16Array, parameters: TileParameters, counts?: number[]): Configuration {
  const map = addressMap(parameters);
  const configuration = emptyConfiguration();
  const needed = new Map(map.columns.map((column, at) => [column, counts?.[at] ?? Number(column === map.sequencer)]));
  for (const column of map.columns.toReversed()) {
    const entries = column.entries(configuration);
    for (let at = 0; at < (needed.get(column) ?? 0); at++) {
      checkHeight(parameters, column, needed.get(column) ?? 0);
      entries.push(readEntry(map, words, column, at));
      if (counts) continue;
      for (const [selected, index] of column.selects(entries[at], at)) {
        needed.set(selected, Math.max(needed.get(selected) ?? 0, index + 1));
      }
    }
  }
  return configuration;
}

/** The configuration as the tile will see it, with an entry in every table that is selected. Dead lines stay. */
export function asLoaded(configuration: Configuration, parameters: TileParameters): Configuration {
  const { addresses, values } = encodeConfiguration(configuration, parameters);
  const words = new Uint16Array(addressMap(parameters).size);
  for (const [at, address] of addresses.entries()) words[address] = values[at];
  return decodeConfiguration(
    words,
    parameters,
    entryCounts(configuration, parameters).map((count) => Math.max(1, count)),
  );
}
