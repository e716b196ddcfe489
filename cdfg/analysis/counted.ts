// Reads a loop's counter and trip count off the form that the counters pass gives every loop:
//   header(counter = 0): ...  latch: branch (counter + 1 != trips), header(counter + 1), exit
import { required } from "../../support/errors.js";
import { type Block, type Edge, edgesOf, type Node } from "../graph.js";
import { exitsOf, type Flow, type Loop } from "./flow.js";

export function backEdgeOf(loop: Loop): Edge {
  return required(
    edgesOf(loop.latches[0]).find(({ to }) => to === loop.header),
    "back edge",
  );
}

/** For a loop with a `tripNodeOf`: the way out once it has run that often. */
export function lastExitOf(latch: Block): Edge {
  return required(latch.exit.kind === "branch" ? latch.exit.ifFalse : undefined, "exit");
}

/** The parameter that counts 0, 1, 2, ... */
export function counterOf(flow: Flow, loop: Loop): Node | undefined {
  const entries = flow.entriesOf(loop);
  if (entries.length !== 1 || loop.latches.length !== 1) return undefined;
  const next = backEdgeOf(loop).args;
  return loop.header.params.find((param, index) => {
    const { op, args, type } = next[index];
    const steps = op === "add" && type === param.type && args[0] === param && args[1].value === 1n;
    return param.limit !== undefined && steps && entries[0].edge.args[index].value === 0n;
  });
}

/** What the latch compares the next counter value with. */
export function tripNodeOf(flow: Flow, loop: Loop): Node | undefined {
  const counter = counterOf(flow, loop);
  const { exit } = loop.latches[0];
  if (!counter || exit.kind !== "branch" || exit.ifTrue.to !== loop.header || exit.condition.op !== "ne")
    return undefined;
  if (loop.blocks.has(exit.ifFalse.to)) return undefined;
  const [next, trips] = exit.condition.args;
  return next === exit.ifTrue.args[loop.header.params.indexOf(counter)] && flow.isInvariant(trips, loop)
    ? trips
    : undefined;
}

/** How often the body runs, unless a `break` ends it sooner. */
export function tripsOf(flow: Flow, loop: Loop): number | undefined {
  const trips = tripNodeOf(flow, loop);
  return trips?.op === "const" && Number(trips.value) > 0 ? Number(trips.value) : undefined;
}

/** How often the body runs, for a loop that only its latch leaves. */
export function exactTripsOf(flow: Flow, loop: Loop): number | undefined {
  return exitsOf(loop).length === 1 ? tripsOf(flow, loop) : undefined;
}

export function runsEveryIteration(flow: Flow, block: Block, loop: Loop): boolean {
  return loop.latches.every((latch) => flow.dominates(block, latch));
}
