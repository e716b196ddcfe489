// Takes out the loops that a call's sizes leave with one iteration or none, such as a batch of one or an empty remainder.
// They would hide the loop that is worth cutting.
//   for (b = 0; b < 1; b++) for (r = 0; r < 64; r++) ...   =>   for (r = 0; r < 64; r++) ...
import type { Loop } from "../cdfg/analysis/flow.js";
import { numberIn } from "../cdfg/analysis/polynomials.js";
import { copyBlocks, mapUses } from "../cdfg/edit.js";
import { Evolution } from "../cdfg/extents/evolution.js";
import { type Block, type Edge, edgesOf, type Graph } from "../cdfg/graph.js";
import { required } from "../support/errors.js";

function follow(block: Block, isWanted: (edge: Edge) => boolean): void {
  block.exit = { kind: "jump", edge: required(edgesOf(block).find(isWanted), "edge of a loop's test") };
}

/** The header runs twice, so its second run becomes a block of its own. */
function runOnce(graph: Graph, { header, blocks, latches }: Loop, stays: number): void {
  const copy = copyBlocks([header]);
  const last = required(copy.blocks.get(header), "copy of a header");
  for (const block of graph.blocks.filter((one) => !blocks.has(one)))
    mapUses(block, (node) => copy.nodes.get(node) ?? node);
  for (const edge of latches.flatMap(edgesOf)) if (edge.to === header) edge.to = last;
  follow(last, (edge) => edge !== edgesOf(last)[stays]);
  follow(header, (edge) => edge === edgesOf(header)[stays]);
  graph.blocks.push(last);
}

/** True if there were any. The graph must then be simplified. */
export function removeShortLoops(graph: Graph): boolean {
  // Without counts among the inputs, nothing is assumed of them.
  const evolution = new Evolution(graph, () => false);
  const changes = evolution.flow.loops.flatMap((loop) => {
    const trips = evolution.tripsOf(loop);
    const passes = trips?.isExact ? numberIn(trips.passes) : undefined;
    if (!trips) return [];
    const stays = edgesOf(trips.test).findIndex(({ to }) => loop.blocks.has(to));
    if (passes === 0) return [() => follow(trips.test, (edge) => edge !== edgesOf(trips.test)[stays])];
    const isPlain = trips.test === loop.header && !loop.latches.includes(loop.header);
    return passes === 1 && isPlain ? [() => runOnce(graph, loop, stays)] : [];
  });
  for (const change of changes) change();
  return changes.length > 0;
}
