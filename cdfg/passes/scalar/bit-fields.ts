// Takes a field out of a word that was put together from fields, without putting the word together.
//   (int8_t)((a | b << 8 | c << 16) >> 8), for bytes a, b and c   =>   (int8_t)b
import type { Node, ValueType } from "../../graph.js";
import { bitsOf, isSigned } from "../../types.js";

/** Longer chains than this are not packed words. */
const MOST_DEPTH = 12;

/** The bits of `node` from bit `from` on. */
interface Field {
  node: Node;
  from: number;
}

/** Where `width` bits of a value come from, as far back as they stay together. Undefined if they are all zero. */
function sourceOf(field: Field, width: number, depth: number): Field | undefined {
  const { node, from } = field;
  const { op, type, args } = node;
  if (type === "real" || depth > MOST_DEPTH) return field;
  if (from >= bitsOf(type) && !isSigned(type)) return undefined;
  if (from + width > bitsOf(type) || args.some((arg) => arg.type === "real")) return field;
  const inOperand = (side: number, start: number): Field | undefined =>
    sourceOf({ node: args[side], from: start }, width, depth + 1);
  if (op === "convert" && type !== "u1") return inOperand(0, from);
  if (op === "or") {
    const [a, b] = [inOperand(0, from), inOperand(1, from)];
    return a && b ? field : (a ?? b);
  }
  const mask = op === "and" ? args[1].value : undefined;
  if (typeof mask === "bigint") {
    const kept = BigInt.asUintN(width, mask >> BigInt(from));
    return kept === 0n ? undefined : kept === 2n ** BigInt(width) - 1n ? inOperand(0, from) : field;
  }
  const count = op === "shl" || op === "shr" ? Number(args[1].value ?? -1) : -1;
  if (count < 0 || count >= bitsOf(type)) return field;
  if (op === "shr") return inOperand(0, from + count);
  if (from + width <= count) return undefined;
  return from >= count ? inOperand(0, from - count) : field;
}

/** A simpler value whose low `width` bits are those of `node`, if there is one. */
export function packedField(node: Node, width: number): Node | undefined {
  if (node.op !== "or" && node.op !== "shr" && node.op !== "convert") return undefined;
  const source = sourceOf({ node, from: 0 }, width, 0);
  return source?.from === 0 && source.node !== node ? source.node : undefined;
}

/** For a shift that leaves the top byte or the top half of a packed word: that field's own value, and its type. */
export function topField({ op, args: [word, count] }: Node): { source: Node; type: ValueType } | undefined {
  const width = op === "shr" && ["i32", "u32"].includes(word.type) ? 32 - Number(count.value) : 0;
  const source = width === 8 || width === 16 ? sourceOf({ node: word, from: 32 - width }, width, 0) : undefined;
  const types: ValueType[] = isSigned(word.type) ? ["i8", "i16"] : ["u8", "u16"];
  return source?.from === 0 ? { source: source.node, type: types[width / 8 - 1] } : undefined;
}
