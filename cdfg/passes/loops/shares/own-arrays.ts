// Gives each share of a nest its own array in place of one of the caller's. The shares then never wait for one memory,
// whatever the length of a row is. DMA fills each such array with the share's own cells, and takes the results from them.
//   y[(start0 + g) * cols + c] = ...; y[(start1 + g) * cols + c] = ...;   =>   y0[(start0 + g) * cols + c] = ...; y1[(start1 + g) * cols + c] = ...;
import { required } from "../../../../support/errors.js";
import { sumOf } from "../../../../support/lists.js";
import type { CallValues } from "../../../analysis/call-values.js";
import type { Flow, Loop } from "../../../analysis/flow.js";
import { likelyTrips } from "../../../analysis/frequencies.js";
import { type Polynomial, plus, times } from "../../../analysis/polynomials.js";
import {
  type Guard,
  hangsOnlyOnGuards,
  likelyValue,
  type Sweep,
  SweepWindows,
  sweepOf,
} from "../../../analysis/sweeps.js";
import { detached, emitInto, integer } from "../../../edit.js";
import type { CellWindow, Graph, MemoryObject, Node } from "../../../graph.js";
import { type Access, accessesByObject, hasLoad, hasStore, sliceOf } from "../../../objects.js";
import { wordsIn } from "../../../types.js";
import { type Aside, asideOf, isCallersArray, setAside } from "../../memory/set-aside.js";
import { addsToCell } from "../reductions.js";

/** An array of the caller's whose cells can be divided among the iterations of a loop. */
export interface Divisible extends Aside {
  accesses: Access[];
  sweeps: Sweep[];
}

/** Some iterations of the loop. Both are values that the call knows. */
export interface Iterations {
  first: Node;
  count: Node;
}

/** An AGU's start and its step from row to row, each with its address. */
const SETTING_FLITS = 4;
const NO_CELLS: CellWindow = { first: integer(0), end: integer(0) };

function ownAxis({ axes }: Sweep, loop: Loop): Sweep["axes"][number] | undefined {
  return axes.find((axis) => axis.loop === loop);
}

/** Each inner loop is likely to stay between two iterations' cells, or to step over those of all iterations. */
function keepsApart(windows: SweepWindows, sweep: Sweep, loop: Loop): boolean {
  const own = required(ownAxis(sweep, loop), "axis");
  return sweep.axes.every(
    (axis) =>
      axis === own ||
      (windows.likelyMove(axis) ?? 0) < windows.likelyStride(own) ||
      (windows.likelyMove(own) ?? 0) < windows.likelyStride(axis),
  );
}

export function divisibleArrays(flow: Flow, calls: CallValues, loop: Loop, memoryWords: number): Divisible[] {
  const windows = new SweepWindows(flow, calls);
  const everywhere = accessesByObject(flow.order);
  return [...accessesByObject(flow.blocksIn(loop))].flatMap(([object, accesses]) => {
    if (!isCallersArray(object) || object.origin?.windows || object.length > memoryWords) return [];
    const others = (everywhere.get(object) ?? []).filter(({ block }) => !loop.blocks.has(block));
    // A load of an array that is written must have a store's subscript, and then it stays in bounds.
    const certain = accesses.map(({ node, block }) => ({
      block,
      node: hasStore(accesses) ? { ...node, speculative: false } : node,
    }));
    const sweeps = certain.flatMap((access) => sweepOf(flow, calls, access) ?? []);
    const isSwept = sweeps.length === accesses.length && sweeps.every((sweep) => ownAxis(sweep, loop));
    const isHot = loop.children.length === 0 || accesses.some(({ block }) => flow.loopOf.get(block) !== loop);
    // An array that is updated needs no care about rows that are done twice, once each share has its own.
    const aside =
      isSwept && (isHot || (hasLoad(accesses) && hasStore(accesses))) && asideOf(flow, calls, object, accesses, others);
    if (!aside) return [];
    // A cell that is fetched but was not written would overwrite the right one.
    const isExact = (): boolean =>
      windows.areExact(sweeps) &&
      sweeps[0].axes.at(-1)?.loop === loop &&
      accesses.every(({ block }) => hangsOnlyOnGuards(flow, calls, block));
    const suits = hasStore(accesses) ? isExact() : sweeps.every((sweep) => keepsApart(windows, sweep, loop));
    return suits ? [{ ...aside, accesses, sweeps }] : [];
  });
}

/**
 * What the call must hold for no two iterations of the nest to meet in an array that it writes: its rows do not overlap.
 * Undefined if they may well be meant to, as in overlap-add.
 */
export function rowsApart(flow: Flow, calls: CallValues, { object, accesses, sweeps }: Divisible): Node | undefined {
  const { rows } = new SweepWindows(flow, calls).over(sweeps, object.length);
  const areApart = rows && emitInto([])("le", "u1", rows.run, rows.pitch);
  const accumulates = accesses.some(({ node }) => node.op === "store" && addsToCell(node));
  return areApart && !accumulates && likelyValue(flow, areApart) !== 0 ? areApart : undefined;
}

/** The flits that each further share adds: to set its AGU, and to address each run of its cells, which a fetch must also count. */
export function flitsPerShare(
  flow: Flow,
  calls: CallValues,
  loop: Loop,
  { accesses, sweeps: [sweep] }: Divisible,
): number {
  const windows = new SweepWindows(flow, calls);
  const own = windows.likelyStride(required(ownAxis(sweep, loop), "axis"));
  const across = sweep.axes.filter((axis) => axis.loop && windows.likelyStride(axis) > own);
  const runs = across.reduce((product, axis) => product * likelyTrips(flow, required(axis.loop, "loop")), 1);
  return SETTING_FLITS + runs * (Number(hasLoad(accesses)) + 2 * Number(hasStore(accesses)));
}

/** Every share's array is as long as the caller's, as the call may have any shape. */
export function memoriesFor(flow: Flow, divided: Divisible[], shares: number, memoryWords: number): number {
  return sumOf(accessesByObject(flow.order).keys(), (object) => {
    const own = divided.find((each) => each.object === object);
    const copies = own ? shares + Number(own.others.length > 0) : 1;
    const memories =
      object.length > memoryWords ? object.length / memoryWords : 1 / Math.floor(memoryWords / object.length);
    return copies * wordsIn(object.cellTypes[0]) * memories;
  });
}

function detachedWindow({ first, end, rows }: CellWindow): CellWindow {
  const copies = new Map<Node, Node>();
  const copy = (node: Node): Node => detached(node, copies);
  return { first: copy(first), end: copy(end), rows: rows && { pitch: copy(rows.pitch), run: copy(rows.run) } };
}

function ownSweep(calls: CallValues, sweep: Sweep, loop: Loop, { first, count }: Iterations): Sweep {
  const known = (node: Node): Polynomial => required(calls.forms.polynomialOf(node), "value that the call knows");
  const own = required(ownAxis(sweep, loop), "axis");
  return {
    start: plus(sweep.start, times(own.stride, known(first))),
    axes: sweep.axes.map((axis) => (axis === own ? { ...axis, count: known(count) } : axis)),
    guards: sweep.guards,
  };
}

/** Returns an array for each share. */
export function divideArray(
  graph: Graph,
  flow: Flow,
  calls: CallValues,
  loop: Loop,
  divisible: Divisible,
  shares: Record<"loaded" | "fetched", Iterations>[],
): MemoryObject[] {
  const windows = new SweepWindows(flow, calls);
  const { object, accesses, sweeps } = divisible;
  setAside(graph, divisible);
  const cellsOf = (iterations: Iterations): CellWindow => {
    const hasAny: Guard = [emitInto([])("lt", "u1", integer(0), iterations.count), true];
    const own = sweeps.map((sweep) =>
      ownSweep(calls, { ...sweep, guards: [...sweep.guards, hasAny] }, loop, iterations),
    );
    return detachedWindow(windows.over(own, object.length));
  };
  return shares.map(({ loaded, fetched }) => {
    const array = sliceOf(graph, object, 0, 1, object.length);
    const origin = required(array.origin, "origin");
    origin.windows = {
      cell: origin.cell,
      loaded: hasLoad(accesses) ? cellsOf(loaded) : NO_CELLS,
      fetched: hasStore(accesses) ? cellsOf(fetched) : undefined,
      isShare: true,
    };
    return array;
  });
}
