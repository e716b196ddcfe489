// The lines of a text file of any length, without the empty ones and the comments.
import { MontiumError } from "../../support/errors.js";
import { decodePieces } from "../../support/text.js";
import type { SignalFile } from "../signal.js";

export interface Line {
  /** From 1. */
  number: number;
  text: string;
}

const MAX_LINE_LENGTH = 1 << 24;
/** Empty rows, MATLAB's `1×4 int16 row vector`, and Excel's hint at the separator. */
const EMPTY_LINE = /^([\s,;|]*$|\s*\d+([×x]\d+)+ [\w ]*(vector|matrix)\s*$|"?sep=."?\s*$)/;
/** A spreadsheet's `#DIV/0!` or `#N/A` is not a comment, but a missing value. */
const COMMENT_MARK = /^\s*(#(?![A-Z/0]+[!?]|N\/A)|\/\/|%)/;
const STARTS_WITH_NUMBER = /^[\s"(]*[-+]?\.?\d/;
/** Headings stand in the last comments before the data, so no more are kept. */
const KEPT_COMMENTS = 20;

function* textsOf(pieces: Iterable<Uint8Array>, path: string): Generator<string[]> {
  let [rest, count] = ["", 0];
  for (const piece of decodePieces(pieces)) {
    // A CR at the end of a piece may be half of a CRLF.
    const texts = (rest + piece).split(/\r\n|\n|\r(?!$)/);
    rest = texts.pop() ?? "";
    count += texts.length;
    if (rest.length > MAX_LINE_LENGTH)
      throw new MontiumError(`${path}:${count + 1}: the line is longer than 16 MiB`, "put one sample on each line");
    yield texts;
  }
  yield [rest];
}

/** The comments before the first row of numbers go to `comments`, without their marks. */
export function* linesOf(
  pieces: Iterable<Uint8Array>,
  { path, skip = 0 }: SignalFile,
  comments: string[] = [],
): Generator<Line> {
  let [number, hasStarted] = [0, false];
  for (const texts of textsOf(pieces, path)) {
    for (const text of texts) {
      if (++number <= skip || EMPTY_LINE.test(text)) continue;
      if (!COMMENT_MARK.test(text)) {
        hasStarted ||= STARTS_WITH_NUMBER.test(text);
        yield { number, text };
      } else if (hasStarted && text.startsWith("# name: ")) {
        throw new MontiumError(`${path}:${number}: a second variable starts here`, "give each a file of its own");
      } else if (!hasStarted && comments.push(text.replace(/^[\s#/%]+/, "")) > KEPT_COMMENTS) comments.shift();
    }
  }
}

/** A line as a message shows it. */
export function quoted({ text }: Line): string {
  const short = text.trim();
  return `'${short.length > 40 ? `${short.slice(0, 40)}...` : short}'`;
}
