// Prepares a candidate's graph for the calls that the profile has seen. A number that steers loops or subscripts, and
// is the same in all those calls, becomes a constant; the dispatcher checks it.
import { Flow } from "../cdfg/analysis/flow.js";
import type { SourcePlace } from "../cdfg/diagnostics.js";
import { copyGraph, emitInto, integer, mapUses, rewriteNodes } from "../cdfg/edit.js";
import { Evolution } from "../cdfg/extents/evolution.js";
import { promoteScalars } from "../cdfg/extents/footprint.js";
import { constant, type Graph, type Node } from "../cdfg/graph.js";
import { isAccess, markOrigins, objectOf } from "../cdfg/objects.js";
import { entryOf } from "../support/lists.js";
import {
  type Argument,
  type CellOf,
  modeArguments,
  operandIndex,
  originOf,
  steeringArguments,
  wideArguments,
} from "./arguments.js";
import { type Candidate, objectIn } from "./candidate.js";
import { foldExtremes } from "./reductions.js";
import { refuse } from "./refusal.js";
import { removeShortLoops } from "./short-loops.js";

const UNLIMITED_CELLS = 2 ** 24;
/** A larger number is taken for data, as no array in the host's memory is much longer. */
const LARGEST_COUNT = 2 ** 23;

/** The sum of two numbers up to this still fits a word of the tile. */
export const SMALL_LIMIT = 2 ** 14 - 1;

/** The values that some cells had at the start of `count` calls. */
export interface Combination {
  values: number[];
  count: number;
  /** Of the operands, in the first few of those calls. */
  addresses: number[][];
}

export interface Mode extends Argument {
  value?: number;
}

/** A candidate's graph with its scalars promoted, and the cells whose values matter for its mapping. */
export interface Prepared {
  candidate: Candidate;
  graph: Graph;
  steering: Argument[];
  /** The other 32-bit integers that it only reads. */
  wide: Argument[];
  /** The others that only choose among its branches, such as options. Those with a value are constants in `graph`. */
  modes: Mode[];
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

function fix(graph: Graph, candidate: Candidate, fixed: Specialised["fixed"]): void {
  function constantFor(node: Node): Node {
    const operand = node.op === "input" ? operandIndex(candidate, objectOf(node)) : -1;
    const known = fixed.find((one) => one.operand === operand && one.cell === node.cell);
    return known ? constant(BigInt(known.value), node.type) : node;
  }
  for (const block of graph.blocks) mapUses(block, constantFor);
}

function fixedAmong(modes: Mode[]): Specialised["fixed"] {
  return modes.flatMap(({ operand, cell, value }) => (value === undefined ? [] : [{ operand, cell, value }]));
}

/** Leaves out the branches that no profiled call has chosen. */
export function withModes(prepared: Prepared, modes: Mode[]): Prepared {
  if (fixedAmong(modes).length === 0) return prepared;
  const graph = copyGraph(prepared.graph);
  markOrigins(graph);
  fix(graph, prepared.candidate, fixedAmong(modes));
  promoteScalars(graph);
  return new Flow(graph).end ? { ...prepared, graph, modes } : prepared;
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
  const [wide, modes] = [wideArguments, modeArguments].map((find) => find(candidate, graph, steering));
  return { candidate, graph, steering, wide, modes };
}

/** `combinations` hold the values of the steering arguments. */
export function specialise(
  { candidate, graph: prepared, steering, modes }: Prepared,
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
  fix(graph, candidate, fixed);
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
  return { candidate, evolution, fixed: [...fixed, ...fixedAmong(modes)], small, calls };
}
