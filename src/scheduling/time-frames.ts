// The earliest and the latest level of each task within one iteration, when ALUs and ports are unlimited.
import type { Cover, Dependence } from "./types.js";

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
