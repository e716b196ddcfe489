// Spares short inner loops a pipeline fill on each entry, by flattening a nest or making its longer loop the inner one.
//   for (r < 4) for (c < 8) y[8*r + c] = ...   =>   for (i < 32) y[i] = ...
//   for (g < 32) for (k < 2) body              =>   for (k < 2) for (g < 32) body

import { backEdgeOf } from "../../analysis/counted.js";
import type { Flow } from "../../analysis/flow.js";
import { linearForm } from "../../analysis/linear.js";
import { integer } from "../../edit.js";
import type { Graph, Node } from "../../graph.js";
import { isAccess } from "../../objects.js";
import type { StyleOf } from "../options.js";
import { areIndependent, interchange, isPerfect, type Level, levelOf, MAX_TRIPS, setTrips } from "./nests.js";
import { shapeLoops } from "./shape-loops.js";
import { dataNodes } from "./work.js";

/** An inner loop this long hides its fill well enough. */
const LONG_ENOUGH = 16;

/** From this length on, one run of an inner loop can overlap the next, so an order that has been chosen may stay. */
const OVERLAPS_ITS_RUNS = 4;

function canFlatten(flow: Flow, outer: Level, inner: Level): boolean {
  const body = inner.loop.header;
  const data = new Set(dataNodes(body));
  const isPosition = (node: Node): boolean =>
    node === inner.counter || (!flow.isInvariant(node, outer.loop) && !data.has(node) && !body.params.includes(node));
  const valuesOf = (node: Node): Node[] => node.args.slice(isAccess(node) ? 1 : 0);
  const carried = backEdgeOf(inner.loop).args.filter((_, index) => body.params[index] !== inner.counter);
  if ([...[...data].flatMap(valuesOf), ...carried, ...flow.resultsOf(outer.loop)].some(isPosition)) return false;
  return (
    outer.trips * inner.trips <= MAX_TRIPS &&
    body.nodes.filter(isAccess).every(({ args: [index] }) => {
      const { terms } = linearForm(index);
      const others = [...terms.keys()].filter((term) => term !== outer.counter && term !== inner.counter);
      return (
        !others.some(isPosition) && (terms.get(outer.counter) ?? 0) === inner.trips * (terms.get(inner.counter) ?? 0)
      );
    })
  );
}

export function reshapeNests(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  let changed = false;
  for (const loop of flow.loops.filter((each) => each.blocks.size === 1 && styleOf(each).restructure)) {
    const [outer, inner] = [levelOf(flow, loop.parent), levelOf(flow, loop)];
    if (!outer || !inner || !isPerfect(flow, outer, inner)) continue;
    if (canFlatten(flow, outer, inner)) {
      setTrips(inner, integer(outer.trips * inner.trips));
      setTrips(outer, integer(1));
    } else if (
      inner.trips < Math.min(outer.trips, loop.header.keepsOrder ? OVERLAPS_ITS_RUNS : LONG_ENOUGH + 1) &&
      areIndependent(flow, outer.loop, loop.header)
    )
      interchange(outer, inner);
    else continue;
    changed = true;
  }
  return changed;
}
