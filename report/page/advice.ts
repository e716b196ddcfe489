// The changes that would save most cycles, which open the page.
import { grouped } from "../../support/wording.js";
import { adviceSummary, gainText, placeText, totalCycles } from "../answers.js";
import type { Change, Report } from "../types.js";
import { type Content, html, type Markup, meter } from "./markup.js";

function changeItem({ at, source, action, flags, caveat, cycles }: Change, before: number): Markup {
  return html`<li>
    <div class="gain"><strong>${grouped(cycles)}</strong> cycles<br><span>${gainText(cycles, before)}</span>${meter(cycles / before)}</div>
    <div><h3>${action}</h3>
      ${at && html`<p><code class="muted">${placeText(at)}</code> <code>${source}</code></p>`}
      <p class="muted">${flags && html`<code class="flags">${flags}</code> `}${caveat}</p>
    </div>
  </li>`;
}

export function adviceCard(report: Report): Content {
  const { advice } = report;
  if (!advice) return false;
  const items = advice.changes.map((change) => changeItem(change, totalCycles(report)));
  return html`<div class="card advice">
    <h2>What to change</h2><p class="muted">${adviceSummary(advice, totalCycles(report))}</p>
    ${items.length > 0 && html`<ol>${items}</ol>`}
  </div>`;
}
