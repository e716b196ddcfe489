// A signal is a row of samples in a file, of any length. It feeds or records one C variable or one lane.
import type { Note } from "../support/errors.js";
import type { Numeric, ScalarType } from "../support/scalars.js";

/** The variable or lane. */
export interface Channel {
  name: string;
  /** The scalars of one array element, such as `.re` and `.im`. They are the columns of a table. */
  row: { suffix: string; type: ScalarType }[];
  /** How many elements the variable has, if it is an array of known length. */
  elements?: number;
}

/** A file, with what the user said about it after colons. */
export interface SignalFile {
  path: string;
  /** A number from 1, a heading, a list of those, or `all`. In C source it is the name of an array. */
  column?: string;
  /** How a sample is stored, such as `f32`; or how text writes it, such as `hex`. */
  type?: string;
  /** How many lines at the start of a text are not data. */
  skip?: number;
  /** How many channels take turns in a raw file, or are written to a WAV file. */
  channels?: number;
  /** The sample rate, in Hz, of a WAV file that is written. */
  rate?: number;
}

/** A file that can be read. */
export interface SignalSource extends SignalFile {
  /** Its bytes from the start, in pieces of any length. */
  pieces(): Iterable<Uint8Array>;
  /** In bytes. A pipe has none, and can be read only once. */
  size?: number;
}

/** One file that is read for one channel. */
export interface Reading {
  file: SignalSource;
  channel: Channel;
  /** Takes a remark on every row that is dropped and on everything that is guessed. */
  notes: Note[];
}

/** Takes a file's bytes as they are made. */
export interface Draft {
  append(bytes: Uint8Array): void;
  /** `header` goes in front, for formats that start with their own length. */
  finish(header?: Uint8Array): void;
}

/** One file that is written from one channel. */
export interface Writing {
  file: SignalFile;
  channel: Channel;
  notes: Note[];
  /** Called once the file's name and options are known to be good. */
  start(): Draft;
}

export interface SignalWriter {
  write(cell: Numeric): void;
  finish(): void;
}

/** Several columns, or several checks, may come to the same remark. It is made once. */
function remark(notes: Note[], diagnostic: Note): void {
  if (!notes.some(({ message }) => message === diagnostic.message)) notes.push(diagnostic);
}

export function note(notes: Note[], message: string, help?: string): void {
  remark(notes, { severity: "note", message, help });
}

export function warn(notes: Note[], message: string, help?: string): void {
  remark(notes, { severity: "warning", message, help });
}

/** The name of the cell at `index` in the stream of a channel's cells, such as `x[3].re`. */
export function elementName({ name, row }: Channel, index: number): string {
  return `${name}[${Math.floor(index / row.length)}]${row[index % row.length].suffix}`;
}

/** The argument that would give this file one more option, for a message's help. */
export function withOption({ file, channel }: Pick<Writing, "file" | "channel">, option: string): string {
  const given = (["type", "skip", "channels"] as const).filter(
    (key) => file[key] !== undefined && !option.startsWith(`${key}=`),
  );
  const column = option.includes("=") && file.column !== undefined ? [file.column] : [];
  return [`${channel.name}=${file.path}`, ...column, ...given.map((key) => `${key}=${file[key]}`), option].join(":");
}
