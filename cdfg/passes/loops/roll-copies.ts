// Makes a loop of statements that do the same to different operands, where that is more work than a loop may be unrolled
// into. They then share their ALU settings and their lines. What differs between them waits in short arrays.
//   y[0] = f(a); y[8] = f(b); y[1] = f(c);   =>   t = {a, b, c}; at = {0, 8, 1}; for (k < 3) y[at[k]] = f(t[k]);
import { entryOf, groupBy, sumOf } from "../../../support/lists.js";
import { distanceBetween, emitForm, linearForm } from "../../analysis/linear.js";
import { type Emitter, emitInto, integer, sameValue, splitBlock } from "../../edit.js";
import { type Block, edgesOf, type Graph, hasEffect, type Node } from "../../graph.js";
import { isAccess, objectOf } from "../../objects.js";
import { wordsIn } from "../../types.js";
import type { StyleOf } from "../options.js";
import { emitLoad, emitStore, insertLoop, temporaryArray } from "./build.js";
import { shapeLoops } from "./shape-loops.js";
import { operationCost } from "./work.js";

/** In ALUs. Lighter statements take fewer entries than the loop's own prologue does. */
const LEAST_WORK = 6;
/** Each word that differs is stored and loaded again, which must be little beside the work on it. */
const WORK_PER_WORD = 1.5;
/** Statements are taken to be alike if they agree this far down from their stores. */
const COMPARED_DEPTH = 5;
/** The recursion stays shallow. */
const MOST_DEPTH = 60;

/** One value of each statement, in their order. With `args`, all come from one operation. */
interface Tuple {
  nodes: Node[];
  args?: Tuple[];
}

function outlineOf(node: Node, own: Set<Node>, depth: number): string {
  if (!own.has(node) || depth === 0) return "";
  return `${node.op} ${node.type}(${node.args.map((arg) => outlineOf(arg, own, depth - 1))})`;
}

/** The tuples that the statements are made of. Each comes after its operands, and the stored values come last. */
function tuplesOf(stores: Node[], own: Set<Node>): Tuple[] {
  const known: Map<Node, Tuple[]> = new Map();
  const tuples: Tuple[] = [];
  const tupleOf = (nodes: Node[], depth: number): Tuple => {
    const [first] = nodes;
    const earlier = entryOf(known, first, () => []);
    const found = earlier.find((tuple) => tuple.nodes.every((node, copy) => node === nodes[copy]));
    if (found) return found;
    const isAlike = (node: Node): boolean => own.has(node) && node.op === first.op && node.type === first.type;
    const isOperation = nodes.every(isAlike) && differ(nodes) && depth < MOST_DEPTH;
    const operandsAt = (_: Node, position: number): Tuple =>
      tupleOf(
        nodes.map(({ args }) => args[position]),
        depth + 1,
      );
    const tuple = { nodes, args: isOperation ? first.args.map(operandsAt) : undefined };
    earlier.push(tuple);
    tuples.push(tuple);
    return tuple;
  };
  tupleOf(
    stores.map(({ args }) => args[1]),
    0,
  );
  return tuples;
}

function differ(nodes: Node[]): boolean {
  return nodes.some((node) => !sameValue(node, nodes[0]));
}

/** The work of all the statements, or 0 if they should stay as they are. */
function workToRoll(tuples: Tuple[]): number {
  const operands = tuples.filter(({ nodes, args }) => !args && differ(nodes));
  const work = sumOf(tuples, ({ nodes, args }) => (args ? operationCost(nodes[0]) : 0));
  const words = sumOf(operands, ({ nodes }) => (nodes.every(({ op }) => op === "const") ? 0 : wordsIn(nodes[0].type)));
  const haveOneType = operands.every(({ nodes }) => nodes.every(({ type }) => type === nodes[0].type));
  return haveOneType && work >= Math.max(LEAST_WORK, WORK_PER_WORD * words) ? work * tuples[0].nodes.length : 0;
}

/** All the stores move to the place of the last, so nothing between them may touch their array. */
function mayGather({ nodes }: Block, stores: Node[]): boolean {
  const between = nodes.slice(nodes.indexOf(stores[0]), nodes.indexOf(stores[stores.length - 1]));
  const [first, ...others] = stores.map(({ args }) => linearForm(args[0]));
  return (
    between.every((node) => stores.includes(node) || (node.object !== stores[0].object && node.lane === undefined)) &&
    others.every((form) => distanceBetween(form, first) !== undefined)
  );
}

function roll(graph: Graph, block: Block, stores: Node[], tuples: Tuple[]): void {
  const [{ at, type, args }] = stores;
  splitBlock(graph, block, block.nodes.indexOf(stores[stores.length - 1]));
  const [edge] = edgesOf(block);
  for (const part of [block, edge.to]) part.nodes = part.nodes.filter((node) => !stores.includes(node));
  const before = emitInto(block.nodes, at);
  const listed = (emit: Emitter, counter: Node, nodes: Node[]): Node => {
    const array = temporaryArray(graph, nodes[0].name ?? "value", nodes[0].type, nodes.length, at);
    const constants = nodes.flatMap(({ value }) => value ?? []);
    if (constants.length === nodes.length) array.initial = constants;
    else for (const [copy, node] of nodes.entries()) emitStore(before, array, integer(copy), node);
    return emitLoad(emit, array, counter);
  };
  insertLoop(graph, edge, stores.length, at, (emit, counter) => {
    const made: Map<Tuple, Node> = new Map();
    for (const tuple of tuples) {
      const [first] = tuple.nodes;
      const operands = tuple.args?.map((arg) => made.get(arg) ?? first);
      if (operands) made.set(tuple, Object.assign(emit(first.op, first.type, ...operands), { at: first.at }));
      else made.set(tuple, differ(tuple.nodes) ? listed(emit, counter, tuple.nodes) : first);
    }
    const offsets = stores.map((store) => distanceBetween(linearForm(store.args[0]), linearForm(args[0])) ?? 0);
    const isEven = offsets.every((offset, copy) => offset === copy * offsets[1]);
    const offset: [Node, number] = isEven ? [counter, offsets[1]] : [listed(emit, counter, offsets.map(integer)), 1];
    const index = emit("add", args[0].type === "u32" ? "u32" : "i32", args[0], emitForm(emit, new Map([offset]), 0));
    Object.assign(emit("store", type, index, [...made.values()][made.size - 1]), { object: objectOf(stores[0]) });
  });
}

/** Changes one group of statements; call it until it returns false. `onKept` hears the work of each that it leaves. */
export function rollCopies(graph: Graph, styleOf: StyleOf, onKept: (work: number) => void): boolean {
  const flow = shapeLoops(graph);
  return flow.order.some((block) => {
    const loop = flow.loopOf.get(block);
    const stores = block.nodes.filter(({ op }) => op === "store");
    if (!loop || stores.length < 2 || !styleOf(loop).restructure) return false;
    const own = new Set(block.nodes.filter((node) => !isAccess(node) && !hasEffect(node)));
    const groups = [...groupBy(stores, objectOf).values()].flatMap((list) => [
      ...groupBy(list, ({ type, args }) => type + outlineOf(args[1], own, COMPARED_DEPTH)).values(),
    ]);
    return groups.some((group) => {
      const tuples = group.length > 1 && mayGather(block, group) ? tuplesOf(group, own) : [];
      const work = tuples.length > 0 ? workToRoll(tuples) : 0;
      if (work > styleOf(loop).unrollBudget) roll(graph, block, group, tuples);
      else onKept(work);
      return work > styleOf(loop).unrollBudget;
    });
  });
}
