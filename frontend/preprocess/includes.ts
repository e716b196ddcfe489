// Finds the file that an #include names: beside the includer, in the -I folders, or among the built-in headers.
import { reject, type SourceFile } from "../../cdfg/diagnostics.js";
import { builtInHeader } from "../headers/standard.js";
import { spell, type Token } from "./tokens.js";

export interface IncludeOptions {
  /** The -I folders, in order. */
  includeDirs?: string[];
  /** The text of a file, or undefined if there is none. */
  readInclude?: (path: string) => string | undefined;
}

interface HeaderName {
  name: string;
  quoted: boolean;
}

export function headerName(directive: Token, tokens: Token[]): HeaderName {
  if (tokens[0]?.kind === "string") return { name: tokens[0].text.slice(1, -1), quoted: true };
  const close = tokens.findIndex((token) => token.text === ">");
  if (tokens[0]?.text !== "<" || close < 2) reject('expected "FILE" or <FILE> here', (tokens[0] ?? directive).at);
  return { name: spell(tokens.slice(1, close)), quoted: false };
}

/** One spelling for each path, so that #pragma once knows a file however it is reached. */
export function normalPath(path: string): string {
  const parts: string[] = [];
  for (const [i, part] of path.split(/[\\/]/).entries()) {
    if (part === ".." && parts.at(-1) && parts.at(-1) !== "..") parts.pop();
    else if (part !== "." && (part !== "" || i === 0)) parts.push(part);
  }
  return parts.join("/");
}

/** An editor shows no byte-order mark, so it must not count as a column. */
export function withoutMark(file: SourceFile): SourceFile {
  return file.text.startsWith("\ufeff") ? { name: file.name, text: file.text.slice(1) } : file;
}

/** #include_next passes over the includer itself. */
export function findHeader(
  { name, quoted }: HeaderName,
  directive: Token,
  options: IncludeOptions,
): SourceFile | undefined {
  const includer = normalPath(directive.at.file.name);
  const beside = quoted ? [`${includer}/..`] : [];
  const isAbsolute = /^([a-z]:)?[\\/]/i.test(name);
  const paths = isAbsolute
    ? [name]
    : [...beside, ...(options.includeDirs ?? [])].map((folder) => `${folder || "."}/${name}`);
  for (const path of paths.map(normalPath)) {
    const text = directive.text === "include_next" && path === includer ? undefined : options.readInclude?.(path);
    if (text !== undefined) return withoutMark({ name: path, text });
  }
  return builtInHeader(name);
}
