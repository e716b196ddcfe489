// Replaces costly functions of loop counters by tables.
//   for (n = 0; n < 64; n++) y[n] = x[n] * cos(n * 0.1);   =>   y[n] = x[n] * table[n]
import { required } from "../../../support/errors.js";
import { entryOf, sumOf, upTo } from "../../../support/lists.js";
import { counterOf, tripsOf } from "../../analysis/counted.js";
import type { Flow } from "../../analysis/flow.js";
import { Guards, type PassValues } from "../../analysis/guards.js";
import { emitForm, linearForm } from "../../analysis/linear.js";
import { emitInto, exitUses, replaceUses } from "../../edit.js";
import { evaluate } from "../../evaluate.js";
import { formatHolds, limitOf } from "../../floats/reals.js";
import {
  constant,
  type FixedFormat,
  type Graph,
  hasEffect,
  type MemoryObject,
  type Node,
  type Value,
} from "../../graph.js";
import { initialCell, isAccess } from "../../objects.js";
import { shapeLoops } from "../loops/shape-loops.js";
import { operationCost } from "../loops/work.js";
import { largeTables } from "./thin-tables.js";

const MATH_FUNCTIONS = new Set([
  "sin",
  "cos",
  "tan",
  "atan",
  "atan2",
  "sqrt",
  "exp",
  "log",
  "log2",
  "log10",
  "pow",
  "tanh",
  "hypot",
  "fmod",
  "floor",
  "ceil",
  "round",
]);
/** In ALUs. Anything cheaper is not worth a memory port. */
const MIN_TABULATED_COST = 3;
const MAX_MATH_TABLE = 4096;

export function isMathFunction(node: Node): boolean {
  return MATH_FUNCTIONS.has(node.op);
}

function isLinear({ op, args, type }: Node): boolean {
  return (
    type !== "real" &&
    (["add", "sub", "convert"].includes(op) || (["mul", "shl"].includes(op) && args[1].op === "const"))
  );
}

/** The nodes that `root` is computed from, each after its arguments. */
function coneOf(root: Node, cone: Set<Node> = new Set()): Set<Node> {
  if (root.op === "const" || cone.has(root)) return cone;
  for (const arg of root.args) coneOf(arg, cone);
  return cone.add(root);
}

/** A value that is computed from loop counters alone. */
interface Candidate {
  root: Node;
  cone: Node[];
  /** How far each counter moves in the table. */
  strides: Map<Node, number>;
  length: number;
}

interface Survey {
  flow: Flow;
  trips: Map<Node, number>;
  /** The nodes that are computed from counters alone, and from how deep. */
  depth: Map<Node, number>;
  /** Those that something else uses. */
  roots: Node[];
  /** The values that go to memory or a lane as they are. */
  stored: Set<Node>;
  /** The conditions of branches, from which trip counts are read. */
  tests: Set<Node>;
}

/** A load from a large table that thinning cannot help, because its subscript does not move in even steps. */
function isScattered(
  { op, object, args }: Node,
  tables: Map<MemoryObject, unknown>,
  trips: Map<Node, number>,
): boolean {
  const isLarge = op === "load" && object !== undefined && tables.has(object);
  return isLarge && [...linearForm(args[0]).terms.keys()].some((term) => !trips.has(term));
}

function survey(graph: Graph): Survey {
  const flow = shapeLoops(graph);
  const trips: Map<Node, number> = new Map();
  for (const loop of flow.loops) {
    const [counter, count] = [counterOf(flow, loop), tripsOf(flow, loop)];
    if (counter && count) trips.set(counter, count);
  }
  const tables = largeTables(graph);
  const depth: Map<Node, number> = new Map([...trips.keys()].map((counter) => [counter, 0]));
  const tests = new Set(flow.order.flatMap(({ exit }) => (exit.kind === "branch" ? exit.condition : [])));
  const [needed, stored]: Set<Node>[] = [new Set(), new Set()];
  for (const block of flow.order) {
    for (const node of block.nodes) {
      const level = 1 + Math.max(...node.args.map((arg) => (arg.op === "const" ? 0 : (depth.get(arg) ?? Infinity))));
      if (level < 200 && !hasEffect(node) && (!isAccess(node) || isScattered(node, tables, trips)))
        depth.set(node, level);
      else for (const arg of node.args) needed.add(arg);
      if (hasEffect(node)) for (const arg of node.args) stored.add(arg);
    }
    for (const node of exitUses(block)) needed.add(node);
  }
  return {
    flow,
    trips,
    depth,
    stored,
    tests,
    roots: [...needed].filter((node) => flow.blockOf.has(node) && depth.get(node)),
  };
}

function candidateOf({ trips }: Survey, root: Node): Candidate {
  const candidate: Candidate = { root, cone: [...coneOf(root)], strides: new Map(), length: 1 };
  for (const counter of candidate.cone.filter((node) => trips.has(node))) {
    candidate.strides.set(counter, candidate.length);
    candidate.length *= trips.get(counter) ?? 1;
  }
  return candidate;
}

/** After a loop has ended, its counter has one value, and all other entries of a table would go to waste. */
function isInsideItsLoops({ flow }: Survey, { root, strides }: Candidate): boolean {
  const around = flow.loopsAround(required(flow.blockOf.get(root), "block of a value"));
  return [...strides.keys()].every((counter) => around.some(({ header }) => header.params.includes(counter)));
}

function pays(survey: Survey, candidate: Candidate, maxLength: number): boolean {
  const [{ trips }, { root, cone, length }] = [survey, candidate];
  const cost = sumOf(
    cone.filter((node) => !trips.has(node) && !isLinear(node) && node.type !== "real"),
    operationCost,
  );
  const isCostly = cost >= MIN_TABULATED_COST && root.type !== "real" && !survey.tests.has(root);
  if (isCostly && length <= maxLength && isInsideItsLoops(survey, candidate)) return true;
  const replacesLarger = cone.some(({ object }) => object && 2 * length <= object.length);
  return (replacesLarger || cone.some(isMathFunction)) && length <= MAX_MATH_TABLE;
}

/** The values in the pass that `cell` is for. */
function valuesAt({ trips, depth }: Survey, { strides }: Candidate, cell: number): PassValues {
  const values: Map<Node, Value | undefined> = new Map();
  function compute(node: Node): Value | undefined {
    const stride = strides.get(node);
    if (stride) return BigInt(Math.floor(cell / stride) % (trips.get(node) ?? 1));
    const args = depth.get(node) ? node.args.map(valueIn) : [undefined];
    if (args.includes(undefined)) return undefined;
    return node.object
      ? initialCell(node.object, Math.max(0, Number(args[0])))
      : evaluate(node.op, node.type, args as Value[]);
  }
  const valueIn = (node: Node): Value | undefined => node.value ?? entryOf(values, node, () => compute(node));
  return valueIn;
}

/** An entry that the format cannot hold does no harm in a pass that never uses it. */
function entriesOf(found: Survey, candidate: Candidate, format: FixedFormat): Value[] {
  const { root, length } = candidate;
  let guards: Guards | undefined;
  return upTo(length, (cell) => {
    const values = valuesAt(found, candidate, cell);
    const value = values(root) ?? 0n;
    if (typeof value === "bigint" || formatHolds(format, value)) return value;
    guards ??= new Guards(found.flow);
    // A finite value is kept if it may be used. Any other is an error, so it is kept only if it surely is.
    return guards.isUsed(root, values, Number.isFinite(value)) ? value : 0;
  });
}

/** A table of factors or terms that leave the format is divided by this power of two, and each load multiplied by it. */
function scaleOf(entries: Value[], format: FixedFormat): number {
  const largest = entries.reduce(
    (most: number, value) => (typeof value === "number" ? Math.max(most, Math.abs(value)) : most),
    0,
  );
  return formatHolds(format, largest) || !Number.isFinite(largest)
    ? 1
    : 2 ** (Math.floor(Math.log2(largest / limitOf(format))) + 1);
}

/** Returns the node that replaces the root. */
function lookUp(graph: Graph, found: Survey, candidate: Candidate): Node {
  const { root, strides, length } = candidate;
  const entries = entriesOf(found, candidate, graph.format);
  const scale = found.stored.has(root) ? 1 : scaleOf(entries, graph.format);
  const initial = scale === 1 ? entries : entries.map((value) => Number(value) / scale);
  const object: MemoryObject = { name: root.name ?? "table", length, cellTypes: [root.type], initial, at: root.at };
  graph.objects.push(object);
  const nodes: Node[] = [];
  const emit = emitInto(nodes, root.at);
  const load = Object.assign(emit("load", root.type, emitForm(emit, strides, 0)), { object });
  const result = scale === 1 ? load : emit("mul", "real", load, constant(scale, "real"));
  const block = required(found.flow.blockOf.get(root), "block of a value");
  block.nodes.splice(block.nodes.indexOf(root), 0, ...nodes);
  return result;
}

/** Tables for anything but mathematical functions and larger tables are optional, and have at most `maxLength` cells. */
export function tabulate(graph: Graph, maxLength: number): boolean {
  const found = survey(graph);
  const chosen = found.roots.map((root) => candidateOf(found, root)).filter((one) => pays(found, one, maxLength));
  return replaceUses(graph, new Map(chosen.map((one) => [one.root, lookUp(graph, found, one)])));
}
