// What the parts of word lowering know of the graph that they lower.
import type { Range } from "../analysis/intervals.js";
import type { Node } from "../graph.js";
import type { WordBuilder } from "./builder.js";
import type { Multiword } from "./multiword.js";
import type { LevelTwo, Sums } from "./sums.js";

export interface Lowering {
  build: WordBuilder;
  sums: Sums;
  tile: LevelTwo;
  /** Lowers the node if that has not happened yet. */
  wordsOf: (node: Node) => Multiword;
  /** At the use in the current block. */
  rangeOf: (node: Node) => Range;
  /** How many words of the node are computed. */
  countOf: (node: Node) => number;
  /** Its exact value may not fit its type. */
  wraps: (node: Node) => boolean;
  /** How often a node of the current block is used; Infinity for a node of another block. */
  usesOf: (node: Node) => number;
}
