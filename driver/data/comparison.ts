// Compares the tile's results with a reference, value by value, and keeps the first difference and the error's size.

import type { Value } from "../../cdfg/graph.js";
import { type Data, type DataObject, fromCell, type Numeric, numberIn } from "../../support/scalars.js";
import type { ScalarType } from "../../tile/binary.js";
import { nameOf, scalarsOf } from "../../tile/cells.js";
import { positionOf, positionText } from "../../tile/pointers.js";
import { laneWords } from "./inputs.js";
import { type Contents, type Interface, laneName, lanesOf } from "./interface.js";
import { givenPointers, POINTERS } from "./pointers.js";
import { checkNames, dataAt, givenScalars } from "./shape.js";

export interface Comparison {
  values: number;
  /** How many are further from the reference than allowed. */
  differences: number;
  /** The first of them, in words. */
  first?: string;
  largestError: number;
  /** Sums of squares, of the reference and of the error. */
  signal: number;
  noise: number;
}

/** The largest error allowed in a value of a type. */
export type Tolerance = (type: ScalarType) => number;

export function emptyComparison(): Comparison {
  return { values: 0, differences: 0, largestError: 0, signal: 0, noise: 0 };
}

/** In decibels. Undefined when there is no error to speak of, or no signal. */
export function signalToNoise({ signal, noise }: Comparison): number | undefined {
  return signal > 0 && noise > 0 ? 10 * Math.log10(signal / noise) : undefined;
}

export function recordDifference(comparison: Comparison, description: string): void {
  comparison.differences++;
  comparison.first ??= description;
}

export function compareValue(
  comparison: Comparison,
  name: string,
  got: Numeric,
  wanted: Numeric,
  allowed: number,
): void {
  const needsAllBits = typeof got === "bigint" && Number.isInteger(Number(wanted));
  const error = Math.abs(needsAllBits ? Number(got - BigInt(wanted)) : Number(got) - Number(wanted));
  comparison.values++;
  comparison.largestError = Math.max(comparison.largestError, error);
  comparison.signal += Number(wanted) ** 2;
  comparison.noise += error ** 2;
  if (!(error <= allowed)) recordDifference(comparison, `${name} is ${got}, expected ${wanted}`);
}

function comparePointer(comparison: Comparison, name: string, got: Data | undefined, wanted: Data): void {
  comparison.values++;
  if (got !== wanted) recordDifference(comparison, `${name} is ${got}, expected ${wanted}`);
}

function meaning(value: Value, type: ScalarType): Numeric {
  return typeof value === "number" ? value : fromCell(value, type);
}

/** Compares the outputs that `wanted` has. A lane in `wanted` that `mayBeShort` is only the start of the truth. */
export function compareContents(
  comparison: Comparison,
  kernel: Interface,
  got: Contents<Value>,
  wanted: Contents<Value>,
  { tolerance, mayBeShort = false }: { tolerance: Tolerance; mayBeShort?: boolean },
): void {
  function compare(name: string, type: ScalarType, actual: Value, reference: Value): void {
    compareValue(comparison, name, meaning(actual, type), meaning(reference, type), tolerance(type));
  }
  for (const [variable, references] of wanted.cells) {
    if (!variable.output) continue;
    const cells = got.cells.get(variable);
    if (!cells) recordDifference(comparison, `${nameOf(variable)} is missing`);
    else
      for (const { cell, type, suffix } of scalarsOf(variable.type))
        compare(nameOf(variable) + suffix, type, cells[cell], references[cell]);
    for (const pointer of variable.pointers ?? []) {
      if (!cells || references[pointer.cell] === undefined) continue;
      const [actual, reference] = [cells, references].map((values) => positionText(positionOf(pointer, values)));
      comparePointer(comparison, nameOf(pointer), actual, reference);
    }
  }
  for (const use of lanesOf(kernel, "out")) {
    const [words, references] = [got, wanted].map(({ lanes }) => lanes.get(use.lane) ?? []);
    for (let i = 0; i < Math.min(words.length, references.length); i++) {
      compare(`${laneName(use)}[${i}]`, use.type, words[i], references[i]);
    }
    if (words.length < references.length || (words.length > references.length && !mayBeShort)) {
      recordDifference(comparison, `${laneName(use)} has ${words.length} values, expected ${references.length}`);
    }
  }
}

/** Compares with reference data shaped like the outputs. It may leave outputs out, and may hold any number. */
export function compareWithData(
  comparison: Comparison,
  kernel: Interface,
  got: Contents,
  data: DataObject,
  tolerance: Tolerance,
): void {
  const outputs = kernel.variables.filter((variable) => variable.output);
  checkNames(data, outputs, [...lanesOf(kernel, "out").map(laneName), POINTERS], `an output of ${kernel.name}`);
  for (const { variable, pointer, text } of givenPointers(outputs, data)) {
    const cells = got.cells.get(variable);
    if (cells) comparePointer(comparison, nameOf(pointer), positionText(positionOf(pointer, cells)), text);
  }
  for (const variable of outputs) {
    const [value, cells] = [dataAt(data, variable.path), got.cells.get(variable)];
    if (value === undefined || !cells) continue;
    for (const { cell, name, type, data: wanted } of givenScalars(variable, value)) {
      compareValue(comparison, name, fromCell(cells[cell], type), numberIn(wanted, name), tolerance(type));
    }
  }
  for (const use of lanesOf(kernel, "out")) {
    const [references, words] = [laneWords(data, laneName(use)), got.lanes.get(use.lane) ?? []];
    for (const [i, wanted] of (references ?? []).slice(0, words.length).entries()) {
      const name = `${laneName(use)}[${i}]`;
      compareValue(comparison, name, fromCell(words[i], use.type), numberIn(wanted, name), tolerance(use.type));
    }
    if (references && references.length !== words.length) {
      recordDifference(comparison, `${laneName(use)} has ${words.length} values, expected ${references.length}`);
    }
  }
}

/** A comparison as the API and `run --json` give it. */
export interface ComparisonFigures {
  values: number;
  differences: number;
  firstDifference?: string;
  largestError: number;
  snrDb?: number;
}

export function figuresOf(comparison: Comparison): ComparisonFigures {
  const { values, differences, first, largestError } = comparison;
  return { values, differences, firstDifference: first, largestError, snrDb: signalToNoise(comparison) };
}
