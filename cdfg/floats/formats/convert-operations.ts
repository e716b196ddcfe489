// Converts the operations on reals that are no sums: selections, functions, roundings and comparisons.
import type { Node } from "../../graph.js";
import { LONG_EXTRA } from "../maths/curves.js";
import { callMaths, LONG_ERROR, needsMaths } from "../maths/functions.js";
import { constantAt, fractionFor, LONG_BITS, magnitudeOf, sizeOf, toLong } from "../narrowing.js";
import {
  append,
  bitsIn,
  ceilingOf,
  combine,
  compare,
  compareWithConstant,
  floorTo,
  isWord,
  nearest,
  offset,
  type Scaled,
  truncate,
} from "../scaled-integers.js";
import { SENTINEL } from "./bounds.js";
import { Effort } from "./choices.js";
import type { Conversion } from "./conversion.js";
import { isInexact } from "./program.js";
import { operandOf, type Use } from "./sums.js";

/** The root mean square of a function's error, in steps of its result, as measured over whole domains. */
const FUNCTION_ERROR = 1.3;
const LONG_FUNCTION_ERROR = 16;
/** A root's operand is saturated if its bound is over this many times its reach, which spares a costly left shift. */
const ROOT_LOOSENESS = 2;
/** The largest error of a 32-bit sum, in steps of its last bit. */
const SUM_ERROR = 4n;
/** Two values are compared as words if that drops at most this many of the bits that a word could have. */
const COMPARED_BITS_LOST = 3;

function usesOf(node: Node): Use[] {
  return node.args.flatMap(({ type }, operand) => (type === "real" ? [{ node, operand }] : []));
}

function variables(uses: Use[]): Use[] {
  return uses.filter((use) => operandOf(use).op !== "const");
}

/** A constant with `fraction` bits, saturated to `bits` bits. */
export function saturatedConstant(value: number, fraction: number, bits: number): Scaled {
  const limit = 2 ** (bits - fraction);
  return constantAt(Math.max(-limit, Math.min(limit - 2 ** -fraction, value || 0)), fraction);
}

/** `min`, `max` and `select`. An operand that saturates to the result's range still gives the right result. */
function selection(conversion: Conversion, node: Node, condition: Node | undefined): Scaled {
  const uses = usesOf(node);
  const isWide = conversion.effortOf(node) !== Effort.words;
  const bits = isWide ? LONG_BITS : 15;
  const own = variables(uses).map((use) => (isWide ? conversion.wide(use).fraction : conversion.naturalFraction(use)));
  const room = isWide
    ? Math.min(fractionFor(conversion.reachOf(node), LONG_BITS), conversion.demandedFraction(node, 32))
    : conversion.resultFraction(node);
  const isKept = (use: Use): boolean => Number.isInteger(Number(operandOf(use).value) * 2 ** Math.max(...own));
  // A coarse operand, such as an integer, must not decide how finely the other is kept.
  const finest =
    uses.every((use) => operandOf(use).op !== "const" || isKept(use)) && own.length > 0 ? Math.max(...own) : room;
  const fraction = Math.min(room, Math.max(...own) >= room - 1 ? Math.max(...own) : finest);
  const operands = uses.map((use) => {
    const { op, value } = operandOf(use);
    if (op !== "const" && !isWide) return conversion.wordAt(use, fraction, false, node);
    if (op !== "const") {
      const wide = conversion.wide(use);
      if (wide.fraction > fraction) conversion.roundUse(use, fraction, 0.5);
      return toLong(conversion, wide, fraction, wide.fraction === fraction ? 31 : LONG_BITS);
    }
    const kept = saturatedConstant(Number(value), fraction, bits);
    if (Math.abs(Number(value)) < Math.min(SENTINEL, 2 ** (bits - fraction)))
      conversion.roundConstant(use, Number(kept.low) / 2 ** fraction / Number(value) - 1);
    return kept;
  });
  conversion.limit(node, 2 ** (bits - fraction));
  return combine(conversion, node.op, operands, condition);
}

function call(conversion: Conversion, node: Node): Scaled {
  const effort = conversion.effortOf(node);
  const isLong = effort === Effort.full;
  const uses = usesOf(node);
  // Both operands of atan2 and hypot need one scale. At the finer of their two, the larger operand would take two words.
  const common =
    node.op === "atan2" || node.op === "hypot"
      ? Math.min(...variables(uses).map((use) => conversion.naturalFraction(use)))
      : undefined;
  const operands = uses.map((use) => {
    const { op, value } = operandOf(use);
    if (op === "const") return Number(value);
    return effort === Effort.words
      ? conversion.wordAt(use, common ?? conversion.naturalFraction(use))
      : conversion.wide(use, node.op === "sqrt" ? ROOT_LOOSENESS : undefined);
  });
  const longFraction = Math.min(
    fractionFor(conversion.reachOf(node), LONG_BITS - 1),
    conversion.demandedFraction(node, 32),
  );
  const fraction = isLong ? longFraction : conversion.resultFraction(node);
  const result = callMaths(conversion, node.op, operands, { isLong, fraction });
  conversion.limit(node, Math.max(magnitudeOf(result), Math.min(conversion.reachOf(node), 2 ** (15 - fraction))));
  if (node.op === "fmod") {
    const modulus = Number(node.args[1].value);
    if (modulus) conversion.roundConstant(uses[1], 2 ** (isLong ? -30 : -23));
    return result;
  }
  // Except for a logarithm, a function is computed on a normalised operand. So its error is at least a fixed share of
  // the result, however many fraction bits the result has.
  const size = Math.sqrt(conversion.problem.observations.get(node)?.power ?? 0);
  const share = ["log", "log2", "log10"].includes(node.op) ? 0 : size * 2 ** (isLong ? -15 - LONG_EXTRA : -15);
  const error = (isLong ? LONG_FUNCTION_ERROR : FUNCTION_ERROR) * Math.max(2 ** -result.fraction, share);
  conversion.round(node, -Math.log2(error * Math.sqrt(12)), 0.1);
  return result;
}

/** In `(int)(n / 10.0f)`, a quotient of 3 may come out as 2.9999. This is how many steps of such an error are forgiven. */
function slackOf(conversion: Conversion, node: Node): bigint {
  const value = conversion.scaledOf(node);
  if (!conversion.problem.program.decisive.has(node) || !isInexact(node)) return 0n;
  const slack = conversion.problem.program.sums.has(node) ? SUM_ERROR : LONG_ERROR;
  // With few fraction bits, the slack would swallow values that really are smaller.
  return slack * 32n < 2 ** value.fraction ? slack : 0n;
}

export function convertOperation(conversion: Conversion, node: Node, integerOf: (node: Node) => Node): Scaled {
  const { op, args } = node;
  if (needsMaths(node)) return call(conversion, node);
  if (op === "min" || op === "max" || op === "select")
    return selection(conversion, node, op === "select" ? integerOf(args[0]) : undefined);
  const use = { node, operand: 0 };
  if (args[0].type !== "real")
    return { node: integerOf(args[0]), fraction: 0, ...conversion.problem.program.ranges.of(args[0]) };
  if (op === "abs")
    return sizeOf(conversion, conversion.effortOf(node) === Effort.words ? conversion.word(use) : conversion.wide(use));
  const [value, slack] = [conversion.scaledOf(args[0]), slackOf(conversion, args[0])];
  if (op === "floor") return floorTo(conversion, slack ? offset(conversion, value, slack) : value, 0);
  if (op === "ceil") return ceilingOf(conversion, slack ? offset(conversion, value, -slack) : value);
  return op === "round" ? nearest(conversion, value) : value;
}

function comparedOperands(conversion: Conversion, uses: Use[]): Scaled[] {
  const values = uses.map((use) => conversion.scaledOf(operandOf(use)));
  const fraction = Math.min(...uses.map((use) => conversion.naturalFraction(use)));
  const finest = Math.max(...uses.map((use) => conversion.wordFraction(operandOf(use))));
  if (values.some(isWord) && fraction >= finest - COMPARED_BITS_LOST)
    return uses.map((use) => conversion.wordAt(use, fraction));
  const wide = uses.map((use) => conversion.wide(use));
  const fitting = Math.min(...wide.map((value) => value.fraction + 31 - bitsIn(value)));
  return wide.map((value) => floorTo(conversion, value, Math.max(fitting, finest)));
}

/** A comparison of reals, or a real's conversion to an integer. */
export function convertTest(conversion: Conversion, node: Node): Node {
  const { op, type, args } = node;
  if (op === "convert")
    return append(conversion, op, type, [
      truncate(conversion, conversion.scaledOf(args[0]), slackOf(conversion, args[0])).node,
    ]);
  if (args.every((arg) => arg.op !== "const"))
    return compare(conversion, op, comparedOperands(conversion, usesOf(node)));
  const isSwapped = args[0].op === "const";
  const [real, { value }] = isSwapped ? args.toReversed() : args;
  return compareWithConstant(conversion, op, conversion.scaledOf(real), Number(value), isSwapped);
}
