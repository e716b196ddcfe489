// Checks a user's choice of algorithms and of a clock, and turns it into the parts of the pipeline.
import { type CoverSelection, selectAmongAllMatches } from "../clustering/cover.js";
import { selectByGrowth } from "../clustering/growth/cover.js";
import { DEFAULT_GROWTH, type GrowthOptions } from "../clustering/growth/grow.js";
import { balancedLevels } from "../scheduling/balanced.js";
import { forceDirectedLevels } from "../scheduling/force-directed.js";
import type { LevelProposal } from "../scheduling/levels.js";
import { timeFrames } from "../scheduling/time-frames.js";
import { type DelayModel, type DelayTable, delayModel } from "../scheduling/timing/delay-model.js";
import type { Cover } from "../scheduling/types.js";
import { MontiumError } from "../support/errors.js";
import { didYouMean } from "../support/suggest.js";
import {
  CHAININGS,
  type Chaining,
  CLUSTERINGS,
  type Clustering,
  DEFAULT_SCHEDULER,
  MAX_BACKTRACK,
  SCHEDULERS,
  type Scheduler,
} from "./choices.js";

export interface AlgorithmOptions extends Partial<GrowthOptions> {
  clustering?: Clustering;
  scheduler?: Scheduler;
  /** "best" picks the clock with the least cycles times period. */
  clockMhz?: number | "best";
  /** "balanced" with a clock, else "unconstrained". */
  chaining?: Chaining;
  delays?: DelayTable;
}

export interface Algorithms extends GrowthOptions {
  clustering: Clustering;
  scheduler: Scheduler;
  chaining: Chaining;
  /** As it was asked for; in a compilation, "best" has become a number. */
  clockMhz?: number | "best";
  delays: DelayModel;
}

const PROPOSALS: Record<Scheduler, LevelProposal> = {
  asap: (cover) => timeFrames(cover).asap,
  alap: (cover) => timeFrames(cover).alap,
  "force-directed": forceDirectedLevels,
  balanced: balancedLevels,
};

function oneOf<Name extends string>(kind: string, name: Name, known: readonly Name[]): Name {
  if (known.includes(name)) return name;
  const help = didYouMean(String(name), known) ?? `there are ${known.join(", ")}`;
  throw new MontiumError(`there is no ${kind} '${name}'`, help);
}

export function algorithmsOf(options: AlgorithmOptions): Algorithms {
  const { clockMhz, lookAhead = DEFAULT_GROWTH.lookAhead, backtrack = DEFAULT_GROWTH.backtrack } = options;
  if (clockMhz !== undefined && clockMhz !== "best" && !(Number.isFinite(clockMhz) && clockMhz > 0))
    throw new MontiumError(`the clock must be a number of MHz above 0, or 'best', not '${clockMhz}'`);
  if (!(lookAhead === Infinity || (Number.isInteger(lookAhead) && lookAhead >= 1)))
    throw new MontiumError(`the look-ahead must be a whole number of at least 1, or Infinity, not '${lookAhead}'`);
  if (!(Number.isInteger(backtrack) && backtrack >= 0 && backtrack <= MAX_BACKTRACK))
    throw new MontiumError(`backtracking must be a whole number from 0 to ${MAX_BACKTRACK}, not '${backtrack}'`);
  return {
    clustering: oneOf("clustering", options.clustering ?? "conflict-graph", CLUSTERINGS),
    scheduler: oneOf("scheduler", options.scheduler ?? DEFAULT_SCHEDULER, SCHEDULERS),
    chaining: oneOf("chaining", options.chaining ?? (clockMhz ? "balanced" : "unconstrained"), CHAININGS),
    clockMhz,
    lookAhead,
    backtrack,
    delays: delayModel(options.delays),
  };
}

export function selectionOf(algorithms: Algorithms): CoverSelection {
  return algorithms.clustering === "growth" ? selectByGrowth(algorithms) : selectAmongAllMatches;
}

/** A loop's cover is scheduled again for every attempt at pipelining it, so its levels are remembered. */
export function proposalOf({ scheduler }: Algorithms): LevelProposal {
  const known: WeakMap<Cover, number[]> = new WeakMap();
  return (cover) => {
    const levels = known.get(cover) ?? PROPOSALS[scheduler](cover);
    known.set(cover, levels);
    return levels;
  };
}
