// BookSim's configuration syntax: `key = value;` with // or # comments. A value is a word, a call such as `islip(2)`,
// or a list such as `{4,4}`.
import { MontiumError } from "../../../support/errors.js";

const MAX_CHARACTERS = 1 << 20;
const MAX_NESTING = 8;

export const COMMAND_LINE = "command line";

export interface Assignment {
  readonly key: string;
  readonly value: string;
  /** "mesh.cfg:3", or COMMAND_LINE. */
  readonly place: string;
}

/** A list has an empty name. A plain word has no items. */
export interface Term {
  readonly name: string;
  readonly items: readonly Term[];
}

/** Users' text, made short and printable for a message. */
export function quote(text: string): string {
  return `'${text.slice(0, 60).replace(/\p{C}/gu, "?")}${text.length > 60 ? "..." : ""}'`;
}

export function parseAssignment(text: string, place: string): Assignment {
  const equals = text.indexOf("=");
  const key = text.slice(0, Math.max(equals, 0)).trim();
  const value = text.slice(equals + 1).trim();
  if (!/^\w+$/.test(key) || value === "") throw new MontiumError(`${place}: expected key = value, not ${quote(text)}`);
  if (value.includes("=")) throw new MontiumError(`${place}: missing ';' after the value of ${quote(key)}`);
  return { key, value, place };
}

export function parseAssignments(text: string, fileName: string): Assignment[] {
  if (text.length > MAX_CHARACTERS) throw new MontiumError(`${fileName}: a network configuration is at most 1 MB`);
  const statements = text
    .replace(/\r\n?/g, "\n")
    .replace(/(\/\/|#).*/g, "")
    .split(";");
  const countLines = (part: string): number => part.split("\n").length - 1;
  const assignments: Assignment[] = [];
  let line = 1;
  for (const statement of statements) {
    const body = statement.trimStart();
    line += countLines(statement.slice(0, statement.length - body.length));
    if (body !== "") assignments.push(parseAssignment(body.trimEnd(), `${fileName}:${line}`));
    line += countLines(body);
  }
  return assignments;
}

/** Undefined when the text is not one well-formed term. */
export function parseTerm(text: string): Term | undefined {
  const tokens = text.match(/[(){},]|[^\s(){},]+/g) ?? [];
  let next = 0;

  function term(depth: number): Term | undefined {
    if (depth > MAX_NESTING || next >= tokens.length) return undefined;
    const name = tokens[next++];
    if (name === "{") return items("", "}", depth);
    if ("(),}".includes(name)) return undefined;
    if (tokens[next] !== "(") return { name, items: [] };
    next++;
    return items(name, ")", depth);
  }

  function items(name: string, closer: string, depth: number): Term | undefined {
    const found: Term[] = [];
    do {
      const item = term(depth + 1);
      if (item === undefined) return undefined;
      found.push(item);
    } while (tokens[next++] === ",");
    return tokens[next - 1] === closer ? { name, items: found } : undefined;
  }

  const whole = term(0);
  return next === tokens.length ? whole : undefined;
}

/** NaN unless the term is a plain decimal number. */
export function numberOf(term: Term | undefined): number {
  if (term === undefined || term.items.length > 0 || term.name.length > 40) return Number.NaN;
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(term.name) ? Number(term.name) : Number.NaN;
}

/** The items of a list; any other term counts as a list of one. */
export function listOf(term: Term): readonly Term[] {
  return term.name === "" ? term.items : [term];
}
