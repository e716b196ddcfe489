// The pipeline and its fall-backs. A plan is tried first as it stands; loops that fit no configuration then give up their
// counters and AGU programs one by one. If that reloads configurations in a loop, more modest plans get their turn.
import { layOut } from "../../allocation/layout.js";
import type { Knot } from "../../backend/split.js";
import { overflowsOf } from "../../backend/tables.js";
import { CompileError, type Diagnostic, reject } from "../../cdfg/diagnostics.js";
import { copyGraph } from "../../cdfg/edit.js";
import type { Graph } from "../../cdfg/graph.js";
import { optimise, type PassOptions } from "../../cdfg/passes/pipeline.js";
import { shapeLoops } from "../../cdfg/passes/shape-loops.js";
import { simplify } from "../../cdfg/passes/simplify.js";
import { splitLongBlocks } from "../../cdfg/passes/split-blocks.js";
import type { TileParameters } from "../../tile/parameters.js";
import { type Concessions, type MapOptions, type Mapped, mapGraph } from "./map.js";

type Plan = Pick<PassOptions, "unrollBudget" | "restructure" | "spendMemory">;

export interface Outcome extends Mapped {
  /** After the passes and the layout. */
  optimised: Graph;
  notes: Diagnostic[];
}

const PLAIN: Plan = { unrollBudget: 0, restructure: false, spendMemory: false };
const PLANS: Plan[] = [
  { unrollBudget: 40, restructure: true, spendMemory: true },
  { unrollBudget: 10, restructure: true, spendMemory: true },
  PLAIN,
];
const LONGEST_BLOCK = 400;
/** A plan is good enough when reloading takes no more of its cycles than this. */
const TOLERABLE_RELOADS = 0.2;

export function describeOverflows(
  overflows: [string, number][],
  tile: TileParameters,
): { needs: string; flags: string } {
  const heights: Record<string, number> = tile;
  return {
    needs: overflows
      .map(([name, needed]) => `${needed} entries of ${name.replace(/_HEIGHT$/, "")} (it has ${heights[name]})`)
      .join(", "),
    flags: overflows.map(([name, needed]) => `--param ${name}=${needed}`).join(" "),
  };
}

/** Gives up the least that could untie the knot. */
function concede(
  { lines, usage }: Knot,
  { allocation, sourceOf }: Mapped,
  before: Concessions,
  after: Concessions,
  tile: TileParameters,
): void {
  const { flow, graph } = allocation.program;
  const blocks = [...new Set(lines.map(({ block }) => block))];
  const isLeft =
    (set: keyof Concessions) =>
    (block: (typeof blocks)[number]): boolean =>
      !before[set].has(sourceOf(block) ?? block);
  const tied = [
    ...new Set(lines.filter(({ isTied, isOverlapped }) => isTied || isOverlapped).map(({ block }) => block)),
  ];
  const [outermost] = tied.flatMap((block) =>
    flow
      .loopsAround(block)
      .map(({ header }) => header)
      .filter(isLeft("spread"))
      .slice(-1),
  );
  const chosen = outermost ? [outermost] : blocks.filter(isLeft("serial"));
  for (const block of chosen) after[outermost ? "spread" : "serial"].add(sourceOf(block) ?? block);
  if (chosen.length > 0) return;
  const { needs, flags } = describeOverflows(overflowsOf(usage, tile), tile);
  reject(
    `the tile is too small for a single step of this code, which needs ${needs}`,
    lines.flatMap(({ places }) => places)[0] ?? graph.at,
    `compile with ${flags}`,
  );
}

function attempt(
  source: Graph,
  plan: Plan,
  options: MapOptions,
  observe: PassOptions["observe"],
  mustFinish: boolean,
): Outcome | undefined {
  const optimised = copyGraph(source);
  const notes = optimise(optimised, { ...plan, memoryWords: 2 ** options.tile.MEM_ADDR_WIDTH, observe });
  const layout = layOut(optimised, options.tile, plan.spendMemory);
  splitLongBlocks(optimised, LONGEST_BLOCK);
  shapeLoops(optimised);
  observe?.("layout", optimised);
  for (let concessions: Concessions = { spread: new Set(), serial: new Set() }; ; ) {
    const mapped = mapGraph(optimised, layout, options, concessions);
    const { knots } = mapped.encoding;
    if (knots.length === 0) return { ...mapped, optimised, notes };
    // A hot loop that spans configurations is so slow that any more modest plan that avoids it is better.
    if (
      !mustFinish &&
      knots.some(({ lines }) =>
        lines.every(({ block }) => !mapped.allocation.program.flow.loopOf.get(block)?.children.length),
      )
    )
      return undefined;
    const next = { spread: new Set(concessions.spread), serial: new Set(concessions.serial) };
    for (const knot of knots) concede(knot, mapped, concessions, next, options.tile);
    concessions = next;
  }
}

export function mapKernel(source: Graph, options: MapOptions, observe?: PassOptions["observe"]): Outcome {
  const tidy = copyGraph(source);
  simplify(tidy);
  const plans = options.pipeline && shapeLoops(tidy).loops.length > 0 ? PLANS : [options.pipeline ? PLANS[0] : PLAIN];
  let best: Outcome | undefined;
  for (const plan of plans) {
    const isLast = plan === plans.at(-1);
    try {
      const outcome = attempt(source, plan, options, observe, isLast && !best);
      if (outcome && outcome.encoding.cycles < (best?.encoding.cycles ?? Infinity)) best = outcome;
    } catch (error) {
      // A bolder plan may run out of memory, or need wide mode, where a plainer one does not.
      if (!(error instanceof CompileError) || (isLast && !best)) throw error;
    }
    if (best && best.encoding.reloadCycles <= TOLERABLE_RELOADS * best.encoding.cycles) break;
  }
  return best as Outcome;
}
