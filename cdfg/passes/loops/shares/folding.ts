// Lets the shares of a nest divide an array that is longer than a memory. An AGU's addresses wrap round, so a share's
// array can be folded onto one memory, as long as the cells that the share uses in a call fit it. In the calls where
// they do not, the same memories hold the array's pieces one after another, for the fallback.
import { required } from "../../../../support/errors.js";
import type { CallValues } from "../../../analysis/call-values.js";
import type { Flow, Loop } from "../../../analysis/flow.js";
import { guarded, SweepWindows } from "../../../analysis/sweeps.js";
import { detached, type Emitter, emitInto, integer, rewriteNodes } from "../../../edit.js";
import type { CellWindow, Graph, MemoryObject, Node } from "../../../graph.js";
import { emitLoad, emitStore } from "../build.js";
import type { Divisible } from "./divisible.js";

/** Whether so many neighbouring iterations stay within one memory's length of cells. */
export function fitsFolded(
  flow: Flow,
  calls: CallValues,
  loop: Loop,
  { object, reads, writes }: Divisible,
  [iterations, memoryWords]: [Node, number],
): Node {
  const count = required(calls.forms.polynomialOf(iterations), "value that the call knows");
  const sweeps = [...reads, ...writes].map(({ start, axes }) => ({
    start,
    axes: axes.map((axis) => (axis.loop === loop ? { ...axis, count } : axis)),
    guards: [],
  }));
  const { first, end } = new SweepWindows(flow, calls).over(sweeps, object.length);
  const emit = emitInto([]);
  return emit("le", "u1", emit("sub", "i32", end, first), integer(memoryWords));
}

/** A load reads every piece and keeps one word. A store writes the old word back to all pieces but its own. */
function choosePiece(
  emit: Emitter,
  { op, type, args: [index, value] }: Node,
  pieces: MemoryObject[],
  words: number,
): Node {
  const own = emit("shr", "u16", emit("convert", "u16", index), integer(Math.log2(words)));
  const olds = pieces.map((piece): Node => Object.assign(emitLoad(emit, piece, index), { speculative: true }));
  const choose = (number: number, ifOwn: Node, otherwise: Node): Node =>
    emit("select", type, emit("eq", "u1", own, integer(number)), ifOwn, otherwise);
  if (op === "load") return olds.reduce((other, old, number) => choose(number, old, other));
  return pieces.map((piece, number) => emitStore(emit, piece, index, choose(number, value, olds[number])))[0];
}

/** `arrays` are the shares' own, of which there must be one for each piece. */
export function foldArrays(
  graph: Graph,
  { object, guards, inOtherCalls }: Divisible,
  arrays: MemoryObject[],
  words: number,
): void {
  const either = (usual: Node, otherwise: number): Node => detached(guarded(guards, usual, integer(otherwise)));
  for (const [index, { origin }] of arrays.entries()) {
    const windows = required(origin?.windows, "windows");
    const orPiece = ({ first, end, rows }: CellWindow): CellWindow => ({
      first: either(first, index * words),
      end: either(end, (index + 1) * words),
      rows: rows && { pitch: rows.pitch, run: either(rows.run, words) },
    });
    Object.assign(windows, {
      loaded: orPiece(windows.loaded),
      fetched: windows.fetched && orPiece(windows.fetched),
      fold: words,
    });
  }
  const [others, pieces] = [
    new Set(inOtherCalls.map(({ node }) => node)),
    arrays.slice(0, Math.ceil(object.length / words)),
  ];
  rewriteNodes(graph, (node, emit) => (others.has(node) ? choosePiece(emit, node, pieces, words) : undefined));
}
