// The result of scheduling: a level and a column for every task. The allocator may still delay or move one.
import type { Cover } from "../clustering/types.js";

export type { Cluster, Cover, Dependence, Fit, Task } from "../clustering/types.js";

export interface Schedule {
  cover: Cover;
  /** By task id. */
  levels: number[];
  /** By task id: the PP of its westmost cluster. */
  columns: number[];
}

/** In a modulo schedule, levels that are `interval` apart run in the same cycle, for different iterations. */
export interface ModuloSchedule extends Schedule {
  interval: number;
}

/** The shortest initiation interval that a loop could have, and what sets it. */
export interface IntervalBound {
  interval: number;
  cause: string;
}
