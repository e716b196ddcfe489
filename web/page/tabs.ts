// The tabs of the results: one stop for the Tab key, and the arrow keys among them.
import { byId } from "./dom.js";

function tabs(): HTMLElement[] {
  return [...document.querySelectorAll<HTMLElement>("[role=tab]")];
}

function viewOf(tab: HTMLElement): string {
  return tab.getAttribute("aria-controls") ?? "";
}

export function isShown(view: string): boolean {
  return !byId(view).hidden;
}

/** The view hears the event `show`. */
export function showView(view: string): void {
  for (const tab of tabs()) {
    const isChosen = viewOf(tab) === view;
    tab.ariaSelected = `${isChosen}`;
    tab.tabIndex = isChosen ? 0 : -1;
    byId(viewOf(tab)).hidden = !isChosen;
  }
  byId("results").dataset.view = view;
  byId(view).dispatchEvent(new Event("show"));
}

export function startTabs(): void {
  const all = tabs();
  for (const [index, tab] of all.entries()) {
    tab.addEventListener("click", () => showView(viewOf(tab)));
    tab.addEventListener("keydown", ({ key }) => {
      const step = { ArrowRight: 1, ArrowLeft: -1 }[key];
      const next = step && all.at((index + step) % all.length);
      if (!next) return;
      next.focus();
      next.click();
    });
  }
  showView(viewOf(all[0]));
}
