import { type Emitter, sameValue, zeroOf } from "../../edit.js";
import type { Node } from "../../graph.js";
import { bitsOf } from "../../types.js";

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
  if (sameValue(a, ifTrue) && sameValue(b, ifFalse)) return emit("min", select.type, a, b);
  return sameValue(b, ifTrue) && sameValue(a, ifFalse) ? emit("max", select.type, a, b) : undefined;
}
