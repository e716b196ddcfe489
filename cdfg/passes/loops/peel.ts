// Peels the first and last iterations off a loop, where its body treats them as special cases. In between, every test
// for an edge falls the same way, and goes.
//   for (i < n) y[i] = i == 0 ? x[0] : x[i] - x[i - 1];   =>   y[0] = x[0]; for (1 <= i < n) y[i] = x[i] - x[i - 1];
import { required } from "../../../support/errors.js";
import { sumOf, upTo } from "../../../support/lists.js";
import { backEdgeOf } from "../../analysis/counted.js";
import { exitsOf, type Flow, nodesIn } from "../../analysis/flow.js";
import { likelyTrips } from "../../analysis/frequencies.js";
import { addForm, emitForm, type LinearForm, linearForm, subtractForms } from "../../analysis/linear.js";
import { Ranges } from "../../analysis/ranges.js";
import { type Emitter, emitInto, integer, mapUses } from "../../edit.js";
import type { Edge, Graph, Node } from "../../graph.js";
import { bitsOf } from "../../types.js";
import type { StyleOf } from "../options.js";
import { inequalitiesOf } from "../windows/conditions.js";
import { asCounted, type CountedLoop, copyLoop, type LoopCopy, versionLoop } from "./build.js";
import { setTrips } from "./nests.js";
import { preheaderOf, shapeLoops } from "./shape-loops.js";
import { workOf } from "./work.js";

/** At each end. */
const MOST_PEELED = 3;
/** In ALUs, for all peeled iterations together. They are straight code, which soon fills a configuration. */
const MOST_PEELED_WORK = 40;
/** A loop with fewer iterations than this for each that is peeled gains too little. */
const LEAST_TRIPS_EACH = 6;

/** A node whose value is `inside` in all iterations but so many at one end. */
interface EdgeCase {
  node: Node;
  inside: Node;
  first: number;
  last: number;
  /** That only holds if this is the loop's count exactly, and not merely in its low word. */
  count?: LinearForm;
}

type Place = Pick<EdgeCase, "first" | "last" | "count">;

/** Where `form`, which moves by one with the counter, is 0: near the loop's start, or near its end. */
function placeOfRoot({ counter, trips }: CountedLoop, form: LinearForm): Place | undefined {
  const step = form.terms.get(counter) ?? 0;
  const root: LinearForm = { constant: 0, terms: new Map([[counter, 1]]), wraps: false };
  addForm(root, form, -step);
  // Any other step leaves the counter in `root`, which then matches neither end.
  if (root.terms.size === 0 && Math.abs(root.constant) <= MOST_PEELED) return { first: root.constant, last: 0 };
  const left = subtractForms(linearForm(trips, 16), root);
  if (left.terms.size > 0 || Math.abs(left.constant) > MOST_PEELED + 1) return undefined;
  return { first: 0, last: left.constant, count: { ...root, constant: root.constant + left.constant } };
}

/** How a comparison falls away from the ends. It turns between two iterations, or for `==` in just one. */
function comparisonCase(ranges: Ranges, counted: CountedLoop, node: Node): EdgeCase | undefined {
  const isEquality = node.op === "eq" || node.op === "ne";
  if (isEquality) {
    const [a, b] = node.args;
    // The forms only give the low 32 bits, but values that differ in those do differ.
    const place = placeOfRoot(counted, subtractForms(linearForm(a), linearForm(b)));
    const first = place && !place.count ? place.first + 1 : 0;
    return place ? { ...place, first, node, inside: integer(Number(node.op === "ne")) } : undefined;
  }
  // Of a comparison and its opposite, one holds from some iteration on.
  for (const outcome of [true, false]) {
    const [form, ...others] = inequalitiesOf(node, outcome, ranges) ?? [];
    const place = form?.terms.get(counted.counter) === 1 && others.length === 0 && placeOfRoot(counted, form);
    if (place) return { ...place, node, inside: integer(Number(outcome === !place.count)) };
  }
  return undefined;
}

function edgeCaseOf(ranges: Ranges, counted: CountedLoop, node: Node): EdgeCase | undefined {
  const { op, args } = node;
  if (["eq", "ne", "lt", "le"].includes(op)) return comparisonCase(ranges, counted, node);
  const isExtreme =
    (op === "min" || op === "max") && node.type === "i32" && args.every(({ type }) => bitsOf(type) <= 32);
  // At a tie both operands are right, so of `<` and `<=` one may spare an iteration.
  const tests = isExtreme ? (["lt", "le"] as const).map((test): Node => ({ op: test, type: "u1", args })) : [];
  const [best] = tests
    .flatMap((test) => comparisonCase(ranges, counted, test) ?? [])
    .sort((a, b) => a.first + a.last - b.first - b.last);
  const inside = best && args[(best.inside.value === 1n) === (op === "min") ? 0 : 1];
  return inside && ranges.of(inside).high < 2n ** 31n ? { ...best, node, inside } : undefined;
}

/** Makes `edge` run one copy of the body, in which the counter is `iteration`. Returns the edge that then goes on. */
function runOnce({ loop, counter }: CountedLoop, copy: LoopCopy, edge: Edge, iteration: Node, onward: Edge): Edge {
  const position = loop.header.params.indexOf(counter);
  Object.assign(copy.header.params[position], { limit: undefined, type: "i32" });
  Object.assign(edge, { to: copy.header, args: edge.args.with(position, iteration) });
  const next = { ...onward, args: backEdgeOf(loop).args.map(copy.twinOf) };
  copy.header.at = undefined;
  copy.latch.exit = { kind: "jump", edge: next };
  return next;
}

function peel(graph: Graph, flow: Flow, counted: CountedLoop, cases: EdgeCase[], first: number, last: number): void {
  const { loop, counter, trips } = counted;
  const { header } = loop;
  const [results, exit] = [flow.resultsOf(loop), exitsOf(loop)[0].edge];
  const before = emitInto(preheaderOf(flow, loop).nodes, header.at);
  const copies = upTo(first + last, () => copyLoop(graph, flow, loop));
  const after = exit.to;
  let { edge } = flow.entriesOf(loop)[0];
  for (const [index, copy] of copies.slice(0, first).entries())
    edge = runOnce(counted, copy, edge, integer(index), { to: header, args: [] });
  edge.args[header.params.indexOf(counter)] = integer(0);
  const leaving = { to: after, args: [...backEdgeOf(loop).args] };
  edge = leaving;
  for (const [index, copy] of copies.slice(first).entries())
    edge = runOnce(counted, copy, edge, before("add", "i32", trips, integer(index - last)), { to: after, args: [] });
  edge.args = [];
  Object.assign(exit, leaving);

  const head: Node[] = [];
  const position = emitInto(head, header.at)("add", "i32", counter, integer(first));
  const inside = new Map(cases.map((each) => [each.node, each.inside]));
  const resolved = (node: Node): Node =>
    node === counter ? position : inside.has(node) ? resolved(inside.get(node) ?? node) : node;
  header.likelyTrips = likelyTrips(flow, loop);
  for (const block of loop.blocks) mapUses(block, resolved);
  header.nodes.unshift(...head);
  setTrips(counted, before("sub", "u16", trips, integer(first + last)), (counter.limit ?? 0) + 1 - first - last);
  const own = new Set([...loop.blocks, ...copies.flatMap(({ blocks }) => blocks)]);
  const resultFor = (node: Node): Node =>
    results.includes(node) ? (last > 0 ? copies[copies.length - 1].twinOf(node) : resolved(node)) : node;
  for (const block of graph.blocks) if (!own.has(block)) mapUses(block, resultFor);
}

function emitIsLongEnough(emit: Emitter, { trips }: CountedLoop, cases: EdgeCase[], peeled: number): Node {
  const counts = cases.flatMap(({ count }) => (count ? [emitForm(emit, count.terms, count.constant, "i64")] : []));
  return counts.reduce(
    (holds, count) => emit("and", "u1", holds, emit("eq", "u1", count, trips)),
    emit("lt", "u1", integer(peeled), trips),
  );
}

/** Changes one loop; call it until it returns false. */
export function peelEdges(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  let ranges: Ranges | undefined;
  return flow.loops.some((loop) => {
    const counted = styleOf(loop).leftOvers && !loop.header.keepRolled ? asCounted(flow, loop) : undefined;
    const { exit } = loop.latches[0];
    const tests = nodesIn(loop.blocks).filter(
      (node) =>
        counted &&
        ["eq", "ne", "lt", "le", "min", "max"].includes(node.op) &&
        (exit.kind !== "branch" || node !== exit.condition) &&
        node.args.some((arg) => arg.type !== "real" && linearForm(arg).terms.has(counted.counter)),
    );
    if (!counted || tests.length === 0) return false;
    ranges ??= new Ranges(graph, false);
    const known = ranges;
    const cases = tests
      .flatMap((node) => edgeCaseOf(known, counted, node) ?? [])
      .filter(({ first, last }) => Math.max(first, last) <= MOST_PEELED);
    const [first, last] = (["first", "last"] as const).map((end) => Math.max(0, ...cases.map((each) => each[end])));
    const isWorthIt =
      first + last > 0 &&
      (first + last) * sumOf(loop.blocks, workOf) <= MOST_PEELED_WORK &&
      Math.min((counted.counter.limit ?? 0) + 1, likelyTrips(flow, loop)) >= LEAST_TRIPS_EACH * (first + last);
    if (!isWorthIt) return false;
    if (counted.trips.op !== "const")
      versionLoop(graph, flow, loop, (emit) => emitIsLongEnough(emit, counted, cases, first + last));
    const now = shapeLoops(graph);
    peel(graph, now, required(asCounted(now, now.loopOf.get(loop.header)), "counted loop"), cases, first, last);
    return true;
  });
}
