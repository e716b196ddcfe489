// The host's side of the protocol: the messages that run a binary, and what to make of the replies.
// In order: configure, load, run, get GPO until done; configure and run again while it names a successor; retrieve.

import { MontiumError } from "../../support/errors.js";
import { addressMap } from "../../tile/address-map.js";
import type { Binary, Variable } from "../../tile/binary.js";
import { cellTypes, cellWithWord, initialCells, nameOf, wordOfCell } from "../../tile/cells.js";
import { DONE_SIGNAL, START_INPUT, SUCCESSOR_SHIFT } from "../../tile/configuration.js";
import type { CallWord, ConfigurationWords } from "../../tile/configuration-words.js";
import { checkFixedCells } from "../../tile/fixed-cells.js";
import { dataWordCount } from "../../tile/locations.js";
import type { TileParameters } from "../../tile/parameters.js";
import type { Traffic } from "../../tile/traffic.js";
import { Command, commandFlit, type Flit, FlitType, flit, pushAddress, TAIL } from "./flits.js";
import type { Cells } from "./run-types.js";

export const RUN = commandFlit(Command.run, 1 << START_INPUT);
export const GET_GPO = commandFlit(Command.getGpo);

export const UNKNOWN = -1;
/** Marks a held word of which a call has set some bits. */
const SET_BY_CALL = 1 << 16;

/** The host's record of what configuration memory holds, for a tile that it has not configured yet. */
export function unknownConfigurationMemory(parameters: TileParameters): Int32Array {
  return new Int32Array(addressMap(parameters).size).fill(UNKNOWN);
}

/**
 * Sends the words that differ from `held` in a bit that matters, and updates `held`. `validateBinary` gives the words.
 * Of a word that the call sets, only the other bits matter here: they keep the configuration valid until it is set.
 */
export function configureMessage(
  { addresses, values, used, byCall = [] }: ConfigurationWords,
  held: Int32Array,
): Flit[] {
  const callBits = new Map(
    byCall.map(({ address, fields }) => [address, fields.reduce((bits, { mask }) => bits | mask, SET_BY_CALL)]),
  );
  const flits = [commandFlit(Command.configure)];
  let next = UNKNOWN;
  for (let at = 0; at < addresses.length; at++) {
    const address = addresses[at];
    const ignored = callBits.get(address) ?? 0;
    const matter = (used[at] | SET_BY_CALL) & ~ignored;
    const isHeld = matter === 0 || (held[address] !== UNKNOWN && ((held[address] ^ values[at]) & matter) === 0);
    if (ignored || !isHeld) held[address] = values[at] | (ignored & SET_BY_CALL);
    if (isHeld) continue;
    if (address !== next) pushAddress(flits, address);
    flits.push(flit(FlitType.data, values[at]));
    next = address + 1;
  }
  flits.push(TAIL);
  return flits;
}

/** Sends the words that the call sets, after their configuration. `valueFor` gives each. It is empty if there are none. */
export function settingsMessage({ byCall = [] }: ConfigurationWords, valueFor: (word: CallWord) => number): Flit[] {
  const flits = [commandFlit(Command.configure)];
  for (const [at, word] of byCall.entries()) {
    if (word.address !== byCall[at - 1]?.address + 1) pushAddress(flits, word.address);
    flits.push(flit(FlitType.data, valueFor(word)));
  }
  return byCall.length > 0 ? [...flits, TAIL] : [];
}

/** What a GPO says: the kernel still runs, has finished, or needs the configuration with this index next. */
export function successorOf(gpo: number, binary: Binary): "running" | "finished" | number {
  if (!(gpo & DONE_SIGNAL)) return "running";
  const successor = (gpo >> SUCCESSOR_SHIFT) - 1;
  if (successor >= binary.configurations.length)
    throw new MontiumError(`the kernel asks for configuration ${successor}, which is missing`);
  return successor < 0 ? "finished" : successor;
}

/** Every variable's cells at the start of a call: from `inputs`, else from the last call if persistent, else initial. */
export function startingCells(binary: Binary, inputs: Cells, lastCall?: Cells): Cells {
  function cellsOf(variable: Variable): bigint[] {
    const given = inputs.get(variable) ?? (variable.persistent ? lastCall?.get(variable) : undefined);
    if (!given && variable.input === "required") throw new MontiumError(`the input '${nameOf(variable)}' is missing`);
    const cells = initialCells(given ? { ...variable, initial: given } : variable);
    checkFixedCells(binary.name, variable, cells);
    return cells;
  }
  return new Map(binary.variables.map((variable) => [variable, cellsOf(variable)]));
}

/** Loads the constants and the words of `startingCells` that `traffic` lists. It is empty if there are none. */
export function loadMessage({ parameters }: Binary, cells: Cells, { constants, loads }: Traffic): Flit[] {
  const words = new Int32Array(dataWordCount(parameters)).fill(UNKNOWN);
  for (const { address, value } of constants) words[address] = value;
  for (const [variable, values] of cells) {
    const placed = loads.get(variable) ?? [];
    const types = placed.length > 0 ? cellTypes(variable.type) : [];
    for (const { cell, word, address } of placed) words[address] = wordOfCell(values[cell], types[cell], word);
  }
  const flits = [commandFlit(Command.load)];
  for (let address = 0; address < words.length; address++) {
    if (words[address] === UNKNOWN) continue;
    if (address === 0 || words[address - 1] === UNKNOWN) pushAddress(flits, address);
    flits.push(flit(FlitType.data, words[address]));
  }
  return flits.length > 1 ? flits.concat(TAIL) : [];
}

/** The DMA addresses of the results, rising: the order in which their words come back. */
export function resultAddresses({ results }: Traffic): number[] {
  const words = [...results.values()].flat();
  return [...Int32Array.from(new Set(words.map(({ address }) => address))).sort()];
}

/** Asks for the words at rising addresses. It is empty if there are none. */
export function retrieveMessage(addresses: readonly number[]): Flit[] {
  const flits = [commandFlit(Command.retrieve)];
  for (let first = 0, count = 1; first < addresses.length; first += count) {
    for (count = 1; count < 0xffff && addresses[first + count] === addresses[first] + count; ) count++;
    pushAddress(flits, addresses[first]);
    flits.push(flit(FlitType.data, count));
  }
  return addresses.length > 0 ? [...flits, TAIL] : [];
}

/** The outputs and persistent variables, from `startingCells` and the words that came back from `addresses`. */
export function resultCells(
  { parameters }: Binary,
  starting: Cells,
  traffic: Traffic,
  addresses: readonly number[],
  words: ArrayLike<number>,
): Cells {
  const retrieved = new Uint16Array(dataWordCount(parameters));
  for (let at = 0; at < addresses.length; at++) retrieved[addresses[at]] = words[at];
  const results: Cells = new Map();
  for (const [variable, first] of starting) {
    const placed = traffic.results.get(variable);
    if (!placed) continue;
    const types = cellTypes(variable.type);
    const cells = [...first];
    for (const { cell, word, address } of placed) {
      cells[cell] = cellWithWord(cells[cell], types[cell], word, retrieved[address]);
    }
    results.set(variable, cells);
  }
  return results;
}
