// A change that a user could make, in a form that the compiler can try.
import type { SourcePlace } from "../../cdfg/diagnostics.js";
import type { Graph } from "../../cdfg/graph.js";
import type { Compilation, Variation } from "../../driver/compilation.js";
import type { Change } from "../types.js";

export interface Experiment extends Pick<Change, "kind" | "action" | "caveat" | "flags" | "edits"> {
  at: SourcePlace | undefined;
  /** The translated graph as it would be after an edit of the C. */
  edited?: () => Graph;
  options?: Omit<Variation, "observe">;
  /** The smaller changes that this one is made of. They are tried only if the whole gains. */
  parts?: Experiment[];
  /** Set on an experiment that only explores. If it gains, the one that this returns is tried in its place. */
  narrowDown?: (result: Compilation) => Experiment | undefined;
}

/** Several changes of one kind are first tried together, so that one compilation can rule them all out. */
export function togetherThenSingly<Item>(items: Item[], experimentFor: (some: Item[]) => Experiment): Experiment[] {
  if (items.length === 0) return [];
  return [{ ...experimentFor(items), parts: items.length > 1 ? items.map((item) => experimentFor([item])) : [] }];
}
