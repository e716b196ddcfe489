// Moves work that is the same on every iteration in front of its loop.
//   for (j...) s = a[i] * g + b[j];   =>   t = a[i] * g; for (j...) s = t + b[j];
import { runsEveryIteration } from "../analysis/counted.js";
import { type Graph, hasEffect, type Node } from "../graph.js";
import { accessesByObject, hasStore, objectOf } from "../objects.js";
import { preheaderOf, shapeLoops } from "./shape-loops.js";

export function hoistInvariants(graph: Graph): void {
  const flow = shapeLoops(graph);
  for (const loop of flow.loops.toReversed()) {
    const preheader = preheaderOf(flow, loop);
    const accesses = accessesByObject(loop.blocks);
    // A loop in its final shape reads on every iteration, so that loops of the same shape share their entries.
    const mayMove = (node: Node): boolean =>
      node.op === "load" ? !loop.header.keepRolled && !hasStore(accesses.get(objectOf(node)) ?? []) : !hasEffect(node);
    for (const block of flow.blocksIn(loop).filter((candidate) => runsEveryIteration(flow, candidate, loop))) {
      block.nodes = block.nodes.filter((node) => {
        if (!mayMove(node) || !node.args.every((arg) => flow.isInvariant(arg, loop))) return true;
        // An early exit may have kept it from running.
        if (node.op === "load" && block !== loop.header) node.speculative = true;
        preheader.nodes.push(node);
        flow.blockOf.set(node, preheader);
        return false;
      });
    }
  }
}
