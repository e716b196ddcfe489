// Brings a graph to the form in which formats are chosen: scalars are values, constant expressions are folded or
// tabulated, and the stages of a transform are apart. The mapper's own passes follow later.

import type { Loop } from "../../analysis/flow.js";
import { Flow } from "../../analysis/flow.js";
import { copyGraph, countUses, replaceUses, rewriteNodes, usesIn } from "../../edit.js";
import { constant, type Graph, type Node } from "../../graph.js";
import { initialCell, markOrigins, objectOf } from "../../objects.js";
import { countLoops } from "../../passes/loops/counters.js";
import { hasOnlyReductions } from "../../passes/loops/reductions.js";
import { rotateLoops } from "../../passes/loops/rotate-loops.js";
import { shapeLoops } from "../../passes/loops/shape-loops.js";
import { unrollLoops } from "../../passes/loops/unroll.js";
import { workOf } from "../../passes/loops/work.js";
import { forwardMemory } from "../../passes/memory/forward-memory.js";
import { presetTables } from "../../passes/memory/preset-tables.js";
import { tabulate } from "../../passes/memory/tabulate.js";
import type { LoopStyle } from "../../passes/options.js";
import { PLAIN_LOOPS } from "../../passes/options.js";
import { foldRanges } from "../../passes/scalar/fold-ranges.js";
import { ifConvert } from "../../passes/scalar/if-convert.js";
import { promote } from "../../passes/scalar/promote.js";
import { simplify } from "../../passes/scalar/simplify.js";
import { expandPowers } from "../maths/functions.js";

const PASSES: ((graph: Graph) => boolean)[] = [
  promote,
  presetTables,
  forwardMemory,
  expandPowers,
  ifConvert,
  rotateLoops,
  countLoops,
  foldRanges,
  (graph) => tabulate(graph, 0),
];
/** Each pass only improves the graph, so stopping early is safe. */
const MAX_ROUNDS = 100;

/** An unrolled sum needs no format for its running total, and the mapper would unroll one of this length anyway. */
const LONGEST_SUM = 64;

function isSumOfProducts(graph: Graph, loop: Loop): boolean {
  const { parent, blocks, header } = loop;
  const isLight = parent !== undefined && blocks.size === 1 && header.params.length > 1 && workOf(header) <= 1;
  return isLight && hasOnlyReductions(new Flow(graph), loop);
}

/** A copy of `source` after the passes that make reals constant. */
export function foldReals(source: Graph, { budget, keepsCalls }: { budget: number; keepsCalls?: boolean }): Graph {
  const graph = copyGraph(source);
  const styleOf = (loop: Loop): LoopStyle => {
    const unrollBudget = isSumOfProducts(graph, loop) ? LONGEST_SUM : budget;
    return { ...PLAIN_LOOPS, unrollBudget, restructure: true, pingPong: true };
  };
  const run = (pass: (graph: Graph) => boolean): boolean => {
    const changed = pass(graph);
    if (changed) simplify(graph);
    return changed;
  };
  markOrigins(graph);
  simplify(graph);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    if (PASSES.filter(run).length > 0) continue;
    if (!run(() => unrollLoops(graph, { styleOf, keepsCalls, beforeInterchange: true }))) break;
  }
  simplify(graph);
  return graph;
}

/** `x * 3 / 5` becomes `x * 0.6`, so that only one product is rounded. */
function mergeFactors(graph: Graph): boolean {
  const uses = countUses(graph.blocks);
  const isScaling = ({ op, type, args }: Node): boolean => op === "mul" && type === "real" && args[1].op === "const";
  return rewriteNodes(graph, (node, emit) => {
    const [a, b] = node.args;
    const scaled = (value: Node, factor: number): Node =>
      Object.assign(emit("mul", "real", value, constant(factor, "real")), { name: node.name });
    if (node.op === "div" && node.type === "real" && b.op === "const") return scaled(a, 1 / Number(b.value));
    const merges = isScaling(node) && isScaling(a) && uses.get(a) === 1;
    return merges ? scaled(a.args[0], Number(a.args[1].value) * Number(b.value)) : undefined;
  });
}

/** `budget` is the work, in ALUs, of the largest loop that is unrolled so that each of its values gets a format. */
export function prepareForFormats(source: Graph, budget: number): Graph {
  const graph = foldReals(source, { budget, keepsCalls: true });
  while (mergeFactors(graph)) simplify(graph);
  shapeLoops(graph);
  return graph;
}

/** Makes a graph fit to go through the passes from their start again. */
export function forgetOrigins(graph: Graph): void {
  // A kernel that never returns does not store its statics, which would then pass for constant tables.
  const stored = new Set(graph.blocks.flatMap(({ nodes }) => nodes.filter(({ op }) => op === "store").map(objectOf)));
  const starts = graph.blocks
    .flatMap(usesIn)
    .filter(({ op, object }) => op === "input" && object?.external?.role === "static" && !stored.has(object));
  replaceUses(
    graph,
    new Map(starts.map((node) => [node, constant(initialCell(objectOf(node), node.cell ?? 0), node.type)])),
  );
  for (const object of graph.objects) object.origin = undefined;
}
