// Macro definitions and their expansion, with #, ##, variadic arguments and rescanning.
import { reject, type SourceFile, type SourcePlace } from "../../cdfg/diagnostics.js";
import { counted } from "../../support/wording.js";
import { enforce } from "../limits.js";
import { spell, type Token, tokenize } from "./tokens.js";

export interface Macro {
  /** Absent for an object-like macro. */
  parameters?: string[];
  /** The last parameter takes the remaining arguments. */
  variadic: boolean;
  body: Token[];
  /** Its expansion is being rescanned. */
  active: boolean;
}

export interface Macros {
  table: Map<string, Macro>;
  /** How many tokens expansion has handled. */
  work: number;
  counter: number;
  /** What the last #line in each file has made of its name and its line numbers. */
  renamed: Map<SourceFile, { name: string; offset: number }>;
}

/** What is left to read, last first. A macro marks the end of its own expansion. */
type Input = (Token | Macro)[];

const COMPUTED = ["__LINE__", "__FILE__", "__COUNTER__"];

export function isDefined(macros: Macros, name: string): boolean {
  return macros.table.has(name) || COMPUTED.includes(name);
}

function parameterList(name: Token, tokens: Token[]): Pick<Macro, "parameters" | "variadic"> {
  const variadic = tokens.at(-1)?.text === "...";
  const named = variadic ? tokens.slice(0, -1) : tokens;
  const parameters = named.filter((_, i) => i % 2 === 0).map((token) => token.text);
  if (variadic && named.length % 2 === 0) parameters.push("__VA_ARGS__");
  const stray = named.find((token, i) => (i % 2 ? token.text !== "," : token.kind !== "name"));
  if (stray || (!variadic && named.at(-1)?.text === ",")) {
    reject(`the parameters of macro '${name.text}' must be names with commas between them`, (stray ?? name).at);
  }
  return { parameters, variadic };
}

/** `rest` is what follows the name in a #define line. A later definition replaces an earlier one. */
export function define(macros: Macros, name: Token, rest: Token[]): void {
  const macro: Macro = { variadic: false, body: rest, active: false };
  if (rest[0]?.text === "(" && !rest[0].spaceBefore) {
    const close = rest.findIndex((token) => token.text === ")");
    if (close < 0) reject(`the parameters of macro '${name.text}' have no closing ')'`, rest[0].at);
    Object.assign(macro, parameterList(name, rest.slice(1, close)), { body: rest.slice(close + 1) });
  }
  const { body, parameters } = macro;
  const end = [body[0], body.at(-1)].find((token) => token?.text === "##");
  if (end) reject("'##' needs a token on each side", end.at);
  const hash = parameters && body.find((token, i) => token.text === "#" && !parameters.includes(body[i + 1]?.text));
  if (hash) reject("'#' must be followed by a macro parameter", hash.at);
  macros.table.set(name.text, macro);
}

function peek(input: Input): Token | undefined {
  for (let top = input.at(-1); top; top = input.at(-1)) {
    if ("text" in top) return top;
    top.active = false;
    input.pop();
  }
  return undefined;
}

function mentionsMacro(macros: Macros, { text }: Token): boolean {
  return [...new Set(text.match(/(?<![\w.$])[\p{L}_$][\p{L}\w$]*/gu))].some((name) => isDefined(macros, name));
}

/** A table stays one token, unless it holds a macro or its commas part a macro's arguments. */
function take(macros: Macros, input: Input, isArgument: boolean = false): Token | undefined {
  const token = peek(input);
  input.pop();
  if (token?.open && (isArgument || mentionsMacro(macros, token))) {
    for (const inner of token.open().reverse()) input.push(inner);
    return take(macros, input);
  }
  return token?.kind === "name" && macros.table.get(token.text)?.active ? { ...token, painted: true } : token;
}

function takeArguments(macros: Macros, input: Input, name: Token, macro: Macro): Token[][] {
  const wanted = macro.parameters?.length ?? 0;
  const args: Token[][] = [[]];
  input.pop();
  for (let depth = 0; ; macros.work++) {
    const token =
      take(macros, input, true) ?? reject(`the arguments of macro '${name.text}' have no closing ')'`, name.at);
    if (token.text === "(") depth++;
    if (token.text === ")" && depth-- === 0) break;
    if (token.text === "," && depth === 0 && !(macro.variadic && args.length === wanted)) args.push([]);
    else args[args.length - 1].push(token);
  }
  if (wanted === 0 && args.length === 1 && args[0].length === 0) return [];
  if (macro.variadic && args.length === wanted - 1) args.push([]);
  if (args.length !== wanted) {
    reject(`macro '${name.text}' takes ${counted(wanted, "argument")}, but is given ${args.length}`, name.at);
  }
  return args;
}

function stringify(argument: Token[], hash: Token, at: SourcePlace): Token {
  const escaped = argument.map((token) =>
    token.kind === "other" ? token : { ...token, text: token.text.replace(/["\\]/g, "\\$&") },
  );
  const text = `"${spell(escaped)}"`;
  enforce("tokenLength", text.length, at);
  return { ...hash, kind: "string", text, at };
}

function paste(left: Token, right: Token, at: SourcePlace): Token {
  const text = left.text + right.text;
  enforce("tokenLength", text.length, at);
  const tokens = text === "/*" ? [] : tokenize({ name: at.file.name, text });
  if (tokens.length !== 1) reject(`pasting '${left.text}' and '${right.text}' does not give one token`, at);
  return { ...tokens[0], at, spaceBefore: left.spaceBefore };
}

/** Resolves `__VA_OPT__(...)`. */
function bodyFor({ body, variadic }: Macro, args: Token[][]): Token[] {
  if (!variadic) return body;
  const keep = args[args.length - 1].length > 0;
  let depth = 0;
  return body.filter(({ text }, i) => {
    if (depth === 0 && body[i - 1]?.text !== "__VA_OPT__") return text !== "__VA_OPT__";
    const before = depth;
    depth += Number(text === "(") - Number(text === ")");
    return keep && before > 0 && depth > 0;
  });
}

function substitute(macros: Macros, macro: Macro, args: Token[][], name: Token, depth: number): Token[] {
  const body = bodyFor(macro, args);
  const parameterAt = (i: number): number => macro.parameters?.indexOf(body[i]?.text) ?? -1;
  const expanded: Token[][] = [];
  const result: Token[] = [];
  // Whether the operand to the left of a `##` had any tokens.
  let hasLeft = false;
  for (let i = 0; i < body.length; i++) {
    const pasting = body[i].text === "##" && i + 1 < body.length;
    if (pasting) i++;
    const { spaceBefore } = body[i];
    const parameter = parameterAt(i);
    let piece: Token[];
    if (macro.parameters && body[i].text === "#")
      piece = [stringify(args[parameterAt(i + 1)] ?? [], body[i++], name.at)];
    else if (parameter < 0) piece = [{ ...body[i], at: name.at }];
    else if (pasting || body[i + 1]?.text === "##") piece = args[parameter];
    else piece = expanded[parameter] ??= expand(macros, args[parameter], depth + 1);
    macros.work += piece.length + (piece[0]?.text.length ?? 0) / 64;
    enforce("expansion", macros.work, name.at);
    // GNU: `, ## __VA_ARGS__` drops the comma when there are no such arguments.
    const optionalComma = pasting && macro.variadic && parameter === args.length - 1 && body[i - 2].text === ",";
    if (optionalComma && piece.length === 0) result.pop();
    const left: Token | undefined = pasting && hasLeft && !optionalComma && piece.length ? result.pop() : undefined;
    for (const [j, token] of piece.entries()) {
      result.push(j > 0 ? token : left ? paste(left, token, name.at) : { ...token, spaceBefore });
    }
    hasLeft = piece.length > 0 || (pasting && hasLeft);
  }
  if (result.length) result[0] = { ...result[0], spaceBefore: name.spaceBefore };
  return result;
}

function computed(macros: Macros, token: Token): Token {
  if (!COMPUTED.includes(token.text)) return token;
  const { file, line } = token.at;
  const { name = JSON.stringify(file.name), offset = 0 } = macros.renamed.get(file) ?? {};
  if (token.text === "__FILE__") return { ...token, kind: "string", text: name };
  return { ...token, kind: "number", text: String(token.text === "__LINE__" ? line + offset : macros.counter++) };
}

/** In a condition, the operand of `defined` is left as it is. */
export function expand(macros: Macros, tokens: Token[], depth: number = 0, isCondition: boolean = false): Token[] {
  enforce("macroNesting", depth, tokens[0]?.at);
  const input: Input = tokens.toReversed();
  const output: Token[] = [];
  try {
    for (let token = take(macros, input); token; token = take(macros, input)) {
      const tested = isCondition && output.at(output.at(-1)?.text === "(" ? -2 : -1)?.text === "defined";
      const macro = token.painted || tested ? undefined : macros.table.get(token.text);
      if (!macro || (macro.parameters && peek(input)?.text !== "(")) {
        output.push(tested ? token : computed(macros, token));
        continue;
      }
      const args = macro.parameters ? takeArguments(macros, input, token, macro) : [];
      const replacement = substitute(macros, macro, args, token, depth);
      macro.active = true;
      input.push(macro);
      for (let i = replacement.length - 1; i >= 0; i--) input.push(replacement[i]);
    }
  } finally {
    while (peek(input)) input.pop();
  }
  return output;
}
