// Random numbers for traffic. The shared streams are the ones that BookSim draws from, so that the same seed gives the
// same packets. They tie every node to every other, so a network that is split over threads has a stream for each node.
import { compileLaggedSum } from "./lagged-sum.js";

export interface Random {
  /** From 0 up to, but not including, 1. */
  fraction(node: number): number;
  below(node: number, limit: number): number;
  /** Makes trials with a chance of `rate` until one succeeds, but at most `most`, and returns how many failed. */
  failures(node: number, rate: number, most: number): number;
}

/** A 32-bit hash in which every bit of the input affects every bit of the result. */
export function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

// Knuth's lagged Fibonacci generators (The Art of Computer Programming, volume 2, section 3.6):
// x[n] = x[n - 100] - x[n - 37] in 30 bits, and x[n - 100] + x[n - 37] in 52 bits. Here both work on fractions.
const LONG_LAG = 100;
const SHORT_LAG = 37;
/** Of each block of this many terms, only the first LONG_LAG are used. */
const BLOCK = 1009;
const SEPARATION_BITS = 69;
const WARM_UP = 10 * (2 * LONG_LAG - 1);
const INTEGER_RANGE = 2 ** 30;

const wrap = (value: number): number => value - Math.floor(value);

const { terms: sequence, extend: extendByAdding } = compileLaggedSum(LONG_LAG, SHORT_LAG, BLOCK);
const lastTerms = sequence.subarray(BLOCK);

function extendBySubtracting(): void {
  for (let n = LONG_LAG; n < LONG_LAG + BLOCK; n++)
    sequence[n] = wrap(sequence[n - LONG_LAG] - sequence[n - SHORT_LAG]);
}

/** Replaces LONG_LAG consecutive terms by those that come `count` places later, at most BLOCK. */
function advance(terms: Float64Array, sign: number, count: number): void {
  sequence.set(terms);
  if (sign > 0) extendByAdding();
  else extendBySubtracting();
  terms.set(count === BLOCK ? lastTerms : sequence.subarray(count, count + LONG_LAG));
}

/** Seeds lie far apart in one sequence: a polynomial is raised to a power that has the seed's bits. */
function seedTerms(seed: number, sign: number, unit: number, first: number): Float64Array {
  let polynomial = [first];
  while (polynomial.length < LONG_LAG) {
    const doubled = 2 * polynomial[polynomial.length - 1];
    polynomial.push(doubled >= 1 ? doubled - 1 + 2 * unit : doubled);
  }
  polynomial[1] += unit;
  const fold = (into: number, from: number): number => wrap(polynomial[into] + sign * polynomial[from]);
  for (let bits = seed, padding = SEPARATION_BITS; padding > 0; bits >>= 1) {
    polynomial = polynomial.flatMap((term) => [term, 0]);
    for (let high = 2 * LONG_LAG - 2; high >= LONG_LAG; high--) {
      for (const low of [high - LONG_LAG + SHORT_LAG, high - LONG_LAG]) polynomial[low] = fold(low, high);
    }
    if (bits & 1) {
      polynomial.unshift(polynomial[LONG_LAG - 1]);
      polynomial[SHORT_LAG] = fold(SHORT_LAG, 0);
    }
    polynomial.length = LONG_LAG;
    if (bits === 0) padding--;
  }
  const terms = Float64Array.from([...polynomial.slice(SHORT_LAG), ...polynomial.slice(0, SHORT_LAG)]);
  advance(terms, sign, BLOCK);
  advance(terms, sign, WARM_UP - BLOCK);
  return terms;
}

class LaggedFibonacci {
  declare private readonly terms: Float64Array;
  declare private readonly sign: number;
  private used = 0;

  constructor(seed: number, sign: number, unit: number, first: number) {
    this.sign = sign;
    this.terms = seedTerms(seed, sign, unit, first);
  }

  next(): number {
    if (this.used === LONG_LAG) this.refill();
    return this.terms[this.used++];
  }

  /** Draws up to and including the first number below `limit`, and returns how many came before it; at most `most`. */
  drawsBefore(limit: number, most: number): number {
    const { terms } = this;
    for (let drawn = 0; drawn < most; ) {
      if (this.used === LONG_LAG) this.refill();
      const start = this.used;
      const end = Math.min(LONG_LAG, start + most - drawn);
      let at = start;
      while (at < end && terms[at] >= limit) at++;
      drawn += at - start;
      this.used = at < end ? at + 1 : at;
      if (at < end) return drawn;
    }
    return most;
  }

  private refill(): void {
    advance(this.terms, this.sign, BLOCK);
    this.used = 0;
  }
}

export function sharedRandom(seed: number): Random {
  const integers = new LaggedFibonacci(seed, -1, 1 / INTEGER_RANGE, ((seed + 2) & ~1) / INTEGER_RANGE);
  const fractions = new LaggedFibonacci(seed, 1, 2 ** -52, (seed + 2) * 2 ** -51);
  return {
    fraction: () => fractions.next(),
    failures: (_node, rate, most) => fractions.drawsBefore(rate, most),
    below: (_node, limit) => ((integers.next() * INTEGER_RANGE) | 0) % limit,
  };
}

/** Each node hashes a counter of its own. */
export function perNodeRandom(seed: number, nodes: number): Random {
  const keys = Int32Array.from({ length: nodes }, (_, node) => scramble(scramble(seed + 1) + node));
  const counters = new Int32Array(nodes);
  const fraction = (node: number): number =>
    (scramble(scramble(++counters[node] + keys[node]) ^ keys[node]) >>> 0) / 2 ** 32;
  return {
    fraction,
    below: (node, limit) => Math.floor(fraction(node) * limit),
    // One draw from the geometric distribution stands for all the trials.
    failures: (node, rate, most) =>
      rate === 0 ? most : Math.min(most, Math.floor(Math.log1p(-fraction(node)) / Math.log1p(-rate))),
  };
}
