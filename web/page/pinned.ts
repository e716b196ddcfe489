// The comparison of the present result with a pinned one.
import { html, type Markup } from "../../report/page/markup.js";
import { percent } from "../../support/wording.js";
import type { Figure } from "../messages.js";
import type { Pinned } from "./address.js";
import { byId, fill } from "./dom.js";

function comparison(before: Figure, now: Figure | undefined): Markup {
  const change = now && now.text !== before.text ? now.value - before.value : 0;
  const mood = change > 0 === Boolean(before.isMoreBetter) ? "good" : "bad";
  const size =
    before.isMoreBetter || before.value === 0 ? Math.abs(change).toFixed(1) : percent(Math.abs(change) / before.value);
  return html`<div><dt>${before.name}</dt>
    <dd>${now?.text ?? "-"} ${change !== 0 && html`<span class="tag ${mood}">${change > 0 ? "+" : "−"}${size}</span>`}</dd>
    <dd class="muted">was ${before.text}</dd></div>`;
}

/** `figures` is empty while there is no result. */
export function showPinned(pinned: Pinned | undefined, figures: Figure[]): void {
  byId("pinned").hidden = !pinned;
  if (!pinned) return;
  const items = pinned.figures.map((before) =>
    comparison(
      before,
      figures.find(({ name }) => name === before.name),
    ),
  );
  fill(
    "pinned",
    html`<dl>${items}</dl><p><button type="button" data-pinned="restore">Back to the pinned <code>${pinned.kernel}</code></button>
    <button type="button" data-pinned="remove">Unpin</button></p>`,
  );
}
