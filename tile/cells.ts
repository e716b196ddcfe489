// A C variable as a row of cells: how many there are, what each is called, and its 16-bit words.

import { sumOf } from "../support/lists.js";
import type { DataType, ScalarType, Variable } from "./binary.js";

export function cellCount(type: DataType): number {
  switch (type.kind) {
    case "array":
      return type.length * cellCount(type.element);
    case "struct":
      return sumOf(type.fields, (field) => cellCount(field.type));
    case "hidden":
      return type.cells;
    default:
      return 1;
  }
}

export function holdsPointers(type: DataType): boolean {
  if (type.kind === "array") return holdsPointers(type.element);
  return type.kind === "struct" ? type.fields.some((field) => holdsPointers(field.type)) : type.kind === "hidden";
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

const POINTER: ScalarType = { kind: "integer", bits: 32, signed: false };

/** The type of each cell. */
export function cellTypes(type: DataType): ScalarType[] {
  switch (type.kind) {
    case "array": {
      const element = cellTypes(type.element);
      const types = new Array<ScalarType>(type.length * element.length);
      for (let cell = 0; cell < types.length; cell++) types[cell] = element[cell % element.length];
      return types;
    }
    case "struct":
      return type.fields.flatMap((field) => cellTypes(field.type));
    case "hidden":
      return new Array<ScalarType>(type.cells).fill(POINTER);
    default:
      return [type];
  }
}

export function nameOf({ path }: { path: string[] }): string {
  return path.join(".");
}

/** Such as `x[3].re`. */
export function cellName(name: string, type: DataType, cell: number): string {
  return name + (scalarsOf(type).find((scalar) => scalar.cell === cell)?.suffix ?? "");
}

export function initialCells(variable: Variable): bigint[] {
  const count = cellCount(variable.type);
  const given = variable.initial.slice(0, count);
  return given.concat(new Array<bigint>(count - given.length).fill(0n));
}

function isSigned(type: ScalarType): boolean {
  return type.kind === "fixed" || type.signed;
}

function wrapped(value: bigint, type: ScalarType): bigint {
  return isSigned(type) ? BigInt.asIntN(type.bits, value) : BigInt.asUintN(type.bits, value);
}

/** Word `word` of a cell, unsigned; a narrow cell is extended as its type says. */
export function wordOfCell(value: bigint, type: ScalarType, word: number): number {
  if (word === 0 && type.bits >= 16) return Number(BigInt.asUintN(16, value));
  return Number(BigInt.asUintN(16, wrapped(value, type) >> BigInt(16 * word)));
}

export function cellWithWord(value: bigint, type: ScalarType, word: number, bits: number): bigint {
  if (word === 0 && type.bits === 16) return BigInt(isSigned(type) ? (bits << 16) >> 16 : bits & 0xffff);
  const shift = BigInt(16 * word);
  return wrapped((value & ~(0xffffn << shift)) | (BigInt(bits & 0xffff) << shift), type);
}
