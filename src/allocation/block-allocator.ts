// Allocates a block that is not pipelined, level by level as in Guo et al.: operands are fetched in the cycles before
// their cluster, and a task that cannot get them in time moves to a later cycle.
import { reject } from "../cdfg/diagnostics.js";
import { type Block, isStatic, type Node } from "../cdfg/graph.js";
import { walkStartsIn } from "../cdfg/words/program.js";
import type { Schedule, Task } from "../scheduling/types.js";
import type { Location } from "../tile/binary.js";
import { upTo } from "../tile/lists.js";
import { FILE_COUNT } from "../tile/locations.js";
import { BlockSupply } from "./block-supply.js";
import { fileOf, type Homes, registerLocation } from "./homes.js";
import type { Journal } from "./journal.js";
import type { Workshop } from "./loop-allocator.js";
import type { Reservations, Residence } from "./reservations.js";
import type { Router } from "./router.js";
import { Spills } from "./spills.js";
import { TaskPlacer } from "./task-placer.js";
import { type BlockAllocation, isLocal, ppOfFile, type Source } from "./types.js";
import { resultStoresIn, type Variable } from "./variables.js";

/** A variable that must hold a word when the block ends. */
interface Goal {
  variable: Variable;
  value: Node;
}

/** Once everything else has finished, any task fits within a few cycles, unless the memories are full. */
const PATIENCE = 16;
const THRIFTY_CYCLES = 5;
/** In long blocks, passing words need more of the registers than constants do. */
const LONG_BLOCK = 40;
/** Code that needs several configurations anyway is placed with less care. */
const HASTE = 3;

export class BlockAllocator {
  /** Where the word of each result store ends up. */
  readonly results: Map<Node, Location> = new Map();
  private readonly workshop: Workshop;
  private readonly homes: Homes;
  private readonly schedule: Schedule;
  private readonly block: Block;
  private readonly journal: Journal;
  private readonly supply: BlockSupply;
  private readonly router: Router;
  private readonly table: Reservations;
  private readonly placer: TaskPlacer;
  private readonly spills: Spills;
  /** How many tasks and goals still need each word. */
  private readonly pending: Map<Node, number> = new Map();
  private goals: Goal[];
  /** With it, a task starts only after the one before has finished, so that the block can be cut between any two. */
  private readonly isSerial: boolean;

  constructor(workshop: Workshop, homes: Homes, schedule: Schedule, isSerial: boolean) {
    const { block, tasks } = schedule.cover;
    this.workshop = workshop;
    this.homes = homes;
    this.schedule = schedule;
    this.block = block;
    this.isSerial = isSerial;
    this.journal = workshop.journal;
    this.supply = new BlockSupply(workshop, homes, block, tasks.length > LONG_BLOCK ? 2 : 1);
    this.router = this.supply.router;
    this.table = this.router.table;
    const haste = workshop.entries.fitsSoFar() && tasks.length <= 2 * LONG_BLOCK ? 0 : HASTE;
    this.placer = new TaskPlacer(workshop.program, schedule, this.router, { haste, columnCost: 0.3, noise: () => 0 });
    this.spills = new Spills(workshop, this.router, block);
    this.goals = homes.variablesIn(block).flatMap((variable) => {
      const value = variable.exits.get(block);
      return value && value !== variable.entries.get(block) ? [{ variable, value }] : [];
    });
    const finals = [
      ...walkStartsIn(workshop.program, block).map(({ word }) => word),
      ...resultStoresIn(workshop.program, block).map(({ args }) => args[1]),
    ];
    for (const value of [
      ...tasks.flatMap(({ operands }) => operands),
      ...this.goals.map((goal) => goal.value),
      ...finals,
    ]) {
      this.pending.set(value, (this.pending.get(value) ?? 0) + 1);
    }
  }

  allocate(): BlockAllocation {
    const { cover } = this.schedule;
    this.placeTasks();
    while (this.goals.length > 0) if (!this.reachGoals(false)) this.breakCycle();
    this.startWalks();
    for (const store of resultStoresIn(this.workshop.program, this.block))
      this.results.set(store, this.finalPlace(store.args[1]));
    this.journal.commit();
    const time = cover.test && this.placer.times[cover.test.id];
    const test = cover.test && time !== undefined ? { time, pp: this.placer.columns[cover.test.id] } : undefined;
    const exit = [...this.results].map(([store, at]) => ({ value: store.args[1], at }));
    return {
      cover,
      actions: this.table.actions,
      test,
      entry: this.supply.entry,
      exit,
      pipelining: undefined,
      bound: undefined,
    };
  }

  private placeTasks(): void {
    const {
      cover: { test },
      levels,
    } = this.schedule;
    // What follows the branch is copied into both its successors, so the test comes as late as it can.
    const testsLast = test && this.placer.outOf[test.id].length === 0;
    const order = [...this.placer.order().filter((task) => !testsLast || task !== test), ...(testsLast ? [test] : [])];
    let [level, floor, first] = [0, 0, Infinity];
    for (const task of order) {
      if (this.placer.offerLazily(task)) continue;
      if (levels[task.id] > level)
        [level, floor, first] = [levels[task.id], Number.isFinite(first) ? first : floor, Infinity];
      for (const { from } of this.placer.into[task.id])
        if (task.access?.op === "store" && this.placer.isLazy(from)) this.rescue(from.results[0]);
      const lowest =
        this.isSerial && task.access ? this.end() + 3 : task === test && testsLast ? this.lastTaskTime() - 1 : floor;
      first = Math.min(first, this.place(task, Math.max(0, lowest, this.placer.earliest(task))));
      for (const operand of task.operands) this.consume(operand);
      this.reachGoals(true);
      this.workshop.entries.clearIfFull();
    }
  }

  private lastTaskTime(): number {
    return this.placer.times.reduce((last: number, time) => Math.max(last, time ?? 0), 0);
  }

  private end(): number {
    return this.table.actions.reduce((last, { time }) => Math.max(last, time), 0);
  }

  /** The first cycle from `start` on in which `change` succeeds. */
  private firstCycle(start: number, change: (time: number) => boolean): number {
    for (let time = start, limit = start + PATIENCE; ; time++) {
      if (change(time)) return time;
      if (time === limit) limit = Math.max(start, this.end()) + PATIENCE;
      if (time >= limit) break;
    }
    const help = `make the arrays smaller, or compile with a larger --param MEM_ADDR_WIDTH`;
    const { scratch } = this.workshop;
    if (!scratch.isCramped()) throw new Error("the allocator found no route");
    return reject(
      "the tile's memories have no room left for scalars and constants",
      this.block.nodes[0]?.at ?? this.workshop.program.graph.at,
      help,
    );
  }

  private place(task: Task, start: number): number {
    const finish = (time: number): boolean =>
      time >= this.placer.earliest(task) &&
      task.results.every((result) => !this.pending.get(result) || this.spills.keep(result));
    const { entries } = this.workshop;
    // A few cycles of waiting cost far less than a second configuration.
    const waits = upTo(entries.fitsSoFar() ? THRIFTY_CYCLES : 0, (wait) => start + wait);
    const time =
      waits.find((cycle) => this.placer.place(task, cycle, () => entries.fitsSoFar() && finish(cycle))) ??
      this.firstCycle(start, (cycle) => this.placer.place(task, cycle, () => finish(cycle)));
    this.journal.commit();
    return time;
  }

  /** Copies a word that is still needed out of a place that is about to be overwritten. */
  private rescue(value: Node): void {
    if (!this.pending.get(value) || this.spills.has(value)) return;
    const { taps } = this.router.whereabouts(value);
    if (taps.some(({ time }) => this.spills.copyAt(value, time))) return;
    this.firstCycle(Math.max(1, this.lastTaskTime() - 2), (time) => this.spills.copyAt(value, time));
  }

  private consume(value: Node): void {
    const left = (this.pending.get(value) ?? 0) - 1;
    this.pending.set(value, left);
    if (left > 0) return;
    this.spills.release(value, this.supply.kept);
    for (const held of this.supply.held)
      if (held.value === value && held.variable.exits.get(this.block) !== value) this.vacate(held);
  }

  /** Ends a variable's hold on its first word. */
  private vacate({ value, place }: BlockSupply["held"][number]): void {
    const places = this.router.whereabouts(value);
    if ("file" in place) place.until = Math.max(place.lastRead, -1);
    places.residences = places.residences.filter((other) => other !== place);
    places.copies = places.copies.filter((other) => other !== place);
  }

  private isReady(value: Node): boolean {
    const { taps, residences, copies } = this.router.whereabouts(value);
    const isOutside =
      isStatic(value) || this.homes.variablesIn(this.block).some(({ entries }) => entries.get(this.block) === value);
    return isOutside || taps.length + residences.length + copies.length > 0;
  }

  /** The word that keeps a goal from its home. */
  private obstacleOf({ variable, value }: Goal): Node | undefined {
    const { home } = variable;
    if (home?.kind === "register")
      return this.table.registers[fileOf(home)][home.index].find(
        (other) => other.until === Infinity && other.value !== value,
      )?.value;
    const old = variable.entries.get(this.block);
    const hasLeft =
      home &&
      !this.supply.held.some(
        (held) =>
          held.variable === variable && this.router.whereabouts(held.value).copies.some((copy) => copy === held.place),
      );
    return old && this.pending.get(old) && !hasLeft ? old : undefined;
  }

  /** Moves the words that can go to their homes now. While tasks remain, it leaves them a register in every file. */
  private reachGoals(tasksRemain: boolean): boolean {
    const count = this.goals.length;
    for (const goal of [...this.goals]) {
      const { home } = goal.variable;
      const isOwn = this.workshop.program.flow.blockOf.get(goal.value) === this.block && goal.value.op !== "param";
      if (tasksRemain && (!isOwn || (home?.kind === "register" && this.table.spareIn(fileOf(home)) < 2))) continue;
      if (!this.isReady(goal.value) || this.obstacleOf(goal)) continue;
      if (home) this.moveHome(goal, home);
      else this.findHome(goal);
      this.journal.commit();
      this.goals = this.goals.filter((other) => other !== goal);
      this.consume(goal.value);
    }
    return this.goals.length < count;
  }

  /** Every goal's home holds a word that another goal needs: one of those steps aside. */
  private breakCycle(): void {
    const [{ variable }] = this.goals;
    const obstacle = this.obstacleOf(this.goals[0]);
    if (!obstacle) throw new Error("a goal's word is never made");
    const { home } = variable;
    const isThere = (place: object): boolean =>
      home?.kind === "register" &&
      "file" in place &&
      "index" in place &&
      place.file === fileOf(home) &&
      place.index === home.index;
    this.firstCycle(Math.max(1, this.lastTaskTime()), (time) => this.spills.copyAt(obstacle, time));
    this.spills.release(obstacle, [], isThere);
    for (const held of this.supply.held)
      if (held.value === obstacle && (held.variable === variable || isThere(held.place))) this.vacate(held);
  }

  /** Tries the cycles in which the word is on its way anyhow, then the rest. */
  private deliver(
    value: Node,
    start: number,
    book: (source: Source, time: number) => boolean,
    prepare?: (time: number) => void,
  ): void {
    const deliverAt = (time: number): boolean =>
      this.journal.succeeds(() => {
        prepare?.(time);
        const source = this.router.toSource(value, time);
        return source !== undefined && book(source, time);
      });
    const tapped = this.router.whereabouts(value).taps.map(({ time }) => time);
    if (!tapped.some((time) => time >= start && deliverAt(time)))
      this.firstCycle(Math.max(start, tapped[0] ?? 0), deliverAt);
  }

  private moveHome({ variable, value }: Goal, home: Location): void {
    if (home.kind === "memory") {
      const lastRead = Math.max(
        -1,
        ...this.supply.held.filter((held) => held.variable === variable).map(({ place }) => place.lastRead),
      );
      this.deliver(value, lastRead + 1, (source, time) =>
        this.table.memory({
          kind: "memory",
          time,
          memory: home.memory,
          step: { kind: "fixed", address: home.address },
          source,
        }),
      );
      return;
    }
    const [file, { index }] = [fileOf(home), home];
    const there = this.table.registers[file][index].find(
      (residence) => residence.value === value && this.canStay(residence),
    );
    if (there) {
      this.stay(there);
      return;
    }
    if (isStatic(value) && this.preload(value, file, index)) return;
    const start = Math.max(-1, ...this.table.registers[file][index].map(({ until }) => until)) + 1;
    const reserve = (time: number): void =>
      this.journal.push(this.supply.kept, this.router.addResidence(value, file, index, time, Infinity));
    this.deliver(
      value,
      start,
      (source, time) => this.table.write({ kind: "write", time, file, index, source }),
      reserve,
    );
  }

  /** The first block runs once, so DMA can fill a register that it has not touched. */
  private preload(value: Node, file: number, index: number): boolean {
    if (this.block !== this.workshop.program.graph.blocks[0] || this.table.registers[file][index].length > 0)
      return false;
    const binding = { value, at: registerLocation(file, index) };
    this.homes.preloads.push(binding);
    this.supply.entry.push(binding);
    this.supply.kept.push(this.router.addResidence(value, file, index, 0, Infinity));
    return true;
  }

  private canStay(residence: Residence): boolean {
    const { file, index, from, until, value } = residence;
    return (
      until >= from &&
      this.router.whereabouts(value).residences.includes(residence) &&
      this.table.isRegisterFree(file, index, from, Infinity, residence)
    );
  }

  private stay(residence: Residence): void {
    residence.until = Infinity;
    this.supply.kept.push(residence);
    for (const held of this.supply.held) if (held.place === residence) held.place = { ...residence };
  }

  private findHome(goal: Goal): void {
    const { variable, value } = goal;
    const { residences, taps } = this.router.whereabouts(value);
    const mayHold = (file: number, index: number): boolean =>
      this.table.spareIn(file) > 1 && this.homes.mayHold(variable, file, index);
    const there = residences.find((residence) => mayHold(residence.file, residence.index) && this.canStay(residence));
    const [tap] = taps;
    const options = [...Array(FILE_COUNT * this.table.depth).keys()].map((register) => ({
      file: register % FILE_COUNT,
      index: this.table.depth - 1 - Math.floor(register / FILE_COUNT),
    }));
    const isIdle = ({ file, index }: (typeof options)[number]): boolean =>
      this.table.isRegisterFree(file, index, tap?.time ?? 0, Infinity) && (!tap || this.table.canWrite(file, tap.time));
    const isNear = ({ file }: (typeof options)[number]): number =>
      Number(tap !== undefined && isLocal(tap.source, ppOfFile(file)));
    const register =
      there ??
      options
        .sort((a, b) => isNear(b) - isNear(a))
        .find((option) => isIdle(option) && mayHold(option.file, option.index));
    const [memory] = register ? [] : this.homes.memoriesFor(variable);
    if (!register && memory === undefined) this.firstCycle(0, () => false);
    const home: Location = register
      ? registerLocation(register.file, register.index)
      : { kind: "memory", memory, address: this.workshop.scratch.lastingSlot(memory) };
    this.homes.settle(variable, home);
    this.moveHome(goal, home);
  }

  /** Loading an address is the last thing that a memory does in the block. */
  private startWalks(): void {
    const starts = walkStartsIn(this.workshop.program, this.block);
    for (const { word } of starts)
      if (word.op === "load" && this.workshop.program.flow.blockOf.get(word) === this.block) this.rescue(word);
    for (const { word } of starts) {
      const places = this.router.whereabouts(word);
      places.copies = places.copies.filter(({ node }) => !node);
    }
    for (const { memory, word } of starts) {
      const busy = this.table.actions
        .filter((action) => action.kind === "memory" && action.memory === memory)
        .map(({ time }) => time);
      this.deliver(word, Math.max(-1, ...busy) + 1, (source, time) =>
        this.table.memory({ kind: "memory", time, memory, step: { kind: "load" }, source }),
      );
      this.consume(word);
    }
  }

  private finalPlace(value: Node): Location {
    const known = [...this.results].find(([store]) => store.args[1] === value)?.[1];
    const atEntry = this.supply.held.find((held) => held.value === value)?.variable.home;
    if (known ?? atEntry) return (known ?? atEntry) as Location;
    const { scratch } = this.workshop;
    const memory = scratch.memoriesFor(this.block).find((candidate) => scratch.hasRoom(candidate));
    if (isStatic(value) && memory !== undefined) {
      const binding = { value, at: { kind: "memory", memory, address: scratch.lastingSlot(memory) } as const };
      this.homes.preloads.push(binding);
      this.supply.entry.push(binding);
      return binding.at;
    }
    if (!this.supply.adopt(value)) this.rescue(value);
    return this.spills.retain(value) ?? this.finalPlace(value);
  }
}
