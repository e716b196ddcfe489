// Gives the stores that fill a filter's state a loop of their own, in front of the sums that read it. The sums then
// read an array that does not change, which lets them be padded, widened or run side by side.
//   for (n...) { s[taps - 1 + n] = x[n]; for (k < taps) ... s[n + k] }   =>   for (n...) s[taps - 1 + n] = x[n];  for (n...) for (k < taps) ... s[n + k]

import type { Loop } from "../../../analysis/flow.js";
import { nodesIn } from "../../../analysis/flow.js";
import type { Graph } from "../../../graph.js";
import { hasEffect } from "../../../graph.js";
import { accessesByObject, objectOf } from "../../../objects.js";
import type { StyleOf } from "../../options.js";
import { shapeLoops } from "../shape-loops.js";
import type { Partitioner } from "./distribute.js";
import { distributeLoop } from "./distribute.js";

/** The stores that inner loops read from and all that they need, then the rest. */
const beforeInnerLoops: Partitioner = (statements) => {
  const inner = statements.filter(({ region }) => region).flatMap(({ accesses }) => accesses);
  const read = new Set(inner.map(({ object }) => object));
  const early = new Set(
    statements.filter(
      ({ region, accesses }) => !region && accesses.some((node) => node.op === "store" && read.has(node.object)),
    ),
  );
  for (const statement of early) for (const needed of statement.needs) early.add(needed);
  const isUseful = early.size > 0 && ![...early].some(({ region }) => region);
  return isUseful
    ? [statements.filter((each) => early.has(each)), statements.filter((each) => !early.has(each))]
    : [statements];
};

/** Changes one nest; call it until it returns false. */
export function separateFeedingStores(graph: Graph, styleOf: StyleOf, memoryWords: number): boolean {
  const flow = shapeLoops(graph);
  const feeds = ({ parent, blocks, header }: Loop): boolean => {
    const read = accessesByObject(blocks);
    const isSum = blocks.size === 1 && !header.nodes.some(hasEffect);
    return (
      isSum &&
      parent?.children.length === 1 &&
      nodesIn(parent.blocks).some((node) => node.op === "store" && read.has(objectOf(node)))
    );
  };
  // A distribution that finds nothing to do leaves the loops as they are, so `flow` still describes them.
  return flow.loops.some(
    (loop) =>
      styleOf(loop).restructure &&
      feeds(loop) &&
      loop.parent &&
      distributeLoop(graph, loop.parent.header, beforeInnerLoops, memoryWords),
  );
}
