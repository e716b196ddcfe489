// Turns a candidate's graph into that of the kernel which the tiles run: each array shrinks to its window, and a loop
// that is cut runs for one piece.
//   for (n = 0; n < 12000; n++) y[n] = n * x[n + 5];   =>   for (c = 0; c < count; c++) y[c] = (first + c) * x[c];
import { minus, numberIn, times } from "../cdfg/analysis/polynomials.js";
import { emitInto, integer, mapUses } from "../cdfg/edit.js";
import { promoteScalars, subscriptOf } from "../cdfg/extents/footprint.js";
import type { Graph, Node } from "../cdfg/graph.js";
import { markOrigins } from "../cdfg/objects.js";
import { required } from "../support/errors.js";
import { upTo } from "../support/lists.js";
import type { DataType } from "../tile/binary.js";
import { objectIn } from "./candidate.js";
import { LoopCutter } from "./cut-loops.js";
import { inputOf, Rewriter } from "./piece-values.js";
import { type Cut, loopsOf } from "./pieces.js";
import type { ArrayWindow, Windows } from "./windows.js";

/** Returns what rewrites the subscripts. All of them must have been analysed before the graph changes. */
function rebasing(windows: Windows, window: ArrayWindow, rewriter: Rewriter): () => void {
  const { evolution } = windows.kernel;
  const { object, row, stride, capacity, box } = window;
  const first = times(window.first, row.cells);
  const shift = stride ? undefined : numberIn(first);
  // Only a box or a window that moves with the pieces is indexed by the piece's own counter. Any other keeps its subscripts.
  const accesses =
    box?.subscripts() ??
    windows.accessesTo(object).map((access) => ({
      access,
      own: stride ? minus(subscriptOf(evolution, access), first) : undefined,
      firsts: [],
    }));
  return () => {
    if (!evolution.graph.objects.includes(object)) evolution.graph.objects.push(object);
    for (const { access, own, firsts } of accesses) {
      const [{ node, block }, added] = [access, [] as Node[]];
      const emit = emitInto(added, node.at);
      node.args[0] = own
        ? rewriter.valueOf(own, emit)
        : emit("sub", "i32", node.args[0], rewriter.valueOf(first, emit));
      for (const [axis, scale] of firsts.entries())
        if (scale !== 0)
          node.args[0] = emit(
            "add",
            "i32",
            node.args[0],
            emit("mul", "i32", rewriter.input("first", axis), integer(scale)),
          );
      node.object = object;
      block.nodes.splice(block.nodes.indexOf(node), 0, ...added);
    }
    const moved = (node: Node): Node =>
      node.op === "input" && node.object === object ? inputOf(object, (node.cell ?? 0) - (shift ?? 0)) : node;
    for (const block of evolution.graph.blocks) mapUses(block, moved);
    const type: DataType = { kind: "array", element: row.element, length: capacity };
    const cellTypes = upTo(row.cells, (cell) => object.cellTypes[cell % object.cellTypes.length]);
    const external = { ...required(object.external, "interface"), type, role: "pointee" as const };
    Object.assign(object, { length: capacity * row.cells, cellTypes, external, dataType: type, initial: undefined });
  };
}

/** Changes the graph that `windows` has analysed. */
export function kernelGraph(windows: Windows, planned: ArrayWindow[], cut: Cut | undefined): Graph {
  const { evolution, candidate } = windows.kernel;
  const { graph } = evolution;
  const rewriter = new Rewriter(evolution, cut?.axes.map(loopsOf) ?? []);
  const unused = new Set(candidate.operands.filter((one) => !windows.isUsed(one)).map((one) => objectIn(graph, one)));
  const rebasings = planned.map((window) => rebasing(windows, window, rewriter));
  const cutters =
    cut?.axes.flatMap((one, axis) =>
      loopsOf(one).map((loop) => new LoopCutter(evolution, rewriter, cut, axis, loop)),
    ) ?? [];
  for (const cutter of cutters) cutter.addCounters();
  for (const rebase of rebasings) rebase();
  for (const cutter of cutters) cutter.apply();
  markOrigins(graph);
  promoteScalars(graph);
  for (const object of graph.objects) object.origin = undefined;
  graph.objects = graph.objects.filter((object) => !unused.has(object));
  return graph;
}
