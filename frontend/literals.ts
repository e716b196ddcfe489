// The values of number, character and string literals.
import { reject } from "../cdfg/diagnostics.js";
import type { Token } from "./preprocess/tokens.js";

interface IntegerLiteral {
  value: bigint;
  bits: 32 | 64;
  signed: boolean;
}

const INTEGER = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/i;
const DECIMAL_REAL = /^((?:\d+\.\d*|\.\d+)(?:e[-+]?\d+)?|\d+e[-+]?\d+)[fl]?$/i;
const HEX_REAL = /^0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([-+]?\d+)[fl]?$/i;
const ESCAPES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };

/** The first type that holds it, as in C99 with a 32-bit `long`. Undefined if the token is no integer. */
export function integerLiteral({ text, at }: Token): IntegerLiteral | undefined {
  const [, digits, suffix] = INTEGER.exec(text) ?? [];
  if (!digits) return undefined;
  const value = digits.length > 100 ? 1n << 64n : BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
  if (value >> 64n) reject("this number does not fit in 64 bits", at);
  const unsigned = /u/i.test(suffix);
  const fits32 = value >> (unsigned || digits[0] === "0" ? 32n : 31n) === 0n;
  const bits = fits32 && !/ll/i.test(suffix) ? 32 : 64;
  return { value, bits, signed: !unsigned && value >> BigInt(bits - 1) === 0n };
}

export function realLiteral({ text, at }: Token): number {
  const decimal = DECIMAL_REAL.exec(text);
  if (decimal) return Number(decimal[1]);
  const [, whole, fraction = "", exponent] = HEX_REAL.exec(text) ?? reject(`'${text}' is not a number`, at);
  return Number(`0x${whole}${fraction}`) * 2 ** (Number(exponent) - 4 * fraction.length);
}

/** The bytes between the quotes, in UTF-8. */
export function literalBytes({ text, at }: Token): number[] {
  if (/^[LuU]['"]/.test(text)) reject("wide characters are not supported", at, "use an array of integers");
  if (text.includes("\ufffd"))
    reject("this literal is not in UTF-8", at, "save the file as UTF-8, or write \\x escapes");
  const inside = text.replace(/^u8/, "").slice(1, -1);
  const pieces = inside.matchAll(/\\([0-7]{1,3})|\\x([\da-fA-F]+)|\\u([\da-fA-F]{4})|\\(.)|[^\\]+/gu);
  return [...pieces].flatMap(([plain, octal, hex, point, letter]) => {
    if (octal || hex) return [(octal ? Number.parseInt(octal, 8) : Number.parseInt(hex.slice(-2), 16)) & 0xff];
    if (letter in ESCAPES) return [ESCAPES[letter]];
    return [...new TextEncoder().encode(point ? String.fromCharCode(Number.parseInt(point, 16)) : (letter ?? plain))];
  });
}

/** Plain `char` is unsigned, and several characters are packed as gcc packs them. */
export function characterValue(token: Token): bigint {
  return BigInt(literalBytes(token).reduce((packed, byte) => (packed << 8) | byte, 0));
}
