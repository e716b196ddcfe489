// Allocates a block that is not pipelined, level by level as in Guo et al.: operands are fetched in the cycles before
// their cluster, and a task that cannot get them in time moves to a later cycle.

import { type Block, isStatic, type Node } from "../../cdfg/graph.js";
import { walkStartsIn } from "../../cdfg/words/program.js";
import type { Schedule, Task } from "../../scheduling/types.js";
import { required } from "../../support/errors.js";
import { entryOf, groupBy, upTo } from "../../support/lists.js";
import type { Location } from "../../tile/binary.js";
import type { ConfigurationBudget } from "../budget/budget.js";
import { ALL_LIMITS, NO_LIMITS, WITH_RESERVE } from "../budget/budget.js";
import type { AllocationContext } from "../context.js";
import { TaskPlacer } from "../routing/task-placer.js";
import type { BlockAllocation } from "../types.js";
import { BlockLiveIns } from "./block-live-ins.js";
import type { Homes } from "./homes.js";
import { LiveOutMoves, movesOf } from "./live-out-moves.js";
import { LiveWords, MAX_WAIT_FOR_ENTRIES } from "./live-words.js";
import { resultStoresIn } from "./variables.js";

/** In blocks with more tasks, passing words need more of the registers than constants do. */
const LONG_BLOCK = 40;
/** A block with more tasks than this cannot fit one configuration, however carefully it is placed. */
const MAX_CAREFUL_TASKS = 160;
/** Code that needs several configurations anyway takes the first placement that is within an ALU entry of the best. */
const LOOSE_TOLERANCE = 3;
/** The schedule's columns and cycles only break ties here, as nothing overlaps a block that is not pipelined. */
const BIAS = { columnCost: 0.3, delayCost: 3, noise: (): number => 0 };
/** Cycles between the accesses of a serial block: enough for an address to be loaded, used and done with. */
const SERIAL_GAP = 3;

export class BlockAllocator {
  /** Where the word of each result store ends up. */
  readonly results: Map<Node, Location> = new Map();
  private readonly context: AllocationContext;
  private readonly budget: ConfigurationBudget;
  private readonly schedule: Schedule;
  private readonly block: Block;
  private readonly liveIns: BlockLiveIns;
  private readonly placer: TaskPlacer;
  private readonly liveWords: LiveWords;
  private readonly moves: LiveOutMoves;
  /** With it, an access starts only after all before it have finished, so that the block can be cut between any two. */
  private readonly isSerial: boolean;

  constructor(
    context: AllocationContext,
    budget: ConfigurationBudget,
    homes: Homes,
    schedule: Schedule,
    isSerial: boolean,
  ) {
    const { block, tasks } = schedule.cover;
    const { program } = context;
    this.budget = budget;
    budget.strict = NO_LIMITS;
    this.context = context;
    this.schedule = schedule;
    this.block = block;
    this.isSerial = isSerial;
    this.liveIns = new BlockLiveIns(context, budget, homes, block, tasks.length > LONG_BLOCK ? 2 : 1);
    const tolerance = budget.fitsSoFar() && tasks.length <= MAX_CAREFUL_TASKS ? 0 : LOOSE_TOLERANCE;
    this.placer = new TaskPlacer(program, schedule, this.liveIns.router, { ...BIAS, tolerance });
    this.liveWords = new LiveWords(context, block, this.liveIns, [
      ...tasks.flatMap(({ operands }) => operands),
      ...movesOf(homes, block).map(({ value }) => value),
      ...walkStartsIn(program, block).map(({ word }) => word),
      ...resultStoresIn(program, block).map(({ args }) => args[1]),
    ]);
    this.moves = new LiveOutMoves(context, homes, block, this.liveIns, this.liveWords);
  }

  allocate(): BlockAllocation {
    const { cover } = this.schedule;
    this.placeLevels();
    this.moves.emitAll();
    this.startWalks();
    const places: Map<Node, Location> = new Map();
    for (const store of resultStoresIn(this.context.program, this.block))
      this.results.set(
        store,
        entryOf(places, store.args[1], () => this.finalPlace(store.args[1])),
      );
    this.context.log.commit();
    const time = cover.test && this.placer.times[cover.test.id];
    return {
      cover,
      actions: this.liveIns.router.table.actions,
      test:
        cover.test && time !== undefined
          ? { time, pp: this.placer.columns[cover.test.id] + cover.testOffset }
          : undefined,
      entry: this.liveIns.entry,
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
    if (last) this.place(last, this.liveWords.lastTaskCycle - 1);
  }

  /** Places a task no earlier than `floor`, the first cycle of the level before it. Returns its cycle. */
  private place(task: Task, floor: number): number {
    const { placer, liveWords, budget } = this;
    // A store may overwrite a word that a lazy load has yet to deliver, so that word is copied out first.
    for (const { from } of placer.into[task.id])
      if (task.access?.op === "store" && placer.isLazy(from)) liveWords.rescue(from.results[0]);
    const afterOthers = this.liveIns.router.table.lastCycle + SERIAL_GAP;
    const start = Math.max(0, placer.earliest(task), this.isSerial && task.access ? afterOthers : floor);
    const finish = (time: number): boolean =>
      time >= placer.earliest(task) &&
      task.results.every((result) => !liveWords.has(result) || liveWords.spills.keep(result));
    if (!this.placeWithinBudget(task, start, finish))
      liveWords.firstCycle(start, (time) => placer.place(task, [time], finish));
    const time = required(placer.times[task.id], "time");
    this.context.log.commit();
    liveWords.lastTaskCycle = Math.max(liveWords.lastTaskCycle, time);
    for (const operand of task.operands) liveWords.consume(operand);
    this.moves.emitReady();
    budget.restartIfFull();
    return time;
  }

  /** Under pressure, a task compares several cycles, and takes a later one if that saves entries. */
  private placeWithinBudget(task: Task, start: number, finish: (time: number) => boolean): boolean {
    const { budget } = this;
    if (!budget.fitsSoFar() || this.context.scratch.isShortOfRoom()) return false;
    const together = Math.min(MAX_WAIT_FOR_ENTRIES, Math.ceil(budget.pressure));
    const groups = upTo(MAX_WAIT_FOR_ENTRIES / together, (group) =>
      upTo(together, (wait) => start + group * together + wait),
    );
    return [WITH_RESERVE, ALL_LIMITS].some((limits) =>
      budget.within(limits, () => groups.some((times) => this.placer.place(task, times, finish))),
    );
  }

  /** Loading an address is the last thing that a memory does in the block. */
  private startWalks(): void {
    const { router } = this.liveIns;
    const starts = walkStartsIn(this.context.program, this.block);
    // A start that is itself an array element must be out of its memory before any of them is given away.
    for (const { word } of starts.filter(
      (start) => start.word.op === "load" && this.liveIns.isComputedHere(start.word),
    )) {
      this.liveWords.rescue(word);
      router.locationsOf(word).copies = router.locationsOf(word).copies.filter(({ node }) => !node);
    }
    for (const { memory, word } of starts) {
      const busy = router.table.actions
        .filter((action) => action.kind === "memory" && action.memory === memory)
        .map(({ time }) => time);
      this.liveWords.deliver(word, Math.max(-1, ...busy) + 1, (source, time) =>
        router.table.memory({ kind: "memory", time, memory, step: { kind: "load" }, source }),
      );
      this.liveWords.consume(word);
    }
  }

  /** Where DMA will find a scalar result. A word that lies somewhere already is left there. */
  private finalPlace(value: Node): Location {
    const { scratch } = this.context;
    if (isStatic(value)) {
      const at = scratch.permanentSlot(
        scratch.memoriesFor(this.block).find((memory) => scratch.hasRoom(memory)) ?? this.liveWords.giveUp(),
      );
      this.liveIns.preload(value, at);
      return at;
    }
    if (!this.liveIns.isComputedHere(value)) return this.liveIns.homeOf(value) ?? this.liveWords.giveUp();
    this.liveWords.rescue(value);
    return this.liveWords.spills.retain(value) ?? this.liveWords.giveUp();
  }
}
