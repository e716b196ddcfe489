// Allocates one modulo schedule. Tasks are placed in the order of their levels, each at its level or near it. When one
// finds no place, the last few are taken back and placed differently.

import { hasEffect } from "../../cdfg/graph.js";
import type { ModuloSchedule, Task } from "../../scheduling/types.js";
import { sumOf, upTo } from "../../support/lists.js";
import type { ConfigurationBudget } from "../budget/budget.js";
import type { AllocationContext } from "../context.js";
import { Reservations } from "../routing/reservations.js";
import { type PlacementBias, TaskPlacer } from "../routing/task-placer.js";
import type { Action, BlockAllocation } from "../types.js";
import type { Checkpoint, UndoLog } from "../undo-log.js";
import { LoopBoundary } from "./loop-boundary.js";
import { Recurrences } from "./recurrences.js";

/** How far past its level a task may slip, beyond one interval. */
const EXTRA_SLIP = 2;
/** Failures without getting further. Each takes back more tasks than the one before. */
const MAX_RETREATS = 4;
/** A task that finds no place in so many steps is walled in by earlier choices, and later cycles will not help. */
const MAX_STEPS_PER_TASK = 1500;
/** From this interval on, entries run out before ALUs do, so a task compares two cycles instead of taking the first. */
const LONG_INTERVAL = 6;

/** A loop that makes this many words a cycle cannot put them all on buses, so a local route is worth an ALU entry. */
const [BUSY_BUSES, BUSY_BUS_COST] = [9, 3];

export class LoopAllocator {
  /** The largest share of the tasks that has been placed at once. */
  progress: number = 0;
  private readonly schedule: ModuloSchedule;
  private readonly log: UndoLog;
  private readonly table: Reservations;
  private readonly boundary: LoopBoundary;
  private readonly placer: TaskPlacer;
  private readonly recurrences: Recurrences;
  private readonly biasFor: (retreat: number) => PlacementBias;

  /** `biasFor` must give another bias for each retreat, or the same choices would be made again. */
  constructor(
    context: AllocationContext,
    budget: ConfigurationBudget,
    schedule: ModuloSchedule,
    biasFor: (retreat: number) => PlacementBias,
  ) {
    const { cover, interval } = schedule;
    this.schedule = schedule;
    this.log = context.log;
    this.table = new Reservations(context.log, budget, context.depth, interval);
    if (sumOf(cover.tasks, ({ results }) => results.length) >= BUSY_BUSES * interval)
      this.table.busCost = BUSY_BUS_COST;
    this.boundary = new LoopBoundary(context, cover.block, this.table, interval);
    this.placer = new TaskPlacer(context.program, schedule, this.boundary.router, biasFor(0));
    this.recurrences = new Recurrences(cover, interval);
    this.biasFor = biasFor;
  }

  /** It gives up once the log has counted `lastStep` steps. */
  allocate(lastStep: number): BlockAllocation | undefined {
    const tasks = this.placer.order().filter((task) => !this.placer.offerLazily(task));
    const checkpoints: Checkpoint[] = [];
    let [furthest, failures, retreats] = [0, 0, 0];
    while (this.log.steps < lastStep) {
      // One step more than there are tasks: the last closes the loop.
      const position = checkpoints.length;
      checkpoints.push(this.log.checkpoint());
      if (position === tasks.length ? this.close() : this.place(tasks[position])) {
        if (position === tasks.length) return this.result();
        continue;
      }
      failures = position > furthest ? 1 : failures + 1;
      furthest = Math.max(furthest, position);
      this.progress = furthest / (tasks.length + 1);
      if (failures > MAX_RETREATS) break;
      const [restart] = checkpoints.splice(Math.max(0, position - 2 ** failures));
      this.log.rollBack(restart);
      this.placer.bias = this.biasFor(++retreats);
    }
    return undefined;
  }

  private place(task: Task): boolean {
    const { placer } = this;
    const { levels, interval } = this.schedule;
    const [first, last] = this.recurrences.window(task.id, placer.times);
    const [earliest, latest] = [Math.max(first, placer.earliest(task)), Math.min(last, placer.latest(task))];
    // A word that waits for its store has to be passed through ALUs meanwhile, so it is stored as soon as it is made.
    const isStore =
      task.access?.op === "store" &&
      placer.earliest(task, "data") > -Infinity &&
      placer.into[task.id].every(({ kind }) => kind === "data");
    const start = Math.min(latest, isStore ? earliest : Math.max(levels[task.id], earliest));
    const later = upTo(interval + EXTRA_SLIP, (slip) => start + slip);
    const sooner = upTo(interval, (back) => start - back - 1);
    // Reading lazy loads for the task may itself narrow its window.
    const finish = (time: number): boolean =>
      time >= placer.earliest(task, "order") &&
      time <= placer.latest(task, "order") &&
      this.boundary.writeReadyCarried();
    const times = [...later, ...sooner].filter((time) => time >= earliest && time <= latest);
    const together = interval >= LONG_INTERVAL ? 2 : 1;
    const lastStep = this.log.steps + MAX_STEPS_PER_TASK;
    for (let next = 0; next < times.length && this.log.steps < lastStep; next += together)
      if (placer.place(task, times.slice(next, next + together), finish)) return true;
    return false;
  }

  private close(): boolean {
    const { cover, levels } = this.schedule;
    return this.boundary.close(cover.liveOut, this.testTime(), Math.max(0, ...levels));
  }

  private testTime(): number | undefined {
    const { test } = this.schedule.cover;
    return test && this.placer.times[test.id];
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
    // Loading the address of a store changes nothing yet.
    const isEffect = (action: Action): boolean =>
      "node" in action &&
      action.node !== undefined &&
      hasEffect(action.node) &&
      (action.kind !== "memory" || action.step.kind !== "load");
    const committed = Math.min(
      stageEnd,
      ...booked.filter(isEffect).map(({ time }) => time),
      ...this.boundary.resultTimes,
    );
    return {
      cover,
      actions: booked.map((action): Action => ({ ...action, time: action.time - origin })),
      test:
        cover.test && tested !== undefined
          ? { time: tested - origin, pp: this.placer.columns[cover.test.id] + cover.testOffset }
          : undefined,
      entry: [...this.boundary.entry],
      exit: [...this.boundary.exit],
      pipelining: { interval, stages: stageOf(last) + 1, firstCommittedStage: stageOf(committed) },
      bound: undefined,
    };
  }
}
