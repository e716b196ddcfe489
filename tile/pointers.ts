// The value of a pointer of the interface, as its two cells and as C would write it.
import type { Pointer, PointerTarget } from "./binary.js";
import { nameOf } from "./cells.js";

export interface Position {
  target: PointerTarget;
  element: number;
}

/** Undefined for the null pointer, and for one to a variable that has ended with the call. */
export function positionOf({ cell, targets }: Pointer, cells: readonly (bigint | number)[]): Position | undefined {
  const [tag, index] = [cells[cell], cells[cell + 1]].map((value) => Number(value) | 0);
  const positions = targets
    .filter((target) => target.tag === tag)
    .map((target) => ({ target, element: (index - target.index) / target.step }));
  const within = (spare: number): Position | undefined =>
    positions.find(({ target, element }) => element >= 0 && element < target.length + spare);
  return within(0) ?? within(1) ?? positions.at(0);
}

/** The two cells of a pointer. */
export function pointerCells(position: Position | undefined): bigint[] {
  if (!position) return [0n, 0n];
  const { target, element } = position;
  return [BigInt(target.tag), BigInt.asUintN(32, BigInt(target.index + element * target.step))];
}

export function targetName(target: PointerTarget): string {
  return nameOf(target) + target.member;
}

/** Such as `&filter.line[3]`. */
export function positionText(position: Position | undefined): string {
  return position ? `&${targetName(position.target)}[${position.element}]` : "NULL";
}
