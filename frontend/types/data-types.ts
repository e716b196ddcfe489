// A C type as the graph and the binary describe it.
import type { FixedFormat, ValueType } from "../../cdfg/graph.js";
import { upTo } from "../../support/lists.js";
import type { DataType } from "../../tile/binary.js";
import { type CType, cellsOf, innermost, isNumber, layoutOf, POINTER_CELLS, valueTypeOf } from "./c-types.js";

/** The repeating pattern of a variable's cell types. */
export function cellTypesOf(type: CType): ValueType[] {
  const element = innermost(type);
  if (isNumber(element)) return [valueTypeOf(element)];
  const parts = layoutOf(element)?.parts ?? [];
  if (parts.length === 0) return [...POINTER_CELLS];
  const patterns = parts.map((part) => cellTypesOf(part.type));
  if (patterns.every((pattern) => pattern.length === 1 && pattern[0] === patterns[0][0])) return patterns[0];
  return patterns.flatMap((pattern, i) => upTo(cellsOf(parts[i].type), (cell) => pattern[cell % pattern.length]));
}

function fieldsOf(type: CType, format: FixedFormat): { name: string; type: DataType }[] {
  return (layoutOf(type)?.parts ?? []).flatMap(({ name, type }) =>
    name ? [{ name, type: dataTypeOf(type, format) }] : fieldsOf(type, format),
  );
}

export function dataTypeOf(type: CType, format: FixedFormat): DataType {
  if (type.kind === "integer") return { kind: "integer", bits: type.bits, signed: type.signed };
  if (type.kind === "real") return format;
  if (type.kind === "struct")
    return { kind: "struct", fields: fieldsOf(type, format), ...(type.composite.isComplex && { isComplex: true }) };
  if (type.kind !== "array" || innermost(type).kind === "pointer") return { kind: "hidden", cells: cellsOf(type) };
  return { kind: "array", element: dataTypeOf(type.element, format), length: type.length ?? 0 };
}
