// Addresses in the host's memory, as C expressions, and how they relate to the index of a pointer on the tile.
import type { HostAddress } from "../../cdfg/signature.js";
import type { PointerOperand, Variable } from "../lower/context.js";
import { sameLayout } from "../types/aliasing.js";
import { bytesOf, type CType, cellsOf, innermost, type PointerType, uniformScalar } from "../types/c-types.js";

/** So many cells of a pointer's index stand for so many bytes. */
export interface Step {
  cells: number;
  bytes: number;
}

/** The variables that a part of a program shares with the host, and ways to make more. */
export interface HostVariables {
  readonly addresses: ReadonlyMap<Variable, HostAddress>;
  /** Whether its members or elements are variables of their own. */
  splits(variable: Variable): boolean;
  pointerTo(name: string, element: CType, address: HostAddress): PointerOperand;
  variableAt(name: string, type: CType, address: HostAddress): Variable;
  valueAt(name: string, type: CType, address: HostAddress): Variable;
}

export function isDataPointer(type: CType): type is PointerType {
  return type.kind === "pointer" && type.to.kind !== "function";
}

/** The pointer that lies at an address. The mask keeps a pointer that was never set from stopping the host. */
export function followed({ text, roots }: HostAddress): HostAddress {
  return { text: `*(void *const *)((unsigned)(${text}) & 0xfffffc)`, roots };
}

export function shifted(address: HostAddress, bytes: number | string): HostAddress {
  return { ...address, text: `(char *)(${address.text}) + ${bytes}` };
}

/** Where the index lies that leads from `start` to `end`. If there is none, it is the least `int`. */
export function indexBetween(start: HostAddress, end: HostAddress, { cells, bytes }: Step): HostAddress {
  const apart = `int montium_apart = (unsigned)(${end.text}) - (unsigned)(${start.text});`;
  const index = `montium_apart % ${bytes} ? -0x7fffffff - 1 : montium_apart / ${bytes} * ${cells};`;
  return {
    text: `&(int){({ ${apart} ${index} })}`,
    roots: [...(end.roots ?? []), ...(start.roots ?? [])],
    isPrivate: true,
  };
}

/** For a pointer to `to` that points into the variable. */
export function stepIn({ type, view }: Variable, to: CType): Step | undefined {
  if (view) return { cells: 1, bytes: view.unit };
  const element = innermost(type);
  if (element.kind !== "struct" || sameLayout(element, innermost(to)))
    return { cells: cellsOf(element), bytes: bytesOf(element) };
  const scalar = uniformScalar(element);
  return scalar && { cells: cellsOf(scalar), bytes: bytesOf(scalar) };
}
