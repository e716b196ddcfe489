// A C variable as a row of cells: how many there are, and what each is called.
import type { DataType, LaneUse, ScalarType, Variable } from "../../tile/binary.js";

/** Raw cell values: integers as they are, floats scaled to fixed point. */
export type Cells = Map<Variable, bigint[]>;

export function cellCount(type: DataType): number {
  switch (type.kind) {
    case "array":
      return type.length * cellCount(type.element);
    case "struct":
      return type.fields.reduce((sum, field) => sum + cellCount(field.type), 0);
    case "hidden":
      return type.cells;
    default:
      return 1;
  }
}

export interface Scalar {
  cell: number;
  /** What follows the variable's name, such as `[3].re`. */
  suffix: string;
  type: ScalarType;
}

/** The cells that users see, in order: all but a struct's pointers. */
export function scalarsOf(type: DataType): Scalar[] {
  const scalars: Scalar[] = [];
  let cell = 0;
  function visit(part: DataType, suffix: string): void {
    if (part.kind === "array") for (let i = 0; i < part.length; i++) visit(part.element, `${suffix}[${i}]`);
    else if (part.kind === "struct") for (const field of part.fields) visit(field.type, `${suffix}.${field.name}`);
    else if (part.kind === "hidden") cell += part.cells;
    else scalars.push({ cell: cell++, suffix, type: part });
  }
  visit(type, "");
  return scalars;
}

export function nameOf({ path }: { path: string[] }): string {
  return path.join(".");
}

export function laneName({ lane }: Pick<LaneUse, "lane">): string {
  return `lane${lane}`;
}

export function initialCells(variable: Variable): bigint[] {
  return Array.from({ length: cellCount(variable.type) }, (_, cell) => variable.initial[cell] ?? 0n);
}

/** A static local is kept between calls, but is neither an input nor an output. */
export function isVisible(variable: Variable): boolean {
  return variable.input !== "none" || variable.output || !variable.persistent;
}
