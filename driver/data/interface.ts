// What a kernel shows to its caller: its variables and its lanes.
import type { Binary, LaneUse, Variable } from "../../tile/binary.js";

export type Interface = Pick<Binary, "name" | "variables" | "lanes">;

/** What goes into a call or comes out of it. A bigint is a raw cell, in which a float is scaled to fixed point. */
export interface Contents<T = bigint> {
  cells: Map<Variable, T[]>;
  /** By lane number. */
  lanes: Map<number, T[]>;
}

export function laneName({ lane }: Pick<LaneUse, "lane">): string {
  return `lane${lane}`;
}

export function lanesOf({ lanes }: Interface, direction: LaneUse["direction"]): LaneUse[] {
  return lanes.filter((use) => use.direction === direction);
}

/** A static local is kept between calls, but is neither an input nor an output. */
export function isVisible(variable: Variable): boolean {
  return variable.input !== "none" || variable.output || !variable.persistent;
}

/** The words of each lane, at its number, as the tile's host takes them. */
export function laneWordsOf(lanes: Contents["lanes"]): Int16Array[] {
  const words: Int16Array[] = [];
  for (const [lane, cells] of lanes) words[lane] = Int16Array.from(cells, Number);
  return words;
}
