// Finds clamps, saturations and absolute values by what they compute, and writes them with min, max and abs.
//   (unsigned)v + 32768 > 65535 ? (v < 0 ? -32768 : 32767) : v   =>   min(max(v, -32768), 32767)
import { rangeOfType, within } from "../../analysis/intervals.js";
import { imageOf, isLine, isSameFunction, type Piece, piecesOf } from "../../analysis/piecewise.js";
import { type Emitter, integer } from "../../edit.js";
import type { Node, ValueType } from "../../graph.js";
import { bitsOf } from "../../types.js";

/** The value that is clamped lies at most this far up the first operands. */
const MOST_DEPTH = 6;

/** Every spelling that is not the plain one ends in a select, or in a trick with a mask of sign bits. */
function maySpellClamp({ op, args }: Node): boolean {
  const isSign = (node: Node): boolean => node.op === "shr" && Number(node.args[1].value) >= 15;
  const isMasked = (node: Node): boolean => ["and", "or", "xor"].includes(node.op) && node.args.some(isSign);
  return op === "select" || isMasked({ op, args, type: "i32" }) || (["add", "sub"].includes(op) && args.some(isMasked));
}

/** The plain expression for pieces that have the outline of a clamp. Its nodes belong to no block. */
function plainForm(pieces: Piece[], variable: Node, type: ValueType, rootType: ValueType): Node | undefined {
  const lines = pieces.flatMap(({ low, high, shape }) =>
    isLine(shape) && shape.slope !== 0n && high > low ? [shape] : [],
  );
  const rising = lines.find(({ slope }) => slope === 1n);
  if (!rising) return undefined;
  const node = (op: Node["op"], ...args: Node[]): Node => ({ op, type, args });
  const moved = rising.offset === 0n ? variable : node("add", variable, integer(rising.offset));
  let value = lines.some(({ slope }) => slope < 0n) ? node("abs", moved) : moved;
  const [image, reach] = [imageOf(pieces), imageOf(piecesOf(value, variable) ?? pieces)];
  if (reach.low < image.low) value = node("max", value, integer(image.low));
  if (reach.high > image.high) value = node("min", value, integer(image.high));
  return value === moved ? undefined : { op: "convert", type: rootType, args: [value] };
}

export function recogniseClamp(root: Node, emit: Emitter): Node | undefined {
  if (root.type === "real" || !maySpellClamp(root)) return undefined;
  const firstOperand = (node: Node): Node | undefined => node.args.find(({ op }) => op !== "const");
  let variable = firstOperand(root);
  for (let depth = 0; variable && variable.type !== "real" && depth < MOST_DEPTH; depth++) {
    const pieces = piecesOf(root, variable);
    const fitsInt = within(rangeOfType(variable.type), rangeOfType("i32")) && bitsOf(root.type) <= 32;
    const plain = pieces && plainForm(pieces, variable, fitsInt ? "i32" : variable.type, root.type);
    const own = plain && piecesOf(plain, variable);
    if (pieces && plain && own && isSameFunction(pieces, own)) {
      const leaf = variable;
      const build = (node: Node): Node =>
        node === leaf || node.op === "const" ? node : emit(node.op, node.type, ...node.args.map(build));
      return build(plain);
    }
    variable = variable.op === "load" ? undefined : firstOperand(variable);
  }
  return undefined;
}
