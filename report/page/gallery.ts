// The templates of the cover, each on the ALU's datapath.
import type { Cluster, Fit } from "../../clustering/types.js";
import { required } from "../../support/errors.js";
import { entryOf } from "../../support/lists.js";
import { counted, grouped, rounded } from "../../support/wording.js";
import { formulasOf } from "../formulas.js";
import type { BlockProfile } from "../profile.js";
import type { Report, TemplateFigures } from "../types.js";
import { datapathMarkup } from "./datapath.js";
import type { Links } from "./links.js";
import { html, hueOf, type Markup, section } from "./markup.js";

const [OPEN_TEMPLATES, MOST_TEMPLATES] = [10, 100];

interface Example {
  cluster: Cluster;
  fit: Fit;
  /** All the template's clusters. */
  all: Cluster[];
}

/** By template key: one of its clusters, as the allocator put it on an ALU. */
function examplesOf(blocks: BlockProfile[]): Map<string, Example> {
  const examples: Map<string, Example> = new Map();
  for (const { clusters, allocation } of blocks) {
    const fits = new Map(allocation.actions.flatMap((one) => (one.kind === "compute" ? [[one.cluster, one.fit]] : [])));
    for (const cluster of clusters) {
      const fit = fits.get(cluster) ?? cluster.template.fits[0];
      entryOf(examples, cluster.template.key, (): Example => ({ cluster, fit, all: [] })).all.push(cluster);
    }
  }
  return examples;
}

/** A link to each cluster and source line of a template. */
function whereUsed(clusters: Cluster[], links: Links): Markup {
  const places = new Map(
    clusters.flatMap(({ nodes }) => nodes.flatMap(({ at }) => (at ? [[links.lineKey(at), at]] : []))),
  );
  const lines = [...places.values()].sort((a, b) => a.line - b.line);
  return html`<div class="uses">
    <p><span class="muted">Clusters</span>${clusters.map((cluster) => links.toItem(cluster))}</p>
    ${lines.length > 0 && html`<p><span class="muted">Lines</span>${lines.map((at) => links.toLine(at))}</p>`}
  </div>`;
}

function templateCard(template: TemplateFigures, index: number, { cluster, fit, all }: Example, links: Links): Markup {
  const { name, key, clusters, weight, matches, score, runs } = template;
  const figures = [
    ["Nodes", grouped(weight)],
    ["Matches", matches > 0 ? grouped(matches) : "-"],
    ["Score", matches > 0 ? rounded(score) : "-"],
    ["Runs", grouped(runs)],
  ];
  return html`<div class="card template ${hueOf(index)}">
    <h4><span class="badge" title="${key}">${name}</span> ${counted(clusters, "cluster")}
      <button type="button" data-find="${name}" aria-label="Light all of ${name}">Light all</button></h4>
    <div>${formulasOf(cluster).map((formula) => html`<code>${formula}</code>`)}</div>
    ${datapathMarkup(fit, cluster)}
    ${whereUsed(all, links)}
    <dl>${figures.map(([label, value]) => html`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>
  </div>`;
}

export function gallery(blocks: BlockProfile[], { templates }: Report, links: Links): Markup {
  const examples = examplesOf(blocks);
  const cards = templates
    .slice(0, MOST_TEMPLATES)
    .map((template, index) => templateCard(template, index, required(examples.get(template.key), "cluster"), links));
  const rest = templates.length > MOST_TEMPLATES && html`<p class="muted">All are in <code>--json</code>.</p>`;
  const more = html`<details><summary>${counted(templates.length - OPEN_TEMPLATES, "more template")}</summary>
    <div class="gallery">${cards.slice(OPEN_TEMPLATES)}</div>${rest}
  </details>`;
  const lead =
    templates.length === 0
      ? "The ALUs run no cluster."
      : "Each is drawn on the ALU: register files A to D, four function units, the multiplier, the east-west adder and " +
        "the butterfly. A dot marks the unit that sets the status bit. Matches and scores are those of the rounds that it won.";
  const body = html`<div class="gallery">${cards.slice(0, OPEN_TEMPLATES)}</div>${cards.length > OPEN_TEMPLATES && more}`;
  return section("templates", "Templates", lead, body);
}
