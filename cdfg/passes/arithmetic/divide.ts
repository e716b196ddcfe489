// The tile cannot divide. A constant divisor becomes shifts or a multiplication; any other, a shift-and-subtract loop.
//   x / 10, with 0 <= x < 2^16   =>   x * 52429 >> 19
import { bitLength, hull, magnitude, type Range, rangeOfType, span, within } from "../../analysis/intervals.js";
import { Ranges } from "../../analysis/ranges.js";
import { type Emitter, emitInto, integer, jump, parameter, replaceUses, splitBlock } from "../../edit.js";
import type { Block, Graph, Node, ValueType } from "../../graph.js";

interface Operand {
  node: Node;
  range: Range;
}

function unsignedFor(most: bigint): ValueType {
  if (most <= 0xffffn) return "u16";
  return most <= 0xffffffffn ? "u32" : "u64";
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

/** One bit of the quotient per iteration. `before` jumps to the loop, which goes on to `after`. */
function divisionLoop(
  graph: Graph,
  before: Block,
  after: Block,
  node: Node,
  x: Node,
  divisor: Node,
  most: bigint,
): Node {
  const type = unsignedFor(most);
  const [size, bits] = [Number(type.slice(1)), Math.max(1, bitLength(most))];
  const [rest, digits, counter] = [parameter(type), parameter(type), { ...parameter("u16"), limit: bits - 1 }];
  const loop: Block = { params: [rest, digits, counter], nodes: [], exit: jump(after), at: node.at, keepRolled: true };
  const emit = emitInto(loop.nodes, node.at);
  const brought = emit("or", type, emit("shl", type, rest, integer(1)), emit("shr", type, digits, integer(size - 1)));
  const goes = emit("le", "u1", divisor, brought);
  const remainder = emit("select", type, goes, emit("sub", type, brought, divisor), brought);
  const quotient = emit("or", type, emit("shl", type, digits, integer(1)), goes);
  const next = emit("add", "u16", counter, integer(1));
  const ifTrue = { to: loop, args: [remainder, quotient, next] };
  loop.exit = {
    kind: "branch",
    condition: emit("ne", "u1", next, integer(bits)),
    ifTrue,
    ifFalse: { to: after, args: [] },
  };
  before.exit = jump(loop, [
    integer(0),
    emitInto(before.nodes, node.at)("shl", type, x, integer(size - bits)),
    integer(0),
  ]);
  graph.blocks.push(loop);
  return node.op === "div" ? quotient : remainder;
}

function withSign(emit: Emitter, node: Node, size: Node, a: Operand, b: Operand): Node {
  const signs = (node.op === "div" ? [a, b] : [a]).filter(({ range }) => range.low < 0n);
  if (signs.length === 0) return emit("convert", node.type, size);
  const negative = signs
    .map((operand) => emit("lt", "u1", operand.node, integer(0)))
    .reduce((x, y) => emit("xor", "u1", x, y));
  return emit("select", node.type, negative, emit("sub", node.type, integer(0), size), size);
}

/** Expands the division at `position`. Returns its value, and the block in which the code after it now stands. */
function expand(graph: Graph, block: Block, position: number, a: Operand, b: Operand): [Node, Block] {
  const node = block.nodes[position];
  const after = splitBlock(graph, block, position + 1);
  block.nodes.pop();
  const emit = emitInto(block.nodes, node.at);
  const divisor = b.range.low === b.range.high ? magnitude(b.range) : 0n;
  if (divisor > 0n && divisor === b.range.low && (divisor & (divisor - 1n)) === 0n)
    return [divideByPowerOfTwo(emit, node, a, divisor), after];
  const [x, most] = [absolute(emit, a), magnitude(a.range)];
  let size = divisor > 0n ? quotientByConstant(emit, x, most, divisor) : undefined;
  if (size && node.op === "rem") {
    const type = unsignedFor(divisor);
    size =
      size.op === "le"
        ? emit("select", type, size, emit("sub", type, x, integer(divisor)), x)
        : emit("sub", type, x, emit("mul", type, size, integer(divisor)));
  }
  size ??= divisionLoop(graph, block, after, node, x, absolute(emit, b), most);
  const ending: Node[] = [];
  const emitAfter = emitInto(ending, node.at);
  // Range analysis cannot see these bounds through the loop.
  const bound = node.op === "rem" && magnitude(b.range) < most ? magnitude(b.range) : most;
  const result = withSign(
    emitAfter,
    node,
    emitAfter("and", unsignedFor(bound), size, integer((1n << BigInt(bitLength(bound))) - 1n)),
    a,
    b,
  );
  after.nodes.unshift(...ending);
  return [result, after];
}

export function expandDivisions(graph: Graph): boolean {
  const ranges = new Ranges(graph);
  const replacements: Map<Node, Node> = new Map();
  for (const original of [...graph.blocks]) {
    let block = original;
    for (const node of original.nodes.filter(({ op }) => op === "div" || op === "rem")) {
      const [a, b] = node.args.map((arg) => ({ node: arg, range: ranges.at(arg, original) }));
      const [value, after] = expand(graph, block, block.nodes.indexOf(node), a, b);
      replacements.set(node, value);
      block = after;
    }
  }
  return replaceUses(graph, replacements);
}
