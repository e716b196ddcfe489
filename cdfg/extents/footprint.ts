// Which cells of each object a call reads and writes, in terms that the host knows before the call.

import { groupBy } from "../../support/lists.js";
import type { Loop } from "../analysis/flow.js";
import {
  areEqual,
  constantOf,
  dividedExactly,
  extremes,
  hasNoNegativeTerm,
  isZero,
  minus,
  numberIn,
  type Polynomial,
  plus,
  splitBy,
  symbolOf,
  symbolsIn,
  times,
} from "../analysis/polynomials.js";
import { copyGraph } from "../edit.js";
import type { Graph } from "../graph.js";
import { type Access, markOrigins } from "../objects.js";
import { rerollLoops } from "../passes/loops/reroll.js";
import { promote } from "../passes/scalar/promote.js";
import { simplify } from "../passes/scalar/simplify.js";
import type { Evolution } from "./evolution.js";

/** The cells from the least of `firsts` up to, but without, the greatest of `ends`. */
export interface Window {
  firsts: Polynomial[];
  ends: Polynomial[];
}

/** Cells are counted from `origin`. With `outer`, a question is about each iteration of that loop. */
interface Scope {
  origin?: Polynomial;
  outer?: Loop;
}

/** Each pointer to a pointer takes a round, as its subscript becomes constant only in the one before. */
export function promoteScalars(graph: Graph): void {
  do simplify(graph);
  while (promote(graph) || rerollLoops(graph));
}

/** A copy of the frontend's graph whose scalars are SSA values, and whose loops still have their tests at the top. */
export function promoted(source: Graph): Graph {
  const graph = copyGraph(source);
  markOrigins(graph);
  promoteScalars(graph);
  return graph;
}

export function subscriptOf(evolution: Evolution, { node, block }: Access): Polynomial {
  return evolution.formAt(node.args[0], block);
}

/** The multiple of a fact that takes one of the tile's own symbols out of a bound, if adding it can only widen that. */
function cancelling(evolution: Evolution, bound: Polynomial, fact: Polynomial, sign: 1 | -1): Polynomial | undefined {
  const symbol = symbolsIn(fact).find((one) => !evolution.isKnownToHost(symbolOf(one)));
  const slope = symbol === undefined ? undefined : numberIn(splitBy(fact, symbol).slope);
  const factor =
    symbol !== undefined && slope ? dividedExactly(splitBy(bound, symbol).slope, -sign * slope) : undefined;
  const isUseful = factor && !isZero(factor) && hasNoNegativeTerm(factor) && evolution.isKnownToHost(factor);
  return isUseful ? times(times(fact, factor), sign) : undefined;
}

/** Tests such as `if (y >= 0 && x >= 0)` before `image[width * y + x]` give a closer bound than the loops do. */
function closestBound(evolution: Evolution, access: Access, sign: 1 | -1): Polynomial | undefined {
  let subscript = subscriptOf(evolution, access);
  let best = evolution.bound(subscript, access.block, sign);
  for (const fact of symbolsIn(subscript).length > 0 ? evolution.factsAt(access.block) : []) {
    const slack = cancelling(evolution, subscript, fact, sign);
    const bound = slack && evolution.bound(plus(subscript, slack), access.block, sign);
    if (bound && (!best || hasNoNegativeTerm(times(minus(best, bound), sign))))
      [subscript, best] = [plus(subscript, slack), bound];
  }
  return best;
}

/** Undefined if a subscript has no known bound. With `kept`, it is the window of one iteration of that counter. */
export function windowOf(evolution: Evolution, accesses: Access[], kept?: number): Window | undefined {
  const [firsts, lasts] = ([-1, 1] as const).map((sign) =>
    accesses.map((access) =>
      kept === undefined
        ? closestBound(evolution, access, sign)
        : evolution.bound(subscriptOf(evolution, access), access.block, sign, kept),
    ),
  );
  if (!firsts.every((first) => first !== undefined) || !lasts.every((last) => last !== undefined)) return undefined;
  return { firsts: extremes(firsts, -1), ends: extremes(lasts, 1).map((last) => plus(last, 1)) };
}

/** The loops from a block out to `outer`, with how often each runs it; undefined if a branch may skip it. */
export function certainLoops(
  evolution: Evolution,
  { block }: Pick<Access, "block">,
  outer?: Loop,
): [Loop, Polynomial][] | undefined {
  const { flow } = evolution;
  const loops: [Loop, Polynomial][] = [];
  let inner = block;
  for (let loop = flow.loopOf.get(block); loop !== outer; loop = loop.parent) {
    const runs = loop && evolution.runsOf(inner, loop);
    if (!loop || !runs || !evolution.isKnownToHost(runs)) return undefined;
    loops.push([loop, runs]);
    inner = loop.header;
  }
  const isCertain = outer
    ? outer.latches.every((latch) => flow.dominates(inner, latch))
    : flow.end && evolution.isOnTheWay(inner, flow.end);
  return isCertain ? loops : undefined;
}

/** How many cells from the origin on some stores fill without a gap. They lie in one loop, and differ only by constants. */
function filledBy(
  evolution: Evolution,
  stores: Access[],
  { origin = constantOf(0), outer }: Scope,
): Polynomial | undefined {
  const loops = certainLoops(evolution, stores[0], outer);
  if (!loops) return undefined;
  const subscript = subscriptOf(evolution, stores[0]);
  const offsets = new Set(stores.map((store) => numberIn(minus(subscriptOf(evolution, store), subscript)) ?? 0));
  if (Math.max(...offsets) - Math.min(...offsets) >= offsets.size) return undefined;
  let first = minus(plus(subscript, Math.min(...offsets)), origin);
  const axes = loops.map(([loop, runs]) => {
    const { slope, rest } = splitBy(first, evolution.counterOf(loop));
    const isRising = hasNoNegativeTerm(slope);
    first = isRising ? rest : plus(rest, times(slope, plus(runs, -1)));
    return { stride: isRising ? slope : times(slope, -1), runs };
  });
  if (!isZero(first)) return undefined;
  // A loop that repeats the same stores adds nothing, but must run at all.
  let remaining = axes.filter(({ stride, runs }) => !isZero(stride) || !evolution.isPositive(runs, stores[0].block));
  let filled = constantOf(offsets.size);
  while (remaining.length > 0) {
    const next = remaining.find(({ stride }) => areEqual(stride, filled));
    if (!next) return undefined;
    filled = times(filled, next.runs);
    remaining = remaining.filter((axis) => axis !== next);
  }
  return filled;
}

function precedes({ flow }: Evolution, first: Access, second: Access): boolean {
  if (first.block !== second.block) return flow.dominates(first.block, second.block);
  return first.block.nodes.indexOf(first.node) < first.block.nodes.indexOf(second.node);
}

/** Whether the loops that hold `store`, inside `outer`, have all ended before `load` runs. */
function endsBefore(evolution: Evolution, store: Access, load: Access, outer?: Loop): boolean {
  const nest = evolution.flow.loopsAround(store.block).find(({ parent }) => parent === outer);
  if (!nest) return precedes(evolution, store, load);
  return !nest.blocks.has(load.block) && evolution.flow.dominates(nest.header, load.block);
}

function loopAroundAll({ flow }: Evolution, accesses: Access[], outer?: Loop): Loop | undefined {
  const holdsAll = ({ blocks, header }: Loop): boolean =>
    accesses.every(({ block }) => blocks.has(block) && block !== header);
  return flow.loops.find((loop) => loop.parent === outer && holdsAll(loop));
}

/** Whether it has a whole iteration in each of the loop around it, or of the call. */
function isSureToRun(evolution: Evolution, { latches: [block], parent }: Loop): boolean {
  const [[, runs] = []] = certainLoops(evolution, { block }, parent) ?? [];
  return runs !== undefined && evolution.isPositive(runs, block);
}

/**
 * Whether what an object held before makes no difference to its cells up to `ends`: each is stored, and none is loaded
 * before that.
 */
export function isOverwritten(
  evolution: Evolution,
  accesses: Access[],
  ends: Polynomial[],
  scope: Scope = {},
): boolean {
  const { outer } = scope;
  const inner = loopAroundAll(evolution, accesses, outer);
  if (inner && isOverwritten(evolution, accesses, ends, { ...scope, outer: inner }) && isSureToRun(evolution, inner))
    return true;
  const stores = accesses.filter(({ node }) => node.op === "store");
  const shapeOf = (store: Access): string => {
    const terms = [...subscriptOf(evolution, store)].filter(([product]) => product !== "");
    return `${evolution.flow.positionOf(store.block)} ${terms.sort()}`;
  };
  const filling = [...groupBy(stores, shapeOf).values()].find((group) => {
    const filled = filledBy(evolution, group, scope);
    return filled !== undefined && ends.every((end) => hasNoNegativeTerm(minus(filled, end)));
  });
  if (!filling) return false;
  const isSameCell = (store: Access, load: Access): boolean =>
    areEqual(subscriptOf(evolution, store), subscriptOf(evolution, load)) &&
    evolution.flow.loopsAround(store.block).every(({ blocks }) => blocks.has(load.block));
  return accesses
    .filter(({ node }) => node.op === "load")
    .every(
      (load) =>
        filling.every((store) => endsBefore(evolution, store, load, outer)) ||
        stores.some((store) => precedes(evolution, store, load) && isSameCell(store, load)),
    );
}
