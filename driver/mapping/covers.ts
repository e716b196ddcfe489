// Clusters a block in the ways that are worth comparing. A loop gets several covers, as the best depends on what bounds it.

import type { Address } from "../../cdfg/addressing.js";
import type { Block } from "../../cdfg/graph.js";
import type { WordProgram } from "../../cdfg/words/program.js";
import type { MatchLimits } from "../../clustering/matches.js";
import type { Cover } from "../../clustering/types.js";
import { intervalBound } from "../../scheduling/modulo.js";
import type { IntervalBound } from "../../scheduling/types.js";

export interface BoundedCover {
  cover: Cover;
  /** For a loop of one block. */
  bound: IntervalBound | undefined;
}

/** In a cold block with more nodes than this, frequent small templates win every round, so no larger ones are listed. */
const LONG_BLOCK = 120;
/** A block of more nodes has too many clusters for pairing them to matter. */
const SHORT_BLOCK = 100;
const SMALL_TEMPLATES = { size: 2, siblings: false };
/** With this exponent in template selection, a larger template wins however rare it is. */
const LARGEST_FIRST = 6;

export function isLoop({ flow }: WordProgram, block: Block): boolean {
  return flow.loopOf.get(block)?.blocks.size === 1;
}

export function limitsFor(program: WordProgram, block: Block, matches: MatchLimits, areSmall: boolean): MatchLimits[] {
  const isCold = !isLoop(program, block) && (program.frequencies.get(block) ?? 1) <= 1;
  if (areSmall || (isCold && block.nodes.length > LONG_BLOCK)) return [{ ...matches, ...SMALL_TEMPLATES }];
  if (!isLoop(program, block)) return [matches];
  // Larger clusters shorten a recurrence, but those of operations that merely share an operand may lengthen it.
  const connected = { ...matches, siblings: false };
  const paired = block.nodes.length < SHORT_BLOCK ? [{ ...connected, pairs: true }] : [];
  return [matches, connected, { ...connected, exponent: LARGEST_FIRST }, ...paired];
}

/** The one that allows the shortest interval comes first. */
export function byBound(program: WordProgram, covers: Cover[]): BoundedCover[] {
  return covers
    .map((cover) => ({ cover, bound: isLoop(program, cover.block) ? intervalBound(program, cover) : undefined }))
    .sort((a, b) => (a.bound?.interval ?? 0) - (b.bound?.interval ?? 0));
}

/** The same for two loops that have the same tasks, on the same memories. */
export function outlineOf({ addresses }: WordProgram, { tasks, dependences }: Cover): string {
  const memoryOf = (address: Address | undefined): string =>
    address && "memory" in address ? `${address.kind}${address.memory}` : "";
  const names = tasks.map(({ clusters, access }) =>
    access ? memoryOf(addresses.get(access)) : clusters.map(({ template }) => template.key),
  );
  return `${names.join(";")} ${dependences.map(({ from, to }) => `${from.id}>${to.id}`)}`;
}
