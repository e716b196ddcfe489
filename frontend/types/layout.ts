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

export type Member = Omit<Field, "cell" | "bit">;

function roundUp(value: number, unit: number): number {
  return Math.ceil(value / unit) * unit;
}

function holdsOnlyIntegers({ type }: Member): boolean {
  return innermost(type).kind === "integer" || layoutOf(innermost(type))?.onlyIntegers === true;
}

function uniformOf(fields: Field[]): CType | undefined {
  const isUniform = fields.every((field) => fillsCells(field, fields[0].type));
  const scalar = isUniform && fields.length > 0 ? uniformScalar(fields[0].type) : undefined;
  return scalar?.kind === "pointer" ? undefined : scalar;
}

/** Where a member starts if `free` is the first free bit. A bit-field may not straddle a unit of its type. */
function startOf({ type, width }: Member, free: number, packed: boolean): number {
  const unit = 8 * alignmentOf(type);
  if (width === undefined) return roundUp(free, packed ? 8 : unit);
  return width === 0 || (!packed && (free % unit) + width > unit) ? roundUp(free, unit) : free;
}

/** Whether a member consists of whole cells like those of `scalar`. */
export function fillsCells({ type, width }: Field, scalar: CType): boolean {
  return width === undefined && sharedScalar(type, scalar) !== undefined && !differInSign(type, scalar);
}

/** The widest integer in a union, with the sign of the first member that consists of such. */
function containerOf({ alignment, parts }: Layout): IntegerType {
  const signed = integer((8 * alignment) as IntegerType["bits"], true);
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

interface LayoutOptions {
  isUnion: boolean;
  packed: boolean;
  /** Give each member of a union its own cells. */
  apart: boolean;
}

export function layOut(members: Member[], { isUnion, packed, apart }: LayoutOptions): Layout {
  const fields: Field[] = [];
  let [end, cells, alignment, depth] = [0, 0, 1, 0];
  for (const member of members) {
    const bit = isUnion ? 0 : startOf(member, end, packed);
    end = Math.max(end, bit + (member.width ?? 8 * bytesOf(member.type)));
    if (member.width !== undefined && !member.name) continue;
    fields.push({ ...member, bit, cell: cells });
    cells += cellsOf(member.type);
    alignment = packed ? 1 : Math.max(alignment, alignmentOf(member.type));
    depth = Math.max(depth, 1 + (innermost(member.type).kind === "pointer" ? 0 : depthOf(member.type)));
  }
  const parts = fields.filter((field) => cellsOf(field.type) > 0);
  const bytes = roundUp(end, 8 * alignment) / 8;
  const scalar = uniformOf(parts);
  const uniform = scalar && (isUnion || cells * bytesOf(scalar) === bytes) ? scalar : undefined;
  const onlyIntegers = !packed && !apart && members.every(holdsOnlyIntegers);
  const layout: Layout = { fields, parts, bytes, alignment, cells, depth, uniform, onlyIntegers };
  return isUnion ? overlap(layout, apart) : layout;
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
