// What the blocks of a region give up so that it fits.

import type { Region } from "./regions.js";

/** From the least to the most. */
export type ConcessionKind =
  /** Entries are dearer to it, so it takes more cycles to need fewer. */
  | "frugal"
  /** It uses small templates, which recur more often and so share ALU entries. */
  | "smallTemplates"
  /** It keeps its counter and walks, but its iterations do not overlap. */
  | "unpipelined"
  /** No AGU walks through the loop that it heads. ALUs compute the addresses, or where the walks of inner loops start. */
  | "unwalked"
  /** The loop that it heads spans several configurations, which no counter, walk or pipeline survives. */
  | "reloading"
  /** Its accesses do not overlap, so that it can be cut anywhere. */
  | "serial";

/** A block is named by its position in its region, which stays the same when another region gets other code. */
export interface Concession {
  kind: ConcessionKind;
  region: Region;
  position: number;
}

/** Letting a loop reload is no rung of the ladder. */
export function hasTakenRungs(concessions: Concession[]): boolean {
  return concessions.some(({ kind }) => kind !== "reloading" && kind !== "serial");
}
