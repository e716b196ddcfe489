// Raw files: samples with nothing around them. Without a type, they are cells as wide as their C types.

import { MontiumError } from "../support/errors.js";
import { upTo } from "../support/lists.js";
import { type Numeric, typeName } from "../support/scalars.js";
import type { ByteReader } from "./bytes.js";
import { COMPLEX_PARTS, chooseColumns, isImaginaryFirst } from "./columns.js";
import { readFrames, writeFrames } from "./frames.js";
import { type NamedType, typeOfCell } from "./sample-types.js";
import { note, type Reading, type SignalWriter, type Writing, withOption } from "./signal.js";

export function readCells(reader: ByteReader, reading: Reading): Generator<Numeric> {
  const { file, channel, notes } = reading;
  const parts = channel.row.map(({ type }) => typeOfCell(type));
  const isUniform = parts.every(({ kind, bytes }) => kind === parts[0].kind && bytes === parts[0].bytes);
  if (file.channels !== undefined && !isUniform)
    throw new MontiumError(`the parts of '${channel.name}' differ in type, so ${file.path} needs a type=`);
  const help = `if it holds other samples, such as float32, write ${withOption(reading, "type=f32")}`;
  note(notes, `${file.path} is read as ${typeName(channel.row[0].type)} words`, help);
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
  if (isComplex && channel.row.length === 1)
    note(notes, `the values of '${channel.name}' are written to ${file.path} as real and imaginary parts in turn`);
  return writeFrames(writing, {
    types: channel.row.map(({ type }) => named?.type ?? typeOfCell(type)),
    meaning: named === undefined ? "cells" : isComplex ? "sound" : "samples",
    swapsPairs: isComplex && isImaginaryFirst(channel),
    frame: isComplex ? [2, "complex samples"] : undefined,
    help: "write it to a .npy or .csv file, or give a wider type",
  });
}
