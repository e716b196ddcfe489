// A report as one HTML file that needs nothing else.

import { createHash } from "node:crypto";
import { labelsOf } from "../labels.js";
import type { Mapping } from "../mapping.js";
import { explorer } from "./explorer.js";
import { floatSection } from "./floats.js";
import { gallery } from "./gallery.js";
import { ARROWHEADS } from "./graph.js";
import { Links } from "./links.js";
import { html, Markup } from "./markup.js";
import { loopSection, overview } from "./overview.js";
import { energySection, sharingSection, timingSection } from "./physical.js";
import { capacitySection, memorySection, trafficSection } from "./resources.js";
import { SCRIPT } from "./script.js";
import { signalSection } from "./signals.js";
import { STYLE } from "./style.js";

const SECTIONS = [
  "Overview",
  "Signals",
  "Floats",
  "Loops",
  "Mapping",
  "Schedule",
  "Memories",
  "Traffic",
  "Configuration",
  "Timing",
  "Energy",
  "Templates",
  "Selection",
  "Sharing",
];

/** The browser may run our script and nothing else, and fetch nothing. */
function securityPolicy(): string {
  const hash = createHash("sha256").update(SCRIPT).digest("base64");
  return `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'`;
}

export async function mappingAsPage(mapping: Mapping): Promise<string> {
  const { compilation, profile, report } = mapping;
  const blocks = [...profile.blocks.values()];
  const links = new Links(labelsOf(compilation, blocks));
  // Files are listed in the order in which they get their keys.
  if (compilation.source.at) links.lineKey(compilation.source.at);
  const { markup: cover, selection, drawn } = await explorer(blocks, report, links);
  const main = html`${overview(report)}${signalSection(mapping, links)}${floatSection(mapping)}${loopSection(report, drawn)}${cover}
    ${memorySection(report)}${trafficSection(report)}${capacitySection(report)}
    ${timingSection(report)}${energySection(report)}
    ${gallery(blocks, report)}${selection}${sharingSection(report)}`;
  const present = SECTIONS.filter((name) => main.text.includes(` id="${name.toLowerCase()}"`));
  const page = html`<!doctype html><html lang="en"><head>
    <meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
    <meta http-equiv="Content-Security-Policy" content="${securityPolicy()}">
    <title>${report.kernel} · montium report</title><style>${new Markup(STYLE)}</style>
  </head><body>
    <header><div><b>montium</b>
      <nav aria-label="Sections">${present.map((name) => html`<a href="#${name.toLowerCase()}">${name}</a>`)}</nav>
      <button type="button" data-toggle="theme" aria-label="Switch between the light and the dark theme">Theme</button>
    </div></header>
    ${ARROWHEADS}<main>${main}</main><script>${new Markup(SCRIPT)}</script>
  </body></html>`;
  return `${page.text}\n`;
}
