// Modulo scheduling. Tasks are placed from the last to the first, each as late as it can be, because a register cannot
// keep a word for longer than one interval.
import type { WordProgram } from "../cdfg/words/program.js";
import { groupBy, sumOf } from "../support/lists.js";
import { counted } from "../support/wording.js";
import { PP_COUNT } from "../tile/parameters.js";
import { assignColumns } from "./columns.js";
import { LevelTable, portOf } from "./resources.js";
import type { Cover, Dependence, IntervalBound, ModuloSchedule, Task } from "./types.js";

/** Lowers each task's latest level until all dependences hold. Returns one that never settles, if the interval is too short. */
function tighten(latest: number[], dependences: Dependence[], interval: number): Dependence | undefined {
  for (let round = 0; ; round++) {
    let moved: Dependence | undefined;
    for (const dependence of dependences) {
      const { from, to, latency, distance } = dependence;
      const limit = latest[to.id] - latency + distance * interval;
      if (limit < latest[from.id]) [latest[from.id], moved] = [limit, dependence];
    }
    if (!moved || round > latest.length) return moved;
  }
}

function backwards({ dependences }: Cover): Dependence[] {
  return dependences.toSorted((a, b) => b.to.id - a.to.id);
}

function describeRecurrence({ from, to, kind }: Dependence, cover: Cover): string {
  if (kind === "control") return "the test that ends the loop";
  const access = from.access ?? to.access;
  if (kind === "order")
    return access?.object
      ? `a recurrence through '${access.object.name}'`
      : "the order of reads and writes on the lanes";
  const name = [...to.operands, ...from.operands].find(
    (operand) => cover.block.params.includes(operand) && operand.name,
  )?.name;
  return name ? `a recurrence through '${name}'` : "a recurrence";
}

export function intervalBound(program: WordProgram, cover: Cover): IntervalBound {
  const clusters = sumOf(cover.tasks, (task) => task.clusters.length);
  const longChains = cover.tasks.filter((task) => task.clusters.length > PP_COUNT / 2).length;
  let bound: IntervalBound = {
    interval: Math.max(1, Math.ceil(clusters / PP_COUNT), longChains),
    cause: `${counted(clusters, "cluster")} on five ALUs`,
  };
  const ports: Map<string, number> = new Map();
  for (const port of cover.tasks.flatMap((task) => portOf(program, task) ?? []))
    ports.set(port.name, (ports.get(port.name) ?? 0) + port.cycles);
  for (const [cause, interval] of ports) if (interval > bound.interval) bound = { interval, cause };
  const dependences = backwards(cover);
  for (;;) {
    const tight = tighten(
      cover.tasks.map(() => 0),
      dependences,
      bound.interval,
    );
    if (!tight) return bound;
    bound = { interval: bound.interval + 1, cause: describeRecurrence(tight, cover) };
  }
}

/**
 * Of tasks that compete for a cycle, the one with the later `proposed` level goes first. `jitter` returns a number from
 * 0 to 1, which varies the order of those that are about equally urgent.
 */
export function scheduleModulo(
  program: WordProgram,
  cover: Cover,
  interval: number,
  jitter: () => number,
  proposed: number[],
): ModuloSchedule {
  const dependences = backwards(cover);
  const latest = cover.tasks.map(() => 0);
  const table = new LevelTable(program, interval);
  const urgency = cover.tasks.map((task) => proposed[task.id] / 4 + task.clusters.length / 2 + 2 * jitter());
  const waiting = new Set(cover.tasks);
  const within = groupBy(
    dependences.filter(({ distance }) => distance === 0),
    ({ from }) => from,
  );
  const hasWaitingUser = (task: Task): boolean => within.get(task)?.some(({ to }) => waiting.has(to)) ?? false;
  while (waiting.size > 0) {
    tighten(latest, dependences, interval);
    const rank = ({ id }: Task): number => latest[id] + urgency[id];
    const task = [...waiting]
      .filter((candidate) => !hasWaitingUser(candidate))
      .reduce((best, other) => (rank(other) >= rank(best) ? other : best));
    const delay = [...Array(interval).keys()].find((back) => table.tryBook(task, latest[task.id] - back));
    latest[task.id] -= delay ?? 0;
    waiting.delete(task);
  }
  tighten(latest, dependences, interval);
  const first = Math.min(...latest);
  const levels = latest.map((level) => level - first);
  return { cover, interval, levels, columns: assignColumns(cover.tasks, ({ id }) => levels[id] % interval) };
}
