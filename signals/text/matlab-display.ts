// What MATLAB and Octave add when they display a matrix: a common factor, and a caption over each block of columns.
import { MontiumError } from "../../support/errors.js";
import type { Line } from "./table-lines.js";

const SCALE_LINE = /^\s*(\d+\.?\d*(?:e[-+]?\d+)?)\s+\*\s*$/i;
const CAPTION = /^\s*Columns? \d+( (through|and) \d+)?:?\s*$/;
/** Such as `1×4 int16 row vector`. */
const SIZE_LINE = /^\s*\d+([×x]\d+)+ [\w ]*(vector|matrix|array)\s*$/;

/** How many lines the display has above its first row. They hold numbers, but say nothing about the columns. */
export function displayHeadLength(sample: Line[]): number {
  const isHead = (line: Line): boolean =>
    isCaption(line) || factorIn(line.text) !== undefined || SIZE_LINE.test(line.text);
  const firstRow = sample.findIndex((line) => /^\s*-?\d/.test(line.text) && !isHead(line));
  return 1 + sample.slice(0, Math.max(0, firstRow)).findLastIndex(isHead);
}

/** The factor in a line such as `1.0e-03 *`, as it is written. */
export function factorIn(text: string): string | undefined {
  return SCALE_LINE.exec(text)?.[1];
}

export function isCaption({ text }: Line): boolean {
  return CAPTION.test(text);
}

/** A product without the noise of binary arithmetic, so that 1.0e+03 times 1.001 is the integer 1001. */
export function scaled(value: number, factor: number): number {
  return Number((value * factor).toPrecision(15));
}

/** The rows under the captions, which continue one another as long as the matrix has one row. */
export function* withoutCaptions(lines: Iterable<Line>, path: string): Generator<Line> {
  let rowsInBlock = 0;
  for (const line of lines) {
    rowsInBlock = isCaption(line) ? 0 : rowsInBlock + 1;
    if (rowsInBlock > 1)
      throw new MontiumError(
        `${path}:${line.number}: this is MATLAB's display of a matrix, cut into blocks of columns`,
        "save the matrix with writematrix or csvwrite",
      );
    if (rowsInBlock === 1) yield line;
  }
}
