// The order that the accesses to memories and lanes in a block must keep, also from one iteration to the next.

import { counterOf } from "../analysis/counted.js";
import { carriedDistance, cellForm, type Iterations, mayAlias, mayCarry } from "../analysis/dependence.js";
import type { Flow } from "../analysis/flow.js";
import type { Ranges } from "../analysis/ranges.js";
import { reachableBlocks } from "../block-order.js";
import { type Block, edgesOf, type Graph, type Node } from "../graph.js";
import { accessesByObject, hasStore } from "../objects.js";

/** `to`, `distance` iterations on, comes at least `latency` cycles after `from`. */
export interface Ordering {
  from: Node;
  to: Node;
  latency: number;
  distance: number;
}

/** For a block that is a loop by itself. */
function iterationsOf(ranges: Ranges, flow: Flow, block: Block): Iterations | undefined {
  const loop = flow.loopOf.get(block);
  if (loop?.blocks.size !== 1) return undefined;
  const counter = counterOf(flow, loop);
  return {
    counter,
    most: (counter?.limit ?? Infinity) + 1,
    isInvariant: (node) => flow.isInvariant(node, loop),
    rangeOf: (node) => ranges.at(node, block),
  };
}

function memoryOrderings(ranges: Ranges, flow: Flow, block: Block): Ordering[] {
  const iterations = iterationsOf(ranges, flow, block);
  const loop = flow.loopOf.get(block);
  const orderings: Ordering[] = [];
  for (const accesses of [...accessesByObject([block]).values()].filter(hasStore)) {
    const forms = accesses.map(({ node }) => cellForm(node.args[0]));
    for (const [i, { node: from }] of accesses.entries()) {
      for (const [j, { node: to }] of accesses.entries()) {
        if (i === j || (from.op === "load" && to.op === "load")) continue;
        const isSameIteration = i < j && mayAlias(forms[i], forms[j]);
        const distance = isSameIteration ? 0 : iterations && carriedDistance(forms[i], forms[j], iterations);
        // Subscripts that differ by more than a constant have no distance, but may still never meet.
        const isRuledOut = distance === 1 && loop && !mayCarry(flow, loop, from, to);
        if (distance !== undefined && !isRuledOut) orderings.push({ from, to, latency: 1, distance });
      }
    }
  }
  return orderings;
}

/**
 * Zeros follow the end of an endless loop's input, to push its last results out. Other code that reads those lanes
 * may take them for data, so it must lead into the loop with nothing to show on any way from there.
 */
function mayBeDrained(flow: Flow, loop: Block, reads: Node[]): boolean {
  const isRival = (node: Node): boolean => node.op === "laneRead" && reads.some(({ lane }) => lane === node.lane);
  const writes = (nodes: Node[]): boolean => nodes.some(({ op }) => op === "laneWrite");
  const isSilent = (block: Block): boolean => block === loop || (block.exit.kind !== "return" && !writes(block.nodes));
  return flow.order.every((block) => {
    const first = block === loop ? -1 : block.nodes.findIndex(isRival);
    if (first < 0) return true;
    const later = edgesOf(block).flatMap(({ to }) => reachableBlocks(to));
    return !writes(block.nodes.slice(first)) && later.includes(loop) && later.every(isSilent);
  });
}

/**
 * An outermost loop that reads a word from each of its lanes, then writes, may read ahead of its writes, if none of
 * them is lost when a lane runs dry. In a kernel that can return, running dry is an error anyway.
 */
function mayReadAhead(flow: Flow, block: Block, uses: Node[]): boolean {
  const reads = uses.filter(({ op }) => op === "laneRead");
  const loop = flow.loopOf.get(block);
  return (
    loop?.blocks.size === 1 &&
    !loop.parent &&
    reads.every((read, index) => uses[index] === read) &&
    new Set(reads.map(({ lane }) => lane)).size === reads.length &&
    (block.exit.kind === "jump" ? mayBeDrained(flow, block, reads) : flow.end !== undefined)
  );
}

/** A read that finds its lane empty stalls the whole instruction, so what the C writes before it goes out earlier. */
function laneOrderings(flow: Flow, block: Block): Ordering[] {
  const uses = block.nodes.filter(({ lane }) => lane !== undefined);
  const readsAhead = mayReadAhead(flow, block, uses);
  const repeats = flow.loopOf.get(block)?.blocks.size === 1;
  return uses.flatMap((from, i) =>
    uses.flatMap((to, j): Ordering[] => {
      const writeThenRead = from.op === "laneWrite" && to.op === "laneRead";
      const sameLane = from.op === to.op && from.lane === to.lane;
      const latency = sameLane || writeThenRead ? 1 : 0;
      if (i < j) return [{ from, to, latency, distance: 0 }];
      return repeats && i > j && (sameLane || !readsAhead) ? [{ from, to, latency, distance: 1 }] : [];
    }),
  );
}

/** Between lanes that carry arrays, all that matters is that a cell is read before the result that replaces it leaves. */
function isNeededForArrays({ from, to, distance }: Ordering): boolean {
  return from.op === to.op ? from.lane === to.lane : from.op === "laneRead" && distance === 0;
}

export function orderingsIn(ranges: Ranges, flow: Flow, block: Block, lanes: Graph["lanes"]): Ordering[] {
  const areArrays = lanes.every(({ carriesArray }) => carriesArray);
  const onLanes = laneOrderings(flow, block).filter((ordering) => !areArrays || isNeededForArrays(ordering));
  return [...memoryOrderings(ranges, flow, block), ...onLanes];
}
