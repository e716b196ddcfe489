// Runs chosen passes by themselves, so that a check is tried even where the pipeline's order shields it today.
import { expect } from "vitest";
import { CallValues } from "../../cdfg/analysis/call-values.js";
import { cellType, type Graph } from "../../cdfg/graph.js";
import { accessesByObject, initialCell, markOrigins } from "../../cdfg/objects.js";
import type { PassName } from "../../cdfg/passes/catalogue.js";
import { shapeLoops } from "../../cdfg/passes/loops/shape-loops.js";
import { PassRunner } from "../../cdfg/passes/runner.js";
import { simplify } from "../../cdfg/passes/scalar/simplify.js";
import { verifyGraph } from "../../cdfg/verifier.js";
import { seededRandom } from "../../driver/data/made-up.js";
import { STYLES } from "../../driver/mapping/plans.js";
import { translate } from "../../frontend/index.js";
import { upTo } from "../../support/lists.js";
import { interpretParts } from "../passes/parts.js";
import { randomValue } from "../passes/runner.js";
import { checkBlock, spoilStrayLoads } from "../passes/strictness.js";

const CALLS = 24;
const STEP_LIMIT = 1_000_000;
/** A short memory lets a small array count as long. */
const MEMORY_WORDS = 64;
const COUNTING: PassName[] = ["promote", "rotateLoops", "countLoops", "foldRanges", "hoistArithmetic", "unswitch"];

/** The values that an input may take, by its name. */
export type Bounds = Record<string, bigint[]>;

function runnerOn(graph: Graph): PassRunner {
  const styleOf = () => ({ ...STYLES[0], rollsCopies: true });
  const distribution = new Map(graph.blocks.map(({ at }) => [at, 2]));
  const options = { styleOf, memoryWords: MEMORY_WORDS, distribution };
  return new PassRunner(graph, { ...options, notes: [], largestUnrolled: 0, hasCopies: false });
}

export function runPasses(graph: Graph, names: string[]): void {
  for (const name of names) {
    if (name === "simplify") simplify(graph);
    else runnerOn(graph).take({ once: name as PassName });
  }
}

export async function sourceOf(text: string): Promise<Graph> {
  const { graph } = await translate([{ name: "kernel.c", text }], {});
  markOrigins(graph);
  return graph;
}

/** The graph of some C once its loops have their counters. */
export async function counted(text: string): Promise<Graph> {
  const graph = await sourceOf(text);
  runnerOn(graph).take({ settle: COUNTING });
  return graph;
}

/** What most analyses are asked about. The accesses are by the names of their arrays. */
export function sceneOf(graph: Graph) {
  const flow = shapeLoops(graph);
  const accesses = Object.fromEntries([...accessesByObject(flow.order)].map(([{ name }, own]) => [name, own]));
  return { graph, flow, loops: flow.loops, calls: new CallValues(graph), accesses };
}

function randomCall({ objects }: Graph, bounds: Bounds, seed: number) {
  const random = seededRandom(seed);
  const cellOf = (object, cell) =>
    object.external.role === "static"
      ? initialCell(object, cell)
      : randomValue(cellType(object, cell), bounds[object.name] ?? [], random);
  const given = objects.filter(({ origin }) => origin);
  return Object.fromEntries(given.map((object) => [object.name, upTo(object.length, (cell) => cellOf(object, cell))]));
}

/** No store may leave its array, nor may a load unless it is marked as one that might. */
function outputsOf(graph: Graph, call: object) {
  const options = { check: true, stepLimit: STEP_LIMIT, afterBlock: checkBlock };
  const { outputs, lanes, problems } = interpretParts(graph, call, ({ name }) => name, options);
  expect(problems.map(({ message }) => message)).toEqual([]);
  return { outputs, lanes: [...lanes] };
}

export function expectSameResults(before: Graph, after: Graph, bounds: Bounds = {}): void {
  verifyGraph(after, "the passes");
  spoilStrayLoads(after);
  for (const seed of upTo(CALLS, (index) => index + 1)) {
    const call = randomCall(before, bounds, seed);
    expect(outputsOf(after, call), `the outputs for seed ${seed}`).toEqual(outputsOf(before, call));
  }
}
