// The one cost by which mappings are compared: the cycles of a call, as the simulator would count them.

import type { Allocation } from "../../allocation/types.js";
import type { Assembly, Encoding } from "../../backend/configurations.js";
import type { Graph, MemoryObject } from "../../cdfg/graph.js";
import { accessesByObject, hasLoad, isLoaded } from "../../cdfg/objects.js";
import { configureMessage, unknownConfigurationMemory } from "../../sim/tile/messages.js";
import { groupBy, sumOf } from "../../support/lists.js";
import type { Location } from "../../tile/binary.js";
import type { ConfigurationWords } from "../../tile/configuration-words.js";
import { encodeConfiguration } from "../../tile/configuration-words.js";
import { dataAddress } from "../../tile/locations.js";
import type { TileParameters } from "../../tile/parameters.js";

import type { Cost, Mapping } from "./types.js";

/** A reload before its words are known: the tables' first rows, and for each different line a row of every decoder. */
const TYPICAL_RELOAD = { fixed: 60, perLine: 16 };

export function totalOf({ run, reconfigure, transfer, restart }: Cost): number {
  return run + reconfigure + transfer + restart;
}

export function typicalReload(lines: number): number {
  return TYPICAL_RELOAD.fixed + TYPICAL_RELOAD.perLine * lines;
}

/**
 * The words of arrays that DMA moves, with the flits that say where each array is. A caller need not give an array that
 * is only written.
 */
export function arrayTransfer({ blocks }: Graph, arrays: Iterable<MemoryObject>): number {
  const accesses = accessesByObject(blocks);
  return sumOf(arrays, (array) => {
    const isNeeded = isLoaded(array) && hasLoad(accesses.get(array) ?? []);
    return (isNeeded ? array.length + 1 : 0) + (array.origin?.result ? array.length + 2 : 0);
  });
}

/** For each array that DMA loads, the lengths of its copies. */
function copiesOf(arrays: Iterable<MemoryObject>): number[][] {
  const nameOfPart = ({ name, origin }: MemoryObject): string =>
    `${name} ${origin?.word} ${origin && origin.cell % origin.stride}`;
  return [...groupBy([...arrays].filter(isLoaded), nameOfPart).values()].map((list) =>
    list.map(({ length }) => length),
  );
}

function furtherCopies(lengths: number[]): number {
  return sumOf(lengths, (length) => length) - Math.max(...lengths);
}

/** The words that DMA moves a second time, or more often, because arrays have copies. */
export function copyTransfer(arrays: Iterable<MemoryObject>): number {
  return sumOf(copiesOf(arrays), furtherCopies);
}

/** What the tile would save by making the copies of inputs itself, at a cycle a word. */
export function savingOfTileCopies(arrays: Iterable<MemoryObject>): number {
  const inputs = [...arrays].filter(({ origin }) => origin?.input && !origin.result);
  return sumOf(copiesOf(inputs), (lengths) => Math.max(0, furtherCopies(lengths) - Math.max(...lengths)));
}

/** The flits that turn configuration memory from one configuration into another: only the words that differ. */
function reloadCycles(from: ConfigurationWords, to: ConfigurationWords, tile: TileParameters): number {
  const held = unknownConfigurationMemory(tile);
  configureMessage(from, held);
  return configureMessage(to, held).length;
}

/** What each switch between configurations adds to a call. */
export function switchCosts(
  { configurations, switches }: Assembly,
  tile: TileParameters,
): { cycles: number[]; restart: number } {
  if (switches.length === 0) return { cycles: [], restart: 0 };
  const words = configurations.map((configuration) => encodeConfiguration(configuration, tile));
  return {
    cycles: switches.map(({ from, to, frequency }) => frequency * reloadCycles(words[from], words[to], tile)),
    restart: reloadCycles(words[words.length - 1], words[0], tile),
  };
}

/** Each run of neighbouring words takes an address flit, and one that is fetched takes a count too. */
function scalarTransfer({ preloads, results }: Allocation, tile: TileParameters): number {
  const flitsFor = (places: Location[], perRun: number): number => {
    const addresses = new Set(places.map((at) => dataAddress(tile, at)));
    return sumOf(addresses, (address) => (addresses.has(address - 1) ? 1 : 1 + perRun));
  };
  return (
    flitsFor(
      preloads.map(({ at }) => at),
      1,
    ) + flitsFor([...results.values()], 2)
  );
}

export function runCycles({ lines }: Encoding): number {
  return sumOf(lines, ({ frequency }) => frequency);
}

export function costOf({ allocation, encoding, assembly }: Omit<Mapping, "cost">, tile: TileParameters): Cost {
  const { cycles, restart } = switchCosts(assembly, tile);
  return {
    // A switch may repeat a line, or jump to the one that it starts with.
    run: runCycles(encoding) + sumOf(assembly.switches, ({ frequency }) => frequency),
    reconfigure: sumOf(cycles, (each) => each),
    transfer: arrayTransfer(allocation.program.graph, allocation.arrays.keys()) + scalarTransfer(allocation, tile),
    restart,
  };
}
