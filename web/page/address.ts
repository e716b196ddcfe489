// Keeps the page's state in its entry of the browser's history, and the project in its address.
import { sumOf } from "../../support/lists.js";
import type { Figure, Job } from "../messages.js";
import { linkOf, projectInLink } from "../project.js";

export interface Pinned extends Job {
  kernel: string;
  figures: Figure[];
}

export interface State extends Job {
  pinned?: Pinned;
  /** Under `montium web K.c`: the version of the files that the project was last given. */
  followed?: string;
}

/** Browsers limit how often a page may change its history. */
const SAVE_DELAY_MS = 350;
/** They also limit an entry's size, so larger signal files are left out of it. */
const MOST_SAVED_BYTES = 4_000_000;

function withinLimit<Saved extends Job>(job: Saved): Saved {
  return sumOf(job.inputs, ({ bytes }) => bytes.length) <= MOST_SAVED_BYTES ? job : { ...job, inputs: [] };
}

export class Address {
  private readonly current: () => State;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private saves: number = 0;

  /** `onMove` hears of Back, Forward and a link that is pasted over this one. */
  constructor(current: () => State, onMove: () => void) {
    this.current = current;
    addEventListener("beforeunload", () => this.timer && this.saveState());
    addEventListener("popstate", () => {
      clearTimeout(this.timer);
      this.timer = undefined;
      this.saves++;
      onMove();
    });
  }

  /** The entry's own state is never older than its link, and holds more. */
  async read(): Promise<State | undefined> {
    if (history.state?.project) return history.state;
    const project = await projectInLink(location.hash);
    return project && { project, inputs: [] };
  }

  saveSoon(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.save(), SAVE_DELAY_MS);
  }

  /** Returns false if the project is too long for a link. */
  async save(): Promise<boolean> {
    this.saveState();
    const number = ++this.saves;
    const link = await linkOf(this.current().project);
    if (number === this.saves) history.replaceState(history.state, "", link ?? "#");
    return link !== undefined;
  }

  /** Call it before the project is replaced, so that Back returns to the one that is there now. */
  async startEntry(): Promise<void> {
    await this.save();
    history.pushState(history.state, "");
  }

  private saveState(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const state = withinLimit(this.current());
    history.replaceState({ ...state, pinned: state.pinned && withinLimit(state.pinned) }, "");
  }
}
