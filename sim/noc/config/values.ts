// The kinds of value that a configuration key can take. Each says what it expects, for the error message.
import { listOf, numberOf, parseTerm, type Term } from "./syntax.js";

export interface ValueKind<T> {
  readonly expected: string;
  /** Spellings to suggest. */
  readonly names?: readonly string[];
  read(text: string): T | undefined;
}

export interface AllocatorKind {
  readonly outputFirst: boolean;
  readonly iterations: number;
  /** Round-robin arbiters rotate their priority; fixed ones do not. */
  readonly rotates: boolean;
}

function fromTerm<T>(expected: string, read: (term: Term) => T | undefined, names?: readonly string[]): ValueKind<T> {
  return {
    expected,
    names,
    read(text: string): T | undefined {
      const term = parseTerm(text);
      return term && read(term);
    },
  };
}

/** Undefined unless the term is a whole number from `min` to `max`, or a list of them. */
export function wholeNumbers(term: Term, min: number, max: number): number[] | undefined {
  const values = listOf(term).map(numberOf);
  return values.every((value) => Number.isInteger(value) && value >= min && value <= max) ? values : undefined;
}

export function integer(min: number, max: number): ValueKind<number> {
  return fromTerm(`a whole number from ${min} to ${max}`, (term) =>
    term.name === "" ? undefined : wholeNumbers(term, min, max)?.[0],
  );
}

export function real(min: number, max: number): ValueKind<number> {
  return fromTerm(`a number from ${min} to ${max}, with a decimal point`, (term) => {
    const value = numberOf(term);
    return value >= min && value <= max ? value : undefined;
  });
}

export function integers(min: number, max: number): ValueKind<number[]> {
  return fromTerm(`a whole number from ${min} to ${max}, or a list such as {4,2}`, (term) =>
    wholeNumbers(term, min, max),
  );
}

/** BookSim's outer list has one entry for each traffic class, and we model one class. */
export function mix(min: number, max: number): ValueKind<number[]> {
  return fromTerm(`a whole number from ${min} to ${max}, or a mix such as {{2,8}}`, (term) =>
    listOf(term).length === 1 ? wholeNumbers(listOf(term)[0], min, max) : undefined,
  );
}

export function choice<const T extends string>(...names: T[]): ValueKind<T> {
  return { expected: `one of ${names.join(", ")}`, names, read: (text) => names.find((name) => name === text) };
}

export function call(names: readonly string[]): ValueKind<Term> {
  return fromTerm(`one of ${names.join(", ")}`, (term) => (names.includes(term.name) ? term : undefined), names);
}

export const path: ValueKind<string> = { expected: "a file name", read: (text) => text };

export const pairs: ValueKind<number[][]> = fromTerm("pairs of nodes such as {{0,5},{3,1}}", (term) => {
  if (term.name === "none") return [];
  const found = listOf(term).map((pair) => wholeNumbers(pair, 0, 2 ** 30) ?? []);
  return found.every((pair) => pair.length === 2) ? found : undefined;
});

const ALLOCATORS = ["islip", "separable_input_first", "separable_output_first"];

export const allocator: ValueKind<AllocatorKind> = fromTerm(
  "islip, islip(ITERATIONS), separable_input_first or separable_output_first, the last two also with (fixed)",
  ({ name, items }) => {
    if (!ALLOCATORS.includes(name) || items.length > 1) return undefined;
    if (name === "islip") {
      const iterations = items.length === 0 ? 1 : wholeNumbers(items[0], 1, 16)?.[0];
      return iterations === undefined ? undefined : { outputFirst: true, iterations, rotates: true };
    }
    const arbiter = items[0]?.name ?? "round_robin";
    if (arbiter !== "round_robin" && arbiter !== "fixed") return undefined;
    return { outputFirst: name === "separable_output_first", iterations: 1, rotates: arbiter === "round_robin" };
  },
  ALLOCATORS,
);
