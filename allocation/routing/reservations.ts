// The reservation table of one block: every ALU, port, bus and register, cycle by cycle. In a pipelined loop, cycles
// that lie an interval apart share a row. Booking an action also claims its entries in the configuration budget.
// A booking that fails may have claimed some, so callers book inside an attempt of the undo log.
import type { Node } from "../../cdfg/graph.js";
import { upTo } from "../../support/lists.js";
import { type AluSetting, mergeSettings, settingsAgree } from "../../tile/alu-setting.js";
import { FILE_COUNT } from "../../tile/locations.js";
import { BUS_COUNT, FILES_PER_PP, LANE_COUNT, MEMORY_COUNT, PP_COUNT } from "../../tile/parameters.js";
import { ppOfFile, ppOfMemory, type Source, sideOfMemory } from "../../tile/sources.js";
import type { ConfigurationBudget } from "../budget/budget.js";
import { type Demand, newDemand, withField } from "../budget/entry-table.js";
import type { Action } from "../types.js";
import type { UndoLog } from "../undo-log.js";
import { BUS_COST, CycleBuses, type Sink } from "./buses.js";

interface Row {
  /** By PP. */
  alus: Demand[];
  hasCluster: boolean[];
  /** By file: the register that is read, and whether the write port is taken. */
  reads: (number | undefined)[];
  writes: boolean[];
  /** By pair of files, which share a configuration register. */
  registers: Demand[];
  /** By memory. */
  ports: boolean[];
  /** The input lanes, then the output lanes. */
  lanes: boolean[];
  buses: CycleBuses;
}

type Of<Kind> = Extract<Action, { kind: Kind }>;

/** The write that puts a word away in case it is needed later. It claims no entries until something reads the word. */
export type SpillAction = Of<"write" | "memory">;

/** A word in a register, from the cycle that writes it to the last that reads it. */
export interface LiveRange {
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
  spill?: SpillAction;
}

/** Enough for the index of any register that the compiler uses. */
const INDEX_BITS = 5;
/** An address of up to 14 bits, a write enable, and the kind of step. */
const ADDRESS_BITS = 17;
/** When half of a pipelined cycle's buses are taken, saving one is worth two ALU entries: they are what runs out next. */
const SCARCE_BUS_COST = 6;

function sinkOf(action: SpillAction): Sink {
  return action.kind === "write"
    ? { kind: "fileSources", pp: ppOfFile(action.file), position: action.file % FILES_PER_PP }
    : { kind: "memorySources", pp: ppOfMemory(action.memory), position: sideOfMemory(action.memory) };
}

export class Reservations {
  readonly log: UndoLog;
  readonly budget: ConfigurationBudget;
  readonly interval: number | undefined;
  readonly depth: number;
  /** By file and index. */
  readonly registers: LiveRange[][][];
  lastCycle: number = 0;
  /** What taking a bus for one cycle costs. Set it before the first booking. */
  busCost: number = BUS_COST;
  private readonly booked: Action[] = [];
  private readonly cancelled: Set<Action> = new Set();
  private readonly rows: Row[] = [];

  constructor(log: UndoLog, budget: ConfigurationBudget, depth: number, interval?: number) {
    this.log = log;
    this.budget = budget;
    this.depth = depth;
    this.interval = interval;
    this.registers = upTo(FILE_COUNT, () => upTo(depth, () => []));
  }

  get actions(): Action[] {
    return this.booked.filter((action) => !this.cancelled.has(action));
  }

  /** A block has no cycles before its first, but a pipelined loop's prologue grows as needed. */
  exists(time: number): boolean {
    return time >= 0 || this.interval !== undefined;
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
    return this.interval && this.row(time).buses.busy() > BUS_COUNT / 2 ? SCARCE_BUS_COST : BUS_COST;
  }

  isPortFree(memory: number, time: number): boolean {
    return this.exists(time) && !this.row(time).ports[memory];
  }

  /** In a pipelined loop every iteration uses the same register, so a range must end before it starts again. */
  isRegisterFree(file: number, index: number, from: number, until: number, except?: LiveRange): boolean {
    const { interval } = this;
    if (interval && until !== Infinity && until - from >= interval) return false;
    for (const other of this.registers[file][index]) {
      if (other === except) continue;
      if (!interval) {
        if (other.until >= from && until >= other.from) return false;
      } else if (until === Infinity || other.until === Infinity) return false;
      else if (
        this.rowOf(other.from - from) <= until - from ||
        this.rowOf(from - other.from) <= other.until - other.from
      )
        return false;
    }
    return true;
  }

  /** The registers of a file that nothing holds for good. */
  spareIn(file: number): number {
    let spare = 0;
    for (const ranges of this.registers[file]) if (ranges.every(({ until }) => until !== Infinity)) spare++;
    return spare;
  }

  /** What it costs to add a setting to what an ALU does in a cycle; Infinity if it cannot do both. */
  priceOfSetting(pp: number, time: number, setting: AluSetting): number {
    const demand = this.row(time).alus[pp];
    if (!settingsAgree(demand.fields, setting)) return Infinity;
    return this.budget.price("alu", pp, demand, mergeSettings(demand.fields, setting));
  }

  /** The same for a cluster, which could also go to another ALU. */
  priceOfCluster(pp: number, time: number, setting: AluSetting): number {
    const [price, demand] = [this.priceOfSetting(pp, time, setting), this.row(time).alus[pp]];
    const isRefused =
      price > 0 && price < Infinity && this.budget.takesReserve(pp, demand, mergeSettings(demand.fields, setting));
    return isRefused ? Infinity : price;
  }

  /** A cluster books its setting before its operands are routed, to keep that clear of their pass-throughs. */
  bookSetting(pp: number, time: number, setting: AluSetting): boolean {
    const demand = this.row(time).alus[pp];
    return (
      settingsAgree(demand.fields, setting) &&
      this.budget.claim("alu", pp, demand, mergeSettings(demand.fields, setting))
    );
  }

  compute(action: Of<"compute">): boolean {
    const { time, pp, setting, reads, cluster } = action;
    const row = this.row(time);
    if (!this.exists(time) || (cluster && row.hasCluster[pp]) || !this.bookSetting(pp, time, setting)) return false;
    for (let position = 0; position < FILES_PER_PP; position++) {
      const [file, index] = [FILES_PER_PP * pp + position, reads[position]];
      if (index === undefined) continue;
      if (!this.canRead(file, index, time)) return false;
      this.log.set(row.reads, file, index);
      this.claimRegister(row, file, "read", index);
    }
    if (cluster) this.log.set(row.hasCluster, pp, true);
    return this.book(action);
  }

  write(action: Of<"write">, isSpill: boolean = false): boolean {
    const { time, file } = action;
    if (!this.canWrite(file, time) || !this.connect(action, action.source, sinkOf(action))) return false;
    this.log.set(this.row(time).writes, file, true);
    return (isSpill || this.claimEntries(action)) && this.book(action);
  }

  memory(action: Of<"memory">, isSpill: boolean = false): boolean {
    const { time, memory, source } = action;
    if (!this.isPortFree(memory, time)) return false;
    if (source !== undefined && !this.connect(action, source, sinkOf(action))) return false;
    this.log.set(this.row(time).ports, memory, true);
    return (isSpill || this.claimEntries(action)) && this.book(action);
  }

  /** `source` is the word that goes out, or the lane itself: either takes a bus. */
  lane(action: Of<"laneIn" | "laneOut">, source: Source): boolean {
    const { lanes, buses } = this.row(action.time);
    const lane = action.lane + (action.kind === "laneOut" ? LANE_COUNT : 0);
    if (!this.exists(action.time) || lanes[lane] || !this.connect(action, source, undefined)) return false;
    this.log.set(lanes, lane, true);
    return buses.claim(source, undefined, action.selector ?? 0) && this.book(action);
  }

  /** Claims the entries of a write or a memory access whose ports and bus are booked. */
  claimEntries(action: SpillAction): boolean {
    const row = this.row(action.time);
    if (action.kind === "write") this.claimRegister(row, action.file, "write", action.index);
    else this.claimAddress(action);
    return action.source === undefined || row.buses.claim(action.source, sinkOf(action), action.selector ?? 0);
  }

  /** Drops a spill that nothing has read. This cannot be undone. */
  cancel(action: SpillAction): void {
    const row = this.row(action.time);
    if (action.kind === "write") row.writes[action.file] = false;
    else row.ports[action.memory] = false;
    if (action.selector !== undefined) row.buses.release(action.selector);
    this.cancelled.add(action);
  }

  private connect(action: Exclude<Action, Of<"compute">>, source: Source, sink: Sink | undefined): boolean {
    const { buses } = this.row(action.time);
    action.selector = buses.choose(source, sink);
    if (action.selector !== undefined) buses.occupy(source, action.selector);
    return action.selector !== undefined;
  }

  /** An entry of a pair of files has four fields: the first file's read and write, then the second's. */
  private claimRegister(row: Row, file: number, use: "read" | "write", index: number): void {
    const pair = file >> 1;
    const position = 2 * (file % 2) + (use === "write" ? 1 : 0);
    this.budget.claim(
      "registers",
      pair,
      row.registers[pair],
      withField(row.registers[pair], position, INDEX_BITS, index),
    );
  }

  /** The steps of a walk are only worked out by the encoder, so they are not counted. */
  private claimAddress({ memory, step, source }: Of<"memory">): void {
    if (step.kind === "walk") return;
    const where = step.kind === "fixed" ? 2 + step.address : Number(step.kind === "load");
    const demand = newDemand();
    this.budget.claim(
      "addresses",
      memory,
      demand,
      withField(demand, 0, ADDRESS_BITS, 2 * where + Number(source !== undefined)),
    );
  }

  private book(action: Action): true {
    this.log.push(this.booked, action);
    if (action.time > this.lastCycle) this.log.set(this, "lastCycle", action.time);
    return true;
  }

  private rowOf(time: number): number {
    return this.interval ? ((time % this.interval) + this.interval) % this.interval : Math.max(time, 0);
  }

  private row(time: number): Row {
    const index = this.rowOf(time);
    this.rows[index] ??= {
      alus: upTo(PP_COUNT, newDemand),
      hasCluster: Array(PP_COUNT).fill(false),
      reads: Array(FILE_COUNT).fill(undefined),
      writes: Array(FILE_COUNT).fill(false),
      registers: upTo(FILE_COUNT / 2, newDemand),
      ports: Array(MEMORY_COUNT).fill(false),
      lanes: Array(2 * LANE_COUNT).fill(false),
      buses: new CycleBuses(this.log, this.budget, this.busCost),
    };
    return this.rows[index];
  }
}
