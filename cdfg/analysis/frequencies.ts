// Estimates how often each block runs in one call. Trip counts come from constants, from the likely arguments, or else from
// the sizes of the arrays that a loop walks. A branch goes either way equally often unless it only guards a loop.

import type { Node } from "../graph.js";
import { type Block, edgesOf } from "../graph.js";
import { isAccess, objectOf } from "../objects.js";
import { coneOf } from "./cones.js";
import { counterOf, tripNodeOf, tripsOf } from "./counted.js";
import { exitsOf, type Flow, type Loop, nodesIn } from "./flow.js";
import { likelyArgument, tripsAt } from "./likely-values.js";
import { linearForm } from "./linear.js";

export type Frequencies = Map<Block, number>;

/** For a loop that nothing bounds: long enough that its body matters more than the code around it. */
const UNBOUNDED_TRIPS = 32;
/** A higher limit that no array of the loop reaches comes from the type of its count, and says little. */
const LONGEST_LIKELY = 0xff;
/** For a loop that nothing bounds and that only does the loops in it again. As likely as not, it runs just once. */
const REPEATS = 1.1;
/** A typical call says nothing about a loop that it does not run. So few trips keep that from outweighing the others. */
const FALLBACK_TRIPS = 2;
/** The test in front of a loop seldom skips it. It is not quite never, so that the other side still counts. */
const GUARD_PASSES = 0.98;

/** In a nest of unknown lengths, a subscript such as `row * columns + column` means that the array holds a matrix, which is taken to be square. */
function matrixSide(flow: Flow, loop: Loop): number {
  const isOpen = (other: Loop | undefined): boolean => other !== undefined && tripsOf(flow, other) === undefined;
  if (!isOpen(loop.parent) && !loop.children.some(isOpen)) return Infinity;
  const isRunTimeProduct = ({ op, args }: Node): boolean => op === "mul" && args.every((arg) => arg.op !== "const");
  const matrices = nodesIn(loop.blocks).filter(
    (node) => isAccess(node) && [...linearForm(node.args[0]).terms.keys()].some(isRunTimeProduct),
  );
  return matrices.reduce((side, access) => Math.min(side, Math.ceil(Math.sqrt(objectOf(access).length))), Infinity);
}

/** Loops in it that go over the same cells each time, and use no lane, have no new samples to work on. */
function unboundedTrips(flow: Flow, loop: Loop): number {
  const [nodes, isOwn] = [nodesIn(loop.blocks), (node: Node): boolean => loop.header.params.includes(node)];
  const subscripts = nodes.filter(isAccess).map(({ args }) => args[0]);
  const cone = coneOf(subscripts, (node) =>
    isOwn(node) || flow.isInvariant(node, loop) ? node.args : flow.sourcesOf(node),
  );
  const movesOn = [...cone].some(isOwn) || nodes.some(({ lane }) => lane !== undefined);
  return loop.children.length > 0 && cone.size > 0 && !movesOn ? REPEATS : UNBOUNDED_TRIPS;
}

/** The count in a typical call, where the loops around are halfway. */
function typicalTrips(flow: Flow, loop: Loop): number | undefined {
  const halfway = (other: Loop): number | undefined =>
    other.blocks.has(loop.header) ? (likelyTrips(flow, other) - 1) / 2 : undefined;
  const trips = tripsAt(flow, loop, { argument: likelyArgument, iteration: halfway });
  return trips === undefined ? undefined : Math.max(1, Math.min(trips, (counterOf(flow, loop)?.limit ?? trips) + 1));
}

/** How often a loop's body is likely to run each time that the loop is entered. */
export function likelyTrips(flow: Flow, loop: Loop): number {
  const known = tripsOf(flow, loop);
  if (loop.header.isFallback) return Math.min(known ?? Infinity, loop.header.likelyTrips ?? FALLBACK_TRIPS);
  const typical = exitsOf(loop).length === 1 && (known ?? typicalTrips(flow, loop));
  if (typical) return typical;
  if (loop.header.likelyTrips) return loop.header.likelyTrips;
  const limit = counterOf(flow, loop)?.limit ?? Infinity;
  const isTelling = (): boolean =>
    limit <= LONGEST_LIKELY || nodesIn(loop.blocks).some(({ object }) => object && limit <= object.length);
  const most = known ?? Math.min(isTelling() ? limit + 1 : unboundedTrips(flow, loop), matrixSide(flow, loop));
  // A search ends halfway on average, and so does a loop whose length follows the counter of an outer one.
  const trips = tripNodeOf(flow, loop);
  const isOuterCounter = (term: Node): boolean =>
    flow.loopsAround(loop.header).some((outer) => outer.header.params.includes(term) && term.limit !== undefined);
  const isTriangular = trips && [...linearForm(trips, 16).terms.keys()].some(isOuterCounter);
  return exitsOf(loop).length > 1 || isTriangular ? (most + 1) / 2 : most;
}

/** 1 for a side of a branch that holds a loop, -1 if that is a fallback, and 0 for any other. */
function attractionOf(flow: Flow, from: Block, to: Block): number {
  const siblings = flow.loopOf.get(from)?.children ?? flow.loops.filter(({ parent }) => !parent);
  const isOwn = flow.incoming(to).every((way) => way.from === from || flow.dominates(to, way.from));
  const held = isOwn ? siblings.filter(({ header }) => flow.dominates(to, header)) : [];
  return held.length === 0 ? 0 : held.every(({ header }) => header.isFallback) ? -1 : 1;
}

export function estimateFrequencies(flow: Flow): Frequencies {
  const frequencies: Frequencies = new Map([[flow.order[0], 1]]);
  /** How often each of a loop's exits is taken. */
  const perExit: Map<Loop, number> = new Map();
  const sharesOf = (block: Block, runs: number): number[] => {
    const targets = edgesOf(block).map(({ to }) => to);
    if (targets.length < 2) return [runs];
    const loop = flow.loopOf.get(block);
    const leaving = targets.findIndex((to) => loop && !loop.blocks.has(to));
    const [first, second] = targets.map((to) => attractionOf(flow, block, to));
    const exits = Math.min(runs, (loop && perExit.get(loop)) ?? 0);
    if (leaving >= 0) return leaving === 0 ? [exits, runs - exits] : [runs - exits, exits];
    const share = first === second ? 0.5 : first > second ? GUARD_PASSES : 1 - GUARD_PASSES;
    return [share * runs, (1 - share) * runs];
  };
  for (const block of flow.order) {
    const loop = flow.loopOf.get(block);
    const entries = frequencies.get(block) ?? 0;
    if (loop?.header === block) {
      perExit.set(loop, entries / Math.max(1, exitsOf(loop).length));
      frequencies.set(block, entries * likelyTrips(flow, loop));
    }
    const shares = sharesOf(block, frequencies.get(block) ?? 0);
    for (const [index, { to }] of edgesOf(block).entries())
      if (flow.positionOf(to) > flow.positionOf(block)) frequencies.set(to, (frequencies.get(to) ?? 0) + shares[index]);
  }
  return frequencies;
}

/** The share of a block's runs that go on to `to`, as far as the frequencies of blocks tell. */
export function branchShare(flow: Flow, frequencies: Frequencies, from: Block, to: Block): number {
  const shareOf = (target: Block): number | undefined =>
    flow.incoming(target).length === 1
      ? Math.min(1, (frequencies.get(target) ?? 0) / (frequencies.get(from) || 1))
      : undefined;
  const other = edgesOf(from).find((edge) => edge.to !== to)?.to;
  return other ? (shareOf(to) ?? 1 - (shareOf(other) ?? 0.5)) : 1;
}

/** How often a loop's body runs for each time that the loop is entered. The loop must have a preheader. */
export function averageTrips(flow: Flow, frequencies: Frequencies, loop: Loop): number {
  const entries = frequencies.get(flow.entriesOf(loop)[0].from) || 1;
  return Math.max(1, (frequencies.get(loop.header) ?? 0) / entries);
}
