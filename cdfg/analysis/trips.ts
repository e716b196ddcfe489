// Works out how often a loop runs from the test in its latch.

import { type Emitter, integer } from "../edit.js";
import { evaluate } from "../evaluate.js";
import { type Block, type Edge, hasEffect, type Node, type Value } from "../graph.js";
import { bitsOf, isSigned, wrap } from "../types.js";
import { backEdgeOf } from "./counted.js";
import { type Flow, type Loop, nodesIn } from "./flow.js";
import { addRanges, hull, multiplyRanges, type Range, rangeOfType, span, within } from "./intervals.js";
import { addForm, distanceBetween, emitForm, type LinearForm, linearForm, subtractForms } from "./linear.js";

/** The condition under which an edge is taken. */
interface Test {
  op: "lt" | "le" | "ne" | "eq";
  sides: [Node, Node];
}

/** One side of a loop's test: `first + step * iteration`, wrapped into the type of `node`. */
interface Side {
  node: Node;
  first: LinearForm;
  step: number;
  /** So many low bits of `first` are right. */
  bits: number;
}

const MAX_SIMULATED_TRIPS = 300;
const MAX_STEP = 1024;
/** The distance between offsets below this cannot wrap. */
export const MAX_OFFSET = 2 ** 30;

function testOn(block: Block, edge: Edge): Test | undefined {
  if (block.exit.kind !== "branch") return undefined;
  const { condition, ifTrue } = block.exit;
  const { op } = condition;
  const [a, b] = condition.args;
  const taken = edge === ifTrue;
  if (a?.type === "real") return undefined;
  // An unsigned value is above 0 unless it is 0.
  if (op === "lt" && a.value === 0n && !isSigned(b.type)) return { op: taken ? "ne" : "eq", sides: [b, a] };
  if (op === "lt" || op === "le")
    return taken ? { op, sides: [a, b] } : { op: op === "lt" ? "le" : "lt", sides: [b, a] };
  if (op === "eq" || op === "ne") return { op: (op === "ne") === taken ? "ne" : "eq", sides: [a, b] };
  return { op: taken ? "ne" : "eq", sides: [condition, integer(0)] };
}

function sideOf(flow: Flow, loop: Loop, steps: Map<Node, number>, node: Node): Side | undefined {
  const bits = flow.isInvariant(node, loop) ? 32 : bitsOf(node.type);
  if (bitsOf(node.type) > 32 && node.op !== "const") return undefined;
  const first = linearForm(node, bits);
  let step = 0;
  for (const [term, scale] of [...first.terms].filter(([candidate]) => !flow.isInvariant(candidate, loop))) {
    const termStep = steps.get(term);
    if (termStep === undefined || (bitsOf(term.type) < bits && term.limit === undefined)) return undefined;
    const index = loop.header.params.indexOf(term);
    const start = linearForm(flow.entriesOf(loop)[0].edge.args[index]);
    addForm(first, subtractForms(start, linearForm(term)), scale);
    first.wraps ||= term.limit === undefined && linearForm(backEdgeOf(loop).args[index]).wraps;
    step += termStep * scale;
  }
  return { node, first, step, bits };
}

function sidesOf(flow: Flow, loop: Loop, steps: Map<Node, number>, test: Test): [Side, Side] | undefined {
  const [a, b] = test.sides.map((node) => sideOf(flow, loop, steps, node));
  return a && b ? [a, b] : undefined;
}

/** The values that a side can start with, if it is a constant or a sum of counters. */
function startsOf({ node, first }: Side): Range | undefined {
  if (first.terms.size === 0)
    return span([typeof node.value === "bigint" ? node.value : wrap(BigInt(first.constant), node.type)]);
  if ([...first.terms.keys()].some(({ limit }) => limit === undefined)) return undefined;
  return [...first.terms]
    .map(([term, scale]) => span([0n, BigInt(scale) * BigInt(term.limit ?? 0)]))
    .reduce(addRanges, span([BigInt(first.constant)]));
}

/** Sides that start a constant apart, as in `for (j = i; j < i + 8; j++)`. */
function solve(op: Test["op"], sides: [Side, Side]): number | undefined {
  const apart = distanceBetween(sides[1].first, sides[0].first);
  if (op === "eq" || apart === undefined) return undefined;
  const starts = sides.map(startsOf);
  const gap = (starts[0] && starts[1] ? Number(starts[1].low - starts[0].low) : apart) + (op === "le" ? 1 : 0);
  const closing = sides[0].step - sides[1].step;
  const last = op === "ne" ? gap / closing : Math.max(0, Math.ceil(gap / closing));
  if (!Number.isInteger(last) || last < 0 || last >= 2 ** 32 - 1 || (op !== "ne" && closing <= 0)) return undefined;
  const stays = ({ node, step, first }: Side, index: number): boolean => {
    const start = starts[index];
    // Signed arithmetic does not overflow in a correct program.
    const isExact = node.type === "i32" && !first.wraps && Math.abs(first.constant) < MAX_OFFSET;
    if (!start) return op === "ne" ? bitsOf(node.type) === 32 : isExact;
    return (
      node.op === "const" || within(addRanges(start, span([0n, BigInt(step) * BigInt(last)])), rangeOfType(node.type))
    );
  };
  return sides.every(stays) ? last + 1 : undefined;
}

/** Runs the part of the loop that its test depends on, if that only involves constants. */
function simulate(flow: Flow, loop: Loop): number | undefined {
  const { exit } = loop.latches[0];
  if (exit.kind !== "branch") return undefined;
  const back = backEdgeOf(loop);
  const entry = flow.entriesOf(loop)[0].edge;
  const cone = new Set([exit.condition]);
  for (const node of cone) {
    const index = loop.header.params.indexOf(node);
    if (index >= 0 && entry.args[index].op === "const") cone.add(back.args[index]);
    else if (
      node.op !== "const" &&
      (flow.isInvariant(node, loop) || hasEffect(node) || node.op === "load" || node.op === "param")
    )
      return undefined;
    for (const arg of node.args) cone.add(arg);
  }
  const nodes = nodesIn(flow.blocksIn(loop)).filter((node) => cone.has(node));
  const values: Map<Node, Value | undefined> = new Map();
  const read = (node: Node): Value => node.value ?? values.get(node) ?? 0n;
  for (let trips = 1, args = entry.args; trips <= MAX_SIMULATED_TRIPS; trips++, args = back.args) {
    for (const [index, value] of args.map(read).entries()) values.set(loop.header.params[index], value);
    for (const node of nodes) values.set(node, evaluate(node.op, node.type, node.args.map(read)));
    if (Boolean(read(exit.condition)) !== (exit.ifTrue === back)) return trips;
  }
  return undefined;
}

function latchTest(loop: Loop): Test | undefined {
  const { exit } = loop.latches[0];
  const leaves = exit.kind === "branch" && loop.blocks.has(exit.ifTrue.to) !== loop.blocks.has(exit.ifFalse.to);
  return leaves ? testOn(loop.latches[0], backEdgeOf(loop)) : undefined;
}

export function constantTrips(flow: Flow, loop: Loop, steps: Map<Node, number>): number | undefined {
  const test = latchTest(loop);
  if (!test) return undefined;
  const sides = sidesOf(flow, loop, steps, test);
  return (sides && solve(test.op, sides)) ?? simulate(flow, loop);
}

/** The same test, one step earlier, guards the loop: that is how a `for` or `while` loop looks after rotation. */
function isGuarded(flow: Flow, loop: Loop, op: Test["op"], sides: [Side, Side]): boolean {
  for (let block: Block | undefined = loop.header; block; block = flow.immediateDominator(block)) {
    const incoming = flow.incoming(block);
    const guard = incoming.length === 1 ? testOn(incoming[0].from, incoming[0].edge) : undefined;
    const agrees = (node: Node, index: number): boolean => {
      const { first, step, node: own } = sides[index];
      const range = typeof node.value === "bigint" ? span([node.value]) : rangeOfType(node.type);
      const comparable =
        node === own || (own.op === "const" ? node.value === own.value : within(range, rangeOfType(own.type)));
      return comparable && distanceBetween(first, linearForm(node)) === step;
    };
    if (guard?.op === op && guard.sides.every(agrees)) return true;
  }
  return false;
}

/** The range of a value where the loop runs. */
export type RangeOf = (node: Node) => Range;

export function rangeOfForm({ constant, terms }: LinearForm, ranges: { of: RangeOf }): Range {
  return [...terms]
    .map(([term, scale]) => multiplyRanges(ranges.of(term), span([BigInt(scale)])))
    .reduce(addRanges, span([BigInt(constant)]));
}

/** Whether a form is a sum in `int`, which does not overflow. It looks through casts, so an unsigned term may be another number. */
export function isSumOfInts(form: LinearForm, ranges: { of: RangeOf }): boolean {
  return !form.wraps && [...form.terms.keys()].every((term) => within(ranges.of(term), rangeOfType("i32")));
}

/**
 * How far the moving side of a test has yet to go on the first iteration. Undefined unless the ranges show that it gets
 * there without wrapping.
 */
function firstGap(op: Test["op"], sides: [Side, Side], rangeOf: RangeOf): { low: number; high: number } | undefined {
  const [moving, fixed] = sides[0].step === 0 ? sides.toReversed() : sides;
  const isRising = moving.step > 0;
  const approaches = op === "ne" ? Math.abs(moving.step) === 1 : op !== "eq" && isRising === (moving === sides[0]);
  if (moving.step === 0 || fixed.step !== 0 || !approaches) return undefined;
  const [start, bound] = [moving, fixed].map(({ first }) => rangeOfForm(first, { of: rangeOf }));
  const overshoot = op === "ne" ? 0 : moving.step - (op === "lt" ? Math.sign(moving.step) : 0);
  const end = (isRising ? bound.high : bound.low) + BigInt(overshoot);
  const [own, other] = [moving, fixed].map(({ node }) => rangeOfType(node.type));
  // A form that lies in its node's type is that node's value, and not merely congruent to it.
  const isExact = fixed.node.op === "const" ? fixed.node.value === bound.low : within(bound, other);
  if (!isExact || !within(hull(start, span([end])), own)) return undefined;
  const ahead = isRising ? subtractForms(fixed.first, moving.first) : subtractForms(moving.first, fixed.first);
  const { low, high } = addRanges(rangeOfForm(ahead, { of: rangeOf }), span([op === "le" ? 1n : 0n]));
  return op === "ne" && low < 0n ? undefined : { low: Number(low), high: Number(high) };
}

/** The most iterations that the loop's own test allows, as when its bound is a byte or the counter of an outer loop. */
export function tripsAllowedByTest(flow: Flow, loop: Loop, steps: Map<Node, number>, rangeOf: RangeOf): number {
  const test = latchTest(loop);
  const sides = test && sidesOf(flow, loop, steps, test);
  const gap = sides && firstGap(test.op, sides, rangeOf);
  return gap ? 1 + Math.max(0, Math.ceil(gap.high / Math.abs(sides[0].step - sides[1].step))) : Infinity;
}

/** A narrow variable that moves by 1 meets a bound of its own type before it can wrap. A wide one would take too long to wrap. */
function cannotWrap(op: Test["op"], moving: Side, fixed: Side): boolean {
  const { type } = moving.node;
  const { value } = fixed.node;
  if (bitsOf(type) >= 32) return true;
  const bounds = typeof value === "bigint" ? span([value]) : rangeOfType(fixed.node.type);
  return bitsOf(type) === 16 && Math.abs(moving.step) === 1 && (op === "ne" || within(bounds, rangeOfType(type)));
}

/** The trip count as one word, for a loop that is known to run fewer than 2^16 times. */
export function runTimeTrips(
  flow: Flow,
  loop: Loop,
  steps: Map<Node, number>,
  rangeOf: RangeOf,
  emit: Emitter,
): Node | undefined {
  const test = latchTest(loop);
  const sides = test && sidesOf(flow, loop, steps, test);
  if (!test || !sides || test.op === "eq") return undefined;
  const [moving, fixed] = sides[0].step === 0 ? sides.toReversed() : sides;
  if (moving.step === 0 || fixed.step !== 0 || fixed.bits < moving.bits) return undefined;
  const known = firstGap(test.op, sides, rangeOf);
  if (!known && !cannotWrap(test.op, moving, fixed)) return undefined;
  const closing = sides[0].step - sides[1].step;
  const stride = Math.abs(closing);
  if (stride > MAX_STEP || (test.op !== "ne" && closing < 0)) return undefined;
  const gap =
    closing > 0 ? subtractForms(sides[1].first, sides[0].first) : subtractForms(sides[0].first, sides[1].first);
  const rounding = test.op === "lt" ? stride - 1 : test.op === "le" ? stride : 0;
  const distance = emit("convert", "u32", emitForm(emit, gap.terms, gap.constant + stride + rounding));
  const trips = emit("convert", "u16", emit("div", "u32", distance, integer(stride)));
  if (test.op === "ne" || (known?.low ?? -Infinity) > -closing || isGuarded(flow, loop, test.op, sides)) return trips;
  // Nothing has tested the first iteration, as in a `do` loop, so it runs even where the bound has been passed.
  const firsts = sides.map(({ node, first }) =>
    node.op === "const" ? node : emit("convert", node.type, emitForm(emit, first.terms, first.constant, "u32")),
  );
  return emit("select", "u16", emit(test.op, "u1", ...firsts), trips, integer(1));
}
