// Spares short inner loops a pipeline fill on each entry, by flattening a nest or making its longer loop the inner one.
//   for (g < 32) for (k < 2) body              =>   for (k < 2) for (g < 32) body
//   for (k < n) for (c < m) s[c] += ...        =>   for (c < m) for (k < n) s[c] += ...

import { AffineForms } from "../../analysis/affine.js";
import type { Flow, Loop } from "../../analysis/flow.js";
import { likelyTrips } from "../../analysis/frequencies.js";
import { distanceBetween, linearForm } from "../../analysis/linear.js";
import type { Graph, Node } from "../../graph.js";
import { type Access, accessesByObject, hasStore } from "../../objects.js";
import type { StyleOf } from "../options.js";
import { asCounted, type CountedLoop } from "./build.js";
import { flatten } from "./flatten.js";
import { areIndependent, carriesNothing, interchange, isPerfect, levelOf } from "./nests.js";
import { addsToCell } from "./reductions.js";
import { shapeLoops } from "./shape-loops.js";
import { skew } from "./skew.js";

/** An inner loop this long hides its fill well enough. */
const LONG_ENOUGH = 16;

/** From this length on, one run of an inner loop can overlap the next where both counts are constants. */
const OVERLAPS_ITS_RUNS = 4;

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
  const isRectangle = flow.isInvariant(inner.trips, outer.loop);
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

function onPerfectNest(flow: Flow, loop: Loop, reshape: typeof flatten): boolean {
  const [outer, inner] = [asCounted(flow, loop.parent), asCounted(flow, loop)];
  return outer !== undefined && inner !== undefined && isPerfect(flow, outer, inner) && reshape(flow, outer, inner);
}

function flattenAround(flow: Flow, loop: Loop): boolean {
  return onPerfectNest(flow, loop, flatten);
}

/** The same for two constant counts. */
function lengthenFixedInside(flow: Flow, loop: Loop): boolean {
  const [outer, inner] = [levelOf(flow, loop.parent), levelOf(flow, loop)];
  if (!outer || !inner || !isPerfect(flow, outer, inner)) return false;
  const isShort = inner.trips < Math.min(outer.trips, OVERLAPS_ITS_RUNS);
  if (!isShort || !areIndependent(flow, outer.loop, loop.header)) return false;
  interchange(outer, inner);
  return true;
}

function innermostLoops(flow: Flow, styleOf: StyleOf): Loop[] {
  return flow.loops.filter((loop) => loop.blocks.size === 1 && styleOf(loop).restructure);
}

/** What is right for a nest whatever becomes of it later. Constant counts wait, as they may be unrolled or get versions. */
export function reshapeOpenNests(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  const reshape = (loop: Loop): boolean =>
    onPerfectNest(flow, loop, skew) ||
    (!levelOf(flow, loop) && (accumulateInside(flow, loop) || flattenAround(flow, loop)));
  return innermostLoops(flow, styleOf).filter(reshape).length > 0;
}

export function reshapeNests(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  const ways = [accumulateInside, flattenAround, lengthenInside, lengthenFixedInside];
  return innermostLoops(flow, styleOf).filter((loop) => ways.some((reshape) => reshape(flow, loop))).length > 0;
}
