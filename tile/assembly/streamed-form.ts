// A binary's streamed form in assembly: its bytes, with the checksum of the block form that it was compiled with.
// Whoever edits the text changes only the block form, so the other is then left out.
import { MontiumError } from "../../support/errors.js";
import type { Binary } from "../binary.js";
import { blockFormChecksum, decodeStreamedForm, encodeBinary } from "../binary-file.js";
import type { Statement } from "./tokens.js";

/** What the `streamed` statements have said so far. */
export interface StreamedText {
  checksum: number;
  base64: string;
}

export function streamedLines(binary: Binary): string[] {
  if (!binary.streamed) return [];
  const base64 = btoa(Array.from(encodeBinary(binary.streamed), (byte) => String.fromCharCode(byte)).join(""));
  const checksum = blockFormChecksum(binary).toString(16);
  return [
    "; The form that the chip runs, with arrays on lanes. It is left out if the kernel above has been changed.",
    ...(base64.match(/.{1,96}/g) ?? []).map((piece) => `streamed 0x${checksum} "${piece}"`),
  ];
}

export function parseStreamed(statement: Statement, before: StreamedText | undefined): StreamedText {
  const checksum = statement.number("a checksum", 0, 2 ** 32 - 1);
  return { checksum, base64: (before?.base64 ?? "") + statement.name("a piece of the streamed form") };
}

function bytesOf(base64: string): Uint8Array {
  try {
    return Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  } catch {
    throw new MontiumError("the 'streamed' statements are not in Base64", "delete them");
  }
}

export function withStreamedForm(binary: Binary, text: StreamedText | undefined): Binary {
  if (!text || text.checksum !== blockFormChecksum(binary)) return binary;
  return { ...binary, streamed: decodeStreamedForm(bytesOf(text.base64)) };
}
