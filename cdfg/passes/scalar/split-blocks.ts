// Cuts very long blocks into pieces, so that mapping takes time in proportion to the code, and makes sure that the two
// edges of a branch lead to different blocks.
import { splitBlock, splitEdge } from "../../edit.js";
import type { Graph } from "../../graph.js";
import { accessesByObject, holdsOnlyResults } from "../../objects.js";
import { dataNodes } from "../loops/work.js";

/** `longest` counts the nodes that compute data. */
export function splitLongBlocks(graph: Graph, longest: number): void {
  const results = new Set(
    [...accessesByObject(graph.blocks).values()]
      .filter(holdsOnlyResults)
      .flat()
      .map(({ node }) => node),
  );
  for (const block of [...graph.blocks]) {
    if (block.exit.kind === "branch" && block.exit.ifTrue.to === block.exit.ifFalse.to)
      splitEdge(graph, block.exit.ifFalse);
    const data = dataNodes(block)
      .filter((node) => !results.has(node))
      .reverse();
    if (data.length <= longest) continue;
    block.nodes = [
      ...block.nodes.filter((node) => !results.has(node)),
      ...block.nodes.filter((node) => results.has(node)),
    ];
    const positions = new Map(block.nodes.map((node, position) => [node, position]));
    const pieces = Math.ceil((2 * data.length) / longest);
    for (let piece = pieces - 1; piece > 0; piece--)
      splitBlock(graph, block, positions.get(data[Math.floor((piece * data.length) / pieces)]) ?? 0);
  }
}
