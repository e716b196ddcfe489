// The algorithms that a user can choose between. The command line loads this at start-up, so it imports nothing.

export const CLUSTERINGS = ["conflict-graph", "growth"] as const;
export type Clustering = (typeof CLUSTERINGS)[number];

export const SCHEDULERS = ["asap", "alap", "force-directed", "balanced"] as const;
export type Scheduler = (typeof SCHEDULERS)[number];
/** It gives the fewest cycles in bench/schedulers.ts. */
export const DEFAULT_SCHEDULER: Scheduler = "force-directed";

export const CHAININGS = ["none", "unconstrained", "balanced"] as const;
export type Chaining = (typeof CHAININGS)[number];

export const MAX_BACKTRACK = 100;
