// Gives the sums of a nest a loop of their own, apart from what ties its iterations together. The sums can then be
// padded, widened or run side by side. The stores that fill a filter's state go in front. A recurrence goes behind, and
// so does heavy work on each result.
//   for (n...) { s[taps - 1 + n] = x[n]; for (k < taps) ... s[n + k] }   =>   for (n...) s[taps - 1 + n] = x[n];  for (n...) for (k < taps) ... s[n + k]
//   for (w...) { for (k < dim) d += ...; if (d < least) ... }   =>   for (w...) { for (k < dim) d += ...; t[w] = d; }  for (w...) if (t[w] < least) ...

import { sumOf } from "../../../../support/lists.js";
import { counterOf, exactTripsOf } from "../../../analysis/counted.js";
import { type Flow, type Loop, nodesIn } from "../../../analysis/flow.js";
import { type Graph, hasEffect } from "../../../graph.js";
import { accessesByObject, objectOf } from "../../../objects.js";
import type { StyleOf } from "../../options.js";
import { foldOf } from "../reductions.js";
import { shapeLoops } from "../shape-loops.js";
import { distributeLoop, type Partitioner } from "./distribute.js";
import type { Statement } from "./statements.js";

/** In ALUs. Sums that run side by side would each need a copy of so much code, which no configuration holds. */
const HEAVY_WORK = 6;

/** `first` with all that it needs, then the rest. It leaves them together if the first part would hold what it must not. */
function cutAfter(statements: Statement[], first: Statement[], isBarred: (each: Statement) => boolean): Statement[][] {
  const early = new Set(first);
  for (const statement of early) for (const needed of statement.needs) early.add(needed);
  if (early.size === 0 || [...early].some(isBarred)) return [statements];
  return [statements.filter((each) => early.has(each)), statements.filter((each) => !early.has(each))];
}

const feedingStoresFirst: Partitioner = (statements) => {
  const read = new Set(statements.flatMap(({ region, accesses }) => (region ? accesses.map(objectOf) : [])));
  const feeds = ({ region, accesses }: Statement): boolean =>
    !region && accesses.some((node) => node.op === "store" && read.has(objectOf(node)));
  return cutAfter(statements, statements.filter(feeds), ({ region }) => region !== undefined);
};

const sumsFirst: Partitioner = (statements) =>
  cutAfter(
    statements,
    statements.filter(({ region }) => region),
    // What defines nothing is a `break`, which must stay with all effects.
    ({ region, defines }) => !region && (defines.length === 0 || defines[0].op === "param"),
  );

/** Only the work that would leave counts. The sums' own loop keeps a store of each result, and must not be cut again. */
const heavyWorkLast: Partitioner = (statements, wordsOf) => {
  const parts = sumsFirst(statements, wordsOf);
  return sumOf(parts[1] ?? [], ({ work }) => work) > HEAVY_WORK ? parts : [statements];
};

function partitionerFor(flow: Flow, sum: Loop, nest: Loop, styleOf: StyleOf): Partitioner | undefined {
  const read = accessesByObject(sum.blocks);
  if (nodesIn(nest.blocks).some((node) => node.op === "store" && read.has(objectOf(node)))) return feedingStoresFirst;
  const recurs = nest.header.params.some((param) => param !== counterOf(flow, nest) && !foldOf(flow, nest, param));
  // A sum of constant length is unrolled, and then overlaps the rest.
  if (!styleOf(sum).leftOvers || exactTripsOf(flow, sum) !== undefined) return undefined;
  return recurs ? sumsFirst : heavyWorkLast;
}

/** Changes one nest; call it until it returns false. */
export function separateSums(graph: Graph, styleOf: StyleOf, memoryWords: number): boolean {
  const flow = shapeLoops(graph);
  // A distribution that finds nothing to do leaves the loops as they are, so `flow` still describes them.
  return flow.loops.some((loop) => {
    const { parent, blocks, header } = loop;
    const isSum = blocks.size === 1 && !header.nodes.some(hasEffect);
    if (!isSum || parent?.children.length !== 1 || !styleOf(loop).restructure) return false;
    const partitioner = partitionerFor(flow, loop, parent, styleOf);
    return partitioner !== undefined && distributeLoop(graph, parent.header, partitioner, memoryWords);
  });
}
