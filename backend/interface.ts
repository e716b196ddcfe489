// The binary's layout table: where DMA puts each C variable and each constant, and where it finds the results.

import type { Allocation } from "../allocation/types.js";
import { nodesIn } from "../cdfg/analysis/flow.js";
import { cellType, type External, type Graph, type MemoryObject, type Node, type Origin } from "../cdfg/graph.js";
import { externalName, isAccess, isBacked, objectOf, roomFor } from "../cdfg/objects.js";
import { upTo } from "../support/lists.js";
import type { Binary, ConstantBlock, Location, Placement, Variable } from "../tile/binary.js";
import { scalarsOf } from "../tile/cells.js";

/** The cells of an object that stand for cells of its root, with the number that each has there. */
export function rootCells({ length }: MemoryObject, origin: Origin): [number, number][] {
  const { root, cell, stride, type } = origin;
  const cells = upTo(length, (own): [number, number] => [own, cell + own * stride]);
  return cells.filter(([own, theirs]) => isBacked(origin, own) && (!type || cellType(root, theirs) === type));
}

/** The zeros before and after the cells of an input. */
function paddingOf({ length }: MemoryObject, origin: Origin, memory: number, base: number): ConstantBlock[] {
  const backed = upTo(length, (own) => isBacked(origin, own));
  const runs = backed.includes(true)
    ? [
        [0, backed.indexOf(true)],
        [backed.lastIndexOf(true) + 1, length],
      ]
    : [[0, length]];
  return runs
    .filter(([from, until]) => from < until)
    .map(([from, until]) => ({
      at: { kind: "memory", memory, address: base + from },
      words: Array(until - from).fill(0),
    }));
}

function placementsOf(object: MemoryObject, origin: Origin, memory: number, base: number): Placement[] {
  const runs: Placement[] = [];
  for (const [own, cell] of rootCells(object, origin)) {
    const last = runs.at(-1);
    const address = base + (own % roomFor(object));
    if (last && address > base && last.cell + last.count * last.stride === cell) last.count++;
    else
      runs.push({
        cell,
        stride: origin.stride,
        count: 1,
        word: origin.word,
        at: { kind: "memory", memory, address },
      });
  }
  return runs;
}

function singleWord({ cell, stride, word }: Origin, own: number, at: Location): Placement {
  return { cell: cell + own * stride, stride: 1, count: 1, word, at };
}

/** A parameter whose first use is a read must be given. */
function inputNeed({ role }: External, isRead: boolean): Variable["input"] {
  if (role === "return" || role === "static") return "none";
  return role !== "global" && isRead ? "required" : "optional";
}

function variableOf(
  { program, arrays, preloads, results }: Allocation,
  accesses: Node[],
  root: MemoryObject,
  external: External,
  isReadBySource: boolean,
): Variable {
  const [loads, gathered]: Placement[][] = [[], []];
  const end = program.flow.end ?? program.flow.order[0];
  let isRead = false;
  for (const [object, { memory, base }] of arrays) {
    const { origin } = object;
    if (origin?.root !== root) continue;
    const own = accesses.filter((node) => node.object === object);
    if (origin.input) loads.push(...placementsOf(object, origin, memory, base));
    // An endless kernel stops with iterations half done, so its variables are no results.
    if (origin.result && program.flow.end && own.some(({ op }) => op === "store"))
      gathered.push(...placementsOf(object, origin, memory, base));
    // A load that may not run might only read back what the kernel has written.
    const isCertain =
      own.every(({ op }) => op === "load") || program.flow.dominates(program.flow.blockOf.get(own[0]) ?? end, end);
    isRead ||= origin.input && own[0].op === "load" && isCertain;
  }
  for (const { value, at } of preloads) {
    const origin = value.object?.origin;
    if (origin?.root === root) loads.push(singleWord(origin, value.cell ?? 0, at));
    isRead ||= origin?.root === root;
  }
  for (const [store, at] of results) {
    const [{ origin }, cell] = [objectOf(store), Number(store.args[0].value)];
    if (origin?.root === root && isBacked(origin, cell)) gathered.push(singleWord(origin, cell, at));
  }
  const { path, type, role, pointers, traps } = external;
  const visible = new Set(gathered.length > 0 ? scalarsOf(type).map(({ cell }) => cell) : []);
  for (const { cell } of pointers ?? []) visible.add(cell).add(cell + 1);
  const output =
    role === "return" || (role !== "static" && gathered.some(({ cell, count }) => count > 1 || visible.has(cell)));
  const persistent = role === "global" || role === "static";
  return {
    path,
    type,
    input: inputNeed(external, isRead && isReadBySource),
    output,
    persistent,
    initial: (root.initial ?? []).map(BigInt),
    ...(pointers && { pointers }),
    ...(traps && { traps }),
    loads,
    results: gathered,
  };
}

function unsignedWord(value: unknown): number {
  return Number(value ?? 0) & 0xffff;
}

export interface Interface extends Pick<Binary, "variables" | "constants" | "lanes"> {
  /** The external object that each variable describes. */
  roots: Map<MemoryObject, Variable>;
}

/** Passes add loads of their own, such as that of the old word for a store that may not run. */
function namesReadBy(source: Graph): Set<string> {
  const loads = nodesIn(source.blocks).filter(({ op, speculative }) => op === "load" && !speculative);
  return new Set(loads.map((load) => externalName(objectOf(load))));
}

/** `externals` are the objects of the kernel's interface, in order. */
export function interfaceOf(allocation: Allocation, externals: MemoryObject[], source: Graph): Interface {
  const { program, arrays, preloads, drains } = allocation;
  const read = namesReadBy(source);
  const accesses = program.flow.order.flatMap((block) => block.nodes.filter(isAccess));
  const roots = new Map(
    externals.flatMap((root): [MemoryObject, Variable][] =>
      root.external && root.origin
        ? [[root, variableOf(allocation, accesses, root, root.external, read.has(externalName(root)))]]
        : [],
    ),
  );
  const constants: ConstantBlock[] = preloads
    .filter(({ value }) => value.op === "const")
    .map(({ value, at }) => ({ at, words: [unsignedWord(value.value)] }));

  for (const [object, { memory, base }] of arrays) {
    const { origin, initial, length } = object;
    if (origin?.input && origin.within) constants.push(...paddingOf(object, origin, memory, base));
    const at: Location = { kind: "memory", memory, address: base };
    if (!origin && initial) constants.push({ at, words: upTo(length, (cell) => unsignedWord(initial[cell])) });
  }
  const lanes = program.graph.lanes.map((use) => ({
    ...use,
    drain: use.direction === "in" ? (drains.get(use.lane) ?? 0) : 0,
  }));
  return { variables: [...roots.values()], constants, lanes, roots };
}
