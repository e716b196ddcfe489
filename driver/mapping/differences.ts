// Tells which shapes would give a region the same code, so that it is mapped only once.

import { SCRATCH_MEMORY } from "../../cdfg/layout/banking.js";
import type { PassName } from "../../cdfg/passes/catalogue.js";
import { STYLES, type Style } from "./plans.js";
import type { Region } from "./regions.js";
import type { Prepared, PreparedRegion } from "./types.js";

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

function usesTenthMemory({ layout }: Prepared, { arrays }: PreparedRegion): boolean {
  return arrays.some((array) => layout.get(array)?.mayWalk && layout.get(array)?.memory === SCRATCH_MEMORY);
}

/** The next style that may give the region other code than it has. */
export function narrowerStyle(prepared: Prepared, region: Region): Style | undefined {
  const { style } = prepared.plan[region];
  const differs = (other: Style): boolean =>
    other.unrollBudget < prepared.largestUnrolled ||
    (other.rollsCopies && prepared.hasCopies) ||
    (style.pingPong && !other.pingPong && prepared.ran.has("ping-pong")) ||
    (style.leftOvers && !other.leftOvers && PASSES_WITH_LEFT_OVERS.some((pass) => prepared.ran.has(pass))) ||
    (style.allMemories && usesTenthMemory(prepared, prepared.regions[region])) ||
    (prepared.flow.loops.length > 0 && (other.restructure !== style.restructure || other.pipeline !== style.pipeline));
  return STYLES.slice(STYLES.indexOf(style) + 1).find(differs);
}

/** Code with the same blocks, of the same sizes, is taken to be the same. */
export function signatureOf(prepared: Prepared, region: Region): string {
  const own = prepared.regions[region];
  const sizes = own.blocks.map(({ nodes }) => nodes.length);
  return `${prepared.plan[region].style.pipeline} ${usesTenthMemory(prepared, own)} ${own.arrays.length} ${sizes}`;
}
