// Loop fusion. A loop with a recurrence leaves ALUs idle while it waits for its own results, so the sections of a filter
// that run one after another are faster in one loop, where each works while the others wait.
//   for (n < 128) y[n] = f(x[n]);  for (n < 128) y[n] = g(y[n]);   =>   for (n < 128) y[n] = g(f(x[n]));
// A light loop that starts or finishes the sums of a nest joins that nest, where they can stay in registers.
//   for (c < n) { for (k...) s += ...; t[c] = s; }  for (c < n) y[c] = t[c] >> 15;   =>   for (c < n) { for (k...) s += ...; y[c] = s >> 15; }

import { backEdgeOf, counterOf, exactTripsOf } from "../../analysis/counted.js";
import { carriedDistance, cellForm } from "../../analysis/dependence.js";
import type { Loop } from "../../analysis/flow.js";
import { exitsOf, type Flow, nodesIn } from "../../analysis/flow.js";
import { distanceBetween, linearForm } from "../../analysis/linear.js";
import { jump, replaceUses, usesIn } from "../../edit.js";
import type { Block, Graph, Node } from "../../graph.js";
import { hasEffect } from "../../graph.js";
import { isAccess, storedBy } from "../../objects.js";
import type { StyleOf } from "../options.js";
import type { CountedLoop } from "./build.js";
import { asCounted } from "./build.js";
import { hasOnlyReductions } from "./reductions.js";
import { preheaderOf, shapeLoops } from "./shape-loops.js";
import { workOf } from "./work.js";

/** In ALUs. Sums that run side by side each get a copy of the work on their results. */
const LIGHT_WORK = 4;

function waitsForItself(flow: Flow, loop: Loop): boolean {
  return loop.blocks.size === 1 && !loop.header.keepRolled && !hasOnlyReductions(flow, loop);
}

/** It carries a copy of a cell that its own stores may hit. That is no filter's state, and such loops do not fuse. */
function watchesACell(flow: Flow, loop: Loop): boolean {
  const stored = storedBy(loop.header.nodes);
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
  const effects = nodesIn(first.blocks).filter(isAccess);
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
  return nodesIn(second.loop.blocks)
    .filter(isAccess)
    .every((later) => {
      const form = cellForm(later.args[0]);
      form.terms = new Map(
        [...form.terms].map(([term, scale]) => [term === second.counter ? first.counter : term, scale]),
      );
      return nodesIn(first.loop.blocks).every(
        (earlier) =>
          !conflict(later, earlier) || carriedDistance(form, cellForm(earlier.args[0]), iterations) === undefined,
      );
    });
}

function haveSameTrips(first: CountedLoop, second: CountedLoop): boolean {
  const gap = distanceBetween(linearForm(first.trips, 16), linearForm(second.trips, 16));
  return gap !== undefined && (gap & 0xffff) === 0;
}

/** The first loop's latch goes on to the second one's body, and the second one's latch goes round both. */
function join(graph: Graph, flow: Flow, first: CountedLoop, second: CountedLoop, between: Block): void {
  const [head, entry, back] = [first.loop.header, flow.entriesOf(first.loop)[0].edge, backEdgeOf(first.loop)];
  const [start, next] = [flow.entriesOf(second.loop)[0].edge.args, backEdgeOf(second.loop).args];
  const after = exitsOf(second.loop)[0].edge.to;
  for (const [index, param] of second.loop.header.params.entries()) {
    if (param === second.counter) continue;
    head.params.push(param);
    entry.args.push(start[index]);
    back.args.push(next[index]);
  }
  second.loop.header.params = [];
  second.loop.latches[0].exit = first.loop.latches[0].exit;
  first.loop.latches[0].exit = jump(second.loop.header);
  between.exit = jump(after);
  first.counter.limit = Math.min(first.counter.limit ?? 0, second.counter.limit ?? 0);
  replaceUses(graph, new Map([[second.counter, first.counter]]));
}

function tryFusing(graph: Graph, flow: Flow, first: CountedLoop, second: CountedLoop): boolean {
  const between = preheaderOf(flow, second.loop);
  const hasLanes = nodesIn([...first.loop.blocks, between, ...second.loop.blocks]).some(
    ({ lane }) => lane !== undefined,
  );
  if (!haveSameTrips(first, second) || hasLanes) return false;
  const { early, late } = sortBetween(flow, first.loop, between.nodes);
  const used = [...flow.entriesOf(second.loop)[0].edge.args, ...[...second.loop.blocks].flatMap(usesIn)];
  const isTooLate = (node: Node): boolean => late.includes(node) || !flow.isInvariant(node, first.loop);
  const isOvertaken = (node: Node): boolean => nodesIn(second.loop.blocks).some((other) => conflict(node, other));
  if (used.some(isTooLate) || late.some(isOvertaken) || !keepsOrder(flow, first, second)) return false;
  preheaderOf(flow, first.loop).nodes.push(...early);
  between.nodes = late;
  join(graph, flow, first, second, between);
  return true;
}

/** Whether a light loop shares an array with the nest's own blocks, and none that either writes with its inner loops. */
function servesSums(flow: Flow, light: Loop, nest: Loop): boolean {
  const isLight = light.blocks.size === 1 && light.header.params.length === 1 && workOf(light.header) <= LIGHT_WORK;
  if (!isLight || nest.children.length === 0 || light.header.keepRolled || nest.header.keepRolled) return false;
  const meets = (block: Block): boolean => block.nodes.some((a) => light.header.nodes.some((b) => conflict(a, b)));
  const met = [...nest.blocks].filter(meets);
  return met.length > 0 && met.every((block) => flow.loopOf.get(block) === nest);
}

/** Two light loops that carry nothing, of which the second takes up what the first has stored. */
function passOnCells(first: Loop, second: Loop): boolean {
  const [a, b] = [first.header, second.header];
  const arePlain = [first, second].every(
    ({ blocks, header }) => blocks.size === 1 && header.params.length === 1 && !header.keepRolled,
  );
  const readsStored = ({ op, object }: Node): boolean =>
    op === "load" && a.nodes.some((node) => node.op === "store" && node.object === object);
  return arePlain && b.nodes.some(readsStored) && workOf(a) + workOf(b) <= LIGHT_WORK;
}

function isWorthFusing(flow: Flow, first: Loop, second: Loop, budget: number): boolean {
  if (servesSums(flow, first, second) || servesSums(flow, second, first)) return true;
  if (passOnCells(first, second)) return true;
  const bothWait = waitsForItself(flow, first) && waitsForItself(flow, second);
  return bothWait && workOf(first.header) + workOf(second.header) <= budget;
}

/** The loop that follows after one block. */
function nextLoop(flow: Flow, { loop }: CountedLoop): Loop | undefined {
  const { exit } = exitsOf(loop)[0].edge.to;
  const next = exit.kind === "jump" ? flow.loopOf.get(exit.edge.to) : undefined;
  return exit.kind === "jump" && next?.header === exit.edge.to ? next : undefined;
}

/** Fuses one pair of loops; call it until it returns false. */
export function fuseLoops(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  return flow.loops.some((loop) => {
    const { restructure, unrollBudget } = styleOf(loop);
    const first = restructure ? asCounted(flow, loop) : undefined;
    const second = first && asCounted(flow, nextLoop(flow, first));
    return (
      first && second && isWorthFusing(flow, loop, second.loop, unrollBudget) && tryFusing(graph, flow, first, second)
    );
  });
}
