// Finds the parts of a place, and loads from and stores to it. Which object an access touches is settled later.

import { cellType, constant, type Node, type ValueType } from "../../cdfg/graph.js";
import { wrap } from "../../cdfg/types.js";
import { learn } from "../lessons.js";
import {
  asConst,
  bytesOf,
  type CType,
  cellsOf,
  describe,
  type Field,
  INT,
  type IntegerType,
  isAggregate,
  layoutOf,
  UNSIGNED,
  valueTypeOf,
} from "../types/c-types.js";
import { fillsCells } from "../types/layout.js";
import { cellAtByte } from "../types/runs.js";
import { append, constantIn, emit, forEachIndex, int } from "./builder.js";
import {
  type Address,
  fail,
  type Lowering,
  type Operand,
  type Place,
  type PointerOperand,
  type Variable,
} from "./context.js";
import { convert, knownTarget, nodesOf, nodeTypesOf, numberOf, operandOf, toNumber } from "./operands.js";

/** `base + count * stride` */
export function stepped(context: Lowering, base: Node, count: Node, stride: Node): Node {
  return emit(context, "add", "i32", base, emit(context, "mul", "i32", count, stride));
}

/** What a pointer's index grows by over some cells, or over their bytes in a variable that has a view. */
function distance(context: Lowering, address: Address, cells: number, bytes: number): Node {
  const view = variableAt(context, address)?.view;
  if (context.lessons.views.size === 0 || address.tag.op === "const" || cells + bytes === 0)
    return int(view ? Math.floor(bytes / view.unit) : cells);
  const node = append(context, { op: "convert", type: "i32", args: [int(cells)] });
  context.pointers.distances.push({ node, tag: address.tag, bytes, block: context.block, at: context.at });
  return node;
}

/** What the index of `address` grows by from one element of `type` to the next. */
export function strideAt(context: Lowering, address: Address, type: CType): Node {
  return distance(context, address, cellsOf(type), bytesOf(type));
}

export function memberOf(context: Lowering, place: Place, field: Field): Place {
  const layout = layoutOf(place.type);
  const type = place.type.isConst ? asConst(field.type) : field.type;
  const member: Place = {
    ...place,
    type,
    member: field.name,
    width: field.width,
    firstBit: field.bit % 8,
    room: layout?.uniform ? undefined : bytesOf(type),
  };
  const container = layout?.container;
  const union = place.type.kind === "struct" ? place.type.composite : undefined;
  const inside =
    place.inside ??
    (union && container && !fillsCells(field, container) ? { union, container, bit: int(0) } : undefined);
  if (inside) return { ...member, inside: { ...inside, bit: emit(context, "add", "i32", inside.bit, int(field.bit)) } };
  return {
    ...member,
    index: emit(context, "add", "i32", place.index, distance(context, place, field.cell, field.bit >> 3)),
  };
}

/** Element `index` of the array of `type` that starts at `place`. */
export function elementOf(context: Lowering, place: Place, type: CType, index: Node): Place {
  const { tag, member, inside } = place;
  if (!inside)
    return {
      kind: "place",
      type,
      tag,
      member,
      index: stepped(context, place.index, index, strideAt(context, place, type)),
    };
  return { ...place, type, inside: { ...inside, bit: stepped(context, inside.bit, index, int(8 * bytesOf(type))) } };
}

export function addressOf(context: Lowering, place: Place, to: CType = place.type): PointerOperand {
  if (place.width !== undefined) fail(context, "a bit-field has no address");
  if (place.inside) {
    learn(context.lessons, context.lessons.unionsApart, place.inside.union.origin);
    fail(context, "this member of a union is part of a wider word, so nothing can point to it");
  }
  return { kind: "pointer", type: { kind: "pointer", to }, tag: place.tag, index: place.index, room: place.room };
}

export function pointee({ type, tag, index }: PointerOperand): Place {
  return { kind: "place", type: type.to, tag, index };
}

function variableAt(context: Lowering, { tag }: Address): Variable | undefined {
  const target = knownTarget(context, tag);
  return target?.kind === "variable" ? target : undefined;
}

function access(context: Lowering, place: Place, part: number, type: ValueType, value?: Node): Node {
  const index = emit(context, "add", "i32", place.index, int(part));
  const node = append(context, { op: value ? "store" : "load", type, args: value ? [index, value] : [index] });
  const tagOf = place.type.kind === "pointer" && part === 0 ? (place.member ?? "") : undefined;
  context.pointers.accesses.set(node, { tag: place.tag, type: place.type, tagOf });
  return node;
}

/** The cell of `variable` that `part` of `place` is, or NaN if that is not constant or not one whole cell. */
function constantCell({ view, type }: Variable, place: Place, part: number): number {
  const index = (constantIn(place.index) ?? Number.NaN) + part;
  return view ? (cellAtByte(type, index * view.unit, bytesOf(place.type)) ?? Number.NaN) : index;
}

/** Cell `part` of a scalar. What a constant table holds at a constant index is known at once. */
function loadCell(context: Lowering, place: Place, part: number, type: ValueType): Node {
  const variable = variableAt(context, place);
  const isKnown = variable && (variable.readOnly || variable === context.filling);
  const cell = isKnown ? constantCell(variable, place, part) : Number.NaN;
  if (variable && cell >= 0 && cell < variable.object.length) {
    const held = cellType(variable.object, cell);
    const value = variable.object.initial?.[cell] ?? (held === "real" ? 0 : 0n);
    if (held.slice(1) === type.slice(1)) return emit(context, "convert", type, constant(value, held));
  }
  return access(context, place, part, type);
}

function fillCell(context: Lowering, variable: Variable, place: Place, part: number, { value, type }: Node): void {
  const { object } = variable;
  if (value === undefined) fail(context, `the initial value of '${object.name}' must be a constant`);
  const cell = constantCell(variable, place, part);
  object.initial ??= [];
  while (object.initial.length < cell) object.initial.push(cellType(object, object.initial.length) === "real" ? 0 : 0n);
  object.initial[cell] = typeof value === "bigint" ? wrap(value, cellType(object, cell)) : value;
  if (place.type.kind === "pointer" && part === 0) {
    context.pointers.initial.push({ variable, cell, member: place.member ?? "", tag: constant(value, type) });
  }
}

function storeCell(context: Lowering, place: Place, part: number, type: ValueType, value: Node): void {
  if (context.filling && variableAt(context, place) === context.filling)
    fillCell(context, context.filling, place, part, value);
  else access(context, place, part, type, value);
}

/** The low `width` bits of `node`, as a value of `type`. */
function lowBits(context: Lowering, node: Node, type: IntegerType, width: number): Node {
  const result = valueTypeOf(type);
  if (width >= type.bits) return emit(context, "convert", result, node);
  if (!type.signed) return emit(context, "and", result, node, constant((1n << BigInt(width)) - 1n, result));
  const spare = int(type.bits - width);
  return emit(context, "shr", result, emit(context, "shl", result, node, spare), spare);
}

/** The union's cell that holds `place`, and the position of `place` in it. */
function containerOf(context: Lowering, place: Place, container: IntegerType, bit: Node): { word: Place; shift: Node } {
  const cell = emit(context, "shr", "i32", bit, int(Math.log2(container.bits)));
  const word: Place = {
    kind: "place",
    type: container,
    tag: place.tag,
    index: stepped(context, place.index, cell, strideAt(context, place, container)),
  };
  return { word, shift: emit(context, "and", "i32", bit, int(container.bits - 1)) };
}

/** A bit-field is read as an int if that holds it, and else as an unsigned int, whatever type it is declared with. */
function fieldValue(context: Lowering, { width }: Place, type: IntegerType, node: Node): Operand {
  if (width === undefined) return numberOf(type, node);
  const promoted = width < 32 || type.signed ? INT : UNSIGNED;
  return numberOf(promoted, emit(context, "convert", valueTypeOf(promoted), node));
}

function loadInteger(context: Lowering, place: Place, type: IntegerType): Operand {
  if (!place.inside) return fieldValue(context, place, type, loadCell(context, place, 0, valueTypeOf(type)));
  const { word, shift } = containerOf(context, place, place.inside.container, place.inside.bit);
  const held = valueTypeOf(place.inside.container);
  const bits = emit(context, "shr", held, loadCell(context, word, 0, held), shift);
  return fieldValue(context, place, type, lowBits(context, bits, type, place.width ?? type.bits));
}

function storeInteger(context: Lowering, place: Place, type: IntegerType, value: Operand): Operand {
  const width = place.width ?? 8 * bytesOf(type);
  const node = lowBits(context, toNumber(context, value, type).node, type, width);
  if (place.inside) {
    const { word, shift } = containerOf(context, place, place.inside.container, place.inside.bit);
    const held = valueTypeOf(place.inside.container);
    const mask = emit(context, "shl", held, constant(wrap((1n << BigInt(width)) - 1n, held), held), shift);
    const others = emit(context, "xor", held, mask, constant(wrap(-1n, held), held));
    const kept = emit(context, "and", held, loadCell(context, word, 0, held), others);
    const placed = emit(context, "and", held, emit(context, "shl", held, node, shift), mask);
    storeCell(context, word, 0, held, emit(context, "or", held, kept, placed));
  } else storeCell(context, place, 0, valueTypeOf(type), node);
  return fieldValue(context, place, type, node);
}

/** The value of an operand: an array becomes a pointer, and a scalar is loaded. */
export function load(context: Lowering, operand: Operand): Operand {
  if (operand.kind !== "place") return operand;
  const { type } = operand;
  if (type.kind === "array") return addressOf(context, operand, type.element);
  if (type.kind === "integer") return loadInteger(context, operand, type);
  if (type.kind === "struct") return operand;
  const cells = nodeTypesOf(type).map((cell, part) => loadCell(context, operand, part, cell));
  return operandOf(type, cells);
}

/** Visits the scalars of some places of one type, side by side. Long arrays become loops. */
export function forEachScalar(context: Lowering, places: Place[], visit: (scalars: Place[]) => void): void {
  const { type } = places[0];
  if (!isAggregate(type)) visit(places);
  else if (type.kind === "array") {
    forEachIndex(context, int(type.length ?? 0), (index) => {
      const elements = places.map((place) => elementOf(context, place, type.element, index));
      forEachScalar(context, elements, visit);
    });
  } else {
    for (const part of layoutOf(type)?.parts ?? fail(context, `'${describe(type)}' is incomplete`)) {
      const members = places.map((place) => memberOf(context, place, part));
      forEachScalar(context, members, visit);
    }
  }
}

/** Converts `value` to the type of `place` and stores it. Returns what was stored. */
export function store(context: Lowering, place: Place, value: Operand): Operand {
  const { type } = place;
  if (type.kind === "integer") return storeInteger(context, place, type, value);
  const converted = convert(context, value, type);
  if (converted.kind === "place") {
    forEachScalar(context, [place, converted], ([to, from]) => store(context, to, load(context, from)));
    return place;
  }
  const types = nodeTypesOf(type);
  for (const [part, node] of nodesOf(converted).entries()) storeCell(context, place, part, types[part], node);
  return converted;
}
