// Raw files: samples with nothing around them. Without a type, they are cells as wide as their C types.

import { MontiumError } from "../support/errors.js";
import { upTo } from "../support/lists.js";
import { type Numeric, typeName } from "../support/scalars.js";
import { type ByteReader, viewOf } from "./bytes.js";
import { COMPLEX_PARTS, chooseColumns, isImaginaryFirst } from "./columns.js";
import { FrameWriter, readFrames } from "./frames.js";
import { decoderOf, type NamedType, typeOfCell } from "./sample-types.js";
import { note, type Reading, type SignalWriter, type Writing, warn, withOption } from "./signal.js";

/** Enough of a file to tell floats from integers. */
const INSPECTED_BYTES = 4096;
/** Signals lie in this range. It takes up about a fifth of float32's exponents, so other data seldom stays in it. */
const [LEAST_USUAL, MOST_USUAL] = [1e-9, 1e5];
/** A few floats may be rounding noise around zero, as sin(pi) is. */
const USUAL_SHARE = 0.9;

function looksLikeFloats(start: Uint8Array, bytes: number): boolean {
  if (start.length % bytes !== 0) return false;
  const decode = decoderOf({ kind: "float", bytes });
  const sizes = upTo(start.length / bytes, (i) => Math.abs(Number(decode(viewOf(start), i * bytes)))).filter(
    (size) => size !== 0,
  );
  return sizes.filter((size) => size > LEAST_USUAL && size < MOST_USUAL).length > USUAL_SHARE * sizes.length;
}

/** The type of floats that the start of a file seems to hold. */
export function likelyFloats(reader: ByteReader): string | undefined {
  const start = reader.peek(INSPECTED_BYTES);
  if (!looksLikeFloats(start, 4)) return looksLikeFloats(start, 8) ? "f64" : undefined;
  // A round float64 such as 0.5 is also a zero and a usual float32.
  const hasEmptyLowHalves =
    start.length % 8 === 0 && upTo(start.length / 8, (i) => viewOf(start).getUint32(8 * i)).every((low) => low === 0);
  return hasEmptyLowHalves ? "f64" : "f32";
}

/** Nothing in a raw file says what it holds, and a C float is not stored as users may think. */
function mentionAssumedType(reader: ByteReader, reading: Reading): void {
  const { file, channel, notes } = reading;
  const { type } = channel.row[0];
  const floats = likelyFloats(reader);
  const assumed = `${file.path} is read as ${typeName(type)} words`;
  const help = (name: string): string =>
    `if it holds float${name.slice(1)} samples, write ${withOption(reading, `type=${name}`)}`;
  if (floats) warn(notes, `${assumed}, but its bytes look like floating point`, help(floats));
  else if (type.kind === "fixed") note(notes, assumed, help("f32"));
}

export function readCells(reader: ByteReader, reading: Reading): Generator<Numeric> {
  const { file, channel } = reading;
  const parts = channel.row.map(({ type }) => typeOfCell(type));
  const isUniform = parts.every(({ kind, bytes }) => kind === parts[0].kind && bytes === parts[0].bytes);
  if (file.channels !== undefined && !isUniform)
    throw new MontiumError(`the parts of '${channel.name}' differ in type, so ${file.path} needs a type=`);
  mentionAssumedType(reader, reading);
  const types = file.channels === undefined ? parts : upTo(file.channels, () => parts[0]);
  return readFrames(reader, { types, meaning: "cells" }, chosenChannels(reading, types.length, []), reading);
}

/** Unless the file is complex or the user speaks of channels, its samples simply fill the elements in turn. */
function chosenChannels(reading: Reading, width: number, headings: string[]): number[] | undefined {
  const { column, channels } = reading.file;
  if (column === undefined && channels === undefined && headings.length === 0) return undefined;
  const candidates = upTo(width, (at) => at);
  return chooseColumns(reading, { noun: "channel", width, headings, candidates });
}

export function readSamples(reader: ByteReader, { type, isComplex }: NamedType, reading: Reading): Generator<Numeric> {
  const { channels = 1 } = reading.file;
  const types = upTo(isComplex ? 2 * channels : channels, () => type);
  const chosen = chosenChannels(reading, types.length, isComplex && channels === 1 ? COMPLEX_PARTS : []);
  return readFrames(reader, { types, meaning: isComplex ? "sound" : "samples" }, chosen, reading);
}

export function writeRaw(writing: Writing, named: NamedType | undefined): SignalWriter {
  const { file, channel, notes } = writing;
  const isComplex = named?.isComplex ?? false;
  const writer = new FrameWriter(writing, {
    types: channel.row.map(({ type }) => named?.type ?? typeOfCell(type)),
    meaning: named === undefined ? "cells" : isComplex ? "sound" : "samples",
    swapsPairs: isComplex && isImaginaryFirst(channel),
    help: "write it to a .npy or .csv file, or give a wider type",
  });
  if (isComplex && channel.row.length === 1)
    note(notes, `the values of '${channel.name}' are written to ${file.path} as real and imaginary parts in turn`);
  return {
    write: (cell) => writer.write(cell),
    finish(): void {
      if (isComplex) writer.requireWholeFrames(2, "complex samples");
      writer.bytes.finish();
    },
  };
}
