// Exact arithmetic on integers that stand for reals, for the fixed-point pass. Each carries its scale and its range,
// so every node gets the narrowest type that cannot wrap, and a power of two costs no node at all.
import { bitLength, larger, rangeOfType, smaller } from "../analysis/intervals.js";
import { reject, type SourcePlace } from "../diagnostics.js";
import { constant, type FixedFormat, type Node, type Operation, type ValueType } from "../graph.js";
import { maxOf, minOf } from "../types.js";
import { WIDEST_BITS } from "./reals.js";

/** The real `node / 2^fraction`, where `node` lies from `low` to `high`. */
export interface Scaled {
  node: Node;
  fraction: number;
  low: bigint;
  high: bigint;
}

/** Where new nodes go. */
export interface Output {
  nodes: Node[];
  format: FixedFormat;
  at?: SourcePlace;
}

const TYPES: ValueType[] = ["i16", "i32", "i64"];

/** Doubling a word by saturating additions is cheaper than a clamp and a shift up to here. */
const MOST_DOUBLINGS = 3;

export function wordTypeOf(format: FixedFormat): ValueType {
  return format.bits === 16 ? "i16" : "i32";
}

export function typeFor(low: bigint, high: bigint): ValueType | undefined {
  return TYPES.find((type) => low >= rangeOfType(type).low && high <= rangeOfType(type).high);
}

export function isWord({ low, high }: Scaled): boolean {
  return typeFor(low, high) === "i16";
}

function extremes(values: bigint[]): [low: bigint, high: bigint] {
  return [values.reduce(smaller), values.reduce(larger)];
}

export function scaledNode(node: Node, fraction: number): Scaled {
  const { value, type } = node;
  return typeof value === "bigint"
    ? { node, fraction, low: value, high: value }
    : { node, fraction, low: minOf(type), high: maxOf(type) };
}

export function literal(value: bigint): Node {
  return constant(value, typeFor(value, value) ?? "i64");
}

export function append(output: Output, op: Operation, type: ValueType, args: Node[]): Node {
  const node: Node = { op, type, args, at: output.at };
  output.nodes.push(node);
  return node;
}

/** `bounds` includes the least and the greatest result. */
export function compute(output: Output, op: Operation, args: Node[], fraction: number, bounds: bigint[]): Scaled {
  const [low, high] = extremes(bounds);
  const type =
    typeFor(low, high) ??
    reject(
      "this real needs more than 64 bits in fixed point",
      output.at,
      "narrow the integers in it, scale in steps, or compile with --float auto",
    );
  return { node: low === high ? literal(low) : append(output, op, type, args), fraction, low, high };
}

/** `value` with `fraction` fraction bits, less those that are zero. `away` rounds away from zero, not to nearest. */
export function scaledConstant(value: number, fraction: number, away = false): Scaled {
  const exact = Math.abs(value) * 2 ** fraction;
  let [mantissa, bits] = [BigInt(away ? Math.ceil(exact) : Math.round(exact)), fraction];
  for (; mantissa !== 0n && mantissa % 2n === 0n; bits--) mantissa /= 2n;
  return scaledNode(literal(value < 0 ? -mantissa : mantissa), mantissa === 0n ? 0 : bits);
}

export function offset(output: Output, a: Scaled, amount: bigint): Scaled {
  return compute(output, "add", [a.node, literal(amount)], a.fraction, [a.low + amount, a.high + amount]);
}

/** Rounds down to `fraction` bits. A shift takes its count modulo 32 unless its own type has 64 bits. */
export function floorTo(output: Output, a: Scaled, fraction: number): Scaled {
  if (a.fraction <= fraction) return a;
  const count = BigInt(
    Math.min(a.fraction - fraction, a.node.type.endsWith("64") ? 63 : a.node.type === "u32" ? 32 : 31),
  );
  const bounds = [a.low >> count, a.high >> count];
  if (count < 32n || bounds[0] === bounds[1]) return compute(output, "shr", [a.node, literal(count)], fraction, bounds);
  return compute(output, "convert", [append(output, "shr", a.node.type, [a.node, literal(count)])], fraction, bounds);
}

export function ceilingOf(output: Output, a: Scaled): Scaled {
  return a.fraction > 0 ? floorTo(output, offset(output, a, (1n << BigInt(a.fraction)) - 1n), 0) : a;
}

/** The same real with `fraction` bits, rounded to nearest. */
export function rescale(output: Output, a: Scaled, fraction: number): Scaled {
  const count = BigInt(Math.abs(a.fraction - fraction));
  if (count === 0n) return a;
  if (a.fraction < fraction)
    return compute(output, "shl", [a.node, literal(count)], fraction, [a.low << count, a.high << count]);
  const half = 1n << (count - 1n);
  const bounds = [(a.low + half) >> count, (a.high + half) >> count];
  if (bounds[0] === bounds[1]) return scaledNode(literal(bounds[0]), fraction);
  if (isWord(a) && a.node.type === "i16")
    return compute(output, "qmul", [a.node, literal(32768n >> count)], fraction, bounds);
  const hasRoom = typeFor(a.low, a.high + half) === typeFor(a.low, a.high) || count === 1n;
  return hasRoom
    ? floorTo(output, offset(output, a, half), fraction)
    : rescale(output, floorTo(output, a, fraction + 1), fraction);
}

/** Rounds towards zero. A value that falls short of an integer by at most `slack` steps counts as that integer. */
export function truncate(output: Output, a: Scaled, slack: bigint = 0n): Scaled {
  if (a.fraction <= 0) return rescale(output, a, 0);
  const raised = slack > 0n ? offset(output, a, slack) : a;
  if (a.low >= 0n) return floorTo(output, raised, 0);
  const mask = (1n << BigInt(a.fraction)) - 1n - 2n * slack;
  const sign = floorTo(output, a, a.fraction - 64);
  const bias = compute(output, "and", [sign.node, literal(mask)], 0, [0n, mask]);
  const bounds = [raised.low, raised.high, mask + slack - 1n];
  return floorTo(output, compute(output, "add", [raised.node, bias.node], a.fraction, bounds), 0);
}

/** Rounds halves away from zero. */
export function nearest(output: Output, a: Scaled): Scaled {
  if (a.fraction <= 0) return a;
  const sign = floorTo(output, a, a.fraction - 64);
  return rescale(output, compute(output, "add", [a.node, sign.node], a.fraction, [a.low + sign.low, a.high]), 0);
}

/** The bits that the magnitude takes. */
export function bitsIn({ low, high }: Pick<Scaled, "low" | "high">): number {
  return bitLength(larger(-low - 1n, high));
}

/** The finest fraction of any operand, unless another could not be shifted to that and still be added. */
export function commonFraction(operands: Scaled[]): number {
  const fractions = operands.map(({ fraction }) => fraction);
  const room = Math.min(...operands.map((operand) => operand.fraction + 62 - bitsIn(operand)));
  return Math.min(Math.max(...fractions), Math.max(room, Math.min(...fractions)));
}

export function aligned(output: Output, operands: Scaled[]): Scaled[] {
  const fraction = commonFraction(operands);
  return operands.map((operand) => rescale(output, operand, fraction));
}

/** Two values of two words are ordered by the sign of their difference, which takes one ALU in wide mode. */
export function compare(output: Output, op: Operation, operands: Scaled[]): Node {
  const [a, b] = aligned(output, operands);
  const isWide = !isWord(a) || !isWord(b);
  const fits = typeFor(...extremes([a.low - b.high, a.high - b.low, b.low - a.high, b.high - a.low])) === "i32";
  if (!isWide || !fits || op === "eq" || op === "ne") return append(output, op, "u1", [a.node, b.node]);
  if (op === "lt") return append(output, "lt", "u1", [combine(output, "sub", [a, b]).node, literal(0n)]);
  return append(output, "lt", "u1", [literal(-1n), combine(output, "sub", [b, a]).node]);
}

/** Whether `a op value` holds, or `value op a` if `isSwapped`, however fine or large the constant is. */
export function compareWithConstant(output: Output, op: Operation, a: Scaled, value: number, isSwapped: boolean): Node {
  const outcome = (holds: boolean): Node => constant(holds ? 1n : 0n, "u1");
  const exact = Math.max(-(2 ** 65), Math.min(2 ** 65, value * 2 ** a.fraction));
  const isEquality = op === "eq" || op === "ne";
  if (Number.isNaN(exact) || (isEquality && !Number.isInteger(exact))) return outcome(op === "ne");
  const bound = BigInt((op === "lt") === isSwapped ? Math.floor(exact) : Math.ceil(exact));
  if (bound < a.low || bound > a.high) return outcome(isEquality ? op === "ne" : bound < a.low === isSwapped);
  const operands = [a, scaledNode(literal(bound), a.fraction)];
  return compare(output, op, isSwapped ? operands.reverse() : operands);
}

/** `add`, `sub`, `min`, `max` or `select`, which also has a condition. */
export function combine(output: Output, op: Operation, operands: Scaled[], condition?: Node): Scaled {
  const [a, b] = aligned(output, operands);
  if (b.node.value === 0n && (op === "add" || op === "sub")) return a;
  const [lows, highs] = [extremes([a.low, b.low]), extremes([a.high, b.high])];
  const bounds: Partial<Record<Operation, bigint[]>> = {
    add: [a.low + b.low, a.high + b.high],
    sub: [a.low - b.high, a.high - b.low],
    min: [lows[0], highs[0]],
    max: [lows[1], highs[1]],
  };
  return compute(
    output,
    op,
    [...(condition ? [condition] : []), a.node, b.node],
    a.fraction,
    bounds[op] ?? [lows[0], highs[1]],
  );
}

export function absolute(output: Output, a: Scaled): Scaled {
  return compute(output, "abs", [a.node], a.fraction, [0n, extremes([-a.low, a.high])[1]]);
}

function products(a: Scaled, b: Scaled): bigint[] {
  return [a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high];
}

/** The product, rounded down to `fraction` bits. If the exact one is too wide, the wider factor is taken in halves. */
function productAt(output: Output, a: Scaled, b: Scaled, fraction: number): Scaled {
  const [wide, other] = bitsIn(a) >= bitsIn(b) ? [a, b] : [b, a];
  if (typeFor(...extremes(products(a, b))))
    return floorTo(output, compute(output, "mul", [a.node, b.node], a.fraction + b.fraction, products(a, b)), fraction);
  const count = 16 * Math.max(1, Math.floor(bitsIn(wide) / 32));
  const mask = (1n << BigInt(count)) - 1n;
  const low = compute(output, "and", [wide.node, literal(mask)], wide.fraction, [0n, mask]);
  const parts = [floorTo(output, wide, wide.fraction - count), low];
  return combine(
    output,
    "add",
    parts.map((part) => productAt(output, part, other, fraction)),
  );
}

/** Exact, unless that takes more than 64 bits: then it keeps what fits, and at least the format's fraction bits. */
export function multiply(output: Output, a: Scaled, b: Scaled): Scaled {
  const fraction = a.fraction + b.fraction;
  if (a.node.value === 1n || b.node.value === 1n) return { ...(a.node.value === 1n ? b : a), fraction };
  if (typeFor(...extremes(products(a, b)))) return productAt(output, a, b, fraction);
  const fitting = fraction - (bitsIn(a) + bitsIn(b) - WIDEST_BITS);
  return productAt(output, a, b, Math.max(fitting, Math.min(fraction, output.format.fraction)));
}

/** The quotient has at least `fraction` fraction bits, and is rounded towards zero. */
export function divide(output: Output, left: Scaled, b: Scaled, fraction: number): Scaled {
  const a = rescale(output, left, Math.max(left.fraction, fraction + b.fraction));
  const isKnown = b.low === b.high && b.low !== 0n;
  const bounds = isKnown
    ? [a.low / b.low, a.high / b.low]
    : [a.low, a.high, 0n, ...(b.low < 0n ? [-a.low, -a.high] : [])];
  return compute(output, "div", [a.node, b.node], a.fraction - b.fraction, bounds);
}

export function clamp(output: Output, a: Scaled, low: bigint, high: bigint): Scaled {
  const bound = (value: bigint): Scaled => scaledNode(literal(value), a.fraction);
  if (a.high <= low || a.low >= high) return bound(a.high <= low ? low : high);
  const raised = a.low < low ? combine(output, "max", [a, bound(low)]) : a;
  return raised.high > high ? combine(output, "min", [raised, bound(high)]) : raised;
}

/** Rounds and saturates to the format. */
export function toFormat(output: Output, a: Scaled): Node {
  const { fraction } = output.format;
  const type = wordTypeOf(output.format);
  const typed = ({ node }: Scaled): Node => (node.type === type ? node : append(output, "convert", type, [node]));
  if (a.fraction >= fraction) return typed(clamp(output, rescale(output, a, fraction), minOf(type), maxOf(type)));
  const count = BigInt(fraction - a.fraction);
  const [low, high] = [minOf(type) >> count, maxOf(type) >> count];
  if (a.low >= low && a.high <= high && count < output.format.bits) return typed(rescale(output, a, fraction));
  if (type === "i16" && count <= MOST_DOUBLINGS) {
    const word = typed(clamp(output, a, minOf(type), maxOf(type)));
    return toFormat(output, scaledNode(append(output, "qadd", type, [word, word]), a.fraction + 1));
  }
  // Clamping before the shift keeps the value narrow, but the largest value needs its low bits set afterwards.
  const inside = { ...clamp(output, a, low, high), fraction: Math.max(a.fraction, fraction - output.format.bits + 1) };
  const isAbove = append(output, "lt", "u1", [literal(high), a.node]);
  return append(output, "select", type, [isAbove, constant(maxOf(type), type), rescale(output, inside, fraction).node]);
}
