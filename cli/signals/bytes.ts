// Reads and writes binary files of any length, a few bytes at a time.
import { type Draft, readPieces, startDraft } from "../files.js";

const BUFFER_BYTES = 1 << 16;
const WIDEST_SAMPLE_BYTES = 8;

/** Reads a file forwards and only once, so that it may be a pipe. */
export class ByteReader {
  /** Holds the bytes that `has` last asked for. `advance` says where they are. */
  buffer: Buffer = Buffer.alloc(0);
  private readonly pieces: Generator<Uint8Array>;
  private at = 0;

  constructor(path: string) {
    this.pieces = readPieces(path);
  }

  /** Whether `count` more bytes follow. */
  has(count: number): boolean {
    if (this.buffer.length - this.at >= count) return true;
    const parts: Uint8Array[] = [this.buffer.subarray(this.at)];
    for (let length = parts[0].length; length < count; ) {
      const next = this.pieces.next();
      if (next.done) break;
      parts.push(next.value);
      length += next.value.length;
    }
    this.buffer = Buffer.concat(parts);
    this.at = 0;
    return this.buffer.length >= count;
  }

  /** The next `count` bytes, or as many as there are, without moving past them. */
  peek(count: number): Buffer {
    this.has(count);
    return this.buffer.subarray(this.at, this.at + count);
  }

  /** Moves past `count` bytes, and returns where they start in `buffer`. */
  advance(count: number): number {
    this.at += count;
    return this.at - count;
  }

  take(count: number): Buffer {
    return this.buffer.subarray(this.advance(count), this.at);
  }

  skip(count: number): void {
    for (let left = count; left > 0 && this.has(1); ) {
      left -= this.take(Math.min(left, this.buffer.length - this.at)).length;
    }
  }

  /** Everything that has not been read yet. The file is closed afterwards. */
  *rest(): Generator<Uint8Array> {
    try {
      while (this.has(1)) yield this.take(this.buffer.length - this.at);
    } finally {
      this.close();
    }
  }

  close(): void {
    this.pieces.return(undefined);
  }
}

/** Gathers samples into large writes. */
export class ByteWriter {
  readonly buffer: Buffer = Buffer.alloc(BUFFER_BYTES + WIDEST_SAMPLE_BYTES);
  private readonly draft: Draft;
  private at = 0;

  constructor(path: string) {
    this.draft = startDraft(path);
  }

  /** Makes room for one sample, and returns where in `buffer` to put it. */
  reserve(bytes: number): number {
    if (this.at >= BUFFER_BYTES) this.flush();
    this.at += bytes;
    return this.at - bytes;
  }

  finish(header?: Uint8Array): void {
    this.flush();
    this.draft.finish(header);
  }

  private flush(): void {
    this.draft.append(this.buffer.subarray(0, this.at));
    this.at = 0;
  }
}
