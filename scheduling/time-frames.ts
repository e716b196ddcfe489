// The earliest and the latest level of each task within one iteration, when ALUs and ports are unlimited.
import { groupBy, sumOf } from "../support/lists.js";
import { PP_COUNT } from "../tile/parameters.js";
import type { Cover, Dependence, Task } from "./types.js";

export interface TimeFrames {
  asap: number[];
  alap: number[];
}

/** Sorted by the task that they lead to. */
export function dependencesWithinIteration({ dependences }: Cover): Dependence[] {
  return dependences.filter(({ distance }) => distance === 0).sort((a, b) => a.to.id - b.to.id);
}

export function timeFrames(cover: Cover): TimeFrames {
  const dependences = dependencesWithinIteration(cover);
  const asap = cover.tasks.map(() => 0);
  for (const { from, to, latency } of dependences) asap[to.id] = Math.max(asap[to.id], asap[from.id] + latency);
  const last = Math.max(0, ...asap);
  const alap = cover.tasks.map(() => last);
  for (const { from, to, latency } of dependences.toReversed())
    alap[from.id] = Math.min(alap[from.id], alap[to.id] - latency);
  return { asap, alap };
}

/** What a task competes for, the ALUs or the port of an array or a lane, and how much of a level's worth it takes. */
export function resourceOf({ clusters, access }: Task): { resource: unknown; share: number } {
  if (!access) return { resource: "ALUs", share: clusters.length / PP_COUNT };
  return { resource: access.object ?? `${access.op} ${access.lane}`, share: 1 };
}

/** The fewest levels that both the dependences and the busiest resource allow. */
export function levelsNeeded(cover: Cover): number {
  const demands = [...groupBy(cover.tasks.map(resourceOf), ({ resource }) => resource).values()].map((uses) =>
    Math.ceil(sumOf(uses, ({ share }) => Math.round(share * PP_COUNT)) / PP_COUNT),
  );
  return Math.max(1 + Math.max(0, ...timeFrames(cover).asap), ...demands);
}
