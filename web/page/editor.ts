// The editor: CodeMirror, with a state for each of the project's files.
import { defaultKeymap, history, historyKeymap, indentWithTab, isolateHistory } from "@codemirror/commands";
import { cpp } from "@codemirror/lang-cpp";
import { bracketMatching, HighlightStyle, indentOnInput, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, RangeSet, type Text, type TransactionSpec } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers, type ViewUpdate } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { html } from "../../report/page/markup.js";
import type { Edit, Place } from "../../report/types.js";
import type { LoopMark, Problem } from "../messages.js";
import type { ProjectFile } from "../project.js";
import { baseName, byId, delegate, fill } from "./dom.js";
import { LIT_LINE, LoopMarker, MARGIN, setLit, setLoops } from "./margin.js";

/** The classes are the report's, so that C has the same colours everywhere. */
const COLOURS = HighlightStyle.define([
  { tag: tags.comment, class: "comment" },
  { tag: [tags.keyword, tags.standard(tags.typeName), tags.processingInstruction], class: "keyword" },
  { tag: [tags.number, tags.string, tags.character, tags.bool], class: "literal" },
]);

const EXTENSIONS = [
  [MARGIN, lintGutter(), lineNumbers()],
  [history(), highlightSpecialChars(), indentOnInput(), bracketMatching(), cpp(), syntaxHighlighting(COLOURS)],
  keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap, indentWithTab]),
  EditorView.contentAttributes.of({ "aria-label": "C source. Press Escape and then Tab to leave it" }),
  // A dropped file is opened by the page, and not pasted into the text.
  EditorView.domEventHandlers({ drop: ({ dataTransfer }) => Boolean(dataTransfer?.files.length) }),
];

interface Listeners {
  onEdit(index: number, text: string): void;
  /** The user has moved the cursor to this line. */
  onLine(place: Place): void;
}

function offsetOf(doc: Text, line: number, column: number = 1): number {
  const { from, to } = doc.line(Math.max(1, Math.min(line, doc.lines)));
  return Math.min(from + column - 1, to);
}

function diagnosticOf({ severity, message, help, at }: Problem, doc: Text): Diagnostic {
  const [from, to] = [0, at?.length ?? 0].map((length) => offsetOf(doc, at?.line ?? 1, (at?.column ?? 1) + length));
  return {
    from,
    to,
    severity: severity === "note" ? "info" : severity,
    message: help ? `${message}\nhelp: ${help}` : message,
  };
}

export class Editor {
  private readonly view: EditorView = new EditorView({ parent: byId("editor") });
  private readonly listeners: Listeners;
  private names: string[] = [];
  private states: EditorState[] = [];
  private shown: number = 0;
  private isLoading: boolean = false;

  constructor(listeners: Listeners) {
    this.listeners = listeners;
    delegate("files", "click", "file", (index) => this.show(Number(index)));
  }

  /** The files' undo histories go on, so that no example, link or saved file costs the user what was there. */
  setFiles(files: ProjectFile[]): void {
    const [names, states] = [this.names, this.states];
    const listener = EditorView.updateListener.of((update) => this.hear(update));
    this.shown = Math.max(
      0,
      files.findIndex(({ name }) => name === names[this.shown]),
    );
    this.names = files.map(({ name }) => name);
    this.states = files.map(({ name, text }, index) => {
      const old = states[names.includes(name) || index > 0 ? names.indexOf(name) : 0];
      return old ?? EditorState.create({ doc: text, extensions: [EXTENSIONS, listener] });
    });
    this.isLoading = true;
    this.show(this.shown);
    for (const [index, { text }] of files.entries()) {
      const { doc, selection } = this.states[index];
      const insert = this.states[index].toText(text);
      if (insert.eq(doc)) continue;
      const anchor = names.includes(this.names[index]) ? Math.min(selection.main.head, insert.length) : 0;
      this.update(index, {
        changes: { from: 0, to: doc.length, insert },
        selection: { anchor },
        annotations: isolateHistory.of("full"),
      });
    }
    this.isLoading = false;
  }

  /** Without `loops` the old marks stay, so that the margin keeps its width. */
  mark(problems: Problem[], loops: LoopMark[] | undefined): void {
    for (const [index, state] of this.states.entries()) {
      const isOwn = (at: Place | undefined): boolean => this.indexOf(at) === index;
      const markers = loops?.filter(isOwn).map((loop) => new LoopMarker(loop).range(offsetOf(state.doc, loop.line)));
      const diagnostics = problems.filter(({ at }) => isOwn(at)).map((problem) => diagnosticOf(problem, state.doc));
      this.update(index, setDiagnostics(state, diagnostics), {
        effects: markers && setLoops.of(RangeSet.of(markers, true)),
      });
    }
  }

  /** With `reveals`, it also scrolls to the first of the lines, in whichever file that is. */
  light(places: Place[], reveals: boolean): void {
    const first =
      places.find((place) => this.indexOf(place) === this.shown) ?? places.find((place) => this.indexOf(place) >= 0);
    if (reveals && first && this.indexOf(first) !== this.shown) this.show(this.indexOf(first));
    const { doc } = this.view.state;
    const lines = places.filter((place) => this.indexOf(place) === this.shown).map(({ line }) => offsetOf(doc, line));
    this.view.dispatch({
      effects: setLit.of(
        RangeSet.of(
          lines.map((offset) => LIT_LINE.range(offset)),
          true,
        ),
      ),
    });
    if (!reveals || lines.length === 0) return;
    // Only the editor scrolls, and not the page around it.
    const [{ top, bottom }, box] = [this.view.lineBlockAt(lines[0]), this.view.scrollDOM];
    if (top < box.scrollTop || bottom > box.scrollTop + box.clientHeight) box.scrollTop = top - box.clientHeight / 3;
  }

  goTo(place: Place & { column?: number }): void {
    if (this.indexOf(place) < 0) return;
    this.show(this.indexOf(place));
    const anchor = offsetOf(this.view.state.doc, place.line, place.column);
    this.view.dispatch({ selection: { anchor }, scrollIntoView: true });
    this.view.focus();
  }

  apply(edits: Edit[]): void {
    for (const [index, { doc }] of this.states.entries()) {
      const changes = edits
        .filter((edit) => this.indexOf(edit) === index)
        .map(({ line, column, length, text }) => ({
          from: offsetOf(doc, line, column),
          to: offsetOf(doc, line, column + length),
          insert: text,
        }));
      if (changes.length === 0) continue;
      this.show(index);
      this.view.dispatch({ changes, annotations: isolateHistory.of("full") });
    }
  }

  /** Reports and binaries name a file without its folder. */
  private indexOf(place: Place | undefined): number {
    const exact = this.names.indexOf(place?.file ?? "");
    return exact >= 0 || !place ? exact : this.names.findIndex((name) => baseName(name) === baseName(place.file));
  }

  private show(index: number): void {
    this.shown = index;
    if (this.view.state !== this.states[index]) this.view.setState(this.states[index]);
    const tabs = this.names.map(
      (name, at) =>
        html`<button type="button" data-file="${at}" aria-pressed="${`${at === index}`}" title="${name}">${baseName(name)}</button>`,
    );
    fill("files", tabs);
  }

  private update(index: number, ...specs: TransactionSpec[]): void {
    if (index === this.shown) this.view.dispatch(...specs);
    else this.states[index] = this.states[index].update(...specs).state;
  }

  private hear({ state, docChanged, transactions }: ViewUpdate): void {
    this.states[this.shown] = state;
    if (this.isLoading) return;
    if (docChanged) this.listeners.onEdit(this.shown, state.doc.toString());
    else if (transactions.some((transaction) => transaction.isUserEvent("select"))) {
      const place = { file: this.names[this.shown], line: state.doc.lineAt(state.selection.main.head).number };
      // The listener lights lines, and CodeMirror takes no change during an update.
      queueMicrotask(() => this.listeners.onLine(place));
    }
  }
}
