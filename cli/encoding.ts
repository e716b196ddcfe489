// Text as editors and spreadsheets save it: UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, or Latin-1.
import { isUtf8 } from "node:buffer";

/** A table or a program is at least this much ASCII, even with a title in another script. */
const LEAST_ASCII_SHARE = 0.75;

type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "utf-32le" | "utf-32be";

/** Without a mark, the zero bytes of the first character, which is ASCII in code and data, give the encoding away. */
function detectEncoding([a, b, c, d]: Uint8Array): Encoding {
  if (a === 0 && b === 0 && d) return "utf-32be";
  if (a && c === 0 && d === 0 && (b === 0 || b === 0xfe)) return "utf-32le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b)) return "utf-16be";
  if ((a === 0xff && b === 0xfe) || (a && b === 0)) return "utf-16le";
  return "utf-8";
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let text = "";
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const point = view.getUint32(at, littleEndian);
    if (point !== 0xfeff) text += String.fromCodePoint(point <= 0x10ffff ? point : 0xfffd);
  }
  return text;
}

/** A decoder for the file that starts with `start`. Give it the file in pieces of a multiple of four bytes. */
export function pieceDecoder(start: Uint8Array): (piece: Uint8Array) => string {
  const encoding = detectEncoding(start);
  if (encoding.startsWith("utf-32")) return (piece) => decodeUtf32(piece, encoding === "utf-32le");
  const decoder = new TextDecoder(encoding);
  return (piece) => decoder.decode(piece, { stream: true });
}

export function decodeText(bytes: Uint8Array): string {
  const marked = bytes[0] === 0xef && bytes[1] === 0xbb;
  if (detectEncoding(bytes) === "utf-8" && !marked && !isUtf8(bytes)) return new TextDecoder("latin1").decode(bytes);
  return pieceDecoder(bytes)(bytes);
}

/** Whether these first bytes of a file are text. Ctrl-Z, which ends old DOS files, and escape codes may be in it. */
export function isText(start: Uint8Array): boolean {
  const text = decodeText(start);
  const controls = text.match(/[^\P{Cc}\t-\r\x7f-\x9f]/gu) ?? [];
  if (controls.some((character) => character !== "\x1a" && character !== "\x1b")) return false;
  // Raw samples with zero bytes pass for UTF-16 or UTF-32, but then they do not decode to mostly ASCII.
  const isMarked = start[0] >= 0xfe || (start[0] === 0 && start[2] === 0xfe);
  if (detectEncoding(start) === "utf-8" || isMarked) return true;
  return !text.includes("\ufffd") && text.replace(/[^\s -~]/g, "").length > LEAST_ASCII_SHARE * text.length;
}
