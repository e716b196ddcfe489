// The pipeline and its fall-backs. When a mapping spends much of its time loading configurations, more modest ones are
// tried: smaller templates, less unrolling, no restructuring. In the best, loops that fit no configuration then give up
// their counters and AGU programs, from the outside in.

import { type Layout, layOut } from "../../allocation/memory/layout.js";
import type { Knot } from "../../backend/split.js";
import { overflowsOf } from "../../backend/usage.js";
import { CompileError, type Diagnostic, reject } from "../../cdfg/diagnostics.js";
import { copyGraph } from "../../cdfg/edit.js";
import type { Block, Graph } from "../../cdfg/graph.js";
import { shapeLoops } from "../../cdfg/passes/loops/shape-loops.js";
import { optimise, type PassOptions } from "../../cdfg/passes/pipeline.js";
import { splitLongBlocks } from "../../cdfg/passes/scalar/split-blocks.js";
import { required } from "../../support/errors.js";
import { counted } from "../../support/wording.js";
import { MEMORY_COUNT, type TileParameters } from "../../tile/parameters.js";
import { type Concessions, type MapOptions, type Mapped, mapGraph } from "./map.js";

type Plan = Pick<PassOptions, "unrollBudget" | "restructure" | "spendMemory" | "allMemories">;

export interface Outcome extends Mapped {
  /** After the passes and the layout. */
  optimised: Graph;
  notes: Diagnostic[];
}

const PLAIN: Plan = { unrollBudget: 0, restructure: false, spendMemory: false, allMemories: false };
const BOLD: Plan = { unrollBudget: 40, restructure: true, spendMemory: true, allMemories: false };
const PLANS: Plan[] = [{ ...BOLD, allMemories: true }, BOLD, { ...BOLD, unrollBudget: 10 }, PLAIN];
const LONGEST_BLOCK = 400;
/** A plan is good enough when reloading takes no more of its cycles than this. */
const TOLERABLE_RELOADS = 0.3;
const SEARCH_LINES = 200;
const NAMED_OVERFLOWS = 3;

export function describeOverflows(
  overflows: [string, number][],
  tile: TileParameters,
): { needs: string; flags: string } {
  const heights: Record<string, number> = tile;
  const worst = overflows.toSorted(([a, x], [b, y]) => y / heights[b] - x / heights[a]).slice(0, NAMED_OVERFLOWS);
  const needs = worst.map(
    ([name, needed]) => `${needed} entries of ${name.replace(/_HEIGHT$/, "")} (it has ${heights[name]})`,
  );
  if (overflows.length > worst.length)
    needs.push(`and more of ${counted(overflows.length - worst.length, "other table")}`);
  return { needs: needs.join(", "), flags: overflows.map(([name, needed]) => `--param ${name}=${needed}`).join(" ") };
}

/** Gives up the least that could untie the knot. */
function concede(
  knot: Knot,
  { allocation, sourceOf }: Mapped,
  before: Concessions,
  after: Concessions,
  tile: TileParameters,
): void {
  const { flow, graph } = allocation.program;
  const left = (blocks: Block[], set: keyof Concessions): Block[] =>
    blocks.map((block) => sourceOf(block) ?? block).filter((block) => !before[set].has(block));
  const tied = knot.lines.filter(({ isTied, isOverlapped }) => isTied || isOverlapped);
  const [outermost] = tied.flatMap(({ block }) =>
    left(
      flow.loopsAround(block).map(({ header }) => header),
      "spread",
    ).slice(-1),
  );
  const serial = outermost
    ? []
    : left(
        knot.lines.map(({ block }) => block),
        "serial",
      );
  for (const header of outermost ? [outermost, ...left(knot.oversized, "spread")] : []) after.spread.add(header);
  for (const block of serial) after.serial.add(block);
  if (outermost || serial.length > 0) return;
  const { needs, flags } = describeOverflows(overflowsOf(knot.measure(), tile), tile);
  const at = knot.lines.flatMap(({ places }) => places)[0] ?? graph.at;
  reject(`the tile is too small for a single step of this code, which needs ${needs}`, at, `compile with ${flags}`);
}

/** A graph after the passes and the layout. */
interface Prepared {
  optimised: Graph;
  layout: Layout;
  notes: Diagnostic[];
}

function prepare(source: Graph, plan: Plan, tile: TileParameters, observe: PassOptions["observe"]): Prepared {
  const optimised = copyGraph(source);
  const notes = optimise(optimised, { ...plan, memoryWords: 2 ** tile.MEM_ADDR_WIDTH, observe });
  const layout = layOut(optimised, tile, plan);
  splitLongBlocks(optimised, LONGEST_BLOCK);
  shapeLoops(optimised);
  observe?.("layout", optimised);
  return { optimised, layout, notes };
}

/** One mapping, and the further ones that would make it into a program if it has knots. */
interface Candidate extends Prepared {
  options: MapOptions;
  mapped: Mapped;
}

function finish({ optimised, layout, notes, options, mapped: first }: Candidate): Outcome {
  let concessions: Concessions = { spread: new Set(), serial: new Set() };
  let mapped = first;
  while (mapped.encoding.knots.length > 0) {
    const next = { spread: new Set(concessions.spread), serial: new Set(concessions.serial) };
    for (const knot of mapped.encoding.knots) concede(knot, mapped, concessions, next, options.tile);
    concessions = next;
    mapped = mapGraph(optimised, layout, options, concessions);
  }
  return { ...mapped, optimised, notes };
}

/** Mappings from the boldest to the most modest. Once they have had `SEARCH_LINES` lines, only the last is left. */
function* candidates(source: Graph, options: MapOptions, observe: PassOptions["observe"]): Generator<Candidate> {
  const seen: Set<string> = new Set();
  const plans = options.pipeline ? PLANS : [PLAIN];
  let lines = 0;
  /** With this much unrolling some loop fitted no configuration, and another layout will not change that. */
  let knottedBudget: number | undefined;
  for (const plan of plans) {
    if (plan !== PLAIN && (lines > SEARCH_LINES || plan.unrollBudget === knottedBudget)) continue;
    try {
      const prepared = prepare(source, plan, options.tile, observe);
      const usesTenth = [...prepared.layout.values()].some(
        ({ memory, mayWalk }) => mayWalk && memory === MEMORY_COUNT - 1,
      );
      const shape = `${usesTenth} ${prepared.optimised.blocks.map(({ nodes }) => nodes.length)}`;
      if (seen.has(shape)) continue;
      const mapWith = (variant: MapOptions): Candidate => {
        const mapped = mapGraph(prepared.optimised, prepared.layout, variant, { spread: new Set(), serial: new Set() });
        lines += mapped.encoding.lines.length;
        return { ...prepared, options: variant, mapped };
      };
      const first = mapWith(options);
      seen.add(shape);
      if (first.mapped.encoding.knots.length > 0) knottedBudget = plan.unrollBudget;
      yield first;
      // Smaller templates recur more often, so they need fewer entries.
      if (first.mapped.encoding.isNearMiss)
        yield mapWith({ ...options, matches: { ...options.matches, size: 2, siblings: false } });
    } catch (error) {
      // A bolder plan may run out of memory, or need wide mode, where a plainer one does not.
      if (!(error instanceof CompileError) || (plan === PLAIN && seen.size === 0)) throw error;
    }
  }
}

function isGoodEnough({ optimised, mapped: { encoding } }: Candidate, source: Graph): boolean {
  const hadLoops = source.blocks.some(({ at }) => at) || optimised.blocks.some(({ at }) => at);
  return encoding.knots.length === 0 && (!hadLoops || encoding.reloadCycles <= TOLERABLE_RELOADS * encoding.cycles);
}

export function mapKernel(source: Graph, options: MapOptions, observe?: PassOptions["observe"]): Outcome {
  const ranked: Candidate[] = [];
  for (const candidate of candidates(source, options, observe)) {
    ranked.push(candidate);
    ranked.sort((a, b) => a.mapped.encoding.cycles - b.mapped.encoding.cycles);
    if (isGoodEnough(ranked[0], source)) break;
  }
  // Untying takes scalars, for which a bold layout may have left no room.
  for (const candidate of ranked.slice(0, -1)) {
    try {
      return finish(candidate);
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
    }
  }
  return finish(required(ranked.at(-1), "mapping"));
}
