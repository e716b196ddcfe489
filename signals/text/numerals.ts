// The ways in which text writes a number: with a decimal comma, as a complex number, or as bare hex or binary digits.

import { MontiumError } from "../../support/errors.js";
import type { ScalarType } from "../../support/scalars.js";
import { type Numeric, parseNumber, rangeOf, typeName } from "../../support/scalars.js";
import { extensionOf } from "../foreign-formats.js";
import type { SignalFile } from "../signal.js";

export type Radix = "hex" | "binary";

export const BITS_PER_DIGIT: Record<Radix, number> = { hex: 4, binary: 1 };

const UNSIGNED = String.raw`(?:(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf)`;
/** `0.5+0.25i`, `(0.5-0.25j)`, `0.5+-0.25j` or `0.25j`. */
const COMPLEX = new RegExp(String.raw`^\(?(?:([-+]?${UNSIGNED})(?=[-+]))?\+?(-?${UNSIGNED})\*?[ij]\)?$`, "i");
/** The spaces that MATLAB and NumPy put around the sign of an imaginary part. */
const SPACED_SIGN = /(?<=[\d.]) *([-+]) *(?=[\d.]+(?:e[-+]?\d+)?[ij]\b)/gi;
/** `(0.5,0.25)`, as Octave, C++ and Fortran write a complex number. */
const BRACKETED_PAIR = /\( *([-+]?[\d.]+(?:e[-+]?\d+)?) *, *\+?(-?[\d.]+(?:e[-+]?\d+)?) *\)/gi;

/** A field as a C or JSON number would be written. */
export function plainNumber(field: string): string {
  return field.replace(",", ".").replace("−", "-");
}

/** The real and the imaginary part, if the field has an imaginary one. */
export function complexParts(field: string): [string, string] | undefined {
  const [, real = "0", imaginary] = COMPLEX.exec(field.replaceAll("−", "-")) ?? [];
  return imaginary === undefined ? undefined : [real, imaginary];
}

export function isNumber(field: string | undefined): boolean {
  return field !== undefined && (parseNumber(plainNumber(field)) !== undefined || complexParts(field) !== undefined);
}

/** Takes the spaces out of each complex number, so that no separator splits it. */
export function closeUpComplex(text: string): string {
  return /[\d.][ij]\b/i.test(text) ? text.replace(SPACED_SIGN, "$1") : text;
}

/** The same for a line of a table, where a bracketed pair is a complex number too. */
export function joinComplex(text: string): string {
  return closeUpComplex(text.replace(BRACKETED_PAIR, "$1+$2i"));
}

export function isRadix(type: string): boolean {
  return type === "hex" || type === "binary" || type === "decimal";
}

/** Undefined for decimal text. */
export function radixOf({ path, type }: SignalFile): Radix | undefined {
  if (type === undefined) return ["hex", "mem"].includes(extensionOf(path)) ? "hex" : undefined;
  return type === "hex" || type === "binary" ? type : undefined;
}

/** Puts `0x` before each word of bare digits, in either radix, so that the rest of the reader sees a number there. */
export function markDigits(text: string): string {
  const withoutComment = text.replace(/\/\/.*/, "");
  return withoutComment.replace(
    /(?<![^\s,;|"])[\da-f][\da-f_]*(?![^\s,;|"])/gi,
    (word) => `0x${word.replaceAll("_", "")}`,
  );
}

/** The cell with the bits that a field spells. `printf("%x")` extends a negative short to 32 bits, which is fine. */
export function cellOfDigits(field: string, radix: Radix, type: ScalarType, name: string): Numeric {
  const digits = field.replace(/^0x/i, "");
  if (digits === field || !(radix === "hex" ? /^[\da-f]+$/i : /^[01]+$/).test(digits))
    throw new MontiumError(`'${name}' must be ${radix} digits, not ${JSON.stringify(digits.slice(0, 40))}`);
  const bits = BigInt((radix === "hex" ? "0x" : "0b") + digits);
  const cell = rangeOf(type)[0] < 0n ? BigInt.asIntN(type.bits, bits) : BigInt.asUintN(type.bits, bits);
  if (bits >> BigInt(type.bits) === 0n || BigInt.asIntN(digits.length * BITS_PER_DIGIT[radix], bits) === cell)
    return cell;
  throw new MontiumError(`'${name}' is ${radix} ${digits}, which has more bits than ${typeName(type)}`);
}

export function digitsOfCell(cell: Numeric, radix: Radix, { bits }: ScalarType): string {
  const perDigit = BITS_PER_DIGIT[radix];
  return BigInt.asUintN(bits, BigInt(cell))
    .toString(2 ** perDigit)
    .padStart(Math.ceil(bits / perDigit), "0");
}
