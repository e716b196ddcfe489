// Reads WAV sound as a stream. A WAV file is a row of chunks, each with a four-letter name and a length.

import { MontiumError } from "../support/errors.js";
import { upTo } from "../support/lists.js";
import type { Numeric } from "../support/scalars.js";
import { counted } from "../support/wording.js";
import { ByteReader, spelt, viewOf } from "./bytes.js";
import { chooseColumns } from "./columns.js";
import { readFrames } from "./frames.js";
import type { SampleType } from "./sample-types.js";
import { type Reading, type SignalSource, warn } from "./signal.js";

/** The number by which the format chunk names each kind of sample. 8-bit PCM is unsigned, and wider PCM signed. */
export const FORMAT_TAGS: Record<SampleType["kind"], number> = { signed: 1, unsigned: 1, float: 3, alaw: 6, mulaw: 7 };
export const WAV_TYPES: SampleType[] = [
  { kind: "unsigned", bytes: 1 },
  ...[2, 3, 4].map((bytes): SampleType => ({ kind: "signed", bytes })),
  ...[4, 8].map((bytes): SampleType => ({ kind: "float", bytes })),
  { kind: "alaw", bytes: 1 },
  { kind: "mulaw", bytes: 1 },
];
/** Programs that write to a pipe cannot know the length, and leave 0 or a number from here up. */
export const UNKNOWN_LENGTH = 0x7fff0000;

/** With this tag, the real one stands further on in the format chunk. */
const EXTENSIBLE = 0xfffe;
const OTHER_TAGS: Record<number, string> = {
  1: "PCM",
  2: "Microsoft ADPCM",
  3: "floating point",
  17: "IMA ADPCM",
  49: "GSM",
  85: "MP3",
};
const FORMAT_FIELDS = { tag: 0, channels: 2, rate: 4, frameBytes: 12, bits: 14, extensibleTag: 24 };
const [SHORTEST_FORMAT, LONGEST_FORMAT] = [16, 40];
const [FILE_HEADER_BYTES, CHUNK_HEADER_BYTES] = [12, 8];
/** The tag that music players append, which is no chunk. */
const ID3V1 = { start: "TAG", bytes: 128 };
const LONGEST_TRAILER = 1 << 24;

interface WavFormat {
  type: SampleType;
  channels: number;
  rate: number;
}

export interface WavHeader extends WavFormat {
  /** Of the samples, in bytes. Absent if the writer did not know it. */
  length?: number;
}

const nameAt = (bytes: Uint8Array, at: number): string => spelt(bytes.subarray(at, at + 4));
const wordAt = (bytes: Uint8Array, at: number): number => viewOf(bytes).getUint32(at, true);

export function isWav(start: Uint8Array): boolean {
  return /^RIFF....WAVE/s.test(spelt(start.subarray(0, FILE_HEADER_BYTES)));
}

function parseFormat(chunk: Uint8Array, path: string): WavFormat {
  const field = (name: keyof typeof FORMAT_FIELDS): number => viewOf(chunk).getUint16(FORMAT_FIELDS[name], true);
  const tag = field(
    field("tag") === EXTENSIBLE && chunk.length >= FORMAT_FIELDS.extensibleTag + 2 ? "extensibleTag" : "tag",
  );
  const [channels, bits] = [field("channels"), field("bits")];
  // A 12-bit or 20-bit sample stands in the high bits of whole bytes.
  const type = WAV_TYPES.find(({ kind, bytes }) => FORMAT_TAGS[kind] === tag && bytes === Math.ceil(bits / 8));
  const help = `convert it to 16-bit PCM, as with 'sox ${path} -e signed -b 16 converted.wav'`;
  if (type === undefined)
    throw new MontiumError(
      `${path} holds ${bits}-bit samples in ${OTHER_TAGS[tag] ?? `format ${tag}`}, which montium does not read`,
      help,
    );
  if (channels === 0 || field("frameBytes") > channels * type.bytes) {
    const layout = `${counted(channels, "channel")} of ${bits} bits in frames of ${counted(field("frameBytes"), "byte")}`;
    throw new MontiumError(`${path} says that it holds ${layout}, which does not add up`, help);
  }
  return { type, channels, rate: wordAt(chunk, FORMAT_FIELDS.rate) };
}

/** Tells the chunk after an empty data chunk from the samples of a file that was written to a pipe. */
function startsChunk(reader: ByteReader, bytesLeft: number): boolean {
  const header = reader.peek(CHUNK_HEADER_BYTES);
  if (header.length < CHUNK_HEADER_BYTES) return false;
  const name = nameAt(header, 0);
  // Some writers add their tags without correcting the length of the whole file.
  return (
    /^(LIST|id3 |ID3 |JUNK|data)$/.test(name) ||
    (/^[ -~]{4}$/.test(name) && wordAt(header, 4) < bytesLeft && bytesLeft < UNKNOWN_LENGTH)
  );
}

/** Leaves the reader at the first sample. */
function readHeader(reader: ByteReader, path: string): WavHeader {
  if (!isWav(reader.peek(FILE_HEADER_BYTES)))
    throw new MontiumError(`${path} is not a WAV file: it does not start with RIFF and WAVE`);
  let bytesLeft = wordAt(reader.take(FILE_HEADER_BYTES), 4) - "WAVE".length;
  let format: WavFormat | undefined;
  let empty: WavHeader | undefined;
  while (reader.has(CHUNK_HEADER_BYTES)) {
    const header = reader.take(CHUNK_HEADER_BYTES);
    const [name, length] = [nameAt(header, 0), wordAt(header, 4)];
    bytesLeft -= CHUNK_HEADER_BYTES;
    if (name === "data" && format) {
      if (length > 0 || !startsChunk(reader, bytesLeft))
        return length > 0 && length < UNKNOWN_LENGTH ? { ...format, length } : format;
      empty = { ...format, length };
    }
    const body = name === "fmt " ? reader.peek(Math.min(length, LONGEST_FORMAT)) : undefined;
    if (body && body.length >= SHORTEST_FORMAT) format = parseFormat(body, path);
    const padded = length + (length % 2);
    reader.skip(padded);
    bytesLeft -= padded;
  }
  if (empty) return empty;
  throw new MontiumError(`${path} is damaged: it has no ${format ? "data" : "format"} chunk`);
}

export function headerOf({ path, pieces }: SignalSource): WavHeader {
  const reader = new ByteReader(pieces());
  try {
    return readHeader(reader, path);
  } finally {
    reader.close();
  }
}

/** Whether only a byte of padding and chunks of tags are left. They follow the samples of a piped file unannounced. */
function isAtTrailer(reader: ByteReader, padding: number, frameBytes: number): boolean {
  if (!reader.has(padding + CHUNK_HEADER_BYTES)) return padding > 0 && frameBytes > 1 && !reader.has(2);
  const start = reader.peek(padding + CHUNK_HEADER_BYTES);
  // Samples rule out a name at their first byte or so, which keeps this test cheap.
  if (!start.subarray(padding, padding + 3).every((byte) => byte >= 0x20 && byte < 0x7f)) return false;
  for (let at = padding; at < LONGEST_TRAILER; ) {
    const rest = reader.peek(at + ID3V1.bytes + 1);
    // The last chunk may lack its padding.
    if (rest.length <= at) return rest.length >= at - 1;
    if (rest.length === at + ID3V1.bytes && nameAt(rest, at).startsWith(ID3V1.start)) return true;
    if (rest.length < at + CHUNK_HEADER_BYTES || !/^[a-z_][\w -]{3}$/i.test(nameAt(rest, at))) return false;
    at += CHUNK_HEADER_BYTES + 2 * Math.ceil(wordAt(rest, at + 4) / 2);
  }
  return false;
}

export function readWav(reader: ByteReader, reading: Reading): Generator<Numeric> {
  const { path } = reading.file;
  const { type, channels, length } = readHeader(reader, path);
  const candidates = upTo(channels, (channel) => channel);
  const chosen = chooseColumns(reading, { noun: "channel", width: channels, headings: [], candidates });
  const frameBytes = channels * type.bytes;
  if (length !== undefined && length % frameBytes !== 0)
    warn(reading.notes, `the last frame of ${path} is incomplete, and is dropped`);
  const count = length === undefined ? undefined : Math.floor(length / frameBytes);
  const isAtEnd =
    count === undefined ? (read: number): boolean => isAtTrailer(reader, read % 2, frameBytes) : undefined;
  return readFrames(reader, { types: candidates.map(() => type), meaning: "sound", count, isAtEnd }, chosen, reading);
}
