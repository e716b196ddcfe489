// The ways in which a binary file stores one sample, and the names that people give them.
import { createRequire } from "node:module";
import type { Numeric } from "../../driver/data/scalars.js";
import type { ScalarType } from "../../tile/binary.js";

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

function codecOf(kind: "mulaw" | "alaw"): { decodeSample(code: number): number; encodeSample(sample: number): number } {
  return createRequire(import.meta.url)("alawmulaw")[kind];
}

/** IEEE 754 half precision has a sign, five bits of exponent and ten of fraction. Node 20 cannot read it. */
function fromHalf(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction === 0 ? sign * Number.POSITIVE_INFINITY : Number.NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}

export type Decoder = (buffer: Buffer, at: number) => Numeric;
export type Encoder = (sample: Numeric, buffer: Buffer, at: number) => void;

function littleEndianDecoder({ kind, bytes }: SampleType): Decoder {
  if (kind === "mulaw" || kind === "alaw") {
    const { decodeSample } = codecOf(kind);
    return (buffer, at) => decodeSample(buffer[at]);
  }
  if (kind === "float") {
    if (bytes === 2) return (buffer, at) => fromHalf(buffer.readUInt16LE(at));
    return bytes === 4 ? (buffer, at) => buffer.readFloatLE(at) : (buffer, at) => buffer.readDoubleLE(at);
  }
  const isSigned = kind === "signed";
  if (bytes === 8) return (buffer, at) => (isSigned ? buffer.readBigInt64LE(at) : buffer.readBigUInt64LE(at));
  // The bytes gather at the top of 32 bits, so that one shift extends the sign. Buffer's own methods are slower.
  const spareBits = 32 - 8 * bytes;
  return (buffer, at) => {
    let top = 0;
    for (let byte = 0; byte < bytes; byte++) top = (top >>> 8) | (buffer[at + byte] << 24);
    return isSigned ? top >> spareBits : top >>> spareBits;
  };
}

export function decoderOf(type: SampleType): Decoder {
  const decode = littleEndianDecoder(type);
  if (!type.bigEndian) return decode;
  const swapped = Buffer.alloc(type.bytes);
  return (buffer, at) => {
    for (let byte = 0; byte < type.bytes; byte++) swapped[byte] = buffer[at + type.bytes - 1 - byte];
    return decode(swapped, 0);
  };
}

function littleEndianEncoder({ kind, bytes }: SampleType): Encoder {
  if (kind === "mulaw" || kind === "alaw") {
    const { encodeSample } = codecOf(kind);
    return (sample, buffer, at) => buffer.writeUInt8(encodeSample(Number(sample)) & 0xff, at);
  }
  if (kind === "float" && bytes === 4) return (sample, buffer, at) => buffer.writeFloatLE(Number(sample), at);
  if (kind === "float") return (sample, buffer, at) => buffer.writeDoubleLE(Number(sample), at);
  if (bytes === 8) return (sample, buffer, at) => buffer.writeBigUInt64LE(BigInt.asUintN(64, BigInt(sample)), at);
  return (sample, buffer, at) => {
    for (let byte = 0; byte < bytes; byte++) buffer[at + byte] = Number(sample) >> (8 * byte);
  };
}

/** For every type but half precision, which is only read. */
export function encoderOf(type: SampleType): Encoder {
  const encode = littleEndianEncoder(type);
  if (!type.bigEndian) return encode;
  return (sample, buffer, at) => {
    encode(sample, buffer, at);
    buffer.subarray(at, at + type.bytes).reverse();
  };
}
