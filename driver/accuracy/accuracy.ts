// Measures each output of a compiled kernel against real floating point.

import type { WorstOutput } from "../../cdfg/floats/auto/shortfall.js";
import type { Value } from "../../cdfg/graph.js";
import type { TypicalCall } from "../../cdfg/typical-call.js";
import type { Cells } from "../../sim/tile/run-types.js";
import { entryOf, sumOf } from "../../support/lists.js";
import { fromCell } from "../../support/scalars.js";
import type { ScalarType } from "../../tile/binary.js";
import { nameOf, scalarsOf } from "../../tile/cells.js";
import { carriedOver } from "../../tile/input-types.js";
import { interpretCalls } from "../calibration.js";
import type { Compilation } from "../compilation.js";
import { type Contents, type Interface, laneName, lanesOf } from "../data/interface.js";
import { objectOf } from "../reference.js";
import { contentsOf } from "./calls.js";

/** The values of one output over some calls: the tile's, and those of real floating point. */
export interface OutputSignals {
  fixed: number[];
  real: number[];
}

export type Signals = Map<string, OutputSignals>;

/** Adds the outputs of one call. In `wanted`, a number is a real. What floating point cannot compute either is left out. */
export function addSignals(signals: Signals, kernel: Interface, got: Contents, wanted: Contents<Value>): void {
  function add(name: string, type: ScalarType, cell: bigint | undefined, value: Value | undefined): void {
    if (cell === undefined || !Number.isFinite(Number(value))) return;
    const { fixed, real } = entryOf(signals, name, (): OutputSignals => ({ fixed: [], real: [] }));
    fixed.push(Number(fromCell(cell, type)));
    real.push(Number(value));
  }
  for (const [variable, values] of wanted.cells) {
    const cells = variable.output && !variable.traps ? got.cells.get(variable) : undefined;
    for (const { cell, type } of cells ? scalarsOf(variable.type) : [])
      add(nameOf(variable), type, cells?.[cell], values[cell]);
  }
  for (const use of lanesOf(kernel, "out"))
    for (const [index, value] of (wanted.lanes.get(use.lane) ?? []).entries())
      add(laneName(use), use.type, got.lanes.get(use.lane)?.[index], value);
}

/** In decibels. An exact output has Infinity, and so has one without any signal to compare its error with. */
export function snrOf({ fixed, real }: OutputSignals): number {
  const signal = sumOf(real, (value) => value * value);
  const noise = sumOf(real.keys(), (index) => (fixed[index] - real[index]) ** 2);
  return signal > 0 ? 10 * Math.log10(signal / noise) : Number.POSITIVE_INFINITY;
}

export function worstOutput(...measured: Signals[]): WorstOutput {
  const all = measured.flatMap((signals) => [...signals].map(([name, output]) => ({ name, snrDb: snrOf(output) })));
  return all.reduce((a, b) => (b.snrDb < a.snrDb ? b : a), { name: "", snrDb: Number.POSITIVE_INFINITY });
}

/** Fixed point may keep a loop from ending, so the words get only so many blocks for each step of the source. */
const BLOCKS_PER_STEP = 16;

class StillRunning extends Error {}

/** What it takes to measure a kernel: its interface, and something that computes its bits. */
export type Measurable = Pick<Compilation, "source" | "interpretWords"> & { binary: Interface };

/** Runs the calls in real floating point, and with the tile's bits. `calls` name the objects of `compilation.source`. */
export function measureSignals({ source, binary, interpretWords }: Measurable, calls: TypicalCall[]): Signals {
  const signals: Signals = new Map();
  const state: Cells = new Map();
  for (const [index, run] of interpretCalls(source, calls).entries()) {
    const inputs = contentsOf(source, binary, calls[index]);
    for (const [variable, cells] of inputs.cells) state.set(variable, cells);
    const cells = binary.variables.map(
      (variable) => [variable, run.cells.get(objectOf(source, variable) ?? source.objects[0]) ?? []] as const,
    );
    const wanted = { cells: new Map(run.ranDry ? [] : cells), lanes: run.lanes };
    let blocks = BLOCKS_PER_STEP * run.steps;
    try {
      const got = interpretWords(state, inputs.lanes, () => {
        if (--blocks < 0) throw new StillRunning();
      });
      addSignals(signals, binary, got, wanted);
      for (const [variable, values] of got.cells)
        if (variable.output || variable.persistent) state.set(variable, carriedOver(variable, values));
    } catch (error) {
      if (!(error instanceof StillRunning)) throw error;
      return signals.set("the end of a loop", { fixed: [0], real: [1] });
    }
  }
  return signals;
}
