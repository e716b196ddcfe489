// Reads the statements of a preprocessed program from its tokens, and edits its text.
import type { SourceFile } from "../../cdfg/diagnostics.js";
import { closerOf, type Token } from "../../frontend/preprocess/tokens.js";
import { nextOutside } from "../loop-finder.js";
import type { Program } from "../program.js";

/** The index of a first token, and that after the last. */
export type Span = [first: number, end: number];

export interface Definition {
  name: string;
  unit: SourceFile;
  tokens: Token[];
  /** From its name, and from its opening brace, to its end. */
  whole: Span;
  body: Span;
}

export const LOOP_WORDS: readonly string[] = ["for", "while", "do"];
export const ASSIGNMENT: RegExp = /^(\+\+|--|([-+*/%&|^]|<<|>>)?=)$/;
const STARTS_NO_DECLARATION = /^(if|else|for|while|do|switch|case|default|return|break|continue|goto|sizeof)$/;

export function wordsIn(tokens: Token[], [first, end]: Span): string[] {
  return tokens.slice(first, end).map(({ text }) => text);
}

export function definitionsOf(program: Program): Definition[] {
  return program.units.flatMap((unit) => {
    const tokens = program.tokensOf(unit);
    const found: Definition[] = [];
    for (let at = 0; at < tokens.length; at++) {
      const name = tokens[at].text;
      const isNamed = program.functionNames.has(name) && tokens[at + 1]?.text === "(";
      const brace = isNamed ? closerOf(tokens, at + 1) + 1 : at;
      if (tokens[brace]?.text !== "{") continue;
      const end = closerOf(tokens, brace) + 1;
      if (isNamed) found.push({ name, unit, tokens, whole: [at, end], body: [brace, end] });
      at = end - 1;
    }
    return found;
  });
}

/** The index after the statement that starts at `at`. */
export function statementEnd(tokens: Token[], at: number): number {
  const text = tokens[at]?.text;
  if (text === "{") return closerOf(tokens, at) + 1;
  if (text === "do") return nextOutside(tokens, statementEnd(tokens, at + 1), ";") + 1;
  if (!["if", "for", "while", "switch"].includes(text)) return nextOutside(tokens, at, ";") + 1;
  const end = statementEnd(tokens, closerOf(tokens, at + 1) + 1);
  return text === "if" && tokens[end]?.text === "else" ? statementEnd(tokens, end + 1) : end;
}

export function statementsOfBlock(tokens: Token[], brace: number): Span[] {
  const [spans, end]: [Span[], number] = [[], closerOf(tokens, brace)];
  for (let at = brace + 1; at < end; at = spans[spans.length - 1][1]) spans.push([at, statementEnd(tokens, at)]);
  return spans;
}

/** The parts of a span between the separators that are outside all brackets. */
export function splitAt(tokens: Token[], [first, end]: Span, separator: string): Span[] {
  const [own, parts]: [Token[], Span[]] = [tokens.slice(0, end), []];
  for (let at = first; at <= end; at = parts[parts.length - 1][1] + 1)
    parts.push([at, Math.min(end, nextOutside(own, at, separator))]);
  return parts;
}

export interface Declarator {
  name: number;
  /** The index of its `=`, if it has one, and of the comma or semicolon after it. */
  equals?: number;
  end: number;
}

/** Empty unless the statement starts like `T x` or `T *x`. */
export function declaratorsOf(tokens: Token[], [first, end]: Span): Declarator[] {
  const [one, two] = [tokens[first], tokens[first + 1]];
  if (one.kind !== "name" || STARTS_NO_DECLARATION.test(one.text) || !(two.kind === "name" || two.text === "*"))
    return [];
  return splitAt(tokens, [first, end - 1], ",").map((part) => {
    const [[, equals]] = splitAt(tokens, part, "=");
    const bracket = wordsIn(tokens, [part[0], equals]).indexOf("[");
    const name = (bracket < 0 ? equals : part[0] + bracket) - 1;
    return { name, equals: equals < part[1] ? equals : undefined, end: part[1] };
  });
}

/** Puts `text` in place of so many characters. */
export interface Edit {
  unit: SourceFile;
  offset: number;
  text: string;
  removed?: number;
}

export function offsetOf(program: Program, token: Token): number {
  return program.offsetAfter(token) - token.text.length;
}

/** The text of each unit. Edits at one offset keep their order. */
export function edited({ units }: Program, edits: Edit[]): string[] {
  return units.map((unit) => {
    let [text, next] = ["", 0];
    for (const edit of edits.filter((one) => one.unit === unit).sort((a, b) => a.offset - b.offset)) {
      text += unit.text.slice(next, Math.max(next, edit.offset)) + edit.text;
      next = Math.max(next, edit.offset + (edit.removed ?? 0));
    }
    return text + unit.text.slice(next);
  });
}
