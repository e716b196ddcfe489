// All that a report shows, for the saved page and the workbench alike.

import { Flow } from "../flow.js";
import { labelsOf } from "../labels.js";
import type { Mapping } from "../mapping.js";
import { blocksToDraw, explorer } from "./explorer.js";
import { floatSection } from "./floats.js";
import { gallery } from "./gallery.js";
import { ARROWHEADS } from "./graph.js";
import { Links } from "./links.js";
import { type Content, html, Markup } from "./markup.js";
import { loopSection, overview } from "./overview.js";
import { energySection, sharingSection, timingSection } from "./physical.js";
import { capacitySection, memorySection, trafficSection } from "./resources.js";
import { signalSection } from "./signals.js";
import { hueStyles } from "./style.js";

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

export interface Body {
  /** The menu of its sections. */
  menu: Markup;
  main: Markup;
  /** The source files, by the numbers that the keys of lines start with. */
  files: string[];
}

/** The workbench plots the signals elsewhere, and so asks for none. */
export async function bodyOf(mapping: Mapping, hasSignals: boolean = true): Promise<Body> {
  const { compilation, profile, report } = mapping;
  const blocks = [...profile.blocks.values()];
  const labels = labelsOf(compilation, blocks);
  const flow = new Flow(compilation.source, blocks, labels);
  const drawings = blocksToDraw(blocks, labels, flow);
  const links = new Links(labels, flow, drawings.keys());
  // Files are listed in the order in which they get their keys.
  if (compilation.source.at) links.lineKey(compilation.source.at);
  const { markup: cover, selection, drawn } = await explorer(blocks, drawings, report, links);
  const signals: Content = hasSignals && signalSection(mapping, links);
  const main = html`<style>${new Markup(hueStyles(report.templates.length))}</style>${ARROWHEADS}
    ${overview(report)}${signals}${floatSection(mapping, links)}${loopSection(report, drawn)}${cover}
    ${memorySection(report)}${trafficSection(report)}${capacitySection(report)}
    ${timingSection(report)}${energySection(report)}
    ${gallery(blocks, report, links)}${selection}${sharingSection(report)}`;
  const present = SECTIONS.filter((name) => main.text.includes(` id="${name.toLowerCase()}"`));
  const menu = html`<button type="button" data-toggle="menu" aria-expanded="false">Sections</button>
    <nav aria-label="Sections">${present.map((name) => html`<a href="#${name.toLowerCase()}">${name}</a>`)}</nav>`;
  return { menu, main, files: [...links.files.keys()] };
}
