// Moves loads from the head of an outer loop into its inner loop, if that leaves the nest perfect. It can then be
// flattened, interchanged or overlapped; hoisting moves the loads out again where they are better off there.
//   for (k...) { w = t[k]; for (i...) y[i] = w * x[i]; }   =>   for (k...) for (i...) y[i] = t[k] * x[i];

import { nodesIn } from "../../analysis/flow.js";
import { usesIn } from "../../edit.js";
import type { Graph } from "../../graph.js";
import { accessesByObject, hasStore, objectOf } from "../../objects.js";
import type { StyleOf } from "../options.js";
import { levelOf } from "./nests.js";
import { shapeLoops } from "./shape-loops.js";

export function sinkLoads(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  let changed = false;
  for (const loop of flow.loops) {
    const [inner, outer] = [levelOf(flow, loop), levelOf(flow, loop.parent)];
    if (!inner || !outer || loop.blocks.size > 1 || outer.loop.blocks.size !== 3 || !styleOf(loop).restructure)
      continue;
    const head = outer.loop.header;
    const accesses = accessesByObject(outer.loop.blocks);
    const loads = head.nodes.filter((node) => node.op === "load" && !hasStore(accesses.get(objectOf(node)) ?? []));
    const otherUses = new Set([...outer.loop.blocks].flatMap((block) => (block === loop.header ? [] : usesIn(block))));
    const isAllThere = nodesIn([head, outer.loop.latches[0]]).every((node) => !node.object || loads.includes(node));
    if (loads.length === 0 || !isAllThere || loads.some((node) => otherUses.has(node))) continue;
    head.nodes = head.nodes.filter((node) => !loads.includes(node));
    loop.header.nodes.unshift(...loads);
    changed = true;
  }
  return changed;
}
