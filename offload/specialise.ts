// Prepares a candidate's graph for the calls that the profile has seen. A number that steers loops or subscripts, and
// is the same in all those calls, becomes a constant; the dispatcher checks it.
import { Flow } from "../cdfg/analysis/flow.js";
import type { SourcePlace } from "../cdfg/diagnostics.js";
import { copyGraph, emitInto, integer, mapUses, rewriteNodes, usesIn } from "../cdfg/edit.js";
import { Evolution } from "../cdfg/extents/evolution.js";
import { promoteScalars } from "../cdfg/extents/footprint.js";
import { constant, edgesOf, type Graph, type MemoryObject, type Node } from "../cdfg/graph.js";
import { accessesByObject, hasStore, isAccess, markOrigins, objectOf } from "../cdfg/objects.js";
import type { CellPlace } from "../cdfg/signature.js";
import { bitsOf } from "../cdfg/types.js";
import { entryOf } from "../support/lists.js";
import { type Candidate, type Operand, objectIn, placeOf } from "./candidate.js";
import { foldExtremes } from "./reductions.js";
import { refuse } from "./refusal.js";
import { removeShortLoops } from "./short-loops.js";

/** A pointer may point into the middle of an array, so subscripts through it start this far into a longer one. */
const CELLS_BEFORE = 2 ** 16;
const UNLIMITED_CELLS = 2 ** 24;
/** A larger number is taken for data, as no array in the host's memory is much longer. */
const LARGEST_COUNT = 2 ** 23;

/** The sum of two numbers up to this still fits a word of the tile. */
export const SMALL_LIMIT = 2 ** 14 - 1;

export interface CellOf {
  operand: number;
  cell: number;
}

/** The values that some cells had at the start of `count` calls. */
export interface Combination {
  values: number[];
  count: number;
  /** Of the operands, in the first few of those calls. */
  addresses: number[][];
}

export interface Argument extends CellOf {
  place: CellPlace;
}

/** A candidate's graph with its scalars promoted, and the cells whose values matter for its mapping. */
export interface Prepared {
  candidate: Candidate;
  graph: Graph;
  steering: Argument[];
  /** The other 32-bit integers that it only reads. */
  wide: Argument[];
}

export interface Specialised {
  candidate: Candidate;
  evolution: Evolution;
  fixed: (CellOf & { value: number })[];
  /** Those that the kernel takes to lie within ±SMALL_LIMIT. */
  small: Argument[];
  /** For each call, the value of a cell that is not fixed. */
  calls: ((operand: number, cell: number) => number)[];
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
    for (const arg of node.args) slice.add(arg);
    const block = node.op === "param" ? flow.blockOf.get(node) : undefined;
    if (block) for (const { edge } of flow.incoming(block)) slice.add(edge.args[block.params.indexOf(node)]);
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

function steeringArguments(candidate: Candidate, graph: Graph): Argument[] {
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

function wideArguments(candidate: Candidate, graph: Graph, steering: Argument[]): Argument[] {
  const accesses = accessesByObject(graph.blocks);
  const read = graph.blocks.flatMap(usesIn).filter(({ object }) => object && !hasStore(accesses.get(object) ?? []));
  return argumentsAmong(candidate, read).filter(
    ({ operand, cell, place }) =>
      place.width === 32 &&
      !candidate.operands[operand].row &&
      !steering.some((one) => one.operand === operand && one.cell === cell),
  );
}

/** Tells the compiler the range of these inputs, by a clamp that never bites. */
function narrow(graph: Graph, candidate: Candidate, small: Argument[]): void {
  const added: Node[] = [];
  const emit = emitInto(added);
  const clamped = new Map<Argument, Node>();
  function narrowed(node: Node): Node {
    const operand = node.op === "input" ? operandIndex(candidate, objectOf(node)) : -1;
    const own = small.find((one) => one.operand === operand && one.cell === node.cell);
    if (!own) return node;
    const least = integer(own.place.kind === "signed" ? -SMALL_LIMIT : 0);
    return entryOf(clamped, own, () =>
      emit("max", node.type, emit("min", "i16", emit("convert", "i16", node), integer(SMALL_LIMIT)), least),
    );
  }
  for (const block of graph.blocks) mapUses(block, narrowed);
  graph.blocks[0].nodes.unshift(...added);
}

/** The place of a loop statement that can be entered other than at its start. */
function sideEnteredLoop(graph: Graph): SourcePlace | undefined {
  const headers = new Set(new Flow(graph).loops.map(({ header }) => header));
  return graph.blocks.find((block) => block.at && !headers.has(block))?.at ?? graph.at;
}

export function prepare(candidate: Candidate): Prepared {
  const graph = copyGraph(candidate.graph);
  const origins = new Map(candidate.operands.map((operand) => [objectIn(graph, operand), originOf(operand)]));
  for (const [object, origin] of origins) if (origin > 0) object.length = UNLIMITED_CELLS;
  rewriteNodes(graph, (node, emit) => {
    const origin = isAccess(node) && origins.get(objectOf(node));
    if (origin) node.args[0] = emit("add", "i32", node.args[0], integer(origin));
    return undefined;
  });
  markOrigins(graph);
  promoteScalars(graph);
  const { irreducible, end } = new Flow(graph);
  if (irreducible)
    refuse("a case label or a goto leads into the middle of one of its loops", sideEnteredLoop(candidate.graph));
  if (!end) refuse("it never returns");
  const steering = steeringArguments(candidate, graph);
  return { candidate, graph, steering, wide: wideArguments(candidate, graph, steering) };
}

/** `combinations` hold the values of the steering arguments. */
export function specialise(
  { candidate, graph: prepared, steering }: Prepared,
  combinations: Combination[],
  small: Argument[] = [],
): Specialised {
  const graph = copyGraph(prepared);
  markOrigins(graph);
  const indexOf = (operand: number, cell: number): number =>
    steering.findIndex((one) => one.operand === operand && one.cell === cell);
  const valuesAt = (at: number): number[] => combinations.map(({ values }) => values[at]);
  const fixed = steering.flatMap(({ operand, cell }, at) =>
    new Set(valuesAt(at)).size === 1 ? [{ operand, cell, value: valuesAt(at)[0] }] : [],
  );
  function constantFor(node: Node): Node {
    const operand = node.op === "input" ? operandIndex(candidate, objectOf(node)) : -1;
    const known = fixed.find((one) => one.operand === operand && one.cell === node.cell);
    return known ? constant(BigInt(known.value), node.type) : node;
  }
  for (const block of graph.blocks) mapUses(block, constantFor);
  narrow(graph, candidate, small);
  do promoteScalars(graph);
  while (removeShortLoops(graph) || foldExtremes(graph));
  const evolution = new Evolution(graph, (object, cell) => {
    const at = indexOf(operandIndex(candidate, object), cell);
    return at >= 0 && valuesAt(at).every((value) => value >= 0 && value <= LARGEST_COUNT);
  });
  const calls = combinations.map(
    ({ values }) =>
      (operand: number, cell: number) =>
        values[indexOf(operand, cell)],
  );
  return { candidate, evolution, fixed, small, calls };
}
