// Loop fusion. A loop with a recurrence leaves ALUs idle while it waits for its own results, so the sections of a filter
// that run one after another are faster in one loop, where each works while the others wait.
//   for (n < 128) y[n] = f(x[n]);  for (n < 128) y[n] = g(y[n]);   =>   for (n < 128) y[n] = g(f(x[n]));

import { backEdgeOf, counterOf, exactTripsOf } from "../../analysis/counted.js";
import { carriedDistance, cellForm } from "../../analysis/dependence.js";
import type { Loop } from "../../analysis/flow.js";
import { exitsOf, type Flow, nodesIn } from "../../analysis/flow.js";
import { jump, replaceUses, sameValue, usesIn } from "../../edit.js";
import type { Graph, Node } from "../../graph.js";
import { hasEffect } from "../../graph.js";
import { isAccess } from "../../objects.js";
import type { StyleOf } from "../options.js";
import type { CountedLoop } from "./build.js";
import { asCounted } from "./build.js";
import { hasOnlyReductions } from "./reductions.js";
import { preheaderOf, shapeLoops } from "./shape-loops.js";
import { workOf } from "./work.js";

function waitsForItself(flow: Flow, loop: Loop): boolean {
  return loop.blocks.size === 1 && !loop.header.keepRolled && !hasOnlyReductions(flow, loop);
}

/** It carries a copy of a cell that its own stores may hit. That is no filter's state, and such loops do not fuse. */
function watchesACell(flow: Flow, loop: Loop): boolean {
  const stored = new Set(loop.header.nodes.flatMap(({ op, object }) => (op === "store" ? [object] : [])));
  return flow.entriesOf(loop)[0].edge.args.some(({ op, object }) => op === "load" && stored.has(object));
}

/** The work of a loop whose iterations each run one loop with a recurrence, if unrolling it lets those be fused. */
export function fusibleWork(flow: Flow, loop: Loop): number {
  const [inner, trips] = [
    loop.children.length === 1 ? asCounted(flow, loop.children[0]) : undefined,
    exactTripsOf(flow, loop),
  ];
  if (
    !inner ||
    !trips ||
    loop.blocks.size !== 3 ||
    !flow.isInvariant(inner.trips, loop) ||
    !waitsForItself(flow, inner.loop) ||
    watchesACell(flow, inner.loop)
  )
    return Infinity;
  // Sections hand their samples on in place. A loop that writes nothing, or hands on a result, has nothing to overlap.
  const carried = new Set(loop.header.params.filter((param) => param !== counterOf(flow, loop)));
  const startsFromLast = flow.entriesOf(inner.loop)[0].edge.args.some((arg) => carried.has(arg));
  return inner.loop.header.nodes.some(hasEffect) && !startsFromLast ? trips * workOf(inner.loop.header) : Infinity;
}

function conflict(a: Node, b: Node): boolean {
  if (a.object === undefined || a.object !== b.object || (a.op !== "store" && b.op !== "store")) return false;
  const [x, y] = [a.args[0]?.value, b.args[0]?.value];
  return x === undefined || y === undefined || x === y;
}

/** Sorts the nodes between two loops into those that can go before the first and those that must follow it. */
function sortBetween(flow: Flow, first: Loop, between: Node[]): { early: Node[]; late: Node[] } {
  const [early, late]: Node[][] = [[], []];
  const effects = first.header.nodes.filter(isAccess);
  for (const node of between) {
    const waits = node.args.some((arg) => !flow.isInvariant(arg, first) || late.includes(arg));
    (waits || [...effects, ...late].some((other) => conflict(node, other)) ? late : early).push(node);
  }
  return { early, late };
}

/** No iteration of the second loop touches a cell that a later iteration of the first one does. */
function keepsOrder(flow: Flow, first: CountedLoop, second: CountedLoop): boolean {
  const isInvariant = (node: Node): boolean =>
    flow.isInvariant(node, first.loop) && flow.isInvariant(node, second.loop);
  const iterations = { counter: first.counter, most: (first.counter.limit ?? 0) + 1, isInvariant };
  return second.loop.header.nodes.filter(isAccess).every((later) => {
    const form = cellForm(later.args[0]);
    form.terms = new Map(
      [...form.terms].map(([term, scale]) => [term === second.counter ? first.counter : term, scale]),
    );
    return first.loop.header.nodes.every(
      (earlier) =>
        !conflict(later, earlier) || carriedDistance(form, cellForm(earlier.args[0]), iterations) === undefined,
    );
  });
}

function tryFusing(graph: Graph, flow: Flow, first: CountedLoop, second: CountedLoop): boolean {
  const [a, b, between] = [first.loop.header, second.loop.header, preheaderOf(flow, second.loop)];
  if (!sameValue(first.trips, second.trips) || nodesIn([a, between, b]).some(({ lane }) => lane !== undefined))
    return false;
  const { early, late } = sortBetween(flow, first.loop, between.nodes);
  const start = flow.entriesOf(second.loop)[0].edge.args;
  const isTooLate = (node: Node): boolean => late.includes(node) || !flow.isInvariant(node, first.loop);
  if ([...start, ...usesIn(b)].some(isTooLate) || late.some((node) => b.nodes.some((other) => conflict(node, other))))
    return false;
  if (!keepsOrder(flow, first, second)) return false;

  preheaderOf(flow, first.loop).nodes.push(...early);
  between.nodes = late;
  a.nodes.push(...b.nodes);
  const next = backEdgeOf(second.loop).args;
  for (const [index, param] of b.params.entries()) {
    if (param === second.counter) continue;
    a.params.push(param);
    flow.entriesOf(first.loop)[0].edge.args.push(start[index]);
    backEdgeOf(first.loop).args.push(next[index]);
  }
  between.exit = jump(exitsOf(second.loop)[0].edge.to);
  first.counter.limit = Math.min(first.counter.limit ?? 0, second.counter.limit ?? 0);
  graph.blocks = graph.blocks.filter((block) => block !== b);
  return replaceUses(graph, new Map([[second.counter, first.counter]]));
}

/** Fuses one pair of loops; call it until it returns false. */
export function fuseLoops(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  return flow.loops.some((loop) => {
    const first = waitsForItself(flow, loop) && styleOf(loop).restructure ? asCounted(flow, loop) : undefined;
    const { exit } = first ? exitsOf(loop)[0].edge.to : loop.header;
    const following = exit.kind === "jump" ? flow.loopOf.get(exit.edge.to) : undefined;
    const isNext =
      following !== undefined &&
      exit.kind === "jump" &&
      following.header === exit.edge.to &&
      following.parent === loop.parent;
    const second = isNext && waitsForItself(flow, following) ? asCounted(flow, following) : undefined;
    if (!first || !second || workOf(loop.header) + workOf(second.loop.header) > styleOf(loop).unrollBudget)
      return false;
    return tryFusing(graph, flow, first, second);
  });
}
