// Finds the file that an #include names: beside the includer, in the -I and -isystem folders, or among the built-in headers.
import { reject, type SourceFile } from "../../cdfg/diagnostics.js";
import { builtInHeader } from "../headers/standard.js";
import { spell, type Token } from "./tokens.js";

/** gcc's flags beyond -I and -D. */
export interface PreprocessorFlags {
  /** The -U macros. They are removed before the -D macros are defined. */
  undefines?: string[];
  /** The -include files. */
  forcedIncludes?: string[];
  /** The -isystem folders, which are searched after the -I folders. */
  systemDirs?: string[];
  /** What follows -std=. */
  standard?: string;
  /** Told of each header that is read. It is a system header if it, or a header that includes it, is in `systemDirs`. */
  onInclude?: (path: string, isSystem: boolean) => void;
}

export interface IncludeOptions {
  flags?: PreprocessorFlags;
  /** The -I folders, in order. */
  includeDirs?: string[];
  /** The text of a file, or undefined if there is none. */
  readInclude?: (path: string) => string | undefined;
}

export interface Header extends SourceFile {
  isSystem?: boolean;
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

/** A folder that is named with both -I and -isystem keeps its place among the latter. */
function searchPath({ includeDirs = [], flags }: IncludeOptions): { folder: string; isSystem: boolean }[] {
  const systemDirs = flags?.systemDirs ?? [];
  const own = includeDirs.filter((folder) => !systemDirs.map(normalPath).includes(normalPath(folder)));
  return [...own, ...systemDirs].map((folder, at) => ({ folder: folder || ".", isSystem: at >= own.length }));
}

/** #include_next passes over the includer itself. */
export function findHeader(
  { name, quoted }: HeaderName,
  directive: Token,
  options: IncludeOptions,
): Header | undefined {
  const includer: Header = directive.at.file;
  const ownPath = normalPath(includer.name);
  const beside = quoted ? [{ folder: `${ownPath}/..`, isSystem: false }] : [];
  const isAbsolute = /^([a-z]:)?[\\/]/i.test(name);
  for (const { folder, isSystem } of isAbsolute
    ? [{ folder: "", isSystem: false }]
    : [...beside, ...searchPath(options)]) {
    const path = normalPath(isAbsolute ? name : `${folder}/${name}`);
    const text = directive.text === "include_next" && path === ownPath ? undefined : options.readInclude?.(path);
    if (text === undefined) continue;
    const header = {
      ...withoutMark({ name: path, text }),
      ...(isSystem || includer.isSystem ? { isSystem: true } : {}),
    };
    options.flags?.onInclude?.(path, header.isSystem ?? false);
    return header;
  }
  return builtInHeader(name);
}
