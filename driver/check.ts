// Checks what the tile computed against what the C source means.

import type { Diagnostic, SourcePlace } from "../cdfg/diagnostics.js";
import type { Value } from "../cdfg/graph.js";
import type { TypicalCall } from "../cdfg/typical-call.js";
import type { Cells } from "../sim/tile/run-types.js";
import { initialCells } from "../tile/cells.js";
import { carriedOver } from "../tile/input-types.js";
import { addSignals, type Signals, worstOutput } from "./accuracy/accuracy.js";
import { callOf } from "./accuracy/calls.js";
import { poorAccuracy, type Saturation, saturationsOf } from "./accuracy/warnings.js";
import { type RecordedCall, withGiven } from "./calls.js";
import type { Compilation } from "./compilation.js";
import { type Comparison, compareContents, emptyComparison } from "./data/comparison.js";
import type { Contents, Interface } from "./data/interface.js";
import { runSource, usesFloats } from "./reference.js";

/** The interpreter takes a few seconds for this many. */
const STEP_BUDGET = 60_000_000;

export interface SourceCheck {
  /** How many calls were checked: none when the first is too long for the interpreter. */
  calls: number;
  /** Must show no difference. Floats are compared with the fixed-point arithmetic that the compiler chose. */
  bits: Comparison;
  /** For a kernel with floats: the tile against real floating point. */
  accuracy?: Comparison;
  /** The same, output by output. */
  signals: Signals;
  /** How often a real left the fixed-point format. */
  saturations: number;
  /** Warnings about those, or else about a poor result. */
  saturationNotes: Diagnostic[];
  /** Subscripts out of bounds, and reads of what was never written. */
  problems: Diagnostic[];
}

/** Compares one recorded call. When only the start of its lanes is recorded, that start is all that can be compared. */
export function compareCall(
  comparison: Comparison,
  kernel: Interface,
  call: RecordedCall,
  wanted: Contents<Value>,
): void {
  const { outputs, isCut } = call;
  const starts = new Map(
    [...wanted.lanes].map(([lane, words]) => [lane, words.slice(0, outputs.lanes.get(lane)?.length)]),
  );
  const comparable = isCut ? { cells: new Map(), lanes: starts } : wanted;
  compareContents(comparison, kernel, outputs, comparable, { tolerance: () => 0, mayBeShort: isCut });
}

export function checkAgainstSource(compilation: Compilation, recorded: RecordedCall[]): SourceCheck {
  const { source, binary } = compilation;
  const bits = emptyComparison();
  const accuracy = usesFloats(source) ? emptyComparison() : undefined;
  const found: Saturation[] = [];
  const signals: Signals = new Map();
  const problems = new Map<SourcePlace | undefined, Diagnostic>();
  let steps = STEP_BUDGET;
  let calls = 0;
  // The reference keeps its own state, or a tile that lost some would go unnoticed.
  let state: Cells = new Map();
  for (const call of recorded) {
    state = withGiven(state, call.given.cells);
    const inputs = { ...call.given, cells: new Map(state) };
    const run = runSource(source, binary, inputs, steps);
    if (!run) break;
    steps -= run.steps;
    calls++;
    for (const problem of run.problems) if (!problems.has(problem.at)) problems.set(problem.at, problem);
    found.push(...run.saturations);
    if (accuracy)
      addSignals(signals, binary, call.outputs, call.isCut ? { ...run.outputs, cells: new Map() } : run.outputs);
    if (accuracy) compareCall(accuracy, binary, call, run.outputs);
    const exact = accuracy ? compilation.interpretWords(inputs.cells, inputs.lanes) : run.outputs;
    compareCall(bits, binary, call, run.ranDry ? { lanes: exact.lanes, cells: new Map() } : exact);
    for (const [variable, cells] of exact.cells) {
      if (!variable.output && !variable.persistent) continue;
      // A real among the cells of an integer kernel is as it was.
      const before = state.get(variable) ?? initialCells(variable);
      state.set(
        variable,
        carriedOver(
          variable,
          cells.map((value, cell) => (typeof value === "bigint" ? value : before[cell])),
        ),
      );
    }
  }
  const realCalls = (): TypicalCall[] => recorded.slice(0, calls).map(({ given }) => callOf(source, binary, given));
  const { count, notes } = saturationsOf(compilation, realCalls, found);
  return {
    signals,
    calls,
    bits,
    accuracy,
    saturations: count,
    saturationNotes: count > 0 ? notes : poorAccuracy(compilation, realCalls, worstOutput(signals)),
    problems: [...problems.values()],
  };
}
