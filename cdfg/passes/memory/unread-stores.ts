// Drops the stores to a local array that no load can follow. Another version of the code may still read the array.
//   if (fast) { t[i] = s; } else { t[i] = s; use t[j]; }   =>   if (fast) {} else { t[i] = s; use t[j]; }
import { Flow } from "../../analysis/flow.js";
import { removeNodes } from "../../edit.js";
import type { Graph } from "../../graph.js";
import { accessesByObject } from "../../objects.js";

export function removeUnreadStores(graph: Graph): boolean {
  const flow = new Flow(graph);
  const unread = [...accessesByObject(flow.order)].flatMap(([{ origin }, accesses]) => {
    if (origin) return [];
    const beforeLoads = new Set(accesses.filter(({ node }) => node.op === "load").map(({ block }) => block));
    for (const block of beforeLoads) for (const { from } of flow.incoming(block)) beforeLoads.add(from);
    return accesses.filter(({ block }) => !beforeLoads.has(block)).map(({ node }) => node);
  });
  removeNodes(graph, new Set(unread));
  return unread.length > 0;
}
