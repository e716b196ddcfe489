// Moves work that is the same on every iteration in front of its loop.
//   for (j...) s = a[i] * g + b[j];   =>   t = a[i] * g; for (j...) s = t + b[j];

import { MEMORY_COUNT } from "../../../tile/parameters.js";
import { exactTripsOf, runsEveryIteration } from "../../analysis/counted.js";
import type { Flow, Loop } from "../../analysis/flow.js";
import { type Graph, hasEffect, isStatic, type MemoryObject, type Node } from "../../graph.js";
import { accessesByObject, hasStore, isAccess, objectOf } from "../../objects.js";
import { isComparison } from "../scalar/algebra.js";
import { preheaderOf, shapeLoops } from "./shape-loops.js";
import { aluIntervalOf, wordsMovedBy } from "./work.js";

/** In a loop this short, filling registers on every entry costs a noticeable share of its cycles. */
const SHORT_LOOP = 32;

/** A short inner loop whose ALUs are so busy that the memories can serve all its accesses meanwhile. */
function hasPortsToSpare(flow: Flow, loop: Loop): boolean {
  if (!loop.parent || loop.blocks.size > 1 || (exactTripsOf(flow, loop) ?? Infinity) > SHORT_LOOP) return false;
  const words = wordsMovedBy(loop.header.nodes.filter(isAccess));
  const interval = aluIntervalOf(loop.header);
  return interval > 1 && words <= (MEMORY_COUNT - 1) * interval;
}

/** Without `loads`, only arithmetic moves, which leaves a nest's accesses where the other passes look for them. */
export function hoistInvariants(graph: Graph, loads: boolean = true): boolean {
  const flow = shapeLoops(graph);
  const all = accessesByObject(graph.blocks);
  let changed = false;
  for (const loop of flow.loops.toReversed()) {
    const preheader = preheaderOf(flow, loop);
    const accesses = accessesByObject(loop.blocks);
    // A loop in its final shape reads on every iteration, so that loops of the same shape share their entries.
    const rereadsTables = hasPortsToSpare(flow, loop);
    const mayMoveLoad = (object: MemoryObject): boolean =>
      loads &&
      !loop.header.keepRolled &&
      !hasStore(accesses.get(object) ?? []) &&
      (!rereadsTables || hasStore(all.get(object) ?? []));
    const mayMove = (node: Node): boolean => (node.op === "load" ? mayMoveLoad(objectOf(node)) : !hasEffect(node));
    // What stayed in an inner loop stays.
    for (const block of flow.blocksIn(loop).filter((own) => flow.loopOf.get(own) === loop)) {
      const isCertain = runsEveryIteration(flow, block, loop);
      block.nodes = block.nodes.filter((node) => {
        // Moving what may not run is safe, but only pays for a test of the inputs, which the whole nest can then share.
        if (!isCertain && !(isComparison(node) && node.args.every(isStatic))) return true;
        if (!mayMove(node) || !node.args.every((arg) => flow.isInvariant(arg, loop))) return true;
        // An early exit may have kept it from running.
        if (node.op === "load" && block !== loop.header) node.speculative = true;
        preheader.nodes.push(node);
        changed = true;
        flow.blockOf.set(node, preheader);
        return false;
      });
    }
  }
  return changed;
}
