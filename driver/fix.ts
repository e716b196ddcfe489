// `--fix NAME=VALUE`: compiles for one value of a scalar of the interface, and records that value in the binary.
import type { Graph } from "../cdfg/graph.js";
import type { KnownCell } from "../cdfg/passes/scalar/specialise.js";
import type { TypicalCall } from "../cdfg/typical-call.js";
import { MontiumError, required } from "../support/errors.js";
import { upTo } from "../support/lists.js";
import { type Numeric, numberIn, toCell } from "../support/scalars.js";
import { didYouMean } from "../support/suggest.js";
import type { Variable } from "../tile/binary.js";
import { nameOf, type Scalar, scalarsOf } from "../tile/cells.js";
import { type Interface, isVisible } from "./data/interface.js";
import { interfaceOf, objectOf } from "./reference.js";

export interface FixOptions {
  /** Scalars that have one value at the start of every call, by name: `{ count: 64, "filter.taps": 16 }`. */
  fix?: Record<string, Numeric | string>;
}

export interface NamedScalar extends Scalar {
  variable: Variable;
  name: string;
}

/** Every number that a caller can pass, under the name that `--fix` takes. */
export function inputScalars({ variables }: Interface): NamedScalar[] {
  const inputs = variables.filter((variable) => isVisible(variable) && variable.path[0] !== "return");
  return inputs.flatMap((variable) => {
    // A pointer to one struct is named like the struct itself, whether or not it was given the size 1.
    const { type } = variable;
    const scalars = scalarsOf(type.kind === "array" && type.length === 1 ? type.element : type);
    return scalars.map((scalar) => ({ ...scalar, variable, name: nameOf(variable) + scalar.suffix }));
  });
}

function notFixable(name: string, scalars: NamedScalar[], kernel: Interface): MontiumError {
  const part = scalars.find((one) => [".", "["].some((mark) => one.name.startsWith(name + mark)));
  if (part)
    return new MontiumError(`--fix takes one number, but '${name}' holds several`, `name one, as in ${part.name}`);
  const names = scalars.filter(({ suffix }) => !suffix.includes("[")).map((one) => one.name);
  const listed = names.length > 0 ? `its scalars are ${names.join(", ")}` : "it has no scalar inputs";
  return new MontiumError(
    `--fix names '${name}', which is no input of ${kernel.name}`,
    didYouMean(name, names) ?? listed,
  );
}

function fixedScalars(kernel: Interface, { fix = {} }: FixOptions): (NamedScalar & { value: Numeric })[] {
  const entries = Object.entries(fix);
  const scalars = entries.length > 0 ? inputScalars(kernel) : [];
  return entries.map(([written, value]) => {
    const name = written.replaceAll("->", ".").replace(/^\*/, "");
    const scalar = scalars.find((one) => one.name === name);
    if (!scalar) throw notFixable(name, scalars, kernel);
    return { ...scalar, value: numberIn(value, name) };
  });
}

/** The fixed scalars as cells of the translated graph. A float keeps its real value, as a constant in the C would. */
export function knownCells(source: Graph, options: FixOptions): KnownCell[] {
  return fixedScalars(interfaceOf(source), options).map(({ variable, cell, type, name, value }) => ({
    object: required(objectOf(source, variable), `object of ${name}`),
    cell,
    value: type.kind === "fixed" ? Number(value) : toCell(value, type, name, []),
  }));
}

export function withKnownCells(call: TypicalCall, known: KnownCell[]): TypicalCall {
  const cells = new Map(call.cells);
  for (const { object, cell, value } of known) {
    const values = (cells.get(object) ?? []).slice();
    values[cell] = value;
    cells.set(object, values);
  }
  return { ...call, cells };
}

/** Marks the fixed cells in the kernel's variables. One that has no other cells no longer needs to be given. */
export function recordFixed<Kernel extends Interface>(kernel: Kernel, options: FixOptions): Kernel {
  for (const { variable, cell, type, name, value } of fixedScalars(kernel, options)) {
    const { initial, fixed = [] } = variable;
    variable.initial = upTo(Math.max(initial.length, cell + 1), (at) => initial[at] ?? 0n);
    variable.initial[cell] = toCell(value, type, name, []);
    variable.fixed = [...new Set([...fixed, cell])].sort((a, b) => a - b);
    if (variable.fixed.length === scalarsOf(variable.type).length) variable.input = "optional";
  }
  return kernel;
}
