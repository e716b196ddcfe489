// The body of a binary signal file: frames of equal size, each with one sample for every column or channel.
import { locate, MontiumError } from "../support/errors.js";
import { entryOf, sumOf, upTo } from "../support/lists.js";
import type { Numeric, ScalarType } from "../support/scalars.js";
import { counted } from "../support/wording.js";
import { BUFFER_BYTES, type ByteReader } from "./bytes.js";
import { type Decoder, decoderOf, describeType, encoderOf, type SampleType } from "./sample-types.js";
import { cellMaker, type Meaning, type Namer, type Scaling, sampleMaker, scalingOf } from "./scaling.js";
import { elementName, note, type Reading, type SignalWriter, type Writing, warn } from "./signal.js";

export interface Frames {
  /** Of each sample in a frame. */
  types: SampleType[];
  meaning: Meaning;
  /** How many frames the file announces. Without it, they go on to the file's end. */
  count?: number;
  /** Nothing should follow the announced frames, as other chunks may in a WAV file. */
  endsFile?: boolean;
  /** Without a count: whether what follows so many bytes of frames is no more frames. */
  isAtEnd?: (bytesRead: number) => boolean;
}

function mention({ remark }: Scaling, stored: SampleType, { file, channel, notes }: Reading | Writing): void {
  if (remark) note(notes, `for '${channel.name}', the ${describeType(stored)} samples of ${file.path} ${remark}`);
}

/** Turns the sample at some place in a buffer into a cell. */
function cellReader(stored: SampleType, target: ScalarType, meaning: Meaning, reading: Reading, name: Namer): Decoder {
  const scaling = scalingOf(stored, target, meaning);
  mention(scaling, stored, reading);
  const decode = decoderOf(scaling.type);
  if (meaning === "cells") return target.bits === 1 ? (view, at) => Number(view.getUint8(at) !== 0) : decode;
  const cellOf = cellMaker(scaling, target, name, reading.notes);
  return (view, at) => cellOf(decode(view, at));
}

/** After the last whole frame, says what is wrong with the file's length, if anything. */
function checkEnd(reader: ByteReader, { types, count, endsFile }: Frames, framesRead: number, reading: Reading): void {
  const { file, channel, notes } = reading;
  if (count !== undefined && framesRead < count) {
    const [held, announced] = [framesRead * types.length, count * types.length];
    throw new MontiumError(`${file.path} is cut short: it holds ${held} of the ${announced} samples that it announces`);
  }
  if (count === undefined && reader.has(1)) {
    const unit = `${sumOf(types, ({ bytes }) => bytes)}-byte ${types.length > 1 ? "frame" : "value"}`;
    throw new MontiumError(`${file.path} ends in the middle of a ${unit} of '${channel.name}'`);
  }
  if (endsFile && reader.has(1)) warn(notes, `${file.path} goes on after its array, and the rest is not read`);
  if (framesRead === 0) warn(notes, `${file.path} holds no samples`);
}

/** The cells in the `chosen` columns of each frame, or in all of them. Closes the reader at the end. */
export function* readFrames(
  reader: ByteReader,
  frames: Frames,
  chosen: number[] | undefined,
  reading: Reading,
): Generator<Numeric> {
  const { types, meaning, count = Number.POSITIVE_INFINITY } = frames;
  const { row } = reading.channel;
  const columns = chosen ?? upTo(types.length, (column) => column);
  const starts = [0];
  for (const { bytes } of types) starts.push(starts[starts.length - 1] + bytes);
  const frameBytes = starts[types.length];
  let [frame, taken, part] = [0, 0, 0];
  // One reader for each pair of a stored type and a part of the element. It is made when that pair first meets.
  const readersByType = new Map<SampleType, Decoder[]>();
  const readers = columns.map((column) => entryOf(readersByType, types[column], (): Decoder[] => []));
  const nameOf = (): string => elementName(reading.channel, taken);
  try {
    for (; frame < count; frame++) {
      if (frames.isAtEnd?.(frame * frameBytes)) reader.skip(Number.POSITIVE_INFINITY);
      if (!reader.has(frameBytes)) break;
      const start = reader.advance(frameBytes);
      for (let i = 0; i < columns.length; i++, taken++) {
        readers[i][part] ??= cellReader(types[columns[i]], row[part].type, meaning, reading, nameOf);
        try {
          yield readers[i][part](reader.view, start + starts[columns[i]]);
        } catch (error) {
          throw locate(error, `${reading.file.path}, sample ${frame}`);
        }
        if (++part === row.length) part = 0;
      }
    }
    checkEnd(reader, frames, frame, reading);
  } finally {
    reader.close();
  }
}

export interface FrameFormat {
  /** For each part of the channel's element. */
  types: SampleType[];
  meaning: Meaning;
  /** The element consists of pairs whose parts are stored in the other order. */
  swapsPairs?: boolean;
  /** What to do about a value that does not fit. */
  help?: string;
  /** How many samples make a frame, with the word for frames, if the last frame must be whole. */
  frame?: [samples: number, name: string];
  /** The file's length is made even, as WAV requires. */
  isPadded?: boolean;
  header?: (samples: number) => Uint8Array;
}

/** Stores a channel's cells as samples. */
export function writeFrames(writing: Writing, format: FrameFormat): SignalWriter {
  const { file, channel } = writing;
  const { types, meaning, swapsPairs, help, frame: [frameSamples, frames] = [1, ""] } = format;
  const [draft, view] = [writing.start(), new DataView(new ArrayBuffer(2 * BUFFER_BYTES))];
  let [count, length, waiting]: [number, number, Numeric] = [0, 0, 0];
  const parts = channel.row.map(({ type }, part) => {
    const scaling = scalingOf(types[part], type, meaning);
    mention(scaling, types[part], writing);
    const encode = encoderOf(scaling.type);
    const sampleOf = meaning === "cells" ? undefined : sampleMaker(scaling, type, channel.name, help);
    return (cell: Numeric): void => {
      encode(sampleOf ? sampleOf(cell) : cell, view, length);
      length += scaling.type.bytes;
    };
  });
  function flush(): void {
    draft.append(new Uint8Array(view.buffer.slice(0, length)));
    length = 0;
  }
  return {
    write(cell: Numeric): void {
      if (length >= BUFFER_BYTES) flush();
      const part = count++ % parts.length;
      try {
        if (swapsPairs && part % 2 === 0) waiting = cell;
        else parts[part](cell);
        if (swapsPairs && part % 2 === 1) parts[part - 1](waiting);
      } catch (error) {
        throw locate(error, `cannot write ${file.path}`);
      }
    },
    finish(): void {
      if (count % frameSamples !== 0)
        throw new MontiumError(`cannot write ${file.path}: ${counted(count, "value")} do not divide into ${frames}`);
      if (format.isPadded && (count * types[0].bytes) % 2 === 1) view.setUint8(length++, 0);
      flush();
      draft.finish(format.header?.(count));
    },
  };
}
