// Range analysis: an interval for every integer value, sharpened by the branches that lead to it.

import { type Block, type Edge, type Graph, isStatic, type MemoryObject, type Node } from "../graph.js";
import { accumulatorRange } from "./accumulators.js";
import { Flow } from "./flow.js";
import { exactRange, hull, meet, type Range, rangeOfType, span, within } from "./intervals.js";

/** A condition known to be true or false, and those known before it. */
interface Facts {
  condition: Node;
  holds: boolean;
  earlier: Facts | undefined;
}

const MAX_FACTS = 10;
/** A growing range jumps to the next of these, so that the analysis ends. */
const THRESHOLDS = [0n, 127n, 255n, 32767n, 65535n, 2n ** 31n - 1n, 2n ** 32n - 1n, 2n ** 64n];
const ROUNDS_BEFORE_WIDENING = 3;
const NARROWING_ROUNDS = 2;

/** A variable that is compared with a constant, such as a ring's index, often stops just short of it. */
function thresholdsOf({ order }: Flow): bigint[] {
  const tests = order.flatMap(({ nodes }) =>
    nodes.filter(({ op, args }) => (op === "eq" || op === "ne") && args[0].args[0]?.limit === undefined),
  );
  const bounds = new Set(
    tests.flatMap(({ args: [, { value }] }) => (typeof value === "bigint" && value > 2n ? [value - 1n] : [])),
  );
  return [...THRESHOLDS, ...[...bounds].slice(0, THRESHOLDS.length)].sort((a, b) => Number(a - b));
}

function widen(old: Range, now: Range, thresholds: bigint[]): Range {
  const up = (value: bigint): bigint => thresholds.find((threshold) => threshold >= value) ?? value;
  const low = now.low >= 0n ? 0n : -up(-now.low - 1n) - 1n;
  return { low: now.low < old.low ? low : old.low, high: now.high > old.high ? up(now.high) : old.high };
}

export class Ranges {
  private readonly known: Map<Node | MemoryObject, Range> = new Map();
  private readonly facts: Map<Block, Facts | undefined> = new Map();
  readonly flow: Flow;
  private readonly useBranches: boolean;
  private readonly thresholds: bigint[];
  private readonly divided: Set<MemoryObject | undefined>;
  private round: number = 0;
  private lastRound: number = 0;

  /** Without `useBranches`, the ranges also hold for code that is moved out of its branch. */
  constructor(graph: Graph, useBranches: boolean = true) {
    this.flow = new Flow(graph);
    this.useBranches = useBranches;
    this.thresholds = thresholdsOf(this.flow);
    this.divided = new Set(
      graph.objects.filter((object) => object.origin?.root !== object).map(({ origin }) => origin?.root),
    );
    for (const block of this.flow.order) {
      const incoming = this.flow.incoming(block);
      const above = this.flow.immediateDominator(block);
      this.facts.set(
        block,
        incoming.length === 1 ? this.factsOn(incoming[0].from, incoming[0].edge) : above && this.facts.get(above),
      );
    }
    for (; this.round <= this.lastRound; this.round++) this.sweep(false);
    if (this.flow.loops.length > 0) for (let pass = 0; pass < NARROWING_ROUNDS; pass++) this.sweep(true);
  }

  of(node: Node): Range {
    if (typeof node.value === "bigint") return { low: node.value, high: node.value };
    if (node.op === "input" && node.object) return this.loaded(node, node.object);
    return this.known.get(node) ?? rangeOfType(node.type);
  }

  /** The range of `node` where `block` uses it. */
  at(node: Node, block: Block): Range {
    return this.refine(node, this.facts.get(block));
  }

  /** The range of a node in `block` before it wraps into its type. */
  exact(node: Node, block: Block): Range {
    if (node.args.some(({ type }) => type === "real"))
      return node.op === "convert" ? rangeOfType(node.type) : span([0n, 1n]);
    const facts = this.facts.get(block);
    const [condition] = node.args;
    const args = node.args.map((arg, index) =>
      node.op === "select" && index > 0
        ? this.arm(arg, { condition, holds: index === 1, earlier: facts })
        : this.refine(arg, facts),
    );
    return exactRange(node, args);
  }

  /** Everything that an object can hold, unless the caller fills it. */
  contents(object: MemoryObject): Range | undefined {
    if (object.origin && object.origin.root.external?.role !== "static") return undefined;
    // A hidden static also starts with what the previous call stored, maybe in another part of it.
    if (object.origin && this.divided.has(object.origin.root)) return undefined;
    if (!this.known.has(object)) {
      this.known.set(object, span([0n, ...(object.initial ?? []).filter((value) => typeof value === "bigint")]));
    }
    return this.known.get(object);
  }

  private loaded(node: Node, object: MemoryObject): Range {
    const contents = this.contents(object);
    return contents ? meet(rangeOfType(node.type), contents) : rangeOfType(node.type);
  }

  private factsOn(from: Block, edge: Edge): Facts | undefined {
    const earlier = this.facts.get(from);
    if (from.exit.kind !== "branch" || !this.useBranches) return earlier;
    const holds = edge === from.exit.ifTrue;
    // Where `a & b` holds, so does each of the two.
    const learn = (known: Facts | undefined, condition: Node): Facts => {
      const parts = holds && condition.op === "and" && condition.type === "u1" ? condition.args : [];
      return { condition, holds, earlier: parts.reduce(learn, known) };
    };
    return learn(earlier, from.exit.condition);
  }

  /** One side of a select, such as `i - 1` in `i > 0 ? i - 1 : n`. */
  private arm(node: Node, facts: Facts): Range {
    const range = this.refine(node, facts);
    if (node.op !== "add" && node.op !== "sub") return range;
    const exact = exactRange(
      node,
      node.args.map((arg) => this.refine(arg, { ...facts, earlier: undefined })),
    );
    return within(exact, rangeOfType(node.type)) ? meet(range, exact) : range;
  }

  private refine(node: Node, newest: Facts | undefined): Range {
    let range = this.of(node);
    if (node.op === "const") return range;
    for (let facts = newest, count = 0; facts && count < MAX_FACTS; facts = facts.earlier, count++) {
      range = meet(range, this.implied(node, range, facts));
    }
    return range;
  }

  private implied(node: Node, range: Range, { condition, holds }: Facts): Range {
    const { op, args } = condition;
    const side = args.indexOf(node);
    if (condition === node) return holds ? without(range, 0n) : span([0n]);
    if (side < 0 || args.length !== 2) return range;
    const other = this.of(args[1 - side]);
    if (op === "eq" || op === "ne") {
      if ((op === "eq") === holds) return other;
      return other.low === other.high ? without(range, other.low) : range;
    }
    if (op !== "lt" && op !== "le") return range;
    const gap = (op === "lt") === holds ? 1n : 0n;
    return (side === 0) === holds
      ? { low: range.low, high: other.high - gap }
      : { low: other.low + gap, high: range.high };
  }

  private sweep(narrowing: boolean): void {
    for (const block of this.flow.order) {
      for (const [index, param] of block.params.entries()) {
        if (param.type === "real") continue;
        const range = this.merged(block, index);
        if (narrowing) this.known.set(param, meet(meet(this.of(param), range), this.asSum(param, block) ?? range));
        else this.grow(param, range, rangeOfType(param.type));
      }
      for (const node of block.nodes) if (node.type !== "real") this.visit(node, block);
    }
  }

  /** Only sound once the ranges of the terms are. */
  private asSum(param: Node, block: Block): Range | undefined {
    const loop = this.flow.loopOf.get(block);
    return loop?.header === block && param.limit === undefined
      ? accumulatorRange(this.flow, loop, param, (node) => this.of(node))
      : undefined;
  }

  private merged(block: Block, index: number): Range {
    const { limit, type } = block.params[index];
    if (limit !== undefined) return { low: 0n, high: BigInt(limit) };
    const ready = this.flow
      .incoming(block)
      .filter(({ edge }) => isStatic(edge.args[index]) || this.known.has(edge.args[index]));
    const ranges = ready.map(({ from, edge }) => this.refine(edge.args[index], this.factsOn(from, edge)));
    return ranges.length > 0 ? meet(rangeOfType(type), ranges.reduce(hull)) : rangeOfType(type);
  }

  private visit(node: Node, block: Block): void {
    const whole = rangeOfType(node.type);
    if (node.op === "store" && node.object) {
      if (this.contents(node.object)) this.grow(node.object, meet(whole, this.at(node.args[1], block)), undefined);
    } else if (node.op === "load" && node.object) this.known.set(node, this.loaded(node, node.object));
    else {
      const exact = this.exact(node, block);
      this.known.set(node, within(exact, whole) ? exact : whole);
    }
  }

  private grow(key: Node | MemoryObject, range: Range, whole: Range | undefined): void {
    const old = this.known.get(key);
    if (old && within(range, old)) return;
    const grown =
      old && this.round >= ROUNDS_BEFORE_WIDENING ? widen(old, range, this.thresholds) : hull(old ?? range, range);
    this.known.set(key, whole ? meet(whole, grown) : grown);
    // What a store adds reaches the loads in the next round, and the parameters that they feed only in the one after.
    this.lastRound = Math.max(this.lastRound, this.round + ("op" in key ? 1 : 2));
  }
}

function without({ low, high }: Range, value: bigint): Range {
  return { low: low === value ? low + 1n : low, high: high === value ? high - 1n : high };
}
