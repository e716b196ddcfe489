// Removes nodes and block parameters that no effect or branch needs, and stores that nobody can read.
//   a = add x, 1; b = mul a, a; store y[0], x   =>   store y[0], x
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
  const live: Set<Node> = new Set();
  for (const block of graph.blocks) {
    for (const node of block.nodes) if (hasEffect(node) && matters(node)) live.add(node);
    if (block.exit.kind === "branch") live.add(block.exit.condition);
  }
  for (const node of live) {
    for (const arg of node.args) live.add(arg);
    const block = node.op === "param" ? flow.blockOf.get(node) : undefined;
    if (block) for (const { edge } of flow.incoming(block)) live.add(edge.args[block.params.indexOf(node)]);
  }
  for (const block of graph.blocks) {
    block.nodes = block.nodes.filter((node) => live.has(node));
    keepParameters(flow, block, (param) => live.has(param));
  }
}
