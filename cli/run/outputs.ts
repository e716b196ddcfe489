// Sends a run's outputs, as they appear, to the files of --output and past the references of --expect.
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import type { RunPlan } from "../../driver/calls.js";
import {
  type Comparison,
  compareValue,
  compareWithData,
  emptyComparison,
  recordDifference,
  type Tolerance,
} from "../../driver/data/comparison.js";
import { contentsAsData } from "../../driver/data/inputs.js";
import { type Contents, type Interface, laneName } from "../../driver/data/interface.js";
import { channelOf, findTarget } from "../../driver/signals.js";
import { readSignal, writeSignal } from "../../signals/formats.js";
import type { Channel, SignalSource, SignalWriter } from "../../signals/signal.js";
import type { Cells } from "../../sim/tile/run-types.js";
import { MontiumError } from "../../support/errors.js";
import { formatJson, member } from "../../support/json.js";
import { fromCell, type Numeric } from "../../support/scalars.js";
import type { LaneUse, Variable } from "../../tile/binary.js";
import { type Scalar, scalarsOf } from "../../tile/cells.js";
import { startDraft, writeWhole } from "../files.js";
import { type Given, readGiven, splitArgument } from "../given.js";
import { outputFile } from "../signal-files.js";
import { UsageError } from "../terminal.js";

export interface OutputFlags {
  output?: string[];
  expect?: string[];
  tolerance?: number;
}

interface Outputs extends Pick<RunPlan, "laneSinks" | "afterCall"> {
  /** For each output that goes to a file of its own, that file. */
  saved: Map<string, string>;
  /** Writes the files, and gives the result of --expect. */
  finish(outputs: Contents): Comparison | undefined;
}

function expectation(
  file: SignalSource,
  channel: Channel,
  tolerance: Tolerance,
  comparison: Comparison,
  notes: Diagnostic[],
): SignalWriter {
  const { name, row } = channel;
  const references = readSignal(file, channel, notes)[Symbol.iterator]();
  let [count, referenceCount] = [0, 0];
  return {
    write(cell: Numeric): void {
      const { type, suffix } = row[count % row.length];
      const element = `${name}[${Math.floor(count++ / row.length)}]${suffix}`;
      const next = references.next();
      if (next.done) return;
      referenceCount++;
      compareValue(comparison, element, fromCell(cell, type), fromCell(next.value, type), tolerance(type));
    },
    finish(): void {
      while (!references.next().done) referenceCount++;
      if (count !== referenceCount)
        recordDifference(comparison, `${name} has ${count} values, but ${file.path} holds ${referenceCount}`);
    },
  };
}

/** Without --tolerance an integer must be equal, and a float must be the nearest fixed-point value. */
function toleranceOf(flags: OutputFlags, { settings }: Given): Tolerance {
  return (type) => flags.tolerance ?? (type.kind === "fixed" ? (settings.toleranceLsb ?? 0.5) / 2 ** type.fraction : 0);
}

export function planOutputs(
  kernel: Interface,
  flags: OutputFlags,
  inputs: Given,
  filled: () => number,
  notes: Diagnostic[],
): Outputs {
  const writers = new Map<Variable | LaneUse, SignalWriter[]>();
  function attach(name: string, open: (channel: Channel) => SignalWriter): void {
    const target = findTarget(kernel, name, "out");
    writers.set(target, [...(writers.get(target) ?? []), open(channelOf(target))]);
  }
  const expected = readGiven(flags.expect, "expected");
  const tolerance = toleranceOf(flags, expected);
  const comparison = emptyComparison();
  for (const [name, file] of expected.signals)
    attach(name, (channel) => expectation(file, channel, tolerance, comparison, notes));
  const saved = new Map<string, string>();
  const jsonFiles: string[] = [];
  for (const [name, path] of (flags.output ?? []).map(splitArgument)) {
    if (name === undefined && !path.toLowerCase().endsWith(".json")) {
      throw new UsageError(
        `which output goes to ${path}?`,
        `write --output NAME=${path}, or name a .json file for all of them`,
      );
    }
    if (name === undefined) jsonFiles.push(path);
    else {
      const file = outputFile(path);
      attach(name, (channel) =>
        writeSignal({ file, channel, notes, start: () => startDraft(file.path) }, [...inputs.signals.values()]),
      );
      saved.set(name, file.path);
    }
  }
  const laneSinks = new Map<number, (word: number) => void>();
  const blocks: { variable: Variable; scalars: Scalar[]; width: number; all: SignalWriter[] }[] = [];
  for (const [target, all] of writers) {
    if (!("lane" in target))
      blocks.push({ variable: target, scalars: scalarsOf(target.type), width: channelOf(target).row.length, all });
    else if (member(expected.data, laneName(target)) === undefined) {
      laneSinks.set(target.lane, (word) => {
        for (const writer of all) writer.write(word);
      });
    }
  }
  function afterCall(outputs: Cells): void {
    for (const { variable, scalars, width, all } of blocks) {
      const cells = outputs.get(variable) ?? [];
      // Rounding to 9 places keeps a share such as 7/100 from gaining a row.
      const count = width * Math.ceil(Number(((scalars.length / width) * filled()).toFixed(9)));
      for (const writer of all) for (let i = 0; i < count; i++) writer.write(cells[scalars[i].cell]);
    }
  }
  function finish(outputs: Contents): Comparison | undefined {
    for (const [target, all] of writers) {
      const kept = "lane" in target ? (outputs.lanes.get(target.lane) ?? []) : [];
      for (const writer of all) for (const word of kept) writer.write(word);
    }
    compareWithData(comparison, kernel, outputs, expected.data, tolerance);
    for (const writer of [...writers.values()].flat()) writer.finish();
    for (const path of jsonFiles) writeWhole(path, `${formatJson(contentsAsData(kernel, outputs, "out"))}\n`);
    if (flags.expect && comparison.values + comparison.differences === 0)
      throw new MontiumError("the reference of --expect holds no values");
    return flags.expect && comparison;
  }
  return { laneSinks, afterCall, saved, finish };
}
