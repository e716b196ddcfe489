// The workbench's state, and what each of the user's actions does to it.
import { MontiumError } from "../../support/errors.js";
import type { InputFile, Job } from "../messages.js";
import type { Followed, Project } from "../project.js";
import { withFlags } from "../settings.js";
import { Address, type State } from "./address.js";
import { byId, chooseFiles, delegate, valueIn } from "./dom.js";
import { Editor } from "./editor.js";
import { exampleNamed, offerExamples } from "./examples.js";
import { acceptDrops, isSource, readInput, readSources, showGiven } from "./files.js";
import { offerOptions, showSettings } from "./options.js";
import { showPinned } from "./pinned.js";
import { problemsBehind } from "./problems.js";
import { Results } from "./results.js";
import { showView } from "./tabs.js";

export class Workbench {
  /** Its parts are replaced and never changed, so a pinned result may share them. */
  private state: State = { project: exampleNamed(), inputs: [] };
  private readonly address: Address = new Address(
    () => this.state,
    () => this.restore(),
  );
  private readonly editor: Editor = new Editor({
    onEdit: (index, text) =>
      this.type({ files: this.project.files.with(index, { ...this.project.files[index], text }) }),
    onLine: (place) => this.results.report.lightLine(place),
  });
  private readonly results: Results = new Results(this.editor, () => this.showPinned());

  constructor() {
    offerExamples((project) => this.open({ project, inputs: [] }));
    offerOptions((name, text) => this.type({ settings: { ...this.project.settings, [name]: text } }));
    acceptDrops((files, input) => this.take(files, input));
    byId("open").addEventListener("click", () => chooseFiles(true, (files) => this.take(files, undefined)));
    byId("share").addEventListener("click", () => this.share());
    byId("pin").addEventListener("click", () => this.pin());
    delegate("pinned", "click", "pinned", (action) => this.usePinned(action));
    delegate("report", "click", "apply", (index) => this.applyAdvice(Number(index)));
    delegate("signals", "click", "choose", (input) => chooseFiles(false, (files) => this.take(files, input)));
    delegate("signals", "input", "value", (name, field) =>
      this.type({ values: { ...this.project.values, [name]: valueIn(field) } }),
    );
    delegate("dropped", "click", "clear", (name) => this.type({ values: { ...this.project.values, [name]: "" } }));
    delegate("dropped", "click", "remove", (input) => this.setInput(input, undefined));
    delegate("dropped", "change", "options", (input, field) => {
      const file = this.state.inputs.find((one) => one.input === input);
      this.setInput(input, file && { ...file, options: valueIn(field) });
    });
  }

  private get project(): Project {
    return this.state.project;
  }

  /** Shows what the address holds. If it holds nothing, `awaitsFiles` leaves the page empty for those that are followed. */
  async restore(awaitsFiles: boolean = false): Promise<void> {
    try {
      const state = await this.address.read();
      if (state || !awaitsFiles) this.show(state ?? this.state);
    } catch (error) {
      // The address is left as it is, so that the link can be mended.
      this.show(this.state);
      this.results.notify(problemsBehind(error));
    }
  }

  /** Takes the files of `montium web K.c`. After a reload they come again, and then edits made here are kept. */
  follow({ version, problem, files, includeDirs, settings }: Followed): void {
    const { followed } = this.state;
    this.results.notify(problem ? [{ severity: "warning", message: problem }] : []);
    if (problem || version === followed) return;
    const project = { ...this.project, files, includeDirs, ...(followed === undefined && { settings }) };
    this.change({ project, followed: version });
  }

  notify(severity: "warning" | "note", message: string): void {
    this.results.notify([{ severity, message }]);
  }

  private show(state: State): void {
    this.state = state;
    this.editor.setFiles(state.project.files);
    showSettings(state.project.settings);
    showGiven(state);
    this.results.request({ project: state.project, inputs: state.inputs }, false);
  }

  private change(changes: Partial<State>): void {
    this.show({ ...this.state, ...changes });
    this.address.saveSoon();
  }

  /** For a change that the page shows already. */
  private type(changes: Partial<Project>): void {
    this.state = { ...this.state, project: { ...this.project, ...changes } };
    if (changes.settings) showSettings(changes.settings);
    if (changes.values) showGiven(this.state);
    this.results.request({ project: this.project, inputs: this.state.inputs }, true);
    this.address.saveSoon();
  }

  /** Back undoes it. */
  private async open({ project, inputs }: Job): Promise<void> {
    await this.address.startEntry();
    this.change({ project, inputs });
  }

  private setInput(input: string, file: InputFile | undefined): void {
    this.change({ inputs: [...this.state.inputs.filter((one) => one.input !== input), ...(file ? [file] : [])] });
  }

  private async take(files: File[], input: string | undefined): Promise<void> {
    if (files.length === 0) return;
    try {
      if (input === undefined) await this.takeSources(files);
      else if (files.length > 1) throw new MontiumError(`'${input}' takes one file, not ${files.length}`);
      else this.setInput(input, await readInput(input, files[0]));
    } catch (error) {
      this.results.notify(problemsBehind(error));
    }
  }

  /** C files start a new project. Headers alone join the one that is open. */
  private async takeSources(chosen: File[]): Promise<void> {
    if (!chosen.every(isSource)) showView("signals-view");
    const files = await readSources(chosen);
    if (!files[0].isHeader)
      return this.open({ project: { files, includeDirs: [], settings: {}, values: {} }, inputs: [] });
    const kept = this.project.files.filter(({ name }) => !files.some((file) => file.name === name));
    return this.open({ ...this.state, project: { ...this.project, files: [...kept, ...files] } });
  }

  private async applyAdvice(index: number): Promise<void> {
    const { flags, edits, at } = this.results.changes[index] ?? {};
    if (flags)
      await this.open({
        ...this.state,
        project: { ...this.project, settings: withFlags(this.project.settings, flags) },
      });
    else if (edits) this.editor.apply(edits);
    else if (at) this.editor.goTo(at);
  }

  private pin(): void {
    const { compiled } = this.results;
    const { project, inputs } = this.state;
    this.setPinned(compiled && { project, inputs, kernel: compiled.kernel, figures: compiled.figures });
  }

  private usePinned(action: string): void {
    if (action === "restore" && this.state.pinned) this.open(this.state.pinned);
    else {
      this.setPinned(undefined);
      byId("pin").focus();
    }
  }

  private setPinned(pinned: State["pinned"]): void {
    this.state = { ...this.state, pinned };
    this.showPinned();
    this.address.saveSoon();
  }

  private showPinned(): void {
    showPinned(this.state.pinned, this.results.compiled?.figures ?? []);
  }

  private async share(): Promise<void> {
    if (!(await this.address.save()))
      return this.notify("warning", "the source is too long for a link; a reload still keeps it");
    const files = this.state.inputs.length > 0 ? ", but not the signal files" : "";
    try {
      await navigator.clipboard.writeText(location.href);
      this.notify("note", `the link is copied. It holds the source and the options${files}`);
    } catch {
      this.notify(
        "note",
        `the browser keeps its clipboard shut, so copy the address. It holds the source and the options${files}`,
      );
    }
  }
}
