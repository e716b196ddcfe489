// Splits an argument such as `capture.bin:2:type=f32` into a file, a column and options.

import { UsageError } from "../support/errors.js";
import { didYouMean } from "../support/suggest.js";
import type { SignalFile } from "./signal.js";

type FileTest = (path: string) => boolean;

const KEYS = ["type", "skip", "channels", "rate", "depth"];
/** A WAV header has 16 bits for the channels. Its bytes a second must fit 32, which this rate leaves room for. */
const LIMITS: Record<string, [least: number, most: number]> = {
  skip: [0, Number.MAX_SAFE_INTEGER],
  channels: [1, 65_535],
  rate: [1, 250_000_000],
};
/** A depth is another way to give the type of a WAV file's samples. */
const DEPTHS: Record<string, string> = { 8: "u8", 16: "s16", 24: "s24", 32: "s32", float: "f32" };

function optionOf(key: string, value: string, argument: string): Partial<SignalFile> {
  if (key === "type") return { type: value.toLowerCase() };
  if (key === "depth") {
    if (Object.hasOwn(DEPTHS, value)) return { type: DEPTHS[value] };
    throw new UsageError(`${argument}: the depth must be 8, 16, 24, 32 or float`);
  }
  const [least, most] = LIMITS[key];
  const number = value === "" ? Number.NaN : Number(value);
  if (Number.isInteger(number) && number >= least && number <= most) return { [key]: number };
  const range = most === Number.MAX_SAFE_INTEGER ? "" : ` from ${least} to ${most}`;
  throw new UsageError(`${argument}: '${key}' must be a whole number${range}`);
}

export function unknownOptionHelp(word: string): string {
  return didYouMean(word.split("=")[0], KEYS) ?? `the options are ${KEYS.join(", ")}`;
}

/** Takes the words after colons from the right. A colon that is part of an existing file's name is left there. */
function split(argument: string, takesColumn: boolean, isFile: FileTest): SignalFile {
  const file: SignalFile = { path: argument };
  while (!isFile(file.path)) {
    // Two characters must remain, so that a drive letter is not taken for the file.
    const [, path, word] = /^(..+):([^:/\\]+)$/s.exec(file.path) ?? [];
    if (path === undefined) break;
    const [, key, value] = /^([a-z]+)=(.*)$/s.exec(word) ?? [];
    if (KEYS.includes(key)) Object.assign(file, { ...optionOf(key, value, argument), ...file });
    else if (takesColumn && file.column === undefined) file.column = word;
    else if (key !== undefined)
      throw new UsageError(`${argument}: there is no option '${key}'`, unknownOptionHelp(key));
    else break;
    file.path = path;
  }
  return file;
}

export function parseInputName(argument: string, isFile: FileTest = () => false): SignalFile {
  return split(argument, true, isFile);
}

export function parseOutputName(argument: string, isFile: FileTest = () => false): SignalFile {
  const file = split(argument, false, isFile);
  if (/\.\w+:[^:/\\.]+$/.test(file.path) && !isFile(file.path))
    throw new UsageError(
      `${argument}: an output takes only options after a colon`,
      "write them as in y.wav:rate=8000:depth=24",
    );
  return file;
}

/** Refuses the options that a kind of file has no use for, since the user expects them to change something. */
export function allowOptions(file: SignalFile, kind: string, ...allowed: (keyof SignalFile)[]): void {
  const unused = (["type", "skip", "channels", "rate"] as const).find(
    (key) => file[key] !== undefined && !allowed.includes(key),
  );
  if (unused) throw new UsageError(`${file.path}: ${unused}= does not apply to ${kind}`);
}
