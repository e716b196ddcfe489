// Gives an array's other accesses arrays of their own, so that its hot loops can lay it out as they like. DMA moves
// each of these only in the calls that use it, and only the cells that those use.
//   if (n < 16384) fast(x); else plain(x);   =>   if (n < 16384) fast(x); else plain(copy);
//   for (i < n - 1) s += x[i]; s += 2 * x[n - 1];   =>   for (i < n - 1) s += x[i]; s += 2 * copy[n - 1];
import { required } from "../../../support/errors.js";
import { sumOf } from "../../../support/lists.js";
import type { CallValues } from "../../analysis/call-values.js";
import type { Flow } from "../../analysis/flow.js";
import { type Guard, guarded, guardsOf, hasGuard, SweepWindows, sweepOf } from "../../analysis/sweeps.js";
import { detached, integer } from "../../edit.js";
import type { Graph, MemoryObject } from "../../graph.js";
import { type Access, hasStore, sliceOf } from "../../objects.js";

/** Loads that read more of an array than this share are not worth sending its cells a second time. */
const MOST_READ_TWICE = 1 / 8;

export interface Aside {
  object: MemoryObject;
  /** These run only in calls that break one of the `guards`. */
  inOtherCalls: Access[];
  guards: Guard[];
  /** These may run in the same call. */
  beside: Access[];
}

/** Only a caller's array can be loaded from one copy in one call and from another in the next. */
export function isCallersArray({ origin }: MemoryObject): boolean {
  const role = origin?.root.external?.role;
  return origin?.input === true && (role === "pointee" || role === "global");
}

/** Sorts the `others` by whether a call may run them as well as the accesses that are `kept`, of which there must be some. */
export function asideOf(flow: Flow, calls: CallValues, object: MemoryObject, kept: Access[], others: Access[]): Aside {
  const wayTo = ({ block }: Access): Guard[] => guardsOf(flow, calls, block);
  const ways = others.length > 0 ? kept.map(wayTo) : [[]];
  const common = ways[0].filter((guard) => ways.every((way) => hasGuard(way, guard)));
  const broken = others.map(wayTo).map((way) => common.filter(([test, holds]) => hasGuard(way, [test, !holds])));
  return {
    object,
    inOtherCalls: others.filter((_, index) => broken[index].length > 0),
    guards: [...new Set(broken.flat())],
    beside: others.filter((_, index) => broken[index].length === 0),
  };
}

/** Whether the other accesses can all go to one copy: those `beside` the kept ones only read a few cells of an input. */
export function takesOneCopy(flow: Flow, calls: CallValues, kept: Access[], aside: Aside): boolean {
  const { object, beside, inOtherCalls } = aside;
  const windows = new SweepWindows(flow, calls);
  const cellsOf = (access: Access): number => {
    const axes = sweepOf(flow, calls, access)?.axes;
    return axes ? 1 + sumOf(axes, (axis) => windows.likelyMove(axis) ?? Infinity) : Infinity;
  };
  const isInput = !hasStore([...kept, ...beside, ...inOtherCalls]);
  return beside.length === 0 || (isInput && sumOf(beside, cellsOf) <= MOST_READ_TWICE * object.length);
}

export function moveToCopy(graph: Graph, object: MemoryObject, accesses: Access[]): MemoryObject {
  const copy = sliceOf(graph, object, 0, 1, object.length);
  for (const { node } of accesses) node.object = copy;
  return copy;
}

/** The layout gives the copy of an input its window. */
export function setAside(graph: Graph, { object, guards, inOtherCalls, beside }: Aside): void {
  if (beside.length > 0) moveToCopy(graph, object, [...beside, ...inOtherCalls]);
  if (beside.length > 0 || inOtherCalls.length === 0) return;
  const [own, theirs] = [object, moveToCopy(graph, object, inOtherCalls)].map(({ origin }) =>
    required(origin, "origin"),
  );
  const before = own.when ?? integer(1);
  own.when = detached(guarded(guards, before, integer(0)));
  theirs.when = detached(guarded(guards, integer(0), before));
}
