// Replaces costly functions of loop counters by tables.
//   for (n = 0; n < 64; n++) y[n] = x[n] * cos(n * 0.1);   =>   y[n] = x[n] * table[n]
import { sumOf, upTo } from "../../../support/lists.js";
import { counterOf, tripsOf } from "../../analysis/counted.js";
import { emitForm } from "../../analysis/linear.js";
import { emitInto, exitUses, replaceUses } from "../../edit.js";
import { evaluate } from "../../evaluate.js";
import { type Graph, hasEffect, type MemoryObject, type Node, type Value } from "../../graph.js";
import { isAccess } from "../../objects.js";
import { shapeLoops } from "../loops/shape-loops.js";
import { operationCost } from "../loops/work.js";
import { isComparison } from "../scalar/algebra.js";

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

function tableOf(
  root: Node,
  cone: Node[],
  strides: Map<Node, number>,
  trips: Map<Node, number>,
  length: number,
): MemoryObject {
  const initial = upTo(length, (cell): Value => {
    const values: Map<Node, Value> = new Map();
    for (const node of cone) {
      const stride = strides.get(node);
      const args = node.args.map((arg) => arg.value ?? values.get(arg) ?? 0n);
      values.set(
        node,
        stride ? BigInt(Math.floor(cell / stride) % (trips.get(node) ?? 1)) : evaluate(node.op, node.type, args),
      );
    }
    return values.get(root) ?? 0n;
  });
  return { name: root.name ?? "table", length, cellTypes: [root.type], initial, at: root.at };
}

/** Tables for anything but mathematical functions are optional, and have at most `maxLength` cells. */
export function tabulate(graph: Graph, maxLength: number): boolean {
  const flow = shapeLoops(graph);
  const trips: Map<Node, number> = new Map();
  for (const loop of flow.loops) {
    const [counter, count] = [counterOf(flow, loop), tripsOf(flow, loop)];
    if (counter && count) trips.set(counter, count);
  }
  const depth: Map<Node, number> = new Map([...trips.keys()].map((counter) => [counter, 0]));
  const needed: Set<Node> = new Set();
  for (const block of flow.order) {
    for (const node of block.nodes) {
      const level = 1 + Math.max(...node.args.map((arg) => (arg.op === "const" ? 0 : (depth.get(arg) ?? Infinity))));
      if (level < 200 && !hasEffect(node) && !isAccess(node)) depth.set(node, level);
      else for (const arg of node.args) needed.add(arg);
    }
    for (const node of exitUses(block)) needed.add(node);
  }
  const replacements: Map<Node, Node> = new Map();
  for (const root of needed) {
    const block = flow.blockOf.get(root);
    if (!block || !depth.get(root)) continue;
    const cone = [...coneOf(root)];
    const strides: Map<Node, number> = new Map();
    let length = 1;
    for (const counter of cone.filter((node) => trips.has(node))) {
      strides.set(counter, length);
      length *= trips.get(counter) ?? 1;
    }
    const cost = sumOf(
      cone.filter((node) => !trips.has(node) && !isLinear(node) && node.type !== "real"),
      operationCost,
    );
    const pays = cost >= MIN_TABULATED_COST && length <= maxLength && root.type !== "real" && !isComparison(root);
    if (!pays && !(cone.some(isMathFunction) && length <= MAX_MATH_TABLE)) continue;
    const object = tableOf(root, cone, strides, trips, length);
    const nodes: Node[] = [];
    const load: Node = {
      op: "load",
      type: root.type,
      args: [emitForm(emitInto(nodes, root.at), strides, 0)],
      object,
      at: root.at,
    };
    block.nodes.splice(block.nodes.indexOf(root), 0, ...nodes, load);
    graph.objects.push(object);
    replacements.set(root, load);
  }
  return replaceUses(graph, replacements);
}
