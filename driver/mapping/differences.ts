// Tells which plans would give the same graph, so that the search maps each graph once.

import { SCRATCH_MEMORY } from "../../cdfg/layout/banking.js";
import type { PassName } from "../../cdfg/passes/catalogue.js";
import type { Style } from "./plans.js";
import type { Prepared } from "./types.js";

/** These spend lines on left-over iterations, or unroll as far as the budget lets them. */
const PASSES_WITH_LEFT_OVERS: PassName[] = [
  "widen",
  "shares",
  "shares (of one ALU)",
  "shares (of what is left)",
  "checkSizes",
  "mergeExits",
  "padSums",
  "peelEdges",
  "phases",
  "searches",
];

function usesTenthMemory({ layout }: Prepared): boolean {
  return [...layout.values()].some(({ memory, mayWalk }) => mayWalk && memory === SCRATCH_MEMORY);
}

/** Whether a narrower style would give another graph than this one. */
export function makesADifference(prepared: Prepared, other: Style): boolean {
  const { style } = prepared.plan;
  return (
    other.unrollBudget < prepared.largestUnrolled ||
    (other.rollsCopies && prepared.hasCopies) ||
    (style.pingPong && !other.pingPong && prepared.ran.has("ping-pong")) ||
    (style.leftOvers && !other.leftOvers && PASSES_WITH_LEFT_OVERS.some((pass) => prepared.ran.has(pass))) ||
    (style.allMemories && usesTenthMemory(prepared)) ||
    (prepared.flow.loops.length > 0 && (other.restructure !== style.restructure || other.pipeline !== style.pipeline))
  );
}

/** Graphs with the same blocks, of the same sizes, are taken to be the same. */
export function signatureOf(prepared: Prepared): string {
  const { plan, graph, layout } = prepared;
  return `${plan.style.pipeline} ${plan.growsTemplates} ${usesTenthMemory(prepared)} ${layout.size} ${graph.blocks.map(({ nodes }) => nodes.length)}`;
}
