// What every kind of traffic offers to a run.

/** The nodes that one thread drives: `first` up to, but not including, `end`. */
export interface NodeRange {
  readonly first: number;
  readonly end: number;
}

/** Hands a packet to a source that has no unsent flits. */
export type Emit = (source: number, destination: number, size: number, created: number) => void;

export interface Traffic {
  /** Gives the idle sources their next packets, if those are due. */
  generate(now: number): void;
  /** Every packet that a node creates before this cycle has been emitted. */
  clock(node: number): number;
  /** For traffic that can tell: when the next packet is due, Infinity after the last, or "overflow". */
  upcoming?(): number | "overflow";
}
