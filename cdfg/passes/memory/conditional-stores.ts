// The tile has no conditional store, so a store that must not happen goes to a spare cell at the end of its array.
//   if (c) y[i] = v;   =>   y[c ? i : SPARE] = v;

import { nodesIn } from "../../analysis/flow.js";
import { reachableBlocks } from "../../block-order.js";
import { integer } from "../../edit.js";
import type { Graph, MemoryObject, Node } from "../../graph.js";
import type { Moves } from "../../objects.js";
import { isAccess, moveAccesses, objectOf, paddedCopy } from "../../objects.js";

/** The objects that end in a spare cell. */
const padded: WeakSet<MemoryObject> = new WeakSet();

export function canHaveSpareCell(object: MemoryObject, memoryWords: number): boolean {
  return object.cellTypes.length === 1 && (padded.has(object) || object.length % memoryWords !== 0);
}

/** Makes each store happen only if its condition holds. The condition must be computed before it. */
export function makeConditional(graph: Graph, conditions: Map<Node, Node>): void {
  // If-conversion leaves its arms behind, and those still list the nodes that it moved.
  graph.blocks = reachableBlocks(graph.blocks[0]);
  const longer: Map<MemoryObject, MemoryObject> = new Map();
  for (const object of new Set([...conditions.keys()].map(objectOf))) {
    const own = padded.has(object) ? object : paddedCopy(graph, object, 0, object.length + 1, [0, object.length]);
    padded.add(own);
    longer.set(object, own);
  }
  const moves: Moves = new Map();
  for (const node of nodesIn(graph.blocks).filter(isAccess)) {
    const [object, condition, [index]] = [longer.get(objectOf(node)), conditions.get(node), node.args];
    if (object)
      moves.set(node, {
        object,
        index: (emit) => (condition ? emit("select", "u16", condition, index, integer(object.length - 1)) : index),
      });
  }
  moveAccesses(graph, moves);
}
