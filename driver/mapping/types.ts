// What the parts of the mapper hand to each other.

import type { Allocation } from "../../allocation/types.js";
import type { Assembly, Encoding } from "../../backend/configurations.js";
import type { Flow } from "../../cdfg/analysis/flow.js";
import type { Frequencies } from "../../cdfg/analysis/frequencies.js";
import type { Block, Graph, MemoryObject } from "../../cdfg/graph.js";
import type { Layout } from "../../cdfg/layout/layout.js";
import type { PassResults } from "../../cdfg/passes/pipeline.js";
import type { Concession } from "./concessions.js";
import type { Plan } from "./plans.js";

/** What the passes and the layout have made of one region. */
export interface PreparedRegion {
  blocks: Block[];
  arrays: MemoryObject[];
  /** Its share of the cycles in which DMA moves those. */
  transfer: number;
}

/** The graph and the data layout of one plan. */
export interface Prepared extends PassResults {
  plan: Plan;
  graph: Graph;
  flow: Flow;
  layout: Layout;
  frequencies: Frequencies;
  regions: PreparedRegion[];
}

/** The cycles of a call. */
export interface Cost {
  run: number;
  reconfigure: number;
  transfer: number;
  /** Loading the first configuration again for the next call, if the call ends in another. */
  restart: number;
}

export interface Mapping {
  prepared: Prepared;
  concessions: Concession[];
  allocation: Allocation;
  encoding: Encoding;
  assembly: Assembly;
  cost: Cost;
}
