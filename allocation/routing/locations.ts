// The places where a block can find a word while it is being allocated.
import type { Node } from "../../cdfg/graph.js";
import type { Source } from "../../tile/sources.js";
import type { AguStep } from "../types.js";
import type { LiveRange, SpillAction } from "./reservations.js";

/** A word on an ALU's output, a memory's output or an input lane. It is there for that one cycle. */
export interface Appearance {
  source: Source;
  time: number;
}

/** A word in a memory. */
export interface StoredCopy {
  memory: number;
  step: AguStep;
  /** The first and the last cycle in which it may be read, where there are limits. */
  window?: () => [number, number];
  /** The load of the graph that reads it. */
  node?: Node;
  spill?: SpillAction;
  firstRead: number;
  lastRead: number;
}

export interface Locations {
  appearances: Appearance[];
  ranges: LiveRange[];
  copies: StoredCopy[];
}

/** Gives places, when they are first asked for, to the words that a block does not compute. */
export interface LiveIns {
  isComputedHere: (value: Node) => boolean;
  inRegister: (value: Node, file: number) => LiveRange | undefined;
  inMemory: (value: Node, time: number) => StoredCopy | undefined;
  /** Whether another block has a use for a register, so that passing words had better avoid it. */
  isWanted: (file: number, index: number) => boolean;
}
