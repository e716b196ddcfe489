// The debugger's commands. Each takes the rest of its line and returns the lines to print.
import { setImmediate as breathe } from "node:timers/promises";
import type { Breakpoint, Debugger, Stop } from "../../sim/tile/debug/debugger.js";
import { MontiumError } from "../../support/errors.js";
import { parseNumber, rangeOf, toCell } from "../../support/scalars.js";
import { didYouMean } from "../../support/suggest.js";
import { counted } from "../../support/wording.js";
import { printable } from "../../tile/assembly/disassemble.js";
import type { ScalarType } from "../../tile/binary.js";
import { readText, writeWhole } from "../files.js";
import { clearProgress, progressLine } from "../terminal.js";
import { breakpointText, listingLines, positionLines, stopLines, valueLines } from "./view.js";

/** Between two looks at Ctrl-C. */
const SLICE_CYCLES = 2 ** 16;

export interface Context {
  session: Debugger;
  interrupted: boolean;
  finished: boolean;
}

interface DebugCommand {
  short?: string;
  operands: string;
  summary: string;
  run(context: Context, rest: string): string[] | Promise<string[]>;
}

function count(text: string, fallback?: number): number {
  const value = text === "" ? fallback : Number(text.replace(/,(?=\d{3})/g, ""));
  if (value !== undefined && Number.isSafeInteger(value) && value >= 0) return value;
  throw new MontiumError(`expected a whole number${text ? `, not '${text}'` : ""}`);
}

/** Runs in slices, so that Ctrl-C is noticed. `advance` runs one slice of at most the given cycles. */
async function runInSlices(context: Context, cycles: number, advance: (cycles: number) => Stop): Promise<Stop> {
  const showProgress = progressLine();
  let stop: Stop = { reason: "arrived" };
  context.interrupted = false;
  for (let left = cycles; left > 0 && stop.reason === "arrived" && !context.interrupted; left -= SLICE_CYCLES) {
    stop = advance(Math.min(left, SLICE_CYCLES));
    showProgress(counted(context.session.position.cycle, "cycle"));
    await breathe();
  }
  clearProgress();
  return stop;
}

async function forward(context: Context, cycles: number, first?: Stop): Promise<string[]> {
  const { session } = context;
  return stopLines(session, first ?? (await runInSlices(context, cycles, (slice) => session.step(slice))));
}

async function next(context: Context, lines: number): Promise<string[]> {
  const { session } = context;
  let stop: Stop = { reason: "nextLine" };
  for (let left = lines; left > 0 && stop.reason === "nextLine"; left--) {
    const from = session.position;
    stop = await runInSlices(context, Number.POSITIVE_INFINITY, (slice) => session.next(slice, from));
  }
  return stopLines(session, stop);
}

function parseBreakpoint(session: Debugger, text: string): Breakpoint {
  const [, scope, sequencer, line] = /^(?:(.+):)?(L?)(\d+)$/i.exec(text) ?? [];
  if (line === undefined)
    throw new MontiumError("expected a line of C such as 12 or fir.c:12, or a sequencer line such as L3");
  if (!sequencer) return { kind: "source", file: scope, line: Number(line) };
  return { kind: "sequencer", configuration: count(scope ?? "", session.position.configuration), line: Number(line) };
}

function add(session: Debugger, breakpoint: Breakpoint): string[] {
  return [`${session.addBreakpoint(breakpoint)}: ${breakpointText(breakpoint)}`];
}

function print({ session }: Context, rest: string, hexadecimal: boolean): string[] {
  if (rest === "") throw new MontiumError("expected a name", `the C variables are ${session.names.join(", ")}`);
  return rest.split(",").flatMap((name) => valueLines(session.read(name.trim()), hexadecimal));
}

/** A hexadecimal number gives the raw bits, and any other the value as C has it. */
function rawValue(text: string, type: ScalarType, name: string): bigint {
  const bits = /^0x[\da-f]+$/i.test(text) ? BigInt(text) : undefined;
  if (bits === undefined) return toCell(parseNumber(text) ?? text, type, name, []);
  if (bits >> BigInt(type.bits)) throw new MontiumError(`${text} does not fit the ${type.bits} bits of '${name}'`);
  return rangeOf(type)[0] < 0n ? BigInt.asIntN(type.bits, bits) : bits;
}

function twoOperands(rest: string, separator: RegExp, form: string): [string, string] {
  const at = rest.search(separator);
  if (at <= 0 || at === rest.length - 1) throw new MontiumError(`expected ${form}`);
  return [rest.slice(0, at).trim(), rest.slice(at + 1).trim()];
}

function set(context: Context, rest: string): string[] {
  const [name, text] = twoOperands(rest, /=/, "NAME = VALUE");
  context.session.write(name, (type, scalar) => rawValue(text, type, scalar));
  return print(context, name, false);
}

function remove({ session }: Context, rest: string): string[] {
  if (rest === "") session.breakpoints.clear();
  else if (!session.breakpoints.delete(count(rest))) throw new MontiumError(`there is no breakpoint ${rest}`);
  return [];
}

function info({ session }: Context): string[] {
  const lanes = session.laneOutputs.flatMap((words, lane) =>
    words.length > 0
      ? [`Lane ${lane} has sent ${counted(words.length, "word")}, ending in ${words.slice(-8).join(", ")}`]
      : [],
  );
  const breakpoints = Array.from(session.breakpoints, ([id, breakpoint]) => `${id}: ${breakpointText(breakpoint)}`);
  return [`C variables: ${printable(session.names.join(", "))}`, ...lanes, ...breakpoints];
}

function transfer({ session }: Context, rest: string, direction: "load" | "save"): string[] {
  const [region, name] = twoOperands(rest, /\s/, "a memory and a file");
  if (direction === "load") session.loadMemory(region, { name, text: readText(name) });
  else writeWhole(name, session.saveMemory(region));
  return [];
}

function help(): string[] {
  const rows = Object.entries(COMMANDS).map(
    ([name, { short, operands, summary }]) =>
      `${`${name}${short ? `, ${short}` : ""} ${operands}`.padEnd(26)}${summary}`,
  );
  return [
    ...rows,
    "",
    "A NAME is a C variable (y, y[2..5], s.re) or a part of the tile: pp1, pp1.a0, pp1.out1, pp1.status,",
    "m3[17], m3.address, lc0, pc, gpi, gpo. A $ in front always means the tile's.",
  ];
}

function quit(context: Context): string[] {
  context.finished = true;
  return [];
}

const COMMANDS: Record<string, DebugCommand> = {
  step: {
    short: "s",
    operands: "[N]",
    summary: "run N cycles",
    run: (context, rest) => forward(context, count(rest, 1)),
  },
  next: {
    short: "n",
    operands: "[N]",
    summary: "run on to another line of C, N times",
    run: (context, rest) => next(context, count(rest, 1)),
  },
  run: {
    short: "r",
    operands: "",
    summary: "run on to a breakpoint or the end",
    run: (context) => forward(context, Number.POSITIVE_INFINITY, context.session.stopAtStart()),
  },
  back: {
    operands: "[N]",
    summary: "go back N cycles",
    run: ({ session }, rest) => stopLines(session, session.back(count(rest, 1))),
  },
  reverse: {
    operands: "",
    summary: "go back to the last breakpoint or change of a watched value",
    run: ({ session }) => stopLines(session, session.runBack()),
  },
  goto: {
    operands: "CYCLE",
    summary: "go to a cycle, earlier or later",
    run: ({ session }, rest) => stopLines(session, session.goTo(count(rest))),
  },
  break: {
    short: "b",
    operands: "PLACE",
    summary: "stop at a line of C (12, fir.c:12) or a sequencer line (L3; 2:L3 in configuration 2)",
    run: ({ session }, rest) => add(session, parseBreakpoint(session, rest)),
  },
  watch: {
    short: "w",
    operands: "NAME",
    summary: "stop when a value changes",
    run: ({ session }, rest) => add(session, { kind: "watch", expression: rest }),
  },
  delete: { operands: "[N]", summary: "remove a breakpoint or watch, or all", run: remove },
  print: {
    short: "p",
    operands: "NAME, ...",
    summary: "show values",
    run: (context, rest) => print(context, rest, false),
  },
  hex: {
    short: "x",
    operands: "NAME, ...",
    summary: "show raw bits",
    run: (context, rest) => print(context, rest, true),
  },
  set: { operands: "NAME = VALUE", summary: "change a value; 0x... gives raw bits", run: set },
  where: {
    operands: "",
    summary: "show the cycle and the coming instruction",
    run: ({ session }) => positionLines(session),
  },
  list: {
    short: "l",
    operands: "[N]",
    summary: "show N sequencer lines either side",
    run: ({ session }, rest) => listingLines(session, count(rest, 2)),
  },
  info: { operands: "", summary: "show the C variables, output lanes and breakpoints", run: info },
  load: {
    operands: "MEMORY FILE",
    summary: "fill m1 to m10, pp1.a to pp5.d, or all, from an address-value file",
    run: (context, rest) => transfer(context, rest, "load"),
  },
  save: {
    operands: "MEMORY FILE",
    summary: "write such a file",
    run: (context, rest) => transfer(context, rest, "save"),
  },
  help: { short: "h", operands: "", summary: "show this list", run: help },
  quit: { short: "q", operands: "", summary: "leave", run: quit },
};

export const COMMAND_NAMES: string[] = Object.keys(COMMANDS);

/** A line that is empty or starts with `#` does nothing. */
export async function execute(context: Context, line: string): Promise<string[]> {
  const [word] = line.trim().split(/\s/, 1);
  if (word === "" || word.startsWith("#")) return [];
  const rest = line.trim().slice(word.length).trim();
  // Those who know gdb type `continue`.
  const wanted = word === "continue" || word === "c" ? "run" : word;
  const [name, command] =
    Object.entries(COMMANDS).find(([name, { short }]) => name === wanted || short === wanted) ?? [];
  if (!command)
    throw new MontiumError(`unknown command '${word}'`, didYouMean(word, COMMAND_NAMES) ?? "'help' lists the commands");
  if (rest !== "" && command.operands === "") throw new MontiumError(`'${name}' takes nothing after it`);
  return command.run(context, rest);
}
