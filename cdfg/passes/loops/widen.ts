// Unrolls a loop in part, when one iteration leaves most ALUs idle or an array needs several banks.
//   for (i = 0; i < 64; i++) s += x[i];   =>   for (i = 0; i < 64; i += 2) { s += x[i]; s += x[i + 1]; }
import { sumOf } from "../../../support/lists.js";
import { PP_COUNT } from "../../../tile/parameters.js";
import { backEdgeOf, counterOf, exactTripsOf } from "../../analysis/counted.js";
import type { Flow, Loop } from "../../analysis/flow.js";
import { linearForm } from "../../analysis/linear.js";
import type { Edge, Graph, MemoryObject, Node } from "../../graph.js";
import { type Access, accessesByObject, hasStore } from "../../objects.js";
import { bitsOf } from "../../types.js";
import { shapeLoops } from "./shape-loops.js";
import { isReduction, prependCopies } from "./unroll.js";
import { workOf } from "./work.js";

/** Cycles lost to filling the pipeline, and to each iteration that is left over. */
const FILL_CYCLES = 4;

function unrollInPart(graph: Graph, flow: Flow, loop: Loop, trips: number, factor: number): void {
  const leftOver = trips % factor;
  const entry = flow.entriesOf(loop)[0].edge;
  const back = backEdgeOf(loop);
  const way: Edge = { to: loop.header, args: [] };
  const header = prependCopies(graph, flow, loop, way, factor - 1);
  const before = graph.blocks.length;
  prependCopies(graph, flow, loop, entry, leftOver);
  const last = graph.blocks.length > before ? graph.blocks[graph.blocks.length - 1].exit : undefined;
  (last?.kind === "jump" ? last.edge : entry).to = header;
  back.to = header;
  header.keepRolled = true;
}

/** After unrolling by `factor`, every access to the object falls in a known one of `factor` banks. */
function isBankable(accesses: Access[], counter: Node, factor: number): boolean {
  return accesses.every(({ node }) =>
    [...linearForm(node.args[0]).terms].every(([term, scale]) => term === counter || scale % factor === 0),
  );
}

function bestFactor(
  flow: Flow,
  loop: Loop,
  trips: number,
  all: Map<MemoryObject, Access[]>,
  memoryWords: number,
  memories: number,
): number {
  const counter = counterOf(flow, loop);
  const inside = [...accessesByObject(loop.blocks)];
  if (!counter || loop.header.nodes.some(({ lane }) => lane !== undefined)) return 1;
  const bankable = (object: MemoryObject, factor: number): boolean =>
    isBankable(all.get(object) ?? [], counter, factor);
  const banksNeeded = Math.max(1, ...inside.map(([object]) => Math.ceil(object.length / memoryWords)));
  if (banksNeeded > 1)
    return inside.every(([object]) => object.length <= memoryWords || bankable(object, banksNeeded)) ? banksNeeded : 1;
  if (!isReduction(flow, loop)) return 1;
  const written = inside.filter(([object]) => hasStore(all.get(object) ?? []));
  const words = sumOf(inside, ([object, list]) => list.length * (bitsOf(object.cellTypes[0]) > 16 ? 2 : 1));
  const interval = (factor: number): number =>
    Math.max(
      Math.ceil((factor * Math.ceil(workOf(loop.header) - 0.25)) / PP_COUNT),
      Math.ceil((factor * words) / memories),
      ...written.map(([object, list]) => list.length * (bankable(object, factor) ? 1 : factor)),
    );
  const cycles = (factor: number): number =>
    Math.floor(trips / factor) * interval(factor) + FILL_CYCLES * (1 + (trips % factor));
  const walks = inside.every(([, list]) =>
    list.every(({ node }) =>
      [...linearForm(node.args[0]).terms.keys()].every((term) => term === counter || flow.isInvariant(term, loop)),
    ),
  );
  const factors = [1, 2, 3, 4, 5].filter(
    (factor) => factor === 1 || (walks && interval(factor) === interval(1) && cycles(factor) < 0.8 * cycles(1)),
  );
  return factors.reduce((best, factor) => (cycles(factor) < cycles(best) ? factor : best));
}

/** `memories` is how many may hold the arrays of one loop. */
export function widenLoops(graph: Graph, memoryWords: number, memories: number): boolean {
  const flow = shapeLoops(graph);
  const all = accessesByObject(graph.blocks);
  const plans = flow.loops.flatMap((loop) => {
    const trips = loop.blocks.size === 1 && !loop.header.keepRolled ? exactTripsOf(flow, loop) : undefined;
    const factor = trips === undefined ? 1 : bestFactor(flow, loop, trips, all, memoryWords, memories);
    return trips !== undefined && factor > 1 && trips >= 2 * factor ? [{ loop, trips, factor }] : [];
  });
  for (const { loop, trips, factor } of plans) unrollInPart(graph, flow, loop, trips, factor);
  return plans.length > 0;
}
