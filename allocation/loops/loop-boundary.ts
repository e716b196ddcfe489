// The words that enter a pipelined loop, go round it, or leave it. Each gets a register or memory slot of the loop's
// own, which the blocks around the loop fill and empty.

import { type Block, carriedValues, isStatic, type Node } from "../../cdfg/graph.js";
import { isOnDatapath, operandsOf } from "../../cdfg/words/program.js";
import { upTo } from "../../support/lists.js";
import { FILE_COUNT } from "../../tile/locations.js";
import { ppOfFile, ppOfSource } from "../../tile/sources.js";
import { fileOfRegister, registerLocation } from "../blocks/homes.js";
import type { AllocationContext } from "../context.js";
import type { LiveIns, StoredCopy } from "../routing/locations.js";
import type { LiveRange, Reservations } from "../routing/reservations.js";
import { Router } from "../routing/router.js";
import type { Binding } from "../types.js";
import type { UndoLog } from "../undo-log.js";

/** Each hop keeps a word for one more interval, and few words live for more than five. */
const MAX_HOPS = 4;
/**
 * A carried register costs more than a constant's, as it must be written on every iteration. The last spare register
 * of a file is needed for passing words, and a memory slot takes a port and a route.
 */
const COSTS = { invariant: 0.4, carried: 1, lastRegister: 2, slot: 1.5 };
/** A result that finds no write port in so many cycles is tried in another file. */
const RESULT_CYCLES = 3;

export class LoopBoundary implements LiveIns {
  readonly router: Router;
  readonly entry: Binding[] = [];
  readonly exit: Binding[] = [];
  /** When the words that outlast the loop are written. */
  readonly resultTimes: number[] = [];
  private readonly context: AllocationContext;
  private readonly block: Block;
  private readonly log: UndoLog;
  private readonly table: Reservations;
  private readonly interval: number;
  /** For each parameter, the value that it takes in the next iteration. */
  private readonly next: Map<Node, Node>;
  /** Its constants could take every register, so each file keeps one for passing words. */
  private readonly isCrowded: boolean;
  private readonly carriedRegisters: LiveRange[] = [];

  constructor(context: AllocationContext, block: Block, table: Reservations, interval: number) {
    this.context = context;
    this.block = block;
    this.log = context.log;
    this.table = table;
    this.interval = interval;
    this.next = carriedValues(block);
    const invariants = new Set(
      block.nodes
        .filter(isOnDatapath)
        .flatMap((node) => operandsOf(context.program, node))
        .filter((node) => this.isInvariant(node)),
    );
    this.isCrowded = invariants.size > (FILE_COUNT * table.depth) / 2;
    this.router = new Router(table, this, MAX_HOPS);
  }

  inRegister(value: Node, file: number): LiveRange | undefined {
    const isCarried = this.next.has(value);
    const hasRoom = !this.isCrowded || this.table.spareIn(file) > 1;
    const index = isCarried || (hasRoom && this.isInvariant(value)) ? this.ownRegister(file) : undefined;
    if (index === undefined) return undefined;
    const range = this.router.addLiveRange(value, file, index, -Infinity, Infinity);
    this.log.cost += isCarried ? COSTS.carried : COSTS.invariant;
    this.log.push(this.entry, { value, at: registerLocation(file, index) });
    if (isCarried) {
      range.carried = { written: undefined };
      this.log.push(this.carriedRegisters, range);
    }
    return range;
  }

  inMemory(value: Node, time: number): StoredCopy | undefined {
    const { scratch } = this.context;
    const memories = this.isInvariant(value) ? scratch.memoriesFor(this.block) : [];
    const memory = memories.find(
      (each) =>
        scratch.hasRoom(each) && this.table.isPortFree(each, time) && this.table.budget.hasAddressesToSpare(each),
    );
    if (memory === undefined) return undefined;
    const at = scratch.permanentSlot(memory);
    this.log.cost += COSTS.slot;
    this.log.push(this.entry, { value, at });
    return this.router.addCopy(value, { memory, step: { kind: "fixed", address: at.address } });
  }

  isComputedHere(value: Node): boolean {
    return !this.next.has(value) && !this.isInvariant(value);
  }

  isWanted(): boolean {
    return false;
  }

  /** Writes the next iteration's word into each carried register for which that word has been placed. */
  writeReadyCarried(): boolean {
    return this.writeCarried(
      (next) => this.isComputedHere(next) && this.router.locationsOf(next).appearances.length > 0,
    );
  }

  /** Closes the loop once all tasks are placed. `testTime` is when its branch is decided, if an ALU decides it. */
  close(liveOut: Set<Node>, testTime: number | undefined, lastLevel: number): boolean {
    // A result must not be written for an iteration that the test has yet to allow.
    const floor = (testTime ?? -Infinity) + 2 - this.interval;
    // Leaving a carried word behind may take a further carried register, which must then be written too.
    return (
      this.writeCarried(() => true) &&
      [...liveOut].every((value) => this.leaveBehind(value, floor, lastLevel)) &&
      this.writeCarried(() => true)
    );
  }

  private isInvariant(value: Node): boolean {
    return isStatic(value) || this.context.program.flow.blockOf.get(value) !== this.block;
  }

  /** Taken from the top of the file, as passing words take theirs from the bottom. */
  private ownRegister(file: number): number | undefined {
    const index = this.table.registers[file].findLastIndex((ranges) => ranges.length === 0);
    if (index < 0) return undefined;
    if (this.table.spareIn(file) === 1) this.log.cost += COSTS.lastRegister;
    return index;
  }

  /** The write comes after this iteration's last read, and no later than the next iteration's first. */
  private writeCarried(isReady: (next: Node) => boolean): boolean {
    for (const { carried, value, file, index, firstRead, lastRead } of this.carriedRegisters) {
      const next = this.next.get(value) ?? value;
      if (!carried || carried.written !== undefined || !isReady(next)) continue;
      const settle = (time: number): void => this.log.set(carried, "written", time);
      if (this.writeWithin(next, file, index, lastRead + 1, firstRead + this.interval, settle) === undefined)
        return false;
    }
    return true;
  }

  /** Best is a cycle in which the word appears anyway, and then the latest. Returns the cycle. */
  private writeWithin(
    value: Node,
    file: number,
    index: number,
    from: number,
    until: number,
    onTry?: (time: number) => void,
  ): number | undefined {
    const { appearances } = this.router.locationsOf(value);
    const appearsAt = (time: number): number => Number(appearances.some((appearance) => appearance.time === time));
    const writeAt = (time: number): boolean => {
      onTry?.(time);
      const source = this.router.toSource(value, time);
      return source !== undefined && this.table.write({ kind: "write", time, file, index, source });
    };
    return upTo(until - from + 1, (step) => until - step)
      .sort((a, b) => appearsAt(b) - appearsAt(a))
      .find((time) => this.table.canWrite(file, time) && this.log.succeeds(() => writeAt(time)));
  }

  /** The block after the loop needs a register to work with in every file. */
  private hasRoomForResult(file: number): boolean {
    return (
      this.exit.filter(({ at }) => at.kind === "register" && fileOfRegister(at) === file).length < this.table.depth - 1
    );
  }

  private keep(value: Node, file: number, index: number, time: number): true {
    this.log.push(this.exit, { value, at: registerLocation(file, index) });
    this.log.push(this.resultTimes, time);
    return true;
  }

  /** Makes a register hold the last iteration's `value` when the loop ends: a carried one that has it, or a new one. */
  private leaveBehind(value: Node, floor: number, lastLevel: number): boolean {
    for (const { value: param, carried, file, index } of this.carriedRegisters) {
      const written = carried?.written;
      if (this.next.get(param) === value && written !== undefined && written >= floor && this.hasRoomForResult(file))
        return this.keep(value, file, index, written);
    }
    const { appearances, ranges } = this.router.locationsOf(value);
    const known = [...appearances.map(({ time }) => time), ...ranges.map(({ firstRead }) => firstRead + 1)].filter(
      Number.isFinite,
    );
    const from = Math.max(floor, known.length > 0 ? Math.min(...known) : lastLevel);
    const nearby = appearances.length > 0 ? ppOfSource(appearances[0].source) : 0;
    const keepIn = (file: number): boolean => {
      const index = this.ownRegister(file);
      if (index === undefined) return false;
      // The router is not told of this range, as the word is not in it before the write.
      const range = { value, file, index, from: -Infinity, until: Infinity, firstRead: Infinity, lastRead: -Infinity };
      this.log.push(this.table.registers[file][index], range);
      const time = this.writeWithin(value, file, index, from, from + Math.min(this.interval, RESULT_CYCLES));
      return time !== undefined && this.keep(value, file, index, time);
    };
    return upTo(FILE_COUNT, (file) => file)
      .filter((file) => this.hasRoomForResult(file))
      .sort((a, b) => Number(ppOfFile(b) === nearby) - Number(ppOfFile(a) === nearby))
      .some((file) => this.log.succeeds(() => keepIn(file)));
  }
}
