// The one cost by which mappings are compared: the cycles of a call, as the simulator would count them.

import type { Allocation } from "../../allocation/types.js";
import type { Assembly, Encoding, Switch } from "../../backend/configurations.js";
import { rootCells } from "../../backend/interface.js";
import type { Flow } from "../../cdfg/analysis/flow.js";
import { likelyValue } from "../../cdfg/analysis/sweeps.js";
import type { Block, CellWindow, MemoryObject, Node } from "../../cdfg/graph.js";
import { accessesByObject, externalName, hasStore, isLoaded, windowOf } from "../../cdfg/objects.js";
import { configureMessage, settingsMessage, unknownConfigurationMemory } from "../../sim/tile/messages.js";
import { groupBy, sumOf } from "../../support/lists.js";
import type { Location } from "../../tile/binary.js";
import { encodeConfiguration } from "../../tile/configuration-words.js";
import type { Ends } from "../../tile/extents.js";
import { dataAddress } from "../../tile/locations.js";
import type { TileParameters } from "../../tile/parameters.js";
import { callWordsOf } from "../../tile/set-by-call.js";
import { isInWindow } from "../../tile/windows.js";
import type { Cost, Mapping, Prepared } from "./types.js";

/** A reload before its words are known: the tables' first rows, and for each different line a row of every decoder. */
const TYPICAL_RELOAD = { fixed: 60, perLine: 16 };

/** The different lines of a configuration, before it is known. */
export const TYPICAL_LINES = 16;

/**
 * Whether something that runs so often counts as part of a usual call. Sizes may only be guessed, so rare code counts
 * too, unless there are fallbacks for it to belong to.
 */
export function isUsual({ flow }: Prepared, frequency: number): boolean {
  return frequency >= 0.5 || !flow.loops.some(({ header }) => header.isFallback);
}

export function totalOf({ run, reconfigure, transfer, restart }: Cost): number {
  return run + reconfigure + transfer + restart;
}

/** The part of a mapping's transfer that belongs to no region: its scalars, constants and settings. */
export function transferBesideArrays({ cost, prepared }: Mapping): number {
  return cost.transfer - sumOf(prepared.regions, ({ transfer }) => transfer);
}

export function typicalReload(lines: number): number {
  return TYPICAL_RELOAD.fixed + TYPICAL_RELOAD.perLine * lines;
}

/** Whether a typical call has a cell of an object in a window. What nothing tells of is taken to be in it. */
function likelyInWindow(flow: Flow, window: CellWindow | undefined): (own: number) => boolean {
  const likely = (value: Node | undefined, otherwise: number): number =>
    (value && likelyValue(flow, value)) ?? otherwise;
  const bounds = {
    first: likely(window?.first, -Infinity),
    end: likely(window?.end, Infinity),
    pitch: likely(window?.rows?.pitch, 0),
    run: likely(window?.rows?.run, Infinity),
  };
  if (bounds.first === -Infinity) bounds.pitch = 0;
  return (own) => isInWindow(bounds, own);
}

/** The words of arrays that DMA moves, with the flits that say where each run of them is. */
export function arrayTransfers(
  flow: Flow,
  arrays: Iterable<MemoryObject>,
  ends: Map<string, Ends>,
): Map<MemoryObject, number> {
  const accesses = accessesByObject(flow.order);
  const cyclesFor = (array: MemoryObject): number => {
    const { origin, length } = array;
    if (!origin) return isLoaded(array) ? length + 1 : 0;
    const known = ends.get(externalName(origin.root));
    const cells = rootCells(array, origin);
    const flitsFor = (which: keyof Ends, perRun: number): number => {
      const isIn = likelyInWindow(flow, windowOf(array, which));
      const moved = cells.filter(([own, cell]) => cell < (known?.[which] ?? Infinity) && isIn(own));
      return sumOf(moved.entries(), ([at, [own]]) => (moved[at - 1]?.[0] === own - 1 ? 1 : 1 + perRun));
    };
    const padding = origin.within ? length - cells.length : 0;
    const isFetched = origin.result && hasStore(accesses.get(array) ?? []);
    return (origin.input ? flitsFor("loaded", 1) + padding : 0) + (isFetched ? flitsFor("fetched", 2) : 0);
  };
  return new Map([...arrays].map((array) => [array, cyclesFor(array)]));
}

/** For each array that DMA loads, the lengths of its copies. */
function copiesOf(arrays: Iterable<MemoryObject>): number[][] {
  const nameOfPart = ({ name, origin }: MemoryObject): string =>
    `${name} ${origin?.word} ${origin && origin.cell % origin.stride}`;
  // A share's own array is no copy, as the others have other cells. Nor is one that other calls use.
  const whole = [...arrays].filter(
    (array) => isLoaded(array) && !array.origin?.windows?.isShare && !array.origin?.when,
  );
  return [...groupBy(whole, nameOfPart).values()].map((list) => list.map(({ length }) => length));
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

/**
 * What each switch between configurations adds to a call. A switch sends only the words that differ from what earlier
 * configurations have left, so one in a loop is cheaper from its second time on.
 */
export function switchCosts(
  { configurations, switches }: Assembly,
  tile: TileParameters,
  isTaken: (each: Switch) => boolean = () => true,
): { cycles: number[]; restart: number } {
  if (switches.length === 0) return { cycles: [], restart: 0 };
  const words = configurations.map((configuration) => encodeConfiguration(configuration, tile));
  const held = unknownConfigurationMemory(tile);
  const flitsFor = ({ from, to }: Pick<Switch, "from" | "to">): number => {
    configureMessage(words[from], held);
    return configureMessage(words[to], held).length;
  };
  const first = switches.map(flitsFor);
  const last = switches.findLast(isTaken);
  const restart = last ? flitsFor({ from: last.to, to: 0 }) : 0;
  const goRound = (): number[] => switches.map((each) => (each.frequency > 1 ? flitsFor(each) : 0));
  goRound();
  const later = goRound();
  return {
    cycles: switches.map(
      ({ frequency }, index) => Math.min(1, frequency) * first[index] + Math.max(0, frequency - 1) * later[index],
    ),
    restart,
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

/** The messages with the words that the call sets. Their lengths do not depend on the steps. */
function settingsTransfer({ configurations, settings }: Assembly, tile: TileParameters): number {
  const kernel = { parameters: tile, configurations, settings: settings.map((setting) => ({ ...setting, step: 0 })) };
  return sumOf(new Set(settings.map(({ configuration }) => configuration)), (at) => {
    const words = encodeConfiguration(configurations[at], tile);
    return settingsMessage({ ...words, byCall: callWordsOf(kernel, at, words) }, () => 0).length;
  });
}

/** Of the whole kernel, or of some blocks. */
export function runCycles({ lines }: Encoding, blocks?: Set<Block>): number {
  return sumOf(lines, ({ block, frequency }) => (blocks?.has(block) === false ? 0 : frequency));
}

export function costOf(
  { prepared, allocation, encoding, assembly }: Omit<Mapping, "cost" | "concessions">,
  tile: TileParameters,
): Cost {
  const { cycles, restart } = switchCosts(assembly, tile, ({ frequency }) => isUsual(prepared, frequency));
  return {
    // A switch may repeat a line, or jump to the one that it starts with.
    run: runCycles(encoding) + sumOf(assembly.switches, ({ frequency }) => frequency),
    reconfigure: sumOf(cycles, (each) => each),
    transfer:
      sumOf(prepared.regions, ({ transfer }) => transfer) +
      scalarTransfer(allocation, tile) +
      settingsTransfer(assembly, tile),
    restart,
  };
}
