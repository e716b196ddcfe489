// Gives each share of a nest its own array in place of one of the caller's. The shares then never wait for one memory,
// whatever the length of a row is. DMA fills each such array with the share's own cells, and takes the results from them.
//   y[(start0 + g) * cols + c] = ...; y[(start1 + g) * cols + c] = ...;   =>   y0[(start0 + g) * cols + c] = ...; y1[(start1 + g) * cols + c] = ...;
import { required } from "../../../../support/errors.js";
import { sumOf } from "../../../../support/lists.js";
import type { CallValues } from "../../../analysis/call-values.js";
import type { Flow, Loop } from "../../../analysis/flow.js";
import { likelyTrips } from "../../../analysis/frequencies.js";
import { type Polynomial, plus, times } from "../../../analysis/polynomials.js";
import { type Guard, type Sweep, SweepWindows, sweepOf } from "../../../analysis/sweeps.js";
import { detached, emitInto, integer } from "../../../edit.js";
import type { CellWindow, Graph, MemoryObject, Node, Windows } from "../../../graph.js";
import { accessesByObject, hasStore } from "../../../objects.js";
import { wordsIn } from "../../../types.js";
import { moveToCopy, setAside } from "../../memory/set-aside.js";
import { axisOf, type Divisible } from "./divisible.js";

/** Some iterations of the loop. Both are values that the call knows. */
export interface Iterations {
  first: Node;
  count: Node;
}

/** An AGU's start and its step from row to row, each with its address. */
const SETTING_FLITS = 4;
const NO_CELLS: CellWindow = { first: integer(0), end: integer(0) };

/** The flits that each further share adds: to set its AGU, and to address each run of its cells, which a fetch must also count. */
export function flitsPerShare(flow: Flow, calls: CallValues, loop: Loop, { reads, writes }: Divisible): number {
  const [windows, [sweep]] = [new SweepWindows(flow, calls), [...writes, ...reads]];
  const own = windows.likelyStride(required(axisOf(sweep, loop), "axis"));
  const across = sweep.axes.filter((axis) => axis.loop && windows.likelyStride(axis) > own);
  const runs = across.reduce((product, axis) => product * likelyTrips(flow, required(axis.loop, "loop")), 1);
  return SETTING_FLITS + runs * (Number(reads.length > 0) + 2 * Number(writes.length > 0));
}

/** Every share's array is as long as the caller's, as the call may have any shape. */
export function memoriesFor(
  flow: Flow,
  divided: Divisible[],
  [shares, fallbacks]: [number, number],
  memoryWords: number,
): number {
  return sumOf(accessesByObject(flow.order).keys(), (object) => {
    const own = divided.find((each) => each.object === object);
    if (own && object.length > memoryWords) return shares * wordsIn(object.cellTypes[0]);
    const copies = own
      ? shares +
        Math.max(fallbacks, Number(own.inOtherCalls.length > 0)) +
        Math.min(own.beside.length, own.writes.length > 0 ? Infinity : 1)
      : 1;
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
  const own = required(axisOf(sweep, loop), "axis");
  return {
    start: plus(sweep.start, times(own.stride, known(first))),
    axes: sweep.axes.map((axis) => (axis === own ? { ...axis, count: known(count) } : axis)),
    guards: sweep.guards,
  };
}

function withWindows(array: MemoryObject, windows: Omit<Windows, "cell">): MemoryObject {
  const origin = required(array.origin, "origin");
  origin.windows = { ...windows, cell: origin.cell };
  return array;
}

/** Each store beside the loop gets an array from which only its one cell is fetched. */
export function separateOthers(graph: Graph, flow: Flow, calls: CallValues, divisible: Divisible): void {
  const { object, beside } = divisible;
  for (const store of hasStore(beside) ? beside : []) {
    const cell = new SweepWindows(flow, calls).over([required(sweepOf(flow, calls, store), "sweep")], object.length);
    withWindows(moveToCopy(graph, object, [store]), { loaded: NO_CELLS, fetched: detachedWindow(cell) });
  }
  setAside(graph, hasStore(beside) ? { ...divisible, beside: [] } : divisible);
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
  const { object, reads, writes } = divisible;
  const cellsOf = (sweeps: Sweep[], iterations: Iterations): CellWindow | undefined => {
    const hasAny: Guard = [emitInto([])("lt", "u1", integer(0), iterations.count), true];
    const own = sweeps.map((sweep) =>
      ownSweep(calls, { ...sweep, guards: [...sweep.guards, hasAny] }, loop, iterations),
    );
    return own.length > 0 ? detachedWindow(new SweepWindows(flow, calls).over(own, object.length)) : undefined;
  };
  return shares.map(({ loaded, fetched }) =>
    withWindows(moveToCopy(graph, object, []), {
      loaded: cellsOf(reads, loaded) ?? NO_CELLS,
      fetched: cellsOf(writes, fetched),
      isShare: true,
    }),
  );
}
