// Looks for the shortest initiation interval at which a loop can be scheduled, routed and encoded. The search counts
// steps, not seconds, so the same source always gives the same result.

import type { Cover, ModuloSchedule } from "../../scheduling/types.js";
import { upTo } from "../../support/lists.js";
import type { ConfigurationBudget } from "../budget/budget.js";
import { ALL_LIMITS, ALU_LIMITS } from "../budget/budget.js";
import type { AllocationContext } from "../context.js";
import { scramble } from "../routing/scramble.js";
import type { PlacementBias } from "../routing/task-placer.js";
import type { BlockAllocation } from "../types.js";
import { LoopAllocator } from "./loop-allocator.js";
import { readAhead } from "./read-ahead.js";

export interface PipelineSearch {
  /** Each with the bound on its interval, the lowest first. */
  covers: { cover: Cover; shortest: number }[];
  /** Past this interval, overlapping iterations gains nothing. */
  longest: number;
  /** What one cycle of the interval adds to a call, as a share of the whole. */
  weight: number;
  /** The same for one cycle of filling and draining the pipeline. */
  fillWeight: number;
  /** The intervals at which this loop has found no routes although it had the tables to itself, with the progress made. */
  failures: Map<number, number>;
  schedule: (cover: Cover, interval: number, jitter: () => number) => ModuloSchedule;
  /** Whether the loop, with its prologue and epilogue, fits one configuration. */
  fits: (allocation: BlockAllocation) => boolean;
}

/** The search steps that one interval gets for each task: in a loop that is all of the call, and in one that is cold. */
const STEPS_PER_TASK = { hot: 2500, cold: 300 };
/** An interval gets the full effort if the next would cost a tenth of the call. */
const HOT_WEIGHT = 0.1;
/** A loop of so few lines can hardly overflow a table of routes, so only its ALU entries are limited. */
const FEW_LINES = 3;
/** For one interval. Later attempts were measured to succeed too seldom to be worth their time. */
const MAX_ATTEMPTS = 12;
/** Attempts that all stop short of this share of the tasks show that the interval is too short. */
const PROMISING = 0.75;
/** What routes, but keeps failing to encode, has too many different lines, which a longer interval does not cure. */
const MAX_OVERFLOWS = 3;
/** Where filling the pipeline takes this share of a call, as many attempts are compared as these steps pay for. */
const [LONG_FILL, STEPS_FOR_FILL] = [0.04, 25_000];
/** A word takes three cycles from its address to its store, and one more with a second cluster. */
const SHORTEST_SPAN = 4;
/** Beyond both of these, loops were measured to keep about four of the five ALUs busy. */
const [REGULAR_TEMPLATES, REGULAR_CLUSTERS, IRREGULAR_ALUS] = [6, 40, 4.25];
/** About the price of an ALU entry, so that noise can outweigh any one good reason. */
const NOISE = 3;

/** Leaving the schedule's column costs as much as a new ALU entry, or only breaks ties. */
const COLUMN_COSTS = { keep: 3, leave: 0.5 };
/** A later cycle costs about one pass through an ALU, which the waiting operands may need. */
const DELAY_COST = 1.5;

/** Attempts alternate in pairs between keeping to the schedule's columns and leaving them freely. */
function biasFor(attempt: number, isVaried: boolean, retreat: number): PlacementBias {
  const noise = retreat > 0 ? NOISE : isVaried ? NOISE / 2 : 0;
  return {
    tolerance: 0,
    columnCost: attempt % 4 < 2 ? COLUMN_COSTS.keep : COLUMN_COSTS.leave,
    delayCost: DELAY_COST,
    noise: (choice) => noise * scramble(attempt + MAX_ATTEMPTS * retreat, choice),
  };
}

/** A long loop of many different templates needs idle ALUs to choose its entries from, so its bound is not worth a try. */
function firstInterval({ cover, shortest }: PipelineSearch["covers"][number]): number {
  const clusters = cover.tasks.flatMap((task) => task.clusters);
  const isIrregular =
    new Set(clusters.map(({ template }) => template)).size > REGULAR_TEMPLATES && clusters.length > REGULAR_CLUSTERS;
  return isIrregular ? Math.max(shortest, Math.ceil(clusters.length / IRREGULAR_ALUS)) : shortest;
}

/** The cycles from an iteration's first action to its last. */
function spanOf({ actions }: BlockAllocation): number {
  const times = actions.map(({ time }) => time);
  return times.length > 0 ? Math.max(...times) - Math.min(...times) + 1 : 0;
}

export class LoopPipeliner {
  private readonly context: AllocationContext;
  /** The attempts that have succeeded, the latest first. Loops of one kernel tend to be alike, so these come early. */
  private readonly goodAttempts: number[] = [];
  /** For the current loop: the most progress at the current interval, and the allocations that did not encode. */
  private progress: number = 0;
  private overflows: number = 0;

  constructor(context: AllocationContext) {
    this.context = context;
  }

  /** Tries intervals up to `longest`, within what is left of `budget`. */
  pipeline(search: PipelineSearch, budget: ConfigurationBudget, longest: number): BlockAllocation | undefined {
    this.overflows = 0;
    let interval = Math.min(firstInterval(search.covers[0]), Math.max(longest, search.covers[0].shortest));
    for (let [step, before] = [1, -Infinity]; interval <= longest && this.overflows < MAX_OVERFLOWS; step++) {
      const [known, overflows] = [search.failures.get(interval), this.overflows];
      const found = known === undefined ? this.tryInterval(search, budget, interval) : undefined;
      if (found) return found;
      this.progress = known ?? this.progress;
      if (budget.lines === 0 && this.overflows === overflows) search.failures.set(interval, this.progress);
      // What stops at the same task in a longer interval lacks something other than cycles.
      if (this.progress < PROMISING && this.progress <= before) break;
      before = this.progress;
      // The further the attempts were from succeeding, and the more intervals have failed, the larger the step.
      interval += Math.ceil(interval * Math.max((1 - this.progress) / 3, step / 16));
    }
    return undefined;
  }

  private tryInterval(
    search: PipelineSearch,
    budget: ConfigurationBudget,
    interval: number,
  ): BlockAllocation | undefined {
    const { log } = this.context;
    const covers = search.covers.filter(({ shortest }) => shortest <= interval).map(({ cover }) => cover);
    const tasks = Math.max(1, covers[0].tasks.filter(({ access }) => access?.op !== "load").length);
    const { hot, cold } = STEPS_PER_TASK;
    const lastStep = log.steps + tasks * Math.max(cold, hot * Math.min(1, search.weight / HOT_WEIGHT));
    this.progress = 0;
    budget.strict = interval > FEW_LINES ? ALL_LIMITS : ALU_LIMITS;
    const attempts = new Set([...this.goodAttempts.slice(0, 2), ...upTo(MAX_ATTEMPTS, (attempt) => attempt)]);
    for (const [count, attempt] of [...attempts].entries()) {
      const isHopeless = count > covers.length && interval > 2 && this.progress < PROMISING;
      if (log.steps >= lastStep || isHopeless || this.overflows >= MAX_OVERFLOWS) break;
      const run = (number: number, shorterThan: number = Infinity): BlockAllocation | undefined =>
        this.attempt(search, budget, covers, interval, { number, shorterThan }, log.steps + (tasks * hot) / 2);
      const [start, stepsBefore] = [log.checkpoint(), log.steps];
      const found = log.attempt(() => run(attempt));
      if (!found) continue;
      this.goodAttempts.unshift(attempt);
      const fillShare = search.fillWeight * (spanOf(found) - interval);
      const affordable = Math.floor(STEPS_FOR_FILL / (log.steps - stepsBefore + 1));
      const isShortest = spanOf(found) <= SHORTEST_SPAN;
      if (fillShare < LONG_FILL || affordable < 2 || isShortest) return found;
      log.rollBack(start);
      let [shortest, span] = [attempt, spanOf(found)];
      for (const other of [...attempts].slice(count + 1, count + affordable)) {
        const shorter = span > SHORTEST_SPAN ? run(other, span) : undefined;
        log.rollBack(start);
        if (shorter) [shortest, span] = [other, spanOf(shorter)];
      }
      // Attempts give the same when repeated.
      return run(shortest);
    }
    return undefined;
  }

  /** Each cover is first tried as scheduled. Later attempts vary the schedule and the allocator's choices. */
  private attempt(
    search: PipelineSearch,
    budget: ConfigurationBudget,
    covers: Cover[],
    interval: number,
    { number: attempt, shorterThan }: { number: number; shorterThan: number },
    lastStep: number,
  ): BlockAllocation | undefined {
    const isVaried = attempt >= covers.length;
    let draws = 0;
    const schedule = search.schedule(covers[attempt % covers.length], interval, () =>
      isVaried ? scramble(attempt, draws++) : 0,
    );
    const allocator = new LoopAllocator(this.context, budget, schedule, (retreat) =>
      biasFor(attempt, isVaried, retreat),
    );
    const allocation = allocator.allocate(lastStep);
    this.progress = Math.max(this.progress, allocation ? 1 : allocator.progress);
    if (!allocation || !readAhead(allocation) || spanOf(allocation) >= shorterThan) return undefined;
    if (search.fits(allocation)) return allocation;
    this.overflows++;
    return undefined;
  }
}
