// What the mapping would cost in silicon: energy, time and area.
import { sharingSentence, timingSentence } from "../answers.js";
import type { Report } from "../types.js";
import { duration, grouped, percent, rounded } from "../words.js";
import { html, hueOf, type Markup, meter, scroller, section, table } from "./markup.js";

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
  return section(
    "energy",
    "Energy estimate",
    undefined,
    html`<div class="pair">
      <div class="answer"><strong>${rounded(total)} nJ</strong>
        <p>a call, or ${`${energy.milliwattsPerMhz}`} mW/MHz; ${loading}</p>
        <h4>Assumptions</h4><p>${energy.assumptions}</p>
      </div>
      ${scroller("Energy by event", table(["Event", "Count", "pJ each", "nJ", "Share"], "lrrrr", rows), "card")}
    </div>`,
  );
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
  return section(
    "timing",
    "Critical path",
    undefined,
    html`<div class="pair">
      <div class="answer"><strong>${rounded(criticalPathNs)} ns</strong>
        <p>${timingSentence(report)} At ${`${clockMhz}`} MHz a call takes ${duration(microseconds)}.</p>
      </div>
      ${scroller("Critical path", table(head, "lllr", rows), "card path")}
    </div>`,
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
  return section(
    "sharing",
    "Resource sharing",
    undefined,
    html`<div class="pair">
      <div class="answer"><strong>${Math.round(reduction)}% fewer operations</strong>
        <p>${sharingSentence(report)}</p><h4>Method</h4><p>${SHARING_METHOD}</p>
      </div>
      ${rows.length > 0 && scroller("Shared templates", table(head, "lrrr", rows), "card tall")}
    </div>`,
  );
}
