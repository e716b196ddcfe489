// The cells that a binary was compiled for one value of, and the check that a call keeps to those values.
import { MontiumError } from "../support/errors.js";
import type { ScalarType, Variable } from "./binary.js";
import { nameOf, scalarsOf } from "./cells.js";

export interface FixedCell {
  cell: number;
  /** Such as `filter.taps`. */
  name: string;
  type: ScalarType;
  /** Raw, as the cell holds it. */
  value: bigint;
}

export function fixedCellsOf(variable: Variable): FixedCell[] {
  const { fixed, type, initial } = variable;
  if (!fixed) return [];
  return scalarsOf(type)
    .filter(({ cell }) => fixed.includes(cell))
    .map(({ cell, suffix, type }) => ({ cell, name: nameOf(variable) + suffix, type, value: initial[cell] ?? 0n }));
}

function shown(value: bigint, type: ScalarType): string {
  return String(type.kind === "fixed" ? Number(value) / 2 ** type.fraction : value);
}

/** `cells` are those that the variable holds at the start of a call. */
export function checkFixedCells(kernelName: string, variable: Variable, cells: bigint[]): void {
  for (const { cell, name, type, value } of fixedCellsOf(variable)) {
    if (cells[cell] === value) continue;
    const [given, wanted] = [shown(cells[cell], type), shown(value, type)];
    throw new MontiumError(
      `'${name}' is ${given} at the start of this call, but ${kernelName} was compiled with --fix ${name}=${wanted}`,
      `give it ${wanted}, or compile without that --fix`,
    );
  }
}
