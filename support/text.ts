// Text as editors and spreadsheets save it: in the encoding that its byte-order mark names, or else UTF-8.
import { getBOMEncoding, legacyHookDecode } from "@exodus/bytes/encoding-lite.js";

/** What is left between the characters of UTF-32, or of UTF-16 without a mark, and of a mark that the standard lacks. */
const PADDING = /^\0\0\ufffd\ufffd|\0/g;

export function decodeText(bytes: Uint8Array): string {
  return legacyHookDecode(bytes).replace(PADDING, "");
}

/** The same for a file of any length. */
export function* decodePieces(pieces: Iterable<Uint8Array>): Generator<string> {
  let decoder: TextDecoder | undefined;
  for (const piece of pieces) {
    decoder ??= new TextDecoder(getBOMEncoding(piece) ?? undefined);
    yield decoder.decode(piece, { stream: true }).replace(PADDING, "");
  }
}
