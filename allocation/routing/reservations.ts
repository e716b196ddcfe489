// The reservation table of one block: every ALU, port, bus and register, cycle by cycle. In a pipelined loop, cycles
// that lie an interval apart share a row.
import type { Node } from "../../cdfg/graph.js";
import { upTo } from "../../support/lists.js";
import { type AluSetting, IDLE_ALU, mergeSettings, settingsAgree } from "../../tile/alu-setting.js";
import { FILE_COUNT } from "../../tile/locations.js";
import { BUS_COUNT, FILES_PER_PP, PP_COUNT } from "../../tile/parameters.js";
import { isLocal, ppOfFile, type Source } from "../../tile/sources.js";
import type { Entries } from "../entries.js";
import type { Journal } from "../journal.js";
import type { Action } from "../types.js";

interface Row {
  settings: AluSetting[];
  hasCluster: boolean[];
  /** By file. */
  reads: (number | undefined)[];
  writes: boolean[];
  ports: boolean[];
  /** Bit 0 to 3 are the input lanes, 4 to 7 the output lanes. */
  lanes: number;
  /** How many readers each source has over a global bus. */
  readers: number[];
  buses: number;
}

/** A word in a register, from the cycle that writes it to the last that reads it. */
export interface Residence {
  value: Node;
  file: number;
  index: number;
  from: number;
  /** Infinity while the register is held for readers that are yet to be placed. */
  until: number;
  firstRead: number;
  lastRead: number;
  /** For a word that a loop carries: when an iteration writes the next one's, once that is settled. */
  carried?: { written: number | undefined };
}

type Of<Kind> = Extract<Action, { kind: Kind }>;

const BUS_COST = 0.15;

export class Reservations {
  readonly journal: Journal;
  readonly entries: Entries;
  readonly interval: number | undefined;
  readonly depth: number;
  /** By file and index. */
  readonly registers: Residence[][][];
  private readonly booked: Action[] = [];
  private readonly cancelled: Set<Action> = new Set();
  private readonly rows: Row[] = [];
  private readonly span: { last: number } = { last: 0 };

  constructor(journal: Journal, entries: Entries, depth: number, interval?: number) {
    this.journal = journal;
    this.entries = entries;
    this.depth = depth;
    this.interval = interval;
    this.registers = upTo(FILE_COUNT, () => upTo(depth, () => []));
  }

  get actions(): Action[] {
    return this.booked.filter((action) => !this.cancelled.has(action));
  }

  lastCycle(): number {
    return this.span.last;
  }

  /** A block has no cycles before its first, but a pipelined loop's prologue grows as needed. */
  exists(time: number): boolean {
    return time >= 0 || this.interval !== undefined;
  }

  settingAt(pp: number, time: number): AluSetting {
    return this.row(time).settings[pp];
  }

  hasCluster(pp: number, time: number): boolean {
    return this.row(time).hasCluster[pp];
  }

  canRead(file: number, index: number, time: number): boolean {
    return (this.row(time).reads[file] ?? index) === index;
  }

  isReadFree(file: number, time: number): boolean {
    return this.row(time).reads[file] === undefined;
  }

  canWrite(file: number, time: number): boolean {
    return this.exists(time) && !this.row(time).writes[file];
  }

  /** What it is worth to keep a word off the global buses in a cycle. */
  busPressure(time: number): number {
    return this.interval && this.row(time).buses > BUS_COUNT / 2 ? 6 : BUS_COST;
  }

  isPortFree(memory: number, time: number): boolean {
    return this.exists(time) && !this.row(time).ports[memory];
  }

  isRegisterFree(file: number, index: number, from: number, until: number, except?: Residence): boolean {
    const { interval } = this;
    if (interval && until !== Infinity && until - from >= interval) return false;
    return this.registers[file][index].every((other) => {
      if (other === except) return true;
      if (!interval) return other.until < from || until < other.from;
      if (until === Infinity || other.until === Infinity) return false;
      return this.rowOf(other.from - from) > until - from && this.rowOf(from - other.from) > other.until - other.from;
    });
  }

  /** The registers of a file that nothing holds for good. */
  spareIn(file: number): number {
    return this.registers[file].filter((list) => list.every(({ until }) => until !== Infinity)).length;
  }

  compute(action: Of<"compute">): boolean {
    const { time, pp, setting, reads, cluster } = action;
    const row = this.row(time);
    if (!this.exists(time) || !settingsAgree(row.settings[pp], setting) || (cluster && row.hasCluster[pp]))
      return false;
    if (!reads.every((index, file) => index === undefined || this.canRead(FILES_PER_PP * pp + file, index, time)))
      return false;
    for (const [file, index] of reads.entries())
      if (index !== undefined) this.journal.set(row.reads, FILES_PER_PP * pp + file, index);
    if (cluster) this.journal.set(row.hasCluster, pp, true);
    this.journal.set(row.settings, pp, mergeSettings(row.settings[pp], setting));
    this.entries.useSetting(pp, row.settings[pp]);
    return this.book(action);
  }

  /** Keeps a cluster's setting clear of the passes that routing its operands may add. */
  presetAlu(pp: number, time: number, setting: AluSetting): boolean {
    const { settings } = this.row(time);
    if (!settingsAgree(settings[pp], setting)) return false;
    this.journal.set(settings, pp, mergeSettings(settings[pp], setting));
    return true;
  }

  /** A `tentative` action may be cancelled later, so it counts no configuration entry. */
  write(action: Of<"write">, tentative: boolean = false): boolean {
    const { time, file, source } = action;
    if (!this.canWrite(file, time) || !this.connect(source, ppOfFile(file), time)) return false;
    this.journal.set(this.row(time).writes, file, true);
    if (!tentative) this.entries.useRoute(file, source);
    return this.book(action);
  }

  memory(action: Of<"memory">, tentative: boolean = false): boolean {
    const { time, memory, source } = action;
    if (!this.isPortFree(memory, time) || (source !== undefined && !this.connect(source, memory >> 1, time)))
      return false;
    this.journal.set(this.row(time).ports, memory, true);
    if (source !== undefined && !tentative) this.entries.useRoute(FILE_COUNT + memory, source);
    return this.book(action);
  }

  /** `source` is the word that goes out, or the lane itself: either takes a bus. */
  lane(action: Of<"laneIn" | "laneOut">, source: Source): boolean {
    const row = this.row(action.time);
    const bit = 1 << (action.lane + (action.kind === "laneOut" ? 4 : 0));
    if (!this.exists(action.time) || row.lanes & bit || !this.connect(source, undefined, action.time)) return false;
    this.journal.set(row, "lanes", row.lanes | bit);
    return this.book(action);
  }

  /** For good: this cannot be taken back. */
  cancel(action: Of<"write" | "memory">): void {
    const row = this.row(action.time);
    if (action.kind === "write") row.writes[action.file] = false;
    else row.ports[action.memory] = false;
    const pp = action.kind === "write" ? ppOfFile(action.file) : action.memory >> 1;
    if (action.source !== undefined && !isLocal(action.source, pp) && --row.readers[action.source] === 0) row.buses--;
    this.cancelled.add(action);
  }

  private book(action: Action): true {
    this.journal.push(this.booked, action);
    if (action.time > this.span.last) this.journal.set(this.span, "last", action.time);
    return true;
  }

  private connect(source: Source, pp: number | undefined, time: number): boolean {
    if (pp !== undefined && isLocal(source, pp)) return true;
    const row = this.row(time);
    if (!row.readers[source]) {
      if (row.buses === BUS_COUNT) return false;
      this.journal.set(row, "buses", row.buses + 1);
      this.journal.cost += BUS_COST;
    }
    this.journal.set(row.readers, source, (row.readers[source] ?? 0) + 1);
    return true;
  }

  private rowOf(time: number): number {
    return this.interval ? ((time % this.interval) + this.interval) % this.interval : Math.max(time, 0);
  }

  private row(time: number): Row {
    const index = this.rowOf(time);
    this.rows[index] ??= {
      settings: Array(PP_COUNT).fill(IDLE_ALU),
      hasCluster: [],
      reads: [],
      writes: [],
      ports: [],
      lanes: 0,
      readers: [],
      buses: 0,
    };
    return this.rows[index];
  }
}
