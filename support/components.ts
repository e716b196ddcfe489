// Strongly connected components, by Tarjan's algorithm. It keeps its own stack, as graphs may be thousands deep.

/** Each component comes after those that it has an edge to. Otherwise they keep the order of `vertices`. */
export function stronglyConnected<Vertex>(
  vertices: Vertex[],
  edgesOf: (vertex: Vertex) => Iterable<Vertex>,
): Vertex[][] {
  const components: Vertex[][] = [];
  /** The vertices that have been reached and are in no component yet, and the position of each among them. */
  const open: Vertex[] = [];
  const positions: Map<Vertex, number> = new Map();
  const path: { position: number; lowest: number; edges: Iterator<Vertex> }[] = [];
  const enter = (vertex: Vertex): void => {
    positions.set(vertex, open.length);
    path.push({ position: open.length, lowest: open.length, edges: edgesOf(vertex)[Symbol.iterator]() });
    open.push(vertex);
  };
  for (const root of vertices) {
    if (!positions.has(root)) enter(root);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const edge = top.edges.next();
      if (!edge.done) {
        if (positions.has(edge.value)) top.lowest = Math.min(top.lowest, positions.get(edge.value) ?? Infinity);
        else enter(edge.value);
        continue;
      }
      path.pop();
      if (top.lowest < top.position) path[path.length - 1].lowest = Math.min(path[path.length - 1].lowest, top.lowest);
      else {
        components.push(open.splice(top.position));
        for (const vertex of components[components.length - 1]) positions.set(vertex, Infinity);
      }
    }
  }
  return components;
}
