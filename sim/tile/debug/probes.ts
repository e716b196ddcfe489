// What a name means to the debugger: C variables and their elements, and the tile's registers, memories and bits.

import { MontiumError } from "../../../support/errors.js";
import { upTo } from "../../../support/lists.js";
import { didYouMean } from "../../../support/suggest.js";
import { cellSentOut, streamsOf } from "../../../tile/array-streams.js";
import type { DataType, Placement, ScalarType, Variable } from "../../../tile/binary.js";
import { cellWithWord, nameOf, scalarsOf, wordOfCell } from "../../../tile/cells.js";
import { COUNTER_MASK, GPI_BITS } from "../../../tile/entry-formats.js";
import { inputTypeOf } from "../../../tile/input-types.js";
import {
  dataWordCount,
  locationAt,
  locationName,
  type PlacedWord,
  placedWords,
  registerAddress,
} from "../../../tile/locations.js";
import { MEMORY_COUNT, PP_COUNT } from "../../../tile/parameters.js";
import { stepsOfCall } from "../../../tile/set-by-call.js";
import { OUTPUT_COUNT, portOfOutput, ppOfOutput } from "../../../tile/sources.js";
import { isMoved, type Way } from "../../../tile/windows.js";
import type { Host } from "../host.js";
import type { Tile } from "../tile.js";

/** `undefined` is known only under `check`; `unavailable` is a local that is not held anywhere at this line. */
export type Reading = bigint | "undefined" | "unavailable";

/** One scalar. Its values are raw, as cells are. */
export interface Probe {
  name: string;
  type: ScalarType;
  read(): Reading;
  write(value: bigint): void;
}

const WORD: ScalarType = { kind: "integer", bits: 16, signed: true };
const UNSIGNED: ScalarType = { kind: "integer", bits: 16, signed: false };

/** An element of one of the state's arrays. Without `greatest` it is a signed word. */
function elementProbe(
  name: string,
  values: Int16Array | Int32Array,
  at: number,
  poisons: Int32Array | undefined,
  greatest?: number,
): Probe {
  return {
    name,
    type: greatest === undefined ? WORD : UNSIGNED,
    read: () => (poisons?.[at] ? "undefined" : BigInt(values[at])),
    write(value: bigint): void {
      const [least, most] = greatest === undefined ? [-0x8000, 0xffff] : [0, greatest];
      if (value < least || value > most) throw new MontiumError(`'${name}' holds ${least} to ${most}, not ${value}`);
      values[at] = greatest === undefined ? Number(BigInt.asIntN(16, value)) : Number(value);
      if (poisons) poisons[at] = 0;
    },
  };
}

function controlProbe(tile: Tile, name: "pc" | "gpi" | "gpo", limit: () => number): Probe {
  function write(value: bigint): void {
    if (value < 0 || value >= limit()) throw new MontiumError(`'${name}' holds 0 to ${limit() - 1}, not ${value}`);
    tile.state[name] = Number(value);
  }
  return { name, type: UNSIGNED, read: () => BigInt(tile.state[name]), write };
}

function addressProbe({ state, shadow, parameters }: Tile, memory: number): Probe {
  const probe = elementProbe(
    `m${memory + 1}.address`,
    state.accessed,
    memory,
    shadow?.addresses,
    2 ** parameters.MEM_ADDR_WIDTH - 1,
  );
  function write(value: bigint): void {
    probe.write(value);
    state.addresses[memory] = Number(value);
  }
  return { ...probe, write };
}

/** Memory words are many, so only those of the memory that `root` names are listed. */
function hardwareProbes(tile: Tile, root: string): Probe[] {
  const { state, shadow, parameters } = tile;
  function wordProbes(first: number, count: number): Probe[] {
    return upTo(count, (at) =>
      elementProbe(locationName(locationAt(parameters, first + at)), state.words, first + at, shadow?.words),
    );
  }
  const size = 2 ** parameters.MEM_ADDR_WIDTH;
  const registers = registerAddress(parameters, 0, 0);
  const memory = /^m([1-9]|10)$/.test(root) ? Number(root.slice(1)) - 1 : -1;
  return [
    controlProbe(tile, "pc", () => tile.program?.lines.length ?? 0),
    controlProbe(tile, "gpi", () => 2 ** GPI_BITS),
    controlProbe(tile, "gpo", () => 2 ** 16),
    ...upTo(state.counters.length, (at) => elementProbe(`lc${at}`, state.counters, at, undefined, COUNTER_MASK)),
    ...wordProbes(registers, dataWordCount(parameters) - registers),
    ...upTo(OUTPUT_COUNT, (at) =>
      elementProbe(`pp${ppOfOutput(at) + 1}.out${portOfOutput(at) + 1}`, state.outputs, at, shadow?.outputs),
    ),
    ...upTo(PP_COUNT, (pp) => elementProbe(`pp${pp + 1}.status`, state.status, pp, shadow?.status, 1)),
    ...upTo(MEMORY_COUNT, (at) => addressProbe(tile, at)),
    ...(memory < 0 ? [] : wordProbes(memory * size, size)),
  ];
}

/** `wordsNow` gives the words that hold a cell at this moment, and `rest` the value of the words that none holds. */
function cellProbes(
  tile: Tile,
  name: string,
  type: DataType,
  wordsNow: (cell: number) => PlacedWord[] | undefined,
  rest: (cell: number) => bigint,
): Probe[] {
  return scalarsOf(type).map(({ cell, suffix, type: scalar }) => ({
    name: name + suffix,
    type: scalar,
    read(): Reading {
      const words = wordsNow(cell);
      if (!words) return "unavailable";
      if (words.some(({ address }) => tile.shadow?.words[address])) return "undefined";
      return words.reduce(
        (value, { word, address }) => cellWithWord(value, scalar, word, tile.state.words[address]),
        rest(cell),
      );
    },
    write(value: bigint): void {
      const words = wordsNow(cell);
      if (!words?.length) throw new MontiumError(`'${name}${suffix}' is not held on the tile at this line`);
      for (const { word, address } of words) tile.setWord(address, wordOfCell(value, scalar, word));
    },
  }));
}

function wordsByCell({ parameters }: Tile, placements: Placement[]): PlacedWord[][] {
  const cells: PlacedWord[][] = [];
  for (const word of placedWords(parameters, placements)) cells[word.cell] = [...(cells[word.cell] ?? []), word];
  return cells;
}

/** A variable may be loaded in one place and left in another. A cell is read from the second once that has changed. */
function variableProbes(host: Host, variable: Variable, loaded: Int16Array): Probe[] {
  const { tile } = host;
  const placed = { loads: wordsByCell(tile, variable.loads), results: wordsByCell(tile, variable.results) };
  const [scalars, given] = [scalarsOf(variable.type), scalarsOf(inputTypeOf(variable))];
  function wordsNow(cell: number): PlacedWord[] | undefined {
    const inWindows = (way: Way): PlacedWord[] | undefined => {
      const steps = stepsOfCall(host.binary, host.starting);
      const words = placed[way][cell]?.filter((word) => isMoved(host.binary, steps, way, word));
      return words?.length ? words : undefined;
    };
    const [loads, results] = [inWindows("loads"), inWindows("results")];
    // The place of an input that the kernel has finished with may hold something else by now.
    const isReused = ({ address }: PlacedWord): boolean => tile.state.words[address] !== loaded[address];
    if (!results && loads?.some(isReused)) return undefined;
    const moved = host.progress.ending || results?.some(({ address }) => tile.state.words[address] !== loaded[address]);
    return (moved ? results : undefined) ?? loads ?? results ?? [];
  }
  const stream = streamsOf(host.binary, "out").find((one) => host.binary.variables[one.variable] === variable);
  const sentOut = (cell: number): bigint | undefined =>
    stream && cellSentOut(stream, scalars[cell].type, host.streams.collected[stream.lane], cell);
  return cellProbes(
    tile,
    nameOf(variable),
    variable.type,
    wordsNow,
    (cell) => sentOut(cell) ?? host.starting.get(variable)?.[cell] ?? 0n,
  ).map((probe, index) => ({
    ...probe,
    // A cell keeps the format that it came in with until the kernel replaces it.
    get type(): ScalarType {
      const words = wordsNow(scalars[index].cell) ?? [];
      const isAsGiven =
        !host.progress.ending &&
        sentOut(scalars[index].cell) === undefined &&
        words.every(({ address }) => tile.state.words[address] === loaded[address]);
      return (isAsGiven ? given : scalars)[index].type;
    },
    write(value: bigint): void {
      probe.write?.(value);
      const { cell } = scalars[index];
      for (const { address } of (!placed.results[cell] && placed.loads[cell]) || [])
        loaded[address] = tile.state.words[address];
    },
  }));
}

/** A local may have several records, one for each place where it lives for a while. */
function localProbes(host: Host, name: string): Probe[] {
  const { tile } = host;
  const homes = host.binary.debug.locals
    .filter((local) => local.name === name)
    .map((local) => ({ ...local, cells: wordsByCell(tile, local.placements) }));
  function wordsNow(cell: number): PlacedWord[] | undefined {
    const here = ([configuration, line]: number[]): boolean =>
      configuration === host.progress.configuration && line === tile.state.pc;
    return homes.find(({ validAt, cells }) => cells[cell] && (validAt?.some(here) ?? true))?.cells[cell];
  }
  return cellProbes(tile, name, homes[0].type, wordsNow, () => 0n);
}

/** Whether `name` is `whole` or a part of it. A subscript of `whole` may be a range such as `[2..5]`. */
function matcher(whole: string): (name: string) => boolean {
  const parts = (text: string): string[] => text.match(/\[[^\]]*\]|\.?[^.[]+|./g) ?? [];
  const wanted = parts(whole).map((part) => {
    const [, from, to = from] = /^\[(\d+|0x[\da-f]+)(?:\.\.(\d+|0x[\da-f]+))?\]$/i.exec(part) ?? [];
    if (from === undefined) return (other: string): boolean => other === part;
    return (other: string): boolean =>
      other.startsWith("[") && Number(other.slice(1, -1)) >= Number(from) && Number(other.slice(1, -1)) <= Number(to);
  });
  return (name) => {
    const found = parts(name);
    return wanted.length > 0 && wanted.every((test, at) => test(found[at] ?? ""));
  };
}

export function cNames({ binary }: Host): string[] {
  return [...new Set([...binary.variables.map(nameOf), ...binary.debug.locals.map(({ name }) => name)])];
}

/** C names come first; a `$` in front asks for the tile's. `loaded` is every word as the run found it. */
export function probesFor(host: Host, expression: string, loaded: Int16Array): Probe[] {
  const wanted = expression.replace(/\s/g, "");
  const bare = wanted.replace(/^\$/, "");
  const rootOf = (name: string): string => name.split(/[.[]/, 1)[0];
  const names = cNames(host).filter((name) => rootOf(name) === rootOf(wanted));
  const inC = names.flatMap((name) => {
    const variable = host.binary.variables.find((one) => nameOf(one) === name);
    // While it runs, a scalar that the kernel changes lives where a local would.
    const isRunning = host.progress.cycles.run > 0 && !host.progress.ending;
    const isLocal = isRunning && host.binary.debug.locals.some((local) => local.name === name);
    return variable && !isLocal ? variableProbes(host, variable, loaded) : localProbes(host, name);
  });
  const candidates = names.length > 0 ? inC : hardwareProbes(host.tile, rootOf(bare));
  const matches = matcher(names.length > 0 ? wanted : bare);
  const found = candidates.filter(
    ({ name }) => matches(name) && (name === bare || !name.endsWith(".address") || names.length > 0),
  );
  if (found.length > 0) return found;
  const related = candidates.filter(
    ({ name }) => rootOf(name) === rootOf(bare) && (names.length > 0 || !name.endsWith(".address")),
  );
  const known = [...cNames(host), ...hardwareProbes(host.tile, "").map(({ name }) => name)];
  const help =
    related.length > 1
      ? `there are ${related[0].name} to ${related[related.length - 1].name}`
      : (didYouMean(bare, known) ?? `the C variables that have a place on the tile are ${cNames(host).join(", ")}`);
  throw new MontiumError(`there is no '${expression}'`, help);
}
