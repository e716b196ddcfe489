// Pointers in inputs and outputs, written as C writes them: {"(pointers)": {"filter.head": "&filter.line[3]"}}.
// They have an entry of their own, because a pointer's place in its struct may show the array that it first points to.
import { MontiumError } from "../../support/errors.js";
import { isObject, member, setMember } from "../../support/json.js";
import { type Data, type DataObject, describeData } from "../../support/scalars.js";
import type { Pointer, Variable } from "../../tile/binary.js";
import { initialCells, nameOf } from "../../tile/cells.js";
import { type Position, pointerCells, positionOf, positionText, targetName } from "../../tile/pointers.js";
import { unknownName } from "./shape.js";

export const POINTERS = "(pointers)";

interface GivenPointer {
  variable: Variable;
  pointer: Pointer;
  text: Data;
}

function isResult({ path }: Pointer): boolean {
  return path.length === 1 && path[0] === "return";
}

export function givenPointers(variables: Variable[], data: DataObject): GivenPointer[] {
  const given = member(data, POINTERS) ?? {};
  if (!isObject(given)) throw new MontiumError(`'${POINTERS}' must map names to places, but is ${describeData(given)}`);
  const all = variables.flatMap((variable) => (variable.pointers ?? []).map((pointer) => ({ variable, pointer })));
  const names = all.map(({ pointer }) => nameOf(pointer));
  const stranger = Object.keys(given).find((name) => !names.includes(name));
  if (stranger !== undefined) throw unknownName(stranger, names, "a pointer that the kernel moves");
  return all.flatMap(({ variable, pointer }) => {
    const text = member(isResult(pointer) ? data : given, nameOf(pointer));
    return text === undefined || text === null ? [] : [{ variable, pointer, text }];
  });
}

function parsePosition({ pointer, text }: GivenPointer): Position | undefined {
  if (text === "NULL") return undefined;
  const [, name, element] = /^&(.*)\[(\d{1,9})\]$/.exec(typeof text === "string" ? text : "") ?? [];
  const target = pointer.targets.find((one) => targetName(one) === name);
  if (target && Number(element) <= target.length) return { target, element: Number(element) };
  const choices = pointer.targets.map((one) => `"&${targetName(one)}[0]" to "&${targetName(one)}[${one.length}]"`);
  throw new MontiumError(`'${nameOf(pointer)}' cannot be ${describeData(text)}`, `write ${choices.join(", or ")}`);
}

/** Puts the pointers that `data` gives into `cells`. */
export function readPointers(variables: Variable[], data: DataObject, cells: Map<Variable, bigint[]>): void {
  for (const given of givenPointers(variables, data).filter(({ pointer }) => pointer.path[0] !== "return")) {
    const values = cells.get(given.variable) ?? initialCells(given.variable);
    values.splice(given.pointer.cell, 2, ...pointerCells(parsePosition(given)));
    cells.set(given.variable, values);
  }
}

export function addPointers(data: DataObject, cells: [Variable, bigint[]][]): void {
  const others: DataObject = {};
  for (const [{ pointers = [] }, values] of cells) {
    for (const pointer of pointers)
      setMember(isResult(pointer) ? data : others, nameOf(pointer), positionText(positionOf(pointer, values)));
  }
  if (Object.keys(others).length > 0) data[POINTERS] = others;
}
