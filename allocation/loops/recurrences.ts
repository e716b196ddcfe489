// How far apart the tasks of a recurrence may be. A task that is placed late there leaves less time for all the others,
// and without these bounds the allocator would only notice when it comes to the last one.
import type { Cover } from "../../scheduling/types.js";

export class Recurrences {
  /** By task id: its row and column in `gaps`, for the tasks that may lie on a cycle of dependences. */
  private readonly positions: Map<number, number>;
  /** The least number of cycles from one task to another, along the longest path. It is negative across iterations. */
  private readonly gaps: Float64Array[];

  constructor({ tasks, dependences }: Cover, interval: number) {
    // A task that nothing leads to, or that leads to nothing, is on no cycle.
    let edges = dependences;
    for (let count = -1; count !== edges.length; ) {
      count = edges.length;
      const [tails, heads] = [new Set(edges.map(({ from }) => from)), new Set(edges.map(({ to }) => to))];
      edges = edges.filter(({ from, to }) => heads.has(from) && tails.has(to));
    }
    const cyclic = new Set(edges.map(({ from }) => from));
    this.positions = new Map(tasks.filter((task) => cyclic.has(task)).map(({ id }, position) => [id, position]));
    const gaps = [...this.positions].map(() => new Float64Array(this.positions.size).fill(-Infinity));
    for (const { from, to, latency, distance } of edges) {
      const [row, column] = [gaps[this.positions.get(from.id) ?? 0], this.positions.get(to.id) ?? 0];
      row[column] = Math.max(row[column], latency - distance * interval);
    }
    // Floyd and Warshall's algorithm, for longest paths.
    for (const [via, onward] of gaps.entries())
      for (const row of gaps)
        if (row[via] > -Infinity)
          for (let to = 0; to < row.length; to++) row[to] = Math.max(row[to], row[via] + onward[to]);
    this.gaps = gaps;
  }

  /** The first and the last cycle for a task, given the `times` of those placed so far. */
  window(id: number, times: (number | undefined)[]): [number, number] {
    let [first, last] = [-Infinity, Infinity];
    const own = this.positions.get(id);
    if (own === undefined) return [first, last];
    for (const [other, position] of this.positions) {
      const time = times[other];
      if (time === undefined) continue;
      first = Math.max(first, time + this.gaps[position][own]);
      last = Math.min(last, time - this.gaps[own][position]);
    }
    return [first, last];
  }
}
