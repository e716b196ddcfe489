// Unrolls loops in part when one iteration leaves most ALUs idle. An array then splits into as many banks, provided that
// all loops over it are unrolled alike, so loops that share arrays are decided together.
//   for (i < n) s += x[i];   =>   for (i = 0; i + 1 < n; i += 2) { s += x[i]; s += x[i + 1]; }  and one more if n is odd

import { stronglyConnected } from "../../../support/components.js";
import { required } from "../../../support/errors.js";
import { sumOf } from "../../../support/lists.js";
import { MEMORY_COUNT, PP_COUNT } from "../../../tile/parameters.js";
import { CallValues } from "../../analysis/call-values.js";
import { backEdgeOf } from "../../analysis/counted.js";
import type { Loop } from "../../analysis/flow.js";
import { Flow } from "../../analysis/flow.js";
import type { Frequencies } from "../../analysis/frequencies.js";
import { estimateFrequencies, likelyTrips } from "../../analysis/frequencies.js";
import { linearForm } from "../../analysis/linear.js";
import { emitInto, mapUses, parameter, zeroOf } from "../../edit.js";
import type { Graph, MemoryObject, Node } from "../../graph.js";
import type { Access } from "../../objects.js";
import { accessesByObject, hasStore, isAccess } from "../../objects.js";
import { bitsOf, wordsIn } from "../../types.js";
import { type Aside, asideOf, isCallersArray, setAside, takesOneCopy } from "../memory/set-aside.js";
import { type LoopStyle, memoriesIn, type StyleOf } from "../options.js";
import type { CountedLoop } from "./build.js";
import { asCounted } from "./build.js";
import { isAffineIn } from "./nests.js";
import type { Grouped } from "./partial-unroll.js";
import { unrollInPart } from "./partial-unroll.js";
import type { Reduction } from "./reductions.js";
import { hasRecurrence, isPlainSum, reductionsOf } from "./reductions.js";
import { shapeLoops } from "./shape-loops.js";
import { aluCountOf, wordsMovedBy } from "./work.js";

const FACTORS = [2, 3, 4, 5, 6];
/** The cycles of an iteration that is left over, and of working out how many there are when only the run tells. */
const [LEFT_OVER_CYCLES, DIVIDING_CYCLES] = [4, 8];
/** Widening takes entries and lines, so it must save this share of a loop's cycles. */
const LEAST_GAIN = 0.2;
/** Left-over copies of a run-time count take a dozen lines, for which they must save at least this many cycles a call. */
const LEAST_RUN_TIME_GAIN = 100;

/** Arrays that fill more of the memories than this leave no room for a second copy of each. */
const SHARE_FOR_DOUBLING = 0.35;

interface Candidate extends CountedLoop {
  accesses: Map<MemoryObject, Access[]>;
  reductions: Map<Node, Reduction | undefined>;
  recurs: boolean;
  likelyTrips: number;
  entries: number;
}

interface Surroundings {
  flow: Flow;
  accesses: Map<MemoryObject, Access[]>;
  styleOf: StyleOf;
}

/** The values whose partial results are kept apart, since folding in several terms one after another would take longer. */
function isKeptApart({ loop }: CountedLoop, param: Node, kind: Reduction | undefined): boolean {
  if (kind !== "sum") return kind !== undefined;
  return bitsOf(param.type) > 32 && isPlainSum(param, backEdgeOf(loop).args[loop.header.params.indexOf(param)]);
}

/** Once `widened` are unrolled, every access to the object falls in a known one of `factor` banks. */
function isBankable(accesses: Access[], widened: Candidate[], factor: number): boolean {
  const counters = new Set(widened.map(({ counter }) => counter));
  return accesses.every(({ node }) =>
    [...linearForm(node.args[0]).terms].every(([term, scale]) => scale % factor === 0 || counters.has(term)),
  );
}

function intervalOf(candidate: Candidate, factor: number, banked: Set<MemoryObject>, around: Surroundings): number {
  const { loop, accesses } = candidate;
  const alus = factor * aluCountOf(loop.header);
  const ports = [...accesses].map(([object, list]) => {
    const all = around.accesses.get(object) ?? [];
    // An array that is only read can have copies instead of banks.
    return hasStore(all) ? list.length * (factor > 1 && banked.has(object) ? 1 : factor) : 1;
  });
  const recurrence = candidate.recurs ? 2 * factor : 1;
  return Math.max(
    Math.ceil(alus / PP_COUNT),
    Math.ceil((factor * wordsMovedBy(loop.header.nodes.filter(isAccess))) / memoriesIn(around.styleOf(loop))),
    recurrence,
    ...ports,
  );
}

/** The cycles of one call in the loops of `group`, and in the transfer of copies, if those in `widened` are unrolled. */
function cyclesOf(group: Candidate[], widened: Candidate[], factor: number, around: Surroundings): number {
  const arrays = [...new Set(widened.flatMap(({ accesses }) => [...accesses.keys()]))];
  const banked = new Set(arrays.filter((object) => isBankable(around.accesses.get(object) ?? [], widened, factor)));
  return sumOf(group, (candidate) => {
    const { likelyTrips, entries, trips, accesses } = candidate;
    const own = widened.includes(candidate) ? factor : 1;
    const interval = intervalOf(candidate, own, banked, around);
    if (own === 1) return entries * likelyTrips * interval;
    // A long body gains little, and takes entries that the rest of the kernel needs.
    if (interval > Math.max(2, intervalOf(candidate, 1, banked, around)) && group.length === 1) return Infinity;
    const extra =
      trips.op === "const" ? LEFT_OVER_CYCLES * (likelyTrips % own) : DIVIDING_CYCLES + (LEFT_OVER_CYCLES * own) / 2;
    const copied = [...accesses.keys()].filter(
      (object) => !banked.has(object) && !hasStore(around.accesses.get(object) ?? []),
    );
    const transfer = sumOf(
      copied,
      ({ length, cellTypes }) => (Math.ceil(own / interval) - 1) * length * wordsIn(cellTypes[0]),
    );
    return entries * (Math.floor(likelyTrips / own) * interval + extra) + transfer;
  });
}

/** The best factor for unrolling all of `widened`, and the cycles that it saves. */
function bestFactor(widened: Candidate[], around: Surroundings): { factor: number; gain: number } {
  const plain = cyclesOf(widened, [], 1, around);
  const least = Math.max(
    LEAST_GAIN * plain,
    LEAST_RUN_TIME_GAIN * widened.filter(({ trips }) => trips.op !== "const").length,
  );
  const work = Math.max(...widened.map(({ loop }) => aluCountOf(loop.header)));
  let best = { factor: 1, gain: 0 };
  for (const factor of FACTORS.filter(
    (each) => each * work <= 4 * PP_COUNT && widened.every(({ likelyTrips }) => likelyTrips >= 2 * each),
  )) {
    const gain = plain - cyclesOf(widened, widened, factor, around);
    if (gain > Math.max(least, 1.02 * best.gain)) best = { factor, gain };
  }
  return best;
}

function candidateOf(
  flow: Flow,
  loop: Loop,
  frequencies: Frequencies,
  { restructure, leftOvers }: LoopStyle,
): Candidate[] {
  const counted = loop.blocks.size === 1 && restructure && !loop.header.keepRolled ? asCounted(flow, loop) : undefined;
  if (!counted || (counted.trips.op !== "const" && !leftOvers)) return [];
  if (!loop.header.nodes.every((node) => node.lane === undefined && (!isAccess(node) || isAffineIn(flow, loop, node))))
    return [];
  const trips = likelyTrips(flow, loop);
  const entries = (frequencies.get(loop.header) ?? trips) / trips;
  return [
    {
      ...counted,
      accesses: accessesByObject(loop.blocks),
      reductions: reductionsOf(flow, loop),
      recurs: hasRecurrence(flow, loop),
      likelyTrips: Math.ceil(trips),
      entries,
    },
  ];
}

/**
 * Gives the copies in a group partial results of their own, and combines those after the loop. `position` is that of the
 * parameter in each copy, and `next` the value that the old loop carried round in it.
 */
function splitAccumulator(
  graph: Graph,
  { header, copies, after }: Grouped,
  position: number,
  next: Node,
  kind: Reduction,
): void {
  const flow = new Flow(graph);
  // Two products and a word fit one 32-bit sum, so the terms of a wide sum go in pairs.
  const together = kind === "sum" ? 2 : 1;
  const [entry, back] = flow.incoming(header).map(({ edge }) => edge);
  const total = copies[copies.length - 1].twinOf(next);
  let slot = back.args.indexOf(total);
  const partials: Node[] = [];
  for (let first = together; first < copies.length; first += together) {
    const { edge } = flow.incoming(copies[first].header)[0];
    partials.push(edge.args[position]);
    back.args[slot] = edge.args[position];
    edge.args[position] = parameter(next.type, next);
    entry.args.push(kind === "sum" || kind === "xor" ? zeroOf(next.type) : entry.args[slot]);
    header.params.push(edge.args[position]);
    slot = back.args.push(total) - 1;
  }
  const combining: Node[] = [];
  const combined = partials.reduce(
    (sum, partial) => emitInto(combining, header.at)(kind === "sum" ? "add" : kind, next.type, sum, partial),
    total,
  );
  const inside = new Set([header, ...copies.flatMap(({ blocks }) => blocks)]);
  for (const block of graph.blocks)
    if (!inside.has(block)) mapUses(block, (node) => (node === total ? combined : node));
  after.nodes.unshift(...combining);
}

function widen(graph: Graph, flow: Flow, candidate: Candidate, factor: number): void {
  const { header } = candidate.loop;
  const counted = required(asCounted(flow, flow.loopOf.get(header)), "counted loop");
  const apart = new Map(
    [...candidate.reductions].flatMap(([param, kind]) =>
      kind && isKeptApart(counted, param, kind) ? [[param, kind]] : [],
    ),
  );
  const next = backEdgeOf(counted.loop).args;
  const grouped = unrollInPart(graph, flow, counted, { factor, leftOver: "copies" });
  for (const [param, kind] of apart)
    splitAccumulator(graph, grouped, header.params.indexOf(param), next[header.params.indexOf(param)], kind);
}

/** The accesses that decide whether an array can have banks. Those of fallbacks and of single cells do not, where they can get a copy. */
function usualAccesses(graph: Graph, flow: Flow, words: number): [Map<MemoryObject, Access[]>, Aside[]] {
  const accesses = accessesByObject(flow.order);
  const size = sumOf(accesses.keys(), ({ length, cellTypes }) => length * wordsIn(cellTypes[0]));
  if (size > SHARE_FOR_DOUBLING * words) return [accesses, []];
  const calls = new CallValues(graph);
  const isUnusual = ({ node, block }: Access): boolean =>
    flow.loopsAround(block).some(({ header }) => header.isFallback) ||
    (!flow.loopOf.has(block) && node.args[0].op !== "const");
  const asides = [...accesses].flatMap(([object, own]) => {
    const usual = own.filter((access) => !isUnusual(access));
    const aside =
      isCallersArray(object) && usual.length > 0 && asideOf(flow, calls, object, usual, own.filter(isUnusual));
    if (!aside || !takesOneCopy(flow, calls, usual, aside)) return [];
    accesses.set(object, usual);
    return [aside];
  });
  return [accesses, asides];
}

export function widenLoops(graph: Graph, styleOf: StyleOf, memoryWords: number): boolean {
  const flow = shapeLoops(graph);
  const [accesses, asides] = usualAccesses(graph, flow, MEMORY_COUNT * memoryWords);
  const around: Surroundings = { flow, accesses, styleOf };
  const frequencies = estimateFrequencies(flow);
  const candidates = flow.loops.flatMap((loop) => candidateOf(flow, loop, frequencies, styleOf(loop)));
  const sharesWith = (a: Candidate): Candidate[] =>
    candidates.filter((b) => [...a.accesses.keys()].some((object) => b.accesses.has(object)));
  const factors: Map<Candidate, number> = new Map();
  for (const group of stronglyConnected(candidates, sharesWith)) {
    const [together, alone] = [bestFactor(group, around), group.map((candidate) => bestFactor([candidate], around))];
    const isTogether = together.gain > sumOf(alone, ({ gain }) => gain);
    for (const [index, candidate] of group.entries())
      factors.set(candidate, (isTogether ? together : alone[index]).factor);
  }
  const chosen = [...factors].filter(([, factor]) => factor > 1);
  const getsBanks = ({ object }: Aside): boolean => {
    const own = chosen.filter(([candidate]) => candidate.accesses.has(object));
    const widened = own.map(([candidate]) => candidate);
    return own.length > 0 && isBankable(accesses.get(object) ?? [], widened, own[0][1]);
  };
  for (const aside of asides.filter(getsBanks)) setAside(graph, aside);
  let current = flow;
  for (const [candidate, factor] of chosen) {
    const hasResults = current.resultsOf(required(current.loopOf.get(candidate.loop.header), "loop")).length > 0;
    widen(graph, current, candidate, factor);
    // Only the results of a loop reach into other loops, whose description they then outdate.
    if (hasResults) current = shapeLoops(graph);
  }
  return chosen.length > 0;
}
