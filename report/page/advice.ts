// The changes that would save most cycles, which open the page.
import { grouped } from "../../support/wording.js";
import { adviceSummary, firstCallText, gainText, placeText, totalCycles } from "../answers.js";
import type { Change, Report } from "../types.js";
import { type Content, html, type Markup, meter } from "./markup.js";

/** `control` is what the workbench adds to act on the change. */
function changeItem(change: Change, report: Report, control: Content): Markup {
  const { at, source, action, flags, caveat, cycles } = change;
  const before = totalCycles(report);
  return html`<li>
    <div class="gain"><strong>${grouped(cycles)}</strong> cycles<br><span>${gainText(cycles, before)}</span>${meter(cycles / before)}</div>
    <div>${control}<h3>${action}</h3>
      <p>${firstCallText(change, report)}</p>
      ${at && html`<p><code class="muted">${placeText(at)}</code> <code>${source}</code></p>`}
      <p class="muted">${flags && html`<code class="flags">${flags}</code> `}${caveat}</p>
    </div>
  </li>`;
}

export function adviceCard(report: Report, controlFor?: (change: Change, index: number) => Content): Content {
  const { advice } = report;
  if (!advice) return false;
  const items = advice.changes.map((change, index) => changeItem(change, report, controlFor?.(change, index)));
  return html`<div class="card advice">
    <h2>What to change</h2><p class="muted">${adviceSummary(advice, totalCycles(report))}</p>
    ${items.length > 0 && html`<ol>${items}</ol>`}
  </div>`;
}
