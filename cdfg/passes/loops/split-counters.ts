// Turns a loop whose subscripts take its counter apart into a nest, in which they are plain sums that AGUs can walk.
//   for (i < 64) y[i] = x[(i >> 3) + 8 * (i & 7)];   =>   for (r < 8) for (c < 8) y[8 * r + c] = x[r + 8 * c];

import { coneOf } from "../../analysis/cones.js";
import { constantDivisor } from "../../analysis/linear.js";
import type { Graph } from "../../graph.js";
import { isAccess } from "../../objects.js";
import type { StyleOf } from "../options.js";
import { asCounted, type CountedLoop } from "./build.js";
import { stripMine } from "./distribute/strips.js";
import { shapeLoops } from "./shape-loops.js";

/** The number by which a subscript divides the counter, if the loop's count is a multiple of it. */
function divisorIn({ loop, counter, trips }: CountedLoop): number | undefined {
  const subscripts = loop.header.nodes.filter(isAccess).map(({ args }) => args[0]);
  for (const node of coneOf(subscripts, (each) =>
    !isAccess(each) && loop.header.nodes.includes(each) ? each.args : [],
  )) {
    const isQuotient = (node.op === "shr" || node.op === "div") && node.args[0] === counter;
    const divisor = isQuotient ? constantDivisor(node) : 0;
    if (divisor > 0 && divisor < Number(trips.value) && Number(trips.value) % divisor === 0) return divisor;
  }
  return undefined;
}

/** Changes one loop; call it until it returns false. */
export function splitCounters(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  return flow.loops.some((loop) => {
    const counted = loop.blocks.size === 1 && styleOf(loop).restructure ? asCounted(flow, loop) : undefined;
    const divisor = counted && divisorIn(counted);
    if (counted && divisor) stripMine(graph, flow, loop, counted.counter, counted.trips, divisor);
    return divisor !== undefined;
  });
}
