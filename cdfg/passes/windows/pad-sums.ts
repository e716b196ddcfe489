// Gives a sum of products a constant length by padding its operands with zeros. The sum then runs over a whole array,
// and every bound or guard that it had must come down to a range of one operand's subscript.
//   for (n < 79) for (t = 0; t <= n; t++) if (t < 64 && n - t < 16) s += p[t] * q[n - t];
//   =>   for (n < 79) for (u < 16) s += padded[15 + n - u] * q[u];         where padded is p between two runs of zeros
//   for (k < taps) s += h[k] * x[n + k];   =>   for (k < 29) s += padded[k] * x[n + k];   for an h[29], zero from `taps` on

import { sumOf } from "../../../support/lists.js";
import { coneOf } from "../../analysis/cones.js";
import { backEdgeOf } from "../../analysis/counted.js";
import type { Flow, Loop } from "../../analysis/flow.js";
import { estimateFrequencies, likelyTrips } from "../../analysis/frequencies.js";
import { SIGNED_WORD, within } from "../../analysis/intervals.js";
import type { LinearForm } from "../../analysis/linear.js";
import { addForm, emitForm, linearForm, subtractForms } from "../../analysis/linear.js";
import { Ranges } from "../../analysis/ranges.js";
import { rangeOfForm } from "../../analysis/trips.js";
import { emitInto, integer, parameter, replaceUses, zeroOf } from "../../edit.js";
import type { Edge, Graph, MemoryObject, Node } from "../../graph.js";
import { hasEffect } from "../../graph.js";
import type { Moves } from "../../objects.js";
import { accessesByObject, hasStore, moveAccesses, objectOf, paddedCopy } from "../../objects.js";
import { bitsOf } from "../../types.js";
import type { CountedLoop } from "../loops/build.js";
import { asCounted, emitLoad, emitStore, insertLoop, temporaryArray } from "../loops/build.js";
import { setTrips } from "../loops/nests.js";
import { preheaderOf, shapeLoops } from "../loops/shape-loops.js";
import type { LoopStyle, StyleOf } from "../options.js";
import { isComparison } from "../scalar/algebra.js";
import type { Inequality } from "./conditions.js";
import { inequalitiesOf, plus, SumBody, withoutExtremes } from "./conditions.js";

/** Padding multiplies zeros too. A sum that is not unrolled may grow by at most this factor. */
const MAX_GROWTH = 2.2;
/** Making a padded copy takes a cycle a cell, which the loop must spend several times over. */
const LEAST_USES_PER_CELL = 3;

interface Nest {
  flow: Flow;
  ranges: Ranges;
  inner: CountedLoop;
  /** The loop in front of which the operands are padded. */
  outer: Loop;
}

/** An operand, with its subscript in terms of the new counter. */
interface Operand {
  load: Node;
  subscript: LinearForm;
  /** The cells that the new loop reads. Without a bound they are infinitely many, and so fit no memory. */
  first: number;
  last: number;
  /** It counts as zero unless `sign * subscript + rest >= 0` for each of these. `rest` does not change in the nest. */
  bounds: { sign: number; rest: LinearForm }[];
}

interface Padding {
  counter: Node;
  length: number;
  operands: Operand[];
  /** The comparisons that padding makes needless, with the outcome that the sum then assumes. */
  guards: Map<Node, boolean>;
}

/** The loop's own bounds and the guards in its body. Undefined if its count cannot be written exactly. */
function conditionsOf(
  { flow, ranges, inner, outer }: Nest,
  body: SumBody,
): { inequalities: Inequality[]; guards: Map<Node, boolean> } | undefined {
  const { loop, counter, trips } = inner;
  // The count is a word, so its form holds modulo 2^16, which is exact as long as both stay within a signed word.
  const count = flow.isInvariant(trips, outer) ? linearForm(trips) : linearForm(trips, 16);
  const areModest = (counter.limit ?? Infinity) < SIGNED_WORD.high && within(rangeOfForm(count, ranges), SIGNED_WORD);
  if (!count.terms.has(trips) && trips.op !== "const" && !areModest) return undefined;
  const inequalities = [linearForm(counter), plus(subtractForms(count, linearForm(counter)), -1)];
  const guards: Map<Node, boolean> = new Map();
  for (const node of loop.header.nodes.filter(isComparison)) {
    const outcome = [true, false].find((each) => body.isIdleIf(node, each ? 0n : 1n));
    const own = outcome === undefined ? undefined : inequalitiesOf(node, outcome, ranges);
    if (
      outcome === undefined ||
      !own ||
      own.some(({ terms }) => [...terms.keys()].some((term) => term !== counter && !flow.isInvariant(term, loop)))
    )
      continue;
    guards.set(node, outcome);
    inequalities.push(...own);
  }
  return { inequalities, guards };
}

/** Gives an inequality to the operand whose subscript it bounds. */
function assignBound({ flow, outer }: Nest, inequality: Inequality, operands: Operand[]): boolean {
  for (const operand of operands) {
    for (const sign of [1, -1]) {
      const rest = { ...inequality, terms: new Map(inequality.terms) };
      addForm(rest, operand.subscript, -sign);
      if (
        [...rest.terms.keys()].every(
          (term) => term.limit === undefined && flow.isInvariant(term, outer) && bitsOf(term.type) <= 32,
        )
      )
        return operand.bounds.push({ sign, rest }) > 0;
    }
  }
  return false;
}

/** Tries the subscript of `anchor` as the new counter. */
function paddingAround(nest: Nest, anchor: Node, loads: Node[], body: SumBody): Padding | undefined {
  const { flow, ranges, inner, outer } = nest;
  const [{ length }, form, conditions] = [objectOf(anchor), linearForm(anchor.args[0]), conditionsOf(nest, body)];
  const direction = form.terms.get(inner.counter) ?? 0;
  if (Math.abs(direction) !== 1 || !conditions) return undefined;
  const counter = { ...parameter("u16"), limit: length - 1 };
  // Adding a multiple of `counter - subscript`, which is zero, takes the old counter out of a form.
  const rewritten = (old: LinearForm): LinearForm => {
    const own = { ...old, terms: new Map(old.terms) };
    addForm(own, subtractForms(linearForm(counter), form), direction * (old.terms.get(inner.counter) ?? 0));
    return own;
  };
  const operands: Operand[] = [];
  for (const load of loads) {
    const subscript = rewritten(linearForm(load.args[0]));
    const reach = (pick: (a: number, b: number) => number): number =>
      subscript.constant + sumOf(subscript.terms, ([{ limit = Infinity }, scale]) => pick(0, scale * limit));
    operands.push({ load, subscript, first: reach(Math.min), last: reach(Math.max), bounds: [] });
  }
  const inequalities = conditions.inequalities
    .map(rewritten)
    .flatMap((each) => withoutExtremes(each, ranges, (term) => flow.isInvariant(term, outer)));
  const factors = operands.filter(({ load }) => body.isIdleIf(load, 0n));
  // Outside the anchor's array the loop added nothing, as it would have read out of bounds.
  const isSound =
    factors.some(({ load }) => load === anchor) && inequalities.every((each) => assignBound(nest, each, factors));
  return isSound ? { counter, length, operands, guards: conditions.guards } : undefined;
}

/** The array that an operand reads from now on, and the cell of the old one that it starts with. */
function padOperand(
  graph: Graph,
  { flow, outer }: Nest,
  entry: Edge,
  { load, first, last, bounds }: Operand,
): { object: MemoryObject; start: number } {
  const old = objectOf(load);
  const fixed = bounds.filter(({ rest }) => rest.terms.size === 0);
  const from = Math.max(0, ...fixed.flatMap(({ sign, rest }) => (sign > 0 ? -rest.constant : [])));
  const until = Math.min(old.length, ...fixed.flatMap(({ sign, rest }) => (sign < 0 ? rest.constant + 1 : [])));
  const [varying, length] = [bounds.filter((bound) => !fixed.includes(bound)), last - first + 1];
  if (varying.length === 0 && from <= first && last < until) return { object: old, start: 0 };
  // DMA pads what the kernel never changes, as long as the bounds are constants.
  if (varying.length === 0 && !hasStore(accessesByObject(graph.blocks).get(old) ?? []))
    return { object: paddedCopy(graph, old, first, length, [from, until]), start: first };
  const object = temporaryArray(graph, old.name, old.cellTypes[0], length, old.at);
  const before = emitInto(preheaderOf(flow, outer).nodes, load.at);
  // Clamped to the cells in question, a bound fits a word.
  const limits = varying.map(({ sign, rest }) => {
    const exact = [...rest.terms].reduce(
      (sum, [term, scale]) => before("add", "i64", sum, before("mul", "i64", term, integer(scale))),
      integer(rest.constant + sign * first),
    );
    return {
      sign,
      limit: before(
        "convert",
        "i16",
        before("min", "i64", before("max", "i64", exact, integer(-length)), integer(length)),
      ),
    };
  });
  insertLoop(graph, entry, length, outer.header.at, (emit, cell) => {
    const tests = [
      emit("le", "u1", integer(from - first), cell),
      emit("lt", "u1", cell, integer(until - first)),
      ...limits.map(({ sign, limit }) => emit("le", "u1", emit("mul", "i32", cell, integer(-sign)), limit)),
    ];
    const word: Node = Object.assign(emitLoad(emit, old, emit("add", "i32", cell, integer(first))), {
      speculative: true,
    });
    emitStore(
      emit,
      object,
      cell,
      tests.reduce((kept, test) => emit("select", load.type, test, kept, zeroOf(load.type)), word),
    );
  });
  return { object, start: first };
}

function pad(graph: Graph, nest: Nest, { counter, length, operands, guards }: Padding): void {
  const { flow, inner, outer } = nest;
  const { edge } = flow.entriesOf(outer)[0];
  const moves: Moves = new Map();
  for (const operand of operands) {
    const { object, start } = padOperand(graph, nest, edge, operand);
    const { terms, constant } = operand.subscript;
    operand.load.speculative = false;
    moves.set(operand.load, { object, index: (emit) => emitForm(emit, terms, constant - start) });
  }
  const { params } = inner.loop.header;
  params[params.indexOf(inner.counter)] = counter;
  setTrips({ loop: inner.loop, counter }, integer(length));
  moveAccesses(graph, moves);
  // Nothing that is still needed uses the old counter.
  replaceUses(
    graph,
    new Map([
      [inner.counter, integer(0)],
      ...[...guards].map(([node, outcome]): [Node, Node] => [node, integer(Number(outcome))]),
    ]),
  );
}

/** Apart from its guards and subscripts, the body must not care which iteration it is in. */
function ignoresCounter({ flow, inner }: Nest, guards: Map<Node, boolean>): boolean {
  const { loop, counter } = inner;
  const position = loop.header.params.indexOf(counter);
  const sums = backEdgeOf(loop).args.toSpliced(position, 1);
  const isOpaque = (node: Node): boolean => guards.has(node) || node.op === "load" || flow.isInvariant(node, loop);
  const cone = coneOf(sums, (node) => (isOpaque(node) ? [] : node.args));
  return !cone.has(counter) && flow.resultsOf(loop).every((node) => sums.includes(node));
}

/** The new counter may run the other way, so each carried value must be a sum. */
function addsInAnyOrder({ inner: { loop, counter } }: Nest): boolean {
  const { params, nodes } = loop.header;
  const carried = params.filter((param) => param !== counter);
  const tainted = new Set(carried);
  for (const node of nodes) if (node.args.some((arg) => tainted.has(arg))) tainted.add(node);
  const addsTo = (node: Node, param: Node): boolean => {
    const [a, b, c] = node.args;
    if (node === param) return true;
    if (node.op === "select") return !tainted.has(a) && addsTo(b, param) && addsTo(c, param);
    if (node.op === "convert") return addsTo(a, param) && bitsOf(node.type) >= bitsOf(param.type);
    const [adds, subtracts] = [["add", "qadd"].includes(node.op), ["sub", "qsub"].includes(node.op)];
    const isWideEnough = bitsOf(node.type) >= bitsOf(param.type);
    return (
      isWideEnough &&
      (((adds || subtracts) && !tainted.has(b) && addsTo(a, param)) || (adds && !tainted.has(a) && addsTo(b, param)))
    );
  };
  return carried.every((param) => addsTo(backEdgeOf(loop).args[params.indexOf(param)], param));
}

function isWorthPadding(
  { flow, inner, outer }: Nest,
  { length, operands, guards }: Padding,
  { unrollBudget }: LoopStyle,
  memoryWords: number,
): boolean {
  const frequencies = estimateFrequencies(flow);
  const entries =
    (frequencies.get(preheaderOf(flow, inner.loop)) ?? 0) / (frequencies.get(preheaderOf(flow, outer)) || 1);
  const longest = Math.max(...operands.map(({ first, last }) => last - first + 1));
  if (longest > memoryWords || entries * length < LEAST_USES_PER_CELL * longest) return false;
  const isUnrolled = (length * operands.length) / 2 <= unrollBudget / 2;
  const varies = guards.size > 0 || !flow.isInvariant(inner.trips, outer);
  const growth = length / (varies ? likelyTrips(flow, inner.loop) : (inner.counter.limit ?? 0) + 1);
  return (isUnrolled || varies) && growth <= MAX_GROWTH;
}

function tryPadding(graph: Graph, nest: Nest, style: LoopStyle, memoryWords: number): boolean {
  const { inner, outer } = nest;
  const loads = inner.loop.header.nodes.filter(({ op }) => op === "load");
  const stored = accessesByObject(outer.blocks);
  const isFit = (load: Node): boolean =>
    objectOf(load).cellTypes.length === 1 && !hasStore(stored.get(objectOf(load)) ?? []);
  if (!loads.every(isFit)) return false;
  const body = new SumBody(inner.loop, inner.counter);
  for (const anchor of loads.toSorted((a, b) => objectOf(a).length - objectOf(b).length)) {
    const padding = paddingAround(nest, anchor, loads, body);
    if (!padding || (inner.trips.op === "const" && padding.guards.size === 0)) continue;
    if (
      !ignoresCounter(nest, padding.guards) ||
      !addsInAnyOrder(nest) ||
      !isWorthPadding(nest, padding, style, memoryWords)
    )
      continue;
    pad(graph, nest, padding);
    return true;
  }
  return false;
}

/** Changes one sum; call it until it returns false. */
export function padSums(graph: Graph, styleOf: StyleOf, memoryWords: number): boolean {
  const flow = shapeLoops(graph);
  let ranges: Ranges | undefined;
  return flow.loops.some((loop) => {
    const { parent, header } = loop;
    const inner = loop.blocks.size === 1 && styleOf(loop).spendMemory ? asCounted(flow, loop) : undefined;
    if (
      !inner ||
      !parent ||
      header.nodes.some(hasEffect) ||
      (inner.trips.op === "const" && !header.nodes.some(({ op }) => op === "select"))
    )
      return false;
    ranges ??= new Ranges(graph, false);
    return tryPadding(graph, { flow, ranges, inner, outer: parent }, styleOf(loop), memoryWords);
  });
}
