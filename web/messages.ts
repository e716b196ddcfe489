// What the page asks of a compiler in a worker, and what it gets back. Every `markup` is already escaped.
import type { Diagnostic } from "../cdfg/diagnostics.js";
import type { Verdict } from "../driver/verdicts.js";
import type { Change, Place } from "../report/types.js";
import type { Project } from "./project.js";

/** A signal file that was dropped on an input. */
export interface InputFile {
  input: string;
  name: string;
  /** A column and options, as they follow a colon on the command line. */
  options: string;
  bytes: Uint8Array;
}

export interface Job {
  project: Project;
  inputs: InputFile[];
}

/** A diagnostic without the text of its file. */
export interface Problem extends Omit<Diagnostic, "at"> {
  at?: Place & { column: number; length: number };
}

/** What stands in the margin beside a loop. */
export interface LoopMark extends Place {
  text: string;
  detail: string;
  isAtBound: boolean;
}

/** One of the numbers by which two results are compared. */
export interface Figure {
  name: string;
  value: number;
  text: string;
  isMoreBetter?: boolean;
}

export interface Compiled {
  kernel: string;
  menuMarkup: string;
  reportMarkup: string;
  /** The source files, by the numbers that the report's keys of lines start with. */
  files: string[];
  loops: LoopMark[];
  /** The cycles come first. */
  figures: Figure[];
  /** The instructions of a call. */
  runCycles: number;
  /** The command that writes the same binary. */
  command: string;
  stages: string[];
  problems: Problem[];
}

export interface Checked {
  verdicts: Verdict[];
  signalsMarkup: string;
  problems: Problem[];
}

export interface Advised {
  markup: string;
  changes: Change[];
}

export type WordFormat = "decimal" | "hex" | "q15";

/** The tile in one cycle. */
export interface Frame {
  markup: string;
  lines: Place[];
}

export interface Download {
  name: string;
  bytes: Uint8Array;
  problems: Problem[];
}

/** `compile` comes first, and the others are about its kernel. `advise` needs nothing before it. */
export interface Methods {
  compile(job: Job): Promise<Compiled>;
  advise(job: Job): Promise<Advised>;
  check(): Checked;
  frame(cycle: number, format: WordFormat): Frame;
  dump(stage: string): string;
  binary(): Promise<Download>;
  output(name: string, extension: string): Download;
}

export interface Request {
  id: number;
  method: keyof Methods;
  args: unknown[];
}

export type Reply = { id: number; result: unknown } | { id: number; problems: Problem[] } | { progress: string };
