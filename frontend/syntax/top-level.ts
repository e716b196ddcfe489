// Cuts a file into its declarations, so that an error stays local and a function's body is parsed only if it is reached.
import { closerOf, type Token } from "../preprocess/tokens.js";
import { type Problems, reportError } from "../problems.js";
import { isSpecifier, TYPE_KEYWORDS } from "./words.js";

/** In tokens. It bounds the search for the body of an old-style definition. */
const LONGEST_OLD_DECLARATIONS = 500;

interface TopLevel {
  /** A declaration, or a function definition with an empty body. */
  tokens: Token[];
  /** A function's body, with its braces. */
  body?: Token[];
}

function beginsType({ text }: Token, isTypedef: (name: string) => boolean): boolean {
  return TYPE_KEYWORDS.has(text) || ["struct", "union", "enum", "typedef", "static"].includes(text) || isTypedef(text);
}

/** Old C leaves out a function's `int`, as in `main() {`. */
function withImplicitInt(tokens: Token[], isTypedef: (name: string) => boolean): Token[] {
  const [first, second] = tokens;
  const lacksType = first.kind === "name" && !isSpecifier(first) && !isTypedef(first.text) && second?.text === "(";
  return lacksType ? [{ ...first, text: "int" }, ...tokens] : tokens;
}

/** `f(a, b) int a; ...`: a list of plain names, and then the declarations of an old-style definition. */
function hasOldParameters(tokens: Token[], open: number, close: number, isTypedef: (name: string) => boolean): boolean {
  const isType = (token: Token): boolean => isSpecifier(token) || isTypedef(token.text);
  const inside = tokens.slice(open + 1, close);
  const areNames = inside.every((token, i) => (i % 2 ? token.text === "," : token.kind === "name" && !isType(token)));
  if (!areNames || inside.length === 0 || close + 1 >= tokens.length || !isType(tokens[close + 1])) return false;
  const following = tokens.slice(close, close + LONGEST_OLD_DECLARATIONS).map(({ text }) => text);
  return following[following.indexOf("{") - 1] === ";" && tokens[open - 1].text !== "typeof";
}

/** `isTypedef` is asked as the declarations are taken, so it can learn from the earlier ones. */
export function* topLevelItems(
  tokens: Token[],
  isTypedef: (name: string) => boolean,
  problems: Problems,
): Generator<TopLevel> {
  let [start, isOldStyle, hasInitialiser] = [0, false, false];
  for (let i = 0; i < tokens.length; i++) {
    const { text, at } = tokens[i];
    if (text === "=") hasInitialiser = true;
    if (text === "(" && i > start && !hasInitialiser && tokens[i - 1].kind === "name") {
      let close = i;
      while (close < tokens.length && tokens[close].text !== ")" && (close === i || tokens[close].text !== "("))
        close++;
      isOldStyle ||= hasOldParameters(tokens, i, close, isTypedef);
    }
    if (text === "{") {
      const open = i;
      i = closerOf(tokens, open);
      if (i === tokens.length) return reportError(problems, "this '{' is never closed", at);
      const isBody = open > start && !hasInitialiser && ([")", "]"].includes(tokens[open - 1].text) || isOldStyle);
      if (isBody)
        yield {
          tokens: withImplicitInt([...tokens.slice(start, open + 1), tokens[i]], isTypedef),
          body: tokens.slice(open, i + 1),
        };
      else if (i + 1 < tokens.length && beginsType(tokens[i + 1], isTypedef) && tokens[i + 2]?.text !== ";") {
        reportError(problems, "expected ';' after '}'", tokens[i].at);
        yield { tokens: [...tokens.slice(start, i + 1), { ...tokens[i], text: ";" }] };
      } else continue;
    } else if (text === "}") reportError(problems, "this '}' closes nothing", at);
    else if (text !== ";" || isOldStyle) continue;
    else if (i > start) yield { tokens: withImplicitInt(tokens.slice(start, i + 1), isTypedef) };
    [start, isOldStyle, hasInitialiser] = [i + 1, false, false];
  }
  if (start < tokens.length) yield { tokens: tokens.slice(start) };
}
