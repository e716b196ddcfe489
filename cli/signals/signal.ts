// A signal is a row of samples in a file, of any length. It feeds or records one C variable or one lane.
import type { Numeric } from "../../driver/data/scalars.js";
import { MontiumError } from "../../support/errors.js";
import type { ScalarType } from "../../tile/binary.js";

/** The variable or lane. */
export interface Channel {
  name: string;
  /** The scalars of one array element, such as `.re` and `.im`. They are the columns of a table. */
  row: { suffix: string; type: ScalarType }[];
}

export interface SignalFile {
  path: string;
  /** What follows the colon in `FILE:COLUMN`: a number from 1, a heading, or `all`. */
  column?: string;
}

export interface SignalWriter {
  write(cell: Numeric): void;
  finish(): void;
}

/** The index that `FILE:COLUMN` selects among `count` columns, or sound channels. */
export function columnNumber({ path, column }: SignalFile, count: number, noun: string): number {
  const number = Number(column);
  if (Number.isInteger(number) && number >= 1 && number <= count) return number - 1;
  throw new MontiumError(`${path} has no ${noun} '${column}'`, `its ${noun}s are numbered 1 to ${count}`);
}
