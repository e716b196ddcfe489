// Balanced scheduling as in Zaretsky et al. It starts from ASAP and fills the levels from the last to the first up to
// the average load, each time with the task that has the most ancestors among the nearest that can move.
import { groupBy, sumOf } from "../support/lists.js";
import { dependencesWithinIteration, levelsNeeded, timeFrames } from "./time-frames.js";
import type { Cover, Task } from "./types.js";

/** The paper's dependency analysis: how many tasks each one depends on, directly or not. */
export function ancestorCounts(cover: Cover): number[] {
  const ancestors = cover.tasks.map(() => 0n);
  for (const { from, to } of dependencesWithinIteration(cover))
    ancestors[to.id] |= ancestors[from.id] | (1n << BigInt(from.id));
  return ancestors.map((set) => set.toString(2).replaceAll("0", "").length);
}

/** All operations count alike, and a chain is one for each of its ALUs. */
function loadOf(tasks: Task[]): number {
  return sumOf(tasks, ({ clusters }) => Math.max(1, clusters.length));
}

export function balancedLevels(cover: Cover): number[] {
  const levels = timeFrames(cover).asap;
  const count = levelsNeeded(cover);
  const average = loadOf(cover.tasks) / count;
  const ancestors = ancestorCounts(cover);
  const successors = groupBy(dependencesWithinIteration(cover), ({ from }) => from);
  // No task moves twice, so those that can still move lie where ASAP put them.
  const waiting = groupBy(
    cover.tasks.toSorted((a, b) => ancestors[b.id] - ancestors[a.id]),
    ({ id }) => levels[id],
  );
  for (let level = count - 1; level > 0; level--) {
    const canMove = (task: Task): boolean =>
      (successors.get(task) ?? []).every(({ to, latency }) => level + latency <= levels[to.id]);
    let load = loadOf(waiting.get(level) ?? []);
    for (let earlier = level - 1; earlier >= 0 && load < average; ) {
      const tasks = waiting.get(earlier) ?? [];
      const index = tasks.findIndex(canMove);
      if (index < 0) earlier--;
      else {
        levels[tasks[index].id] = level;
        load += loadOf(tasks.splice(index, 1));
      }
    }
  }
  return levels;
}
