// Removes what the grammar need not see (pragmas, assembly text, stray characters) and respells GNU keywords.
import { closerOf, spell, type Token } from "../preprocess/tokens.js";
import { type Problems, reportError } from "../problems.js";
import { attributesIn, attributeToken, followPragma, type Packing, packingToken } from "./attributes.js";

/** Inline assembly becomes a call to this. */
export const ASSEMBLY = "__asm__";

const GNU_KEYWORD = /^__(const|volatile|signed|inline|restrict|typeof|asm|attribute|alignof)(?:__)?$/;
const WITH_BRACKETS = ["asm", "__attribute__", "_Alignas", "_Pragma"];

function respelled(token: Token): Token {
  const keyword = token.text.startsWith("__") ? GNU_KEYWORD.exec(token.text)?.[1] : undefined;
  if (!keyword) return token;
  return { ...token, text: keyword === "alignof" ? "_Alignof" : keyword === "attribute" ? "__attribute__" : keyword };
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

/** What stands for a keyword and the bracketed `group` after it. */
function replacement(keyword: Token, group: Token[], packing: Packing, problems: Problems): Token[] {
  if (keyword.text === "asm") return assembly(keyword, group);
  if (keyword.text === "__attribute__") return attributesIn(group.slice(2, -2), problems);
  if (keyword.text === "_Alignas")
    return [
      attributeToken(keyword, { name: "aligned", argument: group.slice(1, -1), spelling: `_Alignas${spell(group)}` }),
    ];
  if (group.length > 1) followPragma(group[1], packing, problems);
  return [];
}

/** Only the tables of variables at file scope are left for later: a function's body is searched for names. */
function withLocalTables(tokens: Token[]): Token[] {
  let depth = 0;
  return tokens.flatMap((token) => {
    depth += Number(token.text === "{") - Number(token.text === "}");
    return token.open && depth > 1 ? token.open() : token;
  });
}

export function withoutExtensions(source: Token[], problems: Problems): Token[] {
  const tokens = withLocalTables(source).map(respelled);
  const kept: Token[] = [];
  const packing: Packing = { saved: [] };
  for (let i = 0; i < tokens.length; i++) {
    const token = tokens[i];
    let open = i + 1;
    while (token.text === "asm" && ["volatile", "inline", "goto"].includes(tokens[open]?.text)) open++;
    if (tokens[open]?.text === "(" && WITH_BRACKETS.includes(token.text)) {
      i = closerOf(tokens, open);
      if (i === tokens.length) reportError(problems, "this '(' is never closed", tokens[open].at);
      kept.push(...replacement(token, tokens.slice(open, i + 1), packing, problems));
    } else if (token.text === "[" && tokens[open]?.text === "[" && tokens[open + 1]?.kind === "name") {
      i = closerOf(tokens, i);
      kept.push(...attributesIn(tokens.slice(open + 1, i - 1), problems));
    } else if (token.kind === "other" || token.text[0] === "#") reportStray(token, problems);
    else kept.push(token);
    if (packing.most && (token.text === "struct" || token.text === "union"))
      kept.push(packingToken(token, packing.most));
  }
  return kept;
}
