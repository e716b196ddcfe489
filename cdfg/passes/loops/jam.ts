// Unroll-and-jam with banking, for passes that read and write pairs of cells, as butterflies do. An array is split
// into two banks by the bit in which its reader's pair differs. Its writer then does two iterations at once, one for
// each bank, so that on average every memory is accessed once per pair.
//   for (g < 8) for (k < 2) y[4*g + k], y[4*g + k + 2] = ...      read next as y[i], y[i + 4]
//   =>   for (g < 4) for (k < 2) { even[4*g + k], even[4*g + k + 2] = ...; odd[4*g + k], odd[4*g + k + 2] = ... }

import { groupBy } from "../../../support/lists.js";
import { PP_COUNT } from "../../../tile/parameters.js";
import type { Flow } from "../../analysis/flow.js";
import { distanceBetween, emitForm, type LinearForm, linearForm } from "../../analysis/linear.js";
import { emitInto, integer } from "../../edit.js";
import type { Block, Graph, MemoryObject, Node } from "../../graph.js";
import { type Access, accessesByObject, hasLoad, hasStore, type Moves, moveAccesses, sliceOf } from "../../objects.js";
import type { StyleOf } from "../options.js";
import { simplify } from "../scalar/simplify.js";
import { areIndependent, isPerfect, type Level, levelOf, setTrips, withCounters } from "./nests.js";
import { shapeLoops } from "./shape-loops.js";
import { workOf } from "./work.js";

/** How far apart two accesses of one kind are, if they are the only ones, in a body that the ALUs do in one cycle. */
function pairDistance(accesses: Access[], op: "load" | "store"): number | undefined {
  const [a, b, ...more] = accesses.filter(({ node }) => node.op === op);
  if (!b || more.length > 0 || a.block !== b.block || workOf(a.block) > PP_COUNT + 1) return undefined;
  return Math.abs(distanceBetween(linearForm(a.node.args[0]), linearForm(b.node.args[0])) ?? 0) || undefined;
}

/** Joins each iteration with the one whose stores lie `distance` cells on: the next, or the one half a loop later. */
function jam(flow: Flow, { node, block }: Access, distance: number): void {
  const inner = levelOf(flow, flow.loopOf.get(block));
  if (inner?.loop.blocks.size !== 1) return;
  const parent = levelOf(flow, inner.loop.parent);
  const outer = parent && isPerfect(flow, parent, inner) ? parent : undefined;
  const { terms } = linearForm(node.args[0]);
  const gapOf = ({ counter }: Level): number => distance / (terms.get(counter) ?? 0);
  const level = [inner, outer].find(
    (each) => each && each.trips % 2 === 0 && [1, each.trips / 2].includes(gapOf(each)),
  );
  if (!level || !areIndependent(flow, (outer ?? inner).loop, block)) return;
  const body = [...(outer?.loop.header.nodes ?? []), ...block.nodes];
  block.nodes = [0, 1].flatMap((half) => {
    const nodes: Node[] = [];
    const counter = emitForm(
      emitInto(nodes),
      new Map([[level.counter, gapOf(level) === 1 ? 2 : 1]]),
      half * gapOf(level),
    );
    return [...nodes, ...withCounters(body, new Map([[level.counter, counter]]))];
  });
  for (const each of outer ? [outer, inner] : [inner])
    setTrips(each, integer(each === level ? each.trips / 2 : each.trips));
}

/** The bank of a subscript, and its subscript there, if it stays in the runs of `run` cells that belong to one bank. */
function inBank(
  { terms, constant }: LinearForm,
  run: number,
): { bank: number; terms: Map<Node, number>; offset: number } | undefined {
  const isCoarse = (scale: number): boolean => scale % (2 * run) === 0;
  if (constant < 0 || [...terms].some(([{ limit }, scale]) => limit === undefined || scale < 0)) return undefined;
  const reach = [...terms].reduce(
    (sum, [{ limit = 0 }, scale]) => (isCoarse(scale) ? sum : sum + scale * limit),
    constant % run,
  );
  if (reach >= run) return undefined;
  const packed = new Map([...terms].map(([term, scale]) => [term, isCoarse(scale) ? scale / 2 : scale]));
  return {
    bank: Math.floor(constant / run) % 2,
    terms: packed,
    offset: Math.floor(constant / (2 * run)) * run + (constant % run),
  };
}

function banksOf(graph: Graph, object: MemoryObject, run: number): MemoryObject[] | undefined {
  const { length, origin, initial } = object;
  if (length % (2 * run) !== 0) return undefined;
  if (run === 1) return [0, 1].map((bank) => sliceOf(graph, object, bank, 2, length / 2));
  // The layout table cannot describe other banks, but the host never sees the versions between the first and the last.
  if (2 * run < length && (origin?.input || origin?.result || initial)) return undefined;
  const banks = [0, 1].map((bank) => sliceOf(graph, object, (bank * length) / 2, 1, length / 2));
  return 2 * run < length ? banks.map((bank) => Object.assign(bank, { origin: undefined })) : banks;
}

/** No loop both reads and writes the array, and some loop that unrolling will leave alone uses it. */
function liesBetweenPasses(accesses: Access[]): boolean {
  const blocks = [...groupBy(accesses, ({ block }) => block)];
  return blocks.some(([{ keepRolled }]) => keepRolled) && !blocks.some(([, own]) => hasLoad(own) && hasStore(own));
}

export function jamPasses(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  const runs: Map<MemoryObject, number> = new Map();
  const hasAllMemories = ({ block }: Access): boolean =>
    flow.loopsAround(block).every((loop) => styleOf(loop).allMemories);
  const jammed: Set<Block> = new Set();
  for (const [object, accesses] of accessesByObject(graph.blocks)) {
    if (!accesses.every(hasAllMemories)) continue;
    const [read, written] = [pairDistance(accesses, "load"), pairDistance(accesses, "store")];
    // The host can only fetch halves or alternate cells, so the last version is split into halves unless its pairs are neighbours.
    const last = written && written > 1 && object.origin?.result ? object.length / 2 : written;
    const run = liesBetweenPasses(accesses) && !object.origin?.windows ? (read ?? last) : undefined;
    const store = accesses.find(({ node }) => node.op === "store");
    if (run) runs.set(object, run);
    if (!run || !store || !written || run === written || jammed.has(store.block)) continue;
    jammed.add(store.block);
    jam(flow, store, run);
  }
  if (runs.size === 0) return false;
  simplify(graph);
  const moves: Moves = new Map();
  for (const [object, accesses] of accessesByObject(graph.blocks)) {
    const run = runs.get(object);
    if (!run) continue;
    const places = accesses.flatMap(({ node }) => inBank(linearForm(node.args[0]), run) ?? []);
    const banks = places.length === accesses.length ? banksOf(graph, object, run) : undefined;
    if (!banks) continue;
    for (const [position, { bank, terms, offset }] of places.entries())
      moves.set(accesses[position].node, { object: banks[bank], index: (emit) => emitForm(emit, terms, offset) });
  }
  moveAccesses(graph, moves);
  return true;
}
