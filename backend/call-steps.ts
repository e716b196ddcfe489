// Writes the values that the call knows as the steps of a binary, which are the host's own 32-bit operations.
import { argumentOf, type CallValues, isSignedRange } from "../cdfg/analysis/call-values.js";
import { exactRange, type Range, rangeOfType, within } from "../cdfg/analysis/intervals.js";
import type { MemoryObject, Node } from "../cdfg/graph.js";
import { bitsOf, isSigned } from "../cdfg/types.js";
import { required } from "../support/errors.js";
import { entryOf } from "../support/lists.js";
import { type CallStep, STEP_OPERATIONS } from "../tile/binary.js";
import { stepResult } from "../tile/set-by-call.js";

type StepOperation = (typeof STEP_OPERATIONS)[number];

/** The second operand that leaves the first as it is. */
const NEUTRAL: Partial<Record<StepOperation, number>> = {
  add: 0,
  sub: 0,
  mul: 1,
  or: 0,
  xor: 0,
  shl: 0,
  shr: 0,
  sar: 0,
};
const COMMUTING = new Set<StepOperation>(["add", "mul", "or", "xor"]);

export class StepWriter {
  readonly steps: CallStep[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly written = new Map<Node, number>();

  /** `variableOf` gives the number of an external object among the binary's variables. */
  constructor(
    private readonly calls: CallValues,
    private readonly variableOf: (root: MemoryObject) => number,
  ) {}

  /** The number of the step that gives the node's value. */
  stepOf(node: Node): number {
    return entryOf(this.written, node, () => {
      if (typeof node.value === "bigint") return this.constant(Number(BigInt.asIntN(32, node.value)));
      if (node.op !== "input") return this.wrapped(node, this.unwrapped(node));
      const { root, cell } = required(argumentOf(node), "argument");
      return this.add({ kind: "cell", variable: this.variableOf(root), cell });
    });
  }

  private add(step: CallStep): number {
    return entryOf(this.numbers, JSON.stringify(step), () => this.steps.push(step) - 1);
  }

  private constant(value: number): number {
    return this.add({ kind: "constant", value });
  }

  private operation(op: StepOperation, a: number, b: number): number {
    const [x, y] = [a, b]
      .map((step) => this.steps[step])
      .map((step) => (step.kind === "constant" ? step.value : undefined));
    if (x !== undefined && y !== undefined) return this.constant(stepResult(op, x, y));
    if (y === NEUTRAL[op] && y !== undefined) return a;
    if (x === NEUTRAL[op] && COMMUTING.has(op)) return b;
    if (op === "mul" && (x === 0 || y === 0)) return this.constant(0);
    return this.add({ kind: "operation", op, ...(COMMUTING.has(op) && a > b ? { a: b, b: a } : { a, b }) });
  }

  private rangesOf({ args }: Node): Range[] {
    return args.map((arg) => required(this.calls.rangeOf(arg), "value that the call knows"));
  }

  /** `flag` is 0 or 1. */
  private choice(flag: number, ifSet: number, ifClear: number): number {
    return this.operation("add", ifClear, this.operation("mul", flag, this.operation("sub", ifSet, ifClear)));
  }

  private scaledProduct({ args: [product, count] }: Node): number {
    const [a, b] = product.args.map((factor) => this.stepOf(factor));
    const [bits, areSigned] = [Number(count.value) & 63, this.rangesOf(product).every(isSignedRange)];
    if (bits === 0) return this.operation("mul", a, b);
    const high = this.operation(areSigned ? "mulh" : "mulhu", a, b);
    if (bits >= 32) return this.operation(areSigned ? "sar" : "shr", high, this.constant(bits - 32));
    const low = this.operation("shr", this.operation("mul", a, b), this.constant(bits));
    return this.operation("or", low, this.operation("shl", high, this.constant(32 - bits)));
  }

  /** By a product with the divisor's reciprocal, rounded up to 33 bits, as Granlund and Montgomery do it. */
  private unsignedQuotient(dividend: number, divisor: number): number {
    if (divisor === 1) return dividend;
    const bits = Math.ceil(Math.log2(divisor));
    const factor = (BigInt(2 ** bits - divisor) << 32n) / BigInt(divisor) + 1n;
    const high = this.operation("mulhu", dividend, this.constant(Number(BigInt.asIntN(32, factor))));
    const half = this.operation("shr", this.operation("sub", dividend, high), this.constant(1));
    return this.operation("shr", this.operation("add", high, half), this.constant(bits - 1));
  }

  /** A window may divide by a constant, as no pass has expanded that. */
  private divided(node: Node, dividend: number): number {
    const divisor = Number(node.args[1].value);
    const sign = this.rangesOf(node)[0].low < 0n ? this.operation("sar", dividend, this.constant(31)) : undefined;
    const signed = (step: number): number =>
      sign === undefined ? step : this.operation("sub", this.operation("xor", step, sign), sign);
    const quotient = signed(this.unsignedQuotient(signed(dividend), divisor));
    if (node.op === "div") return quotient;
    return this.operation("sub", dividend, this.operation("mul", quotient, this.constant(divisor)));
  }

  private unwrapped(node: Node): number {
    if (this.calls.isScaledProduct(node)) return this.scaledProduct(node);
    const { op } = node;
    const [a, b, c] = node.args.map((arg) => this.stepOf(arg));
    const ranges = this.rangesOf(node);
    const less = (x: number, y: number): number => this.operation(ranges.every(isSignedRange) ? "lt" : "ltu", x, y);
    const not = (flag: number): number => this.operation("xor", flag, this.constant(1));
    const isFlag = (step: number): boolean => step === a && within(ranges[0], rangeOfType("u1"));
    const isNonZero = (step: number): number => (isFlag(step) ? step : this.operation("ltu", this.constant(0), step));
    switch (op) {
      case "convert":
        return a;
      case "shr":
        return this.operation(isSignedRange(ranges[0]) ? "sar" : "shr", a, b);
      case "lt":
        return less(a, b);
      case "le":
        return not(less(b, a));
      case "ne":
        return isNonZero(this.operation("xor", a, b));
      case "eq":
        return not(isNonZero(this.operation("xor", a, b)));
      case "min":
      case "max":
        return this.choice(op === "min" ? less(a, b) : less(b, a), a, b);
      case "abs":
        return this.choice(less(a, this.constant(0)), this.operation("sub", this.constant(0), a), a);
      case "div":
      case "rem":
        return this.divided(node, a);
      case "select":
        return this.choice(isNonZero(a), b, c);
      default:
        return this.operation(
          required(
            STEP_OPERATIONS.find((each) => each === op),
            `step for ${op}`,
          ),
          a,
          b,
        );
    }
  }

  private wrapped(node: Node, step: number): number {
    const { type } = node;
    if (bitsOf(type) >= 32 || within(exactRange(node, this.rangesOf(node)), rangeOfType(type))) return step;
    if (!isSigned(type)) return this.operation("and", step, this.constant(2 ** bitsOf(type) - 1));
    const spare = this.constant(32 - bitsOf(type));
    return this.operation("sar", this.operation("shl", step, spare), spare);
  }
}
