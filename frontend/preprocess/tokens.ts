// Splits source text into preprocessing tokens, each with its place in the file as the user saved it.
import { reject, type SourceFile, type SourcePlace } from "../../cdfg/diagnostics.js";

export interface Token {
  /** `other` is a stray character, which is an error only if it survives preprocessing. */
  kind: "name" | "number" | "string" | "character" | "punctuator" | "other";
  text: string;
  /** For a token from a macro's body, the place where the macro was used. */
  at: SourcePlace;
  spaceBefore: boolean;
  startsLine: boolean;
  /** It names a macro but was met inside that macro's expansion, so it is never expanded. */
  painted?: boolean;
}

const PATTERNS: [Token["kind"], RegExp][] = [
  ["string", /(?:u8|[LuU])?"[^"\\\r\n]*(?:\\.[^"\\\r\n]*){0,9999}"/u],
  ["character", /[LuU]?'(?:[^'\\\r\n]|\\.){1,16}'/u],
  ["name", /[\p{L}_$][\p{L}\w$]*/u],
  ["number", /\.?\d[\w.]*(?:(?<=[eEpP])[+-][\w.]*){0,9}/u],
  ["punctuator", /\.\.\.|<<=?|>>=?|->|\+\+|--|&&|\|\||##|%:%:|<[:%]|[:%]>|%:|[-+*/%&|^<>=!]=?|[~?:;,.#(){}[\]]/u],
  ["other", /[\s\S]/u],
];
const TOKEN = new RegExp(PATTERNS.map(([, pattern]) => `(${pattern.source})`).join("|"), "uy");

/** Form feeds, DOS end-of-file marks and the byte-order marks of joined files count as space. */
const SPACE = " \t\f\v\x1a\ufeff";
const DIGRAPHS = new Map(Object.entries({ "<:": "[", ":>": "]", "<%": "{", "%>": "}", "%:": "#", "%:%:": "##" }));

/** Joins lines that end in a backslash. `lineStarts` says where each original line begins in the joined text. */
function splice(source: string): { text: string; lineStarts: number[] } {
  const lineStarts = [0];
  let removed = 0;
  const text = source.replace(/(\\[ \t]*)?(?:\r\n|\r|\n)/g, (ending: string, slash: string | undefined, at: number) => {
    if (slash) removed += ending.length;
    lineStarts.push(at + ending.length - removed);
    return slash ? "" : ending;
  });
  return { text, lineStarts };
}

function endOfLine(text: string, from: number): number {
  let end = from;
  while (end < text.length && text[end] !== "\n" && text[end] !== "\r") end++;
  return end;
}

export function tokenize(file: SourceFile): Token[] {
  const { text, lineStarts } = splice(file.text);
  const tokens: Token[] = [];
  let [offset, line, spaceBefore, startsLine] = [0, 1, false, true];
  const place = (length: number): SourcePlace => {
    while (line < lineStarts.length && lineStarts[line] <= offset) line++;
    return { file, line, column: offset - lineStarts[line - 1] + 1, length };
  };
  while (offset < text.length) {
    const letter = text[offset];
    const isBreak = letter === "\n" || letter === "\r";
    if (isBreak || SPACE.includes(letter)) offset++;
    else if (text.startsWith("//", offset)) offset = endOfLine(text, offset);
    else if (text.startsWith("/*", offset)) {
      const end = text.indexOf("*/", offset + 2);
      if (end < 0) reject("this comment never ends", place(2));
      offset = end + 2;
    } else {
      TOKEN.lastIndex = offset;
      const [spelling, ...groups] = TOKEN.exec(text) ?? [letter];
      const [kind] = PATTERNS[groups.indexOf(spelling)];
      tokens.push({
        kind,
        text: DIGRAPHS.get(spelling) ?? spelling,
        at: place(spelling.length),
        spaceBefore,
        startsLine,
      });
      offset += spelling.length;
      [spaceBefore, startsLine] = [false, false];
      continue;
    }
    spaceBefore = true;
    startsLine ||= isBreak;
  }
  return tokens;
}

export function spell(tokens: Token[]): string {
  return tokens.map((token, i) => (i > 0 && token.spaceBefore ? ` ${token.text}` : token.text)).join("");
}

const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}" };

/** The index of the bracket that closes the one at `open`, or the number of tokens if none does. */
export function closerOf(tokens: Token[], open: number): number {
  const opener = tokens[open].text;
  let depth = 0;
  for (let i = open; i < tokens.length; i++) {
    if (tokens[i].text === opener) depth++;
    else if (tokens[i].text === CLOSERS[opener] && --depth === 0) return i;
  }
  return tokens.length;
}
