// The cone of some values: they themselves, and all that they are computed from.
import type { Node } from "../graph.js";

/** In breadth-first order. `sourcesOf` says where the walk goes on from a node, and by default that is its operands. */
export function coneOf(roots: Iterable<Node>, sourcesOf: (node: Node) => Node[] = ({ args }) => args): Set<Node> {
  const cone = new Set(roots);
  for (const node of cone) for (const source of sourcesOf(node)) cone.add(source);
  return cone;
}
