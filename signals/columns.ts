// Decides which columns of a table, or channels of a sound, a variable takes. Every guess gets a note.

import { MontiumError } from "../support/errors.js";
import { upTo } from "../support/lists.js";
import { didYouMean } from "../support/suggest.js";
import { counted, listed } from "../support/wording.js";
import { unknownOptionHelp } from "./options.js";
import { typeNamed } from "./sample-types.js";
import { type Channel, note, type Reading, warn, withOption } from "./signal.js";

export interface Columns {
  noun: "column" | "channel";
  width: number;
  /** One for each column, or none. */
  headings: string[];
  /** The columns that could be the signal: all but labels and a row index. */
  candidates: number[];
  /** A file of a single row is a list. */
  isOneRow?: boolean;
}

export const COMPLEX_PARTS = ["re", "im"];

/** The words for the first and the second part of a pair. `i` is first beside `q`, and second beside `r`. */
const PAIRS = [
  [/^(re|real)$/, /^(im|imag|imaginary)$/],
  [/^(i|inphase)$/, /^(q|quadrature)$/],
  [/^r$/, /^[ij]$/],
  [/^(l|left)$/, /^(r|right)$/],
];

/** Headings of a column that counts the rows, and is seldom the signal itself. */
const AXIS_HEADING = /^(t|n|i|time|index|timestamp)\b/i;
/** Those of them that cannot be one part of a pair either, as `i` can. */
const TIME_HEADING = /^(t|time|index|timestamp)\b/i;

/** `Re(x)`, `x_re`, `xRe`, `re1` and `In-phase` all come apart into lower-case words. */
function wordsOf(heading: string): string[] {
  const spaced = heading.replace(/in.phase/i, "inphase").replace(/(?<=[a-z])(?=[A-Z])/g, " ");
  return spaced.toLowerCase().split(/[^\p{L}]+/u);
}

/** Where the first and the second part of a pair stand among `names`, if their words say so. */
export function pairAmong(names: string[]): number[] | undefined {
  const words = names.map(wordsOf);
  for (const parts of PAIRS) {
    const [first, second] = parts.map((part) =>
      words.flatMap((own, at) => (own.some((word) => part.test(word)) ? [at] : [])),
    );
    if (first.length === 1 && second.length === 1 && first[0] !== second[0]) return [first[0], second[0]];
  }
  return undefined;
}

function namesComplexPart(heading: string): boolean {
  return wordsOf(heading).some((word) => PAIRS[0].some((part) => part.test(word)));
}

/** For a struct such as `{im, re}`, whose fields stand in the other order than a complex number's parts. */
export function isImaginaryFirst({ row }: Channel): boolean {
  const names = row.map(({ suffix }) => suffix);
  const pairs = upTo(row.length >> 1, (pair) => names.slice(2 * pair, 2 * pair + 2));
  return row.length % 2 === 0 && pairs.every((pair) => pairAmong(pair)?.[0] === 1);
}

/** The headings that a table of this variable has when we write it. */
export function headingsOf({ name, row }: Channel): string[] {
  return row.map(({ suffix }) => (suffix.startsWith(".") ? suffix.slice(1) : name + suffix));
}

function byHeading({ headings }: Columns, names: string[]): number[] | undefined {
  const lowered = headings.map((heading) => heading.toLowerCase());
  const found = names.map((name) =>
    headings.includes(name) ? headings.indexOf(name) : lowered.indexOf(name.toLowerCase()),
  );
  return found.includes(-1) ? undefined : found;
}

/** The two parts of the complex column with this heading, in the order in which the channel takes them. */
function complexColumn(columns: Columns, heading: string, channel: Channel): number[] | undefined {
  const parts = byHeading(
    columns,
    COMPLEX_PARTS.map((part) => `${heading}.${part}`),
  );
  return isImaginaryFirst(channel) ? parts?.reverse() : parts;
}

function noSuchColumn(reading: Reading, { noun, width, headings }: Columns, word: string): MontiumError {
  const known =
    headings.length > 0 && !/^\d+$/.test(word)
      ? (didYouMean(word, headings) ?? `its ${noun}s are ${headings.join(", ")}`)
      : `its ${noun}s are numbered 1 to ${width}`;
  const { file, channel } = reading;
  const isType = typeNamed(word) !== undefined || word === "hex" || word === "binary";
  const asType = `to give its type, write ${withOption({ file: { ...file, column: undefined }, channel }, `type=${word}`)}`;
  const help = isType ? asType : word.includes("=") ? unknownOptionHelp(word) : known;
  return new MontiumError(`${file.path} has no ${noun} '${word}'`, help);
}

function chosenByUser(reading: Reading, columns: Columns, choice: string): number[] {
  const named = (word: string): number[] | undefined =>
    byHeading(columns, [word]) ?? complexColumn(columns, word, reading.channel);
  function oneColumn(word: string): number[] {
    const number = Number(word);
    const found =
      named(word) ?? (Number.isInteger(number) && number >= 1 && number <= columns.width ? [number - 1] : undefined);
    if (found) return found;
    throw noSuchColumn(reading, columns, word);
  }
  return named(choice) ?? choice.split(",").flatMap(oneColumn);
}

/** The columns whose headings are the C names. */
function chosenByName({ channel }: Reading, columns: Columns): number[] | undefined {
  const whole = channel.row.length === 2 ? complexColumn(columns, channel.name, channel) : undefined;
  return whole ?? byHeading(columns, headingsOf(channel));
}

function chosenAsPair({ channel }: Reading, { headings }: Columns): number[] | undefined {
  const pair = channel.row.length === 2 ? pairAmong(headings) : undefined;
  return isImaginaryFirst(channel) ? pair?.reverse() : pair;
}

/** Says which columns were taken without the user's or the headings' word for it. */
function mentionChoice({ file, channel, notes }: Reading, { noun, width, headings }: Columns, chosen: number[]): void {
  const { name, row } = channel;
  const isAxis = chosen.some((column) => (row.length === 1 ? AXIS_HEADING : TIME_HEADING).test(headings[column] ?? ""));
  const hasNoOrder = row.length === 1 || (headings.length === 0 && !row[0].suffix.includes("."));
  if (width === row.length && chosen.length === width && hasNoOrder && !isAxis) return;
  const ends = (items: string[]): string => (items.length > 2 ? `${items[0]} to ${items.at(-1)}` : listed(items));
  const parts = ends(row.map(({ suffix }) => `'${name}${suffix}'`));
  const labels = ends(chosen.map((column) => (headings[column] ? `'${headings[column]}'` : String(column + 1))));
  const from = `the ${noun}${chosen.length > 1 ? "s" : ""} ${labels} of ${file.path}`;
  const how = chosen.length < row.length ? " in turn" : "";
  (isAxis ? warn : note)(notes, `${parts} ${row.length > 1 ? "are" : "is"} read${how} from ${from}`);
}

function tooMany(reading: Reading, { noun, candidates, headings }: Columns): MontiumError {
  const { file, channel } = reading;
  const { name, row } = channel;
  const isComplex =
    candidates.length === 2 && candidates.every((column) => /(^|\.)(re|im)$/.test(headings[column] ?? ""));
  const holds = isComplex
    ? "complex numbers, of 2 parts"
    : counted(candidates.length, noun) + (noun === "column" ? " of numbers" : "");
  const example = candidates.slice(-Math.min(row.length, 2)).map((column) => column + 1);
  return new MontiumError(
    `${file.path} has ${holds}, but '${name}' takes ${row.length}`,
    `choose as in ${withOption(reading, example.join(","))}, or take them all, interleaved, with ${withOption(reading, "all")}`,
  );
}

/** The columns to read from each row, or undefined for every number in reading order. */
export function chooseColumns(reading: Reading, columns: Columns): number[] | undefined {
  const { file, channel } = reading;
  if (file.column === "all") return undefined;
  if (file.column !== undefined) return chosenByUser(reading, columns, file.column);
  const named = chosenByName(reading, columns);
  if (named) return named;
  const pair = chosenAsPair(reading, columns);
  if (pair) {
    const isPlainComplex = columns.width === 2 && columns.headings.every((heading) => COMPLEX_PARTS.includes(heading));
    if (!isPlainComplex) mentionChoice(reading, columns, pair);
    return pair;
  }
  const wanted = headingsOf(channel);
  const absent = wanted.filter((heading) => !columns.headings.includes(heading));
  if (absent.length < wanted.length)
    throw new MontiumError(`${file.path} has no column '${absent[0]}' for '${channel.name}'`);
  const lonePart = channel.row.length === 2 ? columns.headings.find(namesComplexPart) : undefined;
  if (lonePart && !columns.isOneRow) {
    const help = `choose the real and the imaginary column as in ${withOption(reading, "1,2")}`;
    throw new MontiumError(`${file.path} has the column '${lonePart}', but not one other part to go with it`, help);
  }
  const { candidates } = columns;
  if (candidates.length === channel.row.length || candidates.length === 1) {
    mentionChoice(reading, columns, candidates);
    return candidates;
  }
  if (columns.isOneRow) return undefined;
  throw tooMany(reading, columns);
}
