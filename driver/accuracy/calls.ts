// Moves the inputs of calls between their three forms: for the source's objects, for a copy's, and as the tile's cells.

import { cellType, type Graph, type MemoryObject, type Value } from "../../cdfg/graph.js";
import { wrap } from "../../cdfg/types.js";
import type { TypicalCall } from "../../cdfg/typical-call.js";
import { MontiumError, required } from "../../support/errors.js";
import { rangeOf } from "../../support/scalars.js";
import type { ScalarType } from "../../tile/binary.js";
import { initialCells, nameOf, scalarsOf } from "../../tile/cells.js";
import { inputTypeOf } from "../../tile/input-types.js";
import { type SampleLimits, typicalCalls } from "../calibration.js";
import { type Contents, type Interface, lanesOf } from "../data/interface.js";
import { type FixOptions, knownCells, withKnownCells } from "../fix.js";
import { asValue, objectOf } from "../reference.js";
import type { FloatOptions } from "./options.js";

/** The same calls for another copy of the kernel's graph. */
export function callsFor(graph: Graph, calls: TypicalCall[]): TypicalCall[] {
  const byName = new Map(
    graph.objects.flatMap((object) => (object.external ? [[nameOf(object.external), object]] : [])),
  );
  return calls.map(({ cells, lanes }) => {
    const moved = [...cells].flatMap(([{ external }, values]): [MemoryObject, Value[]][] => {
      const object = external && byName.get(nameOf(external));
      return object ? [[object, values]] : [];
    });
    return { cells: new Map(moved), lanes };
  });
}

/** The real numbers that the tile's cells stand for. `withPointers` keeps the cells of structs' pointers too. */
export function callOf(source: Graph, kernel: Interface, inputs: Contents, withPointers: boolean = false): TypicalCall {
  const call: TypicalCall = { cells: new Map(), lanes: new Map() };
  for (const [variable, cells] of inputs.cells) {
    const [object, values]: [MemoryObject | undefined, Value[]] = [objectOf(source, variable), []];
    if (object && withPointers)
      for (const [cell, value] of cells.entries()) values[cell] = wrap(value, cellType(object, cell));
    for (const { cell, type } of scalarsOf(inputTypeOf(variable))) values[cell] = asValue(cells[cell], type);
    if (object) call.cells.set(object, values);
  }
  for (const { lane, type } of lanesOf(kernel, "in"))
    call.lanes.set(
      lane,
      (inputs.lanes.get(lane) ?? []).map((word) => asValue(word, type)),
    );
  return call;
}

function cellOf(value: Value, type: ScalarType): bigint {
  if (type.kind !== "fixed") return BigInt(value);
  const [low, high] = rangeOf(type).map(Number);
  return BigInt(Math.max(low, Math.min(high, Math.round(Number(value) * 2 ** type.fraction))));
}

/** The cells that the tile gets for a call, rounded and saturated. */
export function contentsOf(source: Graph, kernel: Interface, call: TypicalCall): Contents {
  const inputs: Contents = { cells: new Map(), lanes: new Map() };
  for (const variable of kernel.variables) {
    const object = objectOf(source, variable);
    const values = object && call.cells.get(object);
    if (!values) continue;
    const cells = initialCells(variable);
    for (const { cell, type } of scalarsOf(inputTypeOf(variable)))
      if (cell in values) cells[cell] = cellOf(values[cell], type);
    inputs.cells.set(variable, cells);
  }
  for (const { lane, type } of lanesOf(kernel, "in"))
    inputs.lanes.set(
      lane,
      (call.lanes.get(lane) ?? []).map((word) => cellOf(word, type)),
    );
  return inputs;
}

/** A call of the source as one of the graph that it was converted to, whose interface is `kernel`. */
export function callInCells(source: Graph, converted: Graph, kernel: Interface, call: TypicalCall): TypicalCall {
  const { cells, lanes } = contentsOf(source, kernel, call);
  return {
    cells: new Map([...cells].map(([variable, values]) => [required(objectOf(converted, variable), "object"), values])),
    lanes,
  };
}

/** A run's inputs that do not fit the kernel are no evidence. The run itself says what is wrong with them. */
export function callsOfRun(source: Graph, options: FloatOptions & FixOptions, limits?: SampleLimits): TypicalCall[] {
  try {
    const calls = typicalCalls(source, typeof options.runInput === "object" ? options.runInput : undefined, limits);
    return calls.map((call) => withKnownCells(call, knownCells(source, options)));
  } catch (error) {
    if (error instanceof MontiumError) return [];
    throw error;
  }
}
