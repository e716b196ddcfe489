// Deals an array that is longer than a memory out over banks, cell by cell. The loops that walk it are unrolled until
// each of their accesses stays in one bank; any other access chooses its bank while it runs.
//   short a[2048]; for (i < n) a[i] = ...   =>   for (g < n / 2) { even[g] = ...; odd[g] = ...; }

import { required } from "../../../support/errors.js";
import { groupBy, sumOf, upTo } from "../../../support/lists.js";
import type { Flow } from "../../analysis/flow.js";
import { estimateFrequencies } from "../../analysis/frequencies.js";
import { emitForm, gcd, isPowerOfTwo, linearForm, mayWrap } from "../../analysis/linear.js";
import type { Emitter } from "../../edit.js";
import { integer, rewriteNodes } from "../../edit.js";
import type { Graph, MemoryObject, Node } from "../../graph.js";
import type { Access } from "../../objects.js";
import { accessesByObject, isAccess, roomFor, sliceOf } from "../../objects.js";
import type { CountedLoop } from "../loops/build.js";
import { asCounted, emitLoad, emitStore } from "../loops/build.js";
import { unrollInPart } from "../loops/partial-unroll.js";
import { shapeLoops } from "../loops/shape-loops.js";
import type { StyleOf } from "../options.js";

/** An access that chooses among more banks than this costs more than cutting the array in runs does. */
const MAX_BANKS = 8;

function unalignedTerms({ node }: Access, banks: number): [Node, number][] {
  return [...linearForm(node.args[0]).terms].filter(([, scale]) => scale % banks !== 0);
}

/** The loop that must be unrolled for an access to stay in one bank, and by how much; undefined if none would do. */
function unrollingFor(
  flow: Flow,
  access: Access,
  banks: number,
  styleOf: StyleOf,
): { counted: CountedLoop; factor: number } | undefined {
  const loop = flow.loopOf.get(access.block);
  const counted = loop?.blocks.size === 1 && styleOf(loop).restructure ? asCounted(flow, loop) : undefined;
  const [[term, scale], ...others] = unalignedTerms(access, banks);
  return counted && term === counted.counter && others.length === 0
    ? { counted, factor: banks / gcd(banks, scale) }
    : undefined;
}

/** How many accesses of a call would have to choose their bank. */
function choosingAccesses(flow: Flow, accesses: Access[], banks: number, styleOf: StyleOf): number {
  const frequencies = estimateFrequencies(flow);
  const chooses = (access: Access): boolean =>
    unalignedTerms(access, banks).length > 0 && !unrollingFor(flow, access, banks, styleOf);
  return sumOf(accesses.filter(chooses), ({ block }) => frequencies.get(block) ?? 0);
}

/** The fewest banks if no access has to choose, or else a power of two, if most of the accesses then need not. */
function banksFor(
  flow: Flow,
  object: MemoryObject,
  accesses: Access[],
  styleOf: StyleOf,
  memoryWords: number,
): number | undefined {
  const fewest = Math.ceil(roomFor(object) / memoryWords);
  if (fewest < 2 || object.cellTypes.length > 1) return undefined;
  if (choosingAccesses(flow, accesses, fewest, styleOf) === 0) return fewest;
  const banks = 2 ** Math.ceil(Math.log2(fewest));
  const frequencies = estimateFrequencies(flow);
  const all = sumOf(accesses, ({ block }) => frequencies.get(block) ?? 0);
  return banks <= MAX_BANKS &&
    object.length % banks === 0 &&
    choosingAccesses(flow, accesses, banks, styleOf) * banks < all
    ? banks
    : undefined;
}

/** A load reads every bank and keeps one word. A store writes the old word back to all banks but its own. */
function chooseBank(emit: Emitter, node: Node, parts: MemoryObject[]): Node {
  const [index, value] = node.args;
  const cell = emit("shr", "u16", index, integer(Math.log2(parts.length)));
  const bank = emit("and", "u16", index, integer(parts.length - 1));
  const words = parts.map((part): Node => Object.assign(emitLoad(emit, part, cell), { speculative: true }));
  const choose = (number: number, own: Node, other: Node): Node =>
    emit("select", node.type, emit("eq", "u1", bank, integer(number)), own, other);
  if (node.op === "load") return words.reduce((other, own, number) => choose(number, own, other));
  return parts.map((part, number) => emitStore(emit, part, cell, choose(number, value, words[number])))[0];
}

function splitIntoBanks(graph: Graph, object: MemoryObject, banks: number): void {
  const parts = upTo(banks, (bank) => sliceOf(graph, object, bank, banks, Math.ceil((object.length - bank) / banks)));
  rewriteNodes(graph, (node, emit) => {
    if (!isAccess(node) || node.object !== object) return undefined;
    const form = linearForm(node.args[0]);
    if (mayWrap(form) || [...form.terms.values()].some((scale) => scale % banks !== 0))
      return chooseBank(emit, node, parts);
    const bank = ((form.constant % banks) + banks) % banks;
    const terms = new Map([...form.terms].map(([term, scale]) => [term, scale / banks]));
    Object.assign(node, {
      object: parts[bank],
      args: node.args.with(0, emitForm(emit, terms, (form.constant - bank) / banks)),
    });
    return undefined;
  });
}

/** Takes one step; call it until it returns false. */
export function interleaveLongArrays(graph: Graph, styleOf: StyleOf, memoryWords: number): boolean {
  const flow = shapeLoops(graph);
  const plans = [...accessesByObject(graph.blocks)].flatMap(([object, accesses]) => {
    const banks = banksFor(flow, object, accesses, styleOf, memoryWords);
    return banks ? [{ object, accesses, banks }] : [];
  });
  const unrollings = plans.flatMap(({ accesses, banks }) =>
    accesses.flatMap(
      (access) => (unalignedTerms(access, banks).length > 0 && unrollingFor(flow, access, banks, styleOf)) || [],
    ),
  );
  for (const [header, [{ factor }]] of groupBy(unrollings, ({ counted }) => counted.loop.header)) {
    const now = shapeLoops(graph);
    unrollInPart(graph, now, required(asCounted(now, now.loopOf.get(header)), "counted loop"), {
      factor,
      leftOver: "copies",
    });
  }
  if (unrollings.length > 0) return true;
  // Where every access knows its bank, splitting objects does the rest.
  const chosen = plans.filter(({ banks }) => isPowerOfTwo(banks));
  for (const { object, banks } of chosen) splitIntoBanks(graph, object, banks);
  return chosen.length > 0;
}
