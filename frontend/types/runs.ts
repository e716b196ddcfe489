// A type as runs of like scalars at their byte offsets, for reading it through another type.
import { upTo } from "../../support/lists.js";
import {
  bytesOf,
  type CType,
  cellsOf,
  innermost,
  isNumber,
  layoutOf,
  type NumberType,
  valueTypeOf,
} from "./c-types.js";

/** An access with a subscript that is not constant chooses between the runs, one branch for each. */
const MOST_RUNS = 32;

export interface Run {
  scalar: NumberType;
  byte: number;
  cell: number;
  count: number;
}

function joined(runs: Run[]): Run[] {
  const result: Run[] = [];
  for (const run of runs) {
    const last = result.at(-1);
    const isAlike =
      last && valueTypeOf(last.scalar) === valueTypeOf(run.scalar) && bytesOf(last.scalar) === bytesOf(run.scalar);
    if (isAlike && last.byte + last.count * bytesOf(last.scalar) === run.byte) last.count += run.count;
    else result.push({ ...run });
  }
  return result;
}

function runsAt(type: CType, byte: number, cell: number): Run[] | undefined {
  if (isNumber(type)) return [{ scalar: type, byte, cell, count: 1 }];
  let parts: (Run[] | undefined)[];
  if (type.kind === "array") {
    const [element, length] = [type.element, type.length ?? 0];
    const [first, ...others] = runsAt(element, byte, cell) ?? [];
    if (first && others.length === 0 && first.count * bytesOf(first.scalar) === bytesOf(element))
      return [{ ...first, count: first.count * length }];
    if (length > MOST_RUNS) return undefined;
    parts = upTo(length, (i) => runsAt(element, byte + i * bytesOf(element), cell + i * cellsOf(element)));
  } else {
    const layout = layoutOf(type);
    if (!layout || layout.apart) return undefined;
    parts = layout.parts.map((part) =>
      part.width === undefined ? runsAt(part.type, byte + part.bit / 8, cell + part.cell) : undefined,
    );
  }
  const runs = parts.every((part) => part !== undefined) ? joined(parts.flat()) : [];
  return runs.length > 0 && runs.length <= MOST_RUNS ? runs : undefined;
}

/** The runs of one element of `type`. Undefined if it has pointers or bit-fields, whose cells are not their bytes. */
export function runsOf(type: CType): Run[] | undefined {
  return runsAt(innermost(type), 0, 0);
}

/** The cell of `type` that is a scalar of `bytes` and starts at `byte`, if there is one. */
export function cellAtByte(type: CType, byte: number, bytes: number): number | undefined {
  const element = innermost(type);
  const offset = byte % bytesOf(element);
  for (const run of runsOf(type) ?? []) {
    const position = (offset - run.byte) / bytes;
    if (bytesOf(run.scalar) === bytes && Number.isInteger(position) && position >= 0 && position < run.count)
      return Math.floor(byte / bytesOf(element)) * cellsOf(element) + run.cell + position;
  }
  return undefined;
}
