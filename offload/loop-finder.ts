// Finds the loops and the blocks of a function among its tokens, without parsing its expressions.
import { closerOf, type Token } from "../frontend/preprocess/tokens.js";

/** The index of the first `text` from `at` on that is outside all brackets. */
export function nextOutside(tokens: Token[], at: number, text: string): number {
  let next = at;
  while (next < tokens.length && tokens[next].text !== text)
    next = ["(", "[", "{"].includes(tokens[next].text) ? closerOf(tokens, next) + 1 : next + 1;
  return next;
}

/** Finds the loops of a function that are entered only at their start and left only at their end. */
export class LoopFinder {
  /** The indices of their first and last tokens. */
  readonly loops: [number, number][] = [];
  /** For each block inside a loop, the same of each statement. */
  readonly blocks: [number, number][][] = [];
  private depth = 0;
  /** Counts the labels so far, other than those of a switch that has ended. */
  private labels = 0;
  private cases = 0;

  constructor(private readonly tokens: Token[]) {}

  /** Returns the index after the statement that starts at `at`. */
  statement(at: number): number {
    const { tokens } = this;
    const text = tokens[at]?.text;
    const afterBrackets = (): number => closerOf(tokens, at + 1) + 1;
    if (text === "{") {
      const end = closerOf(tokens, at);
      const starts = [at + 1];
      for (let next = at + 1; next < end; starts.push(next)) next = this.statement(next);
      if (this.depth > 0) this.blocks.push(starts.slice(1).map((next, index) => [starts[index], next - 1]));
      return end + 1;
    }
    if (text === "if") {
      const next = this.statement(afterBrackets());
      return tokens[next]?.text === "else" ? this.statement(next + 1) : next;
    }
    if (text === "switch") {
      const { cases } = this;
      const end = this.statement(afterBrackets());
      this.cases = cases;
      return end;
    }
    if (text === "for" || text === "while" || text === "do") return this.loop(at);
    if (text !== "case" && tokens[at + 1]?.text !== ":") return text === "}" ? at : nextOutside(tokens, at, ";") + 1;
    if (text === "case" || text === "default") this.cases++;
    else this.labels++;
    return this.statement(nextOutside(tokens, at, ":") + 1);
  }

  private loop(at: number): number {
    const { tokens, labels, cases } = this;
    const isDo = tokens[at].text === "do";
    this.depth++;
    const after = this.statement(isDo ? at + 1 : closerOf(tokens, at + 1) + 1);
    this.depth--;
    const end = isDo ? nextOutside(tokens, after, ";") + 1 : after;
    const leaves = tokens.slice(at, end).some(({ text }) => text === "return" || text === "goto");
    const runsOnce = isDo && tokens[after + 2]?.text === "0";
    if (!leaves && !runsOnce && labels === this.labels && cases === this.cases) this.loops.push([at, end - 1]);
    return end;
  }
}
