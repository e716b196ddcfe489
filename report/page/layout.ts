// Positions for a drawing, from Graphviz. It is given sizes and numbers only, never a user's text.
import type { Viz } from "@viz-js/viz";
import type { Cluster } from "../../clustering/types.js";
import { required } from "../../support/errors.js";
import { groupBy } from "../../support/lists.js";
import type { Drawing, Vertex } from "../drawing.js";

export type Point = [x: number, y: number];

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Layout {
  size: Box;
  /** By vertex id. */
  vertices: Box[];
  clusters: Map<Cluster, Box>;
  /** By arc: the points of a Bézier spline. */
  arcs: Point[][];
}

/** The part of Graphviz's JSON that is read here. */
interface Placed {
  bb: string;
  objects?: { name: string; pos?: string; bb?: string }[];
  edges?: { id: string; pos?: string }[];
}

const POINTS_PER_INCH = 72;
const LETTER_WIDTH = 7.3;
/** Above so many vertices, Graphviz is told to try less hard. */
const LARGE = 250;

function sizeOf({ kind, label }: Vertex): Point {
  const text = LETTER_WIDTH * label.length;
  if (kind === "operation") return [Math.max(24, Math.ceil(text + 14)), 24];
  return kind === "access" ? [Math.ceil(text + 16), 22] : [Math.ceil(text + 6), 16];
}

function pointsIn(text: string): Point[] {
  return text.split(" ").map((pair) => pair.split(",").slice(-2).map(Number) as Point);
}

function boxOf(corners: string): Box {
  const [x1, y1, x2, y2] = corners.split(",").map(Number);
  return { x: x1, y: Math.min(y1, y2), width: x2 - x1, height: Math.abs(y2 - y1) };
}

function vertexText(vertex: Vertex): string {
  const [width, height] = sizeOf(vertex).map((points) => points / POINTS_PER_INCH);
  const isRound = vertex.kind === "operation" && width === height;
  return `v${vertex.id} [width=${width}, height=${height}, shape=${isRound ? "circle" : "box"}];`;
}

/** An arc between clusters spans two ranks, which leaves it room to bend. An unseen box keeps each chain together. */
function dotOf({ vertices, arcs, chains }: Drawing): string {
  const groups = groupBy(vertices, ({ cluster }) => cluster);
  const verticesIn = (cluster?: Cluster): string => (groups.get(cluster) ?? []).map(vertexText).join("");
  const boxes = chains.map((chain, index) => {
    const own = chain.map(
      (cluster, at) => `subgraph cluster${index}_${at} { label="T00"; fontsize=4; margin=9; ${verticesIn(cluster)} }`,
    );
    return chain.length > 1 ? `subgraph cluster${index} { margin=3; ${own.join("")} }` : own[0];
  });
  const isLarge = vertices.length > LARGE;
  const edges = arcs.map(({ from, to, isLink }, index) => {
    // A level arc points to the right, but a link runs west.
    if (isLink) return `v${to.id} -> v${from.id} [id=${index}, minlen=0];`;
    const isShort = isLarge || (from.cluster && from.cluster === to.cluster);
    return `v${from.id} -> v${to.id} [id=${index}, minlen=${isShort ? 1 : 2}];`;
  });
  const effort = isLarge ? "mclimit=0.2; nslimit=2; splines=line;" : "";
  return `digraph { ranksep=0.2; nodesep=0.14; ${effort} node [fixedsize=true, label=""]; edge [arrowhead=none];
    ${[verticesIn(undefined), ...boxes, ...edges].join("\n")} }`;
}

function place(viz: Viz, dot: string): Placed | undefined {
  try {
    const { output } = viz.render(dot, { format: "json0", yInvert: true });
    return output === undefined ? undefined : JSON.parse(output);
  } catch (error) {
    if (error instanceof WebAssembly.RuntimeError) return undefined;
    throw error;
  }
}

/** Undefined if Graphviz gives up, after which `viz` is not to be used again. */
export function layOutDrawing(viz: Viz, drawing: Drawing): Layout | undefined {
  const placed = place(viz, dotOf(drawing));
  if (!placed) return undefined;
  const { bb, objects = [], edges = [] } = placed;
  const named = new Map(objects.map((object) => [object.name, object]));
  const vertices = drawing.vertices.map((vertex): Box => {
    const [[x, y]] = pointsIn(required(named.get(`v${vertex.id}`)?.pos, "position"));
    const [width, height] = sizeOf(vertex);
    return { x: x - width / 2, y: y - height / 2, width, height };
  });
  const clusters: Layout["clusters"] = new Map();
  for (const [index, chain] of drawing.chains.entries()) {
    for (const [at, cluster] of chain.entries())
      clusters.set(cluster, boxOf(required(named.get(`cluster${index}_${at}`)?.bb, "cluster's box")));
  }
  const splines = new Map(edges.map(({ id, pos }) => [Number(id), pos]));
  const arcs = drawing.arcs.map(({ from, to, isLink }, index): Point[] => {
    const spline = splines.get(index);
    if (spline) return isLink ? pointsIn(spline).reverse() : pointsIn(spline);
    const [a, b] = [vertices[from.id], vertices[to.id]];
    const [start, end]: Point[] = [
      [a.x + a.width / 2, a.y + a.height],
      [b.x + b.width / 2, b.y],
    ];
    return [start, start, end, end];
  });
  return { size: boxOf(bb), vertices, clusters, arcs };
}
