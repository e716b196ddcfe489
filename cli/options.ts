// Options that several commands share. This file loads at start-up, so it imports nothing heavy.
import { type Command, InvalidArgumentError, Option } from "commander";
import {
  CHAININGS,
  type Chaining,
  CLUSTERINGS,
  type Clustering,
  DEFAULT_SCHEDULER,
  MAX_BACKTRACK,
  SCHEDULERS,
  type Scheduler,
} from "../driver/choices.js";
import { addGccOptions, type GccFlags } from "./gcc-flags.js";

export interface CompileFlags extends GccFlags {
  entry?: string;
  I?: string[];
  D?: Record<string, string>;
  O?: string;
  float?: string;
  calibrate?: string[];
  range?: Record<string, [number, number]>;
  snr?: number;
  size?: Record<string, number>;
  fix?: Record<string, string>;
  param?: Record<string, number>;
  clustering?: Clustering;
  lookAhead?: number;
  backtrack?: number;
  scheduler?: Scheduler;
  clock?: number | "best";
  chaining?: Chaining;
  delays?: string;
  stream?: boolean;
}

export interface InputFlags {
  input?: string[];
  seed?: number;
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** A parser for a whole number, which may be written as `1e6`. */
export function wholeNumber(least: number, most: number = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const number = text.trim() === "" ? Number.NaN : Number(text);
    if (Number.isInteger(number) && number >= least && number <= most) return number;
    const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`It must be a whole number ${range}.`);
  };
}

export function positiveNumber(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("It must be a number above 0.");
}

/** A parser for a repeatable NAME=VALUE. With a `fallback`, the value may be left out. */
export function namedValues<T>(
  parse: (text: string) => T,
  fallback?: string,
): (text: string, earlier?: Record<string, T>) => Record<string, T> {
  return (text, earlier = {}) => {
    const [, name, value = fallback] = /^([^=]+)(?:=(.*))?$/s.exec(text) ?? [];
    if (name === undefined || value === undefined) throw new InvalidArgumentError("It must be NAME=VALUE.");
    return { ...earlier, [name]: parse(value) };
  };
}

function interval(text: string): [number, number] {
  const ends = text.split("..").map((end) => (end.trim() === "" ? Number.NaN : Number(end)));
  if (ends.length === 2 && ends.every(Number.isFinite) && ends[0] <= ends[1]) return [ends[0], ends[1]];
  throw new InvalidArgumentError("It must be NAME=LO..HI with the lower number first, such as x=-1..1.");
}

function optimisationLevel(text: string): string {
  if (/^([0-3sgz]|fast)$/.test(text)) return text;
  throw new InvalidArgumentError("It must be 0, 1, 2, 3, s, z, g or fast.");
}

function clock(text: string): number | "best" {
  if (text === "best") return text;
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("It must be a number of MHz above 0, or best.");
}

function lookAhead(text: string): number {
  return text === "all" ? Infinity : wholeNumber(1)(text);
}

export function addCompileOptions(command: Command): Command {
  return addGccOptions(command)
    .optionsGroup("Compiling:")
    .option("--entry <function>", "the kernel (default: the one visible function that nothing calls)")
    .option("-I <folder>", "look for headers in this folder too", collect)
    .option("-D <name[=value]>", "define a macro", namedValues(String, "1"))
    .option("--size <name=n>", "how many elements an unsized pointer points to", namedValues(wholeNumber(1)))
    .option(
      "--fix <name=value>",
      "compile for one value of a scalar or a field, such as filter.taps=16",
      namedValues(String),
    )
    .option(
      "--float <qM.N|auto>",
      "the fixed-point format of floats, or one for each value (default: q1.15, else auto)",
    )
    .option(
      "--range <name=lo..hi>",
      "the least and the greatest value of a variable, for --float auto",
      namedValues(interval),
    )
    .option("--snr <db>", "the accuracy that every output must reach (default under --float auto: 60)", positiveNumber)
    .option(
      "--calibrate <[name=]file>",
      "typical inputs that guide the compiler, in any form that --input takes",
      collect,
    )
    .option(
      "--param <name=value>",
      "set a design parameter of the tile, such as RF_DEPTH=8",
      namedValues(wholeNumber(0)),
    )
    .option("-O <level>", "-O0 gives the plain mapping, without loop optimisations", optimisationLevel)
    .optionsGroup("Algorithms and timing:")
    .option("--clock <mhz|best>", "chain operations only within this clock; best minimises cycles times period", clock)
    .addOption(new Option("--chaining <kind>", "default: balanced with --clock, else unconstrained").choices(CHAININGS))
    .option("--delays <file>", "a JSON table of delays, in place of those of a generic 180 nm library")
    .addOption(new Option("--scheduler <name>", `default: ${DEFAULT_SCHEDULER}`).choices(SCHEDULERS))
    .addOption(
      new Option("--clustering <name>", `default: ${CLUSTERINGS[0]}, or growth where that saves reloads`).choices(
        CLUSTERINGS,
      ),
    )
    .option("--look-ahead <n|all>", "stages that template growth takes on at once (default: 3)", lookAhead)
    .option(
      "--backtrack <n>",
      "other first choices that template growth tries (default: 0)",
      wholeNumber(0, MAX_BACKTRACK),
    )
    .optionsGroup("Options:");
}

export function addInputOptions(command: Command): Command {
  return command
    .option(
      "--input <[name=]file>",
      "JSON with any inputs; or one variable or lane from WAV, .npy, CSV, text, a C array, raw samples or a number",
      collect,
    )
    .option(
      "--seed <n>",
      "seeds the inputs that are made up when none are given (default: 1)",
      wholeNumber(0, 2 ** 32 - 1),
    );
}
