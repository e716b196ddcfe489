// Makes operands and converts them from one C type to another.

import { constant, type Node, type ValueType } from "../../cdfg/graph.js";
import { maxOf, minOf } from "../../cdfg/types.js";
import { differInSign, mayCast, sameLayout } from "../types/aliasing.js";
import {
  type CType,
  describe,
  innermost,
  isComplete,
  isNumber,
  type NumberType,
  POINTER_CELLS,
  type PointerType,
  VOID,
  valueTypeOf,
} from "../types/c-types.js";
import { isComplex } from "../types/complex-types.js";
import { emit, merge, unknown, zero } from "./builder.js";
import { convertComplex, isNonzero } from "./complex.js";
import {
  type CFunction,
  fail,
  type Lowering,
  type NumberOperand,
  type Operand,
  type PointerOperand,
  type PointerUse,
  type Target,
  type Variable,
} from "./context.js";

export const NOTHING: Operand = { kind: "void", type: VOID };

/** A float constant is rounded to single precision, as gcc rounds it. */
export function numberOf(type: NumberType, node: Node): NumberOperand {
  const isSingle = type.kind === "real" && type.bytes === 4 && node.op === "const";
  return { kind: "number", type, node: isSingle ? { ...node, value: Math.fround(Number(node.value)) } : node };
}

/** The types of the nodes that an operand of `type` consists of. A struct is its address. */
export function nodeTypesOf(type: CType): readonly ValueType[] {
  return isNumber(type) ? [valueTypeOf(type)] : type.kind === "void" ? [] : POINTER_CELLS;
}

export function nodesOf(operand: Operand): Node[] {
  return operand.kind === "number" ? [operand.node] : operand.kind === "void" ? [] : [operand.tag, operand.index];
}

export function operandOf(type: CType, [first, index]: Node[]): Operand {
  if (isNumber(type)) return { kind: "number", type, node: first };
  if (type.kind === "void") return NOTHING;
  return type.kind === "pointer"
    ? { kind: "pointer", type, tag: first, index }
    : { kind: "place", type, tag: first, index };
}

export function zeroOf(type: CType): Operand {
  return operandOf(type, nodeTypesOf(type).map(zero));
}

export function unknownOf(type: CType): Operand {
  return operandOf(type, nodeTypesOf(type).map(unknown));
}

export function isConstant(operand: Operand): boolean {
  return operand.kind !== "place" && nodesOf(operand).every((node) => node.op === "const");
}

/** Enters `target`, whose edges each bring an operand of `type`. */
export function mergeOperands(context: Lowering, target: Target, type: CType): Operand {
  const nodes = merge(context, target, nodeTypesOf(type));
  if (nodes.length === POINTER_CELLS.length) context.pointers.merges.add(nodes[0]);
  return operandOf(type, nodes);
}

/** What a pointer is known to point into before the points-to analysis. */
export function knownTarget(context: Lowering, tag: Node): Variable | CFunction | undefined {
  return tag.op === "const" ? context.tagged[Number(tag.value)] : undefined;
}

export function noteUse(context: Lowering, kind: PointerUse["kind"], tag: Node, type: CType, alignment?: number): void {
  if (context.live) context.pointers.uses.push({ kind, tag, type, alignment, block: context.block, at: context.at });
}

export function asNumber(context: Lowering, operand: Operand): NumberOperand {
  return operand.kind === "number" ? operand : fail(context, `expected a number here, not '${describe(operand.type)}'`);
}

export function asInteger(context: Lowering, operand: Operand): NumberOperand {
  if (operand.kind === "number" && operand.type.kind === "integer") return operand;
  return fail(context, `expected an integer here, not '${describe(operand.type)}'`);
}

/** 1 if the operand is neither zero nor null. */
export function truthOf(context: Lowering, operand: Operand): Node {
  if (isComplex(operand.type)) return isNonzero(context, operand);
  if (operand.kind === "pointer") noteUse(context, "null test", operand.tag, operand.type.to);
  const node = operand.kind === "pointer" ? operand.tag : asNumber(context, operand).node;
  return node.type === "u1" ? node : emit(context, "ne", "u1", node, zero(node.type));
}

export function toNumber(context: Lowering, operand: Operand, type: NumberType): NumberOperand {
  const target = valueTypeOf(type);
  if (target === "u1") return numberOf(type, truthOf(context, operand));
  if (operand.kind === "pointer") {
    if (!context.live) return numberOf(type, unknown(target));
    fail(
      context,
      "a pointer cannot become an integer, because the tile's memories share no address space",
      "subtract two pointers, or use an index",
    );
  }
  const { node } = asNumber(context, isComplex(operand.type) ? convertComplex(context, operand, type) : operand);
  // Like gcc, saturate a real constant that is out of range, as in `(int16_t)(1.0 * 32768)`.
  if (typeof node.value === "number" && target !== "real") {
    if (node.value >= maxOf(target)) return numberOf(type, constant(maxOf(target), target));
    if (node.value <= minOf(target)) return numberOf(type, constant(minOf(target), target));
  }
  return numberOf(type, node.type === target ? node : emit(context, "convert", target, node));
}

export function toPointer(context: Lowering, operand: Operand, type: PointerType): PointerOperand {
  if (operand.kind === "number" && operand.node.value === 0n)
    return { kind: "pointer", type, tag: zero("i16"), index: zero("i32") };
  if (operand.kind !== "pointer") {
    const help =
      operand.kind === "number" ? "the tile has no fixed addresses; pass the data as a parameter" : undefined;
    return fail(context, `'${describe(operand.type)}' cannot become a pointer`, help);
  }
  const from = operand.origin ?? operand.type.to;
  if (!isComplete(innermost(type.to))) return { ...operand, type, origin: from.kind === "void" ? undefined : from };
  if (differInSign(from, type.to)) noteUse(context, "change of sign", operand.tag, type.to);
  if (context.live && !sameLayout(from, type.to)) {
    const target = knownTarget(context, operand.tag);
    if (target?.kind === "variable") target.adopt?.(type.to);
    noteUse(context, mayCast(from, type.to) ? "cast" : "reinterpretation", operand.tag, type.to);
  }
  return { ...operand, type, origin: undefined };
}

/** Converts as a cast or an assignment does. */
export function convert(context: Lowering, operand: Operand, type: CType): Operand {
  if (type.kind === "void") return NOTHING;
  if (isComplex(type) || isComplex(operand.type)) return convertComplex(context, operand, type);
  if (isNumber(type)) return toNumber(context, operand, type);
  if (type.kind === "pointer") return toPointer(context, operand, type);
  if (operand.kind === "place" && sameLayout(operand.type, type)) return operand;
  return fail(context, `'${describe(operand.type)}' cannot become '${describe(type)}'`);
}
