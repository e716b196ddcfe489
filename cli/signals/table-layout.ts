// Works out from a table's first lines how it is laid out: its separator, its headings and where its numbers start.
import { parseNumber } from "../../driver/data/scalars.js";
import { upTo } from "../../support/lists.js";

export interface Line {
  number: number;
  text: string;
}

export interface Layout {
  split(text: string): string[];
  /** One per column; empty without a header row. */
  headings: string[];
  /** The columns that hold numbers, as opposed to labels or times. */
  numeric: number[];
  width: number;
  /** How many of the sampled lines are titles and headings. */
  preamble: number;
  /** Lines such as `0,5` were taken as one number, not as two columns. */
  guessedDecimalComma: boolean;
}

const QUOTED = /"[^"]*"/g;
const DECIMAL_COMMA = /^[-+−]?\d+(,\d+)?(e[-+]?\d+)?$/i;
/** A damaged or missing number in the first row must be reported, not skipped as a heading. */
const MEANT_AS_NUMBER = /^[-+−(]?(\.?\p{Nd}|#|(nan|inf|infinity|n\/?a|null|none)$)/iu;

/** A field as a C or JSON number would be written. */
export function plainNumber(field: string): string {
  return field.replace(",", ".").replace("−", "-");
}

function isNumber(field: string | undefined): boolean {
  return field !== undefined && parseNumber(plainNumber(field)) !== undefined;
}

function splitter(separator: string): (text: string) => string[] {
  const pattern = new RegExp(`(?:"[^"]*"|[^${separator}])*`, "y");
  function splitQuoted(text: string): string[] {
    const fields: string[] = [];
    for (let at = 0; at <= text.length; at = pattern.lastIndex + 1) {
      pattern.lastIndex = at;
      fields.push(
        pattern
          .exec(text)?.[0]
          .trim()
          .replace(/^"(.*)"$/, "$1") ?? "",
      );
    }
    return fields;
  }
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

/** `wanted` are the headings that the reader looks for. With `wantsOneReal` it expects one column of C floats. */
export function sniffLayout(sample: Line[], wanted: string[], wantsOneReal: boolean): Layout {
  const texts = sample.map(({ text }) => text);
  const separator = chooseSeparator(texts);
  const guessedDecimalComma = separator === "," && wantsOneReal && looksLikeDecimalCommas(texts);
  const split = splitter(guessedDecimalComma ? ";" : separator);
  const rows = texts.map(split);
  const isProse = (i: number): boolean =>
    separator === " " && i < texts.length >> 1 && /\p{L}{3}/u.test(texts[i].replace(/0x\w+/gi, ""));
  const withNumbers = rows.filter((fields, i) => fields.some(isNumber) && !isProse(i));
  const width = withNumbers.reduce((most, fields) => Math.max(most, fields.length), 0);
  const numeric = numericColumns(withNumbers, width);
  const couldBeHeader = (fields: string[]): boolean =>
    separator === " " ? fields.length === width : fields.length >= width;
  function startsData(fields: string[], i: number): boolean {
    if (i > 0 && couldBeHeader(rows[i - 1]) && wanted.every((name) => rows[i - 1].includes(name))) return true;
    return (
      !(isProse(i) && fields.length > width) && numeric.some((column) => MEANT_AS_NUMBER.test(fields[column] ?? ""))
    );
  }
  const first = rows.findIndex(startsData);
  const preamble = first < 0 ? rows.length : first;
  const headings = rows.slice(0, preamble).findLast(couldBeHeader) ?? [];
  return { split, headings, numeric, width, preamble, guessedDecimalComma };
}
