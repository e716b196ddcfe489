// NumPy's .npy files, streamed: a header in Python's syntax that gives a type and a shape, and then the values.

import { MontiumError } from "../support/errors.js";
import { sumOf, upTo } from "../support/lists.js";
import type { Numeric, ScalarType } from "../support/scalars.js";
import { decodeText } from "../support/text.js";
import { type ByteReader, bytesOf, spelt, viewOf } from "./bytes.js";
import { COMPLEX_PARTS, chooseColumns, headingsOf, isImaginaryFirst, pairAmong } from "./columns.js";
import { readFrames, writeFrames } from "./frames.js";
import { type SampleType, typeOfCell } from "./sample-types.js";
import type { Channel, Reading, SignalWriter, Writing } from "./signal.js";

const MAGIC = "\x93NUMPY";
/** The magic string and two bytes of version come before the header's length. */
const LENGTH_AT = MAGIC.length + 2;
/** NumPy pads the header so that the values start at a multiple of this. */
const ALIGNMENT = 64;
/** Version 1 has two bytes for the header's length. */
const LONGEST_HEADER = 0xffff;
/** A row is held in memory whole, and so is an array that is stored column by column. */
const [MOST_COLUMNS, MOST_TRANSPOSED_BYTES] = [2 ** 20, 2 ** 28];
const KINDS: Record<string, SampleType["kind"]> = { b: "unsigned", u: "unsigned", i: "signed", f: "float", c: "float" };

/** One item of an array: a number, a complex number, or a record with named fields. */
interface Item {
  types: SampleType[];
  /** One for each of `types`, or none for a plain number. */
  headings: string[];
}

interface NpyHeader {
  item: Item;
  shape: number[];
  isColumnMajor: boolean;
}

export function isNpy(start: Uint8Array): boolean {
  return spelt(start.subarray(0, MAGIC.length)) === MAGIC;
}

function productOf(lengths: number[]): number {
  return lengths.reduce((product, length) => product * length, 1);
}

/** `code` is a type such as `<f8`: byte order, kind and bytes. */
function numberItem(code: string, path: string, field?: string): Item {
  const [, order, letter, size] = /^([<>|=]?)(b(?=1$)|[ui](?=[1248]$)|f(?=[248]$)|c(?=8$|16$))(\d+)$/.exec(code) ?? [];
  if (letter === undefined)
    throw new MontiumError(
      `${path} holds values of the type '${code}', which montium does not read`,
      "save an array of numbers, as with np.save(file, x.astype(float))",
    );
  const isComplex = letter === "c";
  const type = { kind: KINDS[letter], bytes: Number(size) / (isComplex ? 2 : 1), bigEndian: order === ">" };
  if (!isComplex) return { types: [type], headings: field === undefined ? [] : [field] };
  return {
    types: [type, type],
    headings: COMPLEX_PARTS.map((part) => (field === undefined ? part : `${field}.${part}`)),
  };
}

/** `description` is a quoted type, or a record's list of `('name', 'type')`. */
function itemOf(description: string, path: string): Item {
  if (description.startsWith("'")) return numberItem(description.slice(1, -1), path);
  const field = /\('([^']*)', '([^']*)'\),? ?/g;
  if (description.replace(field, "") !== "[]" || description === "[]")
    throw new MontiumError(
      `${path} holds records with nested fields, which montium does not read`,
      "save one field as an array of its own",
    );
  const fields = [...description.matchAll(field)].map(([, name, code]) => numberItem(code, path, name));
  return { types: fields.flatMap(({ types }) => types), headings: fields.flatMap(({ headings }) => headings) };
}

function readHeader(reader: ByteReader, path: string): NpyHeader {
  if (!isNpy(reader.peek(MAGIC.length)))
    throw new MontiumError(`${path} is not a NumPy array: it does not start with NUMPY`, "write it with np.save");
  const damaged = new MontiumError(`${path} is damaged: its header does not give a type and a shape`);
  const lengthBytes = reader.peek(LENGTH_AT)[MAGIC.length] === 1 ? 2 : 4;
  if (!reader.has(LENGTH_AT + lengthBytes)) throw damaged;
  const start = viewOf(reader.take(LENGTH_AT + lengthBytes));
  const length = lengthBytes === 2 ? start.getUint16(LENGTH_AT, true) : start.getUint32(LENGTH_AT, true);
  if (length > LONGEST_HEADER || !reader.has(length)) throw damaged;
  const text = decodeText(reader.take(length)).replaceAll('"', "'");
  const [, description] = /'descr': *('[^']*'|\[.*\])/.exec(text) ?? [];
  const [, order] = /'fortran_order': *(True|False)/.exec(text) ?? [];
  const [, shape] = /'shape': *[([]([\dL, ]*)[)\]]/.exec(text) ?? [];
  if (description === undefined || order === undefined || shape === undefined) throw damaged;
  return {
    item: itemOf(description, path),
    shape: (shape.match(/\d+/g) ?? []).map(Number),
    isColumnMajor: order === "True",
  };
}

/** `np.save(x.T)` stores the first index fastest. This reorders the reader's next bytes so that the last is. */
function transposeInPlace(reader: ByteReader, shape: number[], itemBytes: number, path: string): void {
  const count = productOf(shape);
  if (count * itemBytes > MOST_TRANSPOSED_BYTES)
    throw new MontiumError(
      `${path} is stored in Fortran order, and is too large to reorder`,
      "save np.ascontiguousarray(x)",
    );
  const target = reader.peek(count * itemBytes);
  if (target.length < count * itemBytes)
    throw new MontiumError(`${path} is cut short: it holds less than its shape announces`);
  const stored = target.slice();
  for (let from = 0; from < count; from++) {
    let [to, rest] = [0, from];
    for (const length of shape) [to, rest] = [to * length + (rest % length), Math.floor(rest / length)];
    target.set(stored.subarray(from * itemBytes, (from + 1) * itemBytes), to * itemBytes);
  }
}

/** The first axis is time, and the others are columns. Axes of length 1 do not count, so a row vector is a list. */
export function readNpy(reader: ByteReader, reading: Reading): Generator<Numeric> {
  const { file, channel } = reading;
  const { item, shape, isColumnMajor } = readHeader(reader, file.path);
  const axes = shape.filter((length) => length !== 1);
  const itemBytes = sumOf(item.types, ({ bytes }) => bytes);
  if (isColumnMajor && axes.length > 1) transposeInPlace(reader, axes, itemBytes, file.path);
  const isOneElement = shape[0] === 1 && productOf(axes) * item.types.length === channel.row.length;
  const itemsPerRow = file.column === "all" ? 1 : Math.max(1, productOf(isOneElement ? axes : axes.slice(1)));
  const transposed = `its shape is (${shape.join(", ")}), and each row must be one element; if time runs along the rows, save x.T`;
  if (itemsPerRow > MOST_COLUMNS) throw new MontiumError(`${file.path} has too many columns`, transposed);
  const types = upTo(itemsPerRow, () => item.types).flat();
  if (
    file.column === undefined &&
    itemsPerRow > 1 &&
    axes[0] === channel.row.length &&
    types.length !== channel.row.length
  )
    throw new MontiumError(
      `${file.path} has ${types.length} columns, but '${channel.name}' takes ${channel.row.length}`,
      transposed,
    );
  const candidates = upTo(types.length, (column) => column);
  // As in a table, the parts of a complex number count as columns in the order of the fields that they go to.
  const isSwapped = item.headings.join() === COMPLEX_PARTS.join() && isImaginaryFirst(channel);
  const headings = isSwapped ? item.headings.toReversed() : item.headings;
  const chosen = chooseColumns(reading, {
    noun: "column",
    width: types.length,
    headings: itemsPerRow === 1 ? headings : [],
    candidates,
  });
  const count = productOf(shape) / itemsPerRow;
  const columns = isSwapped ? (chosen ?? candidates).map((column) => column ^ 1) : chosen;
  return readFrames(reader, { types, meaning: "values", count, endsFile: true }, columns, reading);
}

/** A float64 holds every fixed-point value exactly. */
function storedType(type: ScalarType): SampleType {
  return type.kind === "fixed" ? { kind: "float", bytes: 8 } : typeOfCell(type);
}

function codeOf(type: ScalarType): string {
  const { kind, bytes } = storedType(type);
  const letter = type.bits === 1 ? "b" : kind === "signed" ? "i" : kind[0];
  return `'${bytes === 1 ? "|" : "<"}${letter}${bytes}'`;
}

/** A pair of floats whose names say that it is a complex number. */
function isComplexElement({ row }: Channel): boolean {
  const names = row.map(({ suffix }) => suffix);
  const isStereo = names.some((name) => /\b(l|left)\b/i.test(name));
  return (
    row.length === 2 && row.every(({ type }) => type.kind === "fixed") && pairAmong(names) !== undefined && !isStereo
  );
}

/** The type of an element as NumPy writes it, and the axes that an element adds to the shape. */
function describeElement(channel: Channel): { description: string; axes: number[] } {
  const { row } = channel;
  if (isComplexElement(channel)) return { description: "'<c16'", axes: [] };
  const codes = row.map(({ type }) => codeOf(type));
  if (codes.some((code) => code !== codes[0])) {
    // Version 1 of the format has a Latin-1 header, and a name must not end its own quotes.
    const fields = headingsOf(channel).map((name, part) => `('${name.replace(/[^\w$.[\]]/g, "_")}', ${codes[part]})`);
    return { description: `[${fields.join(", ")}]`, axes: [] };
  }
  // The last part of an element of `y[n][2][3]` is `[1][2]`, which gives the lengths.
  const last = row[row.length - 1].suffix;
  const axes = last.includes(".") ? [row.length] : (last.match(/\d+/g) ?? []).map((index) => Number(index) + 1);
  return { description: codes[0], axes };
}

function header(description: string, shape: number[], path: string): Uint8Array {
  const dictionary = `{'descr': ${description}, 'fortran_order': False, 'shape': (${shape.join(", ")}${shape.length === 1 ? "," : ""}), }`;
  const textAt = LENGTH_AT + 2;
  const length = ALIGNMENT * Math.ceil((textAt + dictionary.length + 1) / ALIGNMENT) - textAt;
  if (length > LONGEST_HEADER)
    throw new MontiumError(`cannot write ${path}: an element has too many fields`, "write it to a .csv file");
  return bytesOf(
    `${MAGIC}\x01\x00${String.fromCharCode(length & 0xff, length >> 8)}${dictionary.padEnd(length - 1)}\n`,
  );
}

export function writeNpy(writing: Writing): SignalWriter {
  const { file, channel } = writing;
  const { description, axes } = describeElement(channel);
  const types = channel.row.map(({ type }) => storedType(type));
  const swapsPairs = isComplexElement(channel) && isImaginaryFirst(channel);
  const headerFor = (count: number): Uint8Array => header(description, [count / types.length, ...axes], file.path);
  return writeFrames(writing, { types, meaning: "values", swapsPairs, header: headerFor });
}
