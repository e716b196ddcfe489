// What can be said of an attempt before it is allocated, from its clusters alone.
import type { Loop } from "../../cdfg/analysis/flow.js";
import { sumOf } from "../../support/lists.js";
import type { TileParameters } from "../../tile/parameters.js";
import { typicalReload } from "./cost.js";
import type { MappingAttempt } from "./map.js";
import type { OverfullLoop } from "./overfull.js";

/** A loop whose bound fills the decoders further than this hardly ever fits. */
const LIKELY_TO_FIT = 0.85;

/** The loops whose bounds alone show that they will not fit, or hardly. */
export function likelyOverfull(attempt: MappingAttempt, tile: TileParameters): OverfullLoop[] {
  const search = (loop: Loop): OverfullLoop[] => {
    const inner = loop.children.flatMap(search);
    const fill = sumOf(loop.blocks, (block) => attempt.likelyLines(block)) / tile.DEC_REG_HEIGHT;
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
