// Schedules a block into levels of at most five clusters. An algorithm proposes a level for each task; list scheduling
// then delays those that do not fit, the least urgent first.
import type { WordProgram } from "../cdfg/words/program.js";
import { assignColumns } from "./columns.js";
import { LevelTable } from "./resources.js";
import { dependencesWithinIteration, timeFrames } from "./time-frames.js";
import type { Cover, Dependence, Schedule } from "./types.js";

/** The level that each task should have, by task id. */
export type LevelProposal = (cover: Cover) => number[];

export function scheduleLevels(program: WordProgram, cover: Cover, propose: LevelProposal): Schedule {
  const wanted = propose(cover);
  const { alap } = timeFrames(cover);
  const before = cover.tasks.map((): Dependence[] => []);
  for (const dependence of dependencesWithinIteration(cover)) before[dependence.to.id].push(dependence);
  const table = new LevelTable(program);
  const levels = cover.tasks.map(() => Infinity);
  let waiting = cover.tasks.toSorted((a, b) => alap[a.id] - alap[b.id] || a.id - b.id);
  for (let level = 0; waiting.length > 0; level++) {
    waiting = waiting.filter((task) => {
      const isReady =
        wanted[task.id] <= level && before[task.id].every(({ from, latency }) => levels[from.id] + latency <= level);
      if (isReady && table.tryBook(task, level)) levels[task.id] = level;
      return levels[task.id] > level;
    });
  }
  return { cover, levels, columns: assignColumns(cover.tasks, ({ id }) => levels[id]) };
}
