// What the editor shows beside and behind its lines: each loop's figures, and the lines that another view has lit.
import {
  type Extension,
  RangeSet,
  type RangeValue,
  StateEffect,
  type StateEffectType,
  StateField,
} from "@codemirror/state";
import { Decoration, EditorView, GutterMarker, gutter } from "@codemirror/view";
import type { LoopMark } from "../messages.js";

export class LoopMarker extends GutterMarker {
  private readonly mark: LoopMark;

  constructor(mark: LoopMark) {
    super();
    this.mark = mark;
  }

  override toDOM(): Node {
    const { text, detail, isAtBound } = this.mark;
    const className = isAtBound ? "loop-mark at-bound" : "loop-mark";
    return Object.assign(document.createElement("span"), { textContent: text, title: detail, className });
  }
}

export const LIT_LINE: Decoration = Decoration.line({ class: "cm-lit" });
export const setLoops: StateEffectType<RangeSet<GutterMarker>> = StateEffect.define();
export const setLit: StateEffectType<RangeSet<Decoration>> = StateEffect.define();

/** Marks that an effect replaces, and that move with the text until then. */
function marksField<Mark extends RangeValue>(set: StateEffectType<RangeSet<Mark>>): StateField<RangeSet<Mark>> {
  return StateField.define({
    create: (): RangeSet<Mark> => RangeSet.empty,
    update: (marks, { effects, changes }) => effects.findLast((effect) => effect.is(set))?.value ?? marks.map(changes),
  });
}

const [loops, lit] = [marksField(setLoops), marksField(setLit)];

export const MARGIN: Extension = [
  loops,
  lit,
  gutter({ class: "cm-loops", markers: ({ state }) => state.field(loops) }),
  EditorView.decorations.from(lit),
];
