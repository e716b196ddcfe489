// Integer sums of products, modulo a whole number of words. The terms' words are added up column by column, as on paper.

import { required } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import {
  addRanges,
  multiplyRanges,
  negateRange,
  type Range,
  SIGNED_WORD,
  span,
  UNSIGNED_WORD,
  within,
} from "../analysis/intervals.js";
import type { Node } from "../graph.js";
import { type Extension, meaningAs, otherPartOf } from "../word-operations.js";
import type { WordBuilder } from "./builder.js";
import { direction, emitChain, intoChains, type Sign } from "./chains.js";
import { type Multiword, wordsFor } from "./multiword.js";

/** One factor or the product of two. */
export interface Term {
  sign: Sign;
  factors: Multiword[];
}

export interface LevelTwo {
  wideMode: boolean;
  /** How many ALUs may share a cycle along the east-west link, with or without a product among them. */
  longestChain: (mode: "fixed" | "wide", multiplies: boolean) => number;
}

/** A word that stands for a number in `range`, which says whether it is signed. */
interface Digit {
  word: Node;
  range: Range;
}

type Single = { kind: "single"; sign: Sign } & Digit;
type Product = { kind: "product"; sign: Sign; x: Digit; y: Digit };
type Pair = { kind: "pair"; sign: Sign; high: Node; low: Node };
type Part = Single | Product | Pair;

/** Fewer terms than this are added in function units, whose results need not be neighbours. */
const MANY_TERMS = 4;

function extensionOf({ range }: Digit): Extension {
  return range.high > SIGNED_WORD.high ? "u" : "s";
}

function digitsOf({ words, range }: Multiword, count: number): Digit[] {
  const needed = wordsFor(range);
  return words.slice(0, Math.min(needed, count)).map((word, index) => {
    const shift = BigInt(16 * index);
    const known = index === needed - 1 ? { low: range.low >> shift, high: range.high >> shift } : UNSIGNED_WORD;
    return {
      word,
      range: index < needed - 1 && typeof word.value === "bigint" ? span([BigInt.asUintN(16, word.value)]) : known,
    };
  });
}

function singles(parts: Part[]): Single[] {
  return parts.filter((part) => part.kind === "single");
}

function products(parts: Part[]): Product[] {
  return parts.filter((part) => part.kind === "product");
}

function productOf(sign: Sign, x: Digit, y: Digit): Part {
  return y.range.low === y.range.high && y.range.low ** 2n === 1n
    ? { kind: "single", sign: (sign * Number(y.range.low)) as Sign, ...x }
    : { kind: "product", sign, x, y };
}

function rangeOfSum(parts: Part[]): Range {
  const rangeOf = (part: Part): Range => {
    const range = part.kind === "product" ? multiplyRanges(part.x.range, part.y.range) : (part as Single).range;
    return part.sign === 1 ? range : negateRange(range);
  };
  return parts.map(rangeOf).reduce(addRanges);
}

/** Takes as many parts off the list as leave a carry of one word. */
function takeBatch(waiting: Part[]): Part[] {
  const carriesOneWord = (parts: Part[]): boolean => {
    const { low, high } = rangeOfSum(parts);
    const carry = { low: low >> 16n, high: high >> 16n };
    return wordsFor(carry) === 1 || wordsFor(negateRange(carry)) === 1;
  };
  const batch = waiting.splice(0, 1);
  for (const part of [...waiting])
    if (carriesOneWord([...batch, part])) batch.push(...waiting.splice(waiting.indexOf(part), 1));
  return batch;
}

export class Sums {
  private readonly build: WordBuilder;
  private readonly tile: LevelTwo;

  constructor(build: WordBuilder, tile: LevelTwo) {
    this.build = build;
    this.tile = tile;
  }

  words(terms: Term[], count: number): Node[] {
    const columns: Part[][] = upTo(count, () => []);
    for (const { sign, factors } of terms) {
      const [xs, ys] = factors.map((factor) => digitsOf(factor, count));
      for (const [i, x] of xs.entries()) {
        if (x.word.value === 0n) continue;
        if (!ys) columns[i].push({ kind: "single", sign, ...x });
        for (const [j, y] of (ys ?? []).entries()) if (y.word.value !== 0n) columns[i + j]?.push(productOf(sign, x, y));
      }
    }
    if (count === 1) return [this.oneWord(columns[0])];
    const low = columns.slice(0, -2).map((column, index) => this.withCarry(column, columns[index + 1]));
    return [...low, ...this.twoWords(columns[count - 2], columns[count - 1])];
  }

  private oneWord(column: Part[]): Node {
    const parts = column.map((part) => this.asShift(part));
    const linked = this.worthLinks(singles(parts));
    const [rest] = this.addInUnits(
      singles(parts).filter((part) => !linked.includes(part)),
      () => true,
    );
    const multiplied = products(parts);
    if (linked.length > 0) return this.lowWordOf([...multiplied, ...linked], rest);
    if (multiplied.length === 0)
      return rest?.sign === -1 ? this.build.unit("neg", rest.word) : (rest?.word ?? this.build.word(0));
    const [first] = multiplied;
    if (multiplied.length === 1 && isSmall(first) && (!rest || fitsBeside(first, rest)))
      return this.smallProduct(first, rest?.word);
    if (!this.tile.wideMode && multiplied.every(isSmall)) {
      const made = multiplied.map(
        (part): Single => ({
          kind: "single",
          sign: part.sign,
          word: this.smallProduct({ ...part, sign: 1 }),
          range: SIGNED_WORD,
        }),
      );
      return this.oneWord(rest ? [rest, ...made] : made);
    }
    return this.lowWordOf(multiplied, rest);
  }

  /** Only the low word counts, so every word may pass as signed, which lets ALUs share configurations. */
  private lowWordOf(parts: (Product | Single)[], rest: Single | undefined): Node {
    const signed = (digit: Digit): Digit => ({ word: digit.word, range: SIGNED_WORD });
    const links = parts.map(
      (part): Part =>
        part.kind === "product" ? { ...part, x: signed(part.x), y: signed(part.y) } : { ...part, range: SIGNED_WORD },
    );
    if (rest) links.unshift({ ...rest, sign: 1, word: this.oneWord([rest]), range: SIGNED_WORD });
    return this.onChains(links, true)[0];
  }

  /** A term such as |a - b| takes both rows of function units, so only level 2 of its ALU is left to add it for free. */
  private worthLinks(parts: Single[]): Single[] {
    const isUnit = (word: Node): boolean => meaningAs("fu", word.op) !== undefined && this.build.isOwn(word);
    const deep = parts.filter(({ word }) => isUnit(word) && word.args.some(isUnit));
    return this.tile.wideMode && deep.length >= MANY_TERMS && this.tile.longestChain("wide", false) > 2 ? deep : [];
  }

  private smallProduct({ sign, x, y }: Product, addend?: Node): Node {
    const w = this.build.emit("w.integer.product", x.word, y.word);
    return this.build.emit(`out.integer.${direction(sign)}`, w, ...(addend ? [addend] : []));
  }

  private asShift(part: Part): Part {
    if (part.kind !== "product" || part.y.word.op !== "const") return part;
    const factor = Number(part.y.word.value);
    const shift = Math.log2(Math.abs(factor));
    if (!Number.isInteger(shift)) return part;
    const range = multiplyRanges(part.x.range, span([BigInt(Math.abs(factor))]));
    return {
      kind: "single",
      sign: (part.sign * Math.sign(factor)) as Sign,
      word: this.build.unit("shl", part.x.word, this.build.word(shift)),
      range: part.y.range.low === BigInt(factor) ? range : UNKNOWN,
    };
  }

  /**
   * Bits 30..15 of the sum, which level 2 gives as one word. The terms are words or products of words. With `butterfly`,
   * the first term gets an ALU of its own, as a second sum then shares that and the ALU of the other term.
   */
  q15Part(terms: Term[], butterfly: boolean): Node {
    const parts = terms.map(({ sign, factors }): Part => {
      const [x, y] = factors.map((factor) => digitsOf(factor, 1)[0]);
      return y ? productOf(sign, x, y) : { kind: "single", sign, ...x };
    });
    if (butterfly) {
      const [low, high] = this.onChains([{ ...parts[0], sign: 1 }]);
      parts[0] = { kind: "pair", sign: parts[0].sign, high, low };
    }
    const [low] = this.onChains(parts);
    return this.build.emit(required(otherPartOf(low.op, "q15"), "wide sum"), ...low.args);
  }

  /** Adds words in function units, those that are ready first, for as long as `fits` allows. */
  private addInUnits(parts: Single[], fits: (range: Range) => boolean): Single[] {
    const byDepth = (a: Single, b: Single): number => this.build.depthOf(a.word) - this.build.depthOf(b.word);
    const [waiting, done]: Single[][] = [parts.toSorted(byDepth), []];
    const rangeOf = (a: Single, b: Single): Range =>
      addRanges(a.range, a.sign === b.sign ? b.range : negateRange(b.range));
    const ordered = (a: Single, b: Single): [Single, Single] => (a.sign >= b.sign ? [a, b] : [b, a]);
    for (let first = waiting.shift(); first; first = waiting.shift()) {
      const own = first;
      const index = waiting.findIndex((other) => fits(rangeOf(...ordered(own, other))));
      if (index < 0) {
        done.push(own);
        continue;
      }
      const [a, b] = ordered(own, waiting.splice(index, 1)[0]);
      waiting.push({
        kind: "single",
        sign: a.sign,
        word: this.build.unit(direction(a.sign * b.sign), a.word, b.word),
        range: rangeOf(a, b),
      });
      waiting.sort(byDepth);
    }
    return done;
  }

  private merged(column: Part[]): Part[] {
    return [
      ...this.addInUnits(singles(column), (range) => wordsFor(range) === 1),
      ...column.filter(({ kind }) => kind !== "single"),
    ];
  }

  /**
   * The word of a column that is not one of the top two; what does not fit moves on to `next`. Its parts are added in
   * batches whose sum is exact in 32 bits, and each batch takes the low word of the one before as its addend.
   */
  private withCarry(column: Part[], next: Part[]): Node {
    // What a loop carries in this column comes even after the carries, so that only the last batch is on its recurrence.
    const isCarried = (part: Part): number => Number(part.kind === "single" && this.build.isCarried(part.word));
    const byDepth = (a: Part, b: Part): number => isCarried(a) - isCarried(b) || this.depthOf(a) - this.depthOf(b);
    const waiting = this.merged(column).sort(byDepth);
    for (let plain = this.plainWord(waiting); ; plain = this.plainWord(waiting)) {
      if (plain) return plain;
      const batch = takeBatch(waiting);
      const { low: least, high: most } = rangeOfSum(batch);
      const [low, high] = this.onChains(batch);
      const range = { low: least >> 16n, high: most >> 16n };
      // Two signed products can carry 2^15, which only fits a word as its negative.
      if (wordsFor(range) === 1) next.push({ kind: "single", sign: 1, word: high, range });
      else next.push({ kind: "single", sign: -1, word: this.build.unit("neg", high), range: negateRange(range) });
      // A word that could join no product waits for that product's own low word.
      const word: Part = { kind: "single", sign: 1, word: low, range: UNSIGNED_WORD };
      if (batch.length === 1 && batch[0].kind === "single") waiting.push(word);
      else waiting.unshift(word);
    }
  }

  private depthOf(part: Part): number {
    const words =
      part.kind === "product"
        ? [part.x.word, part.y.word]
        : part.kind === "single"
          ? [part.word]
          : [part.high, part.low];
    return Math.max(...words.map((word) => this.build.depthOf(word)));
  }

  private plainWord([part, ...others]: Part[]): Node | undefined {
    if (!part) return this.build.word(0);
    return others.length === 0 && part.kind === "single" && part.sign === 1 && part.range.low >= 0n
      ? part.word
      : undefined;
  }

  private twoWords(lowColumn: Part[], highColumn: Part[]): Node[] {
    const lows = this.merged(lowColumn);
    const plain = this.plainWord(lows);
    if (plain) return [plain, this.oneWord(highColumn)];
    const unpaired: Part[] = [];
    const pairUp = (sign: Sign, high: Node): boolean => {
      const low = singles(lows).find((part) => part.sign === sign && part.range.low >= 0n);
      if (low) lows[lows.indexOf(low)] = { kind: "pair", sign, high, low: low.word };
      return low !== undefined;
    };
    for (const part of highColumn)
      if (part.kind !== "single" || products(highColumn).length > 0 || !pairUp(part.sign, part.word))
        unpaired.push(part);
    const high = unpaired.length > 0 ? this.oneWord(unpaired) : undefined;
    if (high && !pairUp(1, high)) lows.push({ kind: "pair", sign: 1, high, low: this.build.word(0) });
    return this.onChains(lows);
  }

  private linkOf(part: Part): Node {
    if (part.kind === "pair") return this.build.emit("w.wide.pair", part.high, part.low);
    if (part.kind === "single") return this.build.emit(`w.wide.word.${extensionOf(part)}`, part.word);
    const unsigned =
      part.x.range.low >= 0n && part.y.range.low >= 0n && [part.x, part.y].some((digit) => extensionOf(digit) === "u");
    const [x, y] = extensionOf(part.x) === "u" ? [part.y, part.x] : [part.x, part.y];
    return this.build.emit(`w.wide.product.${unsigned ? "uu" : extensionOf(y) === "u" ? "su" : "ss"}`, x.word, y.word);
  }

  /** The low and the high word of the sum, in wide mode. Each chain's result is the next one's M. */
  private onChains(parts: Part[], onlyLow: boolean = false): Node[] {
    const { build, tile } = this;
    const candidates = parts.length > 1 ? parts.filter(({ sign }) => sign === 1) : [];
    const addend = candidates.find((part) => part.kind === "pair") ?? singles(candidates)[0];
    const links = parts.filter((part) => part !== addend).map((part) => ({ sign: part.sign, w: this.linkOf(part) }));
    let m: Node[] = addend?.kind === "pair" ? [addend.high, addend.low] : addend ? [addend.word] : [];
    let extension = addend?.kind === "single" ? extensionOf(addend) : "s";
    for (const chain of intoChains(
      links.sort((a, b) => build.depthOf(a.w) - build.depthOf(b.w)),
      tile.longestChain("wide", products(parts).length > 0),
    )) {
      const z = emitChain(build, "wide", chain);
      m = (onlyLow ? (["low"] as const) : (["high", "low"] as const)).map((part) =>
        build.emit(`out.wide.${direction(chain[0].sign)}.${part}.${extension}`, z, ...m),
      );
      extension = "s";
    }
    return m.toReversed();
  }
}

/** Stands for a word whose value only matters modulo 2^16. */
const UNKNOWN: Range = { low: -(2n ** 20n), high: 2n ** 20n };

/** Integer mode saturates, so it only serves products that are known to fit. */
function isSmall({ x, y, sign }: Product): boolean {
  const range = multiplyRanges(x.range, y.range);
  return [x.range, y.range, range, sign === 1 ? range : negateRange(range)].every((each) => within(each, SIGNED_WORD));
}

/** The addend and its sum with a small product are signed words too. */
function fitsBeside({ x, y, sign }: Product, addend: Single): boolean {
  const product = multiplyRanges(x.range, y.range);
  const total = addRanges(addend.range, sign === 1 ? product : negateRange(product));
  return addend.sign === 1 && within(addend.range, SIGNED_WORD) && within(total, SIGNED_WORD);
}
