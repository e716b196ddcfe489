// Spares short inner loops a pipeline fill on each entry, by flattening a nest or making its longer loop the inner one.
//   for (r < 4) for (c < 8) y[8*r + c] = ...   =>   for (i < 32) y[i] = ...
//   for (g < 32) for (k < 2) body              =>   for (k < 2) for (g < 32) body
//   for (k < n) for (c < m) s[c] += ...        =>   for (c < m) for (k < n) s[c] += ...

import { AffineForms } from "../../analysis/affine.js";
import { backEdgeOf } from "../../analysis/counted.js";
import type { Flow, Loop } from "../../analysis/flow.js";
import { likelyTrips } from "../../analysis/frequencies.js";
import { distanceBetween, linearForm } from "../../analysis/linear.js";
import { integer } from "../../edit.js";
import type { Graph, Node } from "../../graph.js";
import { type Access, accessesByObject, hasStore, isAccess } from "../../objects.js";
import type { StyleOf } from "../options.js";
import { asCounted, type CountedLoop } from "./build.js";
import {
  areIndependent,
  carriesNothing,
  interchange,
  isPerfect,
  type Level,
  levelOf,
  MAX_TRIPS,
  setTrips,
} from "./nests.js";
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

/** It stores what a load from the same array gave, plus or minus something. Any longer recurrence would hold up the pipeline. */
function addsToCell(store: Node): boolean {
  const bare = (node: Node): Node => (node.op === "convert" ? bare(node.args[0]) : node);
  const { op, args } = bare(store.args[1]);
  return ["add", "sub", "qadd", "qsub"].includes(op) && args.some((arg) => bare(arg).object === store.object);
}

/** Every iteration of the outer loop adds to the same cells, each of which only one iteration of the inner loop touches. */
function accumulatesAcross(flow: Flow, outer: CountedLoop, inner: CountedLoop): boolean {
  const body = inner.loop.header;
  const forms = new AffineForms((node) => (flow.isInvariant(node, outer.loop) ? node : undefined));
  const written = [...accessesByObject([body]).values()].filter(hasStore);
  const isUpdate = (accesses: Access[]): boolean => {
    const [first, ...others] = accesses.map(({ node }) => linearForm(node.args[0]));
    const isFixed = (term: Node): boolean => term === inner.counter || flow.isInvariant(term, outer.loop);
    return (
      accesses.every(({ node }) => node.op === "load" || addsToCell(node)) &&
      Math.abs(first.terms.get(inner.counter) ?? 0) === 1 &&
      [...first.terms.keys()].every(isFixed) &&
      others.every((other) => distanceBetween(first, other) === 0)
    );
  };
  // Where the outer loop only repeats the inner one, it is seldom the longer of the two.
  const readsOn = ({ op, args }: Node): boolean => op === "load" && forms.of(args[0]).strides.has(outer.counter);
  if (!body.nodes.some(readsOn) || body.params.length > 1 || body.nodes.some(({ lane }) => lane !== undefined))
    return false;
  const isRectangle = flow.isInvariant(inner.trips, outer.loop) && flow.isInvariant(outer.trips, outer.loop);
  return isRectangle && flow.resultsOf(outer.loop).length === 0 && written.length > 0 && written.every(isUpdate);
}

/** Makes the loop that accumulates the inner one, so that its cell can stay in a register. Unrolling does that for constant counts. */
function accumulateInside(flow: Flow, loop: Loop): boolean {
  const [outer, inner] = [asCounted(flow, loop.parent), asCounted(flow, loop)];
  if (!outer || !inner || inner.trips.op === "const" || !isPerfect(flow, outer, inner)) return false;
  if (!accumulatesAcross(flow, outer, inner)) return false;
  interchange(outer, inner);
  return true;
}

/** Puts a short loop of constant length around a longer one whose length comes with the call. */
function lengthenInside(flow: Flow, loop: Loop): boolean {
  const [outer, inner] = [asCounted(flow, loop.parent), levelOf(flow, loop)];
  if (!outer || !inner || outer.trips.op === "const" || !isPerfect(flow, outer, inner)) return false;
  if (
    inner.trips >= Math.min(LONG_ENOUGH, likelyTrips(flow, outer.loop)) ||
    !carriesNothing(flow, outer.loop, loop.header)
  )
    return false;
  interchange(outer, inner);
  return true;
}

export function reshapeNests(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  let changed = false;
  for (const loop of flow.loops.filter((each) => each.blocks.size === 1 && styleOf(each).restructure)) {
    const [outer, inner] = [levelOf(flow, loop.parent), levelOf(flow, loop)];
    if (accumulateInside(flow, loop) || lengthenInside(flow, loop)) changed = true;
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
