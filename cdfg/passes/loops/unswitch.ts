// Moves the guard of an inner loop in front of the whole nest, if nothing in the nest changes it. The nest that runs
// when the inner loop is empty is a copy without that loop.
//   for (i < n) { if (m > 0) do ... while (++k < m); y[i] = s; }   =>   if (m > 0) for (i < n) { do ...; y[i] = s; } else for (i < n) y[i] = 0;

import type { Loop } from "../../analysis/flow.js";
import { type Flow, nodesIn } from "../../analysis/flow.js";
import type { Block, Graph } from "../../graph.js";
import { edgesOf } from "../../graph.js";
import type { StyleOf } from "../options.js";
import { emitNot } from "../scalar/algebra.js";
import { asCounted, versionLoop } from "./build.js";
import { preheaderOf, shapeLoops } from "./shape-loops.js";

/** A larger nest is not worth a second copy. */
const MAX_NEST_NODES = 150;

/** The block whose branch decides whether a loop is entered. */
function guardOf(flow: Flow, loop: Loop): Block | undefined {
  const [way, ...others] = flow.incoming(preheaderOf(flow, loop));
  return others.length === 0 && way?.from.exit.kind === "branch" && flow.loopOf.get(way.from) === loop.parent
    ? way.from
    : undefined;
}

/** Changes one nest; call it until it returns false. */
export function unswitchGuards(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  for (const loop of flow.loops.toReversed()) {
    const guard = loop.parent && styleOf(loop).restructure && asCounted(flow, loop) ? guardOf(flow, loop) : undefined;
    const exit = guard?.exit;
    if (!guard || exit?.kind !== "branch") continue;
    const nest = flow
      .loopsAround(guard)
      .findLast((each) => flow.isInvariant(exit.condition, each) && nodesIn(each.blocks).length <= MAX_NEST_NODES);
    if (!nest || ![exit.ifTrue, exit.ifFalse].every(({ to }) => flow.loopOf.get(guard)?.blocks.has(to))) continue;
    const entersIfTrue = exit.ifTrue.to === preheaderOf(flow, loop);
    const { blocks } = versionLoop(graph, flow, nest, (emit) =>
      entersIfTrue ? exit.condition : emitNot(emit, exit.condition),
    );
    const twin = blocks[flow.blocksIn(nest).indexOf(guard)];
    twin.exit = { kind: "jump", edge: edgesOf(twin)[entersIfTrue ? 1 : 0] };
    guard.exit = { kind: "jump", edge: entersIfTrue ? exit.ifTrue : exit.ifFalse };
    return true;
  }
  return false;
}
