// A block's allocation cycle by cycle.
import type { Action, BlockAllocation } from "../allocation/types.js";
import type { Cluster } from "../clustering/types.js";
import { groupBy, upTo } from "../support/lists.js";
import { PP_COUNT } from "../tile/parameters.js";

export type Computation = Extract<Action, { kind: "compute" }>;

export interface Cycle {
  number: number;
  actions: Action[];
  /** By PP. Where an ALU runs a cluster and passes a word on too, it is the cluster. */
  alus: (Computation | undefined)[];
}

function cycleOf(number: number, actions: Action[]): Cycle {
  const computations = actions.filter((action) => action.kind === "compute");
  const on = (pp: number): Computation[] => computations.filter((action) => action.pp === pp);
  return { number, actions, alus: upTo(PP_COUNT, (pp) => on(pp).find(({ cluster }) => cluster) ?? on(pp)[0]) };
}

/** One run of the block. Outside a pipeline, a time at which nothing happens takes no cycle. */
export function cyclesOf({ actions, pipelining }: BlockAllocation): Cycle[] {
  return [...groupBy(actions, ({ time }) => time)]
    .sort(([a], [b]) => a - b)
    .map(([time, own], rank) => cycleOf(pipelining ? time : rank, own));
}

/** What a pipelined loop repeats, with all its stages at work. */
export function kernelCycles({ actions }: BlockAllocation, interval: number): Cycle[] {
  const rows = groupBy(actions, ({ time }) => time % interval);
  return upTo(interval, (row) => cycleOf(row, rows.get(row) ?? []));
}

/** The clusters that take a word from their eastern neighbour. */
export function linkedClusters({ cover }: BlockAllocation): Set<Cluster> {
  return new Set(cover.tasks.flatMap(({ clusters }) => clusters.slice(0, -1)));
}
