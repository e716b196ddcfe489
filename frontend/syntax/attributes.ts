// Attributes and pragmas. One that changes what the code means becomes a single token, and any other is dropped.
import { type Attribute, closerOf, spell, type Token } from "../preprocess/tokens.js";
import { type Problems, reportError } from "../problems.js";

/** The text of a token that stands for an attribute. */
export const ATTRIBUTE = "__attribute__";

const HONOURED = ["aligned", "packed", "mode", "weak"];
/** These are refused if the kernel uses what they are on. */
export const UNSUPPORTED: string[] = [
  ...["vector_size", "cleanup", "alias", "weakref", "ifunc", "copy"],
  ...["scalar_storage_order", "transparent_union", "ms_struct"],
];

export function attributeToken(like: Token, attribute: Attribute): Token {
  return { ...like, kind: "name", text: ATTRIBUTE, attribute };
}

/** `list` is what stands inside `__attribute__(( ))` or `[[ ]]`. */
export function attributesIn(list: Token[], problems: Problems): Token[] {
  const kept: Token[] = [];
  for (let i = 0; i < list.length; i++) {
    const [first, name] = [i, list[i].text.replace(/^__(.+)__$/, "$1")];
    if (list[i + 1]?.text === "(") i = closerOf(list, i + 1);
    const spelling = `__attribute__((${spell(list.slice(first, i + 1))}))`;
    if (HONOURED.includes(name) || UNSUPPORTED.includes(name))
      kept.push(attributeToken(list[first], { name, argument: list.slice(first + 2, i), spelling }));
    else if (name === "constructor") {
      const help = "call the function from the kernel, or give its variables initial values";
      reportError(
        problems,
        "nothing runs before the kernel on the tile, so a constructor cannot",
        list[first].at,
        help,
      );
    }
  }
  return kept;
}

/** What `#pragma pack` has set: the most that a member is aligned to, and the settings that `push` has put by. */
export interface Packing {
  most?: string;
  saved: { label?: string; most?: string }[];
}

function pack(packing: Packing, words: string[]): void {
  const [verb] = words;
  const [number, label] = [/^\d/, /^\D/].map((pattern) =>
    words.slice(Number(/^p/.test(verb))).find((word) => pattern.test(word)),
  );
  if (verb === "push") packing.saved.push({ label, most: packing.most });
  if (verb === "pop") {
    const depth = packing.saved.findLastIndex((saved) => label === undefined || saved.label === label);
    if (depth >= 0) packing.most = packing.saved.splice(depth)[0].most;
  } else if (verb !== "push" || number) packing.most = Number(number) > 0 ? number : undefined;
}

/** `text` is the string of a `_Pragma`. */
export function followPragma(text: Token, packing: Packing, problems: Problems): void {
  const [name, ...words] = text.text.match(/\w+/g) ?? [];
  if (name === "pack") pack(packing, words);
  if (name === "scalar_storage_order" && words[0] === "big")
    reportError(problems, "the tile cannot keep the members of a struct big-endian", text.at, "swap the bytes in C");
}

/** Follows `struct` or `union` while `#pragma pack` is in force. */
export function packingToken(keyword: Token, most: string): Token {
  return attributeToken(keyword, {
    name: "pack",
    argument: [{ ...keyword, kind: "number", text: most }],
    spelling: "",
  });
}
