// Gives the clusters of each level their ALUs: chains on neighbours, and each template on an ALU that has run it
// before, so that every ALU needs few configurations and the levels repeat a few patterns.
import { upTo } from "../support/lists.js";
import { PP_COUNT } from "../tile/parameters.js";
import type { Task } from "./types.js";

interface Arrangement {
  starts: number[];
  cost: number;
}

function arrange(tasks: Task[], taken: number, known: Set<string>[]): Arrangement | undefined {
  const [task, ...rest] = tasks;
  if (!task) return { starts: [], cost: 0 };
  let best: Arrangement | undefined;
  for (let start = 0; start + task.clusters.length <= PP_COUNT; start++) {
    const own = ((1 << task.clusters.length) - 1) << start;
    const others = taken & own ? undefined : arrange(rest, taken | own, known);
    if (!others) continue;
    // A new template goes where there are few so far.
    const cost = task.clusters.reduce(
      (sum, { template }, index) => sum + (known[start + index].has(template.key) ? 0 : 8 + known[start + index].size),
      others.cost,
    );
    if (!best || cost < best.cost) best = { starts: [start, ...others.starts], cost };
  }
  return best;
}

/** `rowOf` tells which tasks run at the same time. */
export function assignColumns(tasks: Task[], rowOf: (task: Task) => number): number[] {
  const rows: Map<number, Task[]> = new Map();
  for (const task of tasks)
    if (task.clusters.length > 0 && !rows.get(rowOf(task))?.push(task)) rows.set(rowOf(task), [task]);
  const known = upTo(PP_COUNT, (): Set<string> => new Set());
  const columns = tasks.map(() => 0);
  for (const [, row] of [...rows].sort(([a], [b]) => a - b)) {
    for (const [index, start] of (arrange(row, 0, known)?.starts ?? []).entries()) {
      columns[row[index].id] = start;
      for (const [offset, { template }] of row[index].clusters.entries()) known[start + offset].add(template.key);
    }
  }
  return columns;
}
