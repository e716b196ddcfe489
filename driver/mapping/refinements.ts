// Variants of the best plan that are worth one more mapping each, if they should save enough.
import { savingOfTileCopies, totalOf } from "./cost.js";
import type { Plan } from "./plans.js";
import type { Mapping } from "./types.js";

export interface Refinement {
  plan: Plan;
  /** The cycles that it should save. */
  saving: number;
  /** The passes and the layout would come out as they did. */
  hasSameGraph?: boolean;
}

/** Copying keeps the tile busy, while DMA can overlap the work of other tiles. So it must save this share of a call. */
const WORTH_COPYING = 0.25;
/** The share of the reloads that template growth is hoped to save. */
const GROWTH_SAVES = 0.2;

export function withTileCopies({ prepared, cost }: Mapping): Refinement {
  const saving = savingOfTileCopies(prepared.layout.keys());
  return {
    plan: { ...prepared.plan, copiesOnTile: true },
    saving: saving >= WORTH_COPYING * totalOf(cost) ? saving : 0,
  };
}

/** Grown templates are no faster, but they are other ones, and often fewer. So they may spare a configuration. */
export function withGrownTemplates({ prepared, cost }: Mapping): Refinement {
  const saving = GROWTH_SAVES * (cost.reconfigure + cost.restart);
  return { plan: { ...prepared.plan, growsTemplates: true }, saving, hasSameGraph: true };
}
