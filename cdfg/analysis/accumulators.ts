// Bounds a sum by the number of its terms. Iterating to a fixed point cannot: it sees a value that keeps growing.
//   for (i < 29) s += a[i] * b[i];   =>   |s| <= 29 * 2^30, which takes three words and not four

import { required } from "../../support/errors.js";
import type { Node } from "../graph.js";
import { backEdgeOf, counterOf } from "./counted.js";
import type { Flow, Incoming, Loop } from "./flow.js";
import type { Range } from "./intervals.js";
import { addRanges, hull, multiplyRanges, negateRange, rangeOfType, span, within } from "./intervals.js";

/** Longer chains of additions than this are left to the fixed point, which keeps the recursion shallow. */
const MAX_DEPTH = 400;
const NOTHING: Range = { low: 0n, high: 0n };

/** How far the values that are computed from one parameter by adding to it can lie from it. */
class Offsets {
  readonly known: Map<Node, Range | undefined> = new Map();
  private readonly flow: Flow;
  private readonly loop: Loop;
  private readonly rangeOf: (node: Node) => Range;

  constructor(flow: Flow, loop: Loop, param: Node, rangeOf: (node: Node) => Range) {
    this.flow = flow;
    this.loop = loop;
    this.rangeOf = rangeOf;
    this.known.set(param, NOTHING);
  }

  of(node: Node, depth: number = 0): Range | undefined {
    if (this.known.has(node) || depth > MAX_DEPTH || this.flow.isInvariant(node, this.loop))
      return this.known.get(node);
    // This ends the search where it comes round a cycle.
    this.known.set(node, undefined);
    this.known.set(node, this.compute(node, depth + 1));
    return this.known.get(node);
  }

  private compute(node: Node, depth: number): Range | undefined {
    const { op, args } = node;
    const either = (nodes: Node[]): Range | undefined =>
      nodes.map((each) => this.of(each, depth)).reduce((a, b) => a && b && hull(a, b));
    if (op === "convert") return this.of(args[0], depth);
    if (op === "select") return either(args.slice(1));
    if (op === "param") return this.ofParameter(node, either);
    if (op !== "add" && op !== "sub") return undefined;
    const first = this.of(args[0], depth);
    if (first) return addRanges(first, op === "add" ? this.rangeOf(args[1]) : negateRange(this.rangeOf(args[1])));
    const second = op === "add" ? this.of(args[1], depth) : undefined;
    return second && addRanges(second, this.rangeOf(args[0]));
  }

  /** Where branches meet it is any of the arguments. In an inner loop it is a sum of its own, which starts from this one. */
  private ofParameter(param: Node, either: (nodes: Node[]) => Range | undefined): Range | undefined {
    const block = required(this.flow.blockOf.get(param), "block");
    const inner = this.flow.loopOf.get(block);
    const argsOn = (edges: Incoming[]): Node[] => edges.map(({ edge }) => edge.args[block.params.indexOf(param)]);
    if (inner === this.loop && inner.header === block) return undefined;
    if (inner?.header !== block) return either(argsOn(this.flow.incoming(block)));
    const start = either(argsOn(this.flow.entriesOf(inner)));
    const growth = start && growthOf(this.flow, inner, param, this.rangeOf)?.growth;
    return start && growth && addRanges(start, growth);
  }
}

/** How far a parameter can move from its first value, and the offsets of the values on its way round the loop. */
function growthOf(
  flow: Flow,
  loop: Loop,
  param: Node,
  rangeOf: (node: Node) => Range,
): { growth: Range; offsets: Offsets } | undefined {
  const limit = counterOf(flow, loop)?.limit;
  const offsets = new Offsets(flow, loop, param, rangeOf);
  const step = limit === undefined ? undefined : offsets.of(backEdgeOf(loop).args[loop.header.params.indexOf(param)]);
  return step && { growth: multiplyRanges(hull(step, NOTHING), span([0n, BigInt(limit ?? 0)])), offsets };
}

/** The range of a loop's parameter if the loop only adds to it and nothing on the way can wrap. */
export function accumulatorRange(
  flow: Flow,
  loop: Loop,
  param: Node,
  rangeOf: (node: Node) => Range,
): Range | undefined {
  const found = growthOf(flow, loop, param, rangeOf);
  if (!found) return undefined;
  const range = addRanges(rangeOf(flow.entriesOf(loop)[0].edge.args[loop.header.params.indexOf(param)]), found.growth);
  for (const [node, offset] of found.offsets.known)
    if (offset && !within(addRanges(range, offset), rangeOfType(node.type))) return undefined;
  return range;
}
