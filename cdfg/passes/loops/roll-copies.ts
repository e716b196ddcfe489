// Makes a loop of statements that do the same to different operands. They then share their ALU settings and their lines,
// which may spare a reload. What differs between them waits in short arrays.
//   y[0] = f(a); y[1] = f(b); y[8] = f(c);   =>   t = {a, b, c}; at = {0, 1, 8}; for (k < 3) y[at[k]] = f(t[k]);
import { required } from "../../../support/errors.js";
import { groupBy, sumOf } from "../../../support/lists.js";
import { coneOf } from "../../analysis/cones.js";
import { distanceBetween, linearForm } from "../../analysis/linear.js";
import { type Emitter, emitInto, integer, splitBlock } from "../../edit.js";
import { type Block, edgesOf, type Graph, hasEffect, type Node } from "../../graph.js";
import { objectOf } from "../../objects.js";
import { wordsIn } from "../../types.js";
import type { StyleOf } from "../options.js";
import { differ, outlineOf, type Tuple, tuplesOf } from "./alike.js";
import { emitLoad, emitStore, insertLoop, temporaryArray } from "./build.js";
import { shapeLoops } from "./shape-loops.js";
import { operationCost } from "./work.js";

/** In ALUs. Lighter statements take fewer entries than the loop's own prologue does. */
const LEAST_WORK = 6;
/** Each word that differs is stored and loaded again, which must be little beside the work on it. */
const WORK_PER_WORD = 1.5;
/** The statements must be this many times as much work as the body of their loop. */
const LEAST_SAVING = 1.8;

/** Whether a loop would take far less code than the statements do. */
function isWorthRolling(stores: Node[], tuples: Tuple[], movable: Set<Node>): boolean {
  const operands = tuples.filter(({ nodes, args }) => !args && differ(nodes));
  const rolled = sumOf(tuples, ({ nodes, args }) => (args ? operationCost(nodes[0]) : 0));
  const words = sumOf(operands, ({ nodes }) => (nodes.every(({ op }) => op === "const") ? 0 : wordsIn(nodes[0].type)));
  const kept = new Set(tuples.flatMap(({ nodes, args }) => (args ? [] : nodes)));
  const isReplaced = (node: Node): boolean => movable.has(node) && !kept.has(node);
  const cone = coneOf(
    stores.map(({ args }) => args[1]),
    (node) => (isReplaced(node) ? node.args : []),
  );
  const work = sumOf([...cone].filter(isReplaced), operationCost);
  const haveOneType = operands.every(({ nodes }) => nodes.every(({ type }) => type === nodes[0].type));
  return haveOneType && rolled >= Math.max(LEAST_WORK, WORK_PER_WORD * words) && work >= LEAST_SAVING * rolled;
}

/**
 * The stores by rising subscript, if they may all move to the place of the last: nothing between them touches their
 * array. Two that write one cell keep their order.
 */
function gathered({ nodes }: Block, stores: Node[]): Node[] | undefined {
  const between = nodes.slice(nodes.indexOf(stores[0]), nodes.indexOf(stores[stores.length - 1]));
  const offsets = offsetsOf(stores);
  const isFree = between.every(
    (node) => stores.includes(node) || (node.object !== stores[0].object && node.lane === undefined),
  );
  if (!isFree || offsets.some(Number.isNaN)) return undefined;
  return stores.toSorted((a, b) => offsets[stores.indexOf(a)] - offsets[stores.indexOf(b)]);
}

function offsetsOf(stores: Node[]): number[] {
  const forms = stores.map(({ args }) => linearForm(args[0]));
  return forms.map((form) => distanceBetween(form, forms[0]) ?? NaN);
}

/** The value of the list that the counter picks. `before` fills an array with them, if it takes one. */
function emitPick(graph: Graph, before: Emitter, emit: Emitter, counter: Node, nodes: Node[]): Node {
  const [{ name = "value", type, at }] = nodes;
  const constants = nodes.flatMap(({ value }) => (typeof value === "bigint" ? value : []));
  const step = constants.length === nodes.length ? constants[1] - constants[0] : undefined;
  if (step !== undefined && constants.every((value, copy) => value === constants[0] + BigInt(copy) * step))
    return emit("add", type, emit("mul", type, counter, integer(step)), nodes[0]);
  const array = temporaryArray(graph, name, type, nodes.length, at);
  if (step !== undefined) array.initial = constants;
  else for (const [copy, node] of nodes.entries()) emitStore(before, array, integer(copy), node);
  return emitLoad(emit, array, counter);
}

function roll(graph: Graph, block: Block, stores: Node[], tuples: Tuple[]): void {
  const [{ at, type, args }] = stores;
  splitBlock(
    graph,
    block,
    block.nodes.findLastIndex((node) => stores.includes(node)),
  );
  const [edge] = edgesOf(block);
  for (const part of [block, edge.to]) part.nodes = part.nodes.filter((node) => !stores.includes(node));
  const before = emitInto(block.nodes, at);
  insertLoop(graph, edge, stores.length, at, (emit, counter) => {
    const made: Map<Tuple, Node> = new Map();
    for (const tuple of tuples) {
      const { nodes } = tuple;
      const [first] = nodes;
      const operands = tuple.args?.map((arg) => required(made.get(arg), "operand"));
      const speculative = nodes.some((node) => node.speculative) || undefined;
      if (operands) made.set(tuple, Object.assign(emit(first.op, first.type), first, { args: operands, speculative }));
      else made.set(tuple, differ(nodes) ? emitPick(graph, before, emit, counter, nodes) : first);
    }
    const offset = emitPick(graph, before, emit, counter, offsetsOf(stores).map(integer));
    const index = emit("add", args[0].type === "u32" ? "u32" : "i32", args[0], offset);
    const value = required(made.get(tuples[tuples.length - 1]), "value");
    const speculative = stores.some((store) => store.speculative) || undefined;
    Object.assign(emit("store", type, index, value), { object: objectOf(stores[0]), speculative });
  });
}

/** Changes one group of statements; call it until it returns false. `onKept` hears of each that its style keeps. */
export function rollCopies(graph: Graph, styleOf: StyleOf, onKept: () => void): boolean {
  const flow = shapeLoops(graph);
  return flow.order.some((block) => {
    const loop = flow.loopOf.get(block);
    const byObject = groupBy(
      block.nodes.filter(({ op }) => op === "store"),
      objectOf,
    );
    if (!loop || !styleOf(loop).restructure || ![...byObject.values()].some(({ length }) => length > 1)) return false;
    const movable = new Set(
      block.nodes.filter((node) => !hasEffect(node) && !(node.object && byObject.has(node.object))),
    );
    const groups = [...byObject.values()].flatMap((list) => [
      ...groupBy(list, ({ type, args }) => type + outlineOf(args[1], movable)).values(),
    ]);
    return groups.some((group) => {
      const stores = group.length > 1 ? gathered(block, group) : undefined;
      if (!stores) return false;
      const tuples = tuplesOf(
        stores.map(({ args }) => args[1]),
        movable,
      );
      if (!isWorthRolling(stores, tuples, movable)) return false;
      if (styleOf(loop).rollsCopies) roll(graph, block, stores, tuples);
      else onKept();
      return styleOf(loop).rollsCopies;
    });
  });
}
