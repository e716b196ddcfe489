// Writes a graph's integers as polynomials in its scalar inputs and in the iteration numbers of its loops.
//   for (i = 0, p = 4; i < n; i++, p += 2)   =>   p = 4 + 2c, and the test passes n times
// No symbol is ever negative. What holds only for some inputs is noted in `assumed`, for the host to check.

import { required } from "../../support/errors.js";
import { entryOf } from "../../support/lists.js";
import { scalarsOf } from "../../tile/cells.js";
import { exitsOf, Flow, type Loop } from "../analysis/flow.js";
import {
  areEqual,
  constantOf,
  dividedExactly,
  hasNoNegativeTerm,
  minus,
  numberIn,
  type Polynomial,
  plus,
  splitBy,
  substituted,
  symbolOf,
  symbolsIn,
  times,
} from "../analysis/polynomials.js";
import { Ranges } from "../analysis/ranges.js";
import { reachableBlocks } from "../block-order.js";
import { type Block, edgesOf, type Graph, type MemoryObject, type Node } from "../graph.js";
import { objectOf } from "../objects.js";
import { bitsOf, maxOf, minOf } from "../types.js";
import { tallyOf } from "./tallies.js";

/** A polynomial with more terms, or with larger coefficients, describes data rather than a subscript. */
const MOST_TERMS = 24;
const LARGEST_SCALE = 2 ** 24;
/** Nested guesses multiply, so past this many steps every further value is opaque. Most kernels take under 1,000. */
const MOST_STEPS = 20_000;

export type Unknown =
  | { kind: "input"; object: MemoryObject; cell: number }
  | { kind: "quotient"; dividend: Polynomial; divisor: number }
  /** How often the loop has gone round. */
  | { kind: "counter"; loop: Loop }
  /** A node's value less `low`, which is at most `span`, and perhaps at most `limit` too. */
  | { kind: "opaque"; node: Node; low: number; span: number; limit?: Polynomial }
  /** A loop's parameter while its step is being found. */
  | { kind: "pending"; node: Node };

export interface Trips {
  /** How often `test` stays in the loop, at most. */
  passes: Polynomial;
  test: Block;
  /** Otherwise `passes` may be negative where the test never passes. */
  isNatural: boolean;
  /** It passes exactly so often, and the loop has no other exit. */
  isExact: boolean;
}

export interface Induction {
  start: Polynomial;
  step: Polynomial;
}

interface Findings {
  forms: Map<Node, Polynomial>;
  inductions: Map<Node, Induction | undefined>;
  trips: Map<Loop, Trips | undefined>;
}

export class Evolution {
  readonly flow: Flow;
  readonly symbols: Unknown[] = [];
  /** None of these may be negative. They have only symbols that the host knows. */
  readonly assumed: Polynomial[] = [];
  /** The inputs that are taken to be small natural numbers, also where they have dropped out of the results. */
  readonly reliedOn: number[] = [];
  private readonly ranges: Ranges;
  private readonly numbers = new Map<unknown, number>();
  private found: Findings = { forms: new Map(), inductions: new Map(), trips: new Map() };
  private mayAssume = true;
  private steps = 0;

  /** The graph's scalars must have been promoted. An input that `isCount` rejects is opaque. */
  constructor(
    readonly graph: Graph,
    readonly isCount: (object: MemoryObject, cell: number) => boolean = () => true,
  ) {
    this.flow = new Flow(graph);
    this.ranges = new Ranges(graph);
  }

  /** What `block` sees of a node, modulo 2^32. Loops that it has left are replaced by their trip counts if possible. */
  formAt(node: Node, block: Block): Polynomial {
    let form = this.formOf(node);
    for (const symbol of symbolsIn(form)) {
      const unknown = this.symbols[symbol];
      if (unknown.kind !== "counter" || unknown.loop.blocks.has(block)) continue;
      const trips = this.tripsOf(unknown.loop);
      if (trips?.isExact) form = substituted(form, symbol, () => trips.passes);
    }
    return form;
  }

  counterOf(loop: Loop): number {
    return this.symbolFor(loop, { kind: "counter", loop });
  }

  isKnownToHost(polynomial: Polynomial): boolean {
    return symbolsIn(polynomial).every((symbol) => ["input", "quotient"].includes(this.symbols[symbol].kind));
  }

  /** The largest (`sign` 1) or smallest (-1) value in `block`, in what the host knows and the symbol `kept`. */
  bound(polynomial: Polynomial, block: Block, sign: 1 | -1, kept?: number): Polynomial | undefined {
    if (!this.relyOn(polynomial)) return undefined;
    // A symbol's own limit has only symbols that are defined before it, so the latest goes first.
    const [latest] = symbolsIn(polynomial)
      .filter((symbol) => symbol !== kept && !this.isKnownToHost(symbolOf(symbol)))
      .sort((a, b) => this.positionOf(b) - this.positionOf(a));
    if (latest === undefined) return polynomial;
    const grows = [...splitBy(polynomial, latest).slope.values()].some((scale) => scale * sign > 0);
    const largest = grows ? this.largest(latest, block) : constantOf(0);
    if (!largest) return undefined;
    const next = substituted(polynomial, latest, (scale) => (scale * sign > 0 ? largest : constantOf(0)));
    return this.bound(next, block, sign, kept);
  }

  /** How often `block` runs each time that its loop does; undefined unless that is exact. */
  runsOf(block: Block, loop: Loop): Polynomial | undefined {
    const trips = this.tripsOf(loop);
    if (!trips?.isExact || !loop.latches.every((latch) => this.flow.dominates(block, latch))) return undefined;
    return this.isAfterTest(block, loop, trips) ? trips.passes : plus(trips.passes, 1);
  }

  /** What the branches that lead to `block` say is not negative. */
  factsAt(block: Block): Polynomial[] {
    const facts: Polynomial[] = [];
    for (let below: Block | undefined = block; below; below = this.flow.immediateDominator(below)) {
      const [only, ...others] = this.flow.incoming(below);
      if (!only || others.length > 0 || only.from.exit.kind !== "branch") continue;
      const { condition, ifTrue } = only.from.exit;
      const gap = this.withoutAssuming(() => this.plainGap(condition, only.edge === ifTrue, block));
      if (gap) facts.push(gap);
    }
    return facts;
  }

  /** Whether every call gets to `end` by way of `block`, if need be by assuming that it takes no early way out. */
  isOnTheWay(block: Block, end: Block): boolean {
    const { flow } = this;
    if (flow.dominates(block, end)) return true;
    // A branch with loops on its other side too is a choice, and no early way out.
    const isAside = ({ header }: Loop): boolean =>
      !flow.dominates(block, header) && !reachableBlocks(header).includes(block);
    if (flow.loops.some(isAside)) return false;
    const passesAll = (): true | undefined =>
      flow.order
        .filter((from) => from !== block && flow.dominates(from, block))
        .every((from) => this.assumeTaken(from, block)) || undefined;
    return this.guessing(passesAll) ?? false;
  }

  /** Whether a count is at least 1, if need be by a new assumption. */
  isPositive(count: Polynomial, block: Block): boolean {
    return this.guessing(() => this.isNatural(plus(count, -1), block) || undefined) ?? false;
  }

  tripsOf(loop: Loop): Trips | undefined {
    if (this.found.trips.has(loop)) return this.found.trips.get(loop);
    this.found.trips.set(loop, undefined);
    const exits = exitsOf(loop);
    const tests = exits.filter(
      ({ from }) => this.flow.loopOf.get(from) === loop && loop.latches.every((one) => this.flow.dominates(from, one)),
    );
    let trips: Trips | undefined;
    for (const { from } of tests) trips ??= this.guessing(() => this.tripsBy(loop, from));
    if (trips) trips.isExact &&= exits.length === 1;
    this.found.trips.set(loop, trips);
    return trips;
  }

  /** A parameter of a loop's header that grows by the same amount in every iteration, until it wraps. */
  inductionOf(param: Node, loop: Loop): Induction | undefined {
    if (this.found.inductions.has(param)) return this.found.inductions.get(param);
    const index = loop.header.params.indexOf(param);
    const [entries, incoming] = [this.flow.entriesOf(loop), this.flow.incoming(loop.header)];
    if (param.type === "real" || entries.length !== 1) return undefined;
    // The start comes first, because an outer loop's step may depend on this one's.
    const start = this.formAt(entries[0].edge.args[index], entries[0].from);
    this.found.inductions.set(param, undefined);
    const induction = this.guessing(() => {
      const self = symbolOf(this.symbols.push({ kind: "pending", node: param }) - 1);
      this.found.forms.set(param, self);
      const [step, ...others] = incoming
        .filter(({ from }) => loop.blocks.has(from))
        .map(({ from, edge }) => minus(this.unwrapped(edge.args[index], param, from), self));
      if (!this.isInvariant(step, loop) || others.some((other) => !areEqual(other, step))) return undefined;
      return { start, step };
    });
    this.found.inductions.set(param, induction);
    return induction;
  }

  /** Assumes that the branch at the end of `from` leads on towards `block`, if its other side does not. */
  private assumeTaken(from: Block, block: Block): boolean {
    const onward = edgesOf(from).filter(({ to }) => reachableBlocks(to).includes(block));
    if (from.exit.kind !== "branch" || onward.length === 2)
      return from.exit.kind !== "branch" || this.isClosed(from, block);
    const { condition, ifTrue } = from.exit;
    const holds = onward[0] === ifTrue;
    const operands = ["eq", "ne"].includes(condition.op) ? condition.args : [condition];
    const isNonZero = holds === (condition.op !== "eq") && operands.slice(1).every(({ value }) => value === 0n);
    const gap =
      this.plainGap(condition, holds, from) ?? (isNonZero ? plus(this.formAt(operands[0], from), -1) : undefined);
    return gap !== undefined && this.isKnownToHost(gap) && this.isNatural(gap, from);
  }

  /** Whether all that lies between a branch and the next block that dominates `block` leads on to that. */
  private isClosed(from: Block, block: Block): boolean {
    const between = new Set(edgesOf(from).map(({ to }) => to));
    for (const each of between)
      if (!this.flow.dominates(each, block)) for (const { to } of edgesOf(each)) between.add(to);
    return [...between].every((each) => each !== this.flow.end || each === block);
  }

  private symbolFor(key: unknown, unknown: Unknown): number {
    return entryOf(this.numbers, key, () => this.symbols.push(unknown) - 1);
  }

  private homeOf(symbol: number): Block | undefined {
    const unknown = this.symbols[symbol];
    if (unknown.kind === "counter") return unknown.loop.header;
    return "node" in unknown ? this.flow.blockOf.get(unknown.node) : undefined;
  }

  private positionOf(symbol: number): number {
    const home = this.homeOf(symbol);
    return home ? this.flow.positionOf(home) : -1;
  }

  private isInvariant(polynomial: Polynomial, loop: Loop): boolean {
    return symbolsIn(polynomial).every((symbol) => {
      const home = this.homeOf(symbol);
      return !home || !loop.blocks.has(home);
    });
  }

  private isAfterTest(block: Block, loop: Loop, { test }: Trips): boolean {
    return block !== test && loop.blocks.has(block) && this.flow.dominates(test, block);
  }

  private largest(symbol: number, block: Block): Polynomial | undefined {
    const unknown = this.symbols[symbol];
    if (unknown.kind === "opaque") return unknown.span < LARGEST_SCALE ? constantOf(unknown.span) : unknown.limit;
    const trips = unknown.kind === "counter" ? this.tripsOf(unknown.loop) : undefined;
    if (!trips || unknown.kind !== "counter") return undefined;
    if (this.isAfterTest(block, unknown.loop, trips)) return plus(trips.passes, -1);
    return trips.isNatural ? trips.passes : undefined;
  }

  private relyOn(polynomial: Polynomial): boolean {
    const inputs = symbolsIn(polynomial).filter(
      (one) => this.symbols[one].kind === "input" && !this.reliedOn.includes(one),
    );
    if (this.mayAssume) this.reliedOn.push(...inputs);
    return this.mayAssume || inputs.length === 0;
  }

  /** An attempt that fails has assumed nothing. Forms that it found might rest on that, so they are forgotten. */
  private guessing<Result>(guess: () => Result | undefined): Result | undefined {
    const [found, assumed, reliedOn] = [this.found, this.assumed.length, this.reliedOn.length];
    this.found = { forms: new Map(found.forms), inductions: new Map(found.inductions), trips: new Map(found.trips) };
    const result = guess();
    // A guess that succeeds may have used stand-ins too.
    this.found = found;
    if (result === undefined) [this.assumed.length, this.reliedOn.length] = [assumed, reliedOn];
    return result;
  }

  private withoutAssuming<Result>(guess: () => Result | undefined): Result | undefined {
    this.mayAssume = false;
    const result = this.guessing(guess);
    this.mayAssume = true;
    return result;
  }

  /** Whether it is never negative in `block`, if need be by a new assumption. */
  private isNatural(polynomial: Polynomial, block: Block): boolean {
    if (symbolsIn(polynomial).some((symbol) => this.symbols[symbol].kind === "pending")) return false;
    const least = this.bound(polynomial, block, -1);
    if (!least) return false;
    if (hasNoNegativeTerm(least) || this.assumed.some((one) => hasNoNegativeTerm(minus(least, one)))) return true;
    if (!this.mayAssume || hasNoNegativeTerm(times(least, -1))) return false;
    this.assumed.push(least);
    return true;
  }

  /** As in C, signed arithmetic is taken not to overflow. The host keeps its symbols far below 2^31. */
  private fits(form: Polynomial, { type }: Node, block: Block): boolean {
    if (bitsOf(type) >= 32) return minOf(type) < 0n || this.isNatural(form, block);
    const room = plus(times(form, -1), Number(maxOf(type)));
    return this.isNatural(plus(form, -Number(minOf(type))), block) && this.isNatural(room, block);
  }

  private formOf(node: Node): Polynomial {
    if (typeof node.value === "bigint") return constantOf(Number(BigInt.asIntN(32, node.value)));
    const known = this.found.forms.get(node);
    if (known) return known;
    const form = this.steps++ < MOST_STEPS ? this.computed(node) : undefined;
    const isModest =
      form && form.size <= MOST_TERMS && [...form.values()].every((one) => Math.abs(one) <= LARGEST_SCALE);
    const block = this.flow.blockOf.get(node);
    const isValid =
      isModest && (!block || bitsOf(node.type) >= 32 || this.guessing(() => this.fits(form, node, block) || undefined));
    const result = isValid ? form : this.opaque(node);
    this.found.forms.set(node, result);
    return result;
  }

  private opaque(node: Node): Polynomial {
    const { low, high } = this.ranges.of(node);
    const tally = high - low >= LARGEST_SCALE ? tallyOf(this.flow, node) : undefined;
    const limit = tally && times(symbolOf(this.counterOf(tally.loop)), tally.mostGrowth);
    const unknown: Unknown = {
      kind: "opaque",
      node,
      low: tally?.start ?? Number(low),
      span: Number(high - low),
      limit,
    };
    return plus(symbolOf(this.symbolFor(node, unknown)), unknown.low);
  }

  /** Before it wraps into the node's type. */
  private computed(node: Node): Polynomial | undefined {
    const { op, args, type } = node;
    if (type === "real" || args.some((arg) => arg.type === "real")) return undefined;
    if (op === "input") return this.inputForm(node);
    const block = required(this.flow.blockOf.get(node), "block of a node");
    const arg = (index: number): Polynomial => this.formAt(args[index], block);
    const amount = Number(args[1]?.value ?? Number.NaN);
    const power = amount >= 0 && amount < 31 ? 2 ** amount : undefined;
    if (op === "param") return this.parameterForm(node, block);
    if (op === "convert") return arg(0);
    if (op === "add") return plus(arg(0), arg(1));
    if (op === "sub") return minus(arg(0), arg(1));
    if (op === "mul") return times(arg(0), arg(1));
    if (op === "shl") return power === undefined ? undefined : times(arg(0), power);
    const isMask = op === "and" && Number.isInteger(Math.log2(amount + 1));
    const divisor = op === "shr" ? power : op === "div" || op === "rem" ? amount : isMask ? amount + 1 : undefined;
    if (!divisor || divisor < 1 || divisor > LARGEST_SCALE) return undefined;
    return this.guessing(() => {
      const quotient = this.quotient(arg(0), divisor, block);
      return quotient && (op === "shr" || op === "div" ? quotient : minus(arg(0), times(quotient, divisor)));
    });
  }

  /** The host knows neither hidden state nor where a struct's pointers point. */
  private inputForm(node: Node): Polynomial | undefined {
    const [object, cell] = [objectOf(node), node.cell ?? 0];
    const { external } = object;
    if (!external || external.role === "static" || bitsOf(node.type) > 32) return undefined;
    if (!this.isCount(object, cell) || !scalarsOf(external.type).some((scalar) => scalar.cell === cell))
      return undefined;
    return symbolOf(this.symbolFor(`${this.graph.objects.indexOf(object)} ${cell}`, { kind: "input", object, cell }));
  }

  private quotient(dividend: Polynomial, divisor: number, block: Block): Polynomial | undefined {
    if (!this.isKnownToHost(dividend) || !this.isNatural(dividend, block)) return undefined;
    const number = numberIn(dividend);
    if (number !== undefined) return constantOf(Math.floor(number / divisor));
    const key = `${[...dividend].sort()} / ${divisor}`;
    return dividedExactly(dividend, divisor) ?? symbolOf(this.symbolFor(key, { kind: "quotient", dividend, divisor }));
  }

  private parameterForm(param: Node, block: Block): Polynomial | undefined {
    const loop = this.flow.loopOf.get(block);
    if (loop?.header === block) {
      const induction = this.inductionOf(param, loop);
      return induction && plus(induction.start, times(induction.step, symbolOf(this.counterOf(loop))));
    }
    const index = block.params.indexOf(param);
    return this.guessing(() => {
      const [first, ...others] = this.flow.incoming(block).map(({ edge }) => this.formAt(edge.args[index], block));
      return others.every((other) => areEqual(other, first)) ? first : undefined;
    });
  }

  /** The next value of a narrow parameter, before it wraps. Whether it does wrap is checked on the parameter. */
  private unwrapped(next: Node, param: Node, block: Block): Polynomial {
    const isWrapping =
      next.type === param.type && bitsOf(next.type) < 32 && ["convert", "add", "sub"].includes(next.op);
    return (isWrapping ? this.computed(next) : undefined) ?? this.formAt(next, block);
  }

  /** What is not negative exactly when the comparison has the outcome `holds`, if its operands have these forms. */
  private gapOf({ op }: Node, holds: boolean, [left, right]: Polynomial[]): Polynomial {
    return plus(holds ? minus(right, left) : minus(left, right), (op === "lt") === holds ? -1 : 0);
  }

  private plainGap(condition: Node, holds: boolean, block: Block): Polynomial | undefined {
    const { op, args } = condition;
    if ((op !== "lt" && op !== "le") || !args.every(isPlainInteger)) return undefined;
    const forms = args.map((arg) => this.formAt(arg, block));
    const areExact = args.every((arg, i) => arg.type !== "u32" || this.isNatural(forms[i], block));
    return areExact ? this.gapOf(condition, holds, forms) : undefined;
  }

  /** Guesses that no narrow value wraps, counts the passes of the test, and then checks the guess. */
  private tripsBy(loop: Loop, test: Block): Trips | undefined {
    if (test.exit.kind !== "branch") return undefined;
    const { condition, ifTrue } = test.exit;
    const counter = this.counterOf(loop);
    const operands = ["lt", "le", "eq", "ne"].includes(condition.op) ? condition.args : [condition];
    if (!operands.every(isPlainInteger)) return undefined;
    const narrow = [...new Set(operands.flatMap((operand) => stepsFrom(loop.header.params, operand)))].filter(
      ({ type }) => type !== "real" && bitsOf(type) < 32,
    );
    for (const node of narrow) {
      const form = this.computed(node);
      if (!form) return undefined;
      this.found.forms.set(node, form);
    }
    const forms = operands.map((operand) => this.formAt(operand, test));
    const staysIfTrue = loop.blocks.has(ifTrue.to);
    const isOrdered = condition.op === "lt" || condition.op === "le";
    const passes = isOrdered
      ? this.passesWhileNatural(this.gapOf(condition, staysIfTrue, forms), loop, test)
      : staysIfTrue === (condition.op !== "eq") && this.passesUntilZero(forms.reduce(minus), loop, test);
    if (!passes) return undefined;
    const isNatural = this.isNatural(passes, test);
    const checked = [...narrow, ...operands.filter(({ type }) => isOrdered && type === "u32")];
    const fitsAt = (node: Node, iteration: Polynomial): boolean =>
      this.fits(
        substituted(this.formAt(node, test), counter, () => iteration),
        node,
        test,
      );
    if (!checked.every((node) => fitsAt(node, constantOf(0)) && fitsAt(node, passes))) return undefined;
    return { passes, test, isNatural, isExact: isNatural };
  }

  private passesWhileNatural(gap: Polynomial, loop: Loop, test: Block): Polynomial | undefined {
    const { slope, rest } = splitBy(gap, this.counterOf(loop));
    const step = -(numberIn(slope) ?? 0);
    if (step < 1 || !this.isInvariant(rest, loop)) return undefined;
    // The constant's remainder can be taken off, as only the whole steps in the gap count.
    const constant = rest.get("") ?? 0;
    const whole = dividedExactly(plus(rest, Math.floor(constant / step) * step - constant), step);
    return whole ? plus(whole, 1) : this.quotient(plus(rest, step), step, test);
  }

  private passesUntilZero(difference: Polynomial, loop: Loop, test: Block): Polynomial | undefined {
    const { slope, rest } = splitBy(difference, this.counterOf(loop));
    const step = numberIn(slope);
    const passes = step && this.isInvariant(rest, loop) ? dividedExactly(rest, -step) : undefined;
    return passes && this.isNatural(passes, test) ? passes : undefined;
  }
}

/** Forms are modulo 2^32, so they say too little about anything wider, or about a large unsigned constant. */
function isPlainInteger({ type, value }: Node): boolean {
  if (typeof value === "bigint") return value === BigInt.asIntN(32, value);
  return type !== "real" && bitsOf(type) <= 32;
}

/** The nodes by which a value is made from one of `params`, each after its operands. */
function stepsFrom(params: Node[], node: Node, depth: number = 3): Node[] {
  if (params.includes(node)) return [node];
  const before = depth > 0 ? node.args.flatMap((arg) => stepsFrom(params, arg, depth - 1)) : [];
  return before.length > 0 && ["convert", "add", "sub"].includes(node.op) ? [...before, node] : before;
}
