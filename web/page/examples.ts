// The examples: a button for each of a few, and a menu of all.
import { html } from "../../report/page/markup.js";
import { required } from "../../support/errors.js";
import { groupBy } from "../../support/lists.js";
import type { Project } from "../project.js";
import type { Settings } from "../settings.js";
import { byId, delegate, fill } from "./dom.js";

/** The bundler fills it from examples/. */
declare const EXAMPLES: { group: string; name: string; text: string; settings: Settings }[];

const FAVOURITES = ["fir5", "biquad", "fft64", "matmul", "sobel", "fir_stream"];

export function exampleNamed(wanted: string = FAVOURITES[0]): Project {
  const { name, text, settings } = required(
    EXAMPLES.find(({ name }) => name === wanted),
    "example",
  );
  return { files: [{ name: `${name}.c`, text }], includeDirs: [], settings: { ...settings }, values: {} };
}

export function offerExamples(open: (project: Project) => void): void {
  fill(
    "examples",
    FAVOURITES.map((name) => html`<button type="button" data-example="${name}">${name}</button>`),
  );
  delegate("examples", "click", "example", (name) => open(exampleNamed(name)));
  const groups = [...groupBy(EXAMPLES, ({ group }) => group)].map(
    ([group, own]) =>
      html`<optgroup label="${group}">${own.map(({ name }) => html`<option>${name}</option>`)}</optgroup>`,
  );
  fill("all-examples", html`<option value="" disabled selected>All examples</option>${groups}`);
  const menu = byId<HTMLSelectElement>("all-examples");
  menu.addEventListener("change", () => open(exampleNamed(menu.value)));
  // Not at once, or the arrow keys could never get past the first example.
  menu.addEventListener("blur", () => {
    menu.value = "";
  });
}
