// The heart of the page: the source beside one block's graph, with that block's schedule and selection below.
import { instance, type Viz } from "@viz-js/viz";
import { required } from "../../support/errors.js";
import { counted, percent } from "../../support/wording.js";
import { placeText } from "../answers.js";
import { type Drawing, drawingOf } from "../drawing.js";
import type { Flow } from "../flow.js";
import type { Labels } from "../labels.js";
import type { BlockProfile } from "../profile.js";
import type { BlockFigures, Report } from "../types.js";
import { detailsMarkup } from "./details.js";
import { graphMarkup } from "./graph.js";
import { layOutDrawing } from "./layout.js";
import type { Links } from "./links.js";
import { type Content, html, type Markup, scroller, section } from "./markup.js";
import { roundsMarkup } from "./rounds.js";
import { scheduleMarkup } from "./schedule.js";
import { sourceMarkup } from "./source.js";

/** The hottest blocks are drawn, until one of these is reached. That keeps a page quick to make and to open. */
const [MOST_BLOCKS, MOST_VERTICES] = [120, 4000];

interface BlockView {
  figures: BlockFigures;
  graph: Markup;
  schedule: Markup;
  details: Markup;
  rounds: Markup;
}

/** The hottest first. */
export function blocksToDraw(blocks: BlockProfile[], labels: Labels, flow: Flow): Map<BlockProfile, Drawing> {
  const drawings: Map<BlockProfile, Drawing> = new Map();
  let vertices = 0;
  for (const profile of blocks.toSorted((a, b) => b.cycles - a.cycles)) {
    if (drawings.size >= MOST_BLOCKS || vertices >= MOST_VERTICES) break;
    if (profile.allocation.cover.tasks.length === 0) continue;
    const drawing = drawingOf(profile, labels, (word) => flow.wordName(word));
    drawings.set(profile, drawing);
    vertices += drawing.vertices.length;
  }
  return drawings;
}

/** Graphviz takes longer to load than to lay out a small graph, so it is kept from page to page. */
let graphviz: Promise<Viz> | undefined;

export function loadGraphviz(): Promise<Viz> {
  graphviz ??= instance();
  return graphviz;
}

async function blockViews(drawings: Map<BlockProfile, Drawing>, report: Report, links: Links): Promise<BlockView[]> {
  const views: BlockView[] = [];
  for (const [profile, drawing] of drawings) {
    const layout = layOutDrawing(await loadGraphviz(), drawing);
    if (!layout) graphviz = undefined;
    const figures = report.blocks.find(({ name }) => name === links.labels.block(profile.block));
    views.push({
      figures: required(figures, "block"),
      graph: layout
        ? graphMarkup(drawing, layout, links)
        : html`<p class="muted">Graphviz found no layout for this block.</p>`,
      schedule: scheduleMarkup(profile, links),
      details: detailsMarkup(profile, links),
      rounds: roundsMarkup(profile.allocation.cover.rounds, links),
    });
  }
  return views;
}

function hasWork({ clusters, accesses }: BlockFigures): boolean {
  return clusters + accesses > 0;
}

function option({ name, at, clusters, cycles }: BlockFigures, isFirst: boolean, report: Report): Markup {
  const loop = report.loops.find(({ block }) => block === name);
  const what = `${loop ? "loop at " : ""}${placeText(at)}${loop?.interval ? `, II ${loop.interval}` : ""}`;
  const text = `${name} · ${what} · ${counted(clusters, "cluster")} · ${percent(cycles / report.cycles.run)} of the run`;
  return html`<option value="${name}" ${isFirst && "selected"}>${text}</option>`;
}

function toolbar(views: BlockView[], report: Report): Markup {
  const drawn = report.blocks.filter((block) => views.some(({ figures }) => figures === block));
  return html`<div class="toolbar">
    <select id="block" autocomplete="off" aria-label="Block">${drawn.map((block) => option(block, block === views[0].figures, report))}</select>
    <button type="button" data-zoom="0.8" aria-label="Zoom out">−</button>
    <button type="button" data-zoom="1.25" aria-label="Zoom in">+</button>
    <button type="button" data-zoom="fit">Fit</button>
  </div>`;
}

const GRAPH_LEAD =
  "Each coloured box is a cluster: one ALU's work in one cycle. Bold arrows are the east-west link, and x[4…] walks from x[4] on. " +
  "Point at a line or a cluster to find the other; click to keep it.";
const SCHEDULE_LEAD =
  "In the schedule, A0 ← m1 writes a register of that ALU at the start of the cycle, and a bold arrow passes a sum " +
  "west within it. A memory that is read offers its word in the next cycle. Accesses in outline serve constants, " +
  "variables and spills. v@−1 is the v of the iteration before, and c7 the result of that cluster.";
const DETAILS_HINT =
  "Choose a cluster, a slot or an access to see where its operands come from, and who reads its result.";
const SCORES: Record<Report["algorithms"]["clustering"], Markup> = {
  "conflict-graph": html`score best under <i>w</i><sup>1.2</sup> · <i>s</i>`,
  growth: html`save the most wiring`,
};

function roundsLead({ algorithms }: Report): Content {
  return [
    "Two matches conflict when they share a node. ",
    html`Each round, the template wins whose <i>s</i> matches without conflicts, of <i>w</i> nodes each, `,
    SCORES[algorithms.clustering],
    ". Filled vertices join the cover, and their neighbours, dashed, drop out.",
  ];
}

export async function explorer(
  blocks: BlockProfile[],
  drawings: Map<BlockProfile, Drawing>,
  report: Report,
  links: Links,
): Promise<{ markup: Markup; selection: Content; drawn: Set<string> }> {
  const views = await blockViews(drawings, report, links);
  const drawn = new Set(views.map(({ figures }) => figures.name));
  const panes = (part: Exclude<keyof BlockView, "figures">): Content =>
    views.map(
      (view, index) => html`<div data-block="${view.figures.name}" ${index > 0 && "hidden"}>${view[part]}</div>`,
    );
  const left = report.blocks.filter(hasWork).length - views.length;
  const omitted = left > 0 && html` ${counted(left, "colder block")} did not fit on the page: see <code>--dot</code>.`;
  const shown = html` <span class="muted">of block <span data-shown>${views[0]?.figures.name}</span></span>`;
  const schedule = html`<div id="schedule" class="card schedule"><h4>Schedule${shown}</h4>${panes("schedule")}</div>`;
  const details = html`<button type="button" class="close" data-find="" aria-label="Let go">×</button>
    <p class="hint muted">${DETAILS_HINT}</p>${panes("details")}`;
  const selection =
    views.length > 0 && section("selection", html`Template selection${shown}`, roundsLead(report), panes("rounds"));
  const body = html`<div class="explorer">
      ${scroller("Source", sourceMarkup(blocks, drawn, links), "card source")}
      <div class="card drawing">
        ${views.length > 0 ? toolbar(views, report) : html`<p class="status">This kernel computes nothing.</p>`}
        ${scroller("Graph", panes("graph"), "canvas")}<p id="status" class="status" aria-live="polite"></p>
      </div>
      ${scroller("Operands and readers", details, "card details")}${views.length > 0 && schedule}
    </div>${views.length > 0 && html`<p class="legend">${SCHEDULE_LEAD}</p>`}`;
  return { markup: section("mapping", "Source and cover", [GRAPH_LEAD, omitted], body), selection, drawn };
}
