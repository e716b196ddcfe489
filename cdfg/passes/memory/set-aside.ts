// Gives the code of other calls a copy of an array for itself, so that the usual call can lay out its own as it likes.
// The call's arguments tell which of the two DMA moves.
//   if (n < 16384) fast(x); else plain(x);   =>   if (n < 16384) fast(x); else plain(copy);
import { required } from "../../../support/errors.js";
import type { CallValues } from "../../analysis/call-values.js";
import type { Flow } from "../../analysis/flow.js";
import { type Guard, guarded, guardsOf } from "../../analysis/sweeps.js";
import { detached, integer } from "../../edit.js";
import type { Graph, MemoryObject } from "../../graph.js";
import { type Access, sliceOf } from "../../objects.js";

/** The `others` run only in calls that break one of the `guards`. */
export interface Aside {
  object: MemoryObject;
  guards: Guard[];
  others: Access[];
}

/** Only a caller's array can be loaded from one copy in one call and from another in the next. */
export function isCallersArray({ origin }: MemoryObject): boolean {
  const role = origin?.root.external?.role;
  return origin?.input === true && (role === "pointee" || role === "global");
}

/** Undefined if some call may run both one of the accesses that are `kept` and one of the `others`. */
export function asideOf(
  flow: Flow,
  calls: CallValues,
  object: MemoryObject,
  kept: Access[],
  others: Access[],
): Aside | undefined {
  if (others.length === 0) return { object, guards: [], others };
  if (kept.length === 0 || !isCallersArray(object)) return undefined;
  const [own, theirs] = [kept, others].map((accesses) =>
    [...new Set(accesses.map(({ block }) => block))].map((block) => guardsOf(flow, calls, block)),
  );
  const has = (way: Guard[], [test, holds]: Guard): boolean =>
    way.some((each) => each[0] === test && each[1] === holds);
  const breaks = (way: Guard[], [test, holds]: Guard): boolean => has(way, [test, !holds]);
  const guards = own[0].filter(
    (guard) => own.every((way) => has(way, guard)) && theirs.some((way) => breaks(way, guard)),
  );
  return theirs.every((way) => guards.some((guard) => breaks(way, guard))) ? { object, guards, others } : undefined;
}

export function setAside(graph: Graph, { object, guards, others }: Aside): void {
  if (others.length === 0) return;
  const copy = sliceOf(graph, object, 0, 1, object.length);
  const [own, theirs] = [object, copy].map(({ origin }) => required(origin, "origin"));
  const before = own.when ?? integer(1);
  own.when = detached(guarded(guards, before, integer(0)));
  theirs.when = detached(guarded(guards, integer(0), before));
  for (const { node } of others) node.object = copy;
}
