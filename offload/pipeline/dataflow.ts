// Which step of a frame gives each cell to which, and so where the frame can be cut into stages.
import { mapUses } from "../../cdfg/edit.js";
import { constant, type Graph, type MemoryObject, type Node, type Value } from "../../cdfg/graph.js";
import { externalName, markOrigins, objectOf } from "../../cdfg/objects.js";
import { wordsIn } from "../../cdfg/types.js";
import { entryOf, sumOf } from "../../support/lists.js";
import { type Footprint, footprintsOf } from "./footprints.js";
import type { Port } from "./frame.js";
import { type Step, stepsOf } from "./steps.js";

/** In place of a step or a stage. */
export const HOST = -1;
/** Each further place to cut doubles the ways to try. */
const MOST_CUTS = 11;

export interface Task extends Step, Footprint {
  /** It uses what it or a later step has left in the frame before, so it must see every frame. */
  hasState: boolean;
}

/** Cells that one step has and another needs in the same frame. */
export interface Handover {
  from: number;
  to: number;
  object: MemoryObject;
  cells: number[];
}

export interface Dataflow {
  graph: Graph;
  tasks: Task[];
  handovers: Handover[];
  /** By step: the cells that its tile is given before the first frame, and those that it returns after the last. */
  loaded: Map<MemoryObject, Set<number>>[];
  kept: Map<MemoryObject, Set<number>>[];
  /** The steps that a stage may start with, apart from the first. */
  cuts: number[];
  portOf(object: MemoryObject): Port | undefined;
}

function share(a: Set<number>, b: Set<number>): boolean {
  return a.size > b.size ? share(b, a) : [...a].some((cell) => b.has(cell));
}

function conflict(a: Footprint, b: Footprint): boolean {
  return [...a.uses].some(([object, one]) => {
    const other = b.uses.get(object);
    return (
      other &&
      (share(one.written, other.needed) || share(one.needed, other.written) || share(one.written, other.written))
    );
  });
}

/**
 * A step without a loop goes next to the first that needs it. A step that no later one needs goes right after the last
 * that it needs, so that one which only updates state ties no others to its tile.
 */
function regrouped(original: Task[]): Task[] {
  const tasks = [...original];
  for (const task of original.toReversed().filter(({ hasLoop }) => !hasLoop)) {
    const at = tasks.indexOf(task);
    const next = tasks.findIndex((other, place) => place > at && conflict(task, other));
    if (next >= 0) tasks.splice(next - 1, 0, ...tasks.splice(at, 1));
  }
  for (const task of [...tasks]) {
    const at = tasks.indexOf(task);
    if (tasks.slice(at + 1).some((other) => conflict(task, other))) continue;
    const last = tasks.findLastIndex((other, place) => place < at && conflict(task, other));
    if (last >= 0) tasks.splice(last + 1, 0, ...tasks.splice(at, 1));
  }
  return tasks;
}

/** What no data has a part in, such as where a pointer has got to, need not travel. */
function foldKnown(tasks: Task[], known: Map<MemoryObject, Value | undefined>): void {
  const stores = tasks.flatMap(({ uses }) =>
    [...uses.values()].flatMap(({ touches }) =>
      touches.filter(({ node }) => node.op === "store" && known.has(objectOf(node))),
    ),
  );
  const isFolded = (object: MemoryObject): boolean =>
    known.get(object) !== undefined && stores.filter(({ node }) => node.object === object).length === 1;
  const folded = new Set([...known.keys()].filter(isFolded));
  const valueFor = (node: Node): Node =>
    node.op === "load" && folded.has(objectOf(node)) ? constant(known.get(objectOf(node)) ?? 0n, node.type) : node;
  for (const { blocks, uses } of tasks) {
    for (const block of blocks) {
      mapUses(block, valueFor);
      block.nodes = block.nodes.filter(({ object }) => !object || !folded.has(object));
    }
    for (const object of folded) uses.delete(object);
  }
}

export function wordsOf({ object, cells }: Pick<Handover, "object" | "cells">): number {
  return sumOf(cells, (cell) => wordsIn(object.cellTypes[cell % object.cellTypes.length]));
}

/** Between each two loops, the place that fewest words cross. No cut may part a state's reader from its writer. */
function cutsAmong(tasks: Task[], handovers: Handover[], tied: [number, number][]): number[] {
  const crossing = (cut: number): number =>
    tied.some(([a, b]) => Math.min(a, b) < cut && cut <= Math.max(a, b))
      ? Infinity
      : sumOf(
          handovers.filter(({ from, to }) => from !== HOST && from < cut && cut <= to),
          wordsOf,
        );
  const loops = [...tasks.keys()].filter((at) => tasks[at].hasLoop);
  const cuts = loops.slice(1).flatMap((next, at) => {
    const places = [...tasks.keys()].slice(loops[at] + 1, next + 1);
    return places
      .filter((place) => crossing(place) < Infinity)
      .sort((a, b) => crossing(a) - crossing(b))
      .slice(0, 1);
  });
  const cyclesBetween = (first: number = 0, end?: number): number =>
    sumOf(tasks.slice(first, end), ({ cycles }) => cycles);
  while (cuts.length > MOST_CUTS) {
    const merged = cuts.map((_, at) => cyclesBetween(cuts[at - 1], cuts[at + 1]));
    cuts.splice(merged.indexOf(Math.min(...merged)), 1);
  }
  return cuts;
}

/** Changes the graph. */
export function dataflowOf(graph: Graph, ports: Port[]): Dataflow {
  markOrigins(graph);
  const steps = stepsOf(graph);
  const { footprints, known } = footprintsOf(graph, steps, () => true);
  const found = steps.map((step, at): Task => ({ ...step, ...footprints[at], hasState: false }));
  foldKnown(found, known);
  const tasks = regrouped(found);
  const portOf = (object: MemoryObject): Port | undefined => ports.find(({ name }) => name === externalName(object));
  const writers = new Map<MemoryObject, Map<number, number>>();
  const handovers = new Map<string, Handover>();
  const hand = (from: number, to: number, object: MemoryObject, cell: number): number =>
    entryOf(
      handovers,
      `${from} ${to} ${graph.objects.indexOf(object)}`,
      (): Handover => ({ from, to, object, cells: [] }),
    ).cells.push(cell);
  const [loaded, kept] = [0, 1].map(() => tasks.map(() => new Map<MemoryObject, Set<number>>()));
  for (const [at, { uses }] of tasks.entries())
    for (const [object, { needed, written }] of uses) {
      const [writer, port] = [entryOf(writers, object, () => new Map<number, number>()), portOf(object)];
      for (const cell of needed) {
        const from = writer.get(cell) ?? (port?.fed.has(cell) ? HOST : undefined);
        if (from !== undefined) hand(from, at, object, cell);
        else if (port) entryOf(loaded[at], object, () => new Set()).add(cell);
      }
      for (const cell of written) writer.set(cell, at);
    }
  const tied: [number, number][] = [];
  for (const [object, writer] of writers) {
    const port = portOf(object);
    for (const [cell, at] of port ? writer : []) {
      const readers = [...tasks.keys()].filter((reader) => loaded[reader].get(object)?.has(cell));
      for (const reader of readers) if (!tied.some(([a, b]) => a === reader && b === at)) tied.push([reader, at]);
      tasks[at].hasState ||= readers.length > 0;
      if (port?.isDelivered) hand(at, HOST, object, cell);
      else if (port?.isSeen || readers.length > 0) entryOf(kept[at], object, () => new Set()).add(cell);
    }
  }
  const all = [...handovers.values()];
  return { graph, tasks, handovers: all, loaded, kept, cuts: cutsAmong(tasks, all, tied), portOf };
}
