// Local identities: constant folding, neutral operands, needless conversions and negated comparisons.
//   (x + 1) + 2  =>  x + 3        (a < b) == 0  =>  b <= a

import { rangeOfType, within } from "../../analysis/intervals.js";
import { type Emitter, integer, sameValue, zeroOf } from "../../edit.js";
import { evaluate, fold } from "../../evaluate.js";
import { constant, type Node, type Operation } from "../../graph.js";
import { bitsOf, isSigned, wrap } from "../../types.js";
import { packedField, topField } from "./bit-fields.js";
import { recogniseClamp } from "./clamps.js";
import { recogniseIdiom } from "./idioms.js";

const COMMUTATIVE: Set<Operation> = new Set([
  "add",
  "mul",
  "and",
  "or",
  "xor",
  "eq",
  "ne",
  "min",
  "max",
  "qadd",
  "qmul",
]);
const COMPARISONS: Set<Operation> = new Set(["eq", "ne", "lt", "le"]);

export function isCommutative(op: Operation): boolean {
  return COMMUTATIVE.has(op);
}

export function isComparison(node: Node): boolean {
  return COMPARISONS.has(node.op);
}

export function isBoolean(node: Node, depth: number = 4): boolean {
  if (isComparison(node) || node.type === "u1") return true;
  const logical = node.op === "and" || node.op === "or" || node.op === "xor";
  return logical && depth > 0 && node.args.every((arg) => isBoolean(arg, depth - 1));
}

export function emitNot(emit: Emitter, condition: Node): Node {
  const [a, b] = condition.args;
  if (condition.op === "eq" || condition.op === "ne") return emit(condition.op === "eq" ? "ne" : "eq", "u1", a, b);
  if (isComparison(condition)) return emit(condition.op === "lt" ? "le" : "lt", "u1", b, a);
  return emit("eq", "u1", condition, integer(0));
}

function reduceConversion({ type, args: [arg] }: Node, emit: Emitter): Node | undefined {
  if (type === "real" || arg.type === "real") return type === arg.type ? arg : undefined;
  if (isBoolean(arg) || within(rangeOfType(arg.type), rangeOfType(type))) return arg;
  const field = type === "u1" ? undefined : packedField(arg, bitsOf(type));
  if (field) return emit("convert", type, field);
  const narrowsTwice = arg.op === "convert" && arg.args[0].type !== "real" && bitsOf(arg.type) >= bitsOf(type);
  return narrowsTwice ? emit("convert", type, arg.args[0]) : undefined;
}

function reduceSelect(node: Node, emit: Emitter): Node | undefined {
  const [condition, ifTrue, ifFalse] = node.args;
  if (condition.op === "const" || sameValue(ifTrue, ifFalse))
    return emit("convert", node.type, condition.value ? ifTrue : ifFalse);
  if (isBoolean(condition)) {
    if (ifTrue.value === 1n && ifFalse.value === 0n) return condition;
    if (ifTrue.value === 0n && ifFalse.value === 1n) return emitNot(emit, condition);
  }
  return recogniseIdiom(node, emit);
}

/** Rules for an operation whose second operand is the integer `k`. */
function reduceWithConstant({ op, type, args: [a] }: Node, k: bigint, emit: Emitter): Node | undefined {
  if (k === 0n && (op === "mul" || op === "and" || op === "qmul")) return zeroOf(type);
  const neutral = op === "mul" || op === "div" ? 1n : 0n;
  if (k === neutral && ["add", "sub", "or", "xor", "shl", "shr", "mul", "div", "qadd", "qsub"].includes(op))
    return emit("convert", type, a);
  if (op === "and" && wrap(k, type) === wrap(-1n, type)) return emit("convert", type, a);
  if (op === "sub") return emit("add", type, a, integer(BigInt.asIntN(Math.max(32, bitsOf(type)), -k)));
  // Analyses trust `int` arithmetic not to overflow, so it must not absorb any that may wrap.
  const mayAbsorb = type === "i32" ? a.type === type : bitsOf(a.type) >= bitsOf(type);
  if ((op === "add" || op === "mul") && a.op === op && a.args[1].op === "const" && mayAbsorb) {
    const both = evaluate(op, bitsOf(type) === 64 ? "i64" : "i32", [k, a.args[1].value as bigint]);
    return emit(op, type, a.args[0], integer(both));
  }
  if ((op === "eq" || op === "ne") && (k === 0n || k === 1n) && isBoolean(a)) {
    if ((op === "ne") === (k === 0n)) return a;
    if (isComparison(a)) return emitNot(emit, a);
  }
  return undefined;
}

function reduceReal({ op, args: [a, b] }: Node): Node | undefined {
  if ((op === "add" || op === "sub") && b.value === 0) return a;
  if ((op === "mul" || op === "div") && b.value === 1) return a;
  return op === "mul" && b.value === 0 ? b : undefined;
}

/** A simpler node with the same value, for a node without an effect. */
export function reduce(node: Node, emit: Emitter): Node | undefined {
  const { op, type, args } = node;
  const value = fold(op, type, args);
  if (value !== undefined) return constant(value, type);
  if (isCommutative(op) && args[0].op === "const") args.reverse();
  if (op === "convert") return reduceConversion(node, emit);
  const clamp = recogniseClamp(node, emit);
  if (clamp) return clamp;
  if (op === "select") return reduceSelect(node, emit);
  if (args[0].type === "real") return type === "real" ? reduceReal(node) : undefined;
  const field = op === "shr" && bitsOf(type) === 32 ? topField(node) : undefined;
  if (field) return emit("convert", type, emit("convert", field.type, field.source));
  if (typeof args[1]?.value === "bigint") return reduceWithConstant(node, args[1].value, emit);
  const isOneOfThem = (op === "min" || op === "max") && args[0].type === args[1].type && type !== args[0].type;
  if (isOneOfThem && bitsOf(type) > bitsOf(args[0].type) && isSigned(type)) return emit(op, args[0].type, ...args);
  if (args[0] !== args[1]) return undefined;
  if (op === "sub" || op === "xor" || op === "lt" || op === "ne") return zeroOf(type);
  return op === "eq" || op === "le" ? integer(1) : undefined;
}
