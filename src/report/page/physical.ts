// What the mapping would cost in silicon: energy, time and area.
import type { Report } from "../types.js";
import { grouped, percent, rounded } from "../words.js";
import { html, type Markup, meter, scroller, section, table } from "./markup.js";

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
