// The few things that every part of the page does to the document.
import type { Content } from "../../report/page/markup.js";
import { html } from "../../report/page/markup.js";
import { required } from "../../support/errors.js";

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return required(document.getElementById(id), `element '${id}'`) as Kind;
}

/** Replaces what is in an element with markup that is already escaped. The keyboard keeps its place if it can. */
export function setMarkup(element: HTMLElement, markup: string): void {
  const controls = (): HTMLElement[] => [
    ...element.querySelectorAll<HTMLElement>("input, button, select, [role=region]"),
  ];
  const old = document.activeElement;
  const place = old instanceof HTMLElement ? controls().indexOf(old) : -1;
  element.innerHTML = markup;
  const same = controls()[place];
  same?.focus({ preventScroll: true });
  if (same instanceof HTMLInputElement && old instanceof HTMLInputElement && same.ariaLabel === old.ariaLabel) {
    same.value = old.value;
    same.setSelectionRange(old.selectionStart, old.selectionEnd);
  }
}

export function fill(id: string, content: Content): void {
  setMarkup(byId(id), html`${content}`.text);
}

/** Hears the events of all elements under `id` that have the attribute `data-NAME`, now or later. */
export function delegate(
  id: string,
  kind: string,
  name: string,
  handle: (value: string, element: HTMLElement) => void,
): void {
  byId(id).addEventListener(kind, ({ target }) => {
    const element = target instanceof Element ? target.closest<HTMLElement>(`[data-${name}]`) : null;
    if (element) handle(element.dataset[name] ?? "", element);
  });
}

export function valueIn(element: HTMLElement): string {
  return element instanceof HTMLInputElement ? element.value : "";
}

export function chooseFiles(multiple: boolean, take: (files: File[]) => void): void {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple });
  input.addEventListener("change", () => take([...(input.files ?? [])]));
  input.click();
}

/** A browser may still be reading the bytes long after the click. */
const DOWNLOAD_MS = 60_000;

export function download(name: string, bytes: Uint8Array): void {
  const href = URL.createObjectURL(new Blob([bytes.slice()]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
}

export function baseName(path: string): string {
  return path.replace(/^.*[\\/]/, "");
}
