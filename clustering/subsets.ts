// Template generation as in Guo et al.: every connected subset of a graph, each exactly once. A subset grows from its
// leading node, the one with the smallest serial number, circle by circle, and within a circle by serial number.

interface Subset {
  nodes: number[];
  /** Each node's distance from the leading node, within the subset. */
  circles: number[];
}

/** `admits` may refuse a subset, and with it all that would grow from it. */
export function connectedSubsets(
  neighbours: number[][],
  maxSize: number,
  admits: (nodes: number[]) => boolean = () => true,
): number[][] {
  const found: Subset[] = [...neighbours.keys()]
    .filter((node) => admits([node]))
    .map((node) => ({ nodes: [node], circles: [0] }));
  for (const { nodes, circles } of found) {
    if (nodes.length === maxSize) break;
    // Nodes join in order of circle and serial number, so only the last can rule out a neighbour.
    const [last, outerCircle] = [nodes[nodes.length - 1], circles[circles.length - 1]];
    const seen = new Set(nodes);
    for (const [position, node] of nodes.entries()) {
      const circle = circles[position] + 1;
      for (const next of neighbours[node]) {
        if (seen.has(next)) continue;
        seen.add(next);
        const inOrder = next > nodes[0] && (circle > outerCircle || (circle === outerCircle && next > last));
        if (inOrder && admits([...nodes, next])) found.push({ nodes: [...nodes, next], circles: [...circles, circle] });
      }
    }
  }
  return found.map(({ nodes }) => nodes);
}
