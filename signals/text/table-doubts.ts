// Looks at a table's first lines for what would be misread without an error, and refuses it or warns of it.
import { MontiumError } from "../../support/errors.js";
import { headingsOf } from "../columns.js";
import { extensionOf } from "../foreign-formats.js";
import { note, type Reading, warn, withOption } from "../signal.js";
import { factorIn } from "./matlab-display.js";
import { isNumber } from "./numerals.js";
import { isNumbering, type Layout } from "./table-layout.js";
import { type Line, quoted } from "./table-lines.js";

/** Texts that hold numbers, but not as a table does. Each pattern matches a line that gives the format away. */
const MEMORY_IMAGES: [pattern: RegExp, name: string, help: string][] = [
  [/^:[\da-f]{10,}\s*$/i, "Intel HEX", "convert it with 'objcopy -I ihex -O binary FILE converted.raw'"],
  [
    /^0{7,16}:?( {1,2}([\da-f]{2}){1,2}\b){2}/i,
    "a hex dump with addresses",
    "give the file that it shows, named .raw, or turn it back with 'xxd -r'",
  ],
  [
    /^\s*(\w+_)?radix\s*=\s*\w+\s*;/i,
    "an FPGA memory file (.coe or .mif)",
    "copy its values to a file of their own, and add :type=hex if they are hex",
  ],
  [
    /^\s*@0*[1-9a-f][\da-f]*\b(?!\S)/i,
    "a memory image with gaps",
    "list every word from address 0, without the lines that start with @",
  ],
  [
    /^\s*(?=[\da-f]*(xx|zz))[\da-fxz]+\s*$/i,
    "a memory image with an undefined word, such as xxxx",
    "give every word a value",
  ],
];

/** Octave heads each variable with its type. Only these are followed by nothing but their elements. */
const OCTAVE_LISTS = /^type: ((float )?(complex |bool )?matrix|(\w+ )*scalar|bool)\s*$/;

export function refuseOctaveTypes(comments: string[], path: string): void {
  const type = comments.find((text, at) => text.startsWith("type: ") && comments[at - 1]?.startsWith("name: "));
  const hasDimensions = comments.some((text) => text.startsWith("ndims: "));
  if (type === undefined || (!hasDimensions && OCTAVE_LISTS.test(type))) return;
  throw new MontiumError(
    `${path} holds an Octave ${type.slice("type: ".length).trim()}${hasDimensions ? " with 'ndims'" : ""}, which montium does not read`,
    "save it as a plain table, with dlmwrite",
  );
}

export function refuseMemoryImages(sample: Line[], path: string): void {
  for (const [pattern, name, help] of MEMORY_IMAGES) {
    const line = sample.find(({ text }) => pattern.test(text));
    if (line) throw new MontiumError(`${path}:${line.number}: this is ${name}, which montium does not read`, help);
  }
}

const isHexWord = (word: string): boolean => /^[\da-f]+$/i.test(word);
const hasOneWidth = (words: string[]): boolean => words.every((word) => word.length === words[0].length);

/**
 * Hex without `0x` passes for decimal numbers under a few headings. `rows` holds the fields in question for each of
 * `lines`, titles included. With `hasHeader`, the first row could be real headings, such as `b0` or `adc`.
 */
export function checkRadix(lines: Line[], rows: string[][], hasHeader: boolean, reading: Reading): void {
  const { file, notes } = reading;
  const words = rows.flat();
  const headingCount = hasHeader ? rows[0].length : 0;
  const body = words.slice(headingCount);
  if (file.type !== undefined || !body.every(isHexWord)) return;
  const isPadded = body.length > 0 && hasOneWidth(body) && body.some((word) => /^0./.test(word));
  const startsWithHex = (word: string): boolean => /^ff/i.test(word) || (isPadded && word.length === body[0].length);
  const evidence = words.find(
    (word, at) => isHexWord(word) && !isNumber(word) && (at >= headingCount || startsWithHex(word)),
  );
  const asHex = `if it is hex, write ${withOption(reading, "type=hex")}`;
  if (evidence) {
    const { number } = lines[rows.findIndex((fields) => fields.includes(evidence))];
    throw new MontiumError(`${file.path}:${number}: '${evidence}' is not a decimal number`, asHex);
  }
  // Words of one width are typical of hex, in which `abcd` is no heading and `1e00` no power of ten.
  const doubtful =
    hasOneWidth(words) &&
    body.some((word) => /^\d+$/.test(word)) &&
    words.every(isHexWord) &&
    words.find((word) => /\D/.test(word));
  if (doubtful && !isPadded)
    warn(notes, `${file.path} is read as decimal, although '${doubtful}' looks like hex`, asHex);
  if (!isPadded) return;
  // One byte is the shortest word that people write in binary.
  const isBinary = body[0].length >= 8 && body.every((word) => /^[01]+$/.test(word));
  if (isBinary)
    throw new MontiumError(
      `${file.path} holds only words of 0 and 1, such as ${body[0]}`,
      `say what they are with ${withOption(reading, "type=binary")}, type=hex or type=decimal`,
    );
  warn(
    notes,
    `${file.path} is read as decimal, although its numbers are padded with zeros`,
    `${asHex}; type=decimal says that it is not`,
  );
}

/** A file that is all hex words of one width, some with letters, whichever of its columns look decimal. */
export function checkHexRows(lines: Line[], rows: string[][], reading: Reading): void {
  const words = rows.flat();
  if (rows.length > 0 && hasOneWidth(words) && words[0]?.length > 1 && words.some((word) => /\d/.test(word)))
    checkRadix(lines, rows, rows.length > 1, reading);
}

/**
 * Whether the first row of data may be the names 0, 1, ... that pandas gives to columns without any. Pandas writes all
 * of a column with a decimal point or none of it, so a column that mixes both came from elsewhere.
 */
export function mayBeColumnNumbers(rows: string[][], { file }: Reading): boolean {
  const [first, ...others] = rows;
  if (file.skip !== undefined || others.length === 0 || !isNumbering(first)) return false;
  const wholeShares = first.map(
    (_, column) => others.filter((fields) => /^-?\d+$/.test(fields[column])).length / others.length,
  );
  // Many lists of integers do start with 0, so those are doubted only in the kind of file that pandas writes.
  const isFromPandas = ["csv", "tsv"].includes(extensionOf(file.path));
  return wholeShares.every((share) => share === 0 || (share === 1 && isFromPandas));
}

export function mentionColumnNumbers(line: Line, isSkipped: boolean, reading: Reading): void {
  const { file, channel, notes } = reading;
  const place = `${file.path}:${line.number}`;
  if (isSkipped) {
    note(
      notes,
      `${place} is skipped as the header that pandas writes, since ${quoted(line)} is one row more than '${channel.name}' takes`,
    );
  } else {
    const help = `to drop it, write ${withOption(reading, `skip=${line.number}`)}; skip=0 says that it is data`;
    warn(notes, `${place} is read as data, but ${quoted(line)} may be the header that pandas writes`, help);
  }
}

/** A first row such as `time,1,2` has numbers for headings, and passes for data where only those columns are read. */
export function checkFirstRow(line: Line, layout: Layout, chosen: number[], reading: Reading): void {
  const fields = layout.split(line.text);
  const word = layout.numeric.find((column) => !chosen.includes(column) && fields[column] && !isNumber(fields[column]));
  if (word === undefined || reading.file.skip !== undefined) return;
  const help = `if it is a header, write ${withOption(reading, `skip=${line.number}`)}`;
  warn(reading.notes, `${reading.file.path}:${line.number} is read as data, although it holds '${fields[word]}'`, help);
}

/** A header row needs no mention if the user, or the variable, named one of its columns. */
function isKnownHeader({ text }: Line, { headings, split }: Layout, { file, channel }: Reading): boolean {
  const names = (file.column?.split(",") ?? [channel.name, ...headingsOf(channel)]).map((name) => name.toLowerCase());
  return (
    headings.length > 0 && split(text).some((field) => names.includes(field.toLowerCase().replace(/\.(re|im)$/, "")))
  );
}

export function mentionPreamble(preamble: Line[], layout: Layout, reading: Reading): void {
  const { file, notes } = reading;
  const unexplained = preamble.filter(
    (line) => !isKnownHeader(line, layout, reading) && factorIn(line.text) === undefined,
  );
  const [first, last] = [unexplained[0], unexplained[unexplained.length - 1]];
  if (first === undefined) return;
  const likeData = preamble.length > 1 && /\d[.,]\d+"?\s*$/.test(last.text);
  if (likeData) warn(notes, `${file.path}:${last.number} is skipped as a heading, although it ends in a number`);
  if (first === last && !likeData)
    note(notes, `${file.path}:${first.number} is skipped as a heading: ${quoted(first)}`);
  else if (first !== last)
    note(
      notes,
      `lines ${first.number} to ${last.number} of ${file.path} are skipped as headings, from ${quoted(first)} on`,
    );
}
