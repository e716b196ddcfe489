// The derivatives of the operations on reals, which say how an error in an operand shows in the result.
import type { Operation } from "../../graph.js";

function exactSlopes(op: Operation, [a, b]: number[], result: number): number[] {
  switch (op) {
    case "add":
      return [1, 1];
    case "sub":
      return [1, -1];
    case "mul":
      return [b, a];
    case "div":
      return [1 / b, -result / b];
    case "select":
      return a ? [0, 1, 0] : [0, 0, 1];
    case "min":
    case "max":
      return result === a ? [1, 0] : [0, 1];
    case "abs":
      return [a < 0 ? -1 : 1];
    case "sin":
      return [Math.cos(a)];
    case "cos":
      return [-Math.sin(a)];
    case "tan":
      return [1 + result * result];
    case "tanh":
      return [1 - result * result];
    case "atan":
      return [1 / (1 + a * a)];
    case "atan2":
      return [b / (a * a + b * b), -a / (a * a + b * b)];
    case "hypot":
      return [a / result, b / result];
    case "sqrt":
      return [0.5 / result];
    case "exp":
      return [result];
    case "log":
      return [1 / a];
    case "log2":
      return [Math.LOG2E / a];
    case "log10":
      return [Math.LOG10E / a];
    case "pow":
      return [(b * result) / a, result * Math.log(Math.abs(a))];
    case "fmod":
      return [1, -Math.trunc(a / b)];
    // A rounding is flat between its steps, but over many values it passes an error on.
    default:
      return [1];
  }
}

/** The derivative by each operand. One that is not finite, as for the root of 0, counts as 0. */
export function slopesOf(op: Operation, operands: number[], result: number): number[] {
  const slopes = exactSlopes(op, operands, result);
  return slopes.every(Number.isFinite) ? slopes : slopes.map((slope) => (Number.isFinite(slope) ? slope : 0));
}
