// Where the pointers in a type lie, and where in a variable a pointer can point.
import { upTo } from "../../support/lists.js";
import { sameLayout, sharedScalar } from "./aliasing.js";
import { bytesOf, type CType, cellsOf, innermost, isComplete, layoutOf, type PointerType } from "./c-types.js";

export interface PointerCell {
  type: PointerType;
  cell: number;
  byte: number;
  /** The members and subscripts that lead to it. */
  steps: string[];
  /** The struct member that it is, or is an element of. Empty if there is none. */
  member: string;
  /** The structs that it lies in. */
  outer: CType[];
}

export function holdsPointers(type: CType): boolean {
  const element = innermost(type);
  return element.kind === "pointer" || (layoutOf(element)?.parts.some((part) => holdsPointers(part.type)) ?? false);
}

export function pointersIn(whole: CType): PointerCell[] {
  function visit(type: CType, at: Omit<PointerCell, "type">): PointerCell[] {
    const { cell, byte, steps, outer } = at;
    if (type.kind === "pointer") return [{ ...at, type }];
    if (!holdsPointers(type)) return [];
    if (type.kind === "array") {
      const [cells, bytes] = [cellsOf(type.element), bytesOf(type.element)];
      return upTo(type.length ?? 0, (i) =>
        visit(type.element, { ...at, cell: cell + i * cells, byte: byte + i * bytes, steps: [...steps, `${i}`] }),
      ).flat();
    }
    return (layoutOf(type)?.parts ?? []).flatMap((part) =>
      visit(part.type, {
        cell: cell + part.cell,
        byte: byte + part.bit / 8,
        steps: part.name ? [...steps, part.name] : steps,
        member: part.name,
        outer: [...outer, type],
      }),
    );
  }
  return visit(whole, { cell: 0, byte: 0, steps: [], member: "", outer: [] });
}

/** Elements of one type that lie in a row. */
export interface Span {
  /** How C names it after the variable, such as `[1].line`. */
  member: string;
  cell: number;
  byte: number;
  element: CType;
  length: number;
}

/** The parts of `whole` that a pointer to `element` can point into. An opaque pointer can point to any part. */
export function spansOf(whole: CType, element: CType): Span[] {
  function visit(type: CType, member: string, cell: number, byte: number): Span[] {
    const row = isComplete(element) ? element : innermost(type);
    const isRow = sameLayout(innermost(type), innermost(row)) || (type.kind === "array" && sharedScalar(type, row));
    const length = Math.floor(cellsOf(type) / cellsOf(row));
    if (isRow) return length > 0 ? [{ member, cell, byte, element: row, length }] : [];
    if (type.kind === "array") {
      const [cells, bytes] = [cellsOf(type.element), bytesOf(type.element)];
      const count = innermost(type).kind === "struct" ? (type.length ?? 0) : 0;
      return upTo(count, (i) => visit(type.element, `${member}[${i}]`, cell + i * cells, byte + i * bytes)).flat();
    }
    return (layoutOf(type)?.parts ?? [])
      .filter(({ width }) => width === undefined)
      .flatMap((part) =>
        visit(part.type, part.name ? `${member}.${part.name}` : member, cell + part.cell, byte + part.bit / 8),
      );
  }
  return visit(whole, "", 0, 0);
}
