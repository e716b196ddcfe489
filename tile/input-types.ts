// An array that grows in place, as in a transform, may come in with a finer format than it goes out with.
import type { DataType, Variable } from "./binary.js";
import { cellTypes } from "./cells.js";

export function inputTypeOf({ type, inputType }: Variable): DataType {
  return inputType ?? type;
}

export function hasMatchingInput({ type, inputType }: Variable): boolean {
  const keys = ["kind", "bits", "signed", "element", "length", "fields", "name", "type", "cells"];
  return !inputType || JSON.stringify(inputType, keys) === JSON.stringify(type, keys);
}

/** The variable as its caller fills it. */
export function asInput(variable: Variable): Variable {
  return variable.inputType ? { ...variable, type: variable.inputType } : variable;
}

/** The results of a call as the inputs of the next: in their input's format, saturated. */
export function carriedOver(variable: Variable, results: bigint[]): bigint[] {
  if (!variable.inputType) return results;
  const [from, to] = [cellTypes(variable.type), cellTypes(variable.inputType)];
  return results.map((cell, index) => {
    const [source, target] = [from[index], to[index]];
    if (source.kind !== "fixed" || target.kind !== "fixed") return cell;
    const limit = 2 ** (target.bits - 1);
    return BigInt(
      Math.max(-limit, Math.min(limit - 1, Math.round(Number(cell) * 2 ** (target.fraction - source.fraction)))),
    );
  });
}
