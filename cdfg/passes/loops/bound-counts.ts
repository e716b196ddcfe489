// Gives a loop over rows a version for counts that fit a word. No array bounds such a loop, as its pitch may be 0, but
// only a loop with a counter of one word can be reshaped or left to the hardware.
//   for (r < rows) ... a[r * pitch + c]   =>   if (rows < 32768) the loop, with that limit; else a plain copy of it
import { AffineForms } from "../../analysis/affine.js";
import { counterOf } from "../../analysis/counted.js";
import { exitsOf, type Flow, type Loop, nodesIn } from "../../analysis/flow.js";
import { linearForm } from "../../analysis/linear.js";
import { runTimeTrips } from "../../analysis/trips.js";
import { emitInto, integer } from "../../edit.js";
import type { Graph, Node } from "../../graph.js";
import { isAccess } from "../../objects.js";
import type { StyleOf } from "../options.js";
import { versionLoop } from "./build.js";
import { inductionSteps } from "./counters.js";
import { preheaderOf, shapeLoops } from "./shape-loops.js";

const MOST_TRIPS = 0x7fff;
/** A larger nest is not worth a second copy. */
const MAX_NEST_NODES = 150;

/** Whether a subscript moves with the loop, by its counter or as a pointer that it carries. */
function walksRows(flow: Flow, loop: Loop, counter: Node): boolean {
  const forms = new AffineForms((node) => (flow.isInvariant(node, loop) ? node : undefined));
  const isOwn = (term: Node): boolean => loop.header.params.includes(term);
  return nodesIn(loop.blocks).some(
    (node) =>
      isAccess(node) &&
      (forms.of(node.args[0]).strides.has(counter) || [...linearForm(node.args[0]).terms.keys()].some(isOwn)),
  );
}

/** Changes one loop; call it until it returns false. */
export function boundCounts(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  return flow.loops.some((loop) => {
    const counter = counterOf(flow, loop);
    if (counter?.type !== "u32" || (counter.limit ?? 0) < MOST_TRIPS || !styleOf(loop).leftOvers) return false;
    if (exitsOf(loop).length > 1 || nodesIn(loop.blocks).length > MAX_NEST_NODES || !walksRows(flow, loop, counter))
      return false;
    const before: Node[] = [];
    const trips = runTimeTrips(flow, loop, inductionSteps(loop), emitInto(before, loop.header.at), true);
    if (!trips) return false;
    preheaderOf(flow, loop).nodes.push(...before);
    versionLoop(graph, flow, loop, (emit) =>
      emit("lt", "u1", emit("sub", "u32", trips, integer(1)), integer(MOST_TRIPS)),
    );
    counter.limit = MOST_TRIPS - 1;
    return true;
  });
}
