// Runs the graph of the C source, untouched by the compiler, on the cells of a call. Floats stay real numbers here.

import { CompileError } from "../cdfg/diagnostics.js";
import { cellType, type Graph, type MemoryObject, type Value } from "../cdfg/graph.js";
import { type Interpretation, interpret } from "../cdfg/interpreter.js";
import { wrap } from "../cdfg/types.js";
import { fromCell } from "../support/scalars.js";
import type { ScalarType, Variable } from "../tile/binary.js";
import { nameOf, scalarsOf } from "../tile/cells.js";
import { inputTypeOf } from "../tile/input-types.js";
import { type Contents, type Interface, lanesOf } from "./data/interface.js";

interface SourceRun extends Omit<Interpretation, "cells" | "lanes"> {
  /** A number is a real. Only lanes are listed after a run that ran dry. */
  outputs: Contents<Value>;
  /** What every object holds at the end, locals included. */
  objects: Interpretation["cells"];
}

export function usesFloats(source: Graph): boolean {
  return source.blocks.some((block) =>
    block.nodes.some((node) => node.type === "real" || node.args.some((arg) => arg.type === "real")),
  );
}

/** The interface as the source has it, before the compiler has found out what is really read and written. */
export function interfaceOf({ name, objects, lanes }: Graph): Interface {
  const variables = objects.flatMap(({ external, initial }): Variable[] => {
    if (!external) return [];
    const { path, type, role, pointers, traps } = external;
    const input =
      role === "return" || role === "static" || (role === "global" && initial?.length) ? "none" : "required";
    const [output, persistent] = [role !== "value" && role !== "static", role === "static"];
    // A cell of the interface holds a raw value, which a real does not have yet.
    const raw = (initial ?? []).map((value) => (typeof value === "bigint" ? value : 0n));
    return [{ path, type, input, output, persistent, initial: raw, pointers, traps, loads: [], results: [] }];
  });
  return { name, variables, lanes: lanes.map((lane) => ({ ...lane, drain: 0 })) };
}

export function objectOf(source: Graph, variable: Variable): MemoryObject | undefined {
  return source.objects.find(({ external }) => external && nameOf(external) === nameOf(variable));
}

export function asValue(cell: bigint, type: ScalarType): Value {
  return type.kind === "fixed" ? fromCell(cell, type) : cell;
}

/** Returns undefined when the kernel has not finished after `stepLimit` steps. */
export function runSource(
  source: Graph,
  kernel: Interface,
  inputs: Contents,
  stepLimit: number,
): SourceRun | undefined {
  const given = new Map<MemoryObject, Value[]>();
  for (const [variable, cells] of inputs.cells) {
    const object = objectOf(source, variable);
    if (!object) continue;
    // The cells of a pointer have types only in the graph.
    const values: Value[] = cells.map((value, cell) => wrap(value, cellType(object, cell)));
    for (const { cell, type } of scalarsOf(inputTypeOf(variable))) values[cell] = asValue(cells[cell], type);
    given.set(object, values);
  }
  const lanes = new Map(
    lanesOf(kernel, "in").map(({ lane, type }) => [
      lane,
      (inputs.lanes.get(lane) ?? []).map((word) => asValue(word, type)),
    ]),
  );
  let run: Interpretation;
  try {
    run = interpret(source, given, { lanes, stepLimit, check: true });
  } catch (error) {
    if (error instanceof CompileError) return undefined;
    throw error;
  }
  const cells = new Map<Variable, Value[]>();
  for (const variable of run.ranDry ? [] : kernel.variables) {
    const object = objectOf(source, variable);
    const values = object && run.cells.get(object);
    if (values) cells.set(variable, values);
  }
  return { ...run, objects: run.cells, outputs: { cells, lanes: run.lanes } };
}
