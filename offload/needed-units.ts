// Finds the files that a function can reach. Each translation reads the headers of all files that it is given.
import type { SourceFile } from "../cdfg/diagnostics.js";
import { closerOf, type Token } from "../frontend/preprocess/tokens.js";

/** Something that a file defines, with the tokens of its body or its declaration. */
export interface Definition {
  name: string;
  unit: SourceFile;
  tokens: Token[];
}

const AFTER_DECLARATOR = ["[", "=", ",", ";", "__attribute__", "__asm__"];

/** The variables that a declaration defines, and perhaps a few more names. */
function variablesIn(tokens: Token[]): string[] {
  if (tokens.some(({ text }) => text === "typedef")) return [];
  if (tokens.some(({ text }) => text === "extern") && !tokens.some(({ text }) => text === "=")) return [];
  const names: string[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const [{ kind, text }, next] = [tokens[at], tokens[at + 1]?.text];
    // Only the brackets of `(*name)` hold what is declared.
    if (["[", "{"].includes(text) || (text === "(" && next !== "*")) at = closerOf(tokens, at);
    else if (kind === "name" && (next === ")" || AFTER_DECLARATOR.includes(next))) names.push(text);
  }
  return names;
}

/** `tokens` are those of the file without its functions' bodies, each of which is replaced by a semicolon. */
export function variablesOf(unit: SourceFile, tokens: Token[]): Definition[] {
  const found: Definition[] = [];
  for (let [first, at] = [0, 0]; at < tokens.length; at++) {
    if (["(", "[", "{"].includes(tokens[at].text)) at = closerOf(tokens, at);
    if (tokens[at]?.text !== ";") continue;
    const own = tokens.slice(first, at + 1);
    found.push(...variablesIn(own).map((name) => ({ name, unit, tokens: own })));
    first = at + 1;
  }
  return found;
}

export function unitsReachedFrom(start: string, definitions: Map<string, Definition[]>): Set<SourceFile> {
  const [names, units] = [new Set([start]), new Set<SourceFile>()];
  for (const name of names)
    for (const { unit, tokens } of definitions.get(name) ?? []) {
      units.add(unit);
      for (const { text } of tokens) names.add(text);
    }
  return units;
}
