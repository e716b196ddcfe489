// Matches what --input gave to a kernel's variables and lanes, or makes inputs up when it gave nothing.

import type { Diagnostic } from "../cdfg/diagnostics.js";
import { oneCall, type RunPlan } from "../driver/calls.js";
import { readInputs, requireInputs } from "../driver/data/inputs.js";
import { type Contents, type Interface, isVisible, laneName, lanesOf } from "../driver/data/interface.js";
import { unknownName } from "../driver/data/shape.js";
import { binaryOf, type Kernel } from "../driver/run.js";
import { madeUpInputs } from "../driver/trials.js";
import { readSignal } from "../signals/formats.js";
import type { Channel } from "../signals/signal.js";
import type { Cells } from "../sim/tile/run-types.js";
import { MontiumError } from "../support/errors.js";
import type { Numeric } from "../support/scalars.js";
import { counted, grouped } from "../support/wording.js";
import type { LaneUse, Variable } from "../tile/binary.js";
import { initialCells, nameOf, scalarsOf } from "../tile/cells.js";
import { asInput } from "../tile/input-types.js";
import type { Given } from "./given.js";
import type { InputFlags } from "./options.js";
import { UsageError } from "./terminal.js";

interface InputPlan extends RunPlan {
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

function inputChannelOf(target: Variable | LaneUse): Channel {
  return channelOf("lane" in target ? target : asInput(target));
}

/** A file that is read one variable's worth at a time. */
interface BlockReader {
  variable: Variable;
  path: string;
  size: number;
  hasMore(): boolean;
  read(): { cells: bigint[]; count: number };
}

function blockReader(variable: Variable, path: string, signal: Iterable<Numeric>): BlockReader {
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
function blockCalls(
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

/** Files are read as the run needs them. */
export function planInputs(
  kernel: Kernel,
  given: Given,
  flags: InputFlags & { repeat?: boolean },
  notes: Diagnostic[],
): InputPlan {
  const binary = binaryOf(kernel);
  if (flags.repeat && binary.lanes.length > 0)
    throw new UsageError(`--repeat is for block kernels, and ${binary.name} streams through lanes`);
  if (flags.repeat && given.signals.size === 0)
    throw new UsageError("--repeat needs a long input", "add --input NAME=FILE");
  if (!flags.input) {
    const inputs = madeUpInputs(kernel, flags.seed);
    return { ...oneCall(inputs), madeUp: inputs, filled: () => 1 };
  }
  const { cells, lanes } = readInputs(binary, given.data, notes);
  const laneInputs = new Map<number, Iterable<Numeric>>(lanes);
  const readers: BlockReader[] = [];
  for (const [name, file] of given.signals) {
    const target = findTarget(binary, name, "in");
    const signal = readSignal(file, inputChannelOf(target), notes);
    if ("lane" in target) laneInputs.set(target.lane, signal);
    else readers.push(blockReader(target, file.path, signal));
  }
  const blocks = blockCalls(cells, readers, flags.repeat ?? false, notes);
  requireInputs(binary, cells, laneInputs);
  return { ...blocks, laneInputs };
}

/** The inputs of one call, with each lane's words all in memory. */
export function loadInputs(kernel: Kernel, given: Given, flags: InputFlags, notes: Diagnostic[]): Contents {
  const { calls, laneInputs } = planInputs(kernel, given, { input: flags.input, seed: flags.seed }, notes);
  const [cells] = calls;
  return { cells, lanes: new Map([...laneInputs].map(([lane, words]) => [lane, Array.from(words, BigInt)])) };
}

/** What is given for a first call, whether or not it is enough. */
export function partialInputs(kernel: Interface, given: Given): Contents {
  const inputs = readInputs(kernel, given.data, []);
  for (const [name, file] of given.signals) {
    const target = findTarget(kernel, name, "in");
    const signal = readSignal(file, inputChannelOf(target), []);
    if ("lane" in target) inputs.lanes.set(target.lane, Array.from(signal, BigInt));
    else inputs.cells.set(target, blockReader(target, file.path, signal).read().cells);
  }
  return inputs;
}
