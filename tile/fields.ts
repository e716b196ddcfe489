// Bit fields in 16-bit configuration words, lowest bit first, and ways to combine them into entries.
import { MontiumError } from "../support/errors.js";
import { sumOf } from "../support/lists.js";

/** Configuration memory. `used` marks the bits that were written; the others are don't-cares. */
export interface WordImage {
  words: Uint16Array;
  used: Uint16Array;
}

export interface Cursor extends WordImage {
  bit: number;
  /** The address of a sequencer line's extension word. */
  extension: number;
}

/** The parts of an entry by name, lowest bits first. */
export type Fields = Record<string, { bits: number }>;

/** Both directions move the cursor past the field, and throw for a value that the field must not hold. */
export interface Format<T> {
  bits: number;
  /** Present for a record. The Verilog takes its field positions from here. */
  fields?: Fields;
  write(cursor: Cursor, value: T): void;
  read(cursor: Cursor): T;
}

function put(cursor: Cursor, bits: number, value: number): void {
  for (let done = 0; done < bits; ) {
    const shift = cursor.bit & 15;
    const count = Math.min(bits - done, 16 - shift);
    const mask = (1 << count) - 1;
    cursor.words[cursor.bit >> 4] |= ((value >> done) & mask) << shift;
    cursor.used[cursor.bit >> 4] |= mask << shift;
    done += count;
    cursor.bit += count;
  }
}

function get(cursor: Cursor, bits: number): number {
  const { words, bit } = cursor;
  cursor.bit += bits;
  return ((words[bit >> 4] | (words[(bit >> 4) + 1] << 16)) >>> (bit & 15)) & ((1 << bits) - 1);
}

/** A number from 0 to `limit` - 1, in the fewest bits: at most 16. */
export function index(what: string, limit: number): Format<number> {
  const bits = 32 - Math.clz32(limit - 1);
  function checked(value: number): number {
    if (Number.isInteger(value) && value >= 0 && value < limit) return value;
    throw new MontiumError(`${what} must be from 0 to ${limit - 1}, not ${value}`);
  }
  return {
    bits,
    write: (cursor, value) => put(cursor, bits, checked(value)),
    read: (cursor) => checked(get(cursor, bits)),
  };
}

/** A value stored as another. */
export function mapped<T, Stored>(
  format: Format<Stored>,
  store: (value: T) => Stored,
  load: (stored: Stored) => T,
): Format<T> {
  return {
    bits: format.bits,
    write: (cursor, value) => format.write(cursor, store(value)),
    read: (cursor) => load(format.read(cursor)),
  };
}

/** Any whole number, modulo 2^bits. It reads back unsigned. */
export function wrapping(what: string, bits: number): Format<number> {
  const limit = 2 ** bits;
  return mapped(index(what, limit), (value) => ((value % limit) + limit) % limit, Number);
}

/** One of `values`, stored as its position. */
export function choice<const T>(what: string, values: readonly T[]): Format<T> {
  function position(value: T): number {
    const found = values.indexOf(value);
    if (found < 0) throw new MontiumError(`${what} cannot be '${value}'`);
    return found;
  }
  return mapped(index(`the code of ${what}`, values.length), position, (stored) => values[stored]);
}

export const flag: Format<boolean> = choice("a flag", [false, true]);

function totalBits(formats: { bits: number }[]): number {
  return sumOf(formats, (format) => format.bits);
}

export function row<T>(formats: Format<T>[]): Format<T[]> {
  return {
    bits: totalBits(formats),
    write(cursor: Cursor, values: T[]): void {
      if (values.length !== formats.length)
        throw new MontiumError(`it has ${values.length} fields, not ${formats.length}`);
      for (const [at, format] of formats.entries()) format.write(cursor, values[at]);
    },
    read: (cursor) => formats.map((format) => format.read(cursor)),
  };
}

export function repeated<T>(format: Format<T>, count: number): Format<T[]> {
  return row(new Array<Format<T>>(count).fill(format));
}

/** The fields lie in the order of their keys. */
export function record<T extends object>(fields: { [Key in keyof T]: Format<T[Key]> }): Format<T> {
  const keys = Object.keys(fields) as (keyof T)[];
  return {
    bits: totalBits(keys.map((key) => fields[key])),
    fields,
    write(cursor: Cursor, value: T): void {
      for (const key of keys) fields[key].write(cursor, value[key]);
    },
    read(cursor: Cursor): T {
      const value = {} as T;
      for (const key of keys) value[key] = fields[key].read(cursor);
      return value;
    },
  };
}

/** Adds a rule that spans fields: `fault` says what is wrong, if anything. */
export function constrained<T>(format: Format<T>, fault: (value: T) => string | undefined): Format<T> {
  function checked(value: T): T {
    const message = fault(value);
    if (message) throw new MontiumError(message);
    return value;
  }
  return { ...mapped(format, checked, checked), fields: format.fields };
}
