// The ways in which a binary file stores one sample, and the names that people give them.
import companders from "alawmulaw";
import type { Numeric, ScalarType } from "../support/scalars.js";

export interface SampleType {
  kind: "signed" | "unsigned" | "float" | "mulaw" | "alaw";
  bytes: number;
  bigEndian?: boolean;
}

/** What a name such as `cs16` says. A complex sample is two of `type`, the real part first. */
export interface NamedType {
  type: SampleType;
  isComplex: boolean;
}

export const TYPE_EXAMPLES =
  "f32, f64, s8, u8, s16, s24, s32, mulaw and alaw; cf32, cs16 and cu8 are IQ pairs, and s16be is big-endian";

/** The spellings of NumPy, MATLAB, GNU Radio, UHD and SoX. */
const OTHER_NAMES: [RegExp, string][] = [
  [/^(float|single)$/, "f32"],
  [/^double$/, "f64"],
  [/^(complex64|cfile)$/, "cf32"],
  [/^complex128$/, "cf64"],
  [/^(ul|ulaw)$/, "mulaw"],
  [/^al$/, "alaw"],
  [/^([fs])c(?=\d)/, "c$1"],
  [/^(f|i|u)(?:loat|nt|int)(?=\d)/, "$1"],
];
const KINDS: Record<string, SampleType["kind"]> = { f: "float", s: "signed", i: "signed", u: "unsigned" };

export function typeNamed(name: string): NamedType | undefined {
  const plain = OTHER_NAMES.reduce((text, [other, ours]) => text.replace(other, ours), name);
  if (plain === "mulaw" || plain === "alaw") return { type: { kind: plain, bytes: 1 }, isComplex: false };
  // This also takes SigMF's names, such as `ci16_le` and `rf32_be`.
  const [, domain, letter, bits, order] = /^([cr]?)([fsiu])(8|16|24|32|64)(?:_?([lb])e)?$/.exec(plain) ?? [];
  if (letter === undefined || (letter === "f" && (bits === "8" || bits === "24"))) return undefined;
  return {
    type: { kind: KINDS[letter], bytes: Number(bits) / 8, bigEndian: order === "b" },
    isComplex: domain === "c",
  };
}

/** The integer that holds a cell's raw bits. */
export function typeOfCell(type: ScalarType): SampleType {
  return { kind: type.kind === "fixed" || type.signed ? "signed" : "unsigned", bytes: Math.ceil(type.bits / 8) };
}

export function isCompanded({ kind }: SampleType): boolean {
  return kind === "mulaw" || kind === "alaw";
}

/** A companded byte stands for a 16-bit sample. */
export function bitsOf(type: SampleType): number {
  return isCompanded(type) ? 16 : 8 * type.bytes;
}

export function describeType({ kind, bytes }: SampleType): string {
  if (kind === "mulaw" || kind === "alaw") return kind === "mulaw" ? "mu-law" : "A-law";
  return kind === "float"
    ? `${8 * bytes}-bit floating-point`
    : `${kind === "unsigned" ? "unsigned " : ""}${8 * bytes}-bit`;
}

/** IEEE 754 half precision has a sign, five bits of exponent and ten of fraction. Node 20 cannot read it. */
function fromHalf(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction === 0 ? sign * Number.POSITIVE_INFINITY : Number.NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}

export type Decoder = (view: DataView, at: number) => Numeric;
export type Encoder = (sample: Numeric, view: DataView, at: number) => void;

export function decoderOf({ kind, bytes, bigEndian }: SampleType): Decoder {
  const isLittle = !bigEndian;
  if (kind === "mulaw" || kind === "alaw") return (view, at) => companders[kind].decodeSample(view.getUint8(at));
  if (kind === "float") {
    if (bytes === 2) return (view, at) => fromHalf(view.getUint16(at, isLittle));
    return bytes === 4 ? (view, at) => view.getFloat32(at, isLittle) : (view, at) => view.getFloat64(at, isLittle);
  }
  const isSigned = kind === "signed";
  if (bytes === 8) return (view, at) => (isSigned ? view.getBigInt64(at, isLittle) : view.getBigUint64(at, isLittle));
  // The bytes gather at the top of 32 bits, so that one shift extends the sign.
  const spareBits = 32 - 8 * bytes;
  return (view, at) => {
    let top = 0;
    for (let byte = 0; byte < bytes; byte++)
      top = (top >>> 8) | (view.getUint8(at + (isLittle ? byte : bytes - 1 - byte)) << 24);
    return isSigned ? top >> spareBits : top >>> spareBits;
  };
}

/** For every type but half precision, which is only read. */
export function encoderOf({ kind, bytes, bigEndian }: SampleType): Encoder {
  const isLittle = !bigEndian;
  if (kind === "mulaw" || kind === "alaw")
    return (sample, view, at) => view.setUint8(at, companders[kind].encodeSample(Number(sample)));
  if (kind === "float" && bytes === 4) return (sample, view, at) => view.setFloat32(at, Number(sample), isLittle);
  if (kind === "float") return (sample, view, at) => view.setFloat64(at, Number(sample), isLittle);
  if (bytes === 8) return (sample, view, at) => view.setBigUint64(at, BigInt(sample), isLittle);
  return (sample, view, at) => {
    for (let byte = 0; byte < bytes; byte++)
      view.setUint8(at + (isLittle ? byte : bytes - 1 - byte), Number(sample) >> (8 * byte));
  };
}
