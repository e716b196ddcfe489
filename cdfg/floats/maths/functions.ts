// The maths library at run time: each function of reals as integer operations and table lookups, without a branch.
import { magnitude } from "../../analysis/intervals.js";
import { type Emitter, rewriteNodes } from "../../edit.js";
import { constant, type Graph, type Node, type Operation } from "../../graph.js";
import { fractionFor, shortened, sizeOf } from "../narrowing.js";
import {
  aligned,
  append,
  combine,
  compute,
  literal,
  type Output,
  type Scaled,
  scaledConstant,
  scaledNode,
} from "../scaled-integers.js";
import { angleOf, arcTangent, cosine, sine, tangent } from "./angles.js";
import type { MathsOutput } from "./curves.js";
import type { Precision } from "./exponents.js";
import { exponential, hyperbolicTangent, logarithm, power } from "./powers.js";
import { hypotenuse, quotient, squareRoot, withSignOf } from "./roots.js";

/** No long result is further from the truth than so many of its steps. */
export const LONG_ERROR = 256n;

type Implementation = (output: MathsOutput, operands: Scaled[], precision: Precision) => Scaled;

/** Up to this many times the modulus, subtracting it bit by bit is quicker than multiplying by its reciprocal. */
const SMALL_QUOTIENT = 8n;

/** Exact, with the sign of the dividend. The remainder of a division by 0 is unspecified. */
function remainder(output: Output, operands: Scaled[]): Scaled {
  const [a, b] = aligned(output, operands);
  const most = magnitude(b);
  const bounds = [a.low < 0n ? -most : 0n, most];
  if (b.low !== b.high || magnitude(a) >= SMALL_QUOTIENT * most)
    return compute(output, "rem", [a.node, b.node], a.fraction, bounds);
  let rest = sizeOf(output, a);
  for (let part = (SMALL_QUOTIENT / 2n) * most; part >= most; part /= 2n) {
    if (part > rest.high) continue;
    const less = combine(output, "sub", [rest, scaledNode(literal(part), a.fraction)]);
    const isShort = append(output, "lt", "u1", [less.node, literal(0n)]);
    rest = compute(output, "select", [isShort, rest.node, less.node], a.fraction, [0n, part]);
  }
  return withSignOf(output, rest, a);
}

const FUNCTIONS: Partial<Record<Operation, Implementation>> = {
  div: (output, [a, b], precision) => quotient(output, a, b, precision),
  sqrt: (output, [x], precision) => squareRoot(output, x, precision),
  hypot: hypotenuse,
  fmod: remainder,
  sin: (output, [x], { isLong }) => sine(output, x, isLong),
  cos: (output, [x], { isLong }) => cosine(output, x, isLong),
  tan: (output, [x], precision) => tangent(output, x, precision),
  atan: (output, [x], { isLong }) => arcTangent(output, x, isLong),
  atan2: (output, [y, x], { isLong }) => angleOf(output, y, x, isLong),
  tanh: (output, [x], { isLong }) => hyperbolicTangent(output, x, isLong),
  exp: (output, [x], precision) => exponential(output, Math.E, x, precision),
  log: (output, [x], { isLong }) => logarithm(output, x, Math.E, isLong),
  log2: (output, [x], { isLong }) => logarithm(output, x, 2, isLong),
  log10: (output, [x], { isLong }) => logarithm(output, x, 10, isLong),
  pow: (output, [x, y], precision) => power(output, x, y, precision),
};

/** A call of the library, or a division by something that is not constant. */
export function needsMaths({ op, type, args }: Node): boolean {
  return type === "real" && op in FUNCTIONS && (op !== "div" || args[1].op !== "const");
}

/** A constant operand keeps about as many bits as the result, and a modulus more, as its error adds up. */
function constantOperand(op: Operation, value: number, { isLong }: Precision): Scaled {
  const bits = isLong ? 29 : op === "fmod" ? 22 : op === "pow" ? 20 : 14;
  const finite = Number.isNaN(value) ? 0 : Math.max(-(2 ** 40), Math.min(2 ** 40, value));
  return scaledConstant(finite, finite === 0 ? 0 : fractionFor(Math.abs(finite), bits));
}

/** `op` of the operands. A number among them is a constant. */
export function callMaths(
  output: MathsOutput,
  op: Operation,
  operands: (Scaled | number)[],
  precision: Precision,
): Scaled {
  const scaled = operands.map((operand) =>
    typeof operand === "number"
      ? constantOperand(op, operand, precision)
      : shortened(output, operand, op === "fmod" ? 47 : 31),
  );
  const [base] = operands;
  if (op === "pow" && typeof base === "number" && base > 0) return exponential(output, base, scaled[1], precision);
  const implementation = FUNCTIONS[op];
  if (!implementation) throw new Error(`the maths library has no ${op}`);
  return implementation(output, scaled, precision);
}

/** Above this power, a logarithm and an exponential take fewer ALUs than the products. */
const LARGEST_MULTIPLIED_POWER = 16;

function wholePower(emit: Emitter, x: Node, exponent: number): Node {
  if (exponent === 0) return constant(1, "real");
  if (exponent < 0) return emit("div", "real", constant(1, "real"), wholePower(emit, x, -exponent));
  if (exponent === 1) return x;
  if (exponent % 2 === 1) return emit("mul", "real", wholePower(emit, x, exponent - 1), x);
  const root = wholePower(emit, x, exponent / 2);
  return emit("mul", "real", root, root);
}

/** `pow(x, 2)` becomes `x * x`, and `pow(x, 0.5)` a square root. */
export function expandPowers(graph: Graph): boolean {
  return rewriteNodes(graph, ({ op, args: [x, y] }, emit) => {
    const exponent = op === "pow" ? Number(y.value) : Number.NaN;
    if (exponent === 0.5) return emit("sqrt", "real", x);
    const isSmall = Number.isInteger(exponent) && Math.abs(exponent) <= LARGEST_MULTIPLIED_POWER;
    return isSmall ? wholePower(emit, x, exponent) : undefined;
  });
}
