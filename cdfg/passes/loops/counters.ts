// Gives each loop one counter, from 0 in steps of 1, and rewrites its induction variables and its test in those terms.
//   for (p = 6; p > 0; p -= 2) use p   =>   for (c = 0; c != 3; c++) use 6 - 2 * c

import { required } from "../../../support/errors.js";
import { backEdgeOf, counterOf, runsEveryIteration, tripNodeOf } from "../../analysis/counted.js";
import { exitsOf, type Flow, type Loop, nodesIn } from "../../analysis/flow.js";
import { distanceBetween, emitForm, linearForm } from "../../analysis/linear.js";
import { Ranges } from "../../analysis/ranges.js";
import { constantTrips, type RangeOf, runTimeTrips, tripsAllowedByTest } from "../../analysis/trips.js";
import { emitInto, integer, mapUses, parameter, replaceUses } from "../../edit.js";
import { type Graph, hasEffect, type Node, type ValueType } from "../../graph.js";
import { isAccess, objectOf } from "../../objects.js";
import { bitsOf } from "../../types.js";
import { preheaderOf, shapeLoops } from "./shape-loops.js";

const MAX_WORD_TRIPS = 0xffff;
const UNKNOWN_LIMIT = 2 ** 32 - 1;

function inductionSteps(loop: Loop): Map<Node, number> {
  const next = backEdgeOf(loop).args;
  const steps: Map<Node, number> = new Map();
  for (const [index, param] of loop.header.params.entries()) {
    const bits = bitsOf(param.type);
    if (bits > 32 || bits === 1) continue;
    const { terms, constant } = linearForm(next[index], bits);
    if (terms.size === 1 && terms.get(param) === 1) steps.set(param, (constant << (32 - bits)) >> (32 - bits));
  }
  return steps;
}

/**
 * How far a subscript moves at least from one iteration to the next, on the first iteration of any inner loop. A narrow
 * variable that wrapped would jump out of any array that is short beside its type, so one of those counts too.
 */
function leastStride(flow: Flow, loop: Loop, steps: Map<Node, number>, access: Node): number {
  const block = required(flow.blockOf.get(access), "block");
  // An access that follows an inner loop, or that its first iteration may skip, need not see its counter at 0.
  const inner = flow.loopsAround(block).filter((each) => each !== loop && runsEveryIteration(flow, block, each));
  const isInnerCounter = (term: Node): boolean => inner.some((each) => counterOf(flow, each) === term);
  const moving = [...linearForm(access.args[0]).terms].filter(
    ([term]) => !flow.isInvariant(term, loop) && !isInnerCounter(term),
  );
  const stepOf = (term: Node): number | undefined => {
    const bits = bitsOf(term.type);
    const isShort = moving.length === 1 && 2 * objectOf(access).length <= 2 ** bits;
    if (bits >= 32 || term.limit !== undefined) return steps.get(term);
    const own = [...linearForm(term, bits).terms].filter(([each]) => !flow.isInvariant(each, loop));
    const step = own.length === 1 && bitsOf(own[0][0].type) >= bits ? steps.get(own[0][0]) : undefined;
    return isShort && step !== undefined && Math.abs(step * own[0][1]) < 2 ** (bits - 1) ? step * own[0][1] : undefined;
  };
  const strides = moving.map(([term, scale]) => Math.imul(scale, stepOf(term) ?? 0));
  if (moving.every(([term]) => stepOf(term) !== undefined)) return Math.abs(strides.reduce((a, b) => (a + b) | 0, 0));
  return moving.length === 1 && isRowOffset(flow, loop, steps, moving[0][0], access) ? 1 : 0;
}

/** Whether a term is `row * columns`, where `columns` counts an inner loop around the access, and so is not 0. */
function isRowOffset(flow: Flow, loop: Loop, steps: Map<Node, number>, term: Node, access: Node): boolean {
  const counts = flow.loops.filter(
    (each) => each !== loop && loop.blocks.has(each.header) && runsEveryIteration(flow, each.header, loop),
  );
  const isCount = (factor: Node): boolean =>
    flow.isInvariant(factor, loop) &&
    counts.some((each) => {
      const trips = tripNodeOf(flow, each);
      return trips !== undefined && distanceBetween(linearForm(trips, 16), linearForm(factor, 16)) === 0;
    });
  const isRow = (factor: Node): boolean => {
    const moving = [...linearForm(factor, 16).terms].filter(([each]) => !flow.isInvariant(each, loop));
    return (
      moving.length === 1 &&
      Math.abs(moving[0][1] * (steps.get(moving[0][0]) ?? 0)) === 1 &&
      bitsOf(moving[0][0].type) >= 16
    );
  };
  const [a, b] = term.op === "mul" ? term.args : [];
  return a !== undefined && objectOf(access).length < 2 ** 15 && ((isRow(a) && isCount(b)) || (isRow(b) && isCount(a)));
}

/** A loop that walks an array on every iteration cannot run longer than the array is, in a correct program. */
function tripsAllowedByArrays(flow: Flow, loop: Loop, steps: Map<Node, number>): number {
  const always = flow.blocksIn(loop).filter((block) => runsEveryIteration(flow, block, loop));
  const readsLanes = nodesIn(loop.blocks).some(({ op }) => op === "laneRead");
  const exits = exitsOf(loop);
  return always.reduce((most, block) => {
    // An early exit, or a lane that runs dry, may come before the access of the last iteration.
    const mayBeSkipped = readsLanes || exits.some(({ from }) => !flow.dominates(block, from));
    return block.nodes
      .filter((node) => isAccess(node) && !node.speculative)
      .map(
        (access) => Math.ceil(objectOf(access).length / leastStride(flow, loop, steps, access)) + Number(mayBeSkipped),
      )
      .reduce((a, b) => Math.min(a, b), most);
  }, Infinity);
}

/**
 * A wide counter can become a word once its count is known to fit one, and a larger bound would gain nothing. A count of
 * 0 would go all the way round.
 */
function tripsAllowedByCount(counter: Node | undefined, count: Node, rangeOf: RangeOf): number {
  const range = counter?.type === "u32" ? rangeOf(count) : undefined;
  return range && range.low > 0n && range.high <= MAX_WORD_TRIPS ? Number(range.high) : Infinity;
}

/** The type in which to work out a parameter anew. Analyses trust `int` not to overflow, but its next value may wrap. */
function rebuiltType(loop: Loop, param: Node): ValueType {
  if (bitsOf(param.type) < 32) return "i32";
  return linearForm(backEdgeOf(loop).args[loop.header.params.indexOf(param)]).wraps ? "u32" : param.type;
}

/** Adds to `replacements` what takes the place of the loop's induction variables. */
function installCounter(flow: Flow, loop: Loop, replacements: Map<Node, Node>, rangeOf: RangeOf): boolean {
  const steps = inductionSteps(loop);
  const old = counterOf(flow, loop);
  const tested = tripNodeOf(flow, loop);
  const counted = constantTrips(flow, loop, steps);
  // A count that the source states is kept, so that a subscript out of bounds does not make the loop endless.
  const most =
    counted ??
    Math.min(
      tripsAllowedByArrays(flow, loop, steps),
      tested ? tripsAllowedByCount(old, tested, rangeOf) : tripsAllowedByTest(flow, loop, steps, rangeOf),
      (old?.limit ?? Infinity) + 1,
    );
  const entry = flow.entriesOf(loop)[0].edge;
  const canNarrow = !tested && most <= MAX_WORD_TRIPS && exitsOf(loop).length === 1;
  const trips =
    counted === undefined
      ? canNarrow && runTimeTrips(flow, loop, steps, rangeOf, emitInto(preheaderOf(flow, loop).nodes, loop.header.at))
      : integer(counted);
  const limit = Math.min(most - 1, UNKNOWN_LIMIT);
  const settled = old
    ? steps.size === 1 && (old.limit ?? 0) <= limit && (old.type === "u16" || most > MAX_WORD_TRIPS)
    : steps.size === 0;
  if (settled && (!trips || tested)) return false;

  const counter = { ...parameter(most <= MAX_WORD_TRIPS ? "u16" : "u32"), limit };
  const start: Node[] = [];
  const emit = emitInto(start, loop.header.at);
  for (const [param, step] of steps) {
    const type = rebuiltType(loop, param);
    const value = emit(
      "add",
      type,
      emit("mul", type, counter, integer(step)),
      entry.args[loop.header.params.indexOf(param)],
    );
    replacements.set(param, Object.assign(emit("convert", param.type, value), { name: param.name }));
  }
  const next = emit("add", counter.type, counter, integer(1));
  loop.header.nodes.unshift(...start);
  loop.header.params.push(counter);
  entry.args.push(integer(0));
  const back = backEdgeOf(loop);
  back.args.push(next);
  const [latch] = loop.latches;
  if (trips && latch.exit.kind === "branch") {
    const condition = emitInto(latch.nodes, loop.header.at)("ne", "u1", next, trips);
    latch.exit = {
      kind: "branch",
      condition,
      ifTrue: back,
      ifFalse: latch.exit.ifTrue === back ? latch.exit.ifFalse : latch.exit.ifTrue,
    };
  }
  return true;
}

/** Writes a subscript that moves on by an amount known only at run time as a product with the counter. */
function multiplyStrides(flow: Flow, loop: Loop, replacements: Map<Node, Node>): boolean {
  const counter = counterOf(flow, loop);
  if (counter?.type !== "u16") return false;
  const [entry, next] = [flow.entriesOf(loop)[0].edge, backEdgeOf(loop).args];
  const isInSubscript = (param: Node): boolean =>
    nodesIn(loop.blocks).some((node) => isAccess(node) && linearForm(node.args[0]).terms.has(param));
  for (const [index, param] of loop.header.params.entries()) {
    if (param.type === "real" || bitsOf(param.type) !== 32) continue;
    const { terms, constant } = linearForm(next[index]);
    const addsToItself = terms.get(param) === 1 && terms.delete(param) && terms.size > 0;
    if (!addsToItself || ![...terms.keys()].every((term) => flow.isInvariant(term, loop)) || !isInSubscript(param))
      continue;
    const type = rebuiltType(loop, param);
    const stride = emitForm(emitInto(preheaderOf(flow, loop).nodes, loop.header.at), terms, constant, type);
    const start: Node[] = [];
    const emit = emitInto(start, loop.header.at);
    replacements.set(
      param,
      emit("convert", param.type, emit("add", type, emit("mul", type, counter, stride), entry.args[index])),
    );
    loop.header.nodes.unshift(...start);
    return true;
  }
  return false;
}

/** A parameter that is handed a function of the counter, and starts as if that had been -1, is that function one iteration late. */
function followCounter(flow: Flow, loop: Loop, replacements: Map<Node, Node>): boolean {
  const counter = counterOf(flow, loop);
  if (!counter) return false;
  const [first, next] = [flow.entriesOf(loop)[0].edge.args, backEdgeOf(loop).args];
  return loop.header.params.some((param, index) => {
    if (param === counter || param.type === "real" || bitsOf(param.type) !== 32) return false;
    const { terms, constant } = linearForm(next[index]);
    const step = terms.get(counter) ?? 0;
    const start = {
      terms: new Map([...terms].filter(([term]) => term !== counter)),
      constant: constant - step,
      wraps: false,
    };
    const isFixed = [...start.terms.keys()].every((term) => flow.isInvariant(term, loop));
    if (step === 0 || !isFixed || distanceBetween(start, linearForm(first[index])) !== 0) return false;
    const head: Node[] = [];
    const emit = emitInto(head, loop.header.at);
    replacements.set(
      param,
      emit("convert", param.type, emitForm(emit, terms, start.constant, rebuiltType(loop, param))),
    );
    loop.header.nodes.unshift(...head);
    return true;
  });
}

/** After a loop that only its count ends, values that only depend on its counter need not come out of the loop. */
function computeExitValues(flow: Flow, loop: Loop): boolean {
  const [counter, trips] = [counterOf(flow, loop), tripNodeOf(flow, loop)];
  if (!counter || !trips || exitsOf(loop).length > 1) return false;
  const made: Node[] = [];
  const finals: Map<Node, Node> = new Map([
    [counter, emitInto(made, loop.header.at)("sub", counter.type, trips, integer(1))],
  ]);
  for (const node of nodesIn(flow.blocksIn(loop))) {
    const known = node.args.every((arg) => finals.has(arg) || flow.isInvariant(arg, loop));
    if (!known || !node.args.some((arg) => finals.has(arg)) || hasEffect(node) || node.op === "load") continue;
    made.push({ ...node, args: node.args.map((arg) => finals.get(arg) ?? arg) });
    finals.set(node, made[made.length - 1]);
  }
  if (!flow.resultsOf(loop).some((node) => finals.has(node))) return false;
  for (const block of flow.order) if (!loop.blocks.has(block)) mapUses(block, (node) => finals.get(node) ?? node);
  exitsOf(loop)[0].edge.to.nodes.unshift(...made);
  return true;
}

/** One step of the rewrite; call it, with `simplify` in between, until it returns false. */
export function countLoops(graph: Graph): boolean {
  const flow = shapeLoops(graph);
  const changed: Set<Loop | undefined> = new Set();
  const replacements: Map<Node, Node> = new Map();
  let ranges: Ranges | undefined;
  for (const loop of flow.loops.toReversed()) {
    // `flow` does not know the nodes that a rewrite adds, so each nest changes in one place at a time.
    const outermost = flow.loopsAround(loop.header).at(-1);
    if (changed.has(outermost)) continue;
    const rangeOf: RangeOf = (node) => {
      ranges ??= new Ranges(graph);
      return ranges.at(node, loop.header);
    };
    if (
      installCounter(flow, loop, replacements, rangeOf) ||
      multiplyStrides(flow, loop, replacements) ||
      followCounter(flow, loop, replacements) ||
      computeExitValues(flow, loop)
    )
      changed.add(outermost);
  }
  replaceUses(graph, replacements);
  return changed.size > 0;
}
