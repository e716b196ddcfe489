// The state of one conversion to integers, and the steps that all its parts share: getting an operand as a word or as
// two, and noting each rounding and saturation that this takes.
import { required } from "../../../support/errors.js";
import { entryOf } from "../../../support/lists.js";
import type { SourcePlace } from "../../diagnostics.js";
import type { Block, FixedFormat, MemoryObject, Node } from "../../graph.js";
import { halvesOf } from "../accumulate.js";
import type { MathsOutput } from "../maths/curves.js";
import { fractionFor, LONG_BITS, magnitudeOf, toLong, toWord } from "../narrowing.js";
import { bitsIn, isWord, type Scaled } from "../scaled-integers.js";
import { around } from "./bounds.js";
import { type Choices, chosen, type Decisions, Effort, formatFor } from "./choices.js";
import type { Holder } from "./holders.js";
import type { Rounding } from "./noise.js";
import type { Observations } from "./observations.js";
import { type RealProgram, type Site, siteOf } from "./program.js";
import { operandOf, type Use } from "./sums.js";

/** All that is known before any choice is made. */
export interface Problem {
  program: RealProgram;
  reaches: Map<Site, number>;
  observations: Observations;
  decisions: Decisions;
  /** How often each block runs. */
  runs: Map<Block, number>;
}

/** A value is saturated if its bound is over this many times its reach, as keeping the whole bound would waste bits. */
const LOOSE_BOUND = 256;

export class Conversion implements MathsOutput {
  readonly problem: Problem;
  readonly choices: Choices;
  /** No value has this format. It only sets how many fraction bits a product keeps when 64 bits cannot hold it exactly. */
  readonly format: FixedFormat = { kind: "fixed", bits: 32, fraction: 0 };
  readonly tables: Map<string, MemoryObject> = new Map();
  /** The new block for each old one. */
  readonly blocks: Map<Block, Block>;
  readonly reals: Map<Node, Scaled> = new Map();
  readonly roundings: Rounding[] = [];
  /** The magnitude beyond which each site saturates, where it can. */
  readonly limits: Map<Site, number> = new Map();
  nodes: Node[] = [];
  at: SourcePlace | undefined;
  private block: Block;
  private readonly narrowed: Map<Node, Map<Block, Map<string, Scaled[]>>> = new Map();
  private readonly wanted: Map<Node, number> = new Map();

  constructor(problem: Problem, choices: Choices) {
    this.problem = problem;
    this.choices = choices;
    const { order } = problem.program.flow;
    this.blocks = new Map(order.map((block) => [block, { ...block, params: [], nodes: [] }]));
    this.block = order[0];
  }

  enter(block: Block): Block {
    const converted = required(this.blocks.get(block), "converted block");
    this.block = block;
    this.nodes = converted.nodes;
    return converted;
  }

  effortOf(node: Node): number {
    return chosen(this.choices, required(this.problem.decisions.effortOf.get(node), "effort"));
  }

  reachOf(site: Site): number {
    return required(this.problem.reaches.get(site), "reach");
  }

  formatOf(holder: Holder): FixedFormat {
    const { bits, spare, longSpare } = required(this.problem.decisions.ofHolder.get(holder), "decisions");
    const width = chosen(this.choices, bits);
    return formatFor(holder, this.reachOf(holder), width, chosen(this.choices, width === 16 ? spare : longSpare));
  }

  scaledOf(node: Node): Scaled {
    return required(this.reals.get(node), "converted real");
  }

  /** The most fraction bits with which a word holds the value. */
  wordFraction(node: Node): number {
    return fractionFor(this.reachOf(siteOf(this.problem.program, node)), 15);
  }

  /** The finest fraction that any use of the value wants, if all its uses want one and agree on its width. */
  demandedFraction(node: Node, bits: 16 | 32): number {
    const destinations = this.problem.program.destinations.get(node) ?? [];
    const fractions = destinations.map((to) => {
      if (to && "holder" in to)
        return this.formatOf(to.holder).bits === bits ? this.formatOf(to.holder).fraction : undefined;
      if (!to || bits === 32 || this.effortOf(to.sum) !== Effort.words) return undefined;
      return this.resultFraction(to.sum) + Math.log2(Math.abs(to.weight));
    });
    // A value that goes into a holder takes that holder's format, even if its other uses could do with more bits.
    const isUnanimous = !fractions.includes(undefined);
    const counted = fractions.filter((_, index) => isUnanimous || "holder" in (destinations[index] ?? {}));
    const known = counted.filter((fraction) => fraction !== undefined);
    return known.length > 0 ? Math.max(...known) : Number.POSITIVE_INFINITY;
  }

  /** The fraction bits of a one-word result: the most that hold it and its partial sums, and no more than its uses want. */
  resultFraction(node: Node): number {
    return entryOf(this.wanted, node, () => {
      const partials = this.problem.program.sums.get(node)?.partials ?? [];
      const fitting = partials.map((partial) => this.wordFraction(partial.node) - Math.log2(partial.scale));
      return Math.min(this.wordFraction(node), this.demandedFraction(node, 16), ...fitting);
    });
  }

  /** Notes that a site's value is rounded to `fraction` bits, with a mean error of `bias` steps. */
  round(site: Site, fraction: number, bias: number = 0, owner: Site = site): void {
    this.roundings.push({ site, step: 2 ** -fraction, bias: bias * 2 ** -fraction, owner });
  }

  /** The same for what one use gets of a value. */
  roundUse(use: Use, fraction: number, bias: number = 0): void {
    const owner = siteOf(this.problem.program, operandOf(use));
    this.roundings.push({
      site: use.node,
      operand: use.operand,
      step: 2 ** -fraction,
      bias: bias * 2 ** -fraction,
      owner,
    });
  }

  /** Notes that a constant operand stands for `1 + error` times its value. */
  roundConstant(use: Use, error: number): void {
    const bias = error * Number(operandOf(use).value);
    if (bias) this.roundings.push({ site: use.node, operand: use.operand, step: 0, bias, owner: use.node });
  }

  limit(node: Node | Holder, magnitude: number): void {
    const site = "op" in node ? siteOf(this.problem.program, node) : node;
    this.limits.set(site, Math.min(magnitude, this.limits.get(site) ?? magnitude));
  }

  /** The least and the greatest value of a constant table. */
  extentOf({ object, cells }: Holder): number[] {
    return around(cells.map((cell) => Number(object?.initial?.[cell] ?? 0)));
  }

  /** Whether `fraction` bits hold every value of a constant table exactly. */
  isOnGrid({ object, cells }: Holder, fraction: number): boolean {
    return cells.every((cell) => Number.isInteger(Number(object?.initial?.[cell] ?? 0) * 2 ** fraction));
  }

  /** The operand as a word with `fraction` bits, rounded and saturated. `saturated` is as for `narrow`. */
  wordAt(use: Use, fraction: number, floors: boolean = false, saturated?: Site): Scaled {
    const node = operandOf(use);
    const dropped = this.scaledOf(node).fraction - fraction;
    if (dropped > 0) this.roundUse(use, fraction, floors ? 0.5 - 2 ** -(dropped + 1) : 0);
    return this.narrow(
      node,
      `word ${fraction} ${floors}`,
      (value) => [toWord(this, value, fraction, floors)],
      saturated,
    )[0];
  }

  /** The fraction of the operand as a word. A word stays as it is. */
  naturalFraction(use: Use): number {
    const node = operandOf(use);
    const value = this.scaledOf(node);
    const holding = value.fraction + 15 - bitsIn(value);
    return isWord(value) ? value.fraction : Math.min(value.fraction, Math.max(holding, this.wordFraction(node)));
  }

  word(use: Use, floors: boolean = false): Scaled {
    return this.wordAt(use, this.naturalFraction(use), floors);
  }

  /** The operand as one word, or as a high and a low one. */
  halves(use: Use): Scaled[] {
    const [node, fraction] = [operandOf(use), this.naturalFraction(use)];
    const halves = this.narrow(node, "halves", (value) => halvesOf(this, value, fraction));
    if (this.scaledOf(node).fraction > fraction + 16) this.roundUse(use, fraction + 16, 0.5);
    return halves;
  }

  private isLoose(node: Node, looseness: number): boolean {
    const { program } = this.problem;
    const value = this.scaledOf(node);
    if (isWord(value) || program.accumulators.has(node)) return false;
    return bitsIn(value) > 31 || magnitudeOf(value) > looseness * this.reachOf(siteOf(program, node));
  }

  /** The operand with all its bits, unless its bound is so loose that those would crowd out the others of a sum. */
  wide(use: Use, looseness: number = LOOSE_BOUND): Scaled {
    const node = operandOf(use);
    const [value, reach] = [this.scaledOf(node), this.reachOf(siteOf(this.problem.program, node))];
    if (!this.isLoose(node, looseness)) return value;
    const fraction = Math.min(value.fraction, fractionFor(reach, LONG_BITS));
    const bits = Math.max(15, LONG_BITS - (fractionFor(reach, LONG_BITS) - fraction));
    return this.narrow(node, "wide", () => [toLong(this, value, fraction, bits)])[0];
  }

  /**
   * Narrows a value once for all uses, where it is made or where it is used, whichever runs less often. If narrowing
   * can saturate, that is recorded as a limit of the site `saturated`.
   */
  narrow(node: Node, key: string, make: (value: Scaled) => Scaled[], saturated: Site = node): Scaled[] {
    const { program, runs } = this.problem;
    const [value, here] = [this.scaledOf(node), this.block];
    const home = program.flow.blockOf.get(node) ?? program.flow.order[0];
    const block = (runs.get(home) ?? 0) < (runs.get(here) ?? 0) ? home : here;
    const known = entryOf(
      entryOf(this.narrowed, node, () => new Map()),
      block,
      () => new Map<string, Scaled[]>(),
    );
    const parts = entryOf(known, key, () => {
      this.enter(block);
      const made = make(value);
      this.enter(here);
      return made;
    });
    const magnitude = magnitudeOf(parts[0]);
    if (magnitude < 0.99 * magnitudeOf(value) && bitsIn(parts[0]) >= 15) this.limit(saturated, magnitude);
    return parts;
  }
}
