// A lower bound on the cycles of a call, for the clusters and accesses that the compiler chose. Blocks run one after
// another, so it is a sum over them. Other clusters, or another layout of the data, would have another bound.
import { isResultStore, type WordProgram } from "../cdfg/words/program.js";
import type { Cover } from "../clustering/types.js";
import { portOf } from "../scheduling/resources.js";
import { groupBy, sumOf } from "../support/lists.js";
import { counted } from "../support/wording.js";
import { PP_COUNT } from "../tile/parameters.js";
import { DIVISION, portCause, recurrenceCause } from "./causes.js";
import type { BlockProfile } from "./profile.js";
import type { Limit } from "./types.js";

/** The cycles from the first to the last task on the longest chain of data dependences within one run. */
function longestChain(program: WordProgram, { tasks, dependences }: Cover): number {
  const into = groupBy(
    dependences.filter(({ distance, kind }) => distance === 0 && kind === "data"),
    ({ to }) => to,
  );
  const ends: number[] = [];
  for (const task of tasks) {
    // A result may stay where it is, unless that is an ALU's output.
    const mayStay = task.access !== undefined && isResultStore(program, task.access);
    const before = (into.get(task) ?? []).filter(({ from }) => !mayStay || from.clusters.length > 0);
    ends[task.id] = Math.max(mayStay ? 0 : 1, ...before.map(({ from, latency }) => ends[from.id] + latency));
  }
  return ends.reduce((a, b) => Math.max(a, b), 0);
}

/** What a single run needs at least, by each of the five ALUs, a port, and its dependences. */
function limitsOfOneRun(program: WordProgram, { allocation: { cover }, clusters }: BlockProfile): Limit[] {
  const ports = groupBy(
    cover.tasks.flatMap((task) => {
      const port = portOf(program, task);
      return port && task.access ? [{ ...port, access: task.access }] : [];
    }),
    ({ name }) => name,
  );
  // Two chains that each take most of the ALUs cannot share a cycle.
  const longChains = cover.tasks.filter((task) => task.clusters.length > PP_COUNT / 2).length;
  return [
    {
      kind: "alus",
      cause: `${counted(clusters.length, "cluster")} on five ALUs`,
      cycles: Math.max(Math.ceil(clusters.length / PP_COUNT), longChains),
    },
    ...[...ports.values()].map(
      (uses): Limit => ({
        kind: "ports",
        cause: portCause(uses.map(({ access }) => access)),
        cycles: sumOf(uses, (use) => use.cycles),
      }),
    ),
    { kind: "dependences", cause: "a chain of dependent operations", cycles: longestChain(program, cover) },
  ];
}

function largest(limits: Limit[]): Limit {
  return limits.reduce((best, limit) => (limit.cycles > best.cycles ? limit : best));
}

/** What sets the bound on a loop's interval. Where it leaves ALUs to spare, a port that is as tight is named instead. */
export function intervalLimit(program: WordProgram, profile: BlockProfile): Limit | undefined {
  const { allocation, clusters } = profile;
  if (!allocation.bound) return undefined;
  const { interval: cycles, cause } = allocation.bound;
  const [alus, ...others] = limitsOfOneRun(program, profile);
  const port = others.find((limit) => limit.kind === "ports" && limit.cycles >= cycles);
  if (port && clusters.length < PP_COUNT * cycles) return { ...port, cycles };
  if (cycles === 1 && clusters.length < PP_COUNT)
    return { kind: "dependences", cause: "one iteration a cycle", cycles };
  if (alus.cycles >= cycles) return { ...alus, cycles };
  return { kind: "dependences", cause: recurrenceCause(program, profile, cause), cycles };
}

/**
 * In a loop of one block, iterations start at least the interval's bound apart, and the last of each entry takes
 * at least as long as a single run. An endless loop has no last iteration, and the runs of a seamless one overlap.
 */
export function blockBound(program: WordProgram, profile: BlockProfile): Limit {
  const { runs, entries, block } = profile;
  const once = largest(limitsOfOneRun(program, profile));
  const interval = intervalLimit(program, profile);
  if (!interval) return { ...once, cycles: runs * once.cycles };
  const lasts = block.exit.kind === "jump" ? 0 : program.seamless.has(block) ? Math.min(1, entries) : entries;
  const [steady, tail] = [(runs - lasts) * interval.cycles, lasts * once.cycles];
  return { ...(tail > steady ? once : interval), cycles: steady + tail };
}

/** The blocks' bounds added up by cause, the largest first. */
export function limitsByCause(bounds: Limit[]): Limit[] {
  const groups = groupBy(
    bounds.filter(({ cycles }) => cycles > 0),
    ({ kind, cause }) => (kind === "alus" && cause !== DIVISION ? "the five ALUs" : cause),
  );
  return [...groups]
    .map(([cause, own]) => ({ kind: own[0].kind, cause, cycles: sumOf(own, ({ cycles }) => cycles) }))
    .sort((a, b) => b.cycles - a.cycles);
}
