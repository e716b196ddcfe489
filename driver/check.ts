// Checks what the tile computed against what the C source means.

import type { Diagnostic, SourcePlace } from "../cdfg/diagnostics.js";
import type { Value } from "../cdfg/graph.js";
import type { Cells } from "../sim/tile/run-types.js";
import { initialCells } from "../tile/cells.js";
import { carriedOver } from "../tile/input-types.js";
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
  const hasFloats = usesFloats(source);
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
    const exact = hasFloats ? compilation.interpretWords(inputs.cells, inputs.lanes) : run.outputs;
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
  return { calls, bits, problems: [...problems.values()] };
}
