// What can be said of an attempt before it is allocated, from its clusters alone.
import type { Loop } from "../../cdfg/analysis/flow.js";
import type { SourcePlace } from "../../cdfg/diagnostics.js";
import { sumOf } from "../../support/lists.js";
import type { TileParameters } from "../../tile/parameters.js";
import { typicalReload } from "./cost.js";
import type { MappingAttempt } from "./map.js";
import type { OverfullLoop } from "./overfull.js";

/** A loop whose bound fills the decoders further than this hardly ever fits. */
const LIKELY_TO_FIT = 0.85;

/** Past this, no rung of the ladder brings a loop into one configuration. */
const FAR_TOO_FULL = 1.5;
/** A loop with this share of another's clusters is no easier to fit. */
const AS_LARGE = 0.9;

/** The loops that have been mapped and were far too large, by their place in the source. */
export type Overflowed = Map<SourcePlace | undefined, { lines: number; fill: number }>;

function packedLinesOf(attempt: MappingAttempt, { blocks }: Loop): number {
  return sumOf(blocks, (block) => attempt.packedLines(block));
}

export function noteOverflows(known: Overflowed, attempt: MappingAttempt, overfull: OverfullLoop[]): void {
  for (const { loop, fill } of overfull)
    if (fill > FAR_TOO_FULL) known.set(loop.header.at, { lines: packedLinesOf(attempt, loop), fill });
}

/** The loops whose bounds alone show that they will not fit, or hardly, and those that are much as they were when they did not. */
export function likelyOverfull(attempt: MappingAttempt, known: Overflowed, tile: TileParameters): OverfullLoop[] {
  const search = (loop: Loop): OverfullLoop[] => {
    const inner = loop.children.flatMap(search);
    const before = attempt.prepared.plan.cuttings === 0 ? known.get(loop.header.at) : undefined;
    const measured = before && packedLinesOf(attempt, loop) >= AS_LARGE * before.lines ? before.fill : 0;
    const fill = Math.max(measured, sumOf(loop.blocks, (block) => attempt.leastLines(block)) / tile.DEC_REG_HEIGHT);
    return inner.length > 0 || fill <= LIKELY_TO_FIT ? inner : [{ loop, fill }];
  };
  return attempt.program.flow.loops.filter(({ parent }) => !parent).flatMap(search);
}

/** A body of several blocks is not pipelined, but its parts will be, so they need far fewer lines together. */
export function asIfPipelined(
  attempt: MappingAttempt,
  { loop, fill }: OverfullLoop,
  tile: TileParameters,
): OverfullLoop {
  if (loop.blocks.size === 1 || loop.children.length > 0) return { loop, fill };
  return { loop, fill: sumOf(loop.blocks, (block) => attempt.packedLines(block)) / tile.DEC_REG_HEIGHT };
}

/** What loading each loop's configurations anew on every iteration would cost. */
export function reloadingCycles({ program }: MappingAttempt, overfull: OverfullLoop[], tile: TileParameters): number {
  return sumOf(
    overfull,
    ({ loop, fill }) => (program.frequencies.get(loop.header) ?? 1) * typicalReload((fill * tile.DEC_REG_HEIGHT) / 2),
  );
}
