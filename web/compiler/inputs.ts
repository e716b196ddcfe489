// A kernel's inputs in the workbench: the files that were dropped and the numbers that were typed, over made-up ones.
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import type { Compilation } from "../../driver/compilation.js";
import type { Contents, Interface } from "../../driver/data/interface.js";
import { inputScalars, type NamedScalar } from "../../driver/fix.js";
import { blockCalls, blockReader, findTarget, type InputPlan, inputChannelOf } from "../../driver/signals.js";
import { madeUpInputs } from "../../driver/trials.js";
import { readSignal } from "../../signals/formats.js";
import { sourceOfBytes } from "../../signals/memory.js";
import { parseInputName } from "../../signals/options.js";
import type { SignalSource } from "../../signals/signal.js";
import { MontiumError } from "../../support/errors.js";
import { type Numeric, toCell } from "../../support/scalars.js";
import { grouped } from "../../support/wording.js";
import type { LaneUse, Variable } from "../../tile/binary.js";
import { initialCells, scalarsOf } from "../../tile/cells.js";
import { inputTypeOf } from "../../tile/input-types.js";
import type { InputFile, Job } from "../messages.js";

/** A page holds each signal whole, and this is about 40 seconds of sound. The command streams longer ones. */
export const MOST_SAMPLES = 1 << 21;

export interface Inputs {
  /** What was made up or typed. */
  base: Contents;
  /** The cells in each file. */
  signals: Map<Variable | LaneUse, { path: string; cells: Numeric[] }>;
}

export function sourceOf({ name, options, bytes }: InputFile): SignalSource {
  const argument = [name, options.trim().replace(/^:/, "")].filter(Boolean).join(":");
  return sourceOfBytes(
    parseInputName(argument, (path) => path === name),
    bytes,
  );
}

/** The inputs that are typed, and not dropped. Each has the type that the caller's value has. */
export function typedScalars(kernel: Interface): NamedScalar[] {
  const open = inputScalars(kernel).filter(
    ({ variable, suffix, cell }) => !suffix.includes("[") && !variable.fixed?.includes(cell),
  );
  return open.map((scalar) => ({
    ...scalar,
    type: scalarsOf(inputTypeOf(scalar.variable)).find(({ cell }) => cell === scalar.cell)?.type ?? scalar.type,
  }));
}

function cellsIn(file: InputFile, target: Variable | LaneUse, notes: Diagnostic[]): Numeric[] {
  const cells: Numeric[] = [];
  for (const cell of readSignal(sourceOf(file), inputChannelOf(target), notes)) {
    if (cells.push(cell) <= MOST_SAMPLES) continue;
    const message = `${file.name} holds more than the ${grouped(MOST_SAMPLES)} values that the workbench takes`;
    throw new MontiumError(message, "montium run streams a file of any length");
  }
  return cells;
}

export function inputsOf(compilation: Compilation, { project, inputs }: Job, notes: Diagnostic[]): Inputs | undefined {
  const { binary } = compilation;
  const values = new Map(Object.entries(project.values).filter(([, text]) => text.trim() !== ""));
  const typed = typedScalars(binary).filter(({ name }) => values.has(name));
  if (typed.length + inputs.length === 0) return undefined;
  const base = madeUpInputs(compilation);
  for (const { variable, cell, name, type } of typed) {
    const cells = base.cells.get(variable) ?? initialCells(variable);
    base.cells.set(variable, cells.with(cell, toCell(values.get(name) ?? "", type, name, notes)));
  }
  const signals: Inputs["signals"] = new Map();
  for (const file of inputs) {
    const target = findTarget(binary, file.input, "in");
    signals.set(target, { path: file.name, cells: cellsIn(file, target, notes) });
  }
  return { base, signals };
}

/** A file that is longer than its array gives a call for each block, as under --repeat. */
export function planOf({ base, signals }: Inputs, notes: Diagnostic[]): InputPlan {
  const laneInputs: InputPlan["laneInputs"] = new Map(base.lanes);
  const arrays = [...signals].flatMap(([target, { path, cells }]) => {
    if (!("lane" in target)) return { reader: blockReader(target, path, cells), cells };
    laneInputs.set(target.lane, cells);
    return [];
  });
  const repeats = base.lanes.size === 0 && arrays.some(({ reader, cells }) => cells.length > reader.size);
  const readers = arrays.map(({ reader }) => reader);
  return { ...blockCalls(new Map(base.cells), readers, repeats, notes), laneInputs };
}

export function firstCall(inputs: Inputs): Contents {
  const { calls, laneInputs } = planOf(inputs, []);
  const [cells] = calls;
  return { cells, lanes: new Map([...laneInputs].map(([lane, words]) => [lane, Array.from(words, BigInt)])) };
}
