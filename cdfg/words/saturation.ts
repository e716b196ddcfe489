// Clamps of a wide value to one word, which the ALU's saturating operations do without comparing.
import { SIGNED_WORD, within } from "../analysis/intervals.js";
import type { Node } from "../graph.js";
import type { Lowering } from "./context.js";
import { wordAt } from "./multiword.js";

function signedWords(lowering: Lowering, node: Node, op: string): Node[] | undefined {
  const fits =
    node.op === op &&
    lowering.usesOf(node) < Infinity &&
    !lowering.wraps(node) &&
    node.args.every((arg) => within(lowering.rangeOf(arg), SIGNED_WORD));
  return fits ? node.args.map((arg) => lowering.wordsOf(arg).words[0]) : undefined;
}

/** (a * b + 0x4000) >> 15, saturated, is exactly what fixed mode computes. */
function roundedProduct(lowering: Lowering, { op, args: [sum, shift] }: Node): Node[] | undefined {
  if (op !== "shr" || shift.value !== 15n || sum.op !== "add" || sum.args[1].value !== 0x4000n) return undefined;
  return lowering.usesOf(sum) < Infinity && !lowering.wraps(sum)
    ? signedWords(lowering, sum.args[0], "mul")
    : undefined;
}

/** Integer mode saturates a product to 17 bits before it adds a word, which changes nothing once the sum is saturated to 16. */
function saturatedProductSum(lowering: Lowering, node: Node): Node | undefined {
  const { op, args } = node;
  if ((op !== "add" && op !== "sub") || lowering.usesOf(node) === Infinity || lowering.wraps(node)) return undefined;
  const [addend, product] = op === "add" && args[0].op === "mul" ? args.toReversed() : args;
  const factors = within(lowering.rangeOf(addend), SIGNED_WORD) && signedWords(lowering, product, "mul");
  if (!factors) return undefined;
  const { build } = lowering;
  return build.emit(
    `out.integer.${op}`,
    build.emit("w.integer.product", ...factors),
    lowering.wordsOf(addend).words[0],
  );
}

function saturatedWord(lowering: Lowering, node: Node): Node | undefined {
  const { build } = lowering;
  const [added, subtracted, multiplied, absolute] = ["add", "sub", "mul", "abs"].map((op) =>
    signedWords(lowering, node, op),
  );
  if (added) return build.unit("addsat", added[0], added[1]);
  if (subtracted) return build.unit("subsat", subtracted[0], subtracted[1]);
  if (multiplied) return build.emit("out.integer.add", build.emit("w.integer.product", ...multiplied));
  if (absolute) return build.unit("max", absolute[0], build.unit("negsat", absolute[0]));
  const productSum = saturatedProductSum(lowering, node);
  if (productSum) return productSum;
  const isExact = lowering.usesOf(node) < Infinity && !lowering.wraps(node);
  const rounded = isExact && roundedProduct(lowering, node);
  if (rounded) return build.emit("out.fixed.add", build.emit("w.fixed.product", ...rounded));
  const shift = node.op === "shr" && isExact ? Number(node.args[1].value) : 0;
  const fitsTwoWords = (arg: Node): boolean =>
    within(lowering.rangeOf(arg), { low: -(2n ** 31n), high: 2n ** 31n - 1n });
  if (shift >= 2 && shift <= 15 && fitsTwoWords(node.args[0])) {
    const value = lowering.wordsOf(node.args[0]);
    const high = build.emit("w.integer.product", wordAt(build, value, 1), build.word(1 << (16 - shift)));
    return build.emit("out.integer.add", high, build.unit("shr", value.words[0], build.word(shift)));
  }
  if (!fitsTwoWords(node)) return undefined;
  const value = lowering.wordsOf(node);
  const [low, high] = [value.words[0], wordAt(build, value, 1)];
  const signOf = (word: Node): Node => build.unit("sar", word, build.word(15));
  return build.choose(
    { test: "eq", args: [high, signOf(low)], negated: false },
    low,
    build.unit("xor", signOf(high), build.word(0x7fff)),
  );
}

/** For a `min` or `max` whose result is one signed word, but whose first operand is wider. */
export function lowerClamp(lowering: Lowering, node: Node): Node | undefined {
  const isClamp = (candidate: Node): boolean =>
    (candidate.op === "min" || candidate.op === "max") &&
    lowering.usesOf(candidate) < Infinity &&
    !lowering.wraps(candidate) &&
    within(lowering.rangeOf(candidate.args[1]), SIGNED_WORD);
  if (!isClamp(node) || !within(lowering.rangeOf(node), SIGNED_WORD)) return undefined;
  // Saturating commutes with clamping to bounds that are words themselves.
  const saturated = (inner: Node): Node | undefined => {
    if (within(lowering.rangeOf(inner), SIGNED_WORD) && inner !== node) return lowering.wordsOf(inner).words[0];
    if (!isClamp(inner)) return saturatedWord(lowering, inner);
    const [word, bound] = [saturated(inner.args[0]), lowering.wordsOf(inner.args[1]).words[0]];
    const isRail = bound.value === (inner.op === "min" ? SIGNED_WORD.high : SIGNED_WORD.low);
    return isRail ? word : word && lowering.build.unit(inner.op === "min" ? "min" : "max", word, bound);
  };
  return saturated(node);
}
