// How much of each array a call uses, as formulas in its scalar arguments that the host can work out beforehand.

import { MontiumError } from "../support/errors.js";
import { sumOf } from "../support/lists.js";
import { counted, grouped } from "../support/wording.js";
import type { Binary, Formula, Quantity, Variable } from "./binary.js";
import { cellCount, cellTypes, nameOf } from "./cells.js";

/** The host computes in 32 bits. Formulas stay below this, which leaves it a bit to spare. */
const LARGEST_VALUE = 2 ** 30;
/** No array in the host's memory has more cells. */
const LARGEST_LIMIT = 2 ** 24;

/** The cells before these are sent and fetched. */
export type Ends = Record<"loaded" | "fetched", number>;

export function formulaValue(formula: Formula, quantities: readonly number[]): number {
  return sumOf(formula, ({ scale, factors }) => factors.reduce((product, at) => product * quantities[at], scale));
}

/** `cellValue` gives what a cell of the interface holds. */
export function quantityValues(
  quantities: Quantity[],
  cellValue: (variable: number, cell: number) => number,
): number[] {
  const values: number[] = [];
  for (const quantity of quantities) {
    if (quantity.kind === "cell") values.push(cellValue(quantity.variable, quantity.cell));
    else values.push(Math.floor(formulaValue(quantity.dividend, values) / quantity.divisor));
  }
  return values;
}

/** The formulas hold for calls whose cells lie from 0 to this power of two, so that none of them overflows. */
export function limitOf(quantities: Quantity[], formulas: Formula[]): number {
  const positive = (formula: Formula): Formula => formula.map((term) => ({ ...term, scale: Math.abs(term.scale) }));
  const growing = quantities.map((one) => (one.kind === "cell" ? one : { ...one, dividend: positive(one.dividend) }));
  const all = [...formulas, ...quantities.flatMap((one) => (one.kind === "cell" ? [] : [one.dividend]))].map(positive);
  for (let limit = LARGEST_LIMIT; limit >= 1; limit /= 2) {
    const values = quantityValues(growing, () => limit);
    if (all.every((formula) => formulaValue(formula, values) < LARGEST_VALUE)) return limit;
  }
  return 0;
}

export function formulasOf({ assumed = [], reaches = [], variables }: Binary): Formula[] {
  return [
    ...assumed,
    ...variables.flatMap(({ extent }) => (extent ? [...extent.loaded, ...extent.fetched] : [])),
    ...reaches.flatMap(({ conditions, end }) => [...conditions, end]),
  ];
}

/** The quantities of a call, unless it breaks an assumption of the formulas. */
function trustedValues(binary: Binary, cells: Map<Variable, bigint[]>): number[] | undefined {
  const { quantities = [], assumed = [], variables } = binary;
  const values = quantityValues(quantities, (variable, cell) => Number(cells.get(variables[variable])?.[cell] ?? -1));
  const limit = limitOf(quantities, formulasOf(binary));
  const isInRange = quantities.every(({ kind }, at) => values[at] >= 0 && (kind !== "cell" || values[at] <= limit));
  return isInRange && assumed.every((formula) => formulaValue(formula, values) >= 0) ? values : undefined;
}

/** Refuses a call that is sure to need more of an array than the kernel was compiled for. */
export function checkReaches(binary: Binary, cells: Map<Variable, bigint[]>): void {
  const values = binary.reaches && trustedValues(binary, cells);
  if (!values) return;
  for (const { variable, conditions, end } of binary.reaches ?? []) {
    const [name, held] = [nameOf(binary.variables[variable]), cellCount(binary.variables[variable].type)];
    const needed = formulaValue(end, values);
    if (needed > held && conditions.every((condition) => formulaValue(condition, values) >= 0))
      throw new MontiumError(
        `this call needs ${counted(needed, "value")} of '${name}', but ${binary.name} was compiled for ${grouped(held)}`,
        `compile it with a larger size, as by --size ${name}=N`,
      );
  }
}

/** A variable that is left out is sent and fetched whole. So are all of them in a call that breaks an assumption. */
export function endsOf(binary: Binary, cells: Map<Variable, bigint[]>): Map<Variable, Ends> {
  const values = trustedValues(binary, cells);
  if (!values) return new Map();
  return new Map(
    binary.variables.flatMap((variable): [Variable, Ends][] => {
      const { extent, type } = variable;
      const end = (formulas: Formula[]): number =>
        Math.min(cellCount(type), Math.max(0, ...formulas.map((formula) => formulaValue(formula, values))));
      return extent ? [[variable, { loaded: end(extent.loaded), fetched: end(extent.fetched) }]] : [];
    }),
  );
}

export function checkExtents(binary: Binary): void {
  const { quantities = [], variables } = binary;
  function checkFactors(formula: Formula, known: number): void {
    const missing = formula.flatMap(({ factors }) => factors).find((at) => at >= known);
    if (missing !== undefined) throw new MontiumError(`a formula uses quantity ${missing} before it is defined`);
  }
  for (const [at, quantity] of quantities.entries()) {
    if (quantity.kind === "quotient") {
      checkFactors(quantity.dividend, at);
      if (quantity.divisor < 1) throw new MontiumError(`quantity ${at} divides by 0`);
      continue;
    }
    const variable = variables.at(quantity.variable);
    const type = variable && cellTypes(variable.type).at(quantity.cell);
    if (type?.kind !== "integer" || type.bits > 32)
      throw new MontiumError(`quantity ${at} names no integer cell of at most 32 bits`);
  }
  for (const { variable } of binary.reaches ?? [])
    if (variable >= variables.length) throw new MontiumError(`variable ${variable} has a reach, but is missing`);
  for (const formula of formulasOf(binary)) checkFactors(formula, quantities.length);
}
