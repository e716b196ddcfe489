// Shares the sequencer's loop counters out over the loops of each nest.
import { LOOP_COUNTER_BITS, type TileParameters } from "../../tile/parameters.js";
import type { Block } from "../graph.js";
import type { Flow, Loop } from "./flow.js";

export interface LoopCounter {
  counter: number;
  paired: boolean;
}

/** Inner loops get their counters first. `mayCount` says which loops may have one at all. */
export function assignCounters(
  flow: Flow,
  tile: TileParameters,
  mayCount: (loop: Loop) => number | undefined,
): Map<Block, LoopCounter> {
  const counters: Map<Block, LoopCounter> = new Map();
  const assign = (loop: Loop): Set<number> => {
    const busy = new Set(loop.children.flatMap((child) => [...assign(child)]));
    const trips = mayCount(loop) ?? Infinity;
    const paired = trips > 2 ** LOOP_COUNTER_BITS;
    const needs = (counter: number): number[] => (paired ? [counter, counter + 1] : [counter]);
    const isFree = (counter: number): boolean =>
      (!paired || counter % 2 === 0) &&
      needs(counter).every((each) => each < tile.NUM_LOOP_COUNTERS && !busy.has(each));
    const counter = [...Array(tile.NUM_LOOP_COUNTERS).keys()].find(isFree);
    if (counter === undefined || trips > 2 ** (2 * LOOP_COUNTER_BITS)) return busy;
    counters.set(loop.header, { counter, paired });
    return new Set([...busy, ...needs(counter)]);
  };
  for (const loop of flow.loops) if (!loop.parent) assign(loop);
  return counters;
}
