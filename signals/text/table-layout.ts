// Works out from a table's first lines how it is laid out: its separator, its headings and where its numbers start.
import { upTo } from "../../support/lists.js";
import { COMPLEX_PARTS, headingsOf, isImaginaryFirst, pairAmong } from "../columns.js";
import { note, type Reading, withOption } from "../signal.js";
import { complexParts, isNumber, joinComplex, markDigits, radixOf } from "./numerals.js";
import type { Line } from "./table-lines.js";

/** A column of complex numbers counts as two, one for each part. */
export interface Layout {
  /** A line's fields as they are written. */
  fieldsOf(text: string): string[];
  /** A line's fields, one for each column. */
  split(text: string): string[];
  /** The same where the numbers form one list, so that they are all complex if any is. */
  splitList(text: string): string[];
  /** One per column; empty without a header row. */
  headings: string[];
  /** The columns that hold numbers, as opposed to labels or times. */
  numeric: number[];
  /** Those of them that are not a row index. */
  candidates: number[];
  width: number;
  /** How many of the sampled lines are titles and headings. */
  preamble: number;
}

const QUOTED = /"[^"]*"/g;
const DECIMAL_COMMA = /^[-+−]?\d+(,\d+)?(e[-+]?\d+)?$/i;
/** A damaged or missing number in the first row must be reported, not skipped as a heading. */
const MEANT_AS_NUMBER = /^[-+−(]?(\.?\p{Nd}|#|(nan|inf|infinity|n\/?a|null|none)$)/iu;

/** What pandas and R put over the column that numbers the rows. */
const INDEX_HEADING = /^(Unnamed: 0)?$/;

/** Whether the fields are 0, 1, 2 and so on. */
export function isNumbering(fields: string[]): boolean {
  return fields.length > 0 && fields.every((field, column) => field === String(column));
}

function splitter(separator: string): (text: string) => string[] {
  const pattern = new RegExp(`(?<![^${separator}])(?:"[^"]*"|[^${separator}])*`, "g");
  const splitQuoted = (text: string): string[] =>
    (text.match(pattern) ?? []).map((field) => field.trim().replace(/^"(.*)"$/, "$1"));
  return (line) => {
    const text = separator === " " ? line.trim().replace(/\s+/g, " ") : line;
    const fields = (text.includes('"') ? splitQuoted(text) : text.split(separator)).map((field) => field.trim());
    while (fields.at(-1) === "") fields.pop();
    return fields;
  };
}

/** One column of reals with decimal commas, unless the part before the comma counts up like an index. */
function looksLikeDecimalCommas(texts: string[]): boolean {
  const numbers = texts.filter((text) => DECIMAL_COMMA.test(text.trim()));
  const wholes = numbers.map((text) => Number.parseInt(text, 10));
  const countsUp = wholes.length > 2 && wholes.every((whole, i) => whole === wholes[0] + i);
  const others = texts.filter((text) => !DECIMAL_COMMA.test(text.trim()));
  return !countsUp && numbers.length > 0 && !others.some((text) => text.includes(","));
}

function chooseSeparator(texts: string[]): string {
  // Titles come first and may hold any punctuation, so the later half decides.
  const body = texts.slice(texts.length >> 1).map((text) => text.replace(QUOTED, '""'));
  const linesWith = (mark: string): number => body.filter((text) => text.includes(mark)).length;
  return [";", "\t", "|"].find((mark) => 2 * linesWith(mark) >= body.length) ?? (linesWith(",") > 0 ? "," : " ");
}

function numericColumns(rows: string[][], width: number): number[] {
  return upTo(width, (column) => column).filter((column) => {
    const filled = rows.filter((fields) => fields[column]);
    return 2 * filled.filter((fields) => isNumber(fields[column])).length > filled.length;
  });
}

/** The columns as they are written, before complex ones come apart. */
type Grid = Pick<Layout, "headings" | "numeric" | "width" | "preamble"> & { hasIndex: boolean };

/** The last one, unless an earlier one has the names that matter, as when a row of units follows them. */
function bestHeader(headers: string[][], wanted: string[]): string[] {
  const isTelling = (fields: string[]): boolean =>
    wanted.every((name) => fields.includes(name)) || pairAmong(fields) !== undefined;
  return headers.findLast(isTelling) ?? headers.at(-1) ?? [];
}

function gridOf(texts: string[], rows: string[][], isSpaced: boolean, wanted: string[]): Grid {
  // Where spaces separate, a title such as "Run 3 of 5" would otherwise count as a row with numbers.
  const isProse = (i: number): boolean =>
    isSpaced && i < texts.length >> 1 && /\p{L}{3}/u.test(texts[i].replace(/0x\w+/gi, ""));
  const withNumbers = rows.filter((fields, i) => fields.some(isNumber) && !isProse(i));
  const width = withNumbers.reduce((most, fields) => Math.max(most, fields.length), 0);
  const numeric = numericColumns(withNumbers, width);
  // Pandas heads its index with nothing, and columns that have no names with their numbers.
  const [top, ...below] = withNumbers;
  if (top?.[0] === "" && isNumbering(top.slice(1)) && below.some(([index]) => index !== ""))
    return { headings: [], numeric, width, preamble: rows.indexOf(top) + 1, hasIndex: true };
  const couldBeHeader = (fields: string[]): boolean => (isSpaced ? fields.length === width : fields.length >= width);
  function startsData(fields: string[], i: number): boolean {
    if (i > 0 && couldBeHeader(rows[i - 1]) && wanted.every((name) => rows[i - 1].includes(name))) return true;
    return (
      !(isProse(i) && fields.length > width) && numeric.some((column) => MEANT_AS_NUMBER.test(fields[column] ?? ""))
    );
  }
  const first = rows.findIndex(startsData);
  const preamble = first < 0 ? rows.length : first;
  const headers = rows.slice(0, preamble).filter(couldBeHeader);
  const headings = bestHeader(headers, wanted);
  return {
    headings,
    numeric,
    width,
    preamble,
    hasIndex: width > 1 && headings.length > 0 && INDEX_HEADING.test(headings[0]),
  };
}

/** NumPy's savetxt writes its header as a comment, with whatever separator the user typed. */
function headersInComments(comments: string[], width: number): string[][] {
  return comments
    .map((text) => text.replace(/^[\w ]*:/, "").trim())
    .map((text) => splitter([";", "\t", "|", ","].find((mark) => text.includes(mark)) ?? " ")(text))
    .filter((fields) => width > 1 && fields.length === width && !fields.some(isNumber));
}

/** Gives each part of the `complex` columns a column of its own. */
function withComplexParts(grid: Grid, fieldsOf: Layout["fieldsOf"], complex: number[], swapsParts: boolean): Layout {
  const inOrder = (parts: string[]): string[] => (swapsParts ? parts.toReversed() : parts);
  const bothParts = (field: string): string[] => inOrder(complexParts(field) ?? [field, field && "0"]);
  const widened = (column: number): number[] => {
    const start = column + complex.filter((other) => other < column).length;
    return complex.includes(column) ? [start, start + 1] : [start];
  };
  const numeric = grid.numeric.flatMap(widened);
  const candidates = grid.hasIndex && numeric.length > 1 ? numeric.filter((column) => column > 0) : numeric;
  if (complex.length === 0) return { ...grid, candidates, fieldsOf, split: fieldsOf, splitList: fieldsOf };
  const headings = upTo(Math.max(grid.width, grid.headings.length), (column) => {
    const heading = grid.headings[column] ?? "";
    return complex.includes(column)
      ? inOrder(COMPLEX_PARTS).map((part) => (heading ? `${heading}.${part}` : part))
      : [heading];
  });
  return {
    ...grid,
    fieldsOf,
    split: (text) => fieldsOf(text).flatMap((field, column) => (complex.includes(column) ? bothParts(field) : [field])),
    splitList: (text) => fieldsOf(text).flatMap(bothParts),
    // Several complex columns without names have no headings that would tell their parts apart.
    headings: grid.headings.length > 0 || complex.length === 1 ? headings.flat() : [],
    numeric,
    candidates,
    width: grid.width + complex.length,
  };
}

/** `comments` are those before the data. */
export function layoutOf(lines: Line[], comments: string[], reading: Reading): Layout {
  const { file, channel, notes } = reading;
  const hasComplex = lines.some(({ text }) => joinComplex(text) !== text);
  const rewrite = radixOf(file) ? markDigits : hasComplex ? joinComplex : (text: string): string => text;
  const texts = lines.map(({ text }) => rewrite(text));
  const separator = chooseSeparator(texts);
  const isOneReal = file.column === undefined && channel.row.length === 1 && channel.row[0].type.kind === "fixed";
  const hasDecimalCommas = separator === "," && isOneReal && looksLikeDecimalCommas(texts);
  if (hasDecimalCommas) {
    const help = `if they separate columns, choose one as in ${withOption(reading, "2")}`;
    note(notes, `the commas in ${file.path} are read as decimal commas`, help);
  }
  const split = splitter(hasDecimalCommas ? ";" : separator);
  const rows = texts.map(split);
  const grid = gridOf(texts, rows, separator === " ", headingsOf(channel));
  const headers = [...headersInComments(comments, grid.width), ...(grid.headings.length > 0 ? [grid.headings] : [])];
  grid.headings = bestHeader(headers, headingsOf(channel));
  const data = rows.slice(grid.preamble);
  const complex = grid.numeric.filter((column) => data.some((fields) => complexParts(fields[column] ?? "")));
  return withComplexParts(grid, (text) => split(rewrite(text)), complex, isImaginaryFirst(channel));
}
