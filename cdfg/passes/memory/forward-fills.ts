// A loop that reads each cell of a freshly filled array before it writes it reads what that was filled with.
//   int s[16] = {0}; for (c < n) s[c] += f(c);   =>   int s[16] = {0}; for (c < n) s[c] = 0 + f(c);
import { mayCarry } from "../../analysis/dependence.js";
import type { Flow, Loop } from "../../analysis/flow.js";
import { footprintOf, replacesAll } from "../../analysis/footprint.js";
import { removeNodes, replaceUses, sameValue } from "../../edit.js";
import type { Graph, MemoryObject, Node } from "../../graph.js";
import { type Access, accessesByObject, cellOf, hasCell } from "../../objects.js";
import { shapeLoops } from "../loops/shape-loops.js";

/** The constant that some stores put into every cell, each time before the loop runs. */
function fillOf(flow: Flow, loop: Loop, object: MemoryObject, stores: Access[]): Node | undefined {
  const [{ node, block }] = stores;
  const value = node.args[1];
  const isUniform = stores.every((store) => store.block === block && sameValue(store.node.args[1], value));
  if (value.op !== "const" || !isUniform || !flow.dominates(block, loop.header)) return undefined;
  const own = flow.loopOf.get(block);
  const cells = new Set(stores.map((store) => cellOf(store.node)).filter((cell) => hasCell(object, cell)));
  if (own === loop.parent) return cells.size === object.length ? value : undefined;
  return own && replacesAll(footprintOf(flow, own, stores) ?? [], object.length) ? value : undefined;
}

function comesFirst(flow: Flow, loop: Loop, load: Access, store: Access): boolean {
  if (flow.loopOf.get(load.block) !== loop || mayCarry(flow, loop, store.node, load.node)) return false;
  if (load.block !== store.block) return flow.dominates(load.block, store.block);
  return load.block.nodes.indexOf(load.node) < load.block.nodes.indexOf(store.node);
}

export function forwardFills(graph: Graph): boolean {
  const flow = shapeLoops(graph);
  // A goto could run a loop again without its fill.
  if (flow.irreducible) return false;
  const replacements = new Map<Node, Node>();
  for (const [object, accesses] of accessesByObject(flow.order)) {
    const stores = accesses.filter(({ node }) => node.op === "store");
    for (const load of accesses.filter(({ node }) => node.op === "load" && object.cellTypes.length === 1)) {
      const loop = flow.loopOf.get(load.block);
      if (!loop) continue;
      // A store elsewhere cannot come between the fill and the loop.
      const near = stores.filter(({ block }) => loop.parent?.blocks.has(block) ?? true);
      const [inside, before] = [true, false].map((wanted) =>
        near.filter(({ block }) => loop.blocks.has(block) === wanted),
      );
      const value = before.length > 0 && fillOf(flow, loop, object, before);
      if (value && inside.every((store) => comesFirst(flow, loop, load, store))) replacements.set(load.node, value);
    }
  }
  removeNodes(graph, new Set(replacements.keys()));
  return replaceUses(graph, replacements);
}
