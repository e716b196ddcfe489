// Uses ranges to drop work that cannot change a value.
//   with 0 <= x <= 200:   (uint8_t)x  =>  x      x & 255  =>  x      x < 300  =>  1
import { bitLength, type Range, rangeOfType, within } from "../analysis/intervals.js";
import { Ranges } from "../analysis/ranges.js";
import { type Emitter, rewriteNodes } from "../edit.js";
import { constant, type Graph, hasEffect, type Node } from "../graph.js";
import { bitsOf } from "../types.js";

function unchangedOperand({ op, type, args }: Node, [a, b]: Range[]): Node | undefined {
  if (op === "convert") return within(a, rangeOfType(type)) ? args[0] : undefined;
  if (op === "abs") return a.low >= 0n ? args[0] : undefined;
  if (op === "rem") return a.low >= 0n && a.high < b.low ? args[0] : undefined;
  if (op === "and") {
    const needed = (1n << BigInt(bitLength(a.high))) - 1n;
    return b.low === b.high && a.low >= 0n && (b.low & needed) === needed ? args[0] : undefined;
  }
  if (op !== "min" && op !== "max") return undefined;
  if (a.high <= b.low) return args[op === "min" ? 0 : 1];
  return b.high <= a.low ? args[op === "min" ? 1 : 0] : undefined;
}

export function foldRanges(graph: Graph): boolean {
  const ranges = new Ranges(graph);
  return rewriteNodes(graph, (node: Node, emit: Emitter, block) => {
    if (hasEffect(node) || [node, ...node.args].some(({ type }) => type === "real")) return undefined;
    const { low, high } = ranges.of(node);
    if (low === high) return constant(low, node.type);
    const wraps = !within(ranges.exact(node, block), rangeOfType(node.type));
    const operand = unchangedOperand(
      node,
      node.args.map((arg) => ranges.at(arg, block)),
    );
    if (operand) return wraps ? emit("convert", node.type, operand) : operand;
    // Subscripts are only analysed through 32-bit arithmetic.
    const narrow =
      ["add", "sub", "mul"].includes(node.op) &&
      bitsOf(node.type) < 32 &&
      !node.args.some(({ limit }) => limit !== undefined && node.op === "add" && node.args[1].value === 1n);
    return narrow && !wraps ? emit(node.op, "i32", ...node.args) : undefined;
  });
}
