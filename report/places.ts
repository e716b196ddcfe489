// Places in the C source, as reports name and compare them.
import { type SourcePlace, sourceLineOf } from "../cdfg/diagnostics.js";
import type { Graph, MemoryObject, Node } from "../cdfg/graph.js";
import type { BlockProfile } from "./profile.js";
import type { Place } from "./types.js";

/** Enough to recognise a line by. */
const LONGEST_QUOTE = 120;

/** Only the file's own name, so that a report can be passed on without telling where it was made. */
export function placeOf(at: Pick<SourcePlace, "file" | "line"> | undefined): Place | undefined {
  return at && { file: at.file.name.replace(/^.*[\\/]/, ""), line: at.line };
}

/** A place with the text of its line. */
export function quotedPlace(at: SourcePlace | undefined): { at?: Place; source?: string } {
  if (!at) return {};
  const line = sourceLineOf(at).trim();
  return { at: placeOf(at), source: line.length > LONGEST_QUOTE ? `${line.slice(0, LONGEST_QUOTE)} …` : line };
}

/** The same for all the operations that the compiler makes of one operator of the C. */
export function placeKey(at: SourcePlace | undefined): string {
  return at ? `${at.file.name}:${at.line}:${at.column}:${at.length}` : "";
}

/** By the `placeKey` of each assignment to a local variable or array: that object. */
export function localsAssigned({ blocks }: Graph): Map<string, MemoryObject> {
  const stores = blocks.flatMap(({ nodes }) => nodes.filter(({ op }) => op === "store"));
  return new Map(
    stores.flatMap(({ at, object }) => (at && object && !object.external ? [[placeKey(at), object]] : [])),
  );
}

/** The element as the assignment at this place writes it, such as `w[k+1]`. Through a pointer or a macro it is `w[?]`. */
export function elementAssignedAt(at: SourcePlace, { name }: MemoryObject): string {
  const assignment = sourceLineOf(at).slice(at.column - 1);
  const [, array, selectors] = /^(?:\+\+|--)?([\w$]+)((?:\s*\[[^[\]]{1,16}\]|\.\w+)+)/.exec(assignment) ?? [];
  return array === name ? name + selectors.replace(/\s/g, "") : `${name}[?]`;
}

export function isDivision({ op, at }: Node): boolean {
  return (op === "div" || op === "rem") && at !== undefined;
}

/** By `placeKey`, how many clusters ran for each operator. A cluster is shared equally among its nodes. */
export function workByPlace(blocks: Pick<BlockProfile, "clusters" | "runs">[]): Map<string, number> {
  const work: Map<string, number> = new Map();
  for (const { clusters, runs } of blocks) {
    for (const { nodes } of clusters)
      for (const key of nodes.map(({ at }) => placeKey(at))) work.set(key, (work.get(key) ?? 0) + runs / nodes.length);
  }
  return work;
}
