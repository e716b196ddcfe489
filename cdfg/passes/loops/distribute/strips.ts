// Strip mining: cuts a loop's iterations into strips, so that an array with a cell for each needs only a strip's worth.
//   for (i < 1000) body(i)   =>   for (s < 4) for (j < 250) body(250 * s + j)

import { backEdgeOf, lastExitOf } from "../../../analysis/counted.js";
import type { Flow, Loop } from "../../../analysis/flow.js";
import { emitInto, integer, jump, parameter, replaceUses } from "../../../edit.js";
import type { Block, Graph, Node } from "../../../graph.js";
import { closeLoop, openLoop } from "../build.js";
import { setTrips } from "../nests.js";
import { preheaderOf } from "../shape-loops.js";

/** Equal strips keep the inner loop's count constant. One that is this much shorter than it could be is still worth it. */
const SHORTEST_EVEN_SHARE = 0.6;

function stripLength(trips: Node, longest: number): number {
  for (let length = longest; trips.op === "const" && length >= SHORTEST_EVEN_SHARE * longest; length--)
    if (Number(trips.value) % length === 0) return length;
  return longest;
}

/** The loop becomes the inner one, with a counter that stays below `longest`. */
export function stripMine(graph: Graph, flow: Flow, loop: Loop, counter: Node, trips: Node, longest: number): void {
  const { header } = loop;
  const length = stripLength(trips, longest);
  const [entry, back, exit] = [flow.entriesOf(loop)[0].edge, backEdgeOf(loop), lastExitOf(loop.latches[0])];
  const position = header.params.indexOf(counter);
  const carried = header.params.toSpliced(position, 1).map((param) => parameter(param.type, param));
  const outer = openLoop(graph, Math.ceil(((counter.limit ?? 0) + 1) / length), header.at, carried);
  const before = emitInto(preheaderOf(flow, loop).nodes, header.at);
  const strips = before("div", outer.counter.type, before("add", "u32", trips, integer(length - 1)), integer(length));
  const done = outer.emit("mul", "i32", outer.counter, integer(length));
  const isEven = trips.op === "const" && Number(trips.value) % length === 0;
  const own = isEven
    ? integer(length)
    : outer.emit("min", "u16", outer.emit("sub", counter.type, trips, done), integer(length));

  const inner = { ...parameter("u16"), limit: length - 1 };
  const start: Node[] = [];
  replaceUses(graph, new Map([[counter, emitInto(start, header.at)("add", "i32", done, inner)]]));
  header.nodes.unshift(...start);
  header.params[position] = inner;
  setTrips({ loop, counter: inner }, own, length);

  const latch: Block = { params: [], nodes: [], exit: { kind: "return" } };
  graph.blocks.push(latch);
  closeLoop(outer, latch, strips, back.args.toSpliced(position, 1), { ...exit });
  exit.to = latch;
  outer.header.exit = jump(header, carried.toSpliced(position, 0, integer(0)));
  Object.assign(entry, { to: outer.header, args: [integer(0), ...entry.args.toSpliced(position, 1)] });
}
