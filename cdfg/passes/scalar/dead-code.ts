// Removes nodes and block parameters that no effect or branch needs, and stores that nobody can read.
//   a = add x, 1; b = mul a, a; store y[0], x   =>   store y[0], x
import { coneOf } from "../../analysis/cones.js";
import { Flow } from "../../analysis/flow.js";
import { type Graph, hasEffect, type Node } from "../../graph.js";
import { accessesByObject, hasLoad, objectOf } from "../../objects.js";
import { keepParameters } from "./clean-flow.js";

export function removeDeadCode(graph: Graph): void {
  const flow = new Flow(graph);
  graph.blocks = flow.order;
  const read = new Set(
    [...accessesByObject(graph.blocks)].filter(([, accesses]) => hasLoad(accesses)).map(([object]) => object),
  );
  const matters = (node: Node): boolean =>
    node.op !== "store" || read.has(objectOf(node)) || objectOf(node).origin?.result === true;
  const roots = graph.blocks.flatMap(({ nodes, exit }) => [
    ...nodes.filter((node) => hasEffect(node) && matters(node)),
    ...(exit.kind === "branch" ? [exit.condition] : []),
  ]);
  const live = coneOf(roots, (node) => flow.sourcesOf(node));
  for (const block of graph.blocks) {
    block.nodes = block.nodes.filter((node) => live.has(node));
    keepParameters(flow, block, (param) => live.has(param));
  }
}
