// C's unary and binary operators on numbers and pointers.

import { constant, type Node } from "../../cdfg/graph.js";
import { wrap } from "../../cdfg/types.js";
import { ARITHMETIC, COMPARISONS, type Comparison } from "../operators.js";
import { report } from "../problems.js";
import { commonType, describe, INT, isComplete, promoted, valueTypeOf } from "../types/c-types.js";
import { isComplex } from "../types/complex-types.js";
import { emit, zero } from "./builder.js";
import { complexBinary, complexUnary } from "./complex.js";
import { fail, type Lowering, type NumberOperand, type Operand, type PointerOperand } from "./context.js";
import { asInteger, asNumber, noteUse, numberOf, toNumber, toPointer, truthOf } from "./operands.js";
import { stepped, strideAt } from "./places.js";

function strideOf(context: Lowering, pointer: PointerOperand): Node {
  const { type } = pointer;
  if (isComplete(type.to)) return strideAt(context, pointer, type.to);
  return fail(
    context,
    `arithmetic on '${describe(type)}' needs the size of what it points to`,
    "cast it to the type of the data",
  );
}

export function asIndex(context: Lowering, operand: Operand): Node {
  return toNumber(context, asInteger(context, operand), INT).node;
}

export function movePointer(
  context: Lowering,
  pointer: PointerOperand,
  count: Operand,
  backwards: boolean = false,
): PointerOperand {
  const { type, tag, index } = pointer;
  const [steps, stride] = [asIndex(context, count), strideOf(context, pointer)];
  const element = backwards ? undefined : context.host?.elementAt(pointer, steps);
  if (element) return element;
  noteUse(context, "arithmetic", tag, type.to);
  const moved = backwards
    ? emit(context, "sub", "i32", index, emit(context, "mul", "i32", steps, stride))
    : stepped(context, index, steps, stride);
  return { kind: "pointer", type, tag, index: moved };
}

function compare(context: Lowering, { op, swapped }: Comparison, a: Node, b: Node): Node {
  return swapped ? emit(context, op, "u1", b, a) : emit(context, op, "u1", a, b);
}

function noteRelation(context: Lowering, a: PointerOperand, b: PointerOperand, isOrdered: boolean): void {
  const { block, at, live } = context;
  const tested = a.tag.value === 0n ? b : b.tag.value === 0n ? a : undefined;
  if (tested) noteUse(context, "null test", tested.tag, tested.type.to);
  else if (live) context.pointers.relations.push({ sides: [a, b], isOrdered, block, at });
}

/** C orders only pointers into one variable, so only equality needs the tags. */
function comparePointers(context: Lowering, comparison: Comparison, a: PointerOperand, b: PointerOperand): Node {
  const { op } = comparison;
  noteRelation(context, a, b, op !== "eq" && op !== "ne");
  if (op !== "eq" && op !== "ne") return compare(context, comparison, a.index, b.index);
  const tags = compare(context, comparison, a.tag, b.tag);
  if (a.tag.value === 0n || b.tag.value === 0n || tags.value === (op === "ne" ? 1n : 0n)) return tags;
  const indices = compare(context, comparison, a.index, b.index);
  if (tags.op === "const") return indices;
  const both = emit(context, op === "eq" ? "and" : "or", "u1", tags, indices);
  context.pointers.comparisons.set(both, [a, b]);
  return both;
}

function pointerOperation(context: Lowering, operator: string, a: Operand, b: Operand): Operand | undefined {
  const pointer = a.kind === "pointer" ? a : b.kind === "pointer" ? b : undefined;
  if (!pointer) return undefined;
  const comparison = COMPARISONS.get(operator);
  if (comparison) {
    const [left, right] = [a, b].map((side) =>
      side.kind === "pointer" ? side : toPointer(context, side, pointer.type),
    );
    return numberOf(INT, comparePointers(context, comparison, left, right));
  }
  if (operator === "+") return movePointer(context, pointer, pointer === a ? b : a);
  if (operator !== "-" || pointer !== a) return undefined;
  if (b.kind !== "pointer") return movePointer(context, pointer, b, true);
  noteRelation(context, pointer, b, true);
  const cells = emit(context, "sub", "i32", pointer.index, b.index);
  return numberOf(INT, emit(context, "div", "i32", cells, strideOf(context, pointer)));
}

function warnOfUndefined(context: Lowering, operator: string, bits: number, { node: { value } }: NumberOperand): void {
  if (!context.live || typeof value !== "bigint") return;
  const warn = (message: string): void => report(context.problems, { severity: "warning", message, at: context.at });
  if ((operator === "/" || operator === "%") && value === 0n) warn("this divides by zero");
  if ((operator === "<<" || operator === ">>") && (value < 0n || value >= bits))
    warn(`C leaves a shift of ${bits} bits by ${value} undefined`);
}

export function binary(context: Lowering, operator: string, a: Operand, b: Operand): Operand {
  if (isComplex(a.type) || isComplex(b.type)) return complexBinary(context, operator, a, b);
  const onPointers = pointerOperation(context, operator, a, b);
  if (onPointers) return onPointers;
  const [op, comparison] = [ARITHMETIC.get(operator), COMPARISONS.get(operator)];
  const takesReals = comparison !== undefined || "+-*/".includes(operator);
  const [left, right] = [a, b].map((side) => (takesReals ? asNumber : asInteger)(context, side));
  const isShift = op === "shl" || op === "shr";
  const type = isShift ? promoted(left.type) : commonType(left.type, right.type);
  if (type.kind === "integer") warnOfUndefined(context, operator, type.bits, right);
  const [x, y] = [toNumber(context, left, type).node, isShift ? right.node : toNumber(context, right, type).node];
  if (comparison) return numberOf(INT, compare(context, comparison, x, y));
  return numberOf(
    type,
    emit(context, op ?? fail(context, `'${operator}' cannot be used here`), valueTypeOf(type), x, y),
  );
}

export function unary(context: Lowering, operator: string, operand: Operand): Operand {
  if (isComplex(operand.type)) return complexUnary(context, operator, operand);
  if (operator === "!") {
    const tested = operand.kind === "number" ? operand.node : truthOf(context, operand);
    return numberOf(INT, emit(context, "eq", "u1", tested, zero(tested.type)));
  }
  const { type, node } = (operator === "~" ? asInteger : asNumber)(context, operand);
  const result = valueTypeOf(promoted(type));
  if (operator === "+") return numberOf(promoted(type), node);
  if (operator === "-") return numberOf(promoted(type), emit(context, "sub", result, zero(result), node));
  return numberOf(promoted(type), emit(context, "xor", result, node, constant(wrap(-1n, result), result)));
}
