// Recognises the selects that DSP code writes for min, max, abs and clamps.
//   v > 32767 ? 32767 : v < -32768 ? -32768 : (short)v   =>   (short)min(max(v, -32768), 32767)
import { rangeOfType, span, within } from "../../analysis/intervals.js";
import { type Emitter, sameValue, zeroOf } from "../../edit.js";
import type { Node } from "../../graph.js";
import { bitsOf } from "../../types.js";

/** A select that gives `above` when `value > threshold`, and `below` otherwise. */
interface Step {
  value: Node;
  threshold: bigint;
  above: Node;
  below: Node;
}

function asStep(select: Node): Step | undefined {
  const [{ op, args }, ifTrue, ifFalse] = select.args;
  const [a, b] = args;
  if (typeof a.value === "bigint")
    return { value: b, threshold: op === "lt" ? a.value : a.value - 1n, above: ifTrue, below: ifFalse };
  if (typeof b.value === "bigint")
    return { value: a, threshold: op === "lt" ? b.value - 1n : b.value, above: ifFalse, below: ifTrue };
  return undefined;
}

/** `bound` is chosen on one side of the step, and `other` follows the value on the other. */
function asClamp(op: "min" | "max", step: Step, bound: Node, other: Node, emit: Emitter): Node | undefined {
  const limit = bound.value;
  if (typeof limit !== "bigint" || (limit !== step.threshold && limit !== step.threshold + 1n)) return undefined;
  if (other.op === "convert" && other.args[0].type !== "real" && within(span([limit]), rangeOfType(other.type))) {
    const inner = asClamp(op, step, bound, other.args[0], emit);
    if (inner) return emit("convert", other.type, inner);
  }
  const opposite = other.args[1]?.value;
  const isOtherHalf =
    other.op === (op === "min" ? "max" : "min") &&
    other.args[0] === step.value &&
    holdsAll(other) &&
    typeof opposite === "bigint" &&
    (op === "min" ? opposite <= limit : opposite >= limit);
  if ((other !== step.value && !isOtherHalf) || !within(span([limit]), rangeOfType(other.type))) return undefined;
  return emit(op, other.type, other, bound);
}

/** The node's type holds every value of its operands, so it never wraps. */
function holdsAll(node: Node): boolean {
  const fits = (arg: Node): boolean =>
    within(typeof arg.value === "bigint" ? span([arg.value]) : rangeOfType(arg.type), rangeOfType(node.type));
  return node.args.every(fits);
}

function asAbsolute({ value, threshold, above, below }: Step, emit: Emitter): Node | undefined {
  const negates = below.op === "sub" && below.args[0].value === 0n && below.args[1] === value;
  return negates && above === value && (threshold === 0n || threshold === -1n) && holdsAll(below)
    ? emit("abs", below.type, value)
    : undefined;
}

/** `a < b ? b - a : a - b`, where neither difference can wrap. */
function asDistance({ type, args: [{ op, args }, ifTrue, ifFalse] }: Node, emit: Emitter): Node | undefined {
  if (
    (op !== "lt" && op !== "le") ||
    type !== "i32" ||
    args.some((arg) => arg.type === "real" || bitsOf(arg.type) > 16)
  )
    return undefined;
  const isDifference = (node: Node, from: Node, less: Node): boolean =>
    node.op === "sub" && node.type === type && node.args[0] === from && node.args[1] === less;
  const [a, b] = args;
  return isDifference(ifTrue, b, a) && isDifference(ifFalse, a, b) ? emit("abs", type, ifFalse) : undefined;
}

/** `c ? s + a * b : s` is `s + a * (c ? b : 0)`, which chooses one word and leaves the sum whole for a chain. */
function asGatedProduct({ type, args: [condition, ifTrue, ifFalse] }: Node, emit: Emitter): Node | undefined {
  const isProduct = ({ op }: Node): boolean => op === "mul";
  for (const [sum, rest] of [
    [ifTrue, ifFalse],
    [ifFalse, ifTrue],
  ]) {
    const addsToRest = (sum.op === "add" || sum.op === "sub") && sum.args[0] === rest && isProduct(sum.args[1]);
    const product = addsToRest ? sum.args[1] : isProduct(sum) && rest.op === "const" && !rest.value ? sum : undefined;
    if (!product || sum.type !== type) continue;
    const [factor, other] =
      product.args[0].type !== "real" && bitsOf(product.args[1].type) <= bitsOf(product.args[0].type)
        ? product.args.toReversed()
        : product.args;
    if (factor.op === "const" || factor.op === "convert") continue;
    const arms = [factor, zeroOf(factor.type)];
    const gated = emit(
      "mul",
      product.type,
      emit("select", factor.type, condition, ...(sum === ifTrue ? arms : arms.reverse())),
      other,
    );
    return addsToRest ? emit(sum.op, type, rest, gated) : gated;
  }
  return undefined;
}

export function recogniseIdiom(select: Node, emit: Emitter): Node | undefined {
  return asExtreme(select, emit) ?? asDistance(select, emit) ?? asGatedProduct(select, emit);
}

function asExtreme(select: Node, emit: Emitter): Node | undefined {
  const [condition, ifTrue, ifFalse] = select.args;
  if (condition.op !== "lt" && condition.op !== "le") return undefined;
  const [a, b] = condition.args;
  const step = select.type === "real" ? undefined : asStep(select);
  const found =
    step &&
    (asClamp("min", step, step.above, step.below, emit) ??
      asClamp("max", step, step.below, step.above, emit) ??
      asAbsolute(step, emit));
  if (found) return emit("convert", select.type, found);
  if (sameValue(a, ifTrue) && sameValue(b, ifFalse)) return emit("min", select.type, a, b);
  return sameValue(b, ifTrue) && sameValue(a, ifFalse) ? emit("max", select.type, a, b) : undefined;
}
