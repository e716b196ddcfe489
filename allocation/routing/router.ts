// Routing: brings a word from wherever it is to the register file, memory or lane that needs it, at the right cycle.
// It looks back in time and uses what earlier cycles have left free. A word comes straight from the unit that made it,
// from a memory, or from a register through that register's ALU. A detour is a trip through a further register and
// ALU, which is how a word outlives an interval or gets past a busy port.
import { isStatic, type Node } from "../../cdfg/graph.js";
import { entryOf } from "../../support/lists.js";
import { FILE_COUNT } from "../../tile/locations.js";
import { FILES_PER_PP } from "../../tile/parameters.js";
import { memorySource, outputSource, ppOfFile, type Source } from "../../tile/sources.js";
import type { UndoLog } from "../undo-log.js";
import type { LiveIns, Locations, StoredCopy } from "./locations.js";
import { PASS_THROUGHS, type PassThrough } from "./pass-through.js";
import type { LiveRange, Reservations } from "./reservations.js";

/** Guo et al. start to prepare an operand up to four cycles before it is used. */
const LOOK_BACK = 4;
/**
 * What a route uses up besides entries: a register for each cycle of waiting, a memory's port, or an ALU's output and
 * read port. Reading a spill also makes its store necessary.
 */
const COSTS = { waiting: 0.1, read: 0.2, passThrough: 1.2, spill: 1.6 };
/** If the few cheapest files give no detour, the word seldom reaches any other. */
const FILES_TRIED = 4;
/** Bounds a search whose detours would otherwise branch at every hop. */
const DETOURS_PER_HOP = 5;

function nowhere(): Locations {
  return { appearances: [], ranges: [], copies: [] };
}

export class Router {
  readonly table: Reservations;
  /** Cycles more to look back, for a task that has had to wait: all its operands may lie in one memory. */
  extraLookBack: number = 0;
  private readonly log: UndoLog;
  private readonly liveIns: LiveIns;
  private readonly maxHops: number;
  private readonly known: Map<Node, Locations> = new Map();
  // The state of the current search, which is for one word.
  /** The cycles for which no detour was found. */
  private readonly deadEnds: Set<number> = new Set();
  /** No source can carry the word before this cycle. */
  private firstCycle: number = 0;
  /** The PP that needs the word. */
  private towards: number | undefined;
  private detoursLeft: number = 0;

  constructor(table: Reservations, liveIns: LiveIns, maxHops: number) {
    this.table = table;
    this.log = table.log;
    this.liveIns = liveIns;
    this.maxHops = maxHops;
  }

  locationsOf(value: Node): Locations {
    return entryOf(this.known, value, nowhere);
  }

  addAppearance(value: Node, source: Source, time: number): void {
    this.log.push(this.locationsOf(value).appearances, { source, time });
  }

  addCopy(value: Node, copy: Omit<StoredCopy, "firstRead" | "lastRead">): StoredCopy {
    const added = { ...copy, firstRead: Infinity, lastRead: -Infinity };
    this.log.push(this.locationsOf(value).copies, added);
    return added;
  }

  addLiveRange(value: Node, file: number, index: number, from: number, until: number): LiveRange {
    const range = { value, file, index, from, until, firstRead: Infinity, lastRead: -Infinity };
    this.log.push(this.table.registers[file][index], range);
    this.log.push(this.locationsOf(value).ranges, range);
    return range;
  }

  /** The register of `file` that holds `value` when the ALU reads it at `time`. */
  toRegister(value: Node, file: number, time: number): number | undefined {
    this.startSearch(value, ppOfFile(file));
    // Outside a pipeline, a word that a memory has or can get reaches any register directly, if only by waiting.
    const isStored =
      isStatic(value) || this.locationsOf(value).copies.some(({ spill }) => !spill || this.extraLookBack > 0);
    const maxHops = isStored && !this.table.interval ? 0 : this.maxHops;
    // Short routes are tried first, as a search that may take many hops is slow.
    for (let hops = 0; hops <= maxHops; hops += Math.max(1, this.maxHops - 1)) {
      const range = this.reachRegister(value, file, time, hops);
      if (range) return range.index;
    }
    return undefined;
  }

  /** A source that carries `value` at `time`, if possible in the PP that it is `towards`. */
  toSource(value: Node, time: number, towards?: number): Source | undefined {
    this.startSearch(value, towards);
    return this.reachSource(value, time, this.maxHops);
  }

  /** The lowest free register, so that cycles tend to use the same ones and share their entries. */
  freeRegister(file: number, from: number, until: number): number | undefined {
    let wanted: number | undefined;
    for (let index = 0; index < this.table.depth; index++) {
      if (!this.table.isRegisterFree(file, index, from, until)) continue;
      if (!this.liveIns.isWanted(file, index)) return index;
      wanted ??= index;
    }
    return wanted;
  }

  private startSearch(value: Node, towards: number | undefined): void {
    const { appearances, copies } = this.locationsOf(value);
    this.firstCycle = this.liveIns.isComputedHere(value) ? Infinity : -Infinity;
    for (const { time } of appearances) this.firstCycle = Math.min(this.firstCycle, time);
    for (const { window } of copies) this.firstCycle = Math.min(this.firstCycle, (window?.()[0] ?? -Infinity) + 1);
    this.towards = towards;
    this.detoursLeft = DETOURS_PER_HOP * this.maxHops;
    this.log.steps++;
    if (this.deadEnds.size > 0) this.deadEnds.clear();
  }

  /** Tries the ways into a file from the cheapest on: it is there, it passes by, it can start there, it is fetched. */
  private reachRegister(value: Node, file: number, time: number, hops: number): LiveRange | undefined {
    const { log, table } = this;
    const { appearances, ranges } = this.locationsOf(value);
    for (const range of ranges)
      if (range.file === file && this.mayRead(range, time) && log.succeeds(() => this.read(range, time))) return range;
    for (const appearance of appearances.filter((each) => each.time <= time).sort((a, b) => b.time - a.time)) {
      const written = this.writeAndRead(value, file, appearance.time, time, () => appearance.source);
      if (written) return written;
    }
    const liveIn = log.attempt(() => {
      const range = this.liveIns.inRegister(value, file);
      return range && this.read(range, time) ? range : undefined;
    });
    if (liveIn) return liveIn;
    const lookBack = table.interval ? Math.min(table.interval, 2 * LOOK_BACK) : LOOK_BACK + this.extraLookBack;
    for (let from = time; from > time - lookBack && from >= this.firstCycle; from--) {
      const written = this.writeAndRead(value, file, from, time, () => this.reachSource(value, from, hops));
      if (written) return written;
    }
    return undefined;
  }

  private writeAndRead(
    value: Node,
    file: number,
    from: number,
    time: number,
    sourceOf: () => Source | undefined,
  ): LiveRange | undefined {
    const { log, table } = this;
    const index = table.canWrite(file, from) ? this.freeRegister(file, from, time) : undefined;
    if (index === undefined || !table.canRead(file, index, time)) return undefined;
    return log.attempt(() => {
      // The register is booked first, so that a detour on the way here keeps clear of it.
      const range: LiveRange = { value, file, index, from, until: time, firstRead: time, lastRead: time };
      log.push(table.registers[file][index], range);
      const source = sourceOf();
      if (source === undefined || !table.write({ kind: "write", time: from, file, index, source })) return undefined;
      log.push(this.locationsOf(value).ranges, range);
      log.cost += COSTS.waiting * (time - from + 1);
      return range;
    });
  }

  private mayRead(range: LiveRange, time: number): boolean {
    const { file, index, from, until, carried } = range;
    if (time < from || !this.table.canRead(file, index, time)) return false;
    if (!carried) return time <= until || this.table.isRegisterFree(file, index, from, time, range);
    // A carried word lasts for the one interval that ends when the next iteration's word is written.
    const interval = this.table.interval ?? 0;
    if (carried.written !== undefined) return time < carried.written && time >= carried.written - interval;
    return Math.max(time, range.lastRead) - Math.min(time, range.firstRead) < interval;
  }

  private read(range: LiveRange, time: number): boolean {
    if (!this.mayRead(range, time)) return false;
    if (time > range.until) this.log.set(range, "until", time);
    return this.noteRead(range, time);
  }

  /** The first read of a spill makes its write real, which fails if there are no entries for it. */
  private noteRead(place: LiveRange | StoredCopy, time: number): boolean {
    if (place.spill && place.lastRead < 0 && !this.table.claimEntries(place.spill)) return false;
    if (time < place.firstRead) this.log.set(place, "firstRead", time);
    if (time > place.lastRead) this.log.set(place, "lastRead", time);
    return true;
  }

  /** Tries the ways onto a source from the cheapest on. Spills come late, as they can be dropped while unread. */
  private reachSource(value: Node, time: number, hops: number): Source | undefined {
    const { appearances, ranges, copies } = this.locationsOf(value);
    for (const appearance of appearances) if (appearance.time === time) return appearance.source;
    if (!this.table.exists(time - 1) || time < this.firstCycle) return undefined;
    this.log.steps++;
    let source: Source | undefined;
    for (const copy of copies) if (!copy.spill) source ??= this.readMemory(value, copy, time);
    for (const range of ranges) source ??= this.passOn(value, range, time);
    for (const copy of copies) if (copy.spill) source ??= this.readMemory(value, copy, time);
    source ??= this.log.attempt(() => {
      const copy = this.liveIns.inMemory(value, time - 1);
      return copy && this.readMemory(value, copy, time);
    });
    return source ?? (hops > 0 && !this.log.isBeaten(COSTS.passThrough) ? this.detour(value, time, hops) : undefined);
  }

  /** The word is on the memory's output one cycle after its address. */
  private readMemory(value: Node, copy: StoredCopy, time: number): Source | undefined {
    const { memory, step, node, spill } = copy;
    // A word that was written in the cycle before is there without a further access.
    const isThere = spill?.time === time - 1;
    if (!isThere) {
      if (!this.table.isPortFree(memory, time - 1)) return undefined;
      const [first, last] = copy.window?.() ?? [-Infinity, Infinity];
      if (time - 1 < first || time - 1 > last) return undefined;
    }
    return this.log.attempt(() => {
      this.log.cost += spill && copy.lastRead < 0 ? COSTS.spill : COSTS.read;
      if (!isThere && !this.table.memory({ kind: "memory", time: time - 1, memory, step, node })) return undefined;
      if (!this.noteRead(copy, time - 1)) return undefined;
      this.addAppearance(value, memorySource(memory), time);
      return memorySource(memory);
    });
  }

  private cheapestPassThrough(file: number, time: number): { pass: PassThrough; price: number } | undefined {
    let best: { pass: PassThrough; price: number } | undefined;
    for (const pass of PASS_THROUGHS[file % FILES_PER_PP]) {
      const price = this.table.priceOfSetting(ppOfFile(file), time, pass.setting);
      if (price < (best?.price ?? Infinity)) best = { pass, price };
      if (price === 0) break;
    }
    return best;
  }

  /** Has the register's ALU put the word on an output, beside whatever else it does in that cycle. */
  private passOn(value: Node, range: LiveRange, time: number): Source | undefined {
    const { file, index } = range;
    const pass = this.mayRead(range, time - 1) ? this.cheapestPassThrough(file, time - 1)?.pass : undefined;
    if (!pass) return undefined;
    const pp = ppOfFile(file);
    const reads: (number | undefined)[] = Array(FILES_PER_PP).fill(undefined);
    reads[file % FILES_PER_PP] = index;
    return this.log.attempt(() => {
      if (!this.table.compute({ kind: "compute", time: time - 1, pp, setting: pass.setting, reads })) return undefined;
      if (!this.read(range, time - 1)) return undefined;
      this.log.cost += COSTS.passThrough;
      this.addAppearance(value, outputSource(pp, pass.port), time);
      return outputSource(pp, pass.port);
    });
  }

  /** The files whose ALU could pass a word on in a cycle, the cheapest first. */
  private detourFiles(time: number): number[] {
    const { table } = this;
    const options: { file: number; price: number }[] = [];
    for (let file = 0; file < FILE_COUNT; file++) {
      if (!table.isReadFree(file, time) || this.freeRegister(file, time, time) === undefined) continue;
      const price = this.cheapestPassThrough(file, time)?.price;
      if (price === undefined) continue;
      // An ALU without a cluster may still be needed for one. The PP that wants the word gets it without a bus.
      const crowding = table.interval && !table.hasCluster(ppOfFile(file), time) ? 1 : 0;
      const saving = ppOfFile(file) === this.towards ? table.busPressure(time + 1) : 0;
      options.push({ file, price: price + crowding - saving });
    }
    return options.sort((a, b) => a.price - b.price).map(({ file }) => file);
  }

  private detour(value: Node, time: number, hops: number): Source | undefined {
    const { appearances, ranges, copies } = this.locationsOf(value);
    if (this.deadEnds.has(time) || this.detoursLeft-- <= 0) return undefined;
    this.log.steps += FILE_COUNT;
    // A word that has no place yet may need any one of the files.
    const hasPlace = appearances.length + copies.length > 0 || ranges.some(({ from }) => from < time);
    for (const file of this.detourFiles(time - 1).slice(0, hasPlace ? FILES_TRIED : FILE_COUNT)) {
      const source = this.log.attempt(() => {
        const range = this.reachRegister(value, file, time - 1, hops - 1);
        return range && this.passOn(value, range, time);
      });
      if (source !== undefined) return source;
    }
    this.deadEnds.add(time);
    return undefined;
  }
}
