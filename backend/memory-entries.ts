// What lines ask of the memories, and the `CR_MEM` entries and AGU registers that give it.
import { inWords, numberIn, type Polynomial, textOf } from "../cdfg/analysis/polynomials.js";
import { entryOf } from "../support/lists.js";
import type { Agu, MemoryEntry } from "../tile/configuration.js";
import type { TileParameters } from "../tile/parameters.js";
import type { MemoryUse } from "./lines.js";
import { HOLD } from "./lines.js";
import type { Demands } from "./merge.js";

/** A `MemoryEntry` with values in place of the indices of AGU registers; undefined for "anything but a write". */
export type MemoryDemand = (MemoryEntry & { key: string; byCall?: Polynomial }) | undefined;

export function memoryDemand(use: MemoryUse | undefined, tile: TileParameters): MemoryDemand {
  if (!use || use.control.kind === "walk") return undefined;
  const { control, source } = use;
  const all = 2 ** tile.MEM_ADDR_WIDTH - 1;
  const entry: MemoryEntry = {
    write: false,
    load: "low",
    addOffset: false,
    offset: 0,
    mask: all,
    addBase: false,
    base: 0,
    reverse: 0,
  };
  const byCall =
    control.kind !== "load" && numberIn(control.offset) === undefined ? inWords(control.offset) : undefined;
  if (control.kind !== "load") {
    const { kind, offset, ring, reverse = 0 } = control;
    const mask = ring ? ring.size - 1 : all;
    const base = (ring?.base ?? 0) >> (tile.MEM_ADDR_WIDTH - tile.IR_AGU_BASE_WIDTH);
    Object.assign(entry, {
      write: source !== undefined,
      load: "no",
      addOffset: kind === "relative",
      offset: (numberIn(offset) ?? 0) & mask,
      mask,
      base,
      reverse,
    });
  }
  return { ...entry, byCall, key: Object.values(entry).join() + (byCall ? textOf(byCall) : "") };
}

export function memoryDemands(tile: TileParameters): Demands<MemoryDemand> {
  const hold = memoryDemand({ control: HOLD }, tile);
  return {
    key: (demand) => demand?.key ?? "",
    agree: (a, b) => (a && b ? a.key === b.key : !(a ?? b)?.write),
    merge: (a, b) => a ?? b,
    weight: (demand) => (demand ? 1 : 0),
    settle: (demand) => demand ?? hold,
  };
}

export interface MemoryTables {
  entries: MemoryEntry[];
  agu: Agu;
  /** By offset register: what the call sets it to. */
  byCall: Map<number, Polynomial>;
}

export function memoryTables(demands: MemoryDemand[]): MemoryTables {
  const agu: Agu = { offsets: [], masks: [], bases: [] };
  const wanted = demands.flatMap((demand) => demand ?? []);
  const stepped = (field: "offset" | "mask" | "base", list: number[]): number[] => {
    const registers = new Map<string | number, number>();
    const registerFor = (entry: (typeof wanted)[number]): number => {
      const key = field === "offset" && entry.byCall ? `set ${textOf(entry.byCall)}` : entry[field];
      return entry.load === "no" ? entryOf(registers, key, () => list.push(entry[field]) - 1) : 0;
    };
    // The registers that the call sets lie side by side, where they take the fewest words to send.
    for (const entry of wanted.filter(({ byCall }) => byCall)) registerFor(entry);
    const indices = wanted.map(registerFor);
    if (list.length === 0 && wanted.length > 0) list.push(wanted[0][field]);
    return indices;
  };
  const [offsets, masks, bases] = [
    stepped("offset", agu.offsets),
    stepped("mask", agu.masks),
    stepped("base", agu.bases),
  ];
  return {
    agu,
    entries: wanted.map(({ key: _key, byCall: _byCall, ...entry }, index) => ({
      ...entry,
      offset: offsets[index],
      mask: masks[index],
      base: bases[index],
    })),
    byCall: new Map(wanted.flatMap(({ byCall }, index) => (byCall ? [[offsets[index], byCall]] : []))),
  };
}
