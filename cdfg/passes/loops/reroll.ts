// Undoes unrolling by hand. The loop for the remainder is the plain loop already, so if several of its iterations do
// what one of the loop before it does, it can do all the work.
//   for (; i + 1 < n; i += 2) { y[i] = f(i); y[i + 1] = f(i + 1); }  for (; i < n; i++) y[i] = f(i);   =>   the second loop
// It looks at loops as they are written, with the test at the top.
import { backEdgeOf } from "../../analysis/counted.js";
import { exitsOf, Flow, type Loop, nodesIn } from "../../analysis/flow.js";
import { rangeOfType, within } from "../../analysis/intervals.js";
import {
  constantDivisor,
  distanceBetween,
  isPowerOfTwo,
  type LinearForm,
  linearForm,
  subtractForms,
} from "../../analysis/linear.js";
import { Ranges } from "../../analysis/ranges.js";
import { Atoms, constantTerm, SymbolicRun, type Term } from "../../analysis/symbolic.js";
import { isSumOfInts } from "../../analysis/trips.js";
import { type Emitter, emitInto, integer, parameter, usesIn } from "../../edit.js";
import { type Block, type Edge, type Graph, hasEffect, type Node } from "../../graph.js";
import { isAccess, objectOf } from "../../objects.js";
import { bitsOf, isSigned } from "../../types.js";
import { branch } from "./build.js";

const FACTORS = [2, 3, 4, 5, 6, 8, 16];
/** A loop that walks a shorter array than this ends before a counter of 16 bits could wrap. */
const LONGEST_WALK = 2 ** 15;

/** An innermost loop whose only test comes first, and compares one induction variable with something fixed. */
interface WhileLoop {
  loop: Loop;
  entry: Edge;
  stay: Edge;
  leave: Edge;
  tested: Node;
  step: number;
  /** It goes on while `sides[0] < sides[1]`, or `<=` or `!=`. */
  op: "lt" | "le" | "ne";
  sides: Node[];
}

function asWhileLoop(flow: Flow, loop: Loop): WhileLoop | undefined {
  const { header } = loop;
  const [exits, entries] = [exitsOf(loop), flow.entriesOf(loop)];
  if (loop.children.length > 0 || exits.length !== 1 || entries.length !== 1 || loop.latches.length !== 1)
    return undefined;
  if (header.exit.kind !== "branch" || exits[0].edge !== header.exit.ifFalse || header.nodes.some(hasEffect))
    return undefined;
  const { condition, ifTrue: stay, ifFalse: leave } = header.exit;
  const op = (["lt", "le", "ne"] as const).find((each) => each === condition.op);
  const sides = op ? condition.args : [integer(0), condition];
  if (sides.some(({ type }) => type === "real" || bitsOf(type) > 32)) return undefined;
  const [tested, ...others] = sides
    .flatMap((side) => [...linearForm(side).terms.keys()])
    .filter((term) => !flow.isInvariant(term, loop));
  if (others.length > 0 || !header.params.includes(tested) || bitsOf(tested.type) < 16) return undefined;
  const bits = bitsOf(tested.type);
  const next = linearForm(backEdgeOf(loop).args[header.params.indexOf(tested)], bits);
  const step = distanceBetween(next, linearForm(tested));
  return step ? { loop, entry: entries[0].edge, stay, leave, tested, step, op: op ?? "ne", sides } : undefined;
}

function startOf({ loop, entry }: WhileLoop, param: Node): Node {
  return entry.args[loop.header.params.indexOf(param)];
}

/** The loop that follows after nothing but arithmetic. */
function successorOf(flow: Flow, { leave }: WhileLoop): WhileLoop | undefined {
  const between: Block[] = [];
  let block = leave.to;
  while (flow.incoming(block).length === 1 && block.exit.kind === "jump") {
    between.push(block);
    block = block.exit.edge.to;
  }
  const loop = flow.loopOf.get(block);
  const second = loop?.header === block ? asWhileLoop(flow, loop) : undefined;
  return second && !nodesIn(between).some((node) => hasEffect(node) || isAccess(node)) ? second : undefined;
}

/** What is not negative while an ordered test passes. For `!=`, it is what comes down to -1. */
function gapOf({ op, sides: [a, b], tested, step }: WhileLoop): LinearForm {
  const rising = subtractForms(linearForm(b), linearForm(a));
  const isTurned = op === "ne" && (rising.terms.get(tested) ?? 0) * step > 0;
  const gap = isTurned ? subtractForms(linearForm(a), linearForm(b)) : rising;
  return { ...gap, constant: gap.constant - (op === "le" ? 0 : 1) };
}

/** Neither the test's own arithmetic nor the variable can wrap while the test passes. A subscript that wrapped would leave its array. */
function isExactTest(flow: Flow, own: WhileLoop, start: Node, ranges: Ranges): boolean {
  const { sides, tested, step } = own;
  const fixed = sides.find((side) => !linearForm(side).terms.has(tested)) ?? sides[0];
  const isPlain = sides.every((side) => linearForm(side).terms.has(side) || isSumOfInts(linearForm(side), ranges));
  if (bitsOf(tested.type) < 32)
    return isPlain && (walkersOf(flow, own).includes(tested) || within(ranges.of(fixed), rangeOfType(tested.type)));
  // Unsigned, `i - 1 < n` fails for an `i` of 0.
  const { constant, terms } = linearForm(sides[0]);
  const isSmall = constant >= 0 && [...terms].every(([term, scale]) => term === tested && scale === 1);
  const startsLow = within(ranges.of(start), { low: 0n, high: BigInt(LONGEST_WALK) });
  // Steps of a power of two from 0 end on the type's last value at the latest.
  const staysLow = walkersOf(flow, own).length > 0 ? startsLow : start.value === 0n && isPowerOfTwo(step);
  return isPlain || (step > 0 && staysLow && (isSmall || own.op === "ne"));
}

/** Both loops move one variable, and the first one's test says that the second one's would pass so many times. */
function sharesTest(flow: Flow, { first, second }: Pair, factor: number, ranges: Ranges): boolean {
  const [own, other] = [gapOf(first), gapOf(second)];
  const rate = (other.terms.get(second.tested) ?? 0) * second.step;
  other.terms.set(first.tested, other.terms.get(second.tested) ?? 0).delete(second.tested);
  const start = startOf(first, first.tested);
  if (first.op === "ne" || rate >= 0 || ![first, second].every((own) => isExactTest(flow, own, start, ranges)))
    return false;
  const lead = distanceBetween(other, own) ?? roundedLead(other, own, first, start);
  return lead !== undefined && lead + rate * (factor - 1) >= 0;
}

/** The same for `i < (n & ~3)` from 0 in steps of 4, which passes only if `i + 3 < n`. */
function roundedLead(
  plain: LinearForm,
  rounded: LinearForm,
  { tested, step }: WhileLoop,
  start: Node,
): number | undefined {
  const [[bound, scale] = [], ...others] = [...rounded.terms].filter(([term]) => term !== tested);
  const isMasked = bound?.op === "and" && BigInt.asIntN(32, BigInt(bound.args[1].value ?? 0n)) === BigInt(-step);
  const isDivided =
    bound !== undefined && scale === step && ["shr", "div"].includes(bound.op) && constantDivisor(bound) === step;
  if (!bound || others.length > 0 || start.value !== 0n || rounded.constant !== -1 || rounded.terms.get(tested) !== -1)
    return undefined;
  if (
    !(isDivided || (isMasked && scale === 1 && bound.type === bound.args[0].type && Number.isInteger(Math.log2(step))))
  )
    return undefined;
  const exact = subtractForms(linearForm(bound.args[0]), linearForm(tested));
  const lead = distanceBetween(plain, exact);
  return lead === undefined ? undefined : lead + step;
}

/** For a loop that counts from 0 up to a value or from one down to 0: that value. If it is negative, the loop is empty or endless. */
function countOf(flow: Flow, own: WhileLoop, ranges: Ranges): Node | undefined {
  const { op, sides, tested, step } = own;
  const [start, other] = [startOf(own, tested), sides.find((side) => side !== tested)];
  if (!other || !sides.includes(tested) || op === "le" || Math.abs(step) !== 1) return undefined;
  if (op === "lt" && sides[step > 0 ? 0 : 1] !== tested) return undefined;
  const [count, zero] = step > 0 ? [other, start] : [start, other];
  if (zero.value !== 0n) return undefined;
  // A small negative count becomes a huge one in an unsigned word, which would leave an array that the loop walks.
  const [inner] = count.op === "convert" && bitsOf(count.type) >= 16 ? count.args : [];
  const most =
    isSigned(count.type) || walkersOf(flow, own).length === 0
      ? rangeOfType(count.type)
      : { ...rangeOfType(count.type), low: -BigInt(LONGEST_WALK) };
  return inner && inner.type !== "real" && within(ranges.of(inner), most) ? inner : count;
}

/** The iterations of the second loop, once it does the work of both. Counts of two numbers must be too small to overflow. */
function totalOf(groups: Node, rest: Node, factor: number, areSmall: boolean, emit: Emitter): Node | undefined {
  const [whole] = groups.args;
  const isOfWhole = (node: Node, ops: string[]): boolean =>
    ops.includes(node.op) && node.args[0] === whole && constantDivisor(node) === factor;
  if (isOfWhole(groups, ["shr", "div"]) && isOfWhole(rest, ["rem", "and"]))
    return rest.op === "rem" ? whole : emit("max", whole.type, whole, rest);
  if (!areSmall) return undefined;
  const [a, b] = [groups, rest].map((count) => emit("max", "i32", count, integer(0)));
  return emit("add", "i32", emit("mul", "i32", a, integer(factor)), b);
}

interface Pair {
  first: WhileLoop;
  second: WhileLoop;
}

/** One iteration from the given values of the parameters. Returns their next values. */
function iterate(flow: Flow, run: SymbolicRun, { loop, leave }: WhileLoop, values: Term[]): Term[] {
  for (const [index, param] of loop.header.params.entries()) run.values.set(param, values[index]);
  run.run(flow, flow.blocksIn(loop), (edge) => edge !== leave);
  return backEdgeOf(loop).args.map((arg) => run.valueOf(arg));
}

/** `isShared` says that the second loop tests the first one's variable, which does not wrap. Else each has a count of its own. */
function doTheSame(flow: Flow, { first, second }: Pair, factor: number, isShared: boolean): boolean {
  const atoms = new Atoms();
  const [unrolled, rolled] = [new SymbolicRun(atoms), new SymbolicRun(atoms)];
  const { params } = first.loop.header;
  const wanted = iterate(
    flow,
    unrolled,
    first,
    params.map((param) => unrolled.valueOf(param)),
  );
  const position = second.loop.header.params.indexOf(second.tested);
  let values = second.entry.args.map((arg) => rolled.valueOf(arg));
  for (let copy = 0; copy < factor; copy++) {
    const type = bitsOf(second.tested.type) < 32 ? "i32" : second.tested.type;
    const exact = atoms.sum(type, [rolled.valueOf(first.tested), 1n], [constantTerm(BigInt(copy * second.step)), 1n]);
    values = iterate(flow, rolled, second, values.with(position, isShared ? exact : atoms.termFor(copy, type)));
  }
  const endsAlike = (arg: Node, index: number): boolean =>
    index === position || atoms.nameOf(values[index]) === atoms.nameOf(wanted[params.indexOf(arg)]);
  return unrolled.outcome === rolled.outcome && second.entry.args.every(endsAlike);
}

/** The second loop takes up each of the first one's variables where that left it, and nothing else looks at those. */
function handsOver(flow: Flow, { first, second }: Pair, isShared: boolean): boolean {
  const { params } = first.loop.header;
  const handed = second.loop.header.params.filter((param) => isShared || param !== second.tested);
  const starts = handed.map((param) => startOf(second, param));
  if (!starts.every((start) => params.includes(start))) return false;
  const isOwn = (node: Node): boolean => !flow.isInvariant(node, first.loop);
  const later = flow.order.filter((block) => !first.loop.blocks.has(block));
  const uses = later.flatMap(usesIn).filter(isOwn).length + first.leave.args.filter(isOwn).length;
  return uses === starts.length;
}

/** The variables by which every iteration moves on through an array, which bounds the trips. */
function walkersOf(flow: Flow, { loop }: WhileLoop): Node[] {
  const always = flow.blocksIn(loop).filter((block) => flow.dominates(block, loop.latches[0]));
  // Nothing has been hoisted yet.
  const fixed = new Set<Node>();
  for (const node of nodesIn(always))
    if (!isAccess(node) && !hasEffect(node) && node.args.every((arg) => fixed.has(arg) || flow.isInvariant(arg, loop)))
      fixed.add(node);
  const moves = (term: Node): boolean => {
    const next = backEdgeOf(loop).args[loop.header.params.indexOf(term)];
    return (
      next !== undefined &&
      Boolean(distanceBetween(linearForm(next, bitsOf(term.type) < 32 ? 16 : 32), linearForm(term)))
    );
  };
  return nodesIn(always).flatMap((node) => {
    const own = isAccess(node)
      ? [...linearForm(node.args[0]).terms.keys()].filter((term) => !fixed.has(term) && !flow.isInvariant(term, loop))
      : [];
    const isBounded = own.length === 1 && !node.speculative && objectOf(node).length < LONGEST_WALK;
    return isBounded && bitsOf(own[0].type) >= 16 && moves(own[0]) ? own : [];
  });
}

/** Whether code after the loop may read the variable that it tests, or what its header makes of that. */
function leavesItsCount(flow: Flow, { loop, tested, leave }: WhileLoop): boolean {
  const isComputed = (node: Node): boolean => node === tested || loop.header.nodes.includes(node);
  return [...flow.resultsOf(loop), ...leave.args].some(isComputed);
}

/** Gives a loop a new variable that counts down from `count`, and tests that. */
function countDownFrom({ loop, entry, stay, leave }: WhileLoop, count: Node): void {
  const left = parameter(bitsOf(count.type) < 32 ? "i32" : count.type);
  loop.header.params.push(left);
  entry.args.push(count);
  backEdgeOf(loop).args.push(emitInto(loop.latches[0].nodes, loop.header.at)("add", left.type, left, integer(-1)));
  loop.header.exit = branch(emitInto(loop.header.nodes, loop.header.at)("lt", "u1", integer(0), left), stay, leave);
}

function reroll(flow: Flow, pair: Pair, graph: Graph): boolean {
  const { first, second } = pair;
  const isShared = startOf(second, second.tested) === first.tested;
  const accessesOf = ({ loop }: WhileLoop): number => nodesIn(loop.blocks).filter(isAccess).length;
  if (accessesOf(first) <= accessesOf(second)) return false;
  if (!handsOver(flow, pair, isShared)) return false;
  const factors = isShared ? FACTORS.filter((each) => each * second.step === first.step) : FACTORS;
  const factor = factors.find((each) => doTheSame(flow, pair, each, isShared));
  if (!factor) return false;
  const ranges = new Ranges(graph);
  if (isShared && !sharesTest(flow, pair, factor, ranges)) return false;
  if (!isShared) {
    const [groups, rest] = [first, second].map((own) => countOf(flow, own, ranges));
    // The total is computed in front of the second loop, so its own header must not be what computes `rest`.
    if (!groups || !rest || !flow.isInvariant(rest, second.loop) || leavesItsCount(flow, second)) return false;
    const [{ from }] = flow.entriesOf(second.loop);
    const areSmall = walkersOf(flow, first).length > 0;
    const total = totalOf(groups, rest, factor, areSmall, emitInto(from.nodes, second.loop.header.at));
    if (!total) return false;
    countDownFrom(second, total);
  }
  first.loop.header.exit = { kind: "jump", edge: first.leave };
  return true;
}

export function rerollLoops(graph: Graph): boolean {
  const flow = new Flow(graph);
  return flow.loops.some((loop) => {
    const first = asWhileLoop(flow, loop);
    const second = first && successorOf(flow, first);
    return first && second && reroll(flow, { first, second }, graph);
  });
}
