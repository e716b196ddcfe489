// Files that the user drops or chooses: C for the editor, and signals for the kernel's inputs.
import { html } from "../../report/page/markup.js";
import { MontiumError } from "../../support/errors.js";
import { decodeText } from "../../support/text.js";
import { grouped } from "../../support/wording.js";
import type { InputFile, Job } from "../messages.js";
import { MOST_SOURCE_BYTES, type ProjectFile } from "../project.js";
import { fill } from "./dom.js";

const MOST_SIGNAL_BYTES = 64_000_000;

async function bytesOf(file: File, most: number, help?: string): Promise<Uint8Array> {
  if (file.size > most)
    throw new MontiumError(
      `${file.name} has ${grouped(file.size)} bytes, and the workbench takes ${grouped(most)} at most`,
      help,
    );
  const buffer = await file.arrayBuffer().catch(() => {
    throw new MontiumError(`cannot read ${file.name}`, "it may be a folder, or have changed since it was chosen");
  });
  return new Uint8Array(buffer);
}

export function isSource({ name }: File): boolean {
  return /\.(c|h|inc)$/i.test(name);
}

/** The C files come first. */
export async function readSources(files: File[]): Promise<ProjectFile[]> {
  const other = files.find((file) => !isSource(file));
  if (other)
    throw new MontiumError(`${other.name} is no .c or .h file`, "drop a signal on one of the inputs, under Signals");
  const read = files.map(async (file) => ({
    name: file.name,
    text: decodeText(await bytesOf(file, MOST_SOURCE_BYTES)),
    isHeader: !/\.c$/i.test(file.name),
  }));
  return (await Promise.all(read)).sort((a, b) => Number(a.isHeader) - Number(b.isHeader));
}

export async function readInput(input: string, file: File): Promise<InputFile> {
  const bytes = await bytesOf(file, MOST_SIGNAL_BYTES, "montium run streams a file of any length");
  return { input, name: file.name, options: "", bytes };
}

/** They are listed apart from the results, so that a file or a value which the compiler refuses can still be taken away. */
export function showGiven({ project, inputs }: Job): void {
  const rows = inputs.map(
    ({ input, name, options }) => html`<p class="card"><span><code><b>${input}</b></code> is read from ${name}</span>
      <input data-options="${input}" value="${options}" placeholder="column, or type=f32" aria-label="Column and options of ${name}" autocomplete="off">
      <button type="button" data-remove="${input}" aria-label="Remove ${name} from ${input}">Remove</button></p>`,
  );
  const values = Object.entries(project.values).map(
    ([name, text]) =>
      text !== "" &&
      html`<p class="card typed"><span><code><b>${name}</b></code> is ${text}</span>
      <button type="button" data-clear="${name}" aria-label="Clear ${name}">Clear</button></p>`,
  );
  fill("dropped", [rows, values]);
}

/** `input` is the one whose card the files were dropped on. Elsewhere too, the browser must not leave the page for them. */
export function acceptDrops(take: (files: File[], input: string | undefined) => void): void {
  const cardOf = ({ target }: Event): HTMLElement | null =>
    target instanceof Element ? target.closest("[data-input]") : null;
  for (const kind of ["dragover", "dragleave", "drop"] as const) {
    document.addEventListener(kind, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      cardOf(event)?.classList.toggle("target", kind === "dragover");
      if (kind === "drop") take([...event.dataTransfer.files], cardOf(event)?.dataset.input);
    });
  }
}
