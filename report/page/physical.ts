// What the mapping would cost in silicon: energy, time and area.

import { duration, grouped, percent, rounded } from "../../support/wording.js";
import { sharingSentence, timingSentence } from "../answers.js";
import type { Report } from "../types.js";
import { html, hueOf, type Markup, meter, scroller, section, table } from "./markup.js";

/** A section with one large figure and its explanation on the left, and a table on the right. */
function figureSection(
  id: string,
  title: string,
  figure: string,
  explanation: Markup,
  details: Markup | false,
): Markup {
  const answer = html`<div class="answer"><strong>${figure}</strong>${explanation}</div>`;
  return section(
    id,
    title,
    undefined,
    html`<div class="pair">${answer}${details && scroller(title, details, `card tall ${id}`)}</div>`,
  );
}

export function energySection({ energy }: Report): Markup {
  const { nanojoules: total, items } = energy;
  const rows = items
    .toSorted((a, b) => b.nanojoules - a.nanojoules)
    .map(({ event, count, picojoulesEach, nanojoules }) => [
      event,
      grouped(count),
      picojoulesEach,
      rounded(nanojoules),
      html`${percent(nanojoules / total)} ${meter(nanojoules / total)}`,
    ]);
  const loading = `${rounded(energy.loadingNanojoules)} nJ more to configure the tile and transfer the data`;
  const explanation = html`<p>a call, or ${`${energy.milliwattsPerMhz}`} mW/MHz; ${loading}</p>
    <h4>Assumptions</h4><p>${energy.assumptions}</p>`;
  const events = table(["Event", "Count", "pJ each", "nJ", "Share"], "lrrrr", rows);
  return figureSection("energy", "Energy estimate", `${rounded(total)} nJ`, explanation, events);
}

export function timingSection(report: Report): Markup {
  const { criticalPath, criticalPathNs, clockMhz, periodNs, microseconds } = report.timing;
  let start = 0;
  const rows = criticalPath.map(({ operation, delayNs, pp }) => {
    const place = html`left:${(100 * start) / periodNs}%;width:${(100 * delayNs) / periodNs}%`;
    start += delayNs;
    const bar = html`<span class="track"><i class="${hueOf(pp === undefined ? undefined : 0)}" style="${place}"></i></span>`;
    return [operation, pp === undefined ? "" : `ALU ${pp + 1}`, bar, delayNs.toFixed(2)];
  });
  const head = ["Step", "In", `One cycle of ${rounded(periodNs)} ns`, "ns"];
  const explanation = html`<p>${timingSentence(report)} At ${`${clockMhz}`} MHz a call takes ${duration(microseconds)}.</p>`;
  return figureSection(
    "timing",
    "Critical path",
    `${rounded(criticalPathNs)} ns`,
    explanation,
    table(head, "lllr", rows),
  );
}

const MOST_SHARED = 50;
const SHARING_METHOD =
  "Templates grow here without the ALU's limits, in the graph after the passes, as they would for hardware made " +
  "for this kernel alone. It does not affect the mapping.";

export function sharingSection(report: Report): Markup {
  const { templates, reduction } = report.sharing;
  const rows = templates
    .slice(0, MOST_SHARED)
    .map(({ expression, size, matches, gain }) => [html`<code>${expression}</code>`, size, matches, grouped(gain)]);
  const head = ["Template", "Operations", "Matches", "Wires saved"];
  const explanation = html`<p>${sharingSentence(report)}</p><h4>Method</h4><p>${SHARING_METHOD}</p>`;
  const figure = reduction > 0 ? `${Math.round(reduction)}% fewer operations` : "Nothing to share";
  return figureSection(
    "sharing",
    "Resource sharing",
    figure,
    explanation,
    rows.length > 0 && table(head, "lrrr", rows),
  );
}
