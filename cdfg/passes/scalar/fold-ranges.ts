// Uses ranges to drop work that cannot change a value.
//   with 0 <= x <= 200:   (uint8_t)x  =>  x      x & 255  =>  x      x < 300  =>  1
//   with 0 <= r < 4:      (4 * q + r) / 4  =>  q      (4 * q + r) & 3  =>  r

import { sumOf } from "../../../support/lists.js";
import { counterOf, tripNodeOf } from "../../analysis/counted.js";
import type { Flow } from "../../analysis/flow.js";
import {
  addRanges,
  bitLength,
  meet,
  negateRange,
  type Range,
  rangeOfType,
  span,
  within,
} from "../../analysis/intervals.js";
import { constantDivisor, emitForm, linearForm, subtractForms, sumOfInts } from "../../analysis/linear.js";
import { Ranges } from "../../analysis/ranges.js";
import { isSumOfInts, MAX_OFFSET, type RangeOf, rangeOfForm } from "../../analysis/trips.js";
import { type Emitter, integer, rewriteNodes } from "../../edit.js";
import { evaluate } from "../../evaluate.js";
import { type Block, constant, type Edge, edgesOf, type Graph, hasEffect, type Node, type Value } from "../../graph.js";
import { bitsOf } from "../../types.js";
import { isComparison } from "./algebra.js";

function unchangedOperand({ op, type, args }: Node, [a, b]: Range[]): Node | undefined {
  if (op === "convert") return within(a, rangeOfType(type)) ? args[0] : undefined;
  if (op === "abs") return a.low >= 0n ? args[0] : undefined;
  if (op === "rem") return a.low >= 0n && a.high < b.low ? args[0] : undefined;
  if (op === "and") {
    const needed = (1n << BigInt(bitLength(a.high))) - 1n;
    return b.low === b.high && a.low >= 0n && (b.low & needed) === needed ? args[0] : undefined;
  }
  if (op !== "min" && op !== "max") return undefined;
  if (a.high <= b.low) return args[op === "min" ? 0 : 1];
  return b.high <= a.low ? args[op === "min" ? 1 : 0] : undefined;
}

/** The outcome of comparing values whose difference settles it, such as `i < i + 8`, or `i < i + n` for a positive n. */
function compareForms({ op, args }: Node, [a, b]: Range[], rangeOf: RangeOf): Value | undefined {
  const [x, y] = args.map((arg) => linearForm(arg));
  const difference = subtractForms(x, y);
  if (difference.terms.size > 0 && difference.terms.size === x.terms.size + y.terms.size) return undefined;
  const apart = rangeOfForm(difference, { of: rangeOf });
  const isExact =
    op === "eq" || op === "ne"
      ? args.every(({ type }) => type === args[0].type && bitsOf(type) === 32)
      : within(addRanges(a, negateRange(b)), rangeOfType("i32"));
  if (!isExact || !within(apart, rangeOfType("i32"))) return undefined;
  const signs = [apart.low, apart.high, ...(within(span([0n]), apart) ? [0n] : [])];
  const [outcome, ...others] = signs.map((each) => evaluate(op, "u1", [each, 0n]));
  return others.every((other) => other === outcome) ? outcome : undefined;
}

/** Whether a block's test decides if a loop is entered, and so is that loop's bound. */
function guardsALoop(flow: Flow, block: Block, test: Node): boolean {
  const enters = ({ to }: Edge): boolean =>
    flow.loopOf.get(to)?.header === to && !flow.loopOf.get(to)?.blocks.has(block);
  const leadsIn = (edge: Edge): boolean => enters(edge) || (edge.to.exit.kind === "jump" && enters(edge.to.exit.edge));
  return block.exit.kind === "branch" && block.exit.condition === test && edgesOf(block).some(leadsIn);
}

/** The guard `p < p + n` of a loop is `0 < n`, as a bound in `int` does not overflow. */
function withoutCommonStart({ op, type, args }: Node, ranges: Ranges, emit: Emitter): Node | undefined {
  if (op !== "lt" && op !== "le") return undefined;
  const [from, to] = args.map(sumOfInts);
  const { terms, constant } = subtractForms(to, from);
  const [[length, scale] = [], ...others] = terms;
  const haveOneStart = [...from.terms.keys()].some((term) => to.terms.has(term));
  const areExact = [from, to].every((form) => isSumOfInts(form, ranges) && Math.abs(form.constant) < MAX_OFFSET);
  if (!length || !scale || scale < 0 || others.length > 0 || !haveOneStart || !areExact) return undefined;
  return emit(op, type, integer(Math[op === "lt" ? "floor" : "ceil"](-constant / scale)), length);
}

/** A quotient or remainder of a sum of counters, if the sum falls into whole multiples of the divisor and a small rest. */
function divideCounters(node: Node, dividend: Range, emit: Emitter): Node | undefined {
  const divisor = constantDivisor(node);
  if (!divisor || dividend.low < 0n || dividend.high >= 2n ** 31n) return undefined;
  const { terms, constant } = linearForm(node.args[0]);
  if (constant < 0 || [...terms].some(([{ limit }, scale]) => limit === undefined || scale < 0)) return undefined;
  const [whole, rest] = [true, false].map((wanted) =>
    [...terms].filter(([, scale]) => (scale % divisor === 0) === wanted),
  );
  const reach = (list: [Node, number][]): number => sumOf(list, ([{ limit = 0 }, scale]) => limit * scale);
  if (whole.length === 0 || reach(rest) + (constant % divisor) >= divisor || reach(whole) + constant >= 2 ** 30)
    return undefined;
  const isRemainder = node.op === "rem" || node.op === "and";
  const quotient = new Map(whole.map(([term, scale]) => [term, scale / divisor]));
  return emit(
    "convert",
    node.type,
    isRemainder
      ? emitForm(emit, new Map(rest), constant % divisor)
      : emitForm(emit, quotient, Math.floor(constant / divisor)),
  );
}

/** An `or` whose one side is a multiple of a power of two, and whose other lies below that, is a sum. */
function isDisjointOr({ op, args }: Node, ranges: Range[]): boolean {
  const liesBelow = (side: number): boolean => {
    const { low, high } = ranges[side];
    const { terms, constant } = linearForm(args[1 - side]);
    const step = 2 ** bitLength(high);
    const isCounted =
      terms.size > 0 && [...terms].every(([{ limit }, scale]) => limit !== undefined && scale % step === 0);
    return low >= 0n && isCounted && constant % step === 0;
  };
  return op === "or" && (liesBelow(0) || liesBelow(1));
}

/** The range of a loop's trip count may bound its counter better than its arrays did. */
function tightenCounters(ranges: Ranges): boolean {
  let changed = false;
  for (const loop of ranges.flow.loops) {
    const [counter, trips] = [counterOf(ranges.flow, loop), tripNodeOf(ranges.flow, loop)];
    const most = trips && counter?.type === "u16" ? Number(ranges.at(trips, loop.header).high) : Infinity;
    if (!counter || most < 1 || most > (counter.limit ?? 0)) continue;
    counter.limit = most - 1;
    changed = true;
  }
  return changed;
}

function isNarrowedShift({ op, type }: Node, operand: Node, ranges: Ranges): boolean {
  const isShift = operand.op === "shr" && bitsOf(operand.type) === 32;
  return op === "convert" && type === "i16" && isShift && within(ranges.of(operand), rangeOfType(type));
}

/** A test that the branches on the way to it have decided, such as a second `n > 0`, needs no branch of its own. */
function foldBranches(ranges: Ranges): boolean {
  const { flow } = ranges;
  const decided = flow.order.flatMap((block) => {
    const { exit } = block;
    const loop = flow.loopOf.get(block);
    if (exit.kind !== "branch" || edgesOf(block).some(({ to }) => loop && !loop.blocks.has(to))) return [];
    const { condition } = exit;
    const known = ranges.at(condition, block);
    const { low, high } = isComparison(condition) ? meet(known, ranges.exact(condition, block)) : known;
    return low === high && condition.op !== "const" ? [{ exit, outcome: low }] : [];
  });
  for (const { exit, outcome } of decided) exit.condition = integer(outcome);
  return decided.length > 0;
}

export function foldRanges(graph: Graph): boolean {
  const ranges = new Ranges(graph);
  const isTighter = tightenCounters(ranges);
  const isDecided = foldBranches(ranges);
  const isFolded = rewriteNodes(graph, (node: Node, emit: Emitter, block) => {
    if (hasEffect(node) || [node, ...node.args].some(({ type }) => type === "real")) return undefined;
    const { low, high } = ranges.of(node);
    if (low === high) return constant(low, node.type);
    const wraps = !within(ranges.exact(node, block), rangeOfType(node.type));
    const operands = node.args.map((arg) => ranges.at(arg, block));
    const outcome =
      isComparison(node) && node.args.every(({ op }) => op !== "const")
        ? compareForms(node, operands, (term) => ranges.at(term, block))
        : undefined;
    if (outcome !== undefined) return constant(outcome, node.type);
    const guard = guardsALoop(ranges.flow, block, node) && withoutCommonStart(node, ranges, emit);
    if (guard) return guard;
    const operand = unchangedOperand(node, operands);
    // A scaled sum keeps the narrow type. Once its loop is reshaped, the analysis may no longer find that it fits.
    if (operand && isNarrowedShift(node, operand, ranges)) operand.type = node.type;
    if (operand) return wraps ? emit("convert", node.type, operand) : operand;
    const divided = divideCounters(node, operands[0], emit);
    if (divided) return divided;
    if (isDisjointOr(node, operands)) return emit("add", node.type, ...node.args);
    // Subscripts are only analysed through 32-bit arithmetic.
    const narrow =
      ["add", "sub", "mul"].includes(node.op) &&
      bitsOf(node.type) < 32 &&
      !node.args.some(({ limit }) => limit !== undefined && node.op === "add" && node.args[1].value === 1n);
    return narrow && !wraps ? emit(node.op, "i32", ...node.args) : undefined;
  });
  return isFolded || isTighter || isDecided;
}
