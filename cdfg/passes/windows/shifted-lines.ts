// Slides a window over the samples instead of shifting them. The line has its C layout again when the loop ends.
//   for (n...) { for (k = 31; k > 0; k--) d[k] = d[k - 1]; d[0] = x[n]; use d[j]; }   =>   for (n...) { h[top - n] = x[n]; use h[top - n + j]; }
// The pass follows the words through one iteration, so it does not matter how or where in the body they are moved.

import { entryOf, upTo } from "../../../support/lists.js";
import type { Flow } from "../../analysis/flow.js";
import type { Touch } from "../../analysis/footprint.js";
import { iterationFootprint } from "../../analysis/footprint.js";
import type { Emitter } from "../../edit.js";
import { removeNodes } from "../../edit.js";
import type { Graph, MemoryObject, Node } from "../../graph.js";
import type { Access } from "../../objects.js";
import { accessesByObject, moveAccesses } from "../../objects.js";
import { emitLoad, emitStore, insertLoop } from "../loops/build.js";
import { shapeLoops } from "../loops/shape-loops.js";
import type { StyleOf } from "../options.js";
import type { SampleLoop } from "./history.js";
import { historyFor, sampleLoopOf } from "./history.js";

/** A shorter line is better kept in registers, where the ALUs pass its samples on beside their work. */
const MIN_SHIFTED_CELLS = 11;

interface Shift {
  /** How far each iteration moves the cells. */
  distance: number;
  /** The stores that only move a word. */
  moves: Set<Node>;
  /** By access: what to add to its subscript to get a position in the window, as that stands when the iteration starts. */
  offsets: Map<Node, number>;
}

/** A word is named by the cell that it starts the iteration in, or by the touch that stores it. */
type Word = number | Touch;

/** Runs the iteration as written. Gives the word that each touch carries, and what the cells end up with. */
function followWords(touches: Touch[], length: number, moves: Set<Node>): { words: Word[]; cells: Word[] } {
  const cells: Word[] = upTo(length, (cell) => cell);
  const loaded: Map<Node, Word> = new Map();
  const words = touches.map((touch) => {
    const { node, cell } = touch;
    if (node.op === "load") loaded.set(node, cells[cell]);
    else cells[cell] = moves.has(node) ? (loaded.get(node.args[1]) ?? touch) : touch;
    return cells[cell];
  });
  return { words, cells };
}

function findShift(touches: Touch[], length: number): Shift | undefined {
  const loads = new Set(touches.map(({ node }) => node).filter(({ op }) => op === "load"));
  const moves = new Set(touches.map(({ node }) => node).filter(({ op, args }) => op === "store" && loads.has(args[1])));
  const { words, cells } = followWords(touches, length, moves);
  const distances = cells.flatMap((word, cell) => (typeof word === "number" ? cell - word : []));
  const [distance] = distances;
  if (distances.length < MIN_SHIFTED_CELLS || distance === 0) return undefined;
  // A word never moves in the window. One that ends in cell j must lie where cell j will be once the window has slid.
  const positions: Map<Word, number> = new Map(cells.map((word, cell) => [word, cell - distance]));
  const window: Map<number, Word> = new Map(upTo(length, (cell) => [cell, cell]));
  const offsets: Map<Node, number> = new Map();
  for (const [index, { node, cell }] of touches.entries()) {
    const word = words[index];
    if (moves.has(node)) continue;
    const position = typeof word === "number" ? word : positions.get(word);
    if (position === undefined || entryOf(offsets, node, () => position - cell) !== position - cell) return undefined;
    if (node.op === "store") window.set(position, word);
    else if (window.get(position) !== word) return undefined;
  }
  return cells.every((word, cell) => window.get(cell - distance) === word) ? { distance, moves, offsets } : undefined;
}

function slide(
  graph: Graph,
  flow: Flow,
  { loop, counter, exit }: SampleLoop,
  line: MemoryObject,
  shift: Shift,
  memoryWords: number,
): boolean {
  const { distance, moves, offsets } = shift;
  const travel = Math.abs(distance) * ((counter.limit ?? 0) + 1);
  const history = historyFor(graph, line, line.length + Math.abs(distance), line.length + travel, memoryWords);
  if (!history) return false;
  const { object, subscript } = history;
  // The window slides against the shift, so for a shift upwards it starts at the top.
  const start = distance > 0 ? travel % 2 ** 16 : 0;
  const positionOf = (emit: Emitter, cell: Node, offset: number): Node =>
    subscript(
      emit,
      new Map([
        [cell, 1],
        [counter, -distance],
      ]),
      start + offset,
    );
  const { at } = loop.header;
  removeNodes(graph, moves);
  moveAccesses(
    graph,
    new Map(
      [...offsets].map(([node, offset]) => [node, { object, index: (emit) => positionOf(emit, node.args[0], offset) }]),
    ),
  );
  insertLoop(graph, flow.entriesOf(loop)[0].edge, line.length, at, (emit, cell) =>
    emitStore(emit, object, subscript(emit, new Map([[cell, 1]]), start), emitLoad(emit, line, cell)),
  );
  if (exit)
    insertLoop(graph, exit, line.length, at, (emit, cell) =>
      emitStore(emit, line, cell, emitLoad(emit, object, positionOf(emit, cell, -distance))),
    );
  return true;
}

/** Changes one line; call it until it returns false. It must see a line before the line's cells become scalars. */
export function slideShiftedLines(graph: Graph, styleOf: StyleOf, memoryWords: number): boolean {
  const flow = shapeLoops(graph);
  for (const loop of flow.loops.toReversed()) {
    const samples = styleOf(loop).restructure ? sampleLoopOf(flow, loop) : undefined;
    for (const [line, accesses] of samples ? accessesByObject(flow.blocksIn(loop)) : []) {
      const isMove = ({ node }: Access): boolean =>
        node.op === "store" && node.args[1].op === "load" && node.args[1].object === line;
      const touches =
        line.cellTypes.length === 1 && accesses.some(isMove) ? iterationFootprint(flow, loop, accesses) : undefined;
      const shift = touches && findShift(touches, line.length);
      if (samples && shift && slide(graph, flow, samples, line, shift, memoryWords)) return true;
    }
  }
  return false;
}
