// Users' input data as the raw cells of a call, and a call's results as data again.

import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { MontiumError } from "../../support/errors.js";
import { isObject, member } from "../../support/json.js";
import { entryOf } from "../../support/lists.js";
import { type Data, type DataObject, describeData, fromCell, plainCells, toCell } from "../../support/scalars.js";
import type { LaneUse, Variable } from "../../tile/binary.js";
import { initialCells, nameOf, scalarsOf } from "../../tile/cells.js";
import { asInput } from "../../tile/input-types.js";
import { type Contents, type Interface, isVisible, laneName, lanesOf } from "./interface.js";
import { addPointers, POINTERS, readPointers } from "./pointers.js";
import { checkNames, dataAt, givenScalars, toData } from "./shape.js";

export function asObject(data: Data, what: string): DataObject {
  if (isObject(data)) return data;
  throw new MontiumError(`${what} must map C names to values, but is ${describeData(data)}`, 'write {"x": [1, 2, 3]}');
}

export function laneWords(data: DataObject, name: string): Data[] | undefined {
  const words = member(data, name);
  if (words === undefined || Array.isArray(words)) return words;
  throw new MontiumError(`'${name}' must be an array, not ${describeData(words)}`);
}

function readVariable(variable: Variable, data: Data, notes: Diagnostic[]): bigint[] {
  const cells = initialCells(variable);
  const given = givenScalars(asInput(variable), data);
  for (const one of given) cells[one.cell] = toCell(one.data, one.type, one.name, notes);
  const filled = new Set([...given.map(({ cell }) => cell), ...(variable.fixed ?? [])]);
  const omitted = scalarsOf(variable.type).filter(({ cell }) => !filled.has(cell));
  if (omitted.length > 0 && variable.input === "required") {
    const more = omitted.length > 1 ? ` (nor are ${omitted.length - 1} more fields)` : "";
    notes.push({
      severity: "note",
      message: `'${nameOf(variable)}${omitted[0].suffix}' is not given${more}: 0 is used`,
    });
  }
  return cells;
}

/** Equal words share one bigint, since millions of them would fill the heap. */
function laneCells(words: Data[], use: LaneUse, notes: Diagnostic[]): bigint[] {
  const plain = plainCells(use.type);
  const shared = new Map<number, bigint>();
  return words.map((word, i) => {
    const cell = typeof word === "number" ? plain(word) : undefined;
    if (cell === undefined) return toCell(word, use.type, `${laneName(use)}[${i}]`, notes);
    return entryOf(shared, cell, () => BigInt(cell));
  });
}

/** Only what `data` gives; `requireInputs` tells whether that is enough. */
export function readInputs(kernel: Interface, data: DataObject, notes: Diagnostic[]): Contents {
  const variables = kernel.variables.filter(isVisible);
  checkNames(data, variables, [...lanesOf(kernel, "in").map(laneName), POINTERS], `an input of ${kernel.name}`);
  const inputs: Contents = { cells: new Map(), lanes: new Map() };
  for (const variable of variables) {
    const value = dataAt(data, variable.path);
    if (value !== undefined) inputs.cells.set(variable, readVariable(variable, value, notes));
    // The C source knows nothing of fixed values, so it is given them like any other input.
    else if (variable.fixed && variable.input === "optional") inputs.cells.set(variable, initialCells(variable));
  }
  readPointers(variables, data, inputs.cells);
  for (const use of lanesOf(kernel, "in")) {
    const words = laneWords(data, laneName(use));
    if (words) inputs.lanes.set(use.lane, laneCells(words, use, notes));
  }
  return inputs;
}

export function requireInputs(kernel: Interface, cells: Map<Variable, unknown>, lanes: Map<number, unknown>): void {
  const variables = kernel.variables.filter(
    (variable) => variable.input === "required" && !cells.has(variable) && scalarsOf(variable.type).length > 0,
  );
  const missing = [
    ...variables.map(nameOf),
    ...lanesOf(kernel, "in")
      .filter(({ lane }) => !lanes.has(lane))
      .map(laneName),
  ];
  if (missing.length === 0) return;
  throw new MontiumError(
    `${kernel.name} reads ${missing.map((name) => `'${name}'`).join(", ")}, which the input does not give`,
    `add it to the JSON input, or pass --input ${missing[0]}=FILE`,
  );
}

/** `direction` says which lanes `contents` holds. */
export function contentsAsData(kernel: Interface, contents: Contents, direction: "in" | "out"): DataObject {
  const shown = [...contents.cells].filter(([variable]) =>
    direction === "in" ? isVisible(variable) : variable.output,
  );
  const data = toData(direction === "in" ? shown.map(([variable, cells]) => [asInput(variable), cells]) : shown);
  addPointers(data, shown);
  for (const use of lanesOf(kernel, direction)) {
    const words = contents.lanes.get(use.lane);
    if (words) data[laneName(use)] = words.map((word) => fromCell(word, use.type));
  }
  return data;
}
