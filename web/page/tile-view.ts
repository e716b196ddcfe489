// Steps through a call on the picture of the tile.
import type { Place } from "../../report/types.js";
import { grouped } from "../../support/wording.js";
import type { Frame, WordFormat } from "../messages.js";
import { byId, setMarkup } from "./dom.js";
import { isShown } from "./tabs.js";

type FrameSource = (cycle: number, format: WordFormat) => Promise<Frame | undefined>;

export class TileView {
  private cycle: number = 0;
  private last: number = 0;
  private isDrawing: boolean = false;
  private isDue: boolean = false;
  private readonly frameAt: FrameSource;
  private readonly onLines: (places: Place[]) => void;

  constructor(frameAt: FrameSource, onLines: (places: Place[]) => void) {
    this.frameAt = frameAt;
    this.onLines = onLines;
    const moves: [button: string, key: string, target: () => number][] = [
      ["first", "Home", () => 0],
      ["back", "ArrowLeft", () => this.cycle - 1],
      ["forwards", "ArrowRight", () => this.cycle + 1],
      ["last", "End", () => this.last],
    ];
    for (const [button, , target] of moves) byId(button).addEventListener("click", () => this.goTo(target()));
    byId("stepping").addEventListener("keydown", (event) => {
      const [, , target] = moves.find(([, key]) => key === event.key) ?? [];
      if (!target || event.altKey || !(event.target instanceof HTMLButtonElement)) return;
      event.preventDefault();
      this.goTo(target());
    });
    for (const input of this.inputs)
      input.addEventListener("input", () => input.value && this.goTo(input.valueAsNumber));
    byId("format").addEventListener("change", () => this.draw());
    byId("tile-view").addEventListener("show", () => this.draw());
  }

  private get inputs(): HTMLInputElement[] {
    return [byId("cycle"), byId("slider")];
  }

  /** A new compilation is shown at the same cycle, if it has that many. */
  reset(cycles: number): void {
    this.last = Math.max(0, cycles - 1);
    for (const input of this.inputs) input.max = `${this.last}`;
    byId("last-cycle").textContent = `of 0 to ${grouped(this.last)}`;
    this.goTo(this.cycle);
  }

  private goTo(cycle: number): void {
    this.cycle = Math.max(0, Math.min(Math.round(cycle), this.last));
    for (const input of this.inputs) input.value = `${this.cycle}`;
    this.draw();
  }

  /** While one frame is being made, only the latest of the next ones waits. */
  private async draw(): Promise<void> {
    this.isDue = isShown("tile-view");
    if (this.isDrawing) return;
    this.isDrawing = true;
    while (this.isDue) {
      this.isDue = false;
      const { cycle } = this;
      const frame = await this.frameAt(cycle, byId<HTMLSelectElement>("format").value as WordFormat);
      if (frame) this.show(frame, cycle);
    }
    this.isDrawing = false;
  }

  private show({ markup, lines }: Frame, cycle: number): void {
    const frame = byId("frame");
    const left = frame.firstElementChild?.scrollLeft;
    setMarkup(frame, markup);
    frame.firstElementChild?.scrollTo({ left });
    frame.dataset.cycle = `${cycle}`;
    this.onLines(lines);
  }
}
