// Gives a nest one fast version, for sizes that are ordinary, and keeps a plain copy for all others. C allows a size
// that is negative, zero or too large for a word, and each way of writing a loop has its own corner for those. Behind
// one check, they all become the same counted loop.
//   for (r < rows) { if (cols > 0) do ... while (++c < cols); }
//   =>   if (0 < rows, cols < 16384) { do { do ... while (++c != cols); } while (++r != rows); } else the nest as it was
// The lag of `x[i] += x[i - lag]` is such a size too. An ordinary one lets the iterations overlap.
import { required } from "../../../support/errors.js";
import { entryOf } from "../../../support/lists.js";
import { coneOf } from "../../analysis/cones.js";
import { counterOf, exactTripsOf, tripNodeOf } from "../../analysis/counted.js";
import { mayCarry } from "../../analysis/dependence.js";
import { type Flow, type Loop, nodesIn } from "../../analysis/flow.js";
import { type Range, span, within } from "../../analysis/intervals.js";
import { linearForm, subtractForms } from "../../analysis/linear.js";
import { Ranges } from "../../analysis/ranges.js";
import { type Emitter, emitInto, integer, mapUses } from "../../edit.js";
import { type Graph, hasEffect, type Node } from "../../graph.js";
import { isAccess, objectOf } from "../../objects.js";
import { bitsOf } from "../../types.js";
import type { StyleOf } from "../options.js";
import { isBoolean } from "../scalar/algebra.js";
import { asCounted, versionLoop } from "./build.js";
import { preheaderOf, shapeLoops } from "./shape-loops.js";

/** The sum of two such sizes still fits a signed word. */
const LARGEST_SIZE = 0x3fff;
const SMALL: Range = { low: 0n, high: BigInt(LARGEST_SIZE) };
/** What an iteration has stored is there this many iterations later, in all but the deepest pipelines. */
const FAR_APART = 4;
/** A larger nest is not worth a second copy. */
const MAX_NEST_NODES = 400;
/** A subscript that is made of these moves on for as long as its loop does. */
const LINEAR = new Set(["add", "sub", "mul", "shl", "convert"]);

function isArithmetic(node: Node): boolean {
  return node.args.length > 0 && !isAccess(node) && !hasEffect(node) && node.type !== "real";
}

/** The values that a bound is worked out from. A shift by a variable gives a size of its own, such as a stage's length. */
function leavesOf(bound: Node, isOrdinary: (node: Node) => boolean): Node[] {
  const isLeaf = (node: Node): boolean =>
    !isArithmetic(node) || isOrdinary(node) || (["shl", "shr"].includes(node.op) && node.args[1].op !== "const");
  const cone = coneOf(bound.args.length > 0 ? bound.args : [bound], (node) => (isLeaf(node) ? [] : node.args));
  return [...cone].filter((node) => node.op !== "const" && isLeaf(node));
}

/** Arrays keep such a loop short, unless its stride is 0. One that uses lanes may well run for a million samples. */
function walksArrays(flow: Flow, loop: Loop): boolean {
  const nodes = nodesIn(loop.blocks);
  const accesses = nodes.filter(isAccess);
  const isOwn = (node: Node): boolean => loop.header.params.includes(node);
  const cone = coneOf(
    accesses.map(({ args }) => args[0]),
    (node) =>
      LINEAR.has(node.op) || (node.op === "param" && !flow.isInvariant(node, loop)) ? flow.sourcesOf(node) : [],
  );
  const areShort = accesses.every((access) => objectOf(access).length <= LARGEST_SIZE);
  return [...cone].some(isOwn) && areShort && nodes.every(({ lane }) => lane === undefined);
}

/** The count of a loop, or else its test. */
function boundOf(flow: Flow, loop: Loop): Node | undefined {
  const { exit } = loop.latches[0];
  const isCounting = counterOf(flow, loop) !== undefined && exactTripsOf(flow, loop) === undefined;
  return isCounting && exit.kind === "branch" ? (tripNodeOf(flow, loop) ?? exit.condition) : undefined;
}

/** It has no count of one word, or that count has a case for a bound that was passed before the loop began. */
function isIrregular(flow: Flow, loop: Loop): boolean {
  const counted = asCounted(flow, loop);
  const isNested = loop.parent !== undefined || loop.children.length > 0;
  return counted ? isNested && counted.trips.op === "select" : tripNodeOf(flow, loop) === undefined || isNested;
}

/** The sizes that the loops are bounded by, each with its ordinary range. One that bounds a loop alone is not 0. */
function sizesOf(flow: Flow, nest: Loop, loops: Loop[], ranges: Ranges): Map<Node, Range> {
  const sizes: Map<Node, Range> = new Map();
  const isSmall = (node: Node): boolean =>
    flow.isInvariant(node, nest) && !isBoolean(node) && within(ranges.at(node, nest.header), SMALL);
  for (const loop of loops) {
    const leaves = leavesOf(required(boundOf(flow, loop), "bound"), isSmall).filter(
      (leaf) => leaf !== counterOf(flow, loop),
    );
    for (const leaf of leaves.filter((each) => flow.isInvariant(each, nest) && !isSmall(each))) {
      if (bitsOf(leaf.type) > 32 || isBoolean(leaf)) continue;
      sizes.set(leaf, { ...SMALL, low: leaves.length === 1 ? 1n : (sizes.get(leaf)?.low ?? 0n) });
    }
  }
  return sizes;
}

/**
 * The lags at which a loop reads what it has stored, as a comb filter does, each with the range in which no iteration
 * has to wait for another.
 */
function lagsOf(flow: Flow, nest: Loop, loop: Loop): [Node, Range][] {
  const counter = loop.blocks.size === 1 ? counterOf(flow, loop) : undefined;
  const accesses = counter ? loop.header.nodes.filter(isAccess) : [];
  const lagBetween = (store: Node, load: Node): [Node, Range][] => {
    const written = linearForm(store.args[0]);
    const stride = (counter && written.terms.get(counter)) ?? 0;
    const { terms, constant } = subtractForms(written, linearForm(load.args[0]));
    const [[lag, scale] = [], ...others] = terms;
    if (!lag || !scale || others.length > 0 || scale * stride <= 0) return [];
    const low = Math.max(1, Math.ceil((FAR_APART * stride - constant) / scale));
    const isSize = flow.isInvariant(lag, nest) && bitsOf(lag.type) <= 32 && low <= 2 * FAR_APART;
    // What an outer loop steps, such as the length of a stage, is no lag: the stages get code of their own.
    const isStepped = [...coneOf([lag], (node) => (isAccess(node) ? [] : node.args))].some(({ op }) => op === "param");
    return isSize && !isStepped && mayCarry(flow, loop, store, load) ? [[lag, { ...SMALL, low: BigInt(low) }]] : [];
  };
  return accesses.flatMap((store) =>
    accesses.flatMap((load) =>
      store.op === "store" && load.op === "load" && load.object === store.object ? lagBetween(store, load) : [],
    ),
  );
}

/** Equal to the size where that is ordinary, and in the ordinary range whatever it is. */
function emitChecked(emit: Emitter, size: Node, { low }: Range): Node {
  return emit("max", "i16", emit("and", "i16", size, integer(LARGEST_SIZE)), integer(low));
}

/** Tests all sizes at once, which takes far fewer ALUs than comparing each with both its ends. */
function emitTest(emit: Emitter, sizes: Map<Node, Range>): Node {
  const bits = [...sizes.keys()].reduce((all, size) => emit("or", "u32", all, size), integer(0));
  const counts = [...sizes].flatMap(([size, { low }]) =>
    low > 0n ? [emit("sub", "i16", size, integer(low - 1n))] : [],
  );
  const areSmall = emit("le", "u1", bits, integer(LARGEST_SIZE));
  if (counts.length === 0) return areSmall;
  const least = counts.reduce((a, b) => emit("min", "i16", a, b));
  return emit("and", "u1", areSmall, emit("lt", "u1", integer(0), least));
}

function version(graph: Graph, flow: Flow, nest: Loop, sizes: Map<Node, Range>): void {
  const emit = emitInto(preheaderOf(flow, nest).nodes, nest.header.at);
  const [{ edge: entry }] = flow.entriesOf(nest);
  const copies = new Map([...sizes].map(([size, range]) => [size, emitChecked(emit, size, range)]));
  // What was computed from a size before the nest is computed again, so that its range is known too.
  const checked = (node: Node): Node =>
    entryOf(copies, node, () => {
      const args = isArithmetic(node) && flow.isInvariant(node, nest) ? node.args.map(checked) : node.args;
      const isSame = args.every((arg, index) => arg === node.args[index]);
      return isSame ? node : Object.assign(emit(node.op, node.type, ...args), { name: node.name });
    });
  versionLoop(graph, flow, nest, () => emitTest(emit, sizes));
  for (const block of nest.blocks) mapUses(block, checked);
  entry.args = entry.args.map(checked);
}

/** Changes one nest, the outermost that can be; call it until it returns false. */
export function checkSizes(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  const open = flow.loops.filter((loop) => boundOf(flow, loop) && styleOf(loop).leftOvers && walksArrays(flow, loop));
  const lagging = flow.loops.filter((loop) => styleOf(loop).leftOvers && lagsOf(flow, loop, loop).length > 0);
  if (flow.irreducible || (lagging.length === 0 && !open.some((loop) => isIrregular(flow, loop)))) return false;
  const ranges = new Ranges(graph);
  return flow.loops.some((nest) => {
    const [inside, own] = [open, lagging].map((some) => some.filter(({ header }) => nest.blocks.has(header)));
    const irregular = inside.filter((loop) => isIrregular(flow, loop));
    // Only a lag that may be too short, and may not be, needs a check.
    const lags = own
      .flatMap((loop) => lagsOf(flow, nest, loop))
      .filter(([lag, { low }]) => within(span([low - 1n, low]), ranges.at(lag, nest.header)));
    const gains = lags.length > 0 || sizesOf(flow, nest, irregular, ranges).size > 0;
    if (!gains || nodesIn(nest.blocks).length > MAX_NEST_NODES) return false;
    const longestLast = lags.toSorted(([, a], [, b]) => Number(a.low - b.low));
    version(graph, flow, nest, new Map([...sizesOf(flow, nest, inside, ranges), ...longestLast]));
    return true;
  });
}
