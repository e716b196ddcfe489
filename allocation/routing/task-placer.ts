// Places one task: picks its cycle, its ALUs and their fits, books them, and routes its operands there. Results are not
// routed: they appear on the outputs, and each reader fetches them when it is placed in turn.
import type { Node } from "../../cdfg/graph.js";
import { addressOf, type WordProgram } from "../../cdfg/words/program.js";
import type { Cluster, Dependence, Fit, Schedule, Task } from "../../scheduling/types.js";
import { required } from "../../support/errors.js";
import { FILES_PER_PP, PP_COUNT } from "../../tile/parameters.js";
import { FIRST_LANE_SOURCE, memorySource, outputSource, ppOfMemory, type Source } from "../../tile/sources.js";
import type { AguStep } from "../types.js";
import type { UndoLog } from "../undo-log.js";
import type { StoredCopy } from "./locations.js";
import type { Reservations } from "./reservations.js";
import type { Router } from "./router.js";

/** What sways a placement, besides the price of what it books. */
export interface PlacementBias {
  /** What it costs to leave the column that the schedule gave a task, and to take each later cycle of those offered. */
  columnCost: number;
  delayCost: number;
  /** How much dearer than the best conceivable a choice may be, to be taken without looking further. */
  tolerance: number;
  /** Added to the cost of a choice, to vary attempts. It must give the same for the same `choice`. */
  noise: (choice: number) => number;
}

/** A cycle and a westmost PP for a task. */
interface Slot {
  time: number;
  column: number;
  bias: number;
  /** The bias with the price of the cheapest ALU settings: the slot cannot cost less. */
  least: number;
}

/** What routing a cluster's operands costs when it needs neither a new entry nor a detour. */
const EASY_ROUTING = 1.2;

export class TaskPlacer {
  /** By task id. */
  readonly times: (number | undefined)[] = [];
  readonly columns: number[] = [];
  readonly into: Dependence[][];
  readonly outOf: Dependence[][];
  bias: PlacementBias;
  /** Loads that need no computed address are not placed: each reader fetches the word when it suits. */
  private readonly lazyLoads: (StoredCopy | undefined)[] = [];
  private readonly program: WordProgram;
  private readonly schedule: Schedule;
  private readonly router: Router;
  private readonly table: Reservations;
  private readonly log: UndoLog;

  constructor(program: WordProgram, schedule: Schedule, router: Router, bias: PlacementBias) {
    this.program = program;
    this.schedule = schedule;
    this.router = router;
    this.table = router.table;
    this.log = router.table.log;
    this.bias = bias;
    const { tasks, dependences } = schedule.cover;
    [this.into, this.outOf] = [tasks.map(() => []), tasks.map(() => [])];
    for (const dependence of dependences) {
      if (dependence.distance > 0 && !this.table.interval) continue;
      this.into[dependence.to.id].push(dependence);
      this.outOf[dependence.from.id].push(dependence);
    }
  }

  /** The tasks in the order of the schedule. */
  order(): Task[] {
    const { cover, levels } = this.schedule;
    return cover.tasks.toSorted((a, b) => levels[a.id] - levels[b.id] || a.id - b.id);
  }

  /** Makes the word of a lazy load available. False for any other task. */
  offerLazily(task: Task): boolean {
    const node = task.access;
    const address = node?.op === "load" ? addressOf(this.program, node) : undefined;
    if (!node || (address?.kind !== "fixed" && address?.kind !== "walk")) return false;
    const window = (): [number, number] => [this.earliest(task, "order"), this.latest(task, "order")];
    this.lazyLoads[task.id] = this.router.addCopy(node, {
      memory: address.memory,
      step: this.stepOf(node),
      window,
      node,
    });
    return true;
  }

  isLazy(task: Task): boolean {
    return this.lazyLoads[task.id] !== undefined;
  }

  /** The first cycle that the tasks placed so far allow. A lazy load lasts from its first read to its last. */
  earliest(task: Task, only?: Dependence["kind"]): number {
    let time = -Infinity;
    for (const { from, latency, distance, kind } of this.into[task.id]) {
      const last = (kind === "order" ? this.lazyLoads[from.id]?.lastRead : undefined) ?? this.times[from.id];
      if (last !== undefined && (only ?? kind) === kind)
        time = Math.max(time, last + latency - distance * (this.table.interval ?? 0));
    }
    return time;
  }

  latest(task: Task, only?: Dependence["kind"]): number {
    let time = Infinity;
    for (const { to, latency, distance, kind } of this.outOf[task.id]) {
      const first = this.lazyLoads[to.id]?.firstRead ?? this.times[to.id];
      if (first !== undefined && (only ?? kind) === kind)
        time = Math.min(time, first - latency + distance * (this.table.interval ?? 0));
    }
    return time;
  }

  /** Takes the cheapest placement in any of `times`, which are in order of preference. `finish` may refuse one. */
  place(task: Task, times: number[], finish: (time: number) => boolean): boolean {
    const { log, bias } = this;
    const { access, clusters } = task;
    const slots = this.slotsFor(task, times);
    const placeAt = (slot: Slot): boolean => {
      const { time, column } = slot;
      if (log.isBeaten(slot.least)) return false;
      log.cost += slot.bias;
      log.set(this.times, task.id, time);
      log.set(this.columns, task.id, column);
      if (access) return this.placeAccess(access, time) && finish(time);
      return clusters.every((cluster, offset) => this.placeCluster(cluster, column + offset, time)) && finish(time);
    };
    const goodEnough = (slots[0]?.least ?? 0) + (EASY_ROUTING + bias.tolerance) * Math.max(1, clusters.length);
    return log.cheapest(slots, placeAt, goodEnough);
  }

  /** The free slots, the most promising first. */
  private slotsFor({ id, clusters }: Task, times: number[]): Slot[] {
    const { columnCost, delayCost, noise } = this.bias;
    const columns = clusters.length === 0 ? 1 : PP_COUNT + 1 - clusters.length;
    const slots: Slot[] = [];
    for (const [rank, time] of times.entries()) {
      for (let column = 0; column < columns; column++) {
        const strays = clusters.length > 0 && column !== this.schedule.columns[id];
        const bias =
          rank * delayCost + (strays ? columnCost : 0) + noise((id * times.length + rank) * PP_COUNT + column);
        let least = bias;
        for (const [offset, cluster] of clusters.entries()) least += this.leastPriceOf(cluster, column + offset, time);
        if (least < Infinity) slots.push({ time, column, bias, least });
      }
    }
    return slots.sort((a, b) => a.least - b.least);
  }

  private leastPriceOf({ template }: Cluster, pp: number, time: number): number {
    let least = Infinity;
    if (this.table.hasCluster(pp, time)) return least;
    for (const { setting } of template.fits) least = Math.min(least, this.table.priceOfCluster(pp, time, setting));
    return least;
  }

  private placeCluster(cluster: Cluster, pp: number, time: number): boolean {
    const priced = cluster.template.fits
      .map((fit) => ({ fit, price: this.table.priceOfCluster(pp, time, fit.setting) }))
      .filter(({ price }) => price < Infinity)
      .sort((a, b) => a.price - b.price);
    return this.log.cheapest(
      priced,
      ({ fit, price }) => !this.log.isBeaten(price) && this.placeFit(cluster, fit, pp, time),
      (priced[0]?.price ?? 0) + EASY_ROUTING + this.bias.tolerance,
    );
  }

  private placeFit(cluster: Cluster, fit: Fit, pp: number, time: number): boolean {
    const { log, router } = this;
    const { setting } = fit;
    log.cost += this.bias.noise(setting.low ^ setting.high ^ pp) / 2;
    if (!this.table.bookSetting(pp, time, setting)) return false;
    const reads: (number | undefined)[] = [];
    for (const [position, input] of fit.files.entries()) {
      const index =
        input === undefined ? undefined : router.toRegister(cluster.inputs[input], FILES_PER_PP * pp + position, time);
      if ((input !== undefined && index === undefined) || log.isBeaten()) return false;
      reads.push(index);
    }
    for (const [index, port] of fit.outputs.entries())
      router.addAppearance(cluster.outputs[index], outputSource(pp, port), time + 1);
    return this.table.compute({ kind: "compute", time, pp, setting, reads, cluster, fit });
  }

  private stepOf(access: Node): AguStep {
    const address = addressOf(this.program, access);
    if (address.kind === "walk")
      return { kind: "walk", position: address.position, shift: address.shift, reverse: address.reverse };
    return address.kind === "fixed" ? { kind: "fixed", address: address.address } : { kind: "hold" };
  }

  private placeAccess(node: Node, time: number): boolean {
    if (node.lane !== undefined) return this.placeLaneAccess(node, node.lane, time);
    const address = addressOf(this.program, node);
    const memory = required(address.kind === "result" ? undefined : address.memory, "memory");
    if (!this.table.isPortFree(memory, time)) return false;
    const send = (value: Node, at: number, step: AguStep): boolean => {
      const source = this.router.toSource(value, at, ppOfMemory(memory));
      return source !== undefined && this.table.memory({ kind: "memory", time: at, memory, step, source, node });
    };
    // A memory takes one word a cycle, so a store gets its address in the cycle before its data.
    const addressTime = node.op === "store" ? time - 1 : time;
    if (address.kind === "indexed" && !send(address.word, addressTime, { kind: "load" })) return false;
    if (node.op === "store") return send(node.args[1], time, this.stepOf(node));
    this.router.addAppearance(node, memorySource(memory), time + 1);
    return true;
  }

  private placeLaneAccess(node: Node, lane: number, time: number): boolean {
    if (node.op === "laneRead") {
      this.router.addAppearance(node, FIRST_LANE_SOURCE + lane, time);
      return this.table.lane({ kind: "laneIn", time, lane, node }, FIRST_LANE_SOURCE + lane);
    }
    const source: Source | undefined = this.router.toSource(node.args[0], time);
    return source !== undefined && this.table.lane({ kind: "laneOut", time, lane, source, node }, source);
  }
}
