// Matches nested data to C variables. A wrong name or length is reported under the variable's C name.

import { MontiumError } from "../../support/errors.js";
import { isObject, member, setMember } from "../../support/json.js";
import { upTo } from "../../support/lists.js";
import { type Data, type DataObject, describeData, fromCell } from "../../support/scalars.js";
import { didYouMean } from "../../support/suggest.js";
import type { DataType, ScalarType, Variable } from "../../tile/binary.js";
import { cellCount, nameOf, scalarsOf } from "../../tile/cells.js";

export function unknownName(name: string, known: string[], what: string): MontiumError {
  const listed = known.length > 0 ? `the names are ${known.join(", ")}` : "there are none";
  return new MontiumError(`'${name}' is not ${what}`, didYouMean(name, known) ?? listed);
}

export function dataAt(data: Data | undefined, path: string[]): Data | undefined {
  return path.reduce(member, data);
}

/** How many elements `data` gives to a pointer. */
export function lengthInData(
  data: Data | undefined,
  { element, needsSize }: { element: DataType; needsSize: boolean },
): number | undefined {
  if (data === undefined || !Array.isArray(data)) return data !== undefined && needsSize ? 1 : undefined;
  const isFlat = typeof data[0] !== "object";
  if (isFlat && !needsSize && element.kind === "array") return undefined;
  return Math.max(1, isFlat ? Math.ceil(data.length / Math.max(1, scalarsOf(element).length)) : data.length);
}

/** Rejects names that lead to no variable. `described` says what the variables are, as in "an input of fir". */
export function checkNames(data: DataObject, variables: Variable[], others: string[], described: string): void {
  function check(level: DataObject, prefix: string[]): void {
    const below = variables.filter(({ path }) => prefix.every((name, depth) => path[depth] === name));
    // The fields of a struct that is itself a variable are checked with its values.
    if (below.some(({ path }) => path.length === prefix.length)) return;
    const known = [...new Set(below.map(({ path }) => path[prefix.length])), ...(prefix.length === 0 ? others : [])];
    for (const [key, value] of Object.entries(level)) {
      const name = (last: string): string => [...prefix, last].join(".");
      if (!known.includes(key)) throw unknownName(name(key), known.map(name), described);
      if (isObject(value) && !others.includes(name(key))) check(value, [...prefix, key]);
    }
  }
  check(data, []);
}

interface GivenScalar {
  cell: number;
  name: string;
  type: ScalarType;
  data: Data;
}

/** The numbers that `data` gives for a variable. Fields that it leaves out are left out. */
export function givenScalars(variable: Variable, data: Data): GivenScalar[] {
  const given: GivenScalar[] = [];
  function visitArray(type: Extract<DataType, { kind: "array" }>, value: Data, name: string, cell: number): void {
    const items = Array.isArray(value) ? value : [value];
    if (items.length === type.length && (type.length === 1 || Array.isArray(value))) {
      const stride = cellCount(type.element);
      for (const [i, item] of items.entries()) visit(type.element, item, `${name}[${i}]`, cell + i * stride);
      return;
    }
    const scalars = scalarsOf(type);
    if (items.length !== scalars.length || items.some((item) => typeof item === "object")) {
      throw new MontiumError(`'${name}' is an array of ${type.length}, but is given ${describeData(value)}`);
    }
    // A flat list fills a matrix or an array of structs in C's order.
    for (const [i, one] of scalars.entries()) visit(one.type, items[i], name + one.suffix, cell + one.cell);
  }
  function visitStruct(type: Extract<DataType, { kind: "struct" }>, value: Data, name: string, cell: number): void {
    const names = type.fields.map((field) => field.name);
    if (!isObject(value)) {
      throw new MontiumError(`'${name}' is a struct of ${names.join(", ")}, but is given ${describeData(value)}`);
    }
    const stranger = Object.keys(value).find((key) => !names.includes(key));
    if (stranger !== undefined) throw unknownName(stranger, names, `a field of '${name}'`);
    let at = cell;
    for (const field of type.fields) {
      const part = member(value, field.name);
      if (part !== undefined) visit(field.type, part, `${name}.${field.name}`, at);
      at += cellCount(field.type);
    }
  }
  function visit(type: DataType, value: Data, name: string, cell: number): void {
    if (type.kind === "array") visitArray(type, value, name, cell);
    else if (Array.isArray(value) && value.length === 1) visit(type, value[0], name, cell);
    else if (type.kind === "struct") visitStruct(type, value, name, cell);
    else if (type.kind !== "hidden") given.push({ cell, name, type, data: value });
  }
  visit(variable.type, data, nameOf(variable), 0);
  return given;
}

function shaped(type: DataType, cells: bigint[], first: number): Data {
  if (type.kind === "hidden") return null;
  if (type.kind === "array") {
    const stride = cellCount(type.element);
    return upTo(type.length, (i) => shaped(type.element, cells, first + i * stride));
  }
  if (type.kind !== "struct") return cells[first] === undefined ? null : fromCell(cells[first], type);
  const struct: DataObject = {};
  let cell = first;
  for (const field of type.fields) {
    if (field.type.kind !== "hidden") setMember(struct, field.name, shaped(field.type, cells, cell));
    cell += cellCount(field.type);
  }
  return struct;
}

/** Cells as nested data. What a struct's pointer points to appears in the pointer's place. */
export function toData(cells: Iterable<[Variable, bigint[]]>): DataObject {
  const data: DataObject = {};
  for (const [{ path, type }, values] of [...cells].sort(([a], [b]) => a.path.length - b.path.length)) {
    let parent: object = data;
    for (const [depth, key] of path.entries()) {
      const next = depth === path.length - 1 ? shaped(type, values, 0) : (dataAt(data, path.slice(0, depth + 1)) ?? {});
      setMember(parent, key, next);
      if (typeof next === "object" && next !== null) parent = next;
    }
  }
  return data;
}
