// C's types as gcc has them on RV32, with their sizes in bytes and in cells.
import type { ValueType } from "../../cdfg/graph.js";

export interface IntegerType {
  kind: "integer";
  /** 1 for `_Bool`. */
  bits: 1 | 8 | 16 | 32 | 64;
  signed: boolean;
  /** Tells `long` from `int`, and plain `char` from `unsigned char`, which only `_Generic` does. */
  keyword?: "long" | "char";
}

interface RealType {
  kind: "real";
  bytes: 4 | 8 | 16;
}

export interface PointerType {
  kind: "pointer";
  to: CType;
}

interface ArrayType {
  kind: "array";
  element: CType;
  /** Absent for `[]`. */
  length?: number;
  /** Its size is computed at run time, and `length` is the most that the user says it can be. */
  varies?: boolean;
}

export type NumberType = IntegerType | RealType;

export type CType = (
  | NumberType
  | PointerType
  | ArrayType
  | { kind: "void" }
  | { kind: "struct"; composite: Composite }
  | { kind: "function"; result: CType }
) & {
  isConst?: boolean;
  /** Set by an attribute. */
  alignment?: number;
};

/** A struct or union. */
export interface Composite {
  keyword: string;
  tag: string;
  /** It has no tag of its own, so `tag` is the name of its typedef. */
  isTypedefName?: boolean;
  /** It stands for a complex type, and its two fields for the parts. */
  isComplex?: boolean;
  /** Absent until its definition has been seen. */
  layout?: Layout;
  /** Where it is defined, as text. */
  origin?: string;
}

export interface Field {
  /** Empty for an anonymous struct or union. */
  name: string;
  type: CType;
  cell: number;
  /** Its offset as gcc lays it out. */
  bit: number;
  /** For a bit-field. */
  width?: number;
}

export interface Layout {
  fields: Field[];
  /** The fields that own its cells. For a union whose members overlap, one field that covers them all. */
  parts: Field[];
  bytes: number;
  alignment: number;
  /** The bytes of its widest scalar. */
  widest: number;
  cells: number;
  depth: number;
  /** Present if it is laid out like an array of this scalar. */
  uniform?: CType;
  /** It holds integers only, each within one aligned word. */
  onlyIntegers: boolean;
  /** For a union of integers, the type of its cells. Narrower members are bit ranges of them. */
  container?: IntegerType;
  /** It is a union whose members cannot share cells. */
  apart?: boolean;
}

export function integer(bits: IntegerType["bits"], signed: boolean): IntegerType {
  return { kind: "integer", bits, signed };
}

export const INTEGER_KEYWORDS = { 8: "char", 16: "short", 32: "int", 64: "long long" };

export const VOID: CType = { kind: "void" };
export const INT: IntegerType = integer(32, true);
export const UNSIGNED: IntegerType = integer(32, false);
export const CHAR: IntegerType = integer(8, false);
export const FLOAT: RealType = { kind: "real", bytes: 4 };
export const DOUBLE: RealType = { kind: "real", bytes: 8 };
export const LONG_DOUBLE: RealType = { kind: "real", bytes: 16 };

/** A pointer is two cells: the tag of the variable that it points into, and the index of a cell there. */
export const POINTER_CELLS: readonly [ValueType, ValueType] = ["i16", "i32"];

export function isNumber(type: CType): type is NumberType {
  return type.kind === "integer" || type.kind === "real";
}

export function isAggregate(type: CType): boolean {
  return type.kind === "array" || type.kind === "struct";
}

export function layoutOf(type: CType): Layout | undefined {
  return type.kind === "struct" ? type.composite.layout : undefined;
}

export function valueTypeOf(type: NumberType): ValueType {
  return type.kind === "real" ? "real" : (`${type.signed ? "i" : "u"}${type.bits}` as ValueType);
}

export function promoted(type: NumberType): NumberType {
  return type.kind === "integer" && type.bits < 32 ? INT : type;
}

/** The usual arithmetic conversions. */
export function commonType(left: NumberType, right: NumberType): NumberType {
  const [a, b] = [promoted(left), promoted(right)];
  if (a.kind === "real") return b.kind === "real" && b.bytes > a.bytes ? b : a;
  if (b.kind === "real" || b.bits > a.bits) return b;
  if (a.bits > b.bits) return a;
  return { ...(a.signed ? b : a), keyword: a.keyword ?? b.keyword };
}

/** The element of an array of any rank; any other type is its own. */
export function innermost(type: CType): CType {
  return type.kind === "array" ? innermost(type.element) : type;
}

export function asConst(type: CType): CType {
  return type.kind === "array" ? { ...type, element: asConst(type.element) } : { ...type, isConst: true };
}

export function isComplete(type: CType): boolean {
  if (type.kind === "array") return type.length !== undefined && isComplete(type.element);
  return type.kind === "struct"
    ? type.composite.layout !== undefined
    : type.kind !== "void" && type.kind !== "function";
}

export function bytesOf(type: CType): number {
  if (type.kind === "array") return (type.length ?? 0) * bytesOf(type.element);
  if (type.kind === "integer") return Math.ceil(type.bits / 8);
  return type.kind === "real" ? type.bytes : type.kind === "pointer" ? 4 : (layoutOf(type)?.bytes ?? 1);
}

export function alignmentOf(type: CType): number {
  return (
    type.alignment ?? (type.kind === "array" ? alignmentOf(type.element) : (layoutOf(type)?.alignment ?? bytesOf(type)))
  );
}

export function cellsOf(type: CType): number {
  if (type.kind === "array") return (type.length ?? 0) * cellsOf(type.element);
  return type.kind === "pointer" ? POINTER_CELLS.length : (layoutOf(type)?.cells ?? 1);
}

export function depthOf(type: CType): number {
  if (type.kind === "struct") return type.composite.layout?.depth ?? 0;
  if (type.kind === "array") return 1 + depthOf(type.element);
  return type.kind === "pointer" ? 1 + depthOf(type.to) : type.kind === "function" ? 1 + depthOf(type.result) : 0;
}

/** The scalar that `type` is, or is laid out like an array of. */
export function uniformScalar(type: CType): CType | undefined {
  const element = innermost(type);
  return element.kind === "struct" ? element.composite.layout?.uniform : element;
}

export function describe(type: CType): string {
  switch (type.kind) {
    case "void":
      return "void";
    case "integer":
      return type.bits === 1 ? "bool" : `${type.signed ? "" : "u"}int${type.bits}_t`;
    case "real":
      return { 4: "float", 8: "double", 16: "long double" }[type.bytes];
    case "pointer":
      return `${describe(type.to)} *`;
    case "array":
      return describe(type.element).replace(/\[|$/, (rest) => `[${type.length ?? ""}]${rest}`);
    case "struct":
      return type.composite.isTypedefName
        ? type.composite.tag
        : `${type.composite.keyword} ${type.composite.tag || "{...}"}`;
    case "function":
      return `${describe(type.result)} ()`;
  }
}

/** One specifier that means `type` to a C compiler, without any header. */
export function specifierOf(type: CType): string {
  if (type.kind === "pointer") return `__typeof__(${specifierOf(type.to)} *)`;
  if (type.kind === "array") return `__typeof__(${specifierOf(type.element)}[${type.length}])`;
  if (type.kind !== "integer") return describe(type);
  return type.bits === 1 ? "_Bool" : `${type.signed ? "signed" : "unsigned"} ${INTEGER_KEYWORDS[type.bits]}`;
}
