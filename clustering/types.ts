// The result of clustering: a block as clusters, each one ALU's work in one cycle, grouped into tasks to be scheduled.
import type { Block, Node } from "../cdfg/graph.js";
import type { AluSetting } from "../tile/alu-setting.js";

/** One way to put a template on the ALU. */
export interface Fit {
  setting: AluSetting;
  /** For files A to D: which of the template's inputs it supplies, if any. */
  files: (number | undefined)[];
  /** For each of the template's outputs: 0 for out1, 1 for out2. */
  outputs: number[];
}

/** A class of isomorphic matches. */
export interface Template {
  /** The same for all its matches, and readable: `out.fixed.add(z.fixed.sub(w.fixed.product(i0,i1),east),i2)`. */
  key: string;
  /** Its number of nodes. */
  weight: number;
  /** Never empty; those that take fewer registers come first. */
  fits: Fit[];
}

/** A set of nodes that fits one ALU. `inputs` and `outputs` are in the template's order. */
export interface Match {
  template: Template;
  nodes: Node[];
  inputs: Node[];
  outputs: Node[];
}

/** A match that was chosen for the cover. */
export type Cluster = Match;

/** What gets one time in a schedule: clusters joined by the east-west link, or one access to a memory or a lane. */
export interface Task {
  /** Tasks are numbered so that each comes after those that it depends on in the same iteration. */
  id: number;
  /** From west to east; empty for an access. */
  clusters: Cluster[];
  access: Node | undefined;
  operands: Node[];
  results: Node[];
}

/** `to`, `distance` iterations on, starts at least `latency` cycles after `from`. */
export interface Dependence {
  from: Task;
  to: Task;
  latency: number;
  distance: number;
  /** `control` keeps effects behind the test that lets their iteration run. */
  kind: "data" | "order" | "control";
}

/** One round of template selection, for reports. */
export interface Round {
  /** The best templates of the round, the winner first. */
  candidates: { template: Template; matches: number; independent: number; score: number }[];
  /** The winner's matches that were still free: the vertices of its part of the conflict graph. */
  matches: Match[];
  /** The free matches of the other candidates. */
  rivals?: Match[];
  chosen: Match[];
}

export interface Cover {
  block: Block;
  tasks: Task[];
  dependences: Dependence[];
  /** The task that sets the status bit for the block's branch. */
  test: Task | undefined;
  /** Which of that task's clusters does it. */
  testOffset: number;
  /** The block's own words that later blocks use. */
  liveOut: Set<Node>;
  rounds: Round[];
}
