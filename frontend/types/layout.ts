// Lays out structs and unions: in bytes as gcc does, for sizeof, and in cells, for the graph.
import { differInSign, sharedScalar } from "./aliasing.js";
import {
  alignmentOf,
  bytesOf,
  type CType,
  cellsOf,
  depthOf,
  type Field,
  type IntegerType,
  innermost,
  integer,
  type Layout,
  layoutOf,
  uniformScalar,
} from "./c-types.js";

export interface Member extends Omit<Field, "cell" | "bit"> {
  /** What its own attributes say. */
  alignment?: number;
  isPacked?: boolean;
}

interface LayoutOptions {
  isUnion: boolean;
  packed: boolean;
  /** Give each member of a union its own cells. */
  apart: boolean;
  /** The alignment that an attribute of the whole asks for. */
  least?: number;
  /** The most that `#pragma pack` lets a member be aligned to. */
  most?: number;
}

function roundUp(value: number, unit: number): number {
  return Math.ceil(value / unit) * unit;
}

function widestIn(type: CType): number {
  return layoutOf(innermost(type))?.widest ?? bytesOf(innermost(type));
}

/** Whether it holds integers only, each within one aligned word. */
function holdsOnlyIntegers({ type, bit, width }: Field): boolean {
  const unit = 8 * widestIn(type);
  const isAligned = width === undefined ? bit % unit === 0 : (bit % unit) + width <= unit;
  return isAligned && (innermost(type).kind === "integer" || layoutOf(innermost(type))?.onlyIntegers === true);
}

function uniformOf(fields: Field[]): CType | undefined {
  const isUniform = fields.every((field) => fillsCells(field, fields[0].type));
  const scalar = isUniform && fields.length > 0 ? uniformScalar(fields[0].type) : undefined;
  return scalar?.kind === "pointer" ? undefined : scalar;
}

function memberAlignment({ type, alignment = 1, isPacked, width }: Member, { packed, most }: LayoutOptions): number {
  // Under `#pragma pack`, gcc pays no heed to `packed` on a bit-field.
  const isTight = (packed || isPacked) && (width === undefined || most === undefined);
  return Math.min(most ?? Infinity, Math.max(alignment, isTight ? 1 : alignmentOf(type)));
}

/** Where a member starts if `free` is the first free bit. Unless packed, a bit-field may not straddle a unit of its type. */
function startOf(member: Member, free: number, options: LayoutOptions): number {
  const { type, width, alignment, isPacked } = member;
  if (width === undefined) return roundUp(free, 8 * memberAlignment(member, options));
  const unit = 8 * alignmentOf(type);
  if (width === 0) return roundUp(free, Math.max(unit, 8 * (alignment ?? 1)));
  const start = alignment ? roundUp(free, 8 * Math.min(alignment, options.most ?? Infinity)) : free;
  const mayStraddle = options.packed || isPacked || options.most !== undefined;
  return !mayStraddle && (start % unit) + width > 8 * bytesOf(type) ? roundUp(start, unit) : start;
}

/** Whether a member consists of whole cells like those of `scalar`. */
export function fillsCells({ type, width }: Field, scalar: CType): boolean {
  return width === undefined && sharedScalar(type, scalar) !== undefined && !differInSign(type, scalar);
}

/** The widest integer in a union, with the sign of the first member that consists of such. */
function containerOf({ widest, parts }: Layout): IntegerType {
  const signed = integer((8 * widest) as IntegerType["bits"], true);
  const first = parts.find(({ type }) => sharedScalar(type, signed));
  return { ...signed, signed: first !== undefined && !differInSign(first.type, signed) };
}

/** Makes the members of a union share their cells, so that integers can be punned as on RV32. */
function overlap(layout: Layout, apart: boolean): Layout {
  const container = layout.onlyIntegers ? containerOf(layout) : undefined;
  const scalar = layout.uniform ?? container;
  if (apart || !scalar || layout.parts.length === 0) return { ...layout, apart: true };
  const cells = layout.bytes / bytesOf(scalar);
  const whole = layout.parts.find((field) => fillsCells(field, scalar) && cellsOf(field.type) === cells);
  const type: CType = cells === 1 ? scalar : { kind: "array", element: scalar, length: cells };
  const parts = [
    { name: whole?.name ?? (layout.parts[0].name || "words"), type: whole?.type ?? type, cell: 0, bit: 0 },
  ];
  const fields = layout.fields.map((field) => ({ ...field, cell: 0 }));
  return { ...layout, fields, parts, cells, uniform: scalar, container: layout.uniform ? undefined : container };
}

export function layOut(members: Member[], options: LayoutOptions): Layout {
  const { isUnion, apart, least = 1 } = options;
  const fields: Field[] = [];
  let [end, cells, alignment, widest, depth] = [0, 0, least, 1, 0];
  for (const member of members) {
    const bit = isUnion ? 0 : startOf(member, end, options);
    end = Math.max(end, bit + (member.width ?? 8 * bytesOf(member.type)));
    if (member.width !== undefined && !member.name) continue;
    fields.push({ ...member, bit, cell: cells });
    cells += cellsOf(member.type);
    alignment = Math.max(alignment, memberAlignment(member, options));
    widest = Math.max(widest, widestIn(member.type));
    depth = Math.max(depth, 1 + (innermost(member.type).kind === "pointer" ? 0 : depthOf(member.type)));
  }
  const parts = fields.filter((field) => cellsOf(field.type) > 0);
  const bytes = roundUp(end, 8 * alignment) / 8;
  const scalar = uniformOf(parts);
  const uniform = scalar && (isUnion || cells * bytesOf(scalar) === bytes) ? scalar : undefined;
  const onlyIntegers = !apart && bytes % widest === 0 && fields.every(holdsOnlyIntegers);
  const layout: Layout = { fields, parts, bytes, alignment, widest, cells, depth, uniform, onlyIntegers };
  return isUnion ? overlap(layout, apart) : layout;
}

/** A struct whose last member, an array, has `length` elements. */
export function withTail(type: CType, length: number): CType {
  const [layout, tail] = [layoutOf(type), layoutOf(type)?.fields.at(-1)];
  if (type.kind !== "struct" || type.composite.keyword !== "struct" || !layout || tail?.type.kind !== "array")
    return type;
  const longer: Field = { ...tail, type: { ...tail.type, length } };
  const fields = [...layout.fields.slice(0, -1), longer];
  const parts = fields.filter((field) => cellsOf(field.type) > 0);
  const [cells, bytes] = [tail.cell + cellsOf(longer.type), tail.bit / 8 + bytesOf(longer.type)];
  const scalar = uniformOf(parts);
  const uniform = scalar && cells * bytesOf(scalar) === bytes ? scalar : undefined;
  return {
    kind: "struct",
    composite: { ...type.composite, layout: { ...layout, fields, parts, cells, bytes, uniform } },
  };
}

/** The fields that lead to `name`, through anonymous members. */
export function pathTo(layout: Layout, name: string): Field[] | undefined {
  for (const field of layout.fields) {
    if (field.name === name) return [field];
    const inner = field.name ? undefined : layoutOf(field.type);
    const rest = inner && pathTo(inner, name);
    if (rest) return [field, ...rest];
  }
  return undefined;
}
