// A nest that only moves words, in a way that no input can change, is run while compiling. What it has done is then one
// loop that gathers each word from where it came. If that order is a bit reversal, the AGU needs no table for it.
//   for (i = 1, j = 0; i < 8; i++) { j = next reversed(j); if (i < j) swap(x[i], x[j]); }   =>   for (i < 8) y[i] = x[order[i]];

import { required } from "../../../support/errors.js";
import { entryOf, groupBy, upTo } from "../../../support/lists.js";
import { exactTripsOf } from "../../analysis/counted.js";
import { cellForm } from "../../analysis/dependence.js";
import type { Loop } from "../../analysis/flow.js";
import { exitsOf, type Flow } from "../../analysis/flow.js";
import { runsOnce } from "../../analysis/footprint.js";
import { CompileError } from "../../diagnostics.js";
import { copyBlocks, exitUses, jump } from "../../edit.js";
import type { Block, Graph, MemoryObject, Node, Value } from "../../graph.js";
import { edgesOf } from "../../graph.js";
import { interpret } from "../../interpreter.js";
import type { Access } from "../../objects.js";
import { accessesByObject, hasStore, objectOf } from "../../objects.js";
import { emitLoad, emitStore, insertLoop, temporaryArray } from "../loops/build.js";
import { shapeLoops } from "../loops/shape-loops.js";
import type { StyleOf } from "../options.js";
import { nextVersion } from "./ping-pong.js";

/** Enough for the bit reversal of the largest transform that the memories hold. */
const MAX_STEPS = 1_000_000;
/** More than any array has cells. */
const SPACING = 2 ** 20;

/** The words that the nest moves: its loads from arrays other than constant tables, and choices among those. */
function movedWords(flow: Flow, nest: Loop, isTable: (object: MemoryObject) => boolean): Set<Node> | undefined {
  const moved: Set<Node> = new Set();
  const isKnown = (node: Node): boolean => node.op === "const" || (!flow.isInvariant(node, nest) && !moved.has(node));
  for (const block of flow.blocksIn(nest)) {
    for (const node of block.nodes) {
      const { op, args } = node;
      const carries =
        (op === "store" || op === "select") && args.slice(1).every((arg) => moved.has(arg) && arg.type === node.type);
      if (
        node.lane !== undefined ||
        (op === "store" && !carries) ||
        !(carries ? args.slice(0, 1) : args).every(isKnown)
      )
        return undefined;
      if (carries || (op === "load" && !isTable(objectOf(node)))) moved.add(node);
    }
    if (!exitUses(block).every(isKnown)) return undefined;
  }
  return flow.entriesOf(nest)[0].edge.args.every(isKnown) && flow.resultsOf(nest).length === 0 ? moved : undefined;
}

/** Runs the nest on the numbers of the words. Cell i of the nth array, counted from 1, starts as n * SPACING + i. */
function traceOf(
  graph: Graph,
  flow: Flow,
  nest: Loop,
  moved: Set<Node>,
  arrays: MemoryObject[],
): Map<MemoryObject, Value[]> | undefined {
  const { blocks, nodes } = copyBlocks(flow.blocksIn(nest));
  for (const node of moved) required(nodes.get(node), "copy").type = "i32";
  const end: Block = { params: [], nodes: [], exit: { kind: "return" } };
  const inside = [...blocks.values()];
  for (const edge of inside.flatMap(edgesOf)) if (!inside.includes(edge.to)) Object.assign(edge, { to: end, args: [] });
  const start: Block = { params: [], nodes: [], exit: jump(inside[0], flow.entriesOf(nest)[0].edge.args) };
  const numbers = new Map(
    arrays.map((array, position) => [array, upTo(array.length, (cell) => BigInt((position + 1) * SPACING + cell))]),
  );
  try {
    return interpret({ ...graph, blocks: [start, ...inside, end] }, numbers, { stepLimit: MAX_STEPS }).cells;
  } catch (error) {
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}

interface Gather {
  to: MemoryObject;
  from: MemoryObject;
  order: bigint[];
}

function gatherInto(to: MemoryObject, words: Value[], arrays: MemoryObject[]): Gather | undefined {
  const sourceOf = (word: Value): MemoryObject | undefined => arrays[Math.floor(Number(word) / SPACING) - 1];
  const from = sourceOf(words[0]);
  // A word keeps its type while it is moved, so `to` has the same.
  const isUniform = from && words.every((word) => sourceOf(word) === from) && from.cellTypes.length === 1;
  return isUniform ? { to, from, order: words.map((word) => BigInt(Number(word) % SPACING)) } : undefined;
}

function replaceByGathers(graph: Graph, flow: Flow, nest: Loop, gathers: Gather[]): void {
  const { at } = nest.header;
  const isRead = (array: MemoryObject): boolean => gathers.some(({ from }) => from === array);
  // Unless a new array can take an old one's place for good, an array that is also read is copied back afterwards.
  const isForGood = runsOnce(flow, nest);
  const targets = gathers.map(({ to }) => {
    if (isForGood) return nextVersion(graph, flow, nest, to);
    return isRead(to) ? temporaryArray(graph, to.name, to.cellTypes[0], to.length, at) : to;
  });
  const tables: Map<string, MemoryObject> = new Map();
  const edge = Object.assign(flow.entriesOf(nest)[0].edge, { to: exitsOf(nest)[0].edge.to, args: [] });
  const byLength = groupBy(gathers, ({ order }) => order.length);
  // Each loop goes in front of those that are there already.
  for (const [length, own] of byLength) {
    const copied = isForGood ? [] : own.filter(({ to }) => isRead(to));
    if (copied.length === 0) continue;
    insertLoop(graph, edge, length, at, (emit, cell) => {
      for (const gather of copied)
        emitStore(emit, gather.to, cell, emitLoad(emit, targets[gathers.indexOf(gather)], cell));
    });
  }
  for (const [length, own] of byLength) {
    insertLoop(graph, edge, length, at, (emit, cell) => {
      for (const gather of own) {
        const { from, order } = gather;
        const table = entryOf(tables, String(order), () =>
          Object.assign(temporaryArray(graph, "order", "u16", length, at), { initial: order }),
        );
        emitStore(emit, targets[gathers.indexOf(gather)], cell, emitLoad(emit, from, emitLoad(emit, table, cell)));
      }
    });
    edge.to.keepRolled = true;
  }
}

/** Changes one nest; call it until it returns false. */
export function gatherPermutations(graph: Graph, styleOf: StyleOf): boolean {
  const flow = shapeLoops(graph);
  const all = accessesByObject(graph.blocks);
  const isTable = (object: MemoryObject): boolean =>
    !object.origin && object.initial !== undefined && !hasStore(all.get(object) ?? []);
  return flow.loops.some((nest) => {
    if (nest.header.keepRolled || !styleOf(nest).spendMemory || exitsOf(nest).length !== 1) return false;
    const inside = accessesByObject(flow.blocksIn(nest));
    const isPlain = ({ node, block }: Access): boolean =>
      (node.op === "load" || node.args[1].op === "load") &&
      [...cellForm(node.args[0]).terms.keys()].every(({ limit }) => limit !== undefined) &&
      flow.loopsAround(block).every((loop) => !nest.blocks.has(loop.header) || exactTripsOf(flow, loop));
    const moved = [...inside.values()].flat().every(isPlain) ? undefined : movedWords(flow, nest, isTable);
    const arrays = [...inside.keys()].filter((object) => !isTable(object));
    const cells = moved ? traceOf(graph, flow, nest, moved, arrays) : undefined;
    const written = arrays.filter((object) => hasStore(inside.get(object) ?? []));
    const gathers = written.flatMap((object) => (cells && gatherInto(object, cells.get(object) ?? [], arrays)) ?? []);
    if (written.length === 0 || gathers.length < written.length) return false;
    replaceByGathers(graph, flow, nest, gathers);
    return true;
  });
}
