// Removes loops that have no effect and whose values nothing uses. C lets a compiler assume that such a loop ends.
//   for (i = 0; i < n; i++) t += x[i];  return 1;   =>   return 1;

import { exitsOf, nodesIn } from "../../analysis/flow.js";
import { jump } from "../../edit.js";
import type { Graph } from "../../graph.js";
import { hasEffect } from "../../graph.js";
import { preheaderOf, shapeLoops } from "./shape-loops.js";

export function removeIdleLoops(graph: Graph): boolean {
  const flow = shapeLoops(graph);
  const idle = flow.loops.filter(
    (loop) => exitsOf(loop).length === 1 && !nodesIn(loop.blocks).some(hasEffect) && flow.resultsOf(loop).length === 0,
  );
  for (const loop of idle) preheaderOf(flow, loop).exit = jump(exitsOf(loop)[0].edge.to);
  return idle.length > 0;
}
