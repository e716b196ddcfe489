// Numbers, text, lists and records as bytes. One description serves both writing and reading.
import { MontiumError } from "../support/errors.js";

export interface ByteReader {
  bytes: Uint8Array;
  at: number;
}

export interface Codec<T> {
  write(bytes: number[], value: T): void;
  read(reader: ByteReader): T;
}

function take(reader: ByteReader): number {
  if (reader.at >= reader.bytes.length) throw new MontiumError("it ends in the middle of a field");
  return reader.bytes[reader.at++];
}

/** Unsigned LEB128: seven bits a byte, lowest first; the top bit says that more follow. At most 35 bits. */
export const natural: Codec<number> = {
  write(bytes: number[], value: number): void {
    if (!Number.isInteger(value) || value < 0 || value >= 2 ** 35)
      throw new MontiumError(`${value} cannot be a count or an index`);
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) bytes.push(128 + (rest % 128));
    bytes.push(rest);
  },
  read(reader: ByteReader): number {
    for (let value = 0, weight = 1; weight < 2 ** 35; weight *= 128) {
      const byte = take(reader);
      value += (byte & 127) * weight;
      if (byte < 128) return value;
    }
    throw new MontiumError("a number is too long");
  },
};

/** 2n for n >= 0 and -2n - 1 otherwise, as LEB128 of at most 70 bits. */
export const bigInteger: Codec<bigint> = {
  write(bytes: number[], value: bigint): void {
    let rest = value < 0n ? -2n * value - 1n : 2n * value;
    if (rest >> 70n) throw new MontiumError(`${value} does not fit a cell`);
    for (; rest >= 128n; rest >>= 7n) bytes.push(128 + Number(rest & 127n));
    bytes.push(Number(rest));
  },
  read(reader: ByteReader): bigint {
    for (let value = 0n, shift = 0n; shift < 70n; shift += 7n) {
      const byte = take(reader);
      value |= BigInt(byte & 127) << shift;
      if (byte < 128) return value & 1n ? -(value + 1n) / 2n : value / 2n;
    }
    throw new MontiumError("a number is too long");
  },
};

/** Two bytes, little-endian. It reads back signed. */
export const word: Codec<number> = {
  write: (bytes, value) => void bytes.push(value & 255, (value >> 8) & 255),
  read: (reader) => ((take(reader) | (take(reader) << 8)) << 16) >> 16,
};

export function converted<T, Stored>(
  codec: Codec<Stored>,
  store: (value: T) => Stored,
  load: (stored: Stored) => T,
): Codec<T> {
  return { write: (bytes, value) => codec.write(bytes, store(value)), read: (reader) => load(codec.read(reader)) };
}

export const integer: Codec<number> = converted<number, bigint>(bigInteger, BigInt, Number);

/** A count, then the elements. Each takes at least a byte, so a false count runs into the end of the file. */
export function list<T>(element: Codec<T>): Codec<T[]> {
  return {
    write(bytes: number[], values: T[]): void {
      natural.write(bytes, values.length);
      for (const value of values) element.write(bytes, value);
    },
    read(reader: ByteReader): T[] {
      const values: T[] = [];
      for (let count = natural.read(reader); count > 0; count--) values.push(element.read(reader));
      return values;
    },
  };
}

export const byteList: Codec<number[]> = list({ write: (bytes, byte: number) => void bytes.push(byte), read: take });

export const text: Codec<string> = converted(
  byteList,
  (value) => [...new TextEncoder().encode(value)],
  (bytes) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(Uint8Array.from(bytes)),
);

/** One of `values`, stored as its position. */
export function oneOf<const T>(values: readonly T[]): Codec<T> {
  function valueAt(position: number): T {
    if (position >= values.length) throw new MontiumError(`a field has the unknown code ${position}`);
    return values[position];
  }
  return converted(natural, (value) => values.indexOf(value), valueAt);
}

/** The fields in the order of their keys. */
export function struct<T extends object>(fields: { [Key in keyof T]-?: Codec<T[Key]> }): Codec<T> {
  const codecs = Object.entries(fields) as [keyof T, Codec<T[keyof T]>][];
  return {
    write(bytes: number[], value: T): void {
      for (const [key, codec] of codecs) codec.write(bytes, value[key]);
    },
    read: (reader) => Object.fromEntries(codecs.map(([key, codec]) => [key, codec.read(reader)])) as T,
  };
}

/** The position of its kind among the keys, then that kind's fields. */
export function union<T extends { kind: string }>(
  cases: { [Kind in T["kind"]]: Codec<Omit<Extract<T, { kind: Kind }>, "kind">> },
): Codec<T> {
  const codecs = cases as Record<string, Codec<object>>;
  const tag = oneOf(Object.keys(cases));
  return {
    write(bytes: number[], value: T): void {
      tag.write(bytes, value.kind);
      codecs[value.kind].write(bytes, value);
    },
    read(reader: ByteReader): T {
      const kind = tag.read(reader);
      return { kind, ...codecs[kind].read(reader) } as T;
    },
  };
}
