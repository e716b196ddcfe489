// The C99 preprocessor: carries out directives and expands the text between them.

import { reject, type SourceFile } from "../../cdfg/diagnostics.js";
import { entryOf } from "../../support/lists.js";
import { PREDEFINED } from "../headers/predefined.js";
import { enforce } from "../limits.js";
import { attempt, type Problems, report, reportError } from "../problems.js";
import { conditionHolds } from "./conditions.js";
import { findHeader, headerName, type IncludeOptions, normalPath, withoutMark } from "./includes.js";
import { define, expand, isDefined, type Macro, type Macros } from "./macros.js";
import { standardDirectives } from "./standards.js";
import { closerOf, spell, type Token, tokenize } from "./tokens.js";

export interface PreprocessOptions extends IncludeOptions {
  /** The -D macros. A name may have parameters, as in `TWICE(x)`. */
  defines?: Record<string, string>;
}

interface Preprocessor {
  options: PreprocessOptions;
  problems: Problems;
  macros: Macros;
  /** What `#pragma push_macro` has put by, by name. */
  savedMacros: Map<string, (Macro | undefined)[]>;
  /** Text that waits for expansion until the macros change, so that a macro's arguments may hold an #if. */
  pending: Token[];
  output: Token[];
  /** For each file that need not be read twice, the macro that guards it, or "" after #pragma once. */
  guards: Map<string, string>;
  characters: number;
  includes: number;
  depth: number;
}

/** An #if whose #endif is still to come. */
interface Conditional {
  directive: Token;
  active: boolean;
  /** No later branch may be taken. */
  settled: boolean;
  hasElse: boolean;
}

const OPENERS = ["if", "ifdef", "ifndef"];
const IGNORED = ["ident", "sccs"];

function flush(state: Preprocessor): void {
  attempt(state.problems, () => {
    for (const token of expand(state.macros, state.pending)) state.output.push(token);
  });
  state.pending = [];
  enforce("tokens", state.output.length, state.output.at(-1)?.at);
}

function macroName(directive: Token, [name]: Token[]): Token {
  return name?.kind === "name" ? name : reject(`#${directive.text} needs a macro's name`, (name ?? directive).at);
}

function resolveHasInclude(state: Preprocessor, directive: Token, tokens: Token[]): Token[] {
  const resolved: Token[] = [];
  for (let i = 0; i < tokens.length; i++) {
    if (tokens[i].text !== "__has_include" || tokens[i + 1]?.text !== "(") resolved.push(tokens[i]);
    else {
      const close = closerOf(tokens, i + 1);
      const found = findHeader(headerName(directive, tokens.slice(i + 2, close)), directive, state.options);
      resolved.push({ ...tokens[i], kind: "number", text: found ? "1" : "0" });
      i = close;
    }
  }
  return resolved;
}

function test(state: Preprocessor, directive: Token, rest: Token[]): boolean {
  let holds = directive.text === "else";
  attempt(state.problems, () => {
    if (directive.text.endsWith("def")) {
      holds = isDefined(state.macros, macroName(directive, rest).text) !== directive.text.endsWith("ndef");
    } else holds ||= conditionHolds(state.macros, directive, resolveHasInclude(state, directive, rest));
  });
  return holds;
}

function conditional(state: Preprocessor, open: Conditional[], directive: Token, rest: Token[]): void {
  if (OPENERS.includes(directive.text)) {
    open.push({ directive, active: false, settled: open.at(-1)?.active === false, hasElse: false });
  }
  const top = open.at(-1) ?? reject(`this #${directive.text} has no #if`, directive.at);
  if (directive.text === "endif") open.pop();
  else if (top.hasElse) reject(`this #${directive.text} comes after #else`, directive.at);
  else {
    top.active = !top.settled && test(state, directive, rest);
    top.settled ||= top.active;
    top.hasElse = directive.text === "else";
  }
}

function include(state: Preprocessor, directive: Token, rest: Token[]): void {
  const tokens = rest[0]?.kind === "name" ? expand(state.macros, rest) : rest;
  const header = headerName(directive, tokens);
  const { at } = rest[0];
  enforce("includes", ++state.includes, at);
  const file = findHeader(header, directive, state.options);
  if (!file) {
    const message = `cannot find the header '${header.name}'`;
    if (header.quoted) reject(message, at, "name its folder with -I");
    // A system header often serves only a test program in the same file.
    const help = "if the kernel needs it, name its folder with -I";
    report(state.problems, { severity: "warning", message: `${message}, so it is left out`, at, help });
    return;
  }
  const guard = state.guards.get(file.name);
  if (guard === "" || (guard && isDefined(state.macros, guard))) return;
  enforce("includeDepth", ++state.depth, at, "does a header include itself? Guard it with #pragma once");
  enforce("sourceSize", state.characters + file.text.length, at);
  attempt(state.problems, () => processFile(state, file));
  state.depth--;
}

function saveOrRestore(state: Preprocessor, verb: string, name: string): void {
  flush(state);
  const { table } = state.macros;
  const saved = entryOf(state.savedMacros, name, (): (Macro | undefined)[] => []);
  if (verb === "push_macro") saved.push(table.get(name));
  else if (saved.length > 0) {
    const macro = saved.pop();
    if (macro) table.set(name, macro);
    else table.delete(name);
  }
}

/** A pragma that is not the preprocessor's goes on as `_Pragma("...")`. */
function pragma(state: Preprocessor, directive: Token, rest: Token[]): void {
  const verb = rest[0]?.text;
  if (verb === "once") state.guards.set(normalPath(directive.at.file.name), "");
  else if (verb === "push_macro" || verb === "pop_macro") saveOrRestore(state, verb, rest[2]?.text.slice(1, -1) ?? "");
  else {
    const words = [
      ["name", "_Pragma"],
      ["punctuator", "("],
      ["string", `"${spell(rest)}"`],
      ["punctuator", ")"],
    ] as const;
    state.pending.push(...words.map(([kind, text]) => ({ ...directive, kind, text })));
  }
}

/** `#line` changes `__LINE__` and `__FILE__`. Diagnostics still name the real line, which is the one that they show. */
function renumber({ macros }: Preprocessor, directive: Token, rest: Token[]): void {
  const [number, name] = expand(macros, rest);
  if (!/^\d+$/.test(number?.text)) reject("#line needs a line number", (number ?? directive).at);
  const { file, line } = directive.at;
  const newName = name?.kind === "string" ? name.text : (macros.renamed.get(file)?.name ?? JSON.stringify(file.name));
  macros.renamed.set(file, { name: newName, offset: Number(number.text) - line - 1 });
}

function command(state: Preprocessor, directive: Token, rest: Token[]): void {
  const { text, at } = directive;
  if (text === "pragma") return void pragma(state, directive, rest);
  flush(state);
  if (text === "define") define(state.macros, macroName(directive, rest), rest.slice(1));
  else if (text === "undef") state.macros.table.delete(macroName(directive, rest).text);
  else if (text === "include" || text === "include_next") include(state, directive, rest);
  else if (text === "error" || text === "warning")
    report(state.problems, { severity: text, message: `#${text} ${spell(rest)}`, at });
  else if (text === "line") renumber(state, directive, rest);
  else if (directive.kind === "number") renumber(state, directive, [directive, ...rest]);
  else if (!IGNORED.includes(text)) reject(`#${text} is not a directive`, at);
}

function processFile(state: Preprocessor, file: SourceFile): void {
  state.characters += file.text.length;
  const tokens = tokenize(file);
  const open: Conditional[] = [];
  // The file is guarded if its first line is an #ifndef that only its last line ends.
  let guard = tokens[0]?.text === "#" && tokens[1]?.text === "ifndef" ? tokens[2]?.text : undefined;
  for (let start = 0, end = 1; start < tokens.length; start = end++) {
    while (end < tokens.length && !tokens[end].startsLine) end++;
    const active = open.at(-1)?.active ?? true;
    if (start > 0 && open.length === 0) guard = undefined;
    if (tokens[start].text !== "#") {
      for (let i = start; active && i < end; i++) state.pending.push(tokens[i]);
    } else if (end > start + 1) {
      const [directive, rest] = [tokens[start + 1], tokens.slice(start + 2, end)];
      if (open.length === 1 && directive.text.startsWith("el")) guard = undefined;
      if (/^((el)?if(n?def)?|else|endif)$/.test(directive.text)) {
        attempt(state.problems, () => conditional(state, open, directive, rest));
      } else if (active) attempt(state.problems, () => command(state, directive, rest));
    }
  }
  for (const { directive } of open) reportError(state.problems, `this #${directive.text} has no #endif`, directive.at);
  if (guard && !state.guards.has(file.name)) state.guards.set(file.name, guard);
  flush(state);
}

/** The flags as directives. This file has no folder, so -include looks in the current one first. */
function commandLine({ defines = {}, flags = {} }: PreprocessOptions): SourceFile {
  const lines = [
    ...(standardDirectives(flags.standard ?? "") ?? []),
    ...(flags.undefines ?? []).map((name) => `#undef ${name}`),
    ...Object.entries(defines).map(([name, value]) => `#define ${name} ${value}`),
    ...(flags.forcedIncludes ?? []).map((path) => `#include "${path}"`),
  ];
  return { name: "(command line)", text: lines.map((line) => line.replace(/[\r\n]/g, " ")).join("\n") };
}

export function preprocess(file: SourceFile, options: PreprocessOptions, problems: Problems): Token[] {
  const state: Preprocessor = {
    options,
    problems,
    macros: { table: new Map(), work: 0, counter: 0, renamed: new Map() },
    savedMacros: new Map(),
    pending: [],
    output: [],
    guards: new Map(),
    characters: 0,
    includes: 0,
    depth: 0,
  };
  enforce("sourceSize", file.text.length, { file, line: 1, column: 1, length: 1 });
  for (const part of [PREDEFINED, commandLine(options), withoutMark(file)]) {
    attempt(problems, () => processFile(state, part));
  }
  return state.output;
}
