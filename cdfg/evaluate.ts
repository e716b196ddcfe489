// The meaning of every operation without an effect. The interpreter and constant folding share it.

import { evaluateWordOperation } from "./evaluate-words.js";
import type { Node, Operation, Value, ValueType } from "./graph.js";
import { bitsOf, wrap } from "./types.js";
import { meaningOf } from "./word-operations.js";

function saturateWord(value: bigint): bigint {
  if (value > 32767n) return 32767n;
  return value < -32768n ? -32768n : value;
}

function evaluateInteger(op: Operation, type: ValueType, a: bigint, b: bigint): bigint {
  switch (op) {
    case "convert":
      return a;
    case "add":
      return a + b;
    case "sub":
      return a - b;
    case "mul":
      return a * b;
    case "div":
      return b === 0n ? 0n : a / b;
    case "rem":
      return b === 0n ? 0n : a % b;
    case "and":
      return a & b;
    case "or":
      return a | b;
    case "xor":
      return a ^ b;
    case "shl":
      return a << (b & (bitsOf(type) === 64 ? 63n : 31n));
    case "shr":
      return a >> (b & (bitsOf(type) === 64 ? 63n : 31n));
    case "min":
      return a < b ? a : b;
    case "max":
      return a > b ? a : b;
    case "abs":
      return a < 0n ? -a : a;
    case "qadd":
      return saturateWord(a + b);
    case "qsub":
      return saturateWord(a - b);
    case "qmul":
      return saturateWord((a * b + 16384n) >> 15n);
    default:
      throw new Error(`cannot evaluate ${op} on integers`);
  }
}

function evaluateReal(op: Operation, a: number, b: number): number {
  switch (op) {
    case "convert":
      return a;
    case "add":
      return a + b;
    case "sub":
      return a - b;
    case "mul":
      return a * b;
    case "div":
      return a / b;
    case "fmod":
      return a % b;
    case "round":
      return Math.sign(a) * Math.round(Math.abs(a));
    case "min":
    case "max":
    case "atan2":
    case "pow":
    case "hypot":
      return Math[op](a, b);
    case "abs":
    case "sin":
    case "cos":
    case "tan":
    case "tanh":
    case "atan":
    case "sqrt":
    case "exp":
    case "log":
    case "log2":
    case "log10":
    case "floor":
    case "ceil":
      return Math[op](a);
    default:
      throw new Error(`cannot evaluate ${op} on reals`);
  }
}

export function evaluate(op: Operation, type: ValueType, args: Value[]): Value {
  const [a, b] = args;
  switch (op) {
    case "eq":
      return a === b ? 1n : 0n;
    case "ne":
      return a !== b ? 1n : 0n;
    case "lt":
      return a < b ? 1n : 0n;
    case "le":
      return a <= b ? 1n : 0n;
    case "select":
      return evaluate("convert", type, [a ? b : args[2]]);
  }
  const meaning = meaningOf(op);
  if (meaning) return wrap(BigInt(evaluateWordOperation(meaning, args.map(Number))), type);
  if (type === "real") return evaluateReal(op, Number(a), Number(b));
  if (typeof a === "number") return wrap(Number.isFinite(a) ? BigInt(Math.trunc(a)) : 0n, type);
  return wrap(evaluateInteger(op, type, a, b as bigint), type);
}

/** The value of an operation whose arguments are all constants. */
export function fold(op: Operation, type: ValueType, args: Node[]): Value | undefined {
  if (args.some((arg) => arg.op !== "const")) return undefined;
  const values = args.map(({ value }) => value as Value);
  return evaluate(op, type, values);
}
