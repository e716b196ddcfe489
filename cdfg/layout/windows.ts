// Finds the cells of each copy of an input that a call really reads, where that depends on the call's arguments. DMA
// then loads only those, so that copies which serve different rows cost no more than the array does once, and the gaps
// between the rows of a picture cost nothing.

import { CallValues } from "../analysis/call-values.js";
import type { Flow } from "../analysis/flow.js";
import { constantOf, numberIn, ZERO } from "../analysis/polynomials.js";
import { type Guard, guardsOf, hasGuard, type Sweep, SweepWindows, sweepOf } from "../analysis/sweeps.js";
import type { Graph, MemoryObject } from "../graph.js";
import { accessesByObject, hasStore } from "../objects.js";

function sharesCells({ origin: a }: MemoryObject, { origin: b }: MemoryObject): boolean {
  return a !== undefined && a.root === b?.root && a.word === b.word && (a.cell - b.cell) % a.stride === 0;
}

/** For an access that has no sweep of its own. */
function wholeSweep({ length }: MemoryObject, guards: Guard[]): Sweep {
  return { start: ZERO, axes: [{ stride: constantOf(1), count: constantOf(length) }], guards };
}

function isFixed({ start, axes, guards }: Sweep): boolean {
  const terms = [start, ...axes.flatMap(({ stride, count }) => [stride, count])];
  return guards.length === 0 && terms.every((term) => numberIn(term) !== undefined);
}

/** What a call uses of an array as a whole is known from its extent, so a lone copy only gets a window for its gaps. */
export function addLoadWindows(graph: Graph, flow: Flow): void {
  const calls = new CallValues(graph);
  const windows = new SweepWindows(flow, calls);
  const inputs = [...accessesByObject(graph.blocks)].filter(([{ origin }, own]) => origin?.input && !hasStore(own));
  for (const [object, accesses] of inputs) {
    const { origin } = object;
    if (!origin || origin.windows) continue;
    const copies = inputs
      .filter(([other]) => sharesCells(object, other) && other.origin?.when === origin.when)
      .flatMap(([, own]) => own);
    const sweeps = accesses.map(
      (access) => sweepOf(flow, calls, access) ?? wholeSweep(object, guardsOf(flow, calls, access.block)),
    );
    // A test on the way to all copies would only spare a call that does nothing.
    const ways = [...new Set(copies.map(({ block }) => block))].map((block) => guardsOf(flow, calls, block));
    for (const sweep of sweeps)
      sweep.guards = sweep.guards.filter((guard) => !ways.every((way) => hasGuard(way, guard)));
    if (sweeps.every(isFixed)) continue;
    const loaded = windows.over(sweeps, object.length);
    if (loaded.rows || copies.length > accesses.length) origin.windows = { cell: origin.cell, loaded };
  }
}
