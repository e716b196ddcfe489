// A block's hydragraph and its cover as labelled vertices and arcs, ready to be drawn or written as DOT.
import type { SourcePlace } from "../cdfg/diagnostics.js";
import { edgesOf, type Node } from "../cdfg/graph.js";
import { isResultStore, operandsOf } from "../cdfg/words/program.js";
import { isInsideLevelTwo } from "../cdfg/words/untangle.js";
import type { Cluster } from "../clustering/types.js";
import { entryOf } from "../support/lists.js";
import { symbolOf } from "./formulas.js";
import { accessLabel, type Labels, valueLabel } from "./labels.js";
import type { BlockProfile } from "./profile.js";

export interface Vertex {
  id: number;
  /** A port is a word that comes from outside the block or leaves it. */
  kind: "operation" | "access" | "port" | "constant";
  label: string;
  /** Its node in the text form of the word graph. */
  node: Node;
  at?: SourcePlace;
  cluster?: Cluster;
}

export interface Arc {
  from: Vertex;
  to: Vertex;
  /** It crosses the east-west link between two ALUs. */
  isLink: boolean;
}

export interface Drawing {
  vertices: Vertex[];
  arcs: Arc[];
  /** Clusters that run in one cycle, from west to east. */
  chains: Cluster[][];
}

export function drawingOf(
  { block, allocation: { cover } }: BlockProfile,
  labels: Labels,
  nameOf: (word: Node) => string = (word) => valueLabel(word, labels),
): Drawing {
  const [vertices, arcs]: [Vertex[], Arc[]] = [[], []];
  const known: Map<Node, Vertex> = new Map();
  function add(kind: Vertex["kind"], label: string, node: Node, cluster?: Cluster): Vertex {
    const at = kind === "operation" || kind === "access" ? node.at : undefined;
    vertices.push({ id: vertices.length, kind, label, node, at, cluster });
    return vertices[vertices.length - 1];
  }
  /** Each use of a constant gets a vertex of its own, which keeps arcs short. */
  function vertexOf(node: Node): Vertex {
    if (node.op === "const") return add("constant", nameOf(node), node);
    return entryOf(known, node, () => add("port", nameOf(node), node));
  }
  function connect(node: Node, to: Vertex): void {
    const from = vertexOf(node);
    arcs.push({ from, to, isLink: isInsideLevelTwo(node) && from.cluster !== to.cluster });
  }
  for (const { access, clusters } of cover.tasks) {
    if (access) known.set(access, add("access", accessLabel(labels.program, access), access));
    for (const cluster of clusters)
      for (const node of cluster.nodes) known.set(node, add("operation", symbolOf(node), node, cluster));
  }
  for (const [node, vertex] of [...known])
    for (const operand of operandsOf(labels.program, node)) connect(operand, vertex);
  const carried = edgesOf(block).find(({ to }) => to === block)?.args ?? [];
  for (const [index, node] of carried.entries()) {
    const param = block.params[index];
    if (param !== node && known.has(param)) connect(node, add("port", `next ${nameOf(param)}`, node));
  }
  const results = block.nodes.filter((node) => isResultStore(labels.program, node));
  for (const store of results) connect(store.args[1], add("port", accessLabel(labels.program, store), store));
  const shown = new Set([...carried, ...block.params, ...results.map(({ args }) => args[1])]);
  for (const node of cover.liveOut) {
    if (!shown.has(node)) connect(node, add("port", nameOf(node), node));
  }
  if (cover.test && block.exit.kind === "branch")
    connect(block.exit.condition, add("port", "branch", block.exit.condition));
  return { vertices, arcs, chains: cover.tasks.map(({ clusters }) => clusters).filter(({ length }) => length > 0) };
}
