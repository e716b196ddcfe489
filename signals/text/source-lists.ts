// Lists of numbers as source code writes them: C arrays of coefficients, and what Python and MATLAB print in brackets.

import { locate, MontiumError } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import { type Numeric, parseNumber, toCell } from "../../support/scalars.js";
import { didYouMean } from "../../support/suggest.js";
import { counted } from "../../support/wording.js";
import { isImaginaryFirst } from "../columns.js";
import { extensionOf } from "../foreign-formats.js";
import { elementName, note, type Reading, type SignalFile } from "../signal.js";
import { closeUpComplex, complexParts } from "./numerals.js";

const C_EXTENSIONS = ["h", "c", "hpp", "cpp", "inc"];
const COMMENT = /\/\*.*?(\*\/|$)|\/\/[^\n]*/gs;
/** A comment line of MATLAB or Python. A directive of C is not one, since `#if` may hide values. */
const SCRIPT_COMMENT = /^[ \t]*(%|#(?!\s*(if|el|endif|define|include)))[^\n]*/gm;
/** The part of an array's definition from its name to the opening brace. An attribute may follow the lengths. */
const C_DEFINITION = /\b([A-Za-z_]\w*)\s*((?:\[[^[\]]*\]\s*)+)[^=;{}[\]]{0,200}=\s*\{/g;
/** A `std::array` or a macro. A struct's initialiser looks the same, so these count only in a file without arrays. */
const BRACED_DEFINITION = /\b([A-Za-z_]\w*)()[\s=]*\{(?=[\s{]*[-+]?\.?\d)/g;
/** The inside of a C array of floats, copied out on its own. */
const BARE_FLOATS = /^\s*[-+]?\d*\.[\de+-]*f\s*,/i;
/** NumPy 2 prints each number of a Python list as `np.float64(0.5)`. */
const NUMPY_SCALAR = /\bnp\.\w+\(([^()[\]\n]*)\)/g;
/** `[0.5`, `array([[0.5` or `h = [0.5`, at the start of the text. A title such as `[2 channels]` does not match. */
const BRACKETED = /^\s*(?:[\w.]+\s*=\s*)?(?:[\w.]+\()?(?=[[{][[{(\s]*[-+]?\.?\d[\w.+-]*(?![\w.+-]*\s+[a-z]{2}))/i;
/** How C's signed types are usually spelt. In these, a hex constant with its top bit set is negative. */
const SIGNED_TYPES: [RegExp, number][] = [
  [/\b(int8_t|q7_t|signed char)\b/i, 8],
  [/\b(int16_t|q15_t|fract16|short)\b/i, 16],
  [/\b(int64_t|q63_t|long long)\b/i, 64],
  [/\b(int32_t|q31_t|fract32|int|long)\b/i, 32],
];
/** More than any tile holds. */
const MOST_ZEROS = 2 ** 20;
const NOT_PLAIN =
  "only plain numbers are read from a list; to use macros or expressions, #include the file in the kernel";

interface List {
  name: string;
  /** Where its opening bracket is in the text. */
  start: number;
  /** Set for a C array. A length that is left open, or is not a plain number, is undefined. */
  declared?: { lengths: (number | undefined)[]; signedBits?: number };
}

interface Item {
  text: string;
  at: number;
}

/** The same text with spaces in place of the matches, so that places in it still give the right lines. */
function blanked(text: string, pattern: RegExp): string {
  return text.replace(pattern, (match) => match.replace(/[^\n]/g, " "));
}

/** Takes out what only stands around the numbers, and keeps every line in its place. */
function tidied(text: string): string {
  const plain = text.replace(/\r\n?/g, "\n").replace(NUMPY_SCALAR, "$1");
  return blanked(blanked(plain, COMMENT), SCRIPT_COMMENT).replace(/\\$/gm, "");
}

/** Decides from the start of a file. A `.h` file of bare columns is still a table. */
export function isSourceList(start: string, { path, skip, type }: SignalFile): boolean {
  if (skip !== undefined || type !== undefined) return false;
  const text = tidied(start);
  const isC = C_EXTENSIONS.includes(extensionOf(path)) && (/[{;]|,\s*\n|^\s*#/m.test(text) || text.trim() === "");
  const isBracketedTitle = /^\s*[^\n]*\][^\n]*\n\s*[-+]?\.?\d/.test(text);
  return isC || BARE_FLOATS.test(text) || (BRACKETED.test(text) && !isBracketedTitle) || text.search(C_DEFINITION) >= 0;
}

function cArraysIn(text: string): List[] {
  function lengthOf(written: string): number | undefined {
    const definitions = /^\w+$/.test(written)
      ? [...text.matchAll(new RegExp(`#\\s*define\\s+${written}\\s+\\(?(\\d+)[uU]?\\)?[ \\t]*$`, "gm"))]
      : [];
    const digits = definitions.length === 1 ? definitions[0][1] : written;
    return /^[1-9]\d*$/.test(digits) ? Number(digits) : undefined;
  }
  const definition = text.search(C_DEFINITION) >= 0 ? C_DEFINITION : BRACED_DEFINITION;
  return [...text.matchAll(definition)].map((match) => {
    const [whole, name, brackets] = match;
    const type =
      text
        .slice(text.lastIndexOf("\n", match.index) + 1, match.index)
        .split(";")
        .at(-1) ?? "";
    const signedBits = /\bunsigned\b/.test(type)
      ? undefined
      : SIGNED_TYPES.find(([spelling]) => spelling.test(type))?.[1];
    const lengths = [...brackets.matchAll(/\[(.*?)\]/gs)].map(([, written]) => lengthOf(written.trim()));
    return { name, start: match.index + whole.length - 1, declared: { lengths, signedBits } };
  });
}

function chooseArray(arrays: List[], { file, channel, notes }: Reading): List {
  const names = arrays.map(({ name }) => name);
  const wanted = file.column === "all" ? undefined : file.column;
  const named = arrays.filter(({ name }) => name === (wanted ?? channel.name));
  if (named.length > 1) throw new MontiumError(`${file.path} defines '${named[0].name}' more than once`, NOT_PLAIN);
  if (named.length === 1) return named[0];
  if (wanted !== undefined)
    throw new MontiumError(
      `${file.path} has no array '${wanted}'`,
      didYouMean(wanted, names) ?? `it has ${names.join(", ")}`,
    );
  if (arrays.length > 1)
    throw new MontiumError(
      `${file.path} has the arrays ${names.join(", ")}`,
      `choose one as in ${channel.name}=${file.path}:${names[0]}`,
    );
  note(notes, `'${channel.name}' is read from the array '${names[0]}' of ${file.path}`);
  return arrays[0];
}

/** The items from the opening bracket at `start` to its partner, and how many of them each innermost row has. */
function itemsOf(
  text: string,
  start: number,
  placeOf: (at: number) => string,
): { items: Item[]; rows: number[]; end: number } {
  const tokens = /[[\]{};]|[^\s,;[\]{}]+/g;
  const items: Item[] = [];
  const rows: number[] = [];
  let [depth, rowStart] = [0, 0];
  tokens.lastIndex = start;
  for (let token = tokens.exec(text); token; token = tokens.exec(text)) {
    const [word] = token;
    if (!"[]{};".includes(word)) {
      items.push({ text: word, at: token.index });
      continue;
    }
    if (items.length > rowStart) rows.push(items.length - rowStart);
    rowStart = items.length;
    if (word !== ";") depth += "[{".includes(word) ? 1 : -1;
    if (depth === 0) return { items, rows, end: tokens.lastIndex };
  }
  throw new MontiumError(`${placeOf(start)}: the list is not closed`);
}

/** In MATLAB, a line break in brackets ends a row, and a quote after them transposes. `'` also conjugates. */
function asMatlabMeans(
  { items, rows }: { items: Item[]; rows: number[] },
  text: string,
  marks: string,
  place: string,
): { items: Item[]; rows: number[] } {
  if (/(^|')'/.test(marks) && items.some((item) => complexParts(item.text)))
    throw new MontiumError(`${place}: the ' after the list would conjugate it`, "write .' to transpose it only");
  if (marks.split("'").length % 2 === 1) return { items, rows };
  const starts = items.flatMap(({ at }, i) => (i === 0 || /[;\n]/.test(text.slice(items[i - 1].at, at)) ? [i] : []));
  const width = items.length / starts.length;
  if (starts.some((start, row) => start !== row * width))
    throw new MontiumError(`${place}: the list cannot be transposed, as its rows differ in length`);
  const columns = upTo(width, (column) => starts.map((start) => items[start + column]));
  return { items: columns.flat(), rows: columns.map(({ length }) => length) };
}

/** A C constant may have a suffix, and with a leading zero it is octal. */
function cConstant(text: string, signedBits: number | undefined): Numeric | undefined {
  const bare = text.replace(/^\((.*)\)$/, "$1");
  const [, sign, digits] = /^([-+]?)(0x[\da-f]+|0b[01]+|\d+)[ul]*$/i.exec(bare) ?? [];
  if (digits === undefined) return parseNumber(bare.replace(/[fl]$/i, ""));
  if (/^0\d*[89]/.test(digits)) return undefined;
  const value = BigInt(digits.replace(/^0(?=\d)/, "0o")) * (sign === "-" ? -1n : 1n);
  return signedBits !== undefined && value >> BigInt(signedBits) === 0n ? BigInt.asIntN(signedBits, value) : value;
}

/** C fills what the initialiser leaves out with zeros. */
function zerosAfter({ name, declared }: List, rows: number[], count: number, { file, notes }: Reading): number {
  const lengths = declared?.lengths ?? [];
  const inner = lengths.length > 1 && rows.length > 1 ? lengths[lengths.length - 1] : undefined;
  // Rows that are as many as the array's elements are structs, which may have any length.
  const elements = lengths.reduce<number>((product, length) => product * (length ?? Number.NaN), 1);
  const areStructs = rows.length > 1 && (lengths.length === 1 || rows.length === elements);
  if (rows.some((length) => length !== rows[0] || (!areStructs && length < (inner ?? 0))))
    throw new MontiumError(`the rows of the list in ${file.path} are not all full`, "write out the zeros");
  const missing = declared ? elements * (areStructs ? rows[0] : 1) - count : 0;
  if (!(missing > 0)) return 0;
  if (missing > MOST_ZEROS)
    throw new MontiumError(`'${name}' in ${file.path} is far longer than the values that it lists`);
  note(
    notes,
    `'${name}' in ${file.path} lists ${counted(count, "value")}, and is filled up with ${counted(missing, "zero")} as in C`,
  );
  return missing;
}

/** The list to read, in a text that has its brackets. A file that is included between braces has none of its own. */
function findList(source: string, reading: Reading): { text: string; list: List } {
  const { file } = reading;
  const text = blanked(closeUpComplex(tidied(source)), /\((const )?(\w+_t|float|double|short|int)\)/gi);
  const arrays = cArraysIn(text);
  if (arrays.length > 0) return { text, list: chooseArray(arrays, reading) };
  if (file.column !== undefined && file.column !== "all")
    throw new MontiumError(`${file.path} has no columns or arrays to choose from`);
  const opening = BRACKETED.exec(text);
  if (opening) return { text, list: { name: "", start: opening[0].length } };
  if (!/^\s*[-+]?\.?\d/.test(text)) throw new MontiumError(`${file.path} holds no array with a list of numbers`);
  return { text: `{${text}}`, list: { name: "", start: 0, declared: { lengths: [undefined] } } };
}

/** Each item as one number, or as two if any of them is complex. */
function partsOf(items: Item[], { file, channel, notes }: Reading): Item[] {
  if (!items.some(({ text }) => complexParts(text))) return items;
  if (channel.row.length !== 2)
    note(notes, `${file.path} holds complex numbers, whose two parts fill '${channel.name}' in turn`);
  return items.flatMap(({ text, at }) => {
    const parts = complexParts(text) ?? [text, "0"];
    return (isImaginaryFirst(channel) ? parts.reverse() : parts).map((part) => ({ text: part, at }));
  });
}

export function* readSourceList(source: string, reading: Reading): Generator<Numeric> {
  const { file, channel, notes } = reading;
  const { row } = channel;
  const { text, list } = findList(source, reading);
  const placeOf = (at: number): string => `${file.path}:${text.slice(0, at).split("\n").length}`;
  const written = itemsOf(text, list.start, placeOf);
  const [, marks = "", rest = ""] = /^((?:\.?')*)(.*)$/s.exec(text.slice(written.end)) ?? [];
  if (!list.declared && !/^\s*(,\s*dtype=[\w.]+)?[\s);]*$/.test(rest))
    throw new MontiumError(`${placeOf(written.end)}: more follows after the list`, "give each list a file of its own");
  const { items, rows } = list.declared ? written : asMatlabMeans(written, text, marks, placeOf(written.end));
  const parts = partsOf(items, reading);
  const valueIn = (word: string): Numeric | undefined =>
    list.declared ? cConstant(word, list.declared.signedBits) : parseNumber(word);
  const values = parts.map(({ text: word, at }) => {
    const value = valueIn(word);
    if (value !== undefined) return value;
    const help =
      word === "..."
        ? "NumPy leaves out the middle of a long array when it prints; use np.save"
        : list.declared && NOT_PLAIN;
    throw new MontiumError(`${placeOf(at)}: '${word.slice(0, 40)}' is not a number`, help);
  });
  // In C, `3 -1` is one expression and not two items.
  const unseparated = items.find(
    ({ at }, i) => list.declared && i > 0 && !text.slice(items[i - 1].at, at).includes(","),
  );
  if (unseparated)
    throw new MontiumError(`${placeOf(unseparated.at)}: a comma is missing before '${unseparated.text}'`, NOT_PLAIN);
  const zeros = zerosAfter(list, rows, items.length, reading);
  if (rows.length > 1 && rows[0] > 1 && rows[0] !== row.length)
    note(notes, `the ${rows.length} rows of ${rows[0]} in ${file.path} are read one after another`);
  for (const [index, value] of values.entries()) {
    try {
      yield toCell(value, row[index % row.length].type, elementName(channel, index), notes);
    } catch (error) {
      throw locate(error, placeOf(parts[index].at));
    }
  }
  for (let zero = 0; zero < zeros; zero++) yield 0;
}
