// Allocates one modulo schedule. Words from before the loop, and those that it carries or leaves behind, each get a
// register or memory slot of the loop's own; the blocks around the loop fill and empty those.
import { carriedValues, hasEffect, isStatic, type Node } from "../../cdfg/graph.js";
import type { ModuloSchedule, Task } from "../../scheduling/types.js";
import { upTo } from "../../support/lists.js";
import { FILE_COUNT } from "../../tile/locations.js";
import { ppOfFile } from "../../tile/sources.js";
import { fileOf, registerLocation } from "../blocks/homes.js";
import type { Journal } from "../journal.js";
import { Reservations, type Residence } from "../routing/reservations.js";
import { Router, type StoredCopy, type Supply } from "../routing/router.js";
import { type Leanings, TaskPlacer } from "../routing/task-placer.js";
import type { Action, Binding, BlockAllocation } from "../types.js";
import type { Workshop } from "../workshop.js";

const MAX_HOPS = 4;
const COSTS = { invariant: 0.4, carried: 1, lastRegister: 2, slot: 1.5 };
/** How far past its level a task may slip, beyond one interval. */
const EXTRA_SLIP = 2;

export class LoopAllocator implements Supply {
  private readonly workshop: Workshop;
  private readonly schedule: ModuloSchedule;
  private readonly journal: Journal;
  private readonly table: Reservations;
  private readonly router: Router;
  private readonly placer: TaskPlacer;
  private readonly next: Map<Node, Node>;
  private readonly entry: Binding[] = [];
  private readonly exit: Binding[] = [];
  private readonly carriedRegisters: Residence[] = [];
  /** When words that outlast the loop are written. */
  private readonly resultTimes: number[] = [];

  constructor(workshop: Workshop, schedule: ModuloSchedule, leanings: Leanings) {
    const { block } = schedule.cover;
    this.workshop = workshop;
    this.schedule = schedule;
    this.journal = workshop.journal;
    this.table = new Reservations(workshop.journal, workshop.entries, workshop.depth, schedule.interval);
    this.router = new Router(this.table, this, MAX_HOPS);
    this.placer = new TaskPlacer(workshop.program, schedule, this.router, leanings);
    this.next = carriedValues(block);
  }

  /** It gives up once the journal has counted `lastStep` steps. */
  allocate(lastStep: number): BlockAllocation | undefined {
    const tasks = this.placer.order();
    const placed = tasks.filter((task) => !this.placer.offerLazily(task));
    if (!placed.every((task) => this.journal.steps < lastStep && this.place(task))) return undefined;
    // Handing a carried word on may need a register for another, which must then be written in turn.
    const settle = (): boolean =>
      this.carriedRegisters.length < FILE_COUNT * this.table.depth && this.writeCarried(() => true);
    if (!settle() || ![...this.schedule.cover.liveOut].every((value) => this.leaveBehind(value)) || !settle())
      return undefined;
    return this.result();
  }

  inRegister(value: Node, file: number): Residence | undefined {
    const isCarried = this.next.has(value);
    const index = isCarried || this.isInvariant(value) ? this.ownRegister(file) : undefined;
    if (index === undefined) return undefined;
    const residence = this.router.addResidence(value, file, index, -Infinity, Infinity);
    this.journal.cost += isCarried ? COSTS.carried : COSTS.invariant;
    this.journal.push(this.entry, { value, at: registerLocation(file, index) });
    if (isCarried) {
      residence.carried = { written: undefined };
      this.journal.push(this.carriedRegisters, residence);
    }
    return residence;
  }

  inMemory(value: Node, time: number): StoredCopy | undefined {
    const { scratch } = this.workshop;
    const memories = this.isInvariant(value) ? scratch.memoriesFor(this.schedule.cover.block) : [];
    const memory = memories.find((candidate) => scratch.hasRoom(candidate) && this.table.isPortFree(candidate, time));
    if (memory === undefined) return undefined;
    const at = scratch.lastingSlot(memory);
    this.journal.cost += COSTS.slot;
    this.journal.push(this.entry, { value, at });
    return this.router.addCopy(value, { memory, step: { kind: "fixed", address: at.address } });
  }

  isMadeHere(value: Node): boolean {
    return !this.next.has(value) && !this.isInvariant(value);
  }

  isWanted(): boolean {
    return false;
  }

  private isInvariant(value: Node): boolean {
    return isStatic(value) || this.workshop.program.flow.blockOf.get(value) !== this.schedule.cover.block;
  }

  private ownRegister(file: number): number | undefined {
    const index = this.table.registers[file].findLastIndex((residences) => residences.length === 0);
    if (this.table.spareIn(file) === 1) this.journal.cost += COSTS.lastRegister;
    return index < 0 ? undefined : index;
  }

  private place(task: Task): boolean {
    const { levels, interval } = this.schedule;
    const [earliest, latest] = [this.placer.earliest(task), this.placer.latest(task)];
    const start = Math.min(latest, Math.max(levels[task.id], earliest));
    const later = upTo(interval + EXTRA_SLIP, (slip) => start + slip);
    const sooner = upTo(interval, (back) => start - back - 1);
    const isMade = (value: Node): boolean => this.router.whereabouts(value).taps.length > 0 && this.isMadeHere(value);
    // Reading lazy loads for the task may itself narrow its window.
    const finish = (time: number): boolean =>
      time >= this.placer.earliest(task, "order") &&
      time <= this.placer.latest(task, "order") &&
      this.writeCarried(isMade);
    return [...later, ...sooner].some(
      (time) => time >= earliest && time <= latest && this.placer.place(task, time, () => finish(time)),
    );
  }

  /** Writes the next iteration's word into each carried register whose word `isReady`. */
  private writeCarried(isReady: (next: Node) => boolean): boolean {
    for (const register of this.carriedRegisters) {
      const { carried, value, file, index, firstRead, lastRead } = register;
      const next = this.next.get(value) ?? value;
      if (!carried || carried.written !== undefined || !isReady(next)) continue;
      const time = this.writeWithin(next, file, index, lastRead + 1, firstRead + this.schedule.interval, (at) =>
        this.journal.set(carried, "written", at),
      );
      if (time === undefined) return false;
    }
    return true;
  }

  private writeWithin(
    value: Node,
    file: number,
    index: number,
    from: number,
    until: number,
    onTry?: (time: number) => void,
  ): number | undefined {
    const times = Array.from({ length: until - from + 1 }, (_, step) => until - step);
    const isTapped = (time: number): number =>
      Number(this.router.whereabouts(value).taps.some((tap) => tap.time === time));
    return times
      .sort((a, b) => isTapped(b) - isTapped(a))
      .find(
        (time) =>
          this.table.canWrite(file, time) &&
          this.journal.succeeds(() => {
            onTry?.(time);
            const source = this.router.toSource(value, time);
            return source !== undefined && this.table.write({ kind: "write", time, file, index, source });
          }),
      );
  }

  private testTime(): number | undefined {
    const { test } = this.schedule.cover;
    return test && this.placer.times[test.id];
  }

  /** Makes a register hold the last iteration's `value` when the loop ends. */
  private leaveBehind(value: Node): boolean {
    const { interval } = this.schedule;
    const floor = (this.testTime() ?? -Infinity) + 2 - interval;
    // The block after the loop needs a register to work with in every file.
    const hasRoom = (file: number): boolean =>
      this.exit.filter(({ at }) => at.kind === "register" && fileOf(at) === file).length < this.table.depth - 1;
    const keep = (file: number, index: number, time: number): true => {
      this.journal.push(this.exit, { value, at: registerLocation(file, index) });
      this.journal.push(this.resultTimes, time);
      return true;
    };
    const carrier = this.carriedRegisters.find(
      (register) =>
        this.next.get(register.value) === value &&
        (register.carried?.written ?? -Infinity) >= floor &&
        hasRoom(register.file),
    );
    if (carrier?.carried?.written !== undefined) return keep(carrier.file, carrier.index, carrier.carried.written);
    const { taps, residences } = this.router.whereabouts(value);
    const known = [...taps.map(({ time }) => time), ...residences.map(({ firstRead }) => firstRead + 1)].filter(
      Number.isFinite,
    );
    const from = Math.max(floor, known.length > 0 ? Math.min(...known) : Math.max(0, ...this.schedule.levels));
    const nearby = taps.length > 0 ? taps[0].source >> 2 : 0;
    const files = [...Array(FILE_COUNT).keys()]
      .filter(hasRoom)
      .sort((a, b) => Number(ppOfFile(b) === nearby) - Number(ppOfFile(a) === nearby));
    return files.some((file) =>
      this.journal.succeeds(() => {
        const index = this.ownRegister(file);
        if (index === undefined) return false;
        this.journal.push(this.table.registers[file][index], {
          value,
          file,
          index,
          from: -Infinity,
          until: Infinity,
          firstRead: Infinity,
          lastRead: -Infinity,
        });
        const time = this.writeWithin(value, file, index, from, from + Math.min(interval, 3));
        return time !== undefined && keep(file, index, time);
      }),
    );
  }

  /** Shifts the times so that stages start at multiples of the interval, with the branch in the last cycle of one. */
  private result(): BlockAllocation {
    const { interval, cover } = this.schedule;
    const booked = this.table.actions;
    const tested = this.testTime();
    const times = [...booked.map(({ time }) => time), ...(tested === undefined ? [] : [tested + 1])];
    const [first, last] = times.length > 0 ? [Math.min(...times), Math.max(...times)] : [0, 0];
    const stageEnd = tested === undefined ? last : tested + 1;
    const origin = stageEnd + 1 - interval * Math.ceil((stageEnd + 1 - first) / interval);
    const stageOf = (time: number): number => Math.floor((time - origin) / interval);
    const effects = booked.filter(
      (action) =>
        "node" in action &&
        action.node &&
        hasEffect(action.node) &&
        (action.kind !== "memory" || action.step.kind !== "load"),
    );
    const committed = Math.min(stageEnd, ...effects.map(({ time }) => time), ...this.resultTimes);
    return {
      cover,
      actions: booked.map((action): Action => ({ ...action, time: action.time - origin })),
      test:
        cover.test && tested !== undefined
          ? { time: tested - origin, pp: this.placer.columns[cover.test.id] }
          : undefined,
      entry: this.entry,
      exit: this.exit,
      pipelining: { interval, stages: stageOf(last) + 1, firstCommittedStage: stageOf(committed) },
      bound: undefined,
    };
  }
}
