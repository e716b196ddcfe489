// Looks for the shortest initiation interval at which a loop can be scheduled, routed and encoded. The budget counts
// attempts, not seconds, so the same source always gives the same result.
import type { Cover, ModuloSchedule } from "../../scheduling/types.js";
import type { BlockAllocation } from "../types.js";
import type { Workshop } from "../workshop.js";
import { LoopAllocator } from "./loop-allocator.js";

export interface PipelineSearch {
  covers: { cover: Cover; shortest: number }[];
  /** Past this interval, overlapping iterations gains nothing. */
  longest: number;
  /** How often the loop's body is likely to run. */
  frequency: number;
  schedule: (cover: Cover, interval: number, shake: () => number) => ModuloSchedule;
  /** Whether the loop's instructions fit one configuration. */
  fits: (allocation: BlockAllocation) => boolean;
}

/** The search steps that one interval gets for each task, in a loop that runs often, and at least. */
const STEPS_PER_TASK = { hot: 2500, cold: 400 };
const HOT_CYCLES = 150;
const MAX_ATTEMPTS = 24;
const MAX_INTERVALS = 6;

/** A number from 0 to 1 that depends only on its arguments. */
function scramble(seed: number, choice: number): number {
  let bits = Math.imul(seed, 0x9e3779b1) ^ choice;
  for (const factor of [0x85ebca6b, 0xc2b2ae35]) bits = Math.imul(bits ^ (bits >>> 15), factor);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

/** By input lane: how many iterations an endless loop's reads run ahead of all its writes; undefined if they disagree. */
export function readAhead({ actions, pipelining, cover }: BlockAllocation): Map<number, number> | undefined {
  const ahead: Map<number, number> = new Map();
  if (!pipelining || cover.block.exit.kind !== "jump") return ahead;
  const writes = actions.filter(({ kind }) => kind === "laneOut");
  for (const read of actions.filter((action) => action.kind === "laneIn")) {
    const lags = new Set(writes.map(({ time }) => Math.max(0, Math.floor((time - read.time) / pipelining.interval))));
    if (lags.size > 1) return undefined;
    ahead.set(read.lane, [...lags][0] ?? 0);
  }
  return ahead;
}

function tryInterval(workshop: Workshop, search: PipelineSearch, interval: number): BlockAllocation | undefined {
  const covers = search.covers.filter(({ shortest }) => shortest <= interval).map(({ cover }) => cover);
  const tasks = Math.max(1, covers[0].tasks.filter(({ access }) => access?.op !== "load").length);
  const { hot, cold } = STEPS_PER_TASK;
  const lastStep =
    workshop.journal.steps + tasks * Math.max(cold, hot * Math.min(1, (search.frequency * interval) / HOT_CYCLES));
  // Loops of one kernel tend to be alike, so the attempts that suited earlier ones come early.
  for (const attempt of new Set([0, ...workshop.luckyAttempts, ...Array(MAX_ATTEMPTS).keys()])) {
    if (workshop.journal.steps >= lastStep) break;
    // Each cover is first tried as scheduled; later attempts shake the schedule and the allocator's choices.
    const boldness = attempt < covers.length ? 0 : 1;
    let draws = 0;
    const schedule = search.schedule(
      covers[attempt % covers.length],
      interval,
      () => boldness * scramble(attempt, draws++),
    );
    const leanings = {
      haste: 0,
      columnCost: attempt % 4 < 2 ? 4 : 0.5,
      noise: (choice: number): number => 3 * boldness * scramble(attempt, choice),
    };
    const found = workshop.journal.attempt(() => {
      const allocation = new LoopAllocator(workshop, schedule, leanings).allocate(workshop.journal.steps + tasks * hot);
      return allocation && readAhead(allocation) && search.fits(allocation) ? allocation : undefined;
    });
    if (!found) continue;
    workshop.luckyAttempts.unshift(attempt);
    return found;
  }
  return undefined;
}

export function pipelineLoop(workshop: Workshop, search: PipelineSearch): BlockAllocation | undefined {
  let interval = Math.min(...search.covers.map(({ shortest }) => shortest));
  for (let step = 0; step < MAX_INTERVALS && interval <= search.longest; step++) {
    const found = tryInterval(workshop, search, interval);
    workshop.journal.commit();
    if (found) return found;
    interval += Math.ceil(((step + 1) * interval) / 12);
  }
  return undefined;
}
