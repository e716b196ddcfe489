// What tasks occupy on a level, besides ALUs: the port of a memory, or a lane.
import { addressOf, type WordProgram } from "../cdfg/words/program.js";
import { upTo } from "../support/lists.js";
import { PP_COUNT } from "../tile/parameters.js";
import type { Task } from "./types.js";

export interface Port {
  name: string;
  /** An indexed store also takes the cycle before its own. */
  cycles: number;
}

export function portOf(program: WordProgram, { access }: Task): Port | undefined {
  if (!access) return undefined;
  if (access.lane !== undefined)
    return { name: `${access.op === "laneRead" ? "input" : "output"} lane ${access.lane}`, cycles: 1 };
  const address = addressOf(program, access);
  if (address.kind === "result") return undefined;
  return {
    name: `the port of memory M${address.memory + 1}`,
    cycles: access.op === "store" && address.kind === "indexed" ? 2 : 1,
  };
}

/** Books ALUs and ports level by level; with an `interval`, modulo that. */
export class LevelTable {
  private readonly alus: Map<number, number> = new Map();
  private readonly ports: Set<string> = new Set();
  private readonly program: WordProgram;
  private readonly interval: number | undefined;

  constructor(program: WordProgram, interval?: number) {
    this.program = program;
    this.interval = interval;
  }

  tryBook(task: Task, level: number): boolean {
    const port = portOf(this.program, task);
    const keys = upTo(port?.cycles ?? 0, (back) => `${port?.name} ${this.rowOf(level - back)}`);
    const alus = (this.alus.get(this.rowOf(level)) ?? 0) + task.clusters.length;
    if (alus > PP_COUNT || keys.some((key) => this.ports.has(key))) return false;
    this.alus.set(this.rowOf(level), alus);
    for (const key of keys) this.ports.add(key);
    return true;
  }

  private rowOf(level: number): number {
    return this.interval ? ((level % this.interval) + this.interval) % this.interval : level;
  }
}
