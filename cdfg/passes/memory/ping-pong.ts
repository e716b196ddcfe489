// A pass that rewrites a whole array in place needs its one port for both reading and writing. Writing to a second
// array instead, which then takes the first one's place, halves that.
//   for (i...) a[i] = f(a[i]); use a   =>   for (i...) b[i] = f(a[i]); use b

import { exitsOf, type Flow, type Loop } from "../../analysis/flow.js";
import { footprintOf, replacesAll, runsOnce } from "../../analysis/footprint.js";
import { type Block, edgesOf, type Graph, type MemoryObject } from "../../graph.js";
import { type Access, accessesByObject, hasLoad, hasStore, objectOf, sliceOf } from "../../objects.js";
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

/** The blocks on the ways from one nest to the other, if each run of the first is followed by one of the second. */
function blocksBetween(flow: Flow, first: Loop, second: Loop): Set<Block> | undefined {
  if (flow.irreducible || first.parent !== second.parent || !flow.dominates(first.header, second.header))
    return undefined;
  const between = new Set(exitsOf(first).map(({ edge }) => edge.to));
  for (const block of between) {
    if (block === second.header) continue;
    if (block.exit.kind === "return" || !flow.dominates(first.header, block)) return undefined;
    for (const { to } of edgesOf(block)) between.add(to);
  }
  between.delete(second.header);
  return between;
}

/**
 * A new array that holds what one nest writes until the next has read it. That one writes the old array again, so it
 * does not matter what surrounds the two.
 */
function versionBetween(graph: Graph, flow: Flow, [first, second]: Loop[], accesses: Access[]): void {
  const between = blocksBetween(flow, first, second);
  if (!between) return;
  const isItsOwn = ({ node, block }: Access): boolean =>
    between.has(block) || (node.op === "store" ? first : second).blocks.has(block);
  const own = accesses.filter(isItsOwn);
  const old = objectOf(own[0].node);
  const next = Object.assign(sliceOf(graph, old, 0, 1, old.length), { initial: undefined, origin: undefined });
  for (const { node } of own) node.object = next;
}

/** The loops that read an array and replace all of it, in their order. */
function passesOver(flow: Flow, { length }: MemoryObject, accesses: Access[]): Map<Loop, Access[]> {
  const around = new Set(accesses.flatMap(({ block }) => flow.loopsAround(block).toReversed()));
  const passes = new Map<Loop, Access[]>();
  for (const nest of around) {
    const inside = accesses.filter(({ block }) => nest.blocks.has(block));
    if (flow.loopsAround(nest.header).some((outer) => passes.has(outer))) continue;
    const touches = hasLoad(inside) && hasStore(inside) ? footprintOf(flow, nest, inside) : undefined;
    if (touches && replacesAll(touches, length)) passes.set(nest, inside);
  }
  return passes;
}

export function pingPong(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  const objects = graph.objects.length;
  for (const [object, accesses] of accessesByObject(flow.order)) {
    const passes = [...passesOver(flow, object, accesses)].filter(([nest]) => styleOf(nest).pingPong);
    for (const [index, [nest, inside]] of passes.entries()) {
      const [following] = passes.at(index + 1) ?? [];
      if (runsOnce(flow, nest)) nextVersion(graph, flow, nest, objectOf(inside[0].node));
      else if (following) versionBetween(graph, flow, [nest, following], accesses);
      const used = new Set(inside.map(({ node }) => objectOf(node)));
      // With one read and one write, unrolling and banking do better still.
      if (used.size === 1 || inside.length <= 2) continue;
      for (const { block } of inside) block.keepRolled = true;
    }
  }
  return graph.objects.length > objects;
}
