// WAV sound, streamed. A C integer takes the sample as it is stored; a C float takes it as a fraction of full scale.
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { fromCell, type Numeric, plainCells, scaleOf, toCell } from "../../driver/data/scalars.js";
import { locate, MontiumError } from "../../support/errors.js";
import { ByteReader, ByteWriter } from "./bytes.js";
import { type Channel, columnNumber, type SignalFile, type SignalWriter } from "./signal.js";

const PCM = 1;
const FLOAT = 3;
const EXTENSIBLE = 0xfffe;
const FULL_SCALE = 32768;
/** Programs that write to a pipe cannot know the length, and leave 0 or a number from here up. */
const UNKNOWN_LENGTH = 0x7fff0000;

interface WavFormat {
  isFloat: boolean;
  channels: number;
  rate: number;
  bytes: number;
}

function parseFormat(chunk: Buffer, path: string): WavFormat {
  const tag = chunk.readUInt16LE(chunk.readUInt16LE(0) === EXTENSIBLE && chunk.length >= 26 ? 24 : 0);
  const [channels, rate, bits] = [chunk.readUInt16LE(2), chunk.readUInt32LE(4), chunk.readUInt16LE(14)];
  const widths = tag === PCM ? [8, 16, 24, 32] : tag === FLOAT ? [32, 64] : [];
  if (!widths.includes(bits) || channels === 0) {
    const found = `${channels} channels of ${bits}-bit samples in format ${tag}`;
    throw new MontiumError(`${path} holds ${found}, which is not PCM or floating-point sound`, "save it as 16-bit PCM");
  }
  return { isFloat: tag === FLOAT, channels, rate, bytes: bits / 8 };
}

/** Leaves the reader at the first sample. */
function readHeader(reader: ByteReader, path: string): WavFormat & { length: number } {
  if (!reader.has(12) || !/^RIFF....WAVE$/s.test(reader.take(12).toString("latin1"))) {
    throw new MontiumError(`${path} is not a WAV file: it does not start with RIFF and WAVE`);
  }
  let format: WavFormat | undefined;
  while (reader.has(8)) {
    const id = reader.take(4).toString("latin1");
    const length = reader.integer(4, false);
    if (id === "data" && format) return { ...format, length };
    const used = id === "fmt " && length >= 16 ? Math.min(length, 40) : 0;
    if (used > 0 && reader.has(used)) format = parseFormat(reader.take(used), path);
    reader.skip(length + (length % 2) - used);
  }
  throw new MontiumError(`${path} is damaged: it has no ${format ? "data" : "format"} chunk`);
}

export function sampleRateOf(path: string): number {
  const reader = new ByteReader(path);
  try {
    return readHeader(reader, path).rate;
  } finally {
    reader.close();
  }
}

/** The one sound channel to read, or undefined for all of them in turn. */
function chooseChannel(file: SignalFile, { name, row }: Channel, channels: number): number | undefined {
  if (file.column === "all" || (file.column === undefined && [1, row.length].includes(channels))) return undefined;
  if (file.column !== undefined) return columnNumber(file, channels, "channel");
  const help = `choose one with ${name}=${file.path}:1, or take them interleaved with ${name}=${file.path}:all`;
  throw new MontiumError(`${file.path} has ${channels} channels, but '${name}' takes ${row.length}`, help);
}

function readSample(reader: ByteReader, { isFloat, bytes }: WavFormat, asReal: boolean): number {
  if (isFloat) return bytes === 4 ? reader.take(4).readFloatLE() : reader.take(8).readDoubleLE();
  const stored = reader.integer(bytes, bytes > 1);
  return asReal ? (bytes === 1 ? stored - 128 : stored) / ((1 << (8 * bytes - 1)) >>> 0) : stored;
}

export function* readWav(file: SignalFile, channel: Channel, notes: Diagnostic[]): Generator<Numeric> {
  const { path } = file;
  const { name, row } = channel;
  const reader = new ByteReader(path);
  try {
    const format = readHeader(reader, path);
    const { bytes, channels, length } = format;
    const chosen = chooseChannel(file, channel, channels);
    if (
      (format.isFloat || bytes === 1) &&
      row.some(({ type }) => type.kind === "integer" && (format.isFloat || type.signed))
    ) {
      const kind = format.isFloat ? "floating-point" : "unsigned 8-bit";
      throw new MontiumError(
        `${path} holds ${kind} samples, which the integers of '${name}' are not`,
        "save it as 16-bit PCM",
      );
    }
    const total = length === 0 || length >= UNKNOWN_LENGTH ? Number.POSITIVE_INFINITY : Math.floor(length / bytes);
    const plain = row.map(({ type }) => plainCells(type));
    let taken = 0;
    for (let i = 0; i < total; i++) {
      if (!reader.has(bytes)) {
        if (!Number.isFinite(total)) return;
        throw new MontiumError(`${path} is cut short: it holds ${i} of the ${total} samples that it announces`);
      }
      const { type } = row[taken % row.length];
      const sample = readSample(reader, format, type.kind === "fixed");
      if (chosen !== undefined && i % channels !== chosen) continue;
      try {
        yield plain[taken++ % row.length](sample) ?? toCell(sample, type, name, notes);
      } catch (error) {
        throw locate(error, `${path}, sample ${Math.floor(i / channels)}`);
      }
    }
  } finally {
    reader.close();
  }
}

function header(channels: number, rate: number, samples: number): Buffer {
  const bytes = Buffer.alloc(44);
  const length = Math.min(2 * samples, UNKNOWN_LENGTH);
  bytes.write("RIFF....WAVEfmt ", 0);
  bytes.writeUInt32LE(36 + length, 4);
  bytes.writeUInt32LE(16, 16);
  bytes.writeUInt16LE(PCM, 20);
  bytes.writeUInt16LE(channels, 22);
  bytes.writeUInt32LE(rate, 24);
  bytes.writeUInt32LE((2 * channels * rate) >>> 0, 28);
  bytes.writeUInt16LE((2 * channels) & 0xffff, 32);
  bytes.writeUInt16LE(16, 34);
  bytes.write("data", 36);
  bytes.writeUInt32LE(length, 40);
  return bytes;
}

/** Writes 16-bit PCM. An array of pairs, such as `{re, im}` or `[n][2]`, becomes two channels. */
export function writeWav(path: string, { name, row }: Channel, rate: number): SignalWriter {
  const writer = new ByteWriter(path);
  const gains = row.map(({ type }) => (type.kind === "fixed" ? FULL_SCALE / scaleOf(type) : 1));
  let count = 0;
  return {
    write(cell: Numeric): void {
      const column = count++ % row.length;
      const { type } = row[column];
      const sample = Math.round(Number(cell) * gains[column]);
      if (sample < -FULL_SCALE || sample > FULL_SCALE - Number(type.kind === "integer")) {
        const message = `'${name}' reaches ${fromCell(cell, type)}, which 16-bit sound cannot hold`;
        throw new MontiumError(`cannot write ${path}: ${message}`, "write it to a .csv or .raw file");
      }
      writer.integer(Math.min(sample, FULL_SCALE - 1), 2);
    },
    finish: () => writer.finish(header(row.length === 2 ? 2 : 1, rate, count)),
  };
}
