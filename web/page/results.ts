// Takes a job through its steps, and shows what each gives: the report, then the check, and last the advice.
import { html } from "../../report/page/markup.js";
import type { Change } from "../../report/types.js";
import type { Checked, Compiled, Download, Job, Problem } from "../messages.js";
import { Cancellation, Compiler, prepareSpare } from "./compiler.js";
import { byId, delegate, download, fill, setMarkup } from "./dom.js";
import type { Editor } from "./editor.js";
import { listProblems, problemsBehind } from "./problems.js";
import { ReportView } from "./report-view.js";
import { isShown } from "./tabs.js";
import { TileView } from "./tile-view.js";

/** Keys that follow each other faster than this start no compilation. */
const TYPING_PAUSE_MS = 50;
/** A compilation that is nearly over may end by itself, since a new worker is several times slower at first. */
const GRACE_MS = 200;
/** Half a statement is always wrong, so an error waits until the typing has stopped. */
const ERROR_DELAY_MS = 400;
/** Advice takes several compilations, so it waits until the user seems to be reading. */
const ADVICE_DELAY_MS = 600;

export class Results {
  /** Of the job as it stands now. */
  compiled: Compiled | undefined;
  changes: Change[] = [];
  readonly report: ReportView;
  private readonly tile: TileView;
  private readonly editor: Editor;
  private readonly onChange: () => void;
  private readonly compiler: Compiler = new Compiler((activity) => this.setState("busy", activity));
  private readonly adviser: Compiler = new Compiler();
  private problems: Problem[] = [];
  /** The page's own messages, which last until the next edit. */
  private notices: Problem[] = [];
  private timer: ReturnType<typeof setTimeout> | undefined;
  /** Rises with each edit, so that an answer about an earlier text is known as that. */
  private version: number = 0;

  /** `onChange` is called when `compiled` has changed. */
  constructor(editor: Editor, onChange: () => void) {
    this.editor = editor;
    this.onChange = onChange;
    this.report = new ReportView((places, reveals) => editor.light(places, reveals));
    this.tile = new TileView(
      (cycle, format) => this.about(() => this.compiler.ask("frame", cycle, format)),
      (places) => editor.light(places, true),
    );
    for (const view of ["report-view", "signals-view", "stages-view"])
      byId(view).addEventListener("show", () => editor.light([], false));
    byId("stop").addEventListener("click", () => this.stop());
    byId("stage").addEventListener("change", () => this.showStage());
    byId("stages-view").addEventListener("show", () => this.showStage());
    byId("save-binary").addEventListener("click", () => this.save(() => this.compiler.ask("binary")));
    delegate("signals", "click", "output", (name, { dataset: { extension = "" } }) =>
      this.save(() => this.compiler.ask("output", name, extension)),
    );
    delegate("problems", "click", "problem", (index) => {
      const { at } = [...this.notices, ...this.problems][Number(index)];
      if (at) editor.goTo(at);
    });
  }

  /** Drops the work on the job before. What it showed stays, dimmed, until there is something newer. */
  request(job: Job, isTyped: boolean): void {
    this.invalidate();
    this.notices = [];
    this.setState("busy", "Compiling");
    this.timer = setTimeout(() => this.work(job, isTyped), isTyped ? TYPING_PAUSE_MS : 0);
  }

  notify(notices: Problem[]): void {
    this.notices = notices;
    listProblems([...notices, ...this.problems]);
  }

  private invalidate(): void {
    this.version++;
    clearTimeout(this.timer);
    this.adviser.cancel();
    this.changes = [];
    fill("verdict", "");
    this.setCompiled(undefined);
  }

  private stop(): void {
    this.invalidate();
    this.compiler.cancel();
    this.setState("failed", "Stopped. The next edit starts again.");
  }

  /** The answer, unless an edit has overtaken it. */
  private async current<Answer>(
    question: Promise<Answer>,
    onRefusal: (problems: Problem[]) => void,
  ): Promise<Answer | undefined> {
    const { version } = this;
    try {
      const answer = await question;
      return version === this.version ? answer : undefined;
    } catch (error) {
      if (version === this.version && !(error instanceof Cancellation)) onRefusal(problemsBehind(error));
      return undefined;
    }
  }

  /** Asks about the compiled kernel, if there is one. */
  private async about<Answer>(ask: () => Promise<Answer>): Promise<Answer | undefined> {
    return this.compiled && this.current(ask(), (problems) => this.notify(problems));
  }

  private async work(job: Job, isTyped: boolean): Promise<void> {
    const { version } = this;
    await this.compiler.idleWithin(GRACE_MS);
    if (version !== this.version) return;
    this.compiler.cancel();
    const compiled = await this.current(this.compiler.ask("compile", job), (problems) => {
      this.timer = setTimeout(() => this.fail(problems), isTyped ? ERROR_DELAY_MS : 0);
    });
    // The worker checks while the page draws.
    const checking =
      compiled && this.current(this.compiler.ask("check"), (problems) => this.fail([...problems, ...this.problems]));
    if (compiled) this.showCompiled(compiled);
    const checked = await checking;
    prepareSpare();
    if (!compiled || !checked) return;
    this.showChecked(compiled, checked);
    this.timer = setTimeout(() => this.advise(job), ADVICE_DELAY_MS);
  }

  private async advise(job: Job): Promise<void> {
    const say = (text: string): void =>
      fill("advice", html`<div class="card advice"><h2>What to change</h2><p class="muted">${text}</p></div>`);
    say("Trying some changes…");
    const advised = await this.current(this.adviser.ask("advise", job), ([{ message }]) =>
      say(`There is no advice: ${message}`),
    );
    if (!advised) return;
    this.changes = advised.changes;
    setMarkup(byId("advice"), advised.markup);
    prepareSpare();
  }

  private showCompiled(compiled: Compiled): void {
    this.report.show(compiled);
    this.setCompiled(compiled);
    this.setProblems(compiled.problems);
    this.setState("busy", "Checking against the C");
    byId("command").textContent = compiled.command;
    document.title = `${compiled.kernel} · montium workbench`;
    if (!byId("stage").firstChild)
      fill(
        "stage",
        compiled.stages.map((stage) => html`<option ${stage === "assembly" && "selected"}>${stage}</option>`),
      );
    this.tile.reset(compiled.runCycles);
    this.showStage();
  }

  private showChecked({ kernel, figures: [cycles] }: Compiled, { verdicts, signalsMarkup, problems }: Checked): void {
    setMarkup(byId("signals"), signalsMarkup);
    this.setProblems([...this.problems, ...problems]);
    const [{ passed, text }] = verdicts;
    const [mood, word] =
      passed === undefined
        ? ["muted", "not checked"]
        : passed
          ? ["good", "✓ matches the C"]
          : ["bad", "✗ differs from the C"];
    fill("verdict", html`<span class="tag ${mood}" title="${text}">${word}</span>`);
    this.setState("done", `${kernel} takes ${cycles.text} ${cycles.value === 1 ? "cycle" : "cycles"}`);
  }

  private async showStage(): Promise<void> {
    if (!isShown("stages-view")) return;
    const text = await this.about(() => this.compiler.ask("dump", byId<HTMLSelectElement>("stage").value));
    if (text !== undefined) byId("dump").textContent = text;
  }

  private async save(ask: () => Promise<Download>): Promise<void> {
    const file = await this.about(ask);
    if (!file) return;
    download(file.name, file.bytes);
    this.notify(file.problems);
  }

  private fail(problems: Problem[]): void {
    this.setProblems(problems);
    const shown = byId("report").firstChild ? " What is dimmed is from before." : "";
    this.setState("failed", this.compiled ? "The run failed." : `There is no result.${shown}`);
  }

  private setCompiled(compiled: Compiled | undefined): void {
    this.compiled = compiled;
    byId("workbench").classList.toggle("stale", !compiled);
    for (const id of ["pin", "save-binary", "stepping"]) byId(id).toggleAttribute("disabled", !compiled);
    this.onChange();
  }

  private setProblems(problems: Problem[]): void {
    this.problems = problems;
    this.editor.mark(problems, this.compiled?.loops);
    this.notify(this.notices);
  }

  private setState(state: "busy" | "done" | "failed", text: string): void {
    byId("workbench").dataset.state = state;
    byId("progress").textContent = text;
    byId("stop").hidden = state !== "busy";
  }
}
