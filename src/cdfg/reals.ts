// Which reals live in the fixed-point format. The interpreter and the fixed-point pass share the answer.
import type { FixedFormat, Node } from "./graph.js";
import { isSigned, maxOf } from "./types.js";

/** The format holds -limit up to, but not including, +limit. */
export function limitOf(format: FixedFormat): number {
  return 2 ** (format.bits - 1 - format.fraction);
}

/** The limit itself counts as held: it saturates by one step, as 1.0 does in Q15. */
export function formatHolds(format: FixedFormat, value: number): boolean {
  return Math.abs(value) <= limitOf(format);
}

/** Advice for a value outside a format of `bits` bits. */
export function formatThatHolds(value: number, bits: number): string {
  let whole = 1;
  while (whole <= 32 && !(value >= -(2 ** (whole - 1)) && value < 2 ** (whole - 1))) whole++;
  if (whole > 32) return "no fixed-point format holds it; scale the data";
  return `compile with --float q${whole}.${(whole < bits ? bits : 32) - whole}, or scale the data`;
}

/** The largest magnitude that `node` can have, given those of its real operands. */
function magnitudeOf({ op, args }: Node, [a, b = 0]: number[]): number {
  if (op === "add" || op === "sub") return a + b;
  if (op === "mul") return a * b;
  if (op === "div") return args[1].op === "const" ? a / b : Infinity;
  return op === "floor" || op === "ceil" || op === "round" ? a + 1 : Math.max(a, b);
}

/**
 * The reals that keep their full range until they are stored: converted integers, products with a constant greater than
 * 1, and what is computed from them, until it is sure to be inside the format again. So `(short)(x * 32768.0f)`
 * and `s / 32768.0f` do not saturate on the way. `nodes` lists definitions before uses.
 */
export function unboundedReals(nodes: Iterable<Node>, format: FixedFormat): Set<Node> {
  const magnitudes = new Map<Node, number>();
  const magnitude = (arg: Node): number => {
    if (arg.op === "const") return Math.abs(Number(arg.value));
    return arg.type === "real"
      ? (magnitudes.get(arg) ?? limitOf(format))
      : Number(maxOf(arg.type) + (isSigned(arg.type) ? 1n : 0n));
  };
  for (const node of nodes) {
    const { op, type, args } = node;
    if (type !== "real" || op === "load" || op === "store" || op === "laneWrite") continue;
    const operands = op === "select" ? args.slice(1) : args;
    const sizes = operands.map(magnitude);
    const isFactor = (arg: Node, i: number): boolean =>
      arg.op === "const" && (op === "mul" ? sizes[i] > 1 : op === "div" && i === 1 && sizes[i] < 1);
    const isWhole = op === "floor" || op === "ceil" || op === "round" || (op === "convert" && args[0].type !== "real");
    const isExact = isWhole || operands.some((arg, i) => magnitudes.has(arg) || isFactor(arg, i));
    const bound = magnitudeOf(node, sizes);
    if (isWhole || (isExact && !formatHolds(format, bound))) magnitudes.set(node, bound);
  }
  return new Set(magnitudes.keys());
}
