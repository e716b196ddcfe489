// Turns a batch of transforms inside out, so that each stage runs over all rows before the next starts. A stage then
// rewrites the whole array, and can write to a second one, which a stage of a single row cannot.
//   for (row...) { stage1(a[row]); stage2(a[row]); }   =>   for (row...) stage1(a[row]);  for (row...) stage2(a[row]);

import type { Loop } from "../../../analysis/flow.js";
import { runsOnce } from "../../../analysis/footprint.js";
import type { Graph } from "../../../graph.js";
import { accessesByObject, hasLoad, hasStore } from "../../../objects.js";
import type { StyleOf } from "../../options.js";
import { shapeLoops } from "../shape-loops.js";
import { distributeLoop, type Partitioner } from "./distribute.js";

const eachInnerLoopAlone: Partitioner = (statements) => {
  const areInOrder = statements.every(
    ({ region, needs }, position) => region && [...needs].every((needed) => statements.indexOf(needed) <= position),
  );
  return areInOrder ? statements.map((statement) => [statement]) : [statements];
};

/** It updates several cells of an array in each iteration, so that array's port is what it waits for. */
function isStage({ blocks }: Loop): boolean {
  return [...accessesByObject(blocks).values()].some((own) => own.length > 2 && hasLoad(own) && hasStore(own));
}

/** Changes one nest; call it until it returns false. */
export function separateStages(graph: Graph, styleOf: StyleOf, memoryWords: number): boolean {
  const flow = shapeLoops(graph);
  return flow.loops.some(
    (loop) =>
      styleOf(loop).pingPong &&
      runsOnce(flow, loop) &&
      loop.children.length > 1 &&
      loop.children.every(isStage) &&
      distributeLoop(graph, loop.header, eachInnerLoopAlone, memoryWords),
  );
}
