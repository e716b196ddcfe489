// Converts a sum of products: in the ALU's Q15 mode, whose formats follow from those of the factors, or in a 32-bit
// accumulator that is scaled so that it cannot overflow.
import { sumOf } from "../../../support/lists.js";
import type { Node } from "../../graph.js";
import { type Addend, accumulate, crossProducts, digitFraction, digitsOf, fractionOfAddend } from "../accumulate.js";
import { constantAt, magnitudeOf, saturating } from "../narrowing.js";
import { floorTo, isWord, literal, type Scaled } from "../scaled-integers.js";
import { Effort } from "./choices.js";
import type { Conversion } from "./conversion.js";
import { type Expression, isShift, operandOf, type Sum, type Term, type Use } from "./sums.js";

/** A product's mean error, in steps of the result. Q15 mode cuts it one bit below the last, so it is slightly low. */
const PRODUCT_BIAS = -0.25;
const LINKS_IN_A_CHAIN = 5;
/** An accumulator is worth its cost if it has at least so many bits more than a word. */
const GUARD_BITS = 8;
/** A coefficient that lost more bits than this would add more error than the product's own rounding. */
const MOST_SHIFTED_BITS = 2;
/** The largest constant whose negative also fits a word. */
const LARGEST_WORD = 32767;

function log2Of(weight: number): number {
  return Math.log2(Math.abs(weight));
}

/** The finest result with which Q15 mode takes the term without a shift to the left. */
function finestInWords(conversion: Conversion, { weight, factors }: Term): number {
  const [a, b] = factors.map((use) => conversion.naturalFraction(use));
  if (a === undefined) return digitFraction(weight);
  if (b !== undefined) return a + b - 15 - log2Of(weight);
  // A weight between 1 and 2 becomes two terms, x + (weight - 1) * x. That is quicker than shifting the whole sum.
  return a - Math.ceil(log2Of(weight) - 1e-9) + 1;
}

class WordSum {
  /** The signs of the products so far, added up, and their number. */
  balance: number = 0;
  products: number = 0;
  private readonly conversion: Conversion;
  private readonly fraction: number;

  constructor(conversion: Conversion, fraction: number) {
    this.conversion = conversion;
    this.fraction = fraction;
  }

  /** A word, and whether the expression is its negative. */
  emit(expression: Expression): [Node, boolean] {
    return "left" in expression
      ? this.join(this.emit(expression.left), this.emit(expression.right))
      : this.term(expression);
  }

  private operation(op: "qadd" | "qsub" | "qmul", a: Node, b: Node): Node {
    return saturating(this.conversion, op, a, b, this.fraction).node;
  }

  private join([a, isANegative]: [Node, boolean], [b, isBNegative]: [Node, boolean]): [Node, boolean] {
    if (isANegative === isBNegative) return [this.operation("qadd", a, b), isANegative];
    return [isANegative ? this.operation("qsub", b, a) : this.operation("qsub", a, b), false];
  }

  private product(a: Node, b: Node, isNegative: boolean): [Node, boolean] {
    this.products++;
    this.balance += isNegative ? -1 : 1;
    return [this.operation("qmul", a, b), isNegative];
  }

  /** Constant products are added and subtracted in turn, so that their truncations cancel. */
  private times(word: Node, cells: number): [Node, boolean] {
    if (Math.abs(cells) === 32768) return [word, cells < 0];
    if (Math.abs(cells) > 32768) {
      const unit = Math.sign(cells) * 32768;
      return this.join(this.times(word, unit), this.times(word, cells - unit));
    }
    const isNegative = this.balance > 0;
    return this.product(word, literal(BigInt(isNegative ? -cells : cells)), isNegative);
  }

  /** If a product has more fraction bits than the sum, they are dropped from a factor that the kernel never writes. */
  private factorsOf(weight: number, factors: Use[]): Scaled[] {
    const { conversion, fraction } = this;
    const { holders } = conversion.problem.program;
    const excess = sumOf(factors, (use) => conversion.naturalFraction(use)) - 15 - log2Of(weight) - fraction;
    const coefficient = factors.findLast((use) => holders.of.get(operandOf(use))?.isWritten === false);
    const isShifted = factors.length === 2 && excess > 0 && excess <= MOST_SHIFTED_BITS;
    return factors.map((use) =>
      isShifted && use === coefficient
        ? conversion.wordAt(use, conversion.naturalFraction(use) - excess, true)
        : conversion.word(use),
    );
  }

  private term({ weight, factors, constant }: Term): [Node, boolean] {
    const { conversion, fraction } = this;
    if (factors.length === 0) {
      const cells = Math.max(-LARGEST_WORD, Math.min(LARGEST_WORD, Math.round(weight * 2 ** fraction)));
      if (constant) conversion.roundConstant(constant, cells / 2 ** fraction / weight - 1);
      return [literal(BigInt(cells)), false];
    }
    const isPlain = factors.length === 1 && isShift(weight);
    const plainFraction = Math.min(conversion.naturalFraction(factors[0]), fraction + log2Of(weight));
    // A shift takes only a function unit, where rounding would take a multiplier.
    const floors = isPlain && isWord(conversion.scaledOf(operandOf(factors[0])));
    const [a, b] = isPlain ? [conversion.wordAt(factors[0], plainFraction, floors)] : this.factorsOf(weight, factors);
    const scale = 2 ** (fraction + 15 - a.fraction);
    if (b) {
      const cells = Math.round(weight * scale * 2 ** (15 - b.fraction));
      if (Math.abs(cells) === 32768) return this.product(a.node, b.node, weight < 0);
      return this.times(this.operation("qmul", a.node, b.node), cells);
    }
    const cells = Math.round(weight * scale);
    if (constant) conversion.roundConstant(constant, cells / scale / weight - 1);
    return this.times(a.node, cells);
  }
}

function inWords(conversion: Conversion, node: Node, { expression, terms }: Sum): Scaled {
  const wanted = conversion.resultFraction(node);
  const finest = Math.min(...terms.map((term) => finestInWords(conversion, term)));
  const doubled = terms.filter((term) => term.factors.length === 1 && finestInWords(conversion, term) === finest);
  // One more fraction bit means doubling some terms. That pays if they are few, or if a holder then needs no shift.
  const isWorthIt = 2 * doubled.length <= terms.length - 1 || conversion.demandedFraction(node, 16) === finest;
  const fraction = Math.min(wanted, finest - Number(!isWorthIt));
  const sum = new WordSum(conversion, fraction);
  const [word, isNegative] = sum.emit(expression);
  const result = isNegative
    ? saturating(conversion, "qsub", literal(0n), word, fraction)
    : { node: word, fraction, low: -32768n, high: 32767n };
  // The mapper may put several iterations of a running sum on one east-west chain, so they share that chain's rounding.
  const isAccumulated = terms.some(
    ({ factors }) => factors.length === 1 && conversion.problem.program.accumulators.has(operandOf(factors[0])),
  );
  const chains = isAccumulated ? sum.products / LINKS_IN_A_CHAIN : Math.ceil(sum.products / LINKS_IN_A_CHAIN);
  const bias = PRODUCT_BIAS * ((isNegative ? -sum.balance : sum.balance) - chains);
  // Each chain is rounded once, and each product is cut one bit further down.
  const spread = Math.sqrt(Math.ceil(chains) + sum.products / 4);
  if (sum.products > 0) conversion.round(node, fraction - Math.log2(spread), bias / spread);
  conversion.limit(node, 2 ** (15 - fraction));
  return result;
}

/** A term with each of its factors in words. A term without a product has its one value as it is. */
interface Loaded extends Term {
  parts: Scaled[][];
}

function load(conversion: Conversion, term: Term, effort: number): Loaded {
  const isPlain = term.factors.length === 1 && isShift(term.weight);
  const parts = term.factors.map((use) => {
    if (isPlain) return [conversion.wide(use)];
    return effort >= Effort.wideFactors
      ? conversion.halves(use)
      : [conversion.word(use, effort === Effort.trimmedFactors)];
  });
  return { ...term, parts };
}

/** The fraction at which the term is exact and needs no shift. A constant is exact at whatever the others need. */
function naturalFraction({ weight, parts: [a, b] }: Loaded): number {
  if (!a) return Number.NEGATIVE_INFINITY;
  return a[0].fraction + (b?.[0].fraction ?? 0) + (isShift(weight) ? -log2Of(weight) : digitFraction(weight));
}

function accumulatorFraction(conversion: Conversion, node: Node, terms: Loaded[], effort: number): number {
  const size = sumOf(terms, ({ weight, parts }) =>
    parts.reduce((product, [high]) => product * magnitudeOf(high), Math.abs(weight)),
  );
  // The sum stays a little below 2^31, to leave room for the low halves and for rounding the constants and the result.
  const fitting = Math.floor(Math.log2((2 ** 31 * (1 - 2 ** -11)) / (size || 1)));
  const hasFraction = terms.some(({ weight, parts }) => parts.length === 0 && !Number.isInteger(weight));
  const fine = conversion.wordFraction(node) + GUARD_BITS;
  const needed = Math.max(...terms.map(naturalFraction), hasFraction ? fine : Number.NEGATIVE_INFINITY);
  // A product that had to be shifted left would cost more than the bits that it gains.
  const unshifted = terms.filter(({ weight, parts }) => parts.length === 1 && !isShift(weight)).map(naturalFraction);
  const natural = Math.min(needed, ...unshifted);
  // The shift does pay where the factors are small integers, which would leave most of the accumulator empty.
  const isCoarse = natural < fine && (effort >= Effort.full || (unshifted.length > 0 && terms.length > 1));
  return Math.min(fitting, conversion.demandedFraction(node, 32), isCoarse ? fitting : natural);
}

/** Shifts the factors right until their product has the accumulator's fraction. The ALU does that on their way in. */
function trimmed(conversion: Conversion, { factors, parts, weight }: Loaded, fraction: number): Scaled[][] {
  const excess = Math.max(0, parts[0][0].fraction + parts[1][0].fraction - log2Of(weight) - fraction);
  return parts.map(([word], index) => {
    const kept = word.fraction - (index === 0 ? excess >> 1 : excess - (excess >> 1));
    if (kept < word.fraction) conversion.roundUse(factors[index], kept, 0.5);
    return [floorTo(conversion, word, kept)];
  });
}

function addendsOf(conversion: Conversion, term: Loaded, fraction: number, effort: number): Addend[] {
  const { weight, constant } = term;
  const [a, b] =
    term.parts.length === 2 && effort === Effort.trimmedFactors ? trimmed(conversion, term, fraction) : term.parts;
  const note = (digits: Scaled[]): void => {
    const kept = sumOf(digits, (digit) => Number(digit.low) / 2 ** digit.fraction);
    if (constant) conversion.roundConstant(constant, kept / weight - 1);
  };
  if (!a) {
    note([constantAt(weight, fraction)]);
    return [{ isNegative: false, factors: [constantAt(weight, fraction)] }];
  }
  if (!isShift(weight)) {
    const digits = digitsOf(weight, a[0].fraction, fraction, effort >= Effort.full);
    note(digits);
    return crossProducts(a, digits);
  }
  const shifted = a.map((part) => ({ ...part, fraction: part.fraction - log2Of(weight) }));
  return b ? crossProducts(shifted, b, weight < 0) : [{ isNegative: weight < 0, factors: shifted }];
}

function inAccumulator(conversion: Conversion, node: Node, { terms }: Sum, effort: number): Scaled {
  const loaded = terms.map((term) => load(conversion, term, effort));
  const fraction = accumulatorFraction(conversion, node, loaded, effort);
  const addends = loaded.flatMap((term) => addendsOf(conversion, term, fraction, effort));
  const cut = addends.filter((addend) => fractionOfAddend(addend) > fraction).length;
  const rounds = effort === Effort.unbiased;
  if (cut > 0) conversion.round(node, fraction - Math.log2(cut) / 2, rounds ? 0 : Math.sqrt(cut) / 2);
  return accumulate(conversion, addends, fraction, rounds);
}

export function convertSum(conversion: Conversion, node: Node, sum: Sum): Scaled {
  const [{ weight, factors }, ...others] = sum.terms;
  if (others.length === 0 && factors.length === 1 && weight > 0 && isShift(weight)) {
    const value = conversion.scaledOf(operandOf(factors[0]));
    return { ...value, fraction: value.fraction - log2Of(weight) };
  }
  const effort = conversion.effortOf(node);
  return effort === Effort.words ? inWords(conversion, node, sum) : inAccumulator(conversion, node, sum, effort);
}
