// Ties signal files to a kernel's variables and lanes, and cuts long ones into a block for each call.
import type { Diagnostic } from "../cdfg/diagnostics.js";
import { readSignal, unrounded } from "../signals/formats.js";
import type { Channel, SignalSource } from "../signals/signal.js";
import type { Cells } from "../sim/tile/run-types.js";
import { MontiumError } from "../support/errors.js";
import { fromCell, type Numeric } from "../support/scalars.js";
import { counted, grouped } from "../support/wording.js";
import type { LaneUse, Variable } from "../tile/binary.js";
import { initialCells, nameOf, scalarsOf } from "../tile/cells.js";
import { asInput } from "../tile/input-types.js";
import type { RunPlan } from "./calls.js";
import { type Contents, type Interface, isVisible, laneName, lanesOf } from "./data/interface.js";
import { unknownName } from "./data/shape.js";

export interface InputPlan extends RunPlan {
  madeUp?: Contents;
  /** The share of the current block that is input. The rest is zeros, after the end of the files. */
  filled(): number;
}

export function findTarget(kernel: Interface, name: string, direction: "in" | "out"): Variable | LaneUse {
  const variables = kernel.variables.filter((variable) => (direction === "in" ? isVisible(variable) : variable.output));
  const targets = [...variables, ...lanesOf(kernel, direction)];
  const names = targets.map((target) => channelOf(target).name);
  if (names.includes(name)) return targets[names.indexOf(name)];
  throw unknownName(name, names, `an ${direction}put of ${kernel.name}`);
}

export function channelOf(target: Variable | LaneUse): Channel {
  const { type } = target;
  return {
    name: "lane" in target ? laneName(target) : nameOf(target),
    row: scalarsOf(type.kind === "array" ? type.element : type),
    elements: type.kind === "array" ? type.length : undefined,
  };
}

export function inputChannelOf(target: Variable | LaneUse): Channel {
  return channelOf("lane" in target ? target : asInput(target));
}

/** A file that is read one variable's worth at a time. */
export interface BlockReader {
  variable: Variable;
  path: string;
  size: number;
  hasMore(): boolean;
  read(): { cells: bigint[]; count: number };
}

export function blockReader(variable: Variable, path: string, signal: Iterable<Numeric>): BlockReader {
  const scalars = scalarsOf(variable.type);
  const iterator = signal[Symbol.iterator]();
  const initial = initialCells(variable);
  let next = iterator.next();
  function read(): { cells: bigint[]; count: number } {
    const cells = initial.slice();
    let count = 0;
    for (const { cell } of scalars) {
      cells[cell] = next.done ? 0n : BigInt(next.value);
      if (next.done) continue;
      count++;
      next = iterator.next();
    }
    return { cells, count };
  }
  return { variable, path, size: scalars.length, hasMore: () => !next.done, read };
}

function wrongLength(reader: BlockReader, firstCount: number): MontiumError {
  let count = firstCount;
  while (reader.hasMore()) count += reader.read().count;
  const help =
    count >= 2 * reader.size ? "to call the kernel once for each block of the file, add --repeat" : undefined;
  const message = `'${nameOf(reader.variable)}' takes ${counted(reader.size, "value")}, but ${reader.path} holds ${grouped(count)}`;
  return new MontiumError(message, help);
}

/** A file of just one block, such as coefficients, serves every call. Longer ones advance together. */
export function blockCalls(
  first: Cells,
  readers: BlockReader[],
  repeat: boolean,
  notes: Diagnostic[],
): Pick<InputPlan, "calls" | "filled"> {
  for (const reader of readers) {
    const { cells, count } = reader.read();
    if (count < reader.size || (reader.hasMore() && !repeat)) throw wrongLength(reader, count);
    first.set(reader.variable, cells);
  }
  const long = readers.filter((reader) => reader.hasMore());
  if (repeat && long.length === 0) {
    const help = "a pointer without a size takes its whole file; give the length of a block with --size NAME=N";
    notes.push({ severity: "warning", message: "no input is longer than one block, so there is just one call", help });
  }
  let filled = 1;
  function* calls(): Generator<Cells> {
    yield first;
    while (long.some((reader) => reader.hasMore())) {
      const ended = long.find((reader) => !reader.hasMore());
      if (ended)
        throw new MontiumError(`${ended.path}, for '${nameOf(ended.variable)}', ends before the other inputs do`);
      const blocks = long.map((reader) => reader.read());
      filled = Math.min(...blocks.map(({ count }, i) => count / long[i].size));
      if (filled < 1)
        notes.push({
          severity: "note",
          message: "the last block is filled up with zeros, and its outputs are cut to match",
        });
      yield new Map(blocks.map(({ cells }, i) => [long[i].variable, cells]));
    }
  }
  return { calls: calls(), filled: () => filled };
}

/** The file's samples as real numbers, before any format is chosen. */
export function* realSamples(file: SignalSource, target: Variable | LaneUse, notes: Diagnostic[]): Generator<Numeric> {
  const channel = unrounded(channelOf(target), file);
  const { row } = channel;
  let count = 0;
  for (const cell of readSignal(file, channel, notes)) yield fromCell(cell, row[count++ % row.length].type);
}
