// Chooses a signal file's reader by its first bytes and its name, and its writer by its name.
import type { Note } from "../support/errors.js";
import { locating, MontiumError, UsageError } from "../support/errors.js";
import { parseJson } from "../support/json.js";
import { type Data, type Numeric, type ScalarType, toCell } from "../support/scalars.js";
import { decodeText } from "../support/text.js";
import { ByteReader, spelt, wholeFile } from "./bytes.js";
import {
  binaryFormatNamed,
  extensionOf,
  type ForeignFormat,
  formatNamed,
  formatStartingWith,
} from "./foreign-formats.js";
import { isNpy, readNpy, writeNpy } from "./npy.js";
import { allowOptions } from "./options.js";
import { readCells, readSamples, writeRaw } from "./raw.js";
import { type NamedType, TYPE_EXAMPLES, typeNamed } from "./sample-types.js";
import {
  type Channel,
  elementName,
  type Reading,
  type SignalFile,
  type SignalSource,
  type SignalWriter,
  type Writing,
  warn,
  withOption,
} from "./signal.js";
import { isRadix, radixOf } from "./text/numerals.js";
import { isSourceList, readSourceList } from "./text/source-lists.js";
import { readTable } from "./text/table.js";
import { writeTable } from "./text/table-writer.js";
import { isWav, readWav } from "./wav.js";
import { writeWav } from "./wav-writer.js";

/** Raw files that hold cells unless they are given a type. */
const CELL_EXTENSIONS = ["raw", "bin", "pcm"];
/** Raw recordings of radios, whose names do not say what type they have. */
const UNTYPED_EXTENSIONS = ["iq", "sigmf-data"];
const OTHER_EXTENSIONS = ["wav", "npy", "csv", "tsv", "dat", "hex", "mem"];
/** Enough for any signature, and to tell text from binary data. */
const START_BYTES = 4096;
/** Lines of decimal numbers, which raw samples hardly ever spell. */
const NUMBERS_AS_TEXT = /^(?=.*\d)(?=.*\n)[\d\s.,;e+-]+$/is;

/** Whether the name is that of a signal, and surely not of C or JSON. */
export function isSignalName(path: string): boolean {
  const extension = extensionOf(path);
  const isListed = [...CELL_EXTENSIONS, ...UNTYPED_EXTENSIONS, ...OTHER_EXTENSIONS].includes(extension);
  return isListed || typeNamed(extension) !== undefined || formatNamed(path) !== undefined;
}

/** Whether a C float's value in this file is the bits of its fixed-point format, and not a real number. */
function holdsCells(file: SignalFile): boolean {
  return radixOf(file) !== undefined || (file.type === undefined && CELL_EXTENSIONS.includes(extensionOf(file.path)));
}

/** Holds any real number that matters exactly. */
const ANY_REAL = { kind: "fixed", bits: 256, fraction: 128 } as unknown as ScalarType;

/** The channel with its floats as they are in the file, not rounded to a format. Raw words are in a format already. */
export function unrounded(channel: Channel, file: SignalFile): Channel {
  const row = channel.row.map((scalar) =>
    scalar.type.kind === "fixed" && !holdsCells(file) ? { ...scalar, type: ANY_REAL } : scalar,
  );
  return { ...channel, row };
}

/** The type of a raw file's samples, if the user or the extension gives one. */
function rawTypeOf({ path, type }: SignalFile): NamedType | undefined {
  if (type === undefined) return typeNamed(extensionOf(path));
  const named = typeNamed(type);
  if (named || isRadix(type)) return named;
  throw new UsageError(
    `${path}: there is no type '${type}'`,
    `text may be hex, binary or decimal. Raw samples may be ${TYPE_EXAMPLES}`,
  );
}

function needsType(reading: Omit<Reading, "notes">, problem: string, example: string): MontiumError {
  const help = `if it holds raw samples, give their type, as in ${withOption(reading, `type=${example}`)}. There are ${TYPE_EXAMPLES}`;
  return new MontiumError(`${reading.file.path} ${problem}`, help);
}

function notRead(path: string, [name, conversion]: ForeignFormat): MontiumError {
  return new MontiumError(`${path} is ${name}, which montium does not read`, conversion);
}

/** Text has no control characters, except the Ctrl-Z that ends old DOS files, and escape codes. */
function isText(start: Uint8Array): boolean {
  const text = decodeText(start);
  const controls = text.match(/[^\P{Cc}\t-\r\x7f-\x9f]/gu) ?? [];
  if (controls.some((character) => character !== "\x1a" && character !== "\x1b")) return false;
  // Round samples have zero bytes as UTF-16 has, but do not spell words and lines.
  return !start.includes(0) || /^[ -~]+[\r\n]|\d[,; \t]+[-\d]/m.test(text) || !text.includes("\ufffd");
}

function* flattened(data: Data): Generator<Data> {
  if (!Array.isArray(data)) yield data;
  else for (const item of data) yield* flattened(item);
}

/** Cells are made one at a time, as a bigint for each of millions would fill the heap. */
function* readJsonList(text: string, { file, channel, notes }: Reading): Generator<Numeric> {
  const { row } = channel;
  if (file.column !== undefined) throw new MontiumError(`${file.path} has no columns to choose from`);
  let index = 0;
  for (const item of flattened(parseJson(text, file.path))) {
    yield locating(file.path, () => toCell(item, row[index % row.length].type, elementName(channel, index), notes));
    index++;
  }
}

function readAsText(reader: ByteReader, reading: Reading): Iterable<Numeric> {
  const { file } = reading;
  const start = reader.peek(START_BYTES);
  if (!isText(start)) {
    const foreign = formatNamed(file.path);
    throw foreign ? notRead(file.path, foreign) : needsType(reading, "is not text, WAV or a NumPy array", "f32");
  }
  const isJson = extensionOf(file.path) === "json";
  if (!isJson && !isSourceList(decodeText(start), file)) {
    allowOptions(file, "a table", "type", "skip");
    return readTable(reader, reading);
  }
  allowOptions(file, isJson ? "JSON" : "a list in source code");
  return (isJson ? readJsonList : readSourceList)(decodeText(wholeFile(reader.rest(), file.path)), reading);
}

/** What a file starts with outweighs its name, since programs write WAV to `.bin` and FLAC to `.wav`. */
function open(reader: ByteReader, reading: Reading): Iterable<Numeric> {
  const { file } = reading;
  const [start, extension, rawType] = [reader.peek(START_BYTES), extensionOf(file.path), rawTypeOf(file)];
  // Raw samples could spell a short signature by chance, so a type that the user gives is believed.
  const foreign = file.type === undefined ? formatStartingWith(start, file.path) : undefined;
  if (foreign) throw notRead(file.path, foreign);
  const isSound = isWav(start) || (extension === "wav" && !isNpy(start));
  if (isSound || isNpy(start) || extension === "npy") {
    allowOptions(file, "a file whose header describes it");
    return (isSound ? readWav : readNpy)(reader, reading);
  }
  if (rawType || (file.type === undefined && CELL_EXTENSIONS.includes(extension))) {
    allowOptions(file, "a raw file", "type", "channels");
    if (NUMBERS_AS_TEXT.test(spelt(start)))
      warn(
        reading.notes,
        `${file.path} is read as raw bytes, but it looks like text`,
        `to read it as text, write ${withOption(reading, "type=decimal")}`,
      );
    return rawType ? readSamples(reader, rawType, reading) : readCells(reader, reading);
  }
  if (file.type === undefined && UNTYPED_EXTENSIONS.includes(extension) && !isText(start))
    throw needsType(reading, "does not say how its samples are stored", "cf32");
  return readAsText(reader, reading);
}

/** The raw cells in a file. Nothing is read until they are asked for. */
export function readSignal(file: SignalSource, channel: Channel, notes: Note[]): Iterable<Numeric> {
  return {
    [Symbol.iterator](): Iterator<Numeric> {
      const reader = new ByteReader(file.pieces());
      try {
        return open(reader, { file, channel, notes })[Symbol.iterator]();
      } catch (error) {
        reader.close();
        throw error;
      }
    },
  };
}

/** The WAV files among `inputs` give a sound its sample rate. */
export function writeSignal(writing: Writing, inputs: SignalSource[]): SignalWriter {
  const { file, channel } = writing;
  const { path } = file;
  const extension = extensionOf(path);
  const refusal = `cannot write '${channel.name}' to ${path}`;
  if (extension === "json") throw new MontiumError(refusal, "--json prints every output as JSON");
  if (extension === "wav") {
    allowOptions(file, "a WAV file", "type", "channels", "rate");
    return writeWav(writing, inputs);
  }
  if (extension === "npy") {
    allowOptions(file, "a NumPy array");
    return writeNpy(writing);
  }
  const binary = binaryFormatNamed(path);
  if (binary)
    throw new MontiumError(
      `${refusal}: montium does not write ${binary}`,
      "write .wav, .npy or .csv, and convert that",
    );
  allowOptions(file, "this output", "type");
  const rawType = rawTypeOf(file);
  if (rawType?.type.kind === "float" && rawType.type.bytes === 2)
    throw new MontiumError(`${refusal}: 16-bit floats are only read`, "write f32");
  if (rawType || (file.type === undefined && CELL_EXTENSIONS.includes(extension))) return writeRaw(writing, rawType);
  if (file.type === undefined && UNTYPED_EXTENSIONS.includes(extension))
    throw new MontiumError(
      `${refusal}: the name does not say how to store the samples`,
      `write ${withOption({ file, channel }, "type=cf32")}`,
    );
  return writeTable(writing);
}
