// A pass that rewrites a whole array in place needs its one port for both reading and writing. Writing to a second
// array instead, which then takes the first one's place, halves that.
//   for (i...) a[i] = f(a[i]); use a   =>   for (i...) b[i] = f(a[i]); use b

import type { Flow, Loop } from "../../analysis/flow.js";

import { footprintOf, replacesAll, runsOnce } from "../../analysis/footprint.js";
import type { Graph, MemoryObject } from "../../graph.js";
import { accessesByObject, hasLoad, hasStore, sliceOf } from "../../objects.js";
import { shapeLoops } from "../loops/shape-loops.js";
import type { StyleOf } from "../options.js";

/** A new array that takes an old one's place for the stores of a nest that runs once, and for all that follows the nest. */
export function nextVersion(graph: Graph, flow: Flow, nest: Loop, object: MemoryObject): MemoryObject {
  const next = sliceOf(graph, object, 0, 1, object.length);
  next.initial = undefined;
  if (next.origin) next.origin.input = false;
  if (object.origin) object.origin.result = false;
  for (const { node, block } of accessesByObject(flow.order).get(object) ?? [])
    if (nest.blocks.has(block) ? node.op === "store" : flow.dominates(nest.header, block)) node.object = next;
  return next;
}

/** Adds to `versions` the arrays that should not be split any further. */
export function pingPong(graph: Graph, versions: Set<MemoryObject>, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  const objects = graph.objects.length;

  for (const nest of flow.loops.filter((loop) => styleOf(loop).pingPong && runsOnce(flow, loop))) {
    for (const [object, inside] of accessesByObject(flow.blocksIn(nest))) {
      const touches = hasLoad(inside) && hasStore(inside) ? footprintOf(flow, nest, inside) : undefined;
      if (!touches || !replacesAll(touches, object.length)) continue;
      const next = nextVersion(graph, flow, nest, object);
      // With one read and one write, unrolling and banking do better still.
      const isBusy = inside.length > 2;
      for (const { block } of inside) block.keepRolled ||= isBusy;
      if (isBusy) versions.add(object).add(next);
    }
  }
  return graph.objects.length > objects;
}
