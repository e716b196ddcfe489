// The body of a binary signal file: frames of equal size, each with one sample for every column or channel.
import type { Note } from "../support/errors.js";
import { locate, MontiumError } from "../support/errors.js";
import { entryOf, sumOf, upTo } from "../support/lists.js";
import type { Numeric, ScalarType } from "../support/scalars.js";
import { counted } from "../support/wording.js";
import { type ByteReader, ByteWriter } from "./bytes.js";
import { type Decoder, decoderOf, describeType, encoderOf, type SampleType } from "./sample-types.js";
import { cellMaker, type Meaning, type Scaling, sampleMaker, scalingOf } from "./scaling.js";
import { elementName, note, type Reading, type Writing, warn } from "./signal.js";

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

/** Turns the sample at some place in a buffer into a cell. */
type CellReader = Decoder;

function mention({ remark }: Scaling, stored: SampleType, path: string, name: string, notes: Note[]): void {
  if (remark !== undefined) note(notes, `for '${name}', the ${describeType(stored)} samples of ${path} ${remark}`);
}

function cellReader(
  stored: SampleType,
  target: ScalarType,
  meaning: Meaning,
  reading: Reading,
  nameOf: () => string,
): CellReader {
  const scaling = scalingOf(stored, target, meaning);
  mention(scaling, stored, reading.file.path, reading.channel.name, reading.notes);
  const decode = decoderOf(scaling.type);
  if (meaning === "cells") return target.bits === 1 ? (view, at) => Number(view.getUint8(at) !== 0) : decode;
  const cellOf = cellMaker(scaling, target, nameOf, reading.notes);
  return (view, at) => cellOf(decode(view, at));
}

/** After the last whole frame, says what is wrong with the file's length, if anything. */
function checkEnd(
  reader: ByteReader,
  { types, count, endsFile }: Frames,
  framesRead: number,
  { file, channel, notes }: Reading,
): void {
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
  const readersByType = new Map<SampleType, CellReader[]>();
  const readers = columns.map((column) => entryOf(readersByType, types[column], (): CellReader[] => []));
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
  /** The element is a pair whose parts are stored in the other order. */
  swapsPairs?: boolean;
  /** What to do about a value that does not fit. */
  help?: string;
}

/** Stores a channel's cells as samples. */
export class FrameWriter {
  /** How many samples have been written. */
  count = 0;
  readonly bytes: ByteWriter;
  private readonly parts: ((cell: Numeric) => void)[];
  private readonly path: string;
  private readonly swapsPairs: boolean;
  private waiting: Numeric = 0;

  constructor(
    { file: { path }, channel: { name, row }, notes, start }: Writing,
    { types, meaning, swapsPairs = false, help }: FrameFormat,
  ) {
    const bytes = new ByteWriter(start());
    this.path = path;
    this.bytes = bytes;
    this.swapsPairs = swapsPairs;
    this.parts = row.map(({ type }, part) => {
      const scaling = scalingOf(types[part], type, meaning);
      mention(scaling, types[part], path, name, notes);
      const encode = encoderOf(scaling.type);
      const sampleOf = meaning === "cells" ? (cell: Numeric): Numeric => cell : sampleMaker(scaling, type, name, help);
      return (cell) => encode(sampleOf(cell), bytes.view, bytes.reserve(scaling.type.bytes));
    });
  }

  write(cell: Numeric): void {
    const part = this.count++ % this.parts.length;
    try {
      if (!this.swapsPairs) this.parts[part](cell);
      else if (part === 0) this.waiting = cell;
      else {
        this.parts[1](cell);
        this.parts[0](this.waiting);
      }
    } catch (error) {
      throw locate(error, `cannot write ${this.path}`);
    }
  }

  /** Refuses a count that leaves the last frame unfinished. */
  requireWholeFrames(samplesPerFrame: number, frames: string): void {
    if (this.count % samplesPerFrame === 0) return;
    throw new MontiumError(`cannot write ${this.path}: ${counted(this.count, "value")} do not divide into ${frames}`);
  }
}
