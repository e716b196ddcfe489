// Values of several words, and the comparisons and shifts on them.

import { required } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import { bitsFor, hull, type Range, SIGNED_WORD, within } from "../analysis/intervals.js";
import type { Node } from "../graph.js";
import { otherPartOf } from "../word-operations.js";
import type { Condition, WordBuilder } from "./builder.js";

/** The low words of a value, lowest first. Those past what its range needs are its extension. */
export interface Multiword {
  words: Node[];
  range: Range;
}

export function wordsFor(range: Range): number {
  return Math.max(1, Math.ceil(bitsFor(range) / 16));
}

export function isSignedWord({ range }: Multiword): boolean {
  return within(range, SIGNED_WORD);
}

export function wordAt(build: WordBuilder, { words, range }: Multiword, index: number): Node {
  const count = wordsFor(range);
  if (index < 0) return build.word(0);
  if (index < count) return required(words[index], "demanded word");
  if (range.low >= 0n || range.high < 0n) return build.word(range.low >= 0n ? 0 : -1);
  return build.unit("sar", required(words[count - 1], "demanded word"), build.word(15));
}

export function negate(condition: Condition): Condition {
  return { ...condition, negated: !condition.negated };
}

export function equal(build: WordBuilder, a: Multiword, b: Multiword): Condition {
  const count = wordsFor(hull(a.range, b.range));
  if (count === 1 && b.words[0].value !== 0n) return { test: "eq", args: [a.words[0], b.words[0]], negated: false };
  const differences = upTo(count, (index) => build.unit("xor", wordAt(build, a, index), wordAt(build, b, index)));
  return { test: "zero", args: [differences.reduce((x, y) => build.unit("or", x, y))], negated: false };
}

function lessWord(x: Node, y: Node, signed: boolean): Condition {
  if (!signed) return { test: "ltu", args: [x, y], negated: false };
  if (y.value === 0n) return { test: "notNegative", args: [x], negated: true };
  if (x.value === -1n) return { test: "notNegative", args: [y], negated: false };
  if (y.value === 1n) return { test: "positive", args: [x], negated: true };
  return x.value === 0n ? { test: "positive", args: [y], negated: false } : { test: "ge", args: [x, y], negated: true };
}

/** The low words give a borrow, which is then compared with the saturated difference of the top words. */
export function less(build: WordBuilder, a: Multiword, b: Multiword): Condition {
  const both = hull(a.range, b.range);
  const count = wordsFor(both);
  const signed = both.high < 1n << BigInt(16 * count - 1);
  let borrow = build.word(0);
  for (let index = 0; index < count - 1; index++) {
    const args = [wordAt(build, a, index), wordAt(build, b, index)];
    const below = build.choose({ test: "ltu", args, negated: false }, build.word(1), build.word(0));
    borrow = borrow.value === 0n ? below : build.choose({ test: "eq", args, negated: false }, borrow, below);
  }
  const [x, y] = [a, b].map((value) => wordAt(build, value, count - 1));
  if (borrow.value === 0n) return lessWord(x, y, signed);
  const biased = (word: Node): Node => (signed ? word : build.unit("xor", word, build.word(0x8000)));
  return lessWord(build.unit("subsat", biased(x), biased(y)), borrow, true);
}

/** Bits `shift` to `shift + 15` of high:low, for a shift from 1 to 15. */
function funnel(build: WordBuilder, high: Node, low: Node, shift: number): Node {
  const q15 = otherPartOf(low.op, "q15");
  const isOneSum = high.args.length === low.args.length && high.args.every((arg, index) => arg === low.args[index]);
  if (shift === 15 && q15 && high.op === otherPartOf(low.op, "high") && isOneSum && build.isOwn(low))
    return build.emit(q15, ...low.args);
  return build.unit("or", build.unit("shl", high, build.word(16 - shift)), build.unit("shr", low, build.word(shift)));
}

/** `count` words of the value shifted right, or left for a negative `shift`. */
export function shiftByConstant(build: WordBuilder, value: Multiword, shift: number, count: number): Node[] {
  const [whole, bits, top] = [shift >> 4, shift & 15, wordsFor(value.range) - 1];
  return upTo(count, (index) => {
    const low = wordAt(build, value, index + whole);
    if (bits === 0) return low;
    if (index + whole >= top && value.range.low < 0n)
      return build.unit("sar", low, build.word(index + whole > top ? 15 : bits));
    return funnel(build, wordAt(build, value, index + whole + 1), low, bits);
  });
}

/** Shifts by the low four bits of `amount`, then moves whole words as bits 4 and 5 say. `most` bounds the amount. */
export function shiftByVariable(
  build: WordBuilder,
  value: Multiword,
  left: boolean,
  amount: Node,
  most: bigint,
  count: number,
): Node[] {
  const top = wordsFor(value.range) - 1;
  const at = (index: number): Node => wordAt(build, value, index);
  // The bits that cross into a neighbour move 16 - amount places, which takes two shifts, as that may be 16.
  const crossing = (op: "shl" | "shr", word: Node): Node =>
    word.value === 0n ? word : build.unit(op, build.unit(op, word, build.word(1)), build.unit("not", amount));
  let wordOf = (index: number): Node => {
    if (left) return build.unit("or", build.unit("shl", at(index), amount), crossing("shr", at(index - 1)));
    if (index > top) return at(index);
    if (index === top) return build.unit(value.range.low < 0n ? "sar" : "shr", at(index), amount);
    return build.unit("or", build.unit("shr", at(index), amount), crossing("shl", at(index + 1)));
  };
  for (const step of [1, 2].filter((words) => most >= 16 * words)) {
    const before = wordOf;
    const stays: Condition = { test: "zero", args: [build.unit("and", amount, build.word(16 * step))], negated: false };
    wordOf = (index) => build.choose(stays, before(index), before(left ? index - step : index + step));
  }
  return upTo(count, wordOf);
}
