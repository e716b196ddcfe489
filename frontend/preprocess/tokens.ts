// Splits source text into preprocessing tokens, each with its place in the file as the user saved it.
import { reject, type SourceFile, type SourcePlace } from "../../cdfg/diagnostics.js";

export interface Attribute {
  /** Without underscores around it. `_Alignas` is `aligned`, and `#pragma pack` is `pack`. */
  name: string;
  /** What stands in its brackets. */
  argument: Token[];
  /** As a C compiler would read it. */
  spelling: string;
}

export interface Token {
  /** `other` is a stray character, which is an error only if it survives preprocessing. */
  kind: "name" | "number" | "string" | "character" | "punctuator" | "other" | "table";
  text: string;
  /** For a token from a macro's body, the place where the macro was used. */
  at: SourcePlace;
  spaceBefore: boolean;
  startsLine: boolean;
  /** It names a macro but was met inside that macro's expansion, so it is never expanded. */
  painted?: boolean;
  /** A `table` is all that stands between the braces of a long initialiser. This splits it, once it is needed. */
  open?: () => Token[];
  /** For the token that stands for an attribute. */
  attribute?: Attribute;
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

/** In characters. A shorter initialiser costs less to read than to put off. */
const SHORTEST_TABLE = 1024;

/** Where the list that starts at `from` ends: at its closing brace, or at a directive or a quote, which it may not hold. */
function endOfTable(text: string, from: number): number {
  const marks = /[{}#"'%]|\/\*|\/\//g;
  marks.lastIndex = from;
  for (let depth = 0, mark = marks.exec(text); mark; mark = marks.exec(text)) {
    if (mark[0] === "//") marks.lastIndex = endOfLine(text, mark.index);
    else if (mark[0] === "/*") marks.lastIndex = text.indexOf("*/", mark.index + 2) + 1 || text.length;
    else if (mark[0] === "{") depth++;
    else if (mark[0] !== "}" || depth-- === 0) return mark.index;
  }
  return text.length;
}

export function tokenize(file: SourceFile): Token[] {
  const source = splice(file.text);
  return tokensIn(file, source, { start: 0, end: source.text.length, line: 1 });
}

function tokensIn(
  file: SourceFile,
  source: ReturnType<typeof splice>,
  range: { start: number; end: number; line: number },
): Token[] {
  const { text, lineStarts } = source;
  const tokens: Token[] = [];
  let [offset, line, spaceBefore, startsLine] = [range.start, range.line, false, range.start === 0];
  let isDirective = false;
  // No table starts before this: none lies inside another, and a search that has failed is not made again.
  let searched = range.start === 0 ? 0 : range.end;
  function takeTable(): void {
    searched = endOfTable(text, offset);
    if (text[searched] !== "}" || searched - offset < SHORTEST_TABLE) return;
    const at = place(1);
    const inside = { start: offset, end: searched, line };
    const open = (): Token[] => tokensIn(file, source, inside);
    tokens.push({ kind: "table", text: text.slice(offset, searched), at, spaceBefore, startsLine, open });
    offset = searched;
  }
  const place = (length: number): SourcePlace => {
    while (line < lineStarts.length && lineStarts[line] <= offset) line++;
    return { file, line, column: offset - lineStarts[line - 1] + 1, length };
  };
  while (offset < range.end) {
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
      if (startsLine) isDirective = tokens[tokens.length - 1].text === "#";
      [spaceBefore, startsLine] = [false, false];
      if (spelling === "{" && tokens.at(-2)?.text === "=" && !isDirective && offset > searched) takeTable();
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
