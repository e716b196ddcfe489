// Typical inputs, as `--calibrate` gives them, in the form that the interpreter takes. They only guide the compiler's
// choices: the binary is right for other inputs too.

import type { Graph, MemoryObject, Value } from "../cdfg/graph.js";
import { type Interpretation, type InterpreterOptions, interpret } from "../cdfg/interpreter.js";
import type { TypicalCall } from "../cdfg/typical-call.js";
import { MontiumError } from "../support/errors.js";
import { upTo } from "../support/lists.js";
import { type Data, type DataObject, type Numeric, numberIn, toCell } from "../support/scalars.js";
import { counted, grouped } from "../support/wording.js";
import type { LaneUse, ScalarType, Variable } from "../tile/binary.js";
import { nameOf, scalarsOf } from "../tile/cells.js";
import { laneWords } from "./data/inputs.js";
import { type Interface, isVisible, laneName, lanesOf } from "./data/interface.js";
import { POINTERS } from "./data/pointers.js";
import { checkNames, dataAt, givenScalars, unknownName } from "./data/shape.js";
import { interfaceOf, objectOf } from "./reference.js";

export interface Calibration {
  /** Shaped like an input file. */
  data: DataObject;
  /** Long rows of samples, by the name of a variable or lane. Floats come as real numbers. */
  signals?: Map<string, (target: Variable | LaneUse) => Iterable<Numeric>>;
  /** Calls that were seen in a running program, instead of all that. */
  calls?: TypicalCall[];
}

/** Of a longer signal, only this many samples are interpreted, which takes well under a second for most kernels. */
const MOST_SAMPLES = 1 << 13;
/** Only so much of a signal is searched for its loudest part: about six minutes of sound. */
const MOST_SAMPLES_READ = 1 << 24;

/** How many samples of a long signal are read, and how many of those are used. */
export interface SampleLimits {
  read?: number;
  used?: number;
}

interface Signal {
  target: Variable | LaneUse;
  samples: Numeric[];
  /** The samples that one call takes; 1 for a lane. */
  block: number;
}

function valueFor(data: Data, type: ScalarType, name: string): Value {
  return type.kind === "fixed" ? Number(numberIn(data, name)) : toCell(data, type, name, []);
}

function callFromData(source: Graph, kernel: Interface, data: DataObject): TypicalCall {
  const variables = kernel.variables.filter(isVisible);
  // Where pointers stand at the start hardly changes how often anything runs, so they are left at their initial places.
  checkNames(data, variables, [...lanesOf(kernel, "in").map(laneName), POINTERS], `an input of ${kernel.name}`);
  const call: TypicalCall = { cells: new Map(), lanes: new Map() };
  for (const variable of variables) {
    const [given, object] = [dataAt(data, variable.path), objectOf(source, variable)];
    if (given === undefined || !object) continue;
    const cells: Value[] = [];
    for (const { cell, data, type, name } of givenScalars(variable, given)) cells[cell] = valueFor(data, type, name);
    call.cells.set(object, cells);
  }
  for (const use of lanesOf(kernel, "in")) {
    const words = laneWords(data, laneName(use))?.map((word, i) => valueFor(word, use.type, `${laneName(use)}[${i}]`));
    if (words) call.lanes.set(use.lane, words);
  }
  return call;
}

function readSignals(kernel: Interface, mostSamples: number, signals: Calibration["signals"] = new Map()): Signal[] {
  const targets = [...kernel.variables.filter(isVisible), ...lanesOf(kernel, "in")];
  const names = targets.map((target) => ("lane" in target ? laneName(target) : nameOf(target)));
  return [...signals].map(([name, read]) => {
    const target = targets[names.indexOf(name)];
    if (!target) throw unknownName(name, names, `an input of ${kernel.name}`);
    const samples: Numeric[] = [];
    const block = scalarsOf(target.type).length;
    for (const sample of read(target)) if (samples.push(sample) >= Math.max(block, mostSamples)) break;
    if (samples.length < block)
      throw new MontiumError(`'${name}' takes ${counted(block, "value")}, but is given ${grouped(samples.length)}`);
    return { target, samples, block };
  });
}

/** Where `count` blocks start that lie around the loudest, among the first `total`. Recordings often start in silence. */
export function loudestStretch(levels: number[], count: number, total: number = levels.length): number {
  const loudest = levels.reduce((best, level, at) => (level > levels[best] ? at : best), 0);
  return Math.max(0, Math.min(loudest - (count >> 1), total - count));
}

/** Which blocks of the signals to use. */
function usedBlocks(signals: Signal[], length: number): { first: number; count: number } {
  const long = signals.filter(({ samples, block }) => samples.length >= 2 * block);
  if (long.length === 0) return { first: 0, count: 1 };
  const blocks = Math.min(...long.map(({ samples, block }) => Math.ceil(samples.length / block)));
  const { samples, block } = long[0];
  const count = Math.min(blocks, Math.max(2, Math.floor(length / block)));
  const levels = Array<number>(Math.ceil(samples.length / block)).fill(0);
  for (const [at, sample] of samples.entries()) {
    const [own, size] = [Math.floor(at / block), Math.abs(Number(sample))];
    if (size > levels[own]) levels[own] = size;
  }
  return { first: loudestStretch(levels, count, blocks), count };
}

function blockOf({ target, samples, block }: Signal, index: number): Value[] {
  const start = samples.length >= 2 * block ? index * block : 0;
  const cells: Value[] = [];
  for (const [i, { cell, type }] of scalarsOf(target.type).entries())
    cells[cell] = valueFor(samples[start + i] ?? 0, type, "a sample");
  return cells;
}

/**
 * The calls that `calibration` describes, for the objects and lanes of a translated graph: none without it, and
 * several if a signal is longer than its variable. Throws if it does not fit the kernel.
 */
export function typicalCalls(
  source: Graph,
  calibration: Calibration | undefined,
  { read = MOST_SAMPLES_READ, used = MOST_SAMPLES }: SampleLimits = {},
): TypicalCall[] {
  if (!calibration || calibration.calls) return calibration?.calls ?? [];
  const kernel = interfaceOf(source);
  const call = callFromData(source, kernel, calibration.data);
  const signals = readSignals(kernel, read, calibration.signals);
  const streams = signals.filter(({ target }) => "lane" in target);
  const stretch = usedBlocks(streams, used);
  for (const { target, samples } of streams) {
    const words = samples.slice(stretch.first, stretch.first + used);
    const values = words.map((word) => valueFor(word, target.type as ScalarType, "a sample"));
    call.lanes.set((target as LaneUse).lane, values);
  }
  const blocks = signals.filter((signal) => !streams.includes(signal));
  const { first, count } = usedBlocks(blocks, used);
  return upTo(call.lanes.size > 0 ? 1 : count, (index) => {
    const cells = new Map(index === 0 ? call.cells : []);
    for (const signal of blocks) {
      const object = objectOf(source, signal.target as Variable);
      if (object) cells.set(object, blockOf(signal, first + index));
    }
    return { cells, lanes: call.lanes };
  });
}

/** Interprets the calls in turn. As in C, each starts with what the one before left in the caller's variables. */
export function interpretCalls(graph: Graph, calls: TypicalCall[], options: InterpreterOptions = {}): Interpretation[] {
  const memory = new Map<MemoryObject, Value[]>();
  return calls.map(({ cells, lanes }) => {
    for (const [object, values] of cells) memory.set(object, values);
    const run = interpret(graph, memory, { ...options, lanes });
    for (const [object, values] of run.cells)
      if (object.external && object.external.role !== "value") memory.set(object, values);
    return run;
  });
}
