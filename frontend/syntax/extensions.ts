// Removes what the grammar need not see (attributes, assembly text, stray characters) and respells GNU keywords.
import { closerOf, type Token } from "../preprocess/tokens.js";
import { type Problems, reportError } from "../problems.js";

/** Stands for `__attribute__((packed))`. */
export const PACKED = "__packed__";
/** Stands for an attribute that changes what a declaration means. */
export const UNSUPPORTED_ATTRIBUTE = "__attribute__";
/** Inline assembly becomes a call to this. */
export const ASSEMBLY = "__asm__";

const GNU_KEYWORD = /^__(const|volatile|signed|inline|restrict|typeof|asm|attribute|alignof)(?:__)?$/;
const MEANINGFUL_ATTRIBUTE = /^(__)?(vector_size|mode|cleanup)(__)?$/;

function respelled(token: Token): Token {
  const keyword = token.text.startsWith("__") ? GNU_KEYWORD.exec(token.text)?.[1] : undefined;
  if (!keyword) return token;
  return { ...token, text: keyword === "alignof" ? "_Alignof" : keyword === "attribute" ? "__attribute__" : keyword };
}

function attribute(keyword: Token, inside: Token[]): Token[] {
  const meaningful = inside.find(({ text }) => MEANINGFUL_ATTRIBUTE.test(text));
  if (meaningful) return [{ ...meaningful, text: UNSUPPORTED_ATTRIBUTE }];
  return inside.some(({ text }) => text === "packed" || text === PACKED) ? [{ ...keyword, text: PACKED }] : [];
}

/** An empty template is only a barrier for the optimiser. */
function assembly(keyword: Token, group: Token[]): Token[] {
  const isBarrier = group[1]?.text === '""' && group[2]?.kind !== "string";
  return isBarrier ? [] : [{ ...keyword, text: ASSEMBLY }, group[0], group[group.length - 1]];
}

function reportStray({ text, at }: Token, problems: Problems): void {
  const code = `U+${text.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`;
  if (text === '"' || text === "'") reportError(problems, `this ${text} has no closing ${text}`, at);
  else if (/[!-~]/.test(text)) reportError(problems, `stray '${text}' in the program`, at);
  else
    reportError(
      problems,
      `stray character ${code} in the program`,
      at,
      "retype it: C needs plain spaces, quotes and signs",
    );
}

export function withoutExtensions(source: Token[], problems: Problems): Token[] {
  const tokens = source.map(respelled);
  const kept: Token[] = [];
  for (let i = 0; i < tokens.length; i++) {
    const token = tokens[i];
    let open = i + 1;
    while (token.text === "asm" && ["volatile", "inline", "goto"].includes(tokens[open]?.text)) open++;
    if ((token.text === "asm" || token.text === "__attribute__") && tokens[open]?.text === "(") {
      i = closerOf(tokens, open);
      if (i === tokens.length) reportError(problems, "this '(' is never closed", tokens[open].at);
      kept.push(...(token.text === "asm" ? assembly : attribute)(token, tokens.slice(open, i + 1)));
    } else if (token.text === "[" && tokens[open]?.text === "[" && tokens[open + 1]?.kind === "name")
      i = closerOf(tokens, i);
    else if (token.kind === "other" || token.text[0] === "#") reportStray(token, problems);
    else kept.push(token);
  }
  return kept;
}
