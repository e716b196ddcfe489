// Picks the declarations that a header for the kernel needs out of a preprocessed file, and spells them again.

import { reject } from "../../cdfg/diagnostics.js";
import { closerOf, type Token } from "../preprocess/tokens.js";

const TAG_KEYWORDS = ["struct", "union", "enum"];
const STORAGE = ["static", "extern", "inline", "register"];

/** A file-scope declaration of types, with the tags, type names and enumerators that it introduces. */
interface TypeDeclaration {
  tokens: Token[];
  names: string[];
}

/** Without storage classes. */
export function spelled(tokens: Token[]): string {
  const kept = tokens.filter(({ text }) => !STORAGE.includes(text));
  const isSpaced = (i: number): boolean =>
    i > 0 && (kept[i].spaceBefore || /^\w\w$/.test(kept[i - 1].text.slice(-1) + kept[i].text[0]));
  const text = kept.map(({ text, attribute }, i) => (isSpaced(i) ? " " : "") + (attribute?.spelling ?? text)).join("");
  const packing = kept.find(({ attribute }) => attribute?.name === "pack");
  if (!packing || !text.includes("{")) return text;
  if (!text.endsWith(";")) reject("a host stub needs a name for a struct that #pragma pack applies to", packing.at);
  return `#pragma pack(push, ${packing.attribute?.argument[0].text})\n${text}\n#pragma pack(pop)`;
}

/** The index of the first token from `start` that is no attribute. */
function afterAttributes(tokens: Token[], start: number): number {
  return tokens[start]?.attribute ? afterAttributes(tokens, start + 1) : start;
}

/** The indices of the tokens outside all brackets, opening brackets included. */
function outermost(tokens: Token[]): number[] {
  const indices: number[] = [];
  for (let i = 0; i < tokens.length; i = ["(", "[", "{"].includes(tokens[i].text) ? closerOf(tokens, i) + 1 : i + 1)
    indices.push(i);
  return indices;
}

/** The keyword and tag of the struct, union or enum whose body opens at `open`. */
function headOfBody(tokens: Token[], open: number): { keyword?: string; tag?: string } {
  const [last, before] = tokens
    .slice(0, open)
    .filter(({ attribute }) => !attribute)
    .slice(-2)
    .map(({ text }) => text)
    .reverse();
  if (TAG_KEYWORDS.includes(last)) return { keyword: last };
  return TAG_KEYWORDS.includes(before) ? { keyword: before, tag: last } : {};
}

function tagsAndEnumerators(tokens: Token[]): string[] {
  return tokens.flatMap(({ text }, open) => {
    const { keyword, tag } = text === "{" ? headOfBody(tokens, open) : {};
    const body = keyword === "enum" ? tokens.slice(open + 1, closerOf(tokens, open)) : [];
    const enumerators = outermost(body).filter((i) => i === 0 || body[i - 1].text === ",");
    return [...(tag ? [tag] : []), ...enumerators.map((i) => body[i].text)];
  });
}

/** Of `struct s { ... } variable;` only the struct remains. */
export function typeDeclarations(items: Token[][], isTypedef: (name: string) => boolean): TypeDeclaration[] {
  const known = new Set<string>();
  return items.flatMap((tokens) => {
    const names = tagsAndEnumerators(tokens);
    if (tokens.some(({ text }) => text === "typedef")) {
      const typeNames = tokens.map(({ text }) => text).filter((text) => isTypedef(text) && !known.has(text));
      const outside = new Set(outermost(tokens).map((i) => tokens[i].text));
      const declared = typeNames.filter((name) => outside.has(name) || outside.has("("));
      for (const name of declared) known.add(name);
      return [{ tokens, names: [...names, ...declared] }];
    }
    const open = tokens.findIndex(({ text }, i) => text === "{" && headOfBody(tokens, i).keyword);
    if (open < 0) return [];
    const end = closerOf(tokens, open) + 1;
    const start = tokens.findIndex(({ text }) => TAG_KEYWORDS.includes(text));
    return [{ tokens: [...tokens.slice(start, afterAttributes(tokens, end)), ...tokens.slice(-1)], names }];
  });
}

/** Those that `uses` needs, directly or through others, in their order. */
export function neededDeclarations(declarations: TypeDeclaration[], uses: Token[]): TypeDeclaration[] {
  const needed = new Set<TypeDeclaration>();
  const names = new Set(uses.map(({ text }) => text));
  for (const name of names) {
    for (const declaration of declarations.filter((one) => one.names.includes(name))) {
      needed.add(declaration);
      for (const { text } of declaration.tokens) names.add(text);
    }
  }
  return declarations.filter((declaration) => needed.has(declaration));
}

/** A tagged body is declared on its own, so it is left out here. */
function withoutTaggedBody(specifiers: Token[]): Token[] {
  const open = specifiers.findIndex(({ text }) => text === "{");
  if (open < 0 || !headOfBody(specifiers, open).tag) return specifiers;
  const head = specifiers.slice(0, open).filter(({ attribute }) => !attribute);
  return [...head, ...specifiers.slice(afterAttributes(specifiers, closerOf(specifiers, open) + 1))];
}

/** From a declaration of several variables, that of the one at token `name`, and its initialiser. */
export function declarationOf(tokens: Token[], name: Token): { tokens: Token[]; initialiser: Token[] } {
  const outer = outermost(tokens);
  const find = (from: number, texts: string[]): number =>
    outer.find((i) => i >= from && texts.includes(tokens[i].text)) ?? tokens.length;
  const firstEnd = find(0, ["*", "(", "[", "=", ",", ";"]);
  const firstStart = ["*", "("].includes(tokens[firstEnd]?.text) ? firstEnd : firstEnd - 1;
  const at = tokens.indexOf(name);
  const start = (outer.findLast((i) => i < at && tokens[i].text === ",") ?? firstStart - 1) + 1;
  const end = find(start, ["=", ",", ";"]);
  return {
    tokens: [...withoutTaggedBody(tokens.slice(0, firstStart)), ...tokens.slice(start, end)],
    initialiser: tokens.slice(end + 1, find(end, [",", ";"])),
  };
}
