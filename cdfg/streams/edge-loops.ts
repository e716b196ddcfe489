// Gives the kernel a copy of an array that it uses in any order, with loops at its edges that take the array in and hand
// it on. Those can use lanes, which pays for floats, as the tile converts them on the way. It also pays for an
// input that the tile needs several copies of, as one word from a lane goes into all of them at once.
//   x[j] = f(x[k]) ...   =>   for (i) copy[i] = read();  copy[j] = f(copy[k]) ...;  for (i) write(copy[i]);
import { required } from "../../support/errors.js";
import type { Ends } from "../../tile/extents.js";
import { Flow } from "../analysis/flow.js";
import { integer } from "../edit.js";
import type { Graph, MemoryObject } from "../graph.js";
import type { Access } from "../objects.js";
import { emitLoad, emitStore, temporaryArray } from "../passes/loops/build.js";
import { Insertion } from "./insertion.js";
import { type Lanes, readCell, writeCell } from "./to-lanes.js";

export function copyAtEdges(graph: Graph, object: MemoryObject, accesses: Access[], ends: Ends, lanes: Lanes): void {
  const [type] = object.cellTypes;
  const copy = temporaryArray(graph, object.name, type, object.length, object.at);
  for (const { node } of accesses) node.object = copy;
  const { in: input, out: output } = lanes;
  if (output !== undefined) {
    const end = required(new Flow(graph).end, "end");
    const after = end.nodes.findLastIndex((node) => node.object === copy) + 1;
    new Insertion(graph, end, after, object.at).loop(integer(ends.fetched), ends.fetched, (emit, index) =>
      writeCell(emit, output, emitLoad(emit, copy, index), type),
    );
  }
  if (input !== undefined)
    new Insertion(graph, graph.blocks[0], 0, object.at).loop(integer(ends.loaded), ends.loaded, (emit, index) =>
      emitStore(emit, copy, index, readCell(emit, input, type)),
    );
}
