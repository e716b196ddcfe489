// Allocates a block that is not pipelined, level by level as in Guo et al.: operands are fetched in the cycles before
// their cluster, and a task that cannot get them in time moves to a later cycle.
import { type Block, isStatic, type Node } from "../../cdfg/graph.js";
import { walkStartsIn } from "../../cdfg/words/program.js";
import type { Schedule, Task } from "../../scheduling/types.js";
import { entryOf, groupBy, upTo } from "../../support/lists.js";
import type { Location } from "../../tile/binary.js";
import { TaskPlacer } from "../routing/task-placer.js";
import type { BlockAllocation } from "../types.js";
import type { Workshop } from "../workshop.js";
import { BlockSupply } from "./block-supply.js";
import { Goals, goalsOf } from "./goals.js";
import type { Homes } from "./homes.js";
import { NeededWords } from "./needed-words.js";
import { resultStoresIn } from "./variables.js";

/** How long a task may wait for an ALU that has an entry left for it: far less than a second configuration costs. */
const THRIFTY_CYCLES = 5;
/** In blocks with more tasks, passing words need more of the registers than constants do. */
const LONG_BLOCK = 40;
/** Code that needs several configurations anyway is placed with less care. */
const HASTE = 3;
/** Cycles between the accesses of a serial block: enough for an address to be loaded, used and done with. */
const SERIAL_GAP = 3;

export class BlockAllocator {
  /** Where the word of each result store ends up. */
  readonly results: Map<Node, Location> = new Map();
  private readonly workshop: Workshop;
  private readonly schedule: Schedule;
  private readonly block: Block;
  private readonly supply: BlockSupply;
  private readonly placer: TaskPlacer;
  private readonly needed: NeededWords;
  private readonly goals: Goals;
  /** With it, an access starts only after all before it have finished, so that the block can be cut between any two. */
  private readonly isSerial: boolean;

  constructor(workshop: Workshop, homes: Homes, schedule: Schedule, isSerial: boolean) {
    const { block, tasks } = schedule.cover;
    const { program, entries } = workshop;
    this.workshop = workshop;
    this.schedule = schedule;
    this.block = block;
    this.isSerial = isSerial;
    this.supply = new BlockSupply(workshop, homes, block, tasks.length > LONG_BLOCK ? 2 : 1);
    const haste = entries.fitsSoFar() && tasks.length <= 2 * LONG_BLOCK ? 0 : HASTE;
    this.placer = new TaskPlacer(program, schedule, this.supply.router, { haste, columnCost: 0.3, noise: () => 0 });
    this.needed = new NeededWords(workshop, block, this.supply, [
      ...tasks.flatMap(({ operands }) => operands),
      ...goalsOf(homes, block).map(({ value }) => value),
      ...walkStartsIn(program, block).map(({ word }) => word),
      ...resultStoresIn(program, block).map(({ args }) => args[1]),
    ]);
    this.goals = new Goals(workshop, homes, block, this.supply, this.needed);
  }

  allocate(): BlockAllocation {
    const { cover } = this.schedule;
    this.placeLevels();
    this.goals.reachAll();
    this.startWalks();
    const places: Map<Node, Location> = new Map();
    for (const store of resultStoresIn(this.workshop.program, this.block))
      this.results.set(
        store,
        entryOf(places, store.args[1], () => this.finalPlace(store.args[1])),
      );
    this.workshop.journal.commit();
    const time = cover.test && this.placer.times[cover.test.id];
    return {
      cover,
      actions: this.supply.router.table.actions,
      test: cover.test && time !== undefined ? { time, pp: this.placer.columns[cover.test.id] } : undefined,
      entry: this.supply.entry,
      exit: [...places].map(([value, at]) => ({ value, at })),
      pipelining: undefined,
      bound: undefined,
    };
  }

  private placeLevels(): void {
    const { cover, levels } = this.schedule;
    // What follows the branch is copied into both its successors, so the test comes as late as it can.
    const last = cover.test && this.placer.outOf[cover.test.id].length === 0 ? cover.test : undefined;
    let floor = 0;
    for (const level of groupBy(this.placer.order(), ({ id }) => levels[id]).values()) {
      const times = level.flatMap((task) =>
        task === last || this.placer.offerLazily(task) ? [] : this.place(task, floor),
      );
      if (times.length > 0) floor = Math.min(...times);
    }
    if (last) this.place(last, this.needed.horizon - 1);
  }

  private place(task: Task, floor: number): number {
    const { placer, needed } = this;
    const { entries, journal } = this.workshop;
    for (const { from } of placer.into[task.id])
      if (task.access?.op === "store" && placer.isLazy(from)) needed.rescue(from.results[0]);
    const start = Math.max(
      0,
      placer.earliest(task),
      this.isSerial && task.access ? this.supply.router.table.lastCycle() + SERIAL_GAP : floor,
    );
    const finish = (time: number): boolean =>
      time >= placer.earliest(task) &&
      task.results.every((result) => !needed.has(result) || needed.spills.keep(result));
    const waits = upTo(
      entries.fitsSoFar() && !this.workshop.scratch.isCramped() ? THRIFTY_CYCLES : 0,
      (wait) => start + wait,
    );
    const time =
      waits.find((cycle) => placer.place(task, cycle, () => entries.fitsSoFar() && finish(cycle))) ??
      needed.firstCycle(start, (cycle) => placer.place(task, cycle, () => finish(cycle)));
    journal.commit();
    needed.horizon = Math.max(needed.horizon, time);
    for (const operand of task.operands) needed.consume(operand);
    this.goals.reachEarly();
    entries.clearIfFull();
    return time;
  }

  /** Loading an address is the last thing that a memory does in the block. */
  private startWalks(): void {
    const { router } = this.supply;
    const starts = walkStartsIn(this.workshop.program, this.block);
    // A start that is itself an array element must be out of its memory before any of them is given away.
    for (const { word } of starts.filter((start) => start.word.op === "load" && this.supply.isMadeHere(start.word))) {
      this.needed.rescue(word);
      router.whereabouts(word).copies = router.whereabouts(word).copies.filter(({ node }) => !node);
    }
    for (const { memory, word } of starts) {
      const busy = router.table.actions
        .filter((action) => action.kind === "memory" && action.memory === memory)
        .map(({ time }) => time);
      this.needed.deliver(word, Math.max(-1, ...busy) + 1, (source, time) =>
        router.table.memory({ kind: "memory", time, memory, step: { kind: "load" }, source }),
      );
      this.needed.consume(word);
    }
  }

  private finalPlace(value: Node): Location {
    const { scratch } = this.workshop;
    if (isStatic(value)) {
      const at = scratch.lastingSlot(
        scratch.memoriesFor(this.block).find((memory) => scratch.hasRoom(memory)) ?? this.needed.giveUp(),
      );
      this.supply.preload(value, at);
      return at;
    }
    if (!this.supply.isMadeHere(value)) return this.supply.homeOf(value) ?? this.needed.giveUp();
    this.needed.rescue(value);
    return this.needed.spills.retain(value) ?? this.needed.giveUp();
  }
}
