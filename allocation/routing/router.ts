// Routing: brings a word from wherever it is to the register file, memory or lane that needs it, at the right cycle.
// It looks back in time, and uses what earlier cycles have left free: directly from the unit that made the word, from
// a memory, or through an ALU that passes it on from a register.
import { isStatic, type Node } from "../../cdfg/graph.js";
import { entryOf, upTo } from "../../support/lists.js";
import { mergeSettings, settingsAgree } from "../../tile/alu-setting.js";
import { FILE_COUNT } from "../../tile/locations.js";
import { FILES_PER_PP } from "../../tile/parameters.js";
import { memorySource, outputSource, ppOfFile, type Source } from "../../tile/sources.js";
import type { Journal } from "../journal.js";
import type { AguStep } from "../types.js";
import { PASSES, type Pass } from "./pass-through.js";
import type { Reservations, Residence } from "./reservations.js";

/** A word that a source carries in one cycle. */
export interface Tap {
  source: Source;
  time: number;
}

/** A word in a memory. */
export interface StoredCopy {
  memory: number;
  step: AguStep;
  /** The first and the last cycle in which it may be read, where there are limits. */
  window?: () => [number, number];
  /** The cycle that wrote it, in this block: it is the memory's source in the next one for free. */
  written?: number;
  node?: Node;
  /** It is only kept if something reads it, which then costs entries. */
  isSpill?: boolean;
  firstRead: number;
  lastRead: number;
}

export interface Whereabouts {
  taps: Tap[];
  residences: Residence[];
  copies: StoredCopy[];
}

/** Makes words appear that the block does not compute: constants, inputs and the words of other blocks. */
export interface Supply {
  isMadeHere: (value: Node) => boolean;
  inRegister: (value: Node, file: number) => Residence | undefined;
  inMemory: (value: Node, time: number) => StoredCopy | undefined;
  /** Registers that something else would like to have. */
  isWanted: (file: number, index: number) => boolean;
}

/** Guo et al. start to prepare an operand up to four cycles before it is used. */
const LOOK_BACK = 4;
const COSTS = { waiting: 0.1, read: 0.2, pass: 1.2, spill: 2.5 };
const ALL_FILES = [...Array(FILE_COUNT).keys()];
const DETOURS_TRIED = 4;
const DETOURS_PER_HOP = 5;

function nowhere(): Whereabouts {
  return { taps: [], residences: [], copies: [] };
}

export class Router {
  readonly table: Reservations;
  /** Cycles more to look back, for a task that has had to wait: all its operands may lie in one memory. */
  patience: number = 0;
  private readonly journal: Journal;
  private readonly supply: Supply;
  private readonly maxHops: number;
  private readonly known: Map<Node, Whereabouts> = new Map();
  /** The cycles for which the current search has found no tap. */
  private readonly hopeless: Set<number> = new Set();
  /** For the current search: no source can carry its word before this cycle, and how many more detours it may try. */
  private firstCycle: number = 0;
  private towards: number | undefined;
  private detoursLeft: number = 0;

  constructor(table: Reservations, supply: Supply, maxHops: number) {
    this.table = table;
    this.journal = table.journal;
    this.supply = supply;
    this.maxHops = maxHops;
  }

  whereabouts(value: Node): Whereabouts {
    return entryOf(this.known, value, nowhere);
  }

  addTap(value: Node, source: Source, time: number): void {
    this.journal.push(this.whereabouts(value).taps, { source, time });
  }

  addCopy(value: Node, copy: Omit<StoredCopy, "firstRead" | "lastRead">): StoredCopy {
    const added = { ...copy, firstRead: Infinity, lastRead: -Infinity };
    this.journal.push(this.whereabouts(value).copies, added);
    return added;
  }

  addResidence(value: Node, file: number, index: number, from: number, until: number): Residence {
    const residence = { value, file, index, from, until, firstRead: Infinity, lastRead: -Infinity };
    this.journal.push(this.table.registers[file][index], residence);
    this.journal.push(this.whereabouts(value).residences, residence);
    return residence;
  }

  /** The register of `file` that holds `value` when the ALU reads it at `time`. */
  toRegister(value: Node, file: number, time: number): number | undefined {
    this.startSearch(value, ppOfFile(file));
    // Outside a pipeline, a word that a memory has or can get reaches any register directly, if only by waiting.
    const isStored =
      isStatic(value) || this.whereabouts(value).copies.some(({ isSpill }) => !isSpill || this.patience > 0);
    const maxHops = isStored && !this.table.interval ? 0 : this.maxHops;
    for (let hops = 0; hops <= maxHops; hops += Math.max(1, this.maxHops - 1)) {
      const residence = this.reachRegister(value, file, time, hops);
      if (residence) return residence.index;
    }
    return undefined;
  }

  /** A source that carries `value` at `time`, if possible in the PP that it is `towards`. */
  toSource(value: Node, time: number, towards?: number): Source | undefined {
    this.startSearch(value, towards);
    return this.reachSource(value, time, this.maxHops);
  }

  freeRegister(file: number, from: number, until: number): number | undefined {
    let wanted: number | undefined;
    for (let index = 0; index < this.table.depth; index++) {
      if (!this.table.isRegisterFree(file, index, from, until)) continue;
      if (!this.supply.isWanted(file, index)) return index;
      wanted ??= index;
    }
    return wanted;
  }

  private startSearch(value: Node, towards: number | undefined): void {
    this.towards = towards;
    const { taps, copies } = this.whereabouts(value);
    const made = Math.min(
      ...taps.map(({ time }) => time),
      ...copies.map(({ window }) => (window?.()[0] ?? -Infinity) + 1),
    );
    this.firstCycle = this.supply.isMadeHere(value) ? made : -Infinity;
    this.detoursLeft = DETOURS_PER_HOP * this.maxHops;
    this.journal.steps++;
    if (this.hopeless.size > 0) this.hopeless.clear();
  }

  private reachRegister(value: Node, file: number, time: number, hops: number): Residence | undefined {
    const { taps, residences } = this.whereabouts(value);
    const held = residences.find((residence) => residence.file === file && this.read(residence, time));
    if (held) return held;
    for (const tap of taps.filter((candidate) => candidate.time <= time).sort((a, b) => b.time - a.time)) {
      const written = this.writeAndRead(value, file, tap.time, time, () => tap.source);
      if (written) return written;
    }
    const supplied = this.journal.attempt(() => {
      const residence = this.supply.inRegister(value, file);
      return residence && this.read(residence, time) ? residence : undefined;
    });
    if (supplied) return supplied;
    const reach = this.table.interval ? Math.min(this.table.interval, 2 * LOOK_BACK) : LOOK_BACK + this.patience;
    for (let back = 0; back < reach && time - back >= this.firstCycle; back++) {
      const written = this.writeAndRead(value, file, time - back, time, () =>
        this.reachSource(value, time - back, hops),
      );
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
  ): Residence | undefined {
    const index = this.table.canWrite(file, from) ? this.freeRegister(file, from, time) : undefined;
    if (index === undefined || !this.table.canRead(file, index, time)) return undefined;
    return this.journal.attempt(() => {
      // Booked first, so that a detour on the way here keeps clear of it.
      const residence: Residence = { value, file, index, from, until: time, firstRead: time, lastRead: time };
      this.journal.push(this.table.registers[file][index], residence);
      const source = sourceOf();
      if (source === undefined || !this.table.write({ kind: "write", time: from, file, index, source }))
        return undefined;
      this.journal.push(this.whereabouts(value).residences, residence);
      this.journal.cost += COSTS.waiting * (time - from + 1);
      return residence;
    });
  }

  private mayRead(residence: Residence, time: number): boolean {
    const { file, index, from, until, carried } = residence;
    if (time < from || !this.table.canRead(file, index, time)) return false;
    if (!carried) return time <= until || this.table.isRegisterFree(file, index, from, time, residence);
    const interval = this.table.interval ?? 0;
    if (carried.written !== undefined) return time < carried.written && time >= carried.written - interval;
    return Math.max(time, residence.lastRead) - Math.min(time, residence.firstRead) < interval;
  }

  private read(residence: Residence, time: number): boolean {
    if (!this.mayRead(residence, time)) return false;
    if (time > residence.until) this.journal.set(residence, "until", time);
    this.noteRead(residence, time);
    return true;
  }

  private noteRead(place: Residence | StoredCopy, time: number): void {
    if (time < place.firstRead) this.journal.set(place, "firstRead", time);
    if (time > place.lastRead) this.journal.set(place, "lastRead", time);
  }

  private reachSource(value: Node, time: number, hops: number): Source | undefined {
    const { taps, residences, copies } = this.whereabouts(value);
    const tap = taps.find((candidate) => candidate.time === time);
    if (tap || !this.table.exists(time - 1) || time < this.firstCycle) return tap?.source;
    this.journal.steps++;
    let source: Source | undefined;
    for (const copy of copies) if (!copy.isSpill) source ??= this.readMemory(value, copy, time);
    for (const residence of residences) source ??= this.passOn(value, residence, time);
    for (const copy of copies) if (copy.isSpill) source ??= this.readMemory(value, copy, time);
    source ??= this.journal.attempt(() => {
      const copy = this.supply.inMemory(value, time - 1);
      return copy && this.readMemory(value, copy, time);
    });
    return source ?? (hops > 0 ? this.detour(value, time, hops) : undefined);
  }

  private readMemory(value: Node, copy: StoredCopy, time: number): Source | undefined {
    const { memory, step, node } = copy;
    if (copy.written !== time - 1) {
      if (!this.table.isPortFree(memory, time - 1)) return undefined;
      const [first, last] = copy.window?.() ?? [-Infinity, Infinity];
      if (
        time - 1 < first ||
        time - 1 > last ||
        !this.table.memory({ kind: "memory", time: time - 1, memory, step, node })
      )
        return undefined;
    }
    this.journal.cost += copy.isSpill && copy.lastRead < 0 ? COSTS.spill : COSTS.read;
    this.noteRead(copy, time - 1);
    this.addTap(value, memorySource(memory), time);
    return memorySource(memory);
  }

  private cheapestPass(file: number, time: number): { pass: Pass; price: number } | undefined {
    const pp = ppOfFile(file);
    const current = this.table.settingAt(pp, time);
    let best: { pass: Pass; price: number } | undefined;
    for (const pass of PASSES[file % FILES_PER_PP]) {
      if (!settingsAgree(current, pass.setting)) continue;
      const price = this.table.entries.priceOfSetting(pp, mergeSettings(current, pass.setting));
      if (!best || price < best.price) best = { pass, price };
      if (price === 0) break;
    }
    return best;
  }

  private passOn(value: Node, residence: Residence, time: number): Source | undefined {
    const { file, index } = residence;
    const pass = this.mayRead(residence, time - 1) ? this.cheapestPass(file, time - 1)?.pass : undefined;
    if (!pass) return undefined;
    const pp = ppOfFile(file);
    const reads = upTo(FILES_PER_PP, (local) => (local === file % FILES_PER_PP ? index : undefined));
    if (!this.table.compute({ kind: "compute", time: time - 1, pp, setting: pass.setting, reads })) return undefined;
    this.read(residence, time - 1);
    this.journal.cost += COSTS.pass;
    this.addTap(value, outputSource(pp, pass.port), time);
    return outputSource(pp, pass.port);
  }

  /** Through a register of any ALU that has room to pass the word on. */
  private detour(value: Node, time: number, hops: number): Source | undefined {
    const { taps, residences, copies } = this.whereabouts(value);
    if (this.hopeless.has(time) || this.detoursLeft-- <= 0) return undefined;
    this.journal.steps += FILE_COUNT;
    const options = ALL_FILES.flatMap((file) => {
      const pass =
        this.table.isReadFree(file, time - 1) && this.freeRegister(file, time - 1, time - 1) !== undefined
          ? this.cheapestPass(file, time - 1)
          : undefined;
      // An ALU without a cluster may still be needed for one.
      const crowding = this.table.interval && !this.table.hasCluster(ppOfFile(file), time - 1) ? 1 : 0;
      return pass
        ? [
            {
              file,
              price: pass.price + crowding + (ppOfFile(file) === this.towards ? -this.table.busPressure(time) : 0),
            },
          ]
        : [];
    });
    // A word that has no place yet may need any one of the files.
    const tried =
      taps.length + copies.length > 0 || residences.some(({ from }) => from < time) ? DETOURS_TRIED : FILE_COUNT;
    for (const { file } of options.sort((a, b) => a.price - b.price).slice(0, tried)) {
      const source = this.journal.attempt(() => {
        const residence = this.reachRegister(value, file, time - 1, hops - 1);
        return residence && this.passOn(value, residence, time);
      });
      if (source !== undefined) return source;
    }
    this.hopeless.add(time);
    return undefined;
  }
}
