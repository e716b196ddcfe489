// A block's hydragraph as SVG, with a coloured box around each cluster of its cover.
import type { Cluster } from "../../clustering/types.js";
import { groupBy } from "../../support/lists.js";
import type { Arc, Drawing, Vertex } from "../drawing.js";
import type { Box, Layout, Point } from "./layout.js";
import type { Links } from "./links.js";
import { html, type Markup } from "./markup.js";

const MARGIN = 12;

function rectangle({ x, y, width, height }: Box, radius: number): Markup {
  return html`<rect x="${x}" y="${y}" width="${width}" height="${height}" rx="${radius}"/>`;
}

function vertexMarkup({ kind, label, node }: Vertex, box: Box, links: Links): Markup {
  const text = html`<text x="${box.x + box.width / 2}" y="${box.y + box.height / 2}">${label}</text>`;
  if (kind === "operation")
    return html`<g class="operation" data-lines="${links.linesOf([node])}">${rectangle(box, 12)}${text}</g>`;
  if (kind !== "access") return html`<g class="${kind}">${text}</g>`;
  const verb = node.op === "load" || node.op === "laneRead" ? "read" : "write";
  return html`<g class="access ${verb}" ${links.item(node)}>${rectangle(box, 4)}${text}</g>`;
}

function clusterMarkup(cluster: Cluster, box: Box, inside: Markup[], links: Links): Markup {
  return html`<g class="cluster ${links.hue(cluster)}" ${links.item(cluster)}>
    ${rectangle(box, 9)}${inside}
  </g>`;
}

function arcMarkup({ from, to, isLink }: Arc, points: Point[], links: Links): Markup {
  const [start, ...rest] = points.map(([x, y]) => `${Math.round(x)} ${Math.round(y)}`);
  const ends = [from, to].flatMap(({ cluster, kind, node }) =>
    cluster ? links.labels.cluster(cluster) : kind === "access" ? links.labels.node(node) : [],
  );
  return html`<path class="${isLink && "link"}" data-ends="${ends.join(" ")}" d="M${start}C${rest.join(" ")}"/>`;
}

export function graphMarkup({ vertices, arcs }: Drawing, layout: Layout, links: Links): Markup {
  const groups = groupBy(vertices, ({ cluster }) => cluster);
  const draw = (vertex: Vertex): Markup => vertexMarkup(vertex, layout.vertices[vertex.id], links);
  // From the top down, which is the order in which the arrow keys visit them.
  const items = [
    ...[...layout.clusters].map(([cluster, box]) => ({
      box,
      markup: clusterMarkup(cluster, box, (groups.get(cluster) ?? []).map(draw), links),
    })),
    ...(groups.get(undefined) ?? []).map((vertex) => ({ box: layout.vertices[vertex.id], markup: draw(vertex) })),
  ].sort((a, b) => a.box.y - b.box.y || a.box.x - b.box.x);
  const names = [...layout.clusters].map(
    ([cluster, box]) =>
      html`<text class="${links.hue(cluster)}" x="${box.x + 5}" y="${box.y + 9}">${links.labels.template(cluster)}</text>`,
  );
  const { x, y } = layout.size;
  const [width, height] = [layout.size.width + 2 * MARGIN, layout.size.height + 2 * MARGIN];
  return html`<svg class="graph" data-roving width="${width}" viewBox="${x - MARGIN} ${y - MARGIN} ${width} ${height}">
    ${items.map(({ markup }) => markup)}
    <g class="arcs">${arcs.map((arc, index) => arcMarkup(arc, layout.arcs[index], links))}</g>
    <g class="names" aria-hidden="true">${names}</g>
  </svg>`;
}

function marker(id: string, size: number): Markup {
  const box = html`viewBox="0 0 6 6" refX="5" refY="3" markerWidth="${size}" markerHeight="${size}"`;
  return html`<marker id="${id}" ${box} markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L6 3L0 6z"/></marker>`;
}

/** What the graphs of a page share. */
export const ARROWHEADS: Markup = html`<svg width="0" height="0" aria-hidden="true" class="definitions">
  ${marker("head", 6)}${marker("link-head", 9)}${marker("lit-head", 9)}
</svg>`;
