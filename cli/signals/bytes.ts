// Reads and writes binary files of any length, a few bytes at a time.

import type { Numeric } from "../../driver/data/scalars.js";
import { type Draft, readPieces, startDraft } from "../files.js";

const BUFFER_BYTES = 1 << 16;

/** Reads a file forwards, a few bytes at a time. */
export class ByteReader {
  private readonly pieces: Generator<Uint8Array>;
  private buffer = Buffer.alloc(0);
  private at = 0;

  constructor(path: string) {
    this.pieces = readPieces(path);
  }

  /** Whether `count` more bytes follow. */
  has(count: number): boolean {
    while (this.buffer.length - this.at < count) {
      const next = this.pieces.next();
      if (next.done) return false;
      this.buffer = Buffer.concat([this.buffer.subarray(this.at), next.value]);
      this.at = 0;
    }
    return true;
  }

  take(count: number): Buffer {
    this.at += count;
    return this.buffer.subarray(this.at - count, this.at);
  }

  /** Of up to four bytes. */
  integer(bytes: number, signed: boolean): number {
    let top = 0;
    for (let byte = 0; byte < bytes; byte++) top = (top >>> 8) | (this.buffer[this.at++] << 24);
    return signed ? top >> (32 - 8 * bytes) : top >>> (32 - 8 * bytes);
  }

  skip(count: number): void {
    for (let left = count; left > 0 && this.has(1); ) {
      left -= this.take(Math.min(left, this.buffer.length - this.at)).length;
    }
  }

  close(): void {
    this.pieces.return(undefined);
  }
}

/** Gathers little-endian integers into large writes. */
export class ByteWriter {
  private readonly draft: Draft;
  private readonly buffer = Buffer.alloc(BUFFER_BYTES + 8);
  private at = 0;

  constructor(path: string) {
    this.draft = startDraft(path);
  }

  integer(value: Numeric, bytes: number): void {
    if (bytes === 8) this.buffer.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)), this.at);
    else for (let byte = 0; byte < bytes; byte++) this.buffer[this.at + byte] = Number(value) >> (8 * byte);
    this.at += bytes;
    if (this.at < BUFFER_BYTES) return;
    this.draft.append(this.buffer.subarray(0, this.at));
    this.at = 0;
  }

  finish(header?: Uint8Array): void {
    this.draft.append(this.buffer.subarray(0, this.at));
    this.draft.finish(header);
  }
}
