// Constants that are stored in a local array before anything else touches it become initial values, which DMA loads.
//   short t[2]; t[0] = 3; t[1] = 5;   =>   short t[2] = {3, 5};
import { upTo } from "../../../support/lists.js";
import type { Graph, MemoryObject } from "../../graph.js";
import { cellOf, hasCell, initialCell, isAccess, objectOf } from "../../objects.js";

export function presetTables(graph: Graph): boolean {
  const [entry] = graph.blocks;
  const touched: Set<MemoryObject> = new Set();
  const copied: Set<MemoryObject> = new Set();
  const count = entry.nodes.length;
  entry.nodes = entry.nodes.filter((node) => {
    if (!isAccess(node) || objectOf(node).origin) return true;
    const [object, cell, value] = [objectOf(node), cellOf(node), node.args[1]?.value];
    if (touched.has(object) || value === undefined || !hasCell(object, cell)) {
      touched.add(object);
      return true;
    }
    // Other copies of the graph share the old list.
    if (!object.initial || !copied.has(object)) {
      object.initial = upTo(object.length, (index) => initialCell(object, index));
      copied.add(object);
    }
    object.initial[cell] = value;
    return false;
  });
  return entry.nodes.length < count;
}
