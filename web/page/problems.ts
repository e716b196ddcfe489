// The list of errors, warnings and notes under the editor.
import { html } from "../../report/page/markup.js";
import { MontiumError } from "../../support/errors.js";
import type { Problem } from "../messages.js";
import { Refusal } from "./compiler.js";
import { baseName, fill } from "./dom.js";

/** The editor marks them all. */
const MOST_LISTED = 50;

/** Any other error is a fault of the page, and is thrown again. */
export function problemsBehind(error: unknown): Problem[] {
  if (error instanceof Refusal) return error.problems;
  if (error instanceof MontiumError) return [{ severity: "error", message: error.message, help: error.help }];
  throw error;
}

export function listProblems(problems: Problem[]): void {
  const items = problems.slice(0, MOST_LISTED).map(
    ({ severity, message, help, at }, index) => html`<li class="${severity}">
      ${at && html`<button type="button" data-problem="${index}">${baseName(at.file)}:${at.line}</button> `}
      <b>${severity}:</b> ${message}${help && html`<small class="muted">help: ${help}</small>`}</li>`,
  );
  fill("problems", [items, problems.length > MOST_LISTED && html`<li>and ${problems.length - MOST_LISTED} more</li>`]);
}
