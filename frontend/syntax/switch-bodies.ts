// Puts braces round the body of a switch that has none, because the grammar needs them.
import { enforce } from "../limits.js";
import { closerOf, type Token } from "../preprocess/tokens.js";

/** The index of the first `text` from `start` that is outside brackets, or the number of tokens. */
function find(tokens: Token[], start: number, text: string): number {
  let i = start;
  while (i < tokens.length && tokens[i].text !== text) {
    // The first colon after a question mark is its own.
    if (tokens[i].text === "?" && text === ":") i = find(tokens, i + 1, ":");
    else if (["(", "[", "{"].includes(tokens[i].text)) i = closerOf(tokens, i);
    i++;
  }
  return i;
}

/** The index of the last token of the statement at `start`. */
function endOfStatement(tokens: Token[], start: number, depth: number): number {
  if (start + 1 >= tokens.length) return tokens.length;
  const { text, at } = tokens[start];
  enforce("nesting", depth, at);
  const inner = (from: number): number => endOfStatement(tokens, from, depth + 1);
  if (text === "{") return closerOf(tokens, start);
  if (text === "do") return find(tokens, inner(start + 1) + 1, ";");
  if (text === "case" || tokens[start + 1].text === ":") return inner(find(tokens, start, ":") + 1);
  if (!["if", "while", "for", "switch"].includes(text) || tokens[start + 1].text !== "(")
    return find(tokens, start, ";");
  const end = inner(closerOf(tokens, start + 1) + 1);
  return text === "if" && tokens[end + 1]?.text === "else" ? inner(end + 2) : end;
}

export function withSwitchBraces(source: Token[]): Token[] {
  let tokens = source;
  for (let i = 0; i < tokens.length; i++) {
    if (tokens[i].text !== "switch" || tokens[i + 1]?.text !== "(") continue;
    const start = closerOf(tokens, i + 1) + 1;
    const end = tokens[start]?.text === "{" ? tokens.length : endOfStatement(tokens, start, 0);
    if (end >= tokens.length) continue;
    const brace = (text: string, beside: Token): Token => ({ ...beside, kind: "punctuator", text });
    tokens = tokens.toSpliced(end + 1, 0, brace("}", tokens[end])).toSpliced(start, 0, brace("{", tokens[start]));
  }
  return tokens;
}
