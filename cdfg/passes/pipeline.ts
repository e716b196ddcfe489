// The order of the passes, from the frontend's graph to one whose objects hold single words.

import type { Graph } from "../graph.js";
import { markOrigins } from "../objects.js";
import type { PassContext, PassName } from "./catalogue.js";
import type { PassOptions } from "./options.js";
import { PassRunner, type Step } from "./runner.js";

export interface PassResults extends Pick<PassContext, "notes" | "largestUnrolled" | "hasCopies"> {
  /** The passes that changed the graph. */
  ran: ReadonlySet<PassName>;
}

/** These only ever improve a graph, and each may give the others more to do. */
const CLEAN_UP: PassName[] = [
  "promote",
  "presetTables",
  "forwardMemory",
  "mergeBounds",
  "ifConvert",
  "rotateLoops",
  "countLoops",
  "foldRanges",
  "thinTables",
  "removeIdleLoops",
];
const CLEAN_AND_SPLIT: PassName[] = [...CLEAN_UP, "split"];
/** These find the loop that another spelling hides. What one unrolling makes constant gives them more to find. */
const NORMALISE: PassName[] = [
  "shiftedLines",
  ...CLEAN_UP,
  "tabulate (functions)",
  "searches",
  "circularLines",
  "phases",
  "splitCounters",
  "hoistArithmetic",
  "peelStages",
  "checkSizes",
  "unswitch",
  "mergeGuards",
];
const RESHAPED: PassName[] = [
  ...CLEAN_UP,
  "countRings",
  "replaceScalars",
  "split",
  "fuse",
  "forwardFills",
  "removeUnreadStores",
];

const PIPELINE: Step[] = [
  // Bring the loops to one form, and unroll what is short.
  { settle: ["promote", "reroll"] },
  { settle: NORMALISE },
  { repeat: "factorSums" },
  { repeat: "unroll (early)", settle: NORMALISE },

  // Leave only integers, and arrays of one type.
  { once: "fixed point" },
  { once: "IEEE lanes" },
  { once: "tabulate" },
  { repeat: "rollCopies", settle: CLEAN_UP },
  { settle: ["shiftedLines", "split", ...CLEAN_UP] },

  // Give sums a fixed length, and stages a loop each.
  { repeat: "circularLines", settle: CLEAN_AND_SPLIT },
  { repeat: "phases", settle: CLEAN_AND_SPLIT },
  { repeat: "reshapeNests (open)", settle: RESHAPED },
  { repeat: "sumsApart", settle: CLEAN_AND_SPLIT },
  { repeat: "stages", settle: CLEAN_AND_SPLIT },
  { repeat: "shares (of one ALU)", settle: CLEAN_AND_SPLIT },
  { repeat: "padSums", settle: CLEAN_AND_SPLIT },
  { repeat: "trimSums", settle: CLEAN_AND_SPLIT },
  { repeat: "peelEdges", settle: [...CLEAN_AND_SPLIT, "unswitch"] },
  { repeat: "maskTails", settle: CLEAN_AND_SPLIT },
  { repeat: "divide", settle: CLEAN_AND_SPLIT },
  { settle: ["countRings", "countLoops"] },

  // Give passes over arrays a shape that keeps the memories busy.
  { repeat: "permutations", settle: CLEAN_AND_SPLIT },
  { once: "sinkLoads" },
  { repeat: "watchCells", settle: CLEAN_AND_SPLIT },
  { repeat: "interleave", settle: CLEAN_AND_SPLIT },
  { once: "ping-pong" },
  { once: "transpose" },
  { once: "jam" },
  { settle: ["reshapeNests", "countLoops"] },
  { settle: RESHAPED },
  { repeat: "unroll", settle: RESHAPED },
  { settle: ["conditionalStores", ...CLEAN_UP] },

  // Make each loop as large as the tile, no more and no less.
  { once: "gateTerms", settle: CLEAN_AND_SPLIT },
  { repeat: "hoistRows", settle: CLEAN_AND_SPLIT },
  { once: "distribute", settle: CLEAN_AND_SPLIT },
  { repeat: "hoistRows", settle: CLEAN_AND_SPLIT },
  { repeat: "mergeExits" },
  { once: "hoist" },
  { repeat: "shares", settle: CLEAN_AND_SPLIT },
  { once: "widen", settle: CLEAN_AND_SPLIT },
  { repeat: "shares (of what is left)", settle: CLEAN_AND_SPLIT },

  // Leave only what the tile has. Counting a loop's trips may have brought in a division.
  { repeat: "divide" },
  { once: "hoistArithmetic" },
  { repeat: "split" },
  { once: "split wide cells" },
];

export function optimise(graph: Graph, options: PassOptions): PassResults {
  const context: PassContext = { ...options, notes: [], largestUnrolled: 0, hasCopies: false };
  const runner = new PassRunner(graph, context);
  markOrigins(graph);
  for (const step of PIPELINE) runner.take(step);
  const { notes, largestUnrolled, hasCopies } = context;
  return { notes, largestUnrolled, hasCopies, ran: runner.ran };
}
