// A pipelined endless loop reads its lanes ahead of its writes. The host must know by how much, to push the last
// results out with as many zeros.
import type { BlockAllocation } from "../types.js";

/** By input lane: how many iterations its read runs ahead of all the writes. Undefined if the writes disagree. */
export function readAhead({ actions, pipelining, cover }: BlockAllocation): Map<number, number> | undefined {
  const ahead: Map<number, number> = new Map();
  if (!pipelining || cover.block.exit.kind !== "jump") return ahead;
  const writes = actions.filter(({ kind }) => kind === "laneOut");
  for (const read of actions.filter((action) => action.kind === "laneIn")) {
    const lags = new Set(writes.map(({ time }) => Math.max(0, Math.floor((time - read.time) / pipelining.interval))));
    if (lags.size > 1) return undefined;
    ahead.set(read.lane, [...lags][0] ?? 0);
  }
  return ahead;
}
