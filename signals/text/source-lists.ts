// Lists of numbers as source code writes them: C arrays of coefficients, and what Python and MATLAB print in brackets.

import { locate, MontiumError } from "../../support/errors.js";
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
const BRACKETED = /^\s*(?:[\w.]+\s*=\s*)?(?:([\w.]+)\()?(?=[[{][[{(\s]*[-+]?\.?\d[\w.+-]*(?![\w.+-]*\s+[a-z]{2}))/i;
/** The functions that leave a list's numbers as they are. */
const CONSTRUCTORS = /^(\w+\.)*((as)?array|matrix|tensor|list|double|single|float\d*|u?int\d+)$/i;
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
  declared?: { lengths: (number | undefined)[]; type: string };
}

interface Item {
  word: string;
  at: number;
  /** It is the first after a bracket or a semicolon. */
  startsRow: boolean;
  followsComma: boolean;
}

interface Shape {
  count: number;
  rows: number;
  /** Of the first row. */
  width: number;
  isRagged: boolean;
  isComplex: boolean;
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
    const lengths = [...brackets.matchAll(/\[(.*?)\]/gs)].map(([, written]) => lengthOf(written.trim()));
    return { name, start: match.index + whole.length - 1, declared: { lengths, type } };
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

/** The items from the opening bracket at `start` to its partner. Returns where that ends, if it is there. */
function* itemsOf(text: string, start: number): Generator<Item, number | undefined> {
  const tokens = /[[\]{};,]|(?:\(\w+\)\s+)?[^\s,;[\]{}]+/g;
  let [depth, startsRow, followsComma] = [0, true, true];
  tokens.lastIndex = start;
  for (let token = tokens.exec(text); token; token = tokens.exec(text)) {
    const [word] = token;
    if (word === ",") followsComma = true;
    else if (!"[]{};".includes(word)) {
      yield { word, at: token.index, startsRow, followsComma };
      startsRow = followsComma = false;
    } else {
      startsRow = true;
      if (word !== ";") depth += "[{".includes(word) ? 1 : -1;
      if (depth === 0) return tokens.lastIndex;
    }
  }
  return undefined;
}

/** Goes through a list once, and refuses it if anything around its numbers could change them. */
function shapeOf(text: string, { start, declared }: List, placeOf: (at: number) => string): Shape {
  const shape: Shape = { count: 0, rows: 0, width: 0, isRagged: false, isComplex: false };
  const items = itemsOf(text, start);
  let next = items.next();
  for (; !next.done; next = items.next(), shape.count++) {
    if (next.value.startsRow) shape.isRagged ||= shape.count !== shape.rows++ * shape.width;
    if (shape.rows === 1) shape.width++;
    shape.isComplex ||= /[ij]\)?$/i.test(next.value.word);
  }
  shape.isRagged ||= shape.count !== shape.rows * shape.width;
  const end = next.value;
  if (end === undefined) throw new MontiumError(`${placeOf(start)}: the list is not closed`);
  if (declared) return shape;
  const [, quote] = /^(\.?')?\s*(?:,\s*dtype=[\w.]+)?[\s);]*$/.exec(text.slice(end)) ?? [null, null];
  if (quote === null)
    throw new MontiumError(`${placeOf(end)}: more follows after the list`, "give each list a file of its own");
  // In MATLAB a line break in brackets ends a row too. Transposing one row or one column keeps the order.
  const lines = quote ? (text.slice(start, end).match(/[^;\n]*\d[^;\n]*/g)?.length ?? 0) : 0;
  if ((lines > 1 && lines < shape.count) || (quote === "'" && shape.isComplex))
    throw new MontiumError(
      `${placeOf(end)}: the ${quote} after the list would transpose or conjugate it`,
      "write out the result, or save it with writematrix",
    );
  return shape;
}

/** A C constant may have a suffix, or a cast to the array's own `type`. With a leading zero it is octal. */
function cConstant(word: string, type: string): Numeric | undefined {
  const [, cast = "", rest] = /^(?:\(([a-z]\w*)\)\s*)?(.*)$/is.exec(word) ?? [];
  if (type !== "" && !type.includes(cast)) return undefined;
  const bare = rest.replace(/^\((.*)\)$/, "$1");
  const [, sign, digits] = /^([-+]?)(0x[\da-f]+|0b[01]+|\d+)[ul]*$/i.exec(bare) ?? [];
  if (digits === undefined) return parseNumber(bare.replace(/[fl]$/i, ""));
  const isUnsigned = /\b(unsigned|uint\d+_t)\b/.test(type);
  if (/^0\d*[89]/.test(digits) || (isUnsigned && sign === "-")) return undefined;
  const value = BigInt(digits.replace(/^0(?=\d)/, "0o")) * (sign === "-" ? -1n : 1n);
  const bits = isUnsigned ? undefined : SIGNED_TYPES.find(([spelling]) => spelling.test(type || cast))?.[1];
  return bits !== undefined && value >> BigInt(bits) === 0n ? BigInt.asIntN(bits, value) : value;
}

/** C fills what the initialiser leaves out with zeros. */
function zerosAfter(
  { name, declared }: List,
  { count, rows, width, isRagged }: Shape,
  { file, notes }: Reading,
): number {
  const lengths = declared?.lengths ?? [];
  const elements = lengths.reduce<number>((product, length) => product * (length ?? Number.NaN), 1);
  // Rows that are as many as the array's elements are structs, which may have any length.
  const areStructs = rows > 1 && (lengths.length === 1 || rows === elements);
  if (isRagged || (rows > 1 && !areStructs && width < (lengths.at(-1) ?? 0)))
    throw new MontiumError(`the rows of the list in ${file.path} are not all full`, "write out the zeros");
  const missing = declared ? elements * (areStructs ? width : 1) - count : 0;
  if (!(missing > 0)) return 0;
  const listed = `'${name}' in ${file.path} lists ${counted(count, "value")}`;
  if (missing > MOST_ZEROS) throw new MontiumError(`${listed}, but is far longer`);
  note(notes, `${listed}, and is filled up with ${counted(missing, "zero")} as in C`);
  return missing;
}

/** The list to read, in a text that has its brackets. A file that is included between braces has none of its own. */
function findList(source: string, reading: Reading): { text: string; list: List } {
  const { file } = reading;
  const text = closeUpComplex(tidied(source));
  const arrays = cArraysIn(text);
  if (arrays.length > 0) return { text, list: chooseArray(arrays, reading) };
  if (file.column !== undefined && file.column !== "all")
    throw new MontiumError(`${file.path} has no columns or arrays to choose from`);
  const [opening, call] = BRACKETED.exec(text) ?? [];
  if (call !== undefined && !CONSTRUCTORS.test(call))
    throw new MontiumError(`${file.path} passes its list to '${call}', which montium does not compute`);
  if (opening !== undefined) return { text, list: { name: "", start: opening.length } };
  if (!/^\s*(\(\w+\)\s*)?[-+]?\.?\d/.test(text))
    throw new MontiumError(`${file.path} holds no array with a list of numbers`);
  return { text: `{${text}}`, list: { name: "", start: 0, declared: { lengths: [undefined], type: "" } } };
}

function numberOf(word: string, { followsComma }: Item, { declared }: List): Numeric {
  const value = declared ? cConstant(word, declared.type) : parseNumber(word);
  const help = word === "..." ? "NumPy leaves out the middle of a long array when it prints; use np.save" : undefined;
  if (value === undefined)
    throw new MontiumError(`'${word.slice(0, 40)}' is not a plain number`, help ?? (declared && NOT_PLAIN));
  // In C, `3 -1` is one expression and not two items.
  if (declared && !followsComma) throw new MontiumError(`a comma is missing before '${word}'`, NOT_PLAIN);
  return value;
}

/** Cells are made one at a time, so that a list of millions fits in memory. */
export function* readSourceList(source: string, reading: Reading): Generator<Numeric> {
  const { file, channel, notes } = reading;
  const { row } = channel;
  const { text, list } = findList(source, reading);
  const placeOf = (at: number): string => `${file.path}:${text.slice(0, at).split("\n").length}`;
  const shape = shapeOf(text, list, placeOf);
  const zeros = zerosAfter(list, shape, reading);
  if (shape.isComplex && row.length !== 2)
    note(notes, `${file.path} holds complex numbers, whose two parts fill '${channel.name}' in turn`);
  if (shape.rows > 1 && shape.width > 1 && shape.width !== row.length)
    note(notes, `the ${shape.rows} rows of ${shape.width} in ${file.path} are read one after another`);
  const isSwapped = isImaginaryFirst(channel);
  let index = 0;
  for (const item of itemsOf(text, list.start)) {
    const words = shape.isComplex ? (complexParts(item.word) ?? [item.word, "0"]) : [item.word];
    try {
      for (const word of isSwapped ? words.reverse() : words)
        yield toCell(numberOf(word, item, list), row[index % row.length].type, elementName(channel, index++), notes);
    } catch (error) {
      throw locate(error, placeOf(item.at));
    }
  }
  for (let zero = 0; zero < zeros; zero++) yield 0;
}
