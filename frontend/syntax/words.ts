// Respells tokens so that the tree-sitter grammar, which knows no typedefs, has only one way to read them.
// A list of specifiers becomes `int`, an ordinary name `x` and a literal `0`. So `(T)-1` is read as `( int ) - 0`.
// A name that could be taken for a type, as in `(a) - 1`, becomes `true`, which cannot.
import { enforce } from "../limits.js";
import { closerOf, type Token } from "../preprocess/tokens.js";
import { ATTRIBUTE } from "./attributes.js";
import { withSwitchBraces } from "./switch-bodies.js";

export interface Word {
  spelling: string;
  token: Token;
  /** The specifiers before it that the grammar does not see. */
  silent: Token[];
  /** For `typeof`, its bracketed operand. */
  operand?: Token[];
}

function words(text: string): Set<string> {
  return new Set(text.split(" "));
}

export const TYPE_KEYWORDS: Set<string> = words(
  "void char short int long float double signed unsigned _Bool _Complex __int128",
);
const MODIFIERS = words(
  `const volatile restrict static extern auto register typedef inline _Noreturn _Thread_local __thread ${ATTRIBUTE}`,
);
const TAGS = words("struct union enum");
const CONTROL = words("if while for switch");
const KEYWORDS = words(
  "else do case default break continue return goto sizeof _Alignof _Generic if while for switch struct union enum",
);
const ENDS_DECLARATOR = words("; , = [");

/** What the scanner knows inside one pair of braces. */
interface Level {
  /** Whether each name declared here is a typedef. */
  names: Map<string, boolean>;
  /** Open round and square brackets. */
  brackets: number;
  /** In a `typedef` declaration: whether its next name is still to come. */
  typedef?: { awaitsName: boolean };
  /** "struct", "union" or "enum", if the braces are a type's. */
  tag?: string;
}

interface Scanner {
  tokens: Token[];
  isTypedef: (name: string) => boolean;
  levels: Level[];
  words: Word[];
  silent: Token[];
  /** The current list of specifiers has its type. */
  hasType: boolean;
}

export function isSpecifier({ text }: Token): boolean {
  return TYPE_KEYWORDS.has(text) || MODIFIERS.has(text) || TAGS.has(text) || text === "typeof";
}

function say(scanner: Scanner, spelling: string, token: Token, operand?: Token[]): void {
  scanner.words.push({ spelling, token, silent: scanner.silent, operand });
  scanner.silent = [];
}

function spellingBack({ words }: Scanner, distance: number): string {
  return words.at(-distance)?.spelling ?? "";
}

function namesType({ levels, isTypedef }: Scanner, name: string): boolean {
  return levels.findLast((level) => level.names.has(name))?.names.get(name) ?? isTypedef(name);
}

/** In `(a)`, `(a[i])`, `(a(i))` and `(a * (b))`, unless the brackets are a declarator's or follow a function's name. */
function looksLikeCast(scanner: Scanner, i: number): boolean {
  const [next, after] = [scanner.tokens[i + 1]?.text, scanner.tokens[i + 2]];
  let afterStars = i + 1;
  while (spellingBack(scanner, 1) === "(" && scanner.tokens[afterStars]?.text === "*") afterStars++;
  const couldBeType = [")", "["].includes(next) || scanner.tokens[afterStars]?.text === "(";
  if (spellingBack(scanner, 1) !== "(" || !couldBeType) return false;
  if (["x", ...CONTROL].includes(spellingBack(scanner, 2))) return false;
  // `(T) value` casts to a type that was never declared, and the grammar should say so.
  if (next === ")" && after && after.kind !== "punctuator" && !KEYWORDS.has(after.text) && !isSpecifier(after))
    return false;
  let distance = 2;
  while (distance < 8 && ["*", "("].includes(spellingBack(scanner, distance))) distance++;
  return spellingBack(scanner, distance) !== "int" && !TAGS.has(spellingBack(scanner, distance + 1));
}

function scanName(scanner: Scanner, level: Level, i: number): void {
  const token = scanner.tokens[i];
  const [previous, next] = [spellingBack(scanner, 1), scanner.tokens[i + 1]?.text];
  const isTag = TAGS.has(previous);
  const isLabel = next === ":" && !level.tag && [";", "{", "}"].includes(previous);
  if (isTag || isLabel || [".", "->", "goto"].includes(previous)) {
    say(scanner, "x", token);
    scanner.hasType = isTag;
    return;
  }
  const declared = scanner.hasType || previous === "*" || (level.brackets === 0 && ENDS_DECLARATOR.has(next));
  const isType = namesType(scanner, token.text);
  if (isType && !declared) {
    say(scanner, "int", token);
    scanner.hasType = true;
    return;
  }
  // Old C leaves out `int`, as in `register i;`.
  const implicit = !scanner.hasType && !["*", "["].includes(previous) && (ENDS_DECLARATOR.has(next) || next === "(");
  const modifier = implicit && !scanner.silent.every(({ attribute }) => attribute) ? scanner.silent.pop() : undefined;
  if (modifier) say(scanner, "int", modifier);
  if (level.typedef?.awaitsName || (isType && !level.tag))
    level.names.set(token.text, level.typedef?.awaitsName ?? false);
  if (level.typedef) level.typedef.awaitsName = false;
  say(scanner, looksLikeCast(scanner, i) ? "true" : "x", token);
  scanner.hasType = false;
}

/** Adds what gcc does without but the grammar does not: a bit-field's name, and a `;` before a `}`. */
function complete(scanner: Scanner, level: Level, token: Token): void {
  const previous = spellingBack(scanner, 1);
  const hasMembers = level.tag === "struct" || level.tag === "union";
  if (token.text === ":" && hasMembers && (scanner.hasType || previous === ","))
    say(scanner, "x", { ...token, text: "" });
  if (token.text === "}" && (hasMembers ? previous !== ";" && previous !== "{" : previous === ":"))
    say(scanner, ";", token);
}

function scanPunctuator(scanner: Scanner, level: Level, token: Token): void {
  const { text } = token;
  const previous = spellingBack(scanner, 1);
  if (text === ";" && level.tag && (previous === ";" || previous === "{")) return;
  const tag = [previous, previous === "x" ? spellingBack(scanner, 2) : ""].find((word) => TAGS.has(word));
  complete(scanner, level, token);
  // The grammar has no `case 1 ... 5`, so the range is read as a binary operator.
  say(scanner, text === "..." && level.brackets === 0 ? "||" : text, token);
  scanner.hasType = text === "}" && level.tag !== undefined;
  if (text === "{") scanner.levels.push({ names: new Map(), brackets: 0, tag });
  else if (text === "}" && scanner.levels.length > 1) scanner.levels.pop();
  else if (text === "(" || text === "[") level.brackets++;
  else if (text === ")" || text === "]") level.brackets = Math.max(0, level.brackets - 1);
  else if (text === ";") level.typedef = undefined;
  else if (text === "," && level.typedef && level.brackets === 0) level.typedef.awaitsName = true;
}

/** Scans token `i`, and returns the index of the last token that it used. */
function scanToken(scanner: Scanner, i: number): number {
  const { tokens } = scanner;
  const token = tokens[i];
  const { text, kind } = token;
  const level = scanner.levels[scanner.levels.length - 1];
  enforce("nesting", scanner.levels.length, token.at);
  if (text === "typedef") level.typedef = { awaitsName: true };
  if (MODIFIERS.has(text) || (TYPE_KEYWORDS.has(text) && scanner.hasType && spellingBack(scanner, 1) === "int"))
    scanner.silent.push(token);
  else if (TYPE_KEYWORDS.has(text) || (text === "typeof" && tokens[i + 1]?.text === "(")) {
    const last = text === "typeof" ? closerOf(tokens, i + 1) : i;
    say(scanner, "int", token, last > i ? tokens.slice(i + 1, last + 1) : undefined);
    scanner.hasType = true;
    return last;
  } else if (kind === "punctuator") scanPunctuator(scanner, level, token);
  else if (kind === "name" && !KEYWORDS.has(text) && text !== "__builtin_offsetof") scanName(scanner, level, i);
  else {
    say(scanner, kind === "name" ? text.replace("__builtin_", "") : kind === "string" ? '""' : "0", token);
    scanner.hasType = false;
  }
  return i;
}

/** `isTypedef` knows the names declared outside `source`. */
export function wordsOf(source: Token[], isTypedef: (name: string) => boolean): Word[] {
  const tokens = withSwitchBraces(source);
  const levels = [{ names: new Map(), brackets: 0 }];
  const scanner: Scanner = { tokens, isTypedef, levels, words: [], silent: [], hasType: false };
  for (let i = 0; i < tokens.length; i++) i = scanToken(scanner, i);
  return scanner.words;
}
