// Moves work that follows a frame's writes in front of them, where it joins the chain. A sliding window is often
// moved on last, and the tiles could not keep it if the host did that.
//   transform(x, y); fwrite(y, ...); memmove(x, x + HOP, ...);   =>   transform(x, y); memmove(x, x + HOP, ...); fwrite(y, ...);
import type { Shape } from "../../cdfg/signature.js";
import type { Token } from "../../frontend/preprocess/tokens.js";
import type { Candidate } from "../candidate.js";
import type { Program } from "../program.js";
import { COPYING, type FrameLoop } from "./frame-loops.js";
import { holdsPointers, useAt } from "./mentions.js";
import { declaratorsOf, type Edit, offsetOf, type Span, splitAt, wordsIn } from "./statements.js";

const WRITING = /^(f?write|f?printf|fflush)$/;
const JUMPS = ["return", "break", "continue", "goto"];

/** The variables that a statement uses, and those that it may change. Undefined unless it names all that it reaches. */
function variablesIn(
  tokens: Token[],
  span: Span,
  shapeOf: (name: string) => Shape | undefined,
  mayCall: RegExp,
): Record<"used" | "changed", string[]> | undefined {
  const found = { used: [] as string[], changed: [] as string[] };
  const isCopy = COPYING.test(tokens[span[0]].text);
  // A library call changes no array but the first that it is given, and a write none at all.
  const changesUpTo = isCopy
    ? splitAt(tokens, [span[0] + 2, span[1]], ",")[0][1]
    : WRITING.test(tokens[span[0]].text)
      ? 0
      : Infinity;
  if (declaratorsOf(tokens, span).length > 0) return undefined;
  for (let at = span[0]; at < span[1]; at++) {
    const { kind, text } = tokens[at];
    const shape = kind === "name" && tokens[at - 1].text !== "." ? shapeOf(text) : undefined;
    const isCall = kind === "name" && tokens[at + 1].text === "(" && !["for", "if", "sizeof"].includes(text);
    if (JUMPS.includes(text) || (isCall && !mayCall.test(text)) || (shape && holdsPointers(shape))) return undefined;
    if (!shape || shape.kind === "stream") continue;
    const { mention, isSet } = useAt(tokens, at, shape, "followed");
    found.used.push(text);
    if (isSet || (mention?.isWritten && at < changesUpTo)) found.changed.push(text);
  }
  return found;
}

export function lateWorkEdits(
  program: Program,
  { within: { tokens, unit }, tail, region }: FrameLoop,
  { shapeOf }: Candidate,
): Edit[] {
  const passed = { used: [] as string[], changed: [] as string[] };
  const edits: Edit[] = [];
  for (const statement of tail) {
    const words = wordsIn(tokens, statement);
    const work =
      words[0] === "for" || COPYING.test(words[0]) ? variablesIn(tokens, statement, shapeOf, COPYING) : undefined;
    if (
      work &&
      !work.used.some((name) => passed.changed.includes(name)) &&
      !work.changed.some((name) => passed.used.includes(name))
    ) {
      edits.push({ unit, offset: region.end, text: ` ${words.join(" ")}` });
      for (const token of tokens.slice(...statement))
        edits.push({ unit, offset: offsetOf(program, token), text: "", removed: token.text.length });
      continue;
    }
    const other = work ?? variablesIn(tokens, statement, shapeOf, WRITING);
    if (!other) break;
    passed.used.push(...other.used);
    passed.changed.push(...other.changed);
  }
  return edits;
}
