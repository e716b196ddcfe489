// Puts one task at one cycle: books its ALUs or its port, and routes its operands there.
import type { Node } from "../../cdfg/graph.js";
import { addressOf, type WordProgram } from "../../cdfg/words/program.js";
import type { Cluster, Dependence, Fit, Schedule, Task } from "../../scheduling/types.js";
import { required } from "../../support/errors.js";
import { FILES_PER_PP, PP_COUNT } from "../../tile/parameters.js";
import { FIRST_LANE_SOURCE, memorySource, outputSource, type Source } from "../../tile/sources.js";
import type { Journal } from "../journal.js";
import type { AguStep } from "../types.js";
import type { Reservations } from "./reservations.js";
import type { Router, StoredCopy } from "./router.js";

export interface Leanings {
  /** What it costs to leave the column that the schedule gave a task. */
  columnCost: number;
  /** How much dearer than the best conceivable a choice may be, to be taken without looking further. */
  haste: number;
  /** Added to the cost of a choice, to vary attempts. It must give the same for the same `choice`. */
  noise: (choice: number) => number;
}

/** No other fit is tried after one that needs neither a new entry nor a detour. */
const GOOD_FIT = 0.9;

export class TaskPlacer {
  /** By task id. */
  readonly times: (number | undefined)[] = [];
  readonly columns: number[] = [];
  readonly into: Dependence[][];
  readonly outOf: Dependence[][];
  /** Loads that need no computed address are not placed: each reader fetches the word when it suits. */
  private readonly lazyLoads: Map<Task, StoredCopy> = new Map();
  private readonly program: WordProgram;
  private readonly schedule: Schedule;
  private readonly router: Router;
  private readonly table: Reservations;
  private readonly journal: Journal;
  private readonly leanings: Leanings;

  constructor(program: WordProgram, schedule: Schedule, router: Router, leanings: Leanings) {
    this.program = program;
    this.schedule = schedule;
    this.router = router;
    this.table = router.table;
    this.journal = router.table.journal;
    this.leanings = leanings;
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
    const address = task.access?.op === "load" ? addressOf(this.program, task.access) : undefined;
    if (!task.access || (address?.kind !== "fixed" && address?.kind !== "walk")) return false;
    const window = (): [number, number] => [this.earliest(task, "order"), this.latest(task, "order")];
    this.lazyLoads.set(
      task,
      this.router.addCopy(task.access, {
        memory: address.memory,
        step: this.stepOf(task.access),
        window,
        node: task.access,
      }),
    );
    return true;
  }

  isLazy(task: Task): boolean {
    return this.lazyLoads.has(task);
  }

  earliest(task: Task, only?: Dependence["kind"]): number {
    let time = -Infinity;
    for (const { from, latency, distance, kind } of this.into[task.id]) {
      const last = kind === "order" ? (this.lazyLoads.get(from)?.lastRead ?? this.times[from.id]) : this.times[from.id];
      if (last !== undefined && (only ?? kind) === kind)
        time = Math.max(time, last + latency - distance * (this.table.interval ?? 0));
    }
    return time;
  }

  latest(task: Task, only?: Dependence["kind"]): number {
    let time = Infinity;
    for (const { to, latency, distance, kind } of this.outOf[task.id]) {
      const first = this.lazyLoads.get(to)?.firstRead ?? this.times[to.id];
      if (first !== undefined && (only ?? kind) === kind)
        time = Math.min(time, first - latency + distance * (this.table.interval ?? 0));
    }
    return time;
  }

  /** `finish` completes the placement, and may refuse it. */
  place(task: Task, time: number, finish: () => boolean): boolean {
    const start = (): true => {
      this.journal.set(this.times, task.id, time);
      return true;
    };
    const { access, clusters } = task;
    if (access) return this.journal.succeeds(() => start() && this.placeAccess(access, time) && finish());
    const preferred = this.schedule.columns[task.id];
    const columns = [...Array(PP_COUNT + 1 - clusters.length).keys()]
      .filter((column) => clusters.every((_, offset) => !this.table.hasCluster(column + offset, time)))
      .sort((a, b) => Number(b === preferred) - Number(a === preferred));
    const placeAt = (column: number): boolean => {
      this.journal.set(this.columns, task.id, column);
      this.journal.cost +=
        (column === preferred ? 0 : this.leanings.columnCost) + this.leanings.noise(task.id * PP_COUNT + column);
      return (
        start() && clusters.every((cluster, offset) => this.placeCluster(cluster, column + offset, time)) && finish()
      );
    };
    return this.journal.cheapest(columns, placeAt, (GOOD_FIT + this.leanings.haste) * clusters.length);
  }

  private placeCluster(cluster: Cluster, pp: number, time: number): boolean {
    const placeAs = (fit: Fit): boolean => {
      if (!this.table.presetAlu(pp, time, fit.setting)) return false;
      const reads: (number | undefined)[] = [];
      for (const [file, input] of fit.files.entries()) {
        reads.push(
          input === undefined
            ? undefined
            : this.router.toRegister(cluster.inputs[input], FILES_PER_PP * pp + file, time),
        );
        if (input !== undefined && reads[file] === undefined) return false;
      }
      for (const [index, port] of fit.outputs.entries())
        this.router.addTap(cluster.outputs[index], outputSource(pp, port), time + 1);
      this.journal.cost += this.leanings.noise(fit.setting.low ^ fit.setting.high ^ pp) / 2;
      return this.table.compute({ kind: "compute", time, pp, setting: fit.setting, reads, cluster, fit });
    };
    // Fits that reuse an entry come first; the rest only matter when those do badly.
    const priced = cluster.template.fits.map((fit) => ({
      fit,
      price: this.table.entries.priceOfSetting(pp, fit.setting),
    }));
    const fits = priced.sort((a, b) => a.price - b.price).map(({ fit }) => fit);
    return this.journal.cheapest(fits, placeAs, priced[0].price + GOOD_FIT + this.leanings.haste);
  }

  private stepOf(access: Node): AguStep {
    const address = addressOf(this.program, access);
    if (address.kind === "walk") return { kind: "walk", position: address.position, reverse: address.reverse };
    return address.kind === "fixed" ? { kind: "fixed", address: address.address } : { kind: "hold" };
  }

  private placeAccess(node: Node, time: number): boolean {
    const routed = (value: Node, at: number, book: (source: Source) => boolean, pp?: number): boolean => {
      const source = this.router.toSource(value, at, pp);
      return source !== undefined && book(source);
    };
    const { lane } = node;
    if (lane !== undefined) {
      if (node.op === "laneWrite")
        return routed(node.args[0], time, (source) =>
          this.table.lane({ kind: "laneOut", time, lane, source, node }, source),
        );
      this.router.addTap(node, FIRST_LANE_SOURCE + lane, time);
      return this.table.lane({ kind: "laneIn", time, lane, node }, FIRST_LANE_SOURCE + lane);
    }
    const address = addressOf(this.program, node);
    const memory = required(address.kind === "result" ? undefined : address.memory, "memory");
    if (!this.table.isPortFree(memory, time)) return false;
    const access = (value: Node, at: number, step: AguStep): boolean =>
      routed(
        value,
        at,
        (source) => this.table.memory({ kind: "memory", time: at, memory, step, source, node }),
        memory >> 1,
      );
    if (address.kind === "indexed" && !access(address.word, node.op === "store" ? time - 1 : time, { kind: "load" }))
      return false;
    if (node.op === "store") return access(node.args[1], time, this.stepOf(node));
    this.router.addTap(node, memorySource(memory), time + 1);
    return true;
  }
}
