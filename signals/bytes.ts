// Reads files of any length, a few bytes at a time.
import { MontiumError } from "../support/errors.js";
import { sumOf } from "../support/lists.js";

export const BUFFER_BYTES = 1 << 16;
const MOST_WHOLE_FILE_BYTES = 1 << 28;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** One character for each byte, so that a signature can be matched as text. For short stretches only. */
export function spelt(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes);
}

/** The reverse of `spelt`. */
export function bytesOf(text: string): Uint8Array {
  return Uint8Array.from(text, (letter) => letter.charCodeAt(0));
}

export function joinBytes(parts: Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(sumOf(parts, ({ length }) => length));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** The pieces of the file at `path`, as one array. */
export function wholeFile(source: Iterable<Uint8Array>, path: string): Uint8Array {
  const pieces: Uint8Array[] = [];
  let length = 0;
  for (const piece of source) {
    length += piece.length;
    if (length > MOST_WHOLE_FILE_BYTES)
      throw new MontiumError(`cannot read ${path}: it is larger than ${MOST_WHOLE_FILE_BYTES >> 20} MiB`);
    pieces.push(piece);
  }
  return joinBytes(pieces);
}

/** Reads a file forwards and only once, so that it may be a pipe. */
export class ByteReader {
  private bytes: Uint8Array = new Uint8Array();
  /** Holds the bytes that `has` last asked for. `advance` says where they are. */
  view: DataView = viewOf(this.bytes);
  private readonly pieces: Iterator<Uint8Array>;
  private at = 0;

  constructor(pieces: Iterable<Uint8Array>) {
    this.pieces = pieces[Symbol.iterator]();
  }

  /** Whether `count` more bytes follow. */
  has(count: number): boolean {
    if (this.bytes.length - this.at >= count) return true;
    const parts: Uint8Array[] = [this.bytes.subarray(this.at)];
    for (let length = parts[0].length; length < count; ) {
      const next = this.pieces.next();
      if (next.done) break;
      parts.push(next.value);
      length += next.value.length;
    }
    if (parts.length === 1) return false;
    this.bytes = joinBytes(parts);
    this.view = viewOf(this.bytes);
    this.at = 0;
    return this.bytes.length >= count;
  }

  /** The next `count` bytes, or as many as there are, without moving past them. */
  peek(count: number): Uint8Array {
    this.has(count);
    return this.bytes.subarray(this.at, this.at + count);
  }

  /** Moves past `count` bytes, and returns where they start in `view`. */
  advance(count: number): number {
    this.at += count;
    return this.at - count;
  }

  take(count: number): Uint8Array {
    return this.bytes.subarray(this.advance(count), this.at);
  }

  skip(count: number): void {
    for (let left = count; left > 0 && this.has(1); ) {
      left -= this.take(Math.min(left, this.bytes.length - this.at)).length;
    }
  }

  /** Everything that has not been read yet. The file is closed afterwards. */
  *rest(): Generator<Uint8Array> {
    try {
      while (this.has(1)) yield this.take(Math.min(BUFFER_BYTES, this.bytes.length - this.at));
    } finally {
      this.close();
    }
  }

  close(): void {
    this.pieces.return?.();
  }
}
