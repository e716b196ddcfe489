// Makes lanes of an array that is used in order. Only its window stays on the tile:
//
//                                            w[1] = read();
//   for (n = 0; n < N; n++)           =>     for (n = 0; n < N; n++) {
//     y[n] = x[n] + x[n + 1];                  w[0] = w[1], w[1] = read();
//                                              write(w[0] + w[1]);
//                                            }
//
// If only the call knows how far it reads, the host sends as much as it may need, with that count in front. The kernel
// drops what is left at its end, so the lane is empty for the next call.
import { required } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import { type Course, isCounted, LONGEST_COUNTED_STREAM } from "../../tile/array-streams.js";
import { Flow } from "../analysis/flow.js";
import { emitForm } from "../analysis/linear.js";
import { type Emitter, integer, splitEdge } from "../edit.js";
import type { Graph, MemoryObject, Node, ValueType } from "../graph.js";
import { moveAccesses } from "../objects.js";
import { emitLoad, emitStore, temporaryArray } from "../passes/loops/build.js";
import { wordsIn } from "../types.js";
import { Insertion } from "./insertion.js";
import type { Window } from "./windows.js";

/** An array's lane in each direction that it needs. */
export type Lanes = Partial<Record<Course["direction"], number>>;

/** The cells that each iteration takes in or hands on, and those that come before the first. */
function paceOf({ width, stride }: Window): { step: number; ahead: number } {
  return width === 1 ? { step: 1, ahead: 0 } : { step: stride, ahead: width - stride };
}

/** The cells on the window's lanes; undefined if they leave the array, or are too many to count. */
export function courseOf(window: Window, direction: Course["direction"]): Course | undefined {
  const { object, first, width, iterations } = window;
  const { step, ahead } = paceOf(window);
  const stride = width === 1 ? window.stride : 1;
  const count = iterations === undefined ? Math.ceil((object.length - first) / stride) : ahead + step * iterations;
  const isInside = [first, first + (count - 1) * stride].every((cell) => cell >= 0 && cell < object.length);
  const isCountable = stride > 0 && count <= LONGEST_COUNTED_STREAM;
  if (!isInside || count < width || (iterations === undefined && !isCountable)) return undefined;
  return { direction, cell: first, stride, count, least: iterations === undefined ? ahead : count };
}

function readWord(emit: Emitter, lane: number, type: ValueType = "i16"): Node {
  return Object.assign(emit("laneRead", type), { lane });
}

export function readCell(emit: Emitter, lane: number, type: ValueType): Node {
  if (type === "real") return readWord(emit, lane, type);
  const words = upTo(wordsIn(type), () => readWord(emit, lane));
  const top = emit("convert", type, words[words.length - 1]);
  return words
    .slice(0, -1)
    .reduceRight(
      (high, low) => emit("or", type, emit("shl", type, high, integer(16)), emit("convert", "u16", low)),
      top,
    );
}

export function writeCell(emit: Emitter, lane: number, value: Node, type: ValueType): void {
  const wordAt = (word: number): Node => emit("convert", "i16", emit("shr", type, value, integer(16 * word)));
  for (const word of type === "real" ? [value] : upTo(wordsIn(type), wordAt))
    Object.assign(emit("laneWrite", type === "real" ? type : "i16", word), { lane });
}

function plus(emit: Emitter, index: Node, offset: number): Node {
  return emit("add", "i32", index, integer(offset));
}

/** Keeps count of the cells that are still to come, and drops them before the kernel returns. */
function trackUnread(graph: Graph, window: Window, lane: number, course: Course): MemoryObject {
  const { object } = window;
  const unread = temporaryArray(graph, `unread ${object.name}`, "u16", 1, object.at);
  const { emit } = new Insertion(graph, graph.blocks[0], 0, object.at);
  // A lane of reals has no other word of this type, so this one is not taken for half a float.
  emitStore(emit, unread, integer(0), readWord(emit, lane, "u16"));
  const end = new Insertion(graph, required(new Flow(graph).end, "end"), 0, object.at);
  const { header } = end.loop(emitLoad(end.emit, unread, integer(0)), course.count, (inLoop) =>
    readCell(inLoop, lane, object.cellTypes[0]),
  );
  // Most calls leave nothing, so the loop deserves neither room nor effort.
  Object.assign(header, { isFallback: true, likelyTrips: 1 });
  return unread;
}

function takeIn(graph: Graph, window: Window, held: MemoryObject, lane: number, course: Course): void {
  const { loop, entry, opens, width } = window;
  const { step, ahead } = paceOf(window);
  const before = new Insertion(graph, splitEdge(graph, entry), 0, loop.header.at);
  const start = new Insertion(graph, opens, 0, loop.header.at);
  const unread = isCounted(course) ? trackUnread(graph, window, lane, course) : undefined;
  function read(place: Insertion, count: number): void {
    place.repeat(count, (emit, index) =>
      emitStore(emit, held, plus(emit, index, width - count), readCell(emit, lane, held.cellTypes[0])),
    );
    if (!unread) return;
    const { emit } = place;
    emitStore(emit, unread, integer(0), emit("sub", "u16", emitLoad(emit, unread, integer(0)), integer(count)));
  }
  read(before, ahead);
  start.repeat(ahead, (emit, index) => emitStore(emit, held, index, emitLoad(emit, held, plus(emit, index, step))));
  read(start, step);
}

export function moveToLanes(graph: Graph, window: Window, lanes: Lanes): void {
  const { object, loop, closes, width, offsets } = window;
  const [type] = object.cellTypes;
  const held = temporaryArray(graph, object.name, type, width, object.at);
  const moves = [...offsets].map(
    ([node, { terms, constant }]) =>
      [node, { object: held, index: (emit: Emitter) => emitForm(emit, terms, constant) }] as const,
  );
  moveAccesses(graph, new Map(moves));
  const { in: input, out: output } = lanes;
  // The end comes first, as it may lie in the block that the start then splits.
  if (output !== undefined)
    new Insertion(graph, closes, closes.nodes.length, loop.header.at).repeat(width, (emit, index) =>
      writeCell(emit, output, emitLoad(emit, held, index), type),
    );
  if (input !== undefined) takeIn(graph, window, held, input, required(courseOf(window, "in"), "course"));
}
