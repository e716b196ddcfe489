// Sorts the numbers that a region is called with by what they do: steer its loops, choose its branches, or serve as data.
import { Flow } from "../cdfg/analysis/flow.js";
import { usesIn } from "../cdfg/edit.js";
import { edgesOf, type Graph, type MemoryObject, type Node } from "../cdfg/graph.js";
import { accessesByObject, hasStore, isAccess, objectOf } from "../cdfg/objects.js";
import type { CellPlace } from "../cdfg/signature.js";
import { bitsOf } from "../cdfg/types.js";
import { type Candidate, type Operand, placeOf } from "./candidate.js";

/** A pointer may point into the middle of an array, so subscripts through it start this far into a longer one. */
const CELLS_BEFORE = 2 ** 16;

export interface CellOf {
  operand: number;
  cell: number;
}

export interface Argument extends CellOf {
  place: CellPlace;
}

/** The cell of an operand's object that its address points to. */
export function originOf({ external, row }: Operand): number {
  return external.role === "pointee" && row ? row.cells * Math.ceil(CELLS_BEFORE / row.cells) : 0;
}

/** Where a cell of an operand's object lies, from the operand's address. */
export function placeInObject(operand: Operand, cell: number): CellPlace | undefined {
  return placeOf(operand, cell - originOf(operand));
}

/** The nodes that `roots` are computed from. With `throughMemory`, also from what local arrays were given. */
export function sliceOf(graph: Graph, roots: Node[], throughMemory: boolean): Set<Node> {
  const [flow, accesses] = [new Flow(graph), accessesByObject(graph.blocks)];
  const slice = new Set(roots);
  for (const node of slice) {
    for (const source of flow.sourcesOf(node)) slice.add(source);
    if (throughMemory && node.op === "load")
      for (const access of accesses.get(objectOf(node)) ?? []) slice.add(access.node);
  }
  return slice;
}

function subscripts({ blocks }: Graph): Node[] {
  return blocks.flatMap(({ nodes }) => nodes.filter(isAccess).map(({ args }) => args[0]));
}

/** Whether every call takes the same path through the graph and touches the same cells. */
export function isOblivious(graph: Graph): boolean {
  const conditions = graph.blocks.flatMap(({ exit }) => (exit.kind === "branch" ? [exit.condition] : []));
  return ![...sliceOf(graph, [...conditions, ...subscripts(graph)], true)].some(({ object }) => object?.origin);
}

export function operandIndex({ operands }: Candidate, { external }: MemoryObject): number {
  return operands.findIndex((operand) => operand.external.path.join() === external?.path.join());
}

function argumentsAmong(candidate: Candidate, nodes: Iterable<Node>): Argument[] {
  const found = new Map<string, Argument>();
  for (const { op, object, cell = 0, type } of nodes) {
    const operand =
      op === "input" && object && type !== "real" && bitsOf(type) <= 32 ? operandIndex(candidate, object) : -1;
    const place = operand < 0 ? undefined : placeInObject(candidate.operands[operand], cell);
    if (place && place.kind !== "pointer" && place.bit >= 0) found.set(`${operand} ${cell}`, { operand, cell, place });
  }
  return [...found.values()];
}

export function steeringArguments(candidate: Candidate, graph: Graph): Argument[] {
  const flow = new Flow(graph);
  const tests = graph.blocks.flatMap((block) => {
    const leaves = edgesOf(block).some(({ to }) => flow.loopOf.get(block)?.blocks.has(to) === false);
    return leaves && block.exit.kind === "branch" ? [block.exit.condition] : [];
  });
  const counts = flow.loops.flatMap(({ header: { exit, params } }) => {
    const sides = exit.kind === "branch" && tests.includes(exit.condition) ? exit.condition.args : [];
    return sides.some((side) => params.includes(side)) ? sides.filter(({ op }) => op === "input") : [];
  });
  const divisors = graph.blocks.flatMap(({ nodes }) =>
    nodes.filter(({ op }) => ["div", "rem", "shl", "shr"].includes(op)).map(({ args }) => args[1]),
  );
  // An array is data, unless it has the length of a loop, as a list of dimensions does.
  const counting = new Set(argumentsAmong(candidate, counts).map(({ operand }) => operand));
  return argumentsAmong(candidate, sliceOf(graph, [...tests, ...divisors, ...subscripts(graph)], false)).filter(
    ({ operand }) => !candidate.operands[operand].row || counting.has(operand),
  );
}

export function wideArguments(candidate: Candidate, graph: Graph, steering: Argument[]): Argument[] {
  const accesses = accessesByObject(graph.blocks);
  const read = graph.blocks.flatMap(usesIn).filter(({ object }) => object && !hasStore(accesses.get(object) ?? []));
  return argumentsAmong(candidate, read).filter(
    ({ operand, cell, place }) =>
      place.width === 32 &&
      !candidate.operands[operand].row &&
      !steering.some((one) => one.operand === operand && one.cell === cell),
  );
}

export function modeArguments(candidate: Candidate, graph: Graph, steering: Argument[]): Argument[] {
  const tested = graph.blocks.flatMap(({ exit }) => {
    if (exit.kind !== "branch") return [];
    const { op, args } = exit.condition;
    return (op === "eq" || op === "ne") && args.some((arg) => arg.op === "const") ? args : [exit.condition];
  });
  return argumentsAmong(candidate, tested).filter(
    ({ operand, cell }) =>
      !candidate.operands[operand].row && !steering.some((one) => one.operand === operand && one.cell === cell),
  );
}
