// Separable and iSLIP allocation for all the routers of a network at once. Inputs and outputs are numbered across the
// network, so its routers' requests never meet, and one short list replaces a request matrix for each router.
// The arbiters of one side choose first, then those of the other; iSLIP is output-first, repeated on what is left.
import type { AllocatorKind } from "../config/values.js";

/** An arbiter prefers the lowest distance above its pointer. Masking a difference wraps the lower numbers to the end. */
const DISTANCE_MASK = (1 << 24) - 1;
const RANK_BITS = 6;

/** Words of a candidate: the request that leads at one first-side arbiter. */
const FIRST = 0;
const SECOND = 1;
const DISTANCE = 2;
const LABEL = 3;
const CANDIDATE_WORDS = 4;

/** Words of an arbiter: its round-robin pointer, and the end of its leading candidate's record, or 0. */
const POINTER = 0;
const LEADER = 1;

export class Allocator {
  /** The labels of the requests that the last `allocate` granted, and their outputs. */
  declare readonly grants: Int32Array;
  declare readonly grantedOutputs: Int32Array;
  declare readonly iterations: number;
  declare private readonly outputFirst: boolean;
  declare private readonly rotates: boolean;
  declare private readonly firstArbiters: Int32Array;
  declare private readonly secondArbiters: Int32Array;
  declare private readonly candidates: Int32Array;
  /** The round in which each input, at 2i, and each output, at 2o + 1, was last matched. */
  declare private readonly matchedIn: Int32Array;
  private end = 0;
  private round = 1;
  private iteration = 0;

  constructor(kind: AllocatorKind, size: number) {
    this.iterations = kind.iterations;
    this.outputFirst = kind.outputFirst;
    this.rotates = kind.rotates;
    this.grants = new Int32Array(size);
    this.grantedOutputs = new Int32Array(size);
    this.firstArbiters = new Int32Array(2 * size);
    this.secondArbiters = new Int32Array(2 * size);
    this.candidates = new Int32Array(CANDIDATE_WORDS * size);
    this.matchedIn = new Int32Array(kind.iterations > 1 ? 2 * size : 0);
  }

  /** Of several requests from one input for one output, that of the lowest rank counts. */
  request(input: number, output: number, rank: number, label: number): void {
    const { firstArbiters, candidates } = this;
    if (this.iteration > 0 && this.isMatched(input, output)) return;
    const first = this.outputFirst ? output : input;
    const second = this.outputFirst ? input : output;
    const distance = (((second - firstArbiters[2 * first + POINTER]) & DISTANCE_MASK) << RANK_BITS) | rank;
    let at = firstArbiters[2 * first + LEADER] - CANDIDATE_WORDS;
    if (at < 0) {
      at = this.end;
      this.end = at + CANDIDATE_WORDS;
      firstArbiters[2 * first + LEADER] = at + CANDIDATE_WORDS;
      candidates[at + FIRST] = first;
    } else if (distance >= candidates[at + DISTANCE]) return;
    candidates[at + SECOND] = second;
    candidates[at + DISTANCE] = distance;
    candidates[at + LABEL] = label;
  }

  /** Ends one iteration and returns the number of grants. Make the requests again before each iteration. */
  allocate(): number {
    const { firstArbiters, secondArbiters, candidates, end } = this;
    if (end === 0 && this.iterations === 1) return 0;
    this.arbitrateSecondSide();
    const movesPointers = this.rotates && this.iteration === 0;
    let count = 0;
    for (let at = 0; at < end; at += CANDIDATE_WORDS) {
      const first = candidates[at + FIRST];
      const second = candidates[at + SECOND];
      firstArbiters[2 * first + LEADER] = 0;
      if (secondArbiters[2 * second + LEADER] !== at + CANDIDATE_WORDS) continue;
      secondArbiters[2 * second + LEADER] = 0;
      if (movesPointers) {
        firstArbiters[2 * first + POINTER] = second + 1;
        secondArbiters[2 * second + POINTER] = first + 1;
      }
      if (this.iterations > 1) this.matchedIn[2 * second] = this.matchedIn[2 * first + 1] = this.round;
      this.grantedOutputs[count] = this.outputFirst ? first : second;
      this.grants[count++] = candidates[at + LABEL];
    }
    this.end = 0;
    if (++this.iteration === this.iterations) {
      this.iteration = 0;
      this.round++;
    }
    return count;
  }

  /** Grants a request that nothing competes with, in place of `request` and `allocate`. */
  grantUncontested(input: number, output: number): void {
    if (!this.rotates) return;
    const first = this.outputFirst ? output : input;
    const second = this.outputFirst ? input : output;
    this.firstArbiters[2 * first + POINTER] = second + 1;
    this.secondArbiters[2 * second + POINTER] = first + 1;
  }

  /** Which of two outputs an input's arbiter would take. */
  preferred(input: number, output: number, other: number): number {
    const pointer = (this.outputFirst ? this.secondArbiters : this.firstArbiters)[2 * input + POINTER];
    return ((output - pointer) & DISTANCE_MASK) < ((other - pointer) & DISTANCE_MASK) ? output : other;
  }

  private isMatched(input: number, output: number): boolean {
    return this.matchedIn[2 * input] === this.round || this.matchedIn[2 * output + 1] === this.round;
  }

  private arbitrateSecondSide(): void {
    const { secondArbiters, candidates, end } = this;
    for (let at = 0; at < end; at += CANDIDATE_WORDS) {
      const arbiter = 2 * candidates[at + SECOND];
      const leader = secondArbiters[arbiter + LEADER] - CANDIDATE_WORDS;
      if (leader >= 0) {
        const pointer = secondArbiters[arbiter + POINTER];
        const leading = (candidates[leader + FIRST] - pointer) & DISTANCE_MASK;
        if (leading < ((candidates[at + FIRST] - pointer) & DISTANCE_MASK)) continue;
      }
      secondArbiters[arbiter + LEADER] = at + CANDIDATE_WORDS;
    }
  }
}
