// The report's advice, with a button for each change.
import { adviceCard } from "../../report/page/advice.js";
import { html } from "../../report/page/markup.js";
import type { Change } from "../../report/types.js";
import type { Advised } from "../messages.js";
import type { Built } from "./build.js";

/** A reciprocal needs code that only the user can write, so that advice leads to its line. */
function labelOf({ flags, edits }: Change): string {
  return flags || edits ? "Apply" : "Go to the line";
}

export function advised({ mapping: { report } }: Built): Advised {
  const card = adviceCard(
    report,
    (change, index) => html`<button type="button" data-apply="${index}">${labelOf(change)}</button>`,
  );
  return { markup: html`${card}`.text, changes: report.advice?.changes ?? [] };
}
