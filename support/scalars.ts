// One number between the form users write and the raw cell that a C variable holds.
import { MontiumError, type Note } from "./errors.js";

/** A C scalar. A `fixed` one is a C float or double, held as a signed integer with `fraction` fraction bits. */
export type ScalarType =
  | { kind: "integer"; bits: 1 | 8 | 16 | 32 | 64; signed: boolean }
  | {
      kind: "fixed";
      bits: 16 | 32;
      fraction: number;
      /** The compiler chose it, so an input beyond it saturates rather than being refused. */
      saturates?: true;
    };

type FixedFormat = Extract<ScalarType, { kind: "fixed" }>;

/** An integer too large for a double is a bigint. */
export type Numeric = number | bigint;

/** C data as JSON has it. A number may also be given as a string, in decimal or hex. */
export type Data = Numeric | string | boolean | null | Data[] | DataObject;
export interface DataObject {
  [name: string]: Data;
}

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const INTEGER = /^([-+]?)(0x[\da-f]{1,32}|\d{1,40})(\.0*)?$/i;

function narrowed(value: bigint): Numeric {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

export function parseNumber(text: string): Numeric | undefined {
  if (text.length < 16 && DECIMAL.test(text)) return Number(text);
  const integer = INTEGER.exec(text);
  if (integer) return narrowed(integer[1] === "-" ? -BigInt(integer[2]) : BigInt(integer[2]));
  return DECIMAL.test(text) ? Number(text) : undefined;
}

export function describeData(data: Data): string {
  if (Array.isArray(data)) return `an array of ${data.length}`;
  if (typeof data === "string") return JSON.stringify(data.length > 40 ? `${data.slice(0, 40)}...` : data);
  return typeof data === "object" && data !== null ? "an object" : String(data);
}

export function numberIn(data: Data, name: string): Numeric {
  const value = typeof data === "string" ? parseNumber(data.trim()) : typeof data === "boolean" ? Number(data) : data;
  if (typeof value === "bigint" || (typeof value === "number" && Number.isFinite(value))) return value;
  throw new MontiumError(`'${name}' must be a number, not ${describeData(data)}`);
}

export function rangeOf(type: ScalarType): [min: bigint, max: bigint] {
  const signed = type.kind === "fixed" || type.signed;
  const limit = 1n << BigInt(type.bits - (signed ? 1 : 0));
  return [signed ? -limit : 0n, limit - 1n];
}

export function typeName(type: ScalarType): string {
  if (type.kind === "fixed") return `q${type.bits - type.fraction}.${type.fraction}`;
  return type.bits === 1 ? "bool" : `${type.signed ? "" : "u"}int${type.bits}_t`;
}

function integerCell(value: Numeric, type: ScalarType, name: string): bigint {
  if (typeof value === "number" && !Number.isInteger(value)) {
    const help = Math.abs(value) < 1 ? "scale it first: a Q15 integer is the real value times 32768" : undefined;
    throw new MontiumError(`'${name}' is ${value}, but ${typeName(type)} holds whole numbers`, help);
  }
  const cell = BigInt(value);
  const [min, max] = rangeOf(type);
  if (cell >= min && cell <= max) return cell;
  const wrapped = min < 0n ? BigInt.asIntN(type.bits, cell) : BigInt.asUintN(type.bits, cell);
  const sameBits = type.bits > 1 && cell >= -(1n << BigInt(type.bits - 1)) && cell < 1n << BigInt(type.bits);
  const help = sameBits ? `the same bits as ${typeName(type)} are ${wrapped}` : undefined;
  throw new MontiumError(`'${name}' is ${value}, but ${typeName(type)} holds ${min} to ${max}`, help);
}

/** Advice for a value outside a format of `bits` bits. */
export function formatThatHolds(value: number, bits: number): string {
  let whole = 1;
  while (whole <= 32 && !(value >= -(2 ** (whole - 1)) && value < 2 ** (whole - 1))) whole++;
  if (whole > 32) return "no fixed-point format holds it; scale the data";
  return `compile with --float q${whole}.${(whole < bits ? bits : 32) - whole}, or scale the data`;
}

function saturatedCell(real: number, type: FixedFormat, name: string, notes: Note[]): bigint {
  const variable = name.replace(/\[\d+\]/g, "");
  const help = `compile with --range ${variable}=LO..HI, or calibrate with inputs like these`;
  const message = `'${name}' is ${real}, which saturates: its format is ${typeName(type)}, which holds ±${2 ** (type.bits - 1 - type.fraction)}`;
  if (!notes.some((note) => note.help === help)) notes.push({ severity: "warning", message, help });
  return rangeOf(type)[real < 0 ? 0 : 1];
}

/** The top of a fixed-point range, such as 1.0 in Q15, saturates with a note. Anything beyond it is an error, unless the compiler chose the format. */
export function toCell(data: Data, type: ScalarType, name: string, notes: Note[]): bigint {
  const value = numberIn(data, name);
  if (type.kind === "integer") return integerCell(value, type, name);
  const real = Number(value);
  const limit = 2 ** (type.bits - 1 - type.fraction);
  if (Math.abs(real) > limit && type.saturates) return saturatedCell(real, type, name, notes);
  if (Math.abs(real) > limit) {
    const message = `'${name}' is ${value}, but floats are ${typeName(type)}, which holds -${limit} to ${limit}`;
    throw new MontiumError(message, formatThatHolds(real, type.bits));
  }
  const top = 2 ** (type.bits - 1) - 1;
  if (real === limit) {
    const saturates = `is ${limit}, which saturates to ${top / 2 ** type.fraction} in ${typeName(type)}`;
    const isNews = !notes.some((note) => note.message.endsWith(saturates));
    if (isNews) notes.push({ severity: "note", message: `'${name}' ${saturates}` });
  }
  return BigInt(Math.min(top, Math.round(real * 2 ** type.fraction)));
}

/** For long signals: `toCell` without bigints, for the values that need no note or error. Others give undefined. */
export function plainCells(type: ScalarType): (value: Numeric | undefined) => number | undefined {
  const [min, max] = rangeOf(type).map((end) => Math.max(-(2 ** 53), Math.min(2 ** 53, Number(end))));
  const scale = scaleOf(type);
  const isInteger = type.kind === "integer";
  return (value) => {
    if (typeof value !== "number" || (isInteger && !Number.isInteger(value))) return undefined;
    const scaled = value * scale;
    return scaled >= min && scaled <= max ? Math.round(scaled) : undefined;
  };
}

/** The cell that stands for 1. */
export function scaleOf(type: ScalarType): number {
  return type.kind === "fixed" ? 2 ** type.fraction : 1;
}

export function fromCell(cell: Numeric, type: ScalarType): Numeric {
  if (type.kind === "fixed") return Number(cell) / scaleOf(type);
  return typeof cell === "bigint" ? narrowed(cell) : cell;
}

/** `qM.N` has N fraction bits. M may count the sign bit or not, and `q15` is short for `q1.15`. */
export function parseFormat(text: string): FixedFormat {
  const [, whole = "0", fractionText] = /^q?(?:(\d+)\.)?(\d+)$/i.exec(text) ?? [];
  const fraction = Number(fractionText);
  const bits = ([16, 32] as const).find(
    (width) => [width - 1, width].includes(Number(whole) + fraction) && fraction < width,
  );
  if (bits) return { kind: "fixed", bits, fraction };
  throw new MontiumError(
    `'${text}' is not a fixed-point format`,
    "write qM.N, where M + N is 16 or 32, such as q1.15, q4.12 or q8.24; or write auto",
  );
}
