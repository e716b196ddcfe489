// The tile cannot divide. A constant divisor becomes shifts or a multiplication, and so does one that a loop does not
// change, once its reciprocal is known. Any other takes a loop that finds one bit after another.
//   x / 10, with 0 <= x < 2^16   =>   x * 52429 >> 19

import { required } from "../../../support/errors.js";
import { nodesIn } from "../../analysis/flow.js";
import { likelyTrips } from "../../analysis/frequencies.js";
import type { Range } from "../../analysis/intervals.js";
import { bitLength, hull, magnitude, rangeOfType, span, within } from "../../analysis/intervals.js";
import { Ranges } from "../../analysis/ranges.js";
import type { Emitter } from "../../edit.js";
import { emitInto, integer, replaceUses } from "../../edit.js";
import type { Block, Graph, Node } from "../../graph.js";
import { preheaderOf, shapeLoops } from "../loops/shape-loops.js";
import type { Division } from "./long-division.js";
import { Cursor, divideByAny, divideByTwoWords, divideByWord, divideWordByWord, unsignedFor } from "./long-division.js";

interface Operand {
  node: Node;
  range: Range;
}

function absolute(emit: Emitter, { node, range }: Operand): Node {
  return range.low >= 0n ? node : emit("abs", unsignedFor(magnitude(range)), node);
}

/** `x / divisor` for 0 <= x <= most, where a multiplication can do it. */
function quotientByConstant(emit: Emitter, x: Node, most: bigint, divisor: bigint): Node | undefined {
  if (most < 2n * divisor) return emit("le", "u1", integer(divisor), x);
  if (most > 0xffffffffn) return undefined;
  let shift = 0n;
  const factorAt = (bits: bigint): bigint => ((1n << bits) + divisor - 1n) / divisor;
  while ((factorAt(shift) * divisor - (1n << shift)) * most >= 1n << shift) shift++;
  const factor = factorAt(shift);
  if (factor * most < 2n ** 64n) return emit("shr", "u64", emit("mul", "u64", x, integer(factor)), integer(shift));
  const high = emit("shr", "u64", emit("mul", "u64", x, integer(factor - 2n ** 32n)), integer(32));
  return emit("shr", "u64", emit("add", "u64", high, x), integer(shift - 32n));
}

function divideByPowerOfTwo(emit: Emitter, { op, type }: Node, { node, range }: Operand, divisor: bigint): Node {
  const [mask, shift] = [integer(divisor - 1n), integer(bitLength(divisor) - 1)];
  if (range.low >= 0n) return op === "rem" ? emit("and", type, node, mask) : emit("shr", type, node, shift);
  // A shift rounds down, so a negative dividend is first raised by all but one.
  const bias = emit("select", unsignedFor(divisor), emit("lt", "u1", node, integer(0)), mask, integer(0));
  const wide = within(hull(range, span([divisor - 1n])), rangeOfType("i32")) ? "i32" : "i64";
  const biased = emit("add", wide, node, bias);
  return op === "rem" ? emit("sub", type, emit("and", wide, biased, mask), bias) : emit("shr", type, biased, shift);
}

function withSign(emit: Emitter, node: Node, size: Node, a: Operand, b: Operand): Node {
  const signs = (node.op === "div" ? [a, b] : [a]).filter(({ range }) => range.low < 0n);
  if (signs.length === 0) return emit("convert", node.type, size);
  const negative = signs
    .map((operand) => emit("lt", "u1", operand.node, integer(0)))
    .reduce((x, y) => emit("xor", "u1", x, y));
  return emit("select", node.type, negative, emit("sub", node.type, integer(0), size), size);
}

function byConstant(cursor: Cursor, x: Node, most: bigint, divisor: bigint): Division | undefined {
  const { emit } = cursor;
  const quotient = quotientByConstant(emit, x, most, divisor);
  const type = unsignedFor(divisor);
  if (quotient?.op === "le")
    return { quotient, remainder: emit("select", type, quotient, emit("sub", type, x, integer(divisor)), x) };
  if (quotient) return { quotient, remainder: emit("sub", type, x, emit("mul", type, quotient, integer(divisor))) };
  if (divisor > 0xffffn) return undefined;
  return divideWordByWord(cursor, x, divisor, (step, part, largest) =>
    required(quotientByConstant(step, part, largest, divisor), "quotient"),
  );
}

/**
 * With m = (2^n - 1) / d and x <= 2^(n - 1), x * m >> n is the quotient or one less. `before` emits in front of the loop,
 * where the one division that is left is expanded in turn.
 */
function byReciprocal(emit: Emitter, before: Emitter, x: Node, most: bigint, b: Operand): Division {
  const bits = most <= 0x8000n ? 16n : 32n;
  const [type, divisor] = [unsignedFor(most), absolute(before, b)];
  const reciprocal = before("div", bits === 16n ? "u16" : "u32", integer(2n ** bits - 1n), divisor);
  const estimate = emit("convert", type, emit("shr", "u64", emit("mul", "u64", x, reciprocal), integer(bits)));
  const left = emit("sub", type, x, emit("mul", "u32", estimate, divisor));
  const isShort = emit("le", "u1", divisor, left);
  return {
    quotient: emit("add", type, estimate, isShort),
    remainder: emit("select", type, isShort, emit("sub", type, left, divisor), left),
  };
}

function byLoop(cursor: Cursor, x: Node, most: bigint, b: Operand): Division {
  const largest = magnitude(b.range);
  const divide = largest <= 2n ** 15n ? divideByWord : largest <= 2n ** 31n ? divideByTwoWords : divideByAny;
  return divide(cursor, x, most, absolute(cursor.emit, b));
}

/** `invariantIn` is the block in front of a loop that holds the division and does not change its divisor. */
function expand(cursor: Cursor, node: Node, a: Operand, b: Operand, invariantIn: Block | undefined): Node {
  const { emit } = cursor;
  const constant = b.range.low === b.range.high ? magnitude(b.range) : 0n;
  if (constant > 0n && constant === b.range.low && (constant & (constant - 1n)) === 0n)
    return divideByPowerOfTwo(emit, node, a, constant);
  const [x, most] = [absolute(emit, a), magnitude(a.range)];
  let division = constant > 0n ? byConstant(cursor, x, most, constant) : undefined;
  if (invariantIn && most <= 2n ** 31n)
    division ??= byReciprocal(emit, emitInto(invariantIn.nodes, node.at), x, most, b);
  division ??= byLoop(cursor, x, most, b);
  // Range analysis cannot see these bounds through a loop.
  const bound = node.op === "rem" && magnitude(b.range) < most ? magnitude(b.range) : most;
  const size = emit(
    "and",
    unsignedFor(bound),
    node.op === "div" ? division.quotient : division.remainder,
    integer((1n << BigInt(bitLength(bound))) - 1n),
  );
  return withSign(emit, node, size, a, b);
}

function isDivision({ op, type }: Node): boolean {
  return (op === "div" || op === "rem") && type !== "real";
}

/** Call it until it returns false, as a reciprocal is a division itself. */
export function expandDivisions(graph: Graph): boolean {
  if (!nodesIn(graph.blocks).some(isDivision)) return false;
  const [flow, ranges] = [shapeLoops(graph), new Ranges(graph)];
  const replacements: Map<Node, Node> = new Map();
  // Expansions split blocks, after which the loops can no longer be read.
  const repeating = new Set(flow.loops.filter((loop) => likelyTrips(flow, loop) > 2));
  // Later blocks go first, so that a preheader is still in one piece when a reciprocal is put there.
  for (const [block, divisions] of flow.order
    .toReversed()
    .map((each): [Block, Node[]] => [each, each.nodes.filter(isDivision)])) {
    for (const node of divisions.toReversed()) {
      const [a, b] = node.args.map((arg) => ({ node: arg, range: ranges.at(arg, block) }));
      const loops = flow.loopsAround(block);
      const around = loops.findLast((loop) => flow.isInvariant(b.node, loop));
      const isRepeated = around && repeating.has(around);
      const rest = block.nodes.splice(block.nodes.indexOf(node)).slice(1);
      const cursor = new Cursor(graph, block, node.at, loops.length === 0);
      // What a branch inside the loop says of the divisor may not hold in front of it, but then its reciprocal is not used.
      replacements.set(node, expand(cursor, node, a, b, isRepeated ? preheaderOf(flow, around) : undefined));
      cursor.block.nodes.push(...rest);
    }
  }
  return replaceUses(graph, replacements);
}
