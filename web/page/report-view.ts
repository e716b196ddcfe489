// The report beside the editor, which takes the place of the report's own listing of the source.
import { keep, showBlock, start } from "../../report/page/script.js";
import type { Place } from "../../report/types.js";
import type { Compiled } from "../messages.js";
import { baseName, byId, setMarkup } from "./dom.js";
import { isShown } from "./tabs.js";

export class ReportView {
  private files: string[] = [];
  private kernel: string | undefined;
  /** Set while the report lights lines that the user did not ask it to find. */
  private isEchoing: boolean = false;

  /** `onLight` hears which lines belong to what the user points at, and whether a click asks to see them. */
  constructor(onLight: (places: Place[], reveals: boolean) => void) {
    start();
    document.addEventListener("lines", (event) => {
      const { lines, isKept } = (event as CustomEvent<{ lines: string[]; isKept: boolean }>).detail;
      const places = lines
        .map((key) => key.split(":").map(Number))
        .map(([file, line]) => ({ file: this.files[file], line }));
      if (isShown("report-view")) onLight(places, isKept && !this.isEchoing);
    });
    // The address holds the project, so a link to a section only scrolls.
    byId("results").addEventListener("click", (event) => {
      const link = event.target instanceof Element ? event.target.closest<HTMLAnchorElement>("a[href^='#']") : null;
      if (!link) return;
      event.preventDefault();
      if (link.dataset.find !== undefined) return;
      const section = byId(link.hash.slice(1));
      section.tabIndex = -1;
      section.focus({ preventScroll: true });
      section.scrollIntoView();
    });
    byId("report-view").addEventListener("show", () => showBlock(this.block));
  }

  private get block(): string | undefined {
    return document.querySelector<HTMLSelectElement>("#block")?.value;
  }

  /** Sections that grow or shrink above the one that the user is reading do not move it. */
  show({ kernel, menuMarkup, reportMarkup, files }: Compiled): void {
    const view = byId("report-view");
    const isSame = kernel === this.kernel;
    const chosen = document.querySelector<HTMLOptionElement>("#block option:checked:not([selected])")?.value;
    const sections = [...view.querySelectorAll("section")];
    const read = sections.find((section) => section.getBoundingClientRect().bottom > view.getBoundingClientRect().top);
    const top = read?.getBoundingClientRect().top ?? 0;
    [this.files, this.kernel] = [files, kernel];
    setMarkup(byId("menu"), menuMarkup);
    setMarkup(byId("report"), reportMarkup);
    byId("overview").append(Object.assign(document.createElement("div"), { id: "advice" }));
    showBlock(isSame ? chosen : undefined);
    const same = isSame && read && document.getElementById(read.id);
    view.scrollTop = same ? view.scrollTop + same.getBoundingClientRect().top - top : 0;
  }

  /** Lights what a line of the editor became. */
  lightLine({ file, line }: Place): void {
    const number = this.files.findIndex((name) => baseName(name) === baseName(file));
    const key = `${number}:${line}`;
    this.isEchoing = true;
    keep(document.querySelector(`[data-lines~="${key}"]`) ? key : "");
    this.isEchoing = false;
  }
}
