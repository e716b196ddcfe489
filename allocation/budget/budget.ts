// The configuration registers of one configuration, filled as the allocator goes. The allocator asks the price of each
// choice here, so that one which reuses an entry wins over one which needs another.
import { upTo } from "../../support/lists.js";
import { settingsAgree } from "../../tile/alu-setting.js";
import { BUS_COUNT, FILES_PER_PP, MEMORY_COUNT, PP_COUNT, type TileParameters } from "../../tile/parameters.js";
import { FIRST_LANE_SOURCE, type Source, sideOfMemory } from "../../tile/sources.js";
import { PASS_THROUGHS, type PassThrough } from "../routing/pass-through.js";
import type { UndoLog } from "../undo-log.js";
import { type Demand, EntryTable, type Fields } from "./entry-table.js";

/** The registers that select what the ALUs do, where files and memories take words from, and which words they use. */
export type TableKind = "alu" | "fileSources" | "memorySources" | "registers" | "addresses";
export type Resource = TableKind | "busSources";
/** `reserve` stands for the last entries of an ALU, which are kept for passing on the words in its registers. */
export type Limits = ReadonlySet<Resource | "reserve">;

interface Prices {
  /** A new entry in an empty table, and what that grows by as the table fills, since the last entries are needed most. */
  entry: number;
  whenFull: number;
  /** Fixing an open field takes no entry, but makes the entry suit fewer cycles. */
  field: number;
}

/** ALU entries are the dearest, as a cluster cannot do without its own; a word can often take another route. */
const PRICES: Record<Resource, Prices> = {
  alu: { entry: 3, whenFull: 2, field: 0.05 },
  fileSources: { entry: 0.8, whenFull: 3, field: 0.2 },
  memorySources: { entry: 0.5, whenFull: 2, field: 0.1 },
  busSources: { entry: 0.3, whenFull: 1.5, field: 0 },
  registers: { entry: 0.1, whenFull: 1, field: 0.02 },
  addresses: { entry: 0.1, whenFull: 2, field: 0 },
};
/** Dearer than any detour, so an entry past a table's height is taken only when nothing else works. */
const OVERFLOW_PRICE = 8;
/**
 * The tables that may refuse a choice. Registers and addresses never do: what they need is only settled by the encoder,
 * which knows the dead registers and the AGUs' steps. For a few lines, the encoder also finds better buses than the
 * allocator, as it sees all their words at once.
 */
export const NO_LIMITS: Limits = new Set();
export const ALU_LIMITS: Limits = new Set(["alu"]);
export const ALL_LIMITS: Limits = new Set(["alu", "fileSources", "memorySources", "busSources"]);
export const WITH_RESERVE: Limits = new Set([...ALL_LIMITS, "reserve"]);

export class ConfigurationBudget {
  /** A choice that would overflow one of these has an infinite price. */
  strict: Limits = NO_LIMITS;
  /** Multiplies all prices. Code that did not fit is allocated again with more. */
  pressure: number = 1;
  /** The lines of pipelines. Each writes other registers than the rest, and so takes an entry of the decoders. */
  lines: number = 0;
  private readonly log: UndoLog;
  private readonly tile: TileParameters;
  private hasRestarted: boolean = false;
  /** By kind and unit. */
  private tables: Record<TableKind, EntryTable[]>;
  /** By bus: the sources in its CR_GINT, and the input lanes that have driven it, which take no entry. */
  private busSources: Source[][];
  private busLanes: Source[][];

  constructor(log: UndoLog, tile: TileParameters) {
    this.log = log;
    this.tile = tile;
    this.tables = this.emptyTables();
    this.busSources = upTo(BUS_COUNT, () => []);
    this.busLanes = upTo(BUS_COUNT, () => []);
  }

  /** What it costs to grow a cycle's demand on one unit to `wanted`. */
  price(kind: TableKind, unit: number, demand: Demand, wanted: Fields): number {
    const table = this.tables[kind][unit];
    const match = table.match(demand, wanted);
    if (match === "new") return this.priceOfEntry(kind, table.used, table.height);
    return match === "present" ? 0 : PRICES[kind].field * this.pressure;
  }

  /** Runs a search that must keep to some limits. */
  within(limits: Limits, search: () => boolean): boolean {
    const before = this.strict;
    this.strict = limits;
    const succeeded = search();
    this.strict = before;
    return succeeded;
  }

  /**
   * Whether a cluster's setting would take an entry of the reserve. A word in a register can only leave through its own
   * ALU, so one that fills up with clusters walls its words in. One entry can pass on two files.
   */
  takesReserve(pp: number, demand: Demand, wanted: Fields): boolean {
    const table = this.tables.alu[pp];
    const spare = table.height - table.used - 1;
    if (!this.strict.has("reserve") || 2 * spare >= FILES_PER_PP || table.match(demand, wanted) !== "new") return false;
    const passes = ({ setting }: PassThrough): boolean => settingsAgree(wanted, setting) || table.suits(setting);
    return PASS_THROUGHS.filter((ways) => !ways.some(passes)).length > 2 * spare;
  }

  /** Pays the price and takes the entry. False if the budget is strict and has none left. */
  claim(kind: TableKind, unit: number, demand: Demand, wanted: Fields): boolean {
    const price = this.price(kind, unit, demand, wanted);
    if (price === Infinity) return false;
    this.log.cost += price;
    this.tables[kind][unit].claim(demand, wanted);
    return true;
  }

  hasLinesFor(more: number): boolean {
    return this.lines + more <= this.tile.DEC_REG_HEIGHT;
  }

  claimLines(count: number): void {
    this.log.set(this, "lines", this.lines + count);
  }

  /** Whether a memory can be given a further slot. A quarter of its entries are left for walks and spills. */
  hasAddressesToSpare(memory: number): boolean {
    const { used, height } = this.tables.addresses[memory];
    return used < 0.75 * height;
  }

  /** What it costs to let a bus carry a source's words. */
  priceOfBus(bus: number, source: Source): number {
    const sources = this.busSources[bus];
    // A lane that keeps to one bus needs few CR_SIO entries, and is least in the way on a bus that has few sources.
    if (source >= FIRST_LANE_SOURCE)
      return this.busLanes[bus].includes(source) ? 0 : 1 + sources.length + this.busLanes[bus].length;
    if (sources.includes(source)) return 0;
    const price = this.priceOfEntry("busSources", sources.length, this.tile.CR_GINT_HEIGHT);
    // The buses have about two entries for each source, so one that is on several leaves others without any.
    let copies = 0;
    for (const other of this.busSources) if (other.includes(source)) copies++;
    return price * (1 + copies);
  }

  claimBus(bus: number, source: Source): void {
    const list = (source >= FIRST_LANE_SOURCE ? this.busLanes : this.busSources)[bus];
    if (list.includes(source)) return;
    if (source < FIRST_LANE_SOURCE) this.log.cost += this.priceOfBus(bus, source);
    this.log.push(list, source);
  }

  /** No ALU has needed more entries than it has, so the code may yet fit one configuration. */
  fitsSoFar(): boolean {
    return !this.hasRestarted && this.tables.alu.every(({ used, height }) => used <= height);
  }

  /** Once two ALUs have run out of entries, the code that follows will be in another configuration, which starts empty. */
  restartIfFull(): void {
    if (this.tables.alu.filter(({ used, height }) => used > height).length < 2) return;
    this.hasRestarted = true;
    this.tables = this.emptyTables();
    this.busSources = upTo(BUS_COUNT, () => []);
  }

  private priceOfEntry(resource: Resource, used: number, height: number): number {
    const { entry, whenFull } = PRICES[resource];
    const price = (entry + whenFull * Math.min(1, used / height) ** 2) * this.pressure;
    if (used < height) return price;
    return this.strict.has(resource) ? Infinity : price + OVERFLOW_PRICE;
  }

  private emptyTables(): Record<TableKind, EntryTable[]> {
    const { tile, log } = this;
    const tables = (count: number, heightOf: (unit: number) => number): EntryTable[] =>
      upTo(count, (unit) => new EntryTable(log, heightOf(unit)));
    return {
      alu: tables(PP_COUNT, () => tile.CR_ALU_HEIGHT),
      fileSources: tables(PP_COUNT, () => tile.CR_LINTR_HEIGHT),
      memorySources: tables(PP_COUNT, () => tile.CR_LINTM_HEIGHT),
      registers: tables(2 * PP_COUNT, (pair) => (pair % 2 === 0 ? tile.CR_RFAB_HEIGHT : tile.CR_RFCD_HEIGHT)),
      addresses: tables(MEMORY_COUNT, (memory) =>
        sideOfMemory(memory) === 0 ? tile.CR_MEML_HEIGHT : tile.CR_MEMR_HEIGHT,
      ),
    };
  }
}
