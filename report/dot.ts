// The word graph and its cover in Graphviz's DOT: a frame for each block, and in it a coloured box for each cluster.
import { edgesOf } from "../cdfg/graph.js";
import type { Compilation } from "../driver/compilation.js";
import { groupBy } from "../support/lists.js";
import { printable } from "../tile/assembly/disassemble.js";
import { drawingOf, type Vertex } from "./drawing.js";
import { type Labels, labelsOf } from "./labels.js";
import { type BlockProfile, blocksOf } from "./profile.js";

const SHAPES: Record<Vertex["kind"], string> = {
  operation: "shape=ellipse, style=filled, fillcolor=white",
  access: "shape=box",
  port: "shape=plaintext",
  constant: "shape=plaintext, fontcolor=gray40",
};
/** Hues that are this share of a turn apart never repeat. */
const GOLDEN_TURN = 0.381966;

/** Graphviz reads entities and backslashes in labels too. */
function quoted(text: string): string {
  return `"${printable(text).replaceAll("&", "&amp;").replace(/["\\]/g, "\\$&")}"`;
}

function blockLines(profile: BlockProfile, labels: Labels): string[] {
  const name = labels.block(profile.block);
  const { vertices, arcs } = drawingOf(profile, labels);
  const idOf = ({ id }: Vertex): string => `${name}_${id}`;
  const groups = [...groupBy(vertices, ({ cluster }) => cluster)].flatMap(([cluster, own]) => {
    const lines = own.map((vertex) => `${idOf(vertex)} [label=${quoted(vertex.label)}, ${SHAPES[vertex.kind]}];`);
    if (!cluster) return lines;
    const hue = (((labels.templateIndex(cluster.template.key) ?? 0) * GOLDEN_TURN) % 1).toFixed(4);
    const style = `label="${labels.template(cluster)}"; style="filled,rounded"; fillcolor="${hue} 0.3 1";`;
    return [`subgraph cluster_${labels.cluster(cluster)} { ${style} ${lines.join(" ")} }`];
  });
  const inside = [
    `label=""; color=gray60; ${name} [shape=tab];`,
    ...groups,
    ...arcs.map(({ from, to, isLink }) => `${idOf(from)} -> ${idOf(to)}${isLink ? " [penwidth=2.5]" : ""};`),
  ];
  return [`  subgraph cluster_${name} {`, ...inside.map((line) => `    ${line}`), "  }"];
}

export function coverAsDot(compilation: Compilation): string {
  const blocks = [...blocksOf(compilation).values()];
  const labels = labelsOf(compilation, blocks);
  const jumps = blocks.flatMap(({ block }) =>
    edgesOf(block).map(({ to }) => `  ${labels.block(block)} -> ${labels.block(to)} [style=dashed];`),
  );
  return [
    `digraph ${quoted(compilation.binary.name)} {`,
    "  graph [fontname=Helvetica]; node [fontname=Helvetica, height=0.3, width=0.3];",
    ...blocks.flatMap((block) => blockLines(block, labels)),
    ...jumps,
    "}",
    "",
  ].join("\n");
}
