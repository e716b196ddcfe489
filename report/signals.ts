// The inputs and outputs of a call, sorted into rows of samples to plot and single numbers to list.

import { type Contents, type Interface, isVisible, laneName, lanesOf } from "../driver/data/interface.js";
import { groupBy } from "../support/lists.js";
import { fromCell, typeName } from "../support/scalars.js";
import type { Variable } from "../tile/binary.js";
import { nameOf, type Scalar, scalarsOf } from "../tile/cells.js";
import { asInput } from "../tile/input-types.js";

/** An array or a lane. An array of structs has a trace for each field, and a matrix is taken row by row. */
export interface Signal {
  name: string;
  traces: { name: string; type: string; samples: number[] }[];
}

export interface Signals {
  rows: Signal[];
  numbers: { name: string; value: string }[];
}

function signalsIn(variable: Variable, cells: bigint[]): Signal[] {
  const elements = scalarsOf(variable.type).filter(({ suffix }) => suffix.includes("["));
  const arrays = groupBy(elements, ({ suffix }) => suffix.replace(/\[\d+\]/g, "[]").replace(/(?<=\])[^\]]*$/, ""));
  const fieldOf = ({ suffix }: Scalar): string => suffix.slice(suffix.lastIndexOf("]") + 2);
  return [...arrays].map(([path, own]) => {
    const lengths = [...own[own.length - 1].suffix.matchAll(/\[(\d+)\]/g)].map(([, last]) => Number(last) + 1);
    return {
      name: nameOf(variable) + path.replace(/\[\]/g, () => `[${lengths.shift()}]`),
      traces: [...groupBy(own, fieldOf)].map(([name, scalars]) => ({
        name,
        type: typeName(scalars[0].type),
        samples: scalars.map(({ cell, type }) => Number(fromCell(cells[cell], type))),
      })),
    };
  });
}

/** An input file may also give values to an array that the kernel only writes. */
export function isInput(variable: Variable): boolean {
  return isVisible(variable) && (variable.loads.length > 0 || variable.fixed !== undefined);
}

export function signalsOf(kernel: Interface, { cells, lanes }: Contents, direction: "in" | "out"): Signals {
  const shown = [...cells]
    .filter(([variable]) => (direction === "in" ? isInput(variable) : variable.output))
    .map(([variable, values]) => [direction === "in" ? asInput(variable) : variable, values] as const);
  const streams = lanesOf(kernel, direction).map((use): Signal => {
    const samples = (lanes.get(use.lane) ?? []).map((word) => Number(fromCell(word, use.type)));
    return { name: laneName(use), traces: [{ name: "", type: typeName(use.type), samples }] };
  });
  const numbers = shown.flatMap(([variable, values]) =>
    scalarsOf(variable.type)
      .filter(({ suffix }) => !suffix.includes("["))
      .map(({ cell, suffix, type }) => {
        const value = fromCell(values[cell], type);
        return {
          name: nameOf(variable) + suffix,
          value: type.kind === "fixed" ? sampleText(Number(value)) : `${value}`,
        };
      }),
  );
  const rows = [...streams, ...shown.flatMap(([variable, values]) => signalsIn(variable, values))];
  return { rows: rows.filter(({ traces }) => traces[0].samples.length > 0), numbers };
}

/** Five digits tell any two 16-bit values apart. */
export function sampleText(value: number): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(5)));
}
