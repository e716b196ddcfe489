// Force-directed scheduling after Paulin and Knight. Each task is spread evenly over its time frame, which gives the
// expected load of every resource on every level. Step by step, the task and level with the least force are fixed.
import { entryOf, groupBy } from "../support/lists.js";
import { dependencesWithinIteration, levelsNeeded, resourceOf, type TimeFrames, timeFrames } from "./time-frames.js";
import type { Cover, Dependence, Task } from "./types.js";

/** The force of a task's frame shrinking to the levels `first` to `last`. */
type Force = (task: Task, first: number, last: number) => number;

/** Forces that differ by less are equal; it keeps rounding errors from deciding. */
const TOLERANCE = 1e-9;
/** Weighing every task in every step takes cubic time, so in a long block a step weighs only the first open ones. */
const FORCE_BUDGET = 500_000;

function forcesIn(tasks: Task[], { asap, alap }: TimeFrames, count: number): Force {
  const distributions: Map<unknown, Float64Array> = new Map();
  // Entry i + 1 first holds the change of load at level i, then the load, and at last the total up to that level.
  const totals = tasks.map((task) => {
    const { resource, share } = resourceOf(task);
    const changes = entryOf(distributions, resource, () => new Float64Array(count + 2));
    const probability = 1 / (alap[task.id] - asap[task.id] + 1);
    changes[asap[task.id] + 1] += share * probability;
    changes[alap[task.id] + 2] -= share * probability;
    return changes;
  });
  for (const sums of distributions.values())
    for (let pass = 0; pass < 2; pass++) for (let level = 1; level <= count; level++) sums[level] += sums[level - 1];
  const meanLoad = (id: number, first: number, last: number): number =>
    (totals[id][last + 1] - totals[id][first]) / (last - first + 1);
  const before = tasks.map(({ id }) => meanLoad(id, asap[id], alap[id]));
  return ({ id, clusters }, first, last) => Math.max(1, clusters.length) * (meanLoad(id, first, last) - before[id]);
}

function narrow({ asap, alap }: TimeFrames, dependences: Dependence[]): void {
  for (const { from, to, latency } of dependences) asap[to.id] = Math.max(asap[to.id], asap[from.id] + latency);
  for (const { from, to, latency } of dependences.toReversed())
    alap[from.id] = Math.min(alap[from.id], alap[to.id] - latency);
}

export function forceDirectedLevels(cover: Cover): number[] {
  const count = levelsNeeded(cover);
  const frames = timeFrames(cover);
  const { asap, alap } = frames;
  const dependences = dependencesWithinIteration(cover);
  const [into, outOf] = [groupBy(dependences, ({ to }) => to), groupBy(dependences, ({ from }) => from)];
  const weighed = Math.ceil(FORCE_BUDGET / (cover.tasks.length * count));
  alap.fill(count - 1);
  for (;;) {
    narrow(frames, dependences);
    const force = forcesIn(cover.tasks, frames, count);
    let best: { task: Task; level: number; force: number } | undefined;
    for (const task of cover.tasks.filter(({ id }) => asap[id] < alap[id]).slice(0, weighed)) {
      const [before, after] = [into.get(task) ?? [], outOf.get(task) ?? []];
      for (let level = asap[task.id]; level <= alap[task.id]; level++) {
        let total = force(task, level, level);
        for (const { from, latency } of before)
          if (level - latency < alap[from.id]) total += force(from, asap[from.id], level - latency);
        for (const { to, latency } of after)
          if (level + latency > asap[to.id]) total += force(to, level + latency, alap[to.id]);
        if (!best || total < best.force - TOLERANCE) best = { task, level, force: total };
      }
    }
    if (!best) return asap;
    asap[best.task.id] = alap[best.task.id] = best.level;
  }
}
