// Lowers one integer operation to the words of its result.
import { upTo } from "../../support/lists.js";
import { shiftCounts, span } from "../analysis/intervals.js";
import type { Node } from "../graph.js";
import { isComparison } from "../passes/scalar/algebra.js";
import { bitsOf } from "../types.js";
import type { Condition, WordBuilder } from "./builder.js";
import type { Sign } from "./chains.js";
import type { Lowering } from "./context.js";
import {
  equal,
  isSignedWord,
  less,
  type Multiword,
  negate,
  shiftByConstant,
  shiftByVariable,
  wordAt,
  wordsFor,
} from "./multiword.js";
import { lowerQ15 } from "./q15.js";
import { lowerClamp } from "./saturation.js";
import type { Term } from "./sums.js";

export function constantWords(build: WordBuilder, value: bigint): Multiword {
  const range = span([value]);
  return { range, words: upTo(wordsFor(range), (index) => build.word(value >> BigInt(16 * index))) };
}

/** The condition that a value is not zero. */
export function conditionOf(lowering: Lowering, node: Node): Condition {
  const { build } = lowering;
  const isCheap = (): boolean => lowering.usesOf(node) < Infinity || node.args.every((arg) => arg.op === "const");
  if (!isComparison(node) || !isCheap()) return negate(equal(build, lowering.wordsOf(node), constantWords(build, 0n)));
  const [a, b] = node.args.map(lowering.wordsOf);
  if (node.op === "eq" || node.op === "ne") return node.op === "eq" ? equal(build, a, b) : negate(equal(build, a, b));
  // Against a constant, prefer the form whose low word is zero, as that cannot borrow.
  const bound = node.args[node.op === "lt" ? 0 : 1].value;
  if (typeof bound === "bigint" && (bound + 1n) % 65536n === 0n && wordsFor(span([bound + 1n])) <= 4) {
    const below = less(build, node.op === "lt" ? b : a, constantWords(build, bound + 1n));
    return node.op === "lt" ? negate(below) : below;
  }
  return node.op === "lt" ? less(build, a, b) : negate(less(build, b, a));
}

function select(
  build: WordBuilder,
  condition: Condition,
  ifTrue: Multiword,
  ifFalse: Multiword,
  count: number,
): Node[] {
  return upTo(count, (index) => build.choose(condition, wordAt(build, ifTrue, index), wordAt(build, ifFalse, index)));
}

/** The factors of a multiplication, or of a short shift to the left. */
function factorsOf(lowering: Lowering, { op, args }: Node): Multiword[] | undefined {
  if (op === "mul") return args.map(lowering.wordsOf);
  const shift = args[1]?.value;
  if (op !== "shl" || typeof shift !== "bigint" || shift < 0n || shift > 15n || wordsFor(lowering.rangeOf(args[0])) > 1)
    return undefined;
  return [lowering.wordsOf(args[0]), constantWords(lowering.build, 1n << shift)];
}

function termsOf(lowering: Lowering, node: Node, sign: Sign, count: number): Term[] {
  const factors = factorsOf(lowering, node);
  if (factors) return [{ sign, factors }];
  return node.args.flatMap((arg, index) => {
    const argSign = (index === 1 && node.op === "sub" ? -sign : sign) as Sign;
    return canGather(lowering, arg, count)
      ? termsOf(lowering, arg, argSign, count)
      : [{ sign: argSign, factors: [lowering.wordsOf(arg)] }];
  });
}

/** Whether the terms of `node` may join those of a sum of `count` words that uses it. */
function canGather(lowering: Lowering, node: Node, count: number): boolean {
  const uses = lowering.usesOf(node);
  if (uses === Infinity || !["add", "sub", "convert", "mul", "shl"].includes(node.op)) return false;
  if (bitsOf(node.type) < 16 * count && lowering.wraps(node)) return false;
  const isComplete = lowering.countOf(node) >= count;
  if (node.op !== "mul" && node.op !== "shl") return uses === 1 && isComplete;
  const ofWords = node.args.every((arg) => wordsFor(lowering.rangeOf(arg)) === 1);
  if (node.op === "shl") return uses === 1 && isComplete && factorsOf(lowering, node) !== undefined;
  // Multiplying again takes the same one ALU as adding a product made elsewhere.
  return uses === 1 ? isComplete || ofWords : ofWords && count === 2;
}

function lowerSum(lowering: Lowering, node: Node, count: number): Node[] {
  const terms = termsOf(lowering, node, 1, count);
  const isConstant = ({ factors }: Term): boolean =>
    factors.length === 1 && factors[0].range.low === factors[0].range.high;
  const total = terms
    .filter(isConstant)
    .reduce((sum, { sign, factors }) => sum + BigInt(sign) * factors[0].range.low, 0n);
  const all: Term[] = [
    ...terms.filter((term) => !isConstant(term)),
    { sign: 1, factors: [constantWords(lowering.build, BigInt.asIntN(16 * count, total))] },
  ];
  return lowering.sums.words(all, count);
}

/**
 * One word of `sum >> shift`, for a sum of two words' size. With every term scaled up, that word is bits 30..15, which
 * saves shifting it out of two. That is free for a product by a small constant, and else takes a link for each term.
 */
function shiftByScaling(lowering: Lowering, sum: Node, shift: number): Node | undefined {
  const { build, tile } = lowering;
  const isGathered = ["add", "sub", "mul"].includes(sum.op) && lowering.usesOf(sum) === 1 && bitsOf(sum.type) >= 32;
  if (shift < 1 || shift > 14 || !isGathered || wordsFor(lowering.rangeOf(sum)) !== 2 || !tile.wideMode)
    return undefined;
  const shape = termsOf(
    { ...lowering, wordsOf: (node) => ({ words: [node], range: lowering.rangeOf(node) }) },
    sum,
    1,
    2,
  );
  const isConstant = ({ range }: Multiword): boolean => range.low === range.high;
  const scale = 1n << BigInt(15 - shift);
  const isScalable = ({ factors }: Term): boolean =>
    factors.every(({ range }) => wordsFor(range) === 1) &&
    (factors.length === 1 ||
      factors.some((factor) => isConstant(factor) && wordsFor(span([factor.range.low * scale])) === 1));
  const words = shape.filter(({ factors }) => factors.length === 1 && !isConstant(factors[0])).length;
  if (!shape.every(isScalable) || words > 2) return undefined;
  const terms = termsOf(lowering, sum, 1, 2).map(({ sign, factors }): Term => {
    const [first, second] = factors.length === 2 && isConstant(factors[0]) ? factors.toReversed() : factors;
    const product = (second?.range.low ?? 1n) * scale;
    const isSmall = !second && isConstant(first) && wordsFor(span([first.range.low * scale])) === 1;
    return {
      sign,
      factors: isSmall ? [constantWords(build, first.range.low * scale)] : [first, constantWords(build, product)],
    };
  });
  return lowering.sums.q15Part(terms, words === 2 && terms.length === 2 && terms[0].sign === 1);
}

function lowerShift(lowering: Lowering, node: Node, count: number): Node[] {
  const left = node.op === "shl";
  const { low, high } = shiftCounts(lowering.rangeOf(node.args[1]), node.type);
  const scaled = !left && low === high && count === 1 ? shiftByScaling(lowering, node.args[0], Number(low)) : undefined;
  if (scaled) return [scaled];
  const value = lowering.wordsOf(node.args[0]);
  if (low === high) return shiftByConstant(lowering.build, value, Number(left ? -low : low), count);
  return shiftByVariable(lowering.build, value, left, lowering.wordsOf(node.args[1]).words[0], high, count);
}

function lowerExtreme(lowering: Lowering, node: Node, op: "min" | "max", count: number): Node[] {
  const { build } = lowering;
  const clamped = lowerClamp(lowering, node);
  if (clamped) return [clamped];
  const [a, b] = node.args.map(lowering.wordsOf);
  if (isSignedWord(a) && isSignedWord(b) && count === 1) return [build.unit(op, a.words[0], b.words[0])];
  return op === "min" ? select(build, less(build, a, b), a, b, count) : select(build, less(build, a, b), b, a, count);
}

function lowerAbsolute({ build, sums }: Lowering, value: Multiword, count: number): Node[] {
  if (isSignedWord(value) && count === 1) return [build.unit("abs", value.words[0])];
  const negated = sums.words([{ sign: -1, factors: [value] }], count);
  const isNegative = less(build, value, constantWords(build, 0n));
  return upTo(count, (index) => build.choose(isNegative, negated[index], wordAt(build, value, index)));
}

function lowerExactly(lowering: Lowering, node: Node, count: number): Node[] {
  const { build, wordsOf } = lowering;
  const { op, args } = node;
  switch (op) {
    case "add":
    case "sub":
    case "mul":
      return lowerSum(lowering, node, count);
    case "convert":
      return upTo(count, (index) => wordAt(build, wordsOf(args[0]), index));
    case "and":
    case "or":
    case "xor":
      return upTo(count, (index) =>
        build.unit(op, wordAt(build, wordsOf(args[0]), index), wordAt(build, wordsOf(args[1]), index)),
      );
    case "shl":
    case "shr":
      return lowerShift(lowering, node, count);
    case "min":
    case "max":
      return lowerExtreme(lowering, node, op, count);
    case "abs":
      return lowerAbsolute(lowering, wordsOf(args[0]), count);
    case "select":
      return select(build, conditionOf(lowering, args[0]), wordsOf(args[1]), wordsOf(args[2]), count);
    case "eq":
    case "ne":
    case "lt":
    case "le":
      return [build.choose(conditionOf(lowering, node), build.word(1), build.word(0))];
    case "qadd":
    case "qsub":
    case "qmul":
      return [lowerQ15(lowering, node)];
    default:
      throw new Error(`cannot lower ${op} to words`);
  }
}

export function lowerArithmetic(lowering: Lowering, node: Node): Node[] {
  const { build } = lowering;
  const words = lowerExactly(lowering, node, lowering.countOf(node));
  if (bitsOf(node.type) >= 16 || !lowering.wraps(node)) return words;
  if (node.type === "i8") return [build.unit("sar", build.unit("shl", words[0], build.word(8)), build.word(8))];
  return [build.unit("and", words[0], build.word(2 ** bitsOf(node.type) - 1))];
}
