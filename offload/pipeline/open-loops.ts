// Writes out a short outer loop that has state, such as one over the sections of a filter. Copies of a stage cannot
// share its frames, but its iterations can then be stages of their own.
//   for (s < 3) filter(&sections[s], x);   =>   filter(&sections[0], x); filter(&sections[1], x); filter(&sections[2], x);
import { Flow, type Loop } from "../../cdfg/analysis/flow.js";
import type { SourcePlace } from "../../cdfg/diagnostics.js";
import { promoteScalars } from "../../cdfg/extents/footprint.js";
import { edgesOf, type Graph } from "../../cdfg/graph.js";
import { asCopy, copyLoop, joinResults } from "../../cdfg/passes/loops/build.js";

/** Puts copies of the loop in front of it, each of which goes on to the next instead of round. */
function peel(graph: Graph, flow: Flow, loop: Loop, count: number): void {
  const results = flow.resultsOf(loop);
  const copies = Array.from({ length: count }, () => copyLoop(graph, flow, loop));
  for (const [at, { header, blocks }] of copies.entries())
    for (const edge of blocks.flatMap(edgesOf)) if (edge.to === header) edge.to = copies[at + 1]?.header ?? loop.header;
  for (const { edge } of flow.entriesOf(loop)) edge.to = copies[0].header;
  for (const { header } of copies) header.at = undefined;
  joinResults(graph, results, [asCopy(loop), ...copies]);
}

/** `tests` says how often each loop's header runs, by the loop's place in the source. Peeling is right for any number. */
export function openLoops(graph: Graph, tests: Map<SourcePlace, number>): void {
  for (const { header } of new Flow(graph).loops.filter(({ parent, children }) => !parent && children.length > 0)) {
    const [flow, count] = [new Flow(graph), header.at && tests.get(header.at)];
    const loop = flow.loopOf.get(header);
    if (loop && count) peel(graph, flow, loop, count);
  }
  promoteScalars(graph);
}
