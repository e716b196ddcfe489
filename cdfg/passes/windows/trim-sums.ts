// Leaves out the iterations of a sum that a test on its counter makes idle, and with them the test.
//   for (j < t) if (j >= i - m && j < n) s += ...;   =>   for (j = max(0, i - m); j < min(t, n); j++) s += ...;
import { backEdgeOf } from "../../analysis/counted.js";
import { exitsOf, type Flow } from "../../analysis/flow.js";
import { likelyTrips } from "../../analysis/frequencies.js";
import { type Range, within } from "../../analysis/intervals.js";
import { emitForm } from "../../analysis/linear.js";
import { Ranges } from "../../analysis/ranges.js";
import { rangeOfForm } from "../../analysis/trips.js";
import { emitInto, integer, jump, mapUses, parameter } from "../../edit.js";
import type { Block, Graph, Node } from "../../graph.js";
import { asCounted, branch, type CountedLoop } from "../loops/build.js";
import { setTrips } from "../loops/nests.js";
import { preheaderOf, shapeLoops } from "../loops/shape-loops.js";
import type { StyleOf } from "../options.js";
import { type Inequality, inequalitiesOf, SumBody } from "./conditions.js";

/** A shorter loop loses more by working out its bounds than its idle iterations cost. */
const LEAST_TRIPS = 12;
/** Bounds within this can be worked out in an `int`. */
const MODEST: Range = { low: -(2n ** 30n), high: 2n ** 30n };

/** A comparison with the outcome that an iteration needs to add anything, and the bounds on the counter that say the same. */
interface Guard {
  test: Node;
  outcome: boolean;
  bounds: Inequality[];
}

function guardsOf(flow: Flow, ranges: Ranges, { loop, counter }: CountedLoop): Guard[] {
  const body = new SumBody(loop, counter);
  const isBound = (form: Inequality): boolean =>
    Math.abs(form.terms.get(counter) ?? 0) === 1 &&
    [...form.terms.keys()].every((term) => term === counter || flow.isInvariant(term, loop)) &&
    within(rangeOfForm(form, ranges), MODEST);
  return loop.header.nodes.flatMap((test) =>
    [true, false].flatMap((outcome) => {
      const bounds = inequalitiesOf(test, outcome, ranges);
      return bounds?.every(isBound) && body.isIdleIf(test, outcome ? 0n : 1n) ? [{ test, outcome, bounds }] : [];
    }),
  );
}

function trim(graph: Graph, flow: Flow, counted: CountedLoop, guards: Guard[]): void {
  const { loop, counter, trips } = counted;
  const { header } = loop;
  const [preheader, { edge: entry }, [{ edge: exit }]] = [
    preheaderOf(flow, loop),
    flow.entriesOf(loop)[0],
    exitsOf(loop),
  ];
  const before = emitInto(preheader.nodes, header.at);
  let [first, end] = [integer(0), trips];
  for (const { terms, constant } of guards.flatMap(({ bounds }) => bounds)) {
    const sign = terms.get(counter) ?? 0;
    const rest = new Map(
      [...terms].flatMap(([term, scale]) => (term === counter ? [] : [[term, -sign * scale] as const])),
    );
    const bound = before("convert", "i32", emitForm(before, rest, sign > 0 ? -constant : constant + 1, "u32"));
    if (sign > 0) first = before("max", "i32", first, bound);
    else end = before("min", "i32", end, bound);
  }
  const [results, next] = [flow.resultsOf(loop), backEdgeOf(loop).args];
  const joined = new Map(results.map((node) => [node, parameter(node.type, node)]));
  const join: Block = { params: [...joined.values()], nodes: [], exit: jump(exit.to) };
  for (const block of graph.blocks) if (block !== header) mapUses(block, (node) => joined.get(node) ?? node);
  graph.blocks.push(join);
  Object.assign(exit, { to: join, args: results });
  const untouched = results.map((node) => entry.args[next.indexOf(node)]);
  preheader.exit = branch(before("lt", "u1", first, end), entry, { to: join, args: untouched });
  const replaced = new Map(guards.map(({ test, outcome }) => [test, integer(Number(outcome))]));
  const head: Node[] = [];
  replaced.set(counter, emitInto(head, header.at)("add", "i32", counter, first));
  mapUses(header, (node) => replaced.get(node) ?? node);
  header.nodes.unshift(...head);
  setTrips(counted, before("sub", "u16", end, first), (counter.limit ?? 0) + 1);
}

/** Changes one loop; call it until it returns false. */
export function trimSums(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  let ranges: Ranges | undefined;
  return flow.loops.some((loop) => {
    const chooses = loop.blocks.size === 1 && loop.header.nodes.some(({ op }) => op === "select");
    const counted = chooses && styleOf(loop).restructure ? asCounted(flow, loop) : undefined;
    if (!counted || likelyTrips(flow, loop) < LEAST_TRIPS) return false;
    const sums = backEdgeOf(loop).args.filter((_, index) => loop.header.params[index] !== counted.counter);
    const usesLanes = loop.header.nodes.some(({ lane }) => lane !== undefined);
    if (usesLanes || !flow.resultsOf(loop).every((node) => sums.includes(node))) return false;
    ranges ??= new Ranges(graph, false);
    const guards = guardsOf(flow, ranges, counted);
    if (guards.length > 0) trim(graph, flow, counted, guards);
    return guards.length > 0;
  });
}
