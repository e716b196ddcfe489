// What would pass for a table of decimal numbers, and be misread. It is refused, or gets a warning.
import { MontiumError } from "../../support/errors.js";
import { extensionOf } from "../foreign-formats.js";
import { type Reading, warn, withOption } from "../signal.js";
import { isNumber, radixOf } from "./numerals.js";
import { isNumbering } from "./table-layout.js";
import { type Line, quoted } from "./table-lines.js";

/** Texts that hold numbers, but not as a table does. Each pattern matches a line that gives the format away. */
const NOT_TABLES: [pattern: RegExp, name: string, help: string][] = [
  [/^:[\da-f]{10,}\s*$/i, "Intel HEX", "convert it with 'objcopy -I ihex -O binary FILE converted.raw'"],
  [/^0{7,16}:?( {1,2}([\da-f]{2}){1,2}\b){2}/i, "a hex dump with addresses", "turn it back with 'xxd -r'"],
  [/^\s*(\w+_)?radix\s*=\s*\w+\s*;/i, "an FPGA memory file (.coe or .mif)", "copy its values to a file of their own"],
  [/^\s*@0*[1-9a-f][\da-f]*\b(?!\S)/i, "a memory image with gaps", "list every word from address 0, without @"],
  [/^\s*(?=[\da-f]*(xx|zz))[\da-fxz]+\s*$/i, "a memory image with an undefined word", "give every word a value"],
  [/^\s*([\d.e+-]+\s+\*|Columns? \d+ (through|and) \d+:?)\s*$/, "MATLAB's rounded display", "save it with writematrix"],
];

/** Octave heads each variable with its type. Only these are followed by nothing but their elements. */
const OCTAVE_LISTS = /^type: ((float )?(complex |bool )?matrix|(\w+ )*scalar|bool)\s*$/;

/** `comments` are those before the data. */
export function refuseOtherFormats(sample: Line[], comments: string[], path: string): void {
  for (const [pattern, name, help] of NOT_TABLES) {
    const line = sample.find(({ text }) => pattern.test(text));
    if (line)
      throw new MontiumError(
        `${path}:${line.number}: ${quoted(line)} is from ${name}, which montium does not read`,
        help,
      );
  }
  const type = comments.find((text, at) => text.startsWith("type: ") && comments[at - 1]?.startsWith("name: "));
  const part = type && (OCTAVE_LISTS.test(type) ? comments.find((text) => text.startsWith("ndims: ")) : type);
  if (part) throw new MontiumError(`${path}: montium does not read Octave's '${part.trim()}'`, "save it with dlmwrite");
}

/** What is skipped must not be a word with undefined digits, and what is read must not be part of a formula. */
export function checkBoundary(sample: Line[], preamble: number, { file }: Reading): void {
  const word = radixOf(file) && sample.slice(0, preamble).find(({ text }) => /^[\s\da-fxz_?]+(\/\/.*)?$/i.test(text));
  if (word) throw new MontiumError(`${file.path}:${word.number}: ${quoted(word)} has undefined digits`);
  const formula = sample.slice(preamble).find(({ text }) => /=\s*[^\s[(]+\s*[[(]\s*[-+.]*\d/.test(text));
  if (formula)
    throw new MontiumError(
      `${file.path}:${formula.number}: montium does not compute ${quoted(formula)}`,
      "save its result",
    );
}

/** Hex without `0x` passes for decimal numbers under a few headings. `rows` holds some fields of each of `lines`. */
export function checkRadix(lines: Line[], rows: string[][], reading: Reading): void {
  const { file, notes } = reading;
  const isHex = (fields: string[]): boolean => fields.length > 0 && fields.every((word) => /^[\da-f]+$/i.test(word));
  const first = rows.findIndex(isHex);
  if (file.type !== undefined || first < 0 || !rows.slice(first).every(isHex)) return;
  const words = rows.slice(first).flat();
  const hasOneWidth = words.every(({ length }) => length === words[0].length && length > 1);
  const padded = hasOneWidth ? words.find((word) => word.startsWith("0")) : undefined;
  const help = `say what it is with ${withOption(reading, "type=hex")}, type=binary or type=decimal`;
  // A first row such as `b0` or `adc` may be headings.
  const isEvidence = (word: string, at: number): boolean =>
    !isNumber(word) && (/^ff/i.test(word) || padded !== undefined || (hasOneWidth && at >= rows[first].length));
  const isBinary = padded !== undefined && words.every((word) => /^[01]{8,}$/.test(word));
  const evidence = isBinary ? padded : words.find(isEvidence);
  const doubtful = evidence ?? padded ?? (hasOneWidth ? words.find((word) => /\D/.test(word)) : undefined);
  if (doubtful === undefined) return;
  const place = `${file.path}:${lines[rows.findIndex((fields) => fields.includes(doubtful))].number}`;
  if (evidence) throw new MontiumError(`${place}: '${evidence}' does not look like a decimal number`, help);
  warn(notes, `${place}: the file is read as decimal, although '${doubtful}' looks like hex`, help);
}

/**
 * Whether the first row may be the names 0, 1, ... that pandas gives to columns without any. Pandas writes all of a
 * column with a decimal point or none of it, so a column that mixes both came from elsewhere.
 */
export function mayBeColumnNumbers([first, ...others]: string[][], path: string): boolean {
  if (others.length === 0 || !isNumbering(first)) return false;
  // Many lists of integers do start with 0, so those are doubted only in the kind of file that pandas writes.
  const isFromPandas = ["csv", "tsv"].includes(extensionOf(path));
  return first.every((_, column) => {
    const wholes = others.filter((fields) => /^-?\d+$/.test(fields[column])).length;
    return wholes === 0 || (wholes === others.length && isFromPandas);
  });
}
