// Checks the invariants of graph.ts: definitions dominate uses, edges match their blocks, and types agree.

import { reachableBlocks } from "./block-order.js";
import {
  type Block,
  cellType,
  type Edge,
  edgesOf,
  type Graph,
  isStatic,
  type Node,
  type Value,
  type ValueType,
} from "./graph.js";
import { namesIn, printNode } from "./text.js";
import { bitsOf, maxOf, minOf } from "./types.js";
import { isWordOperation } from "./word-operations.js";

const UNARY = "convert abs sin cos tan tanh atan sqrt exp log log2 log10 floor ceil round load laneWrite".split(" ");
const ONLY_REALS = "sin cos tan atan atan2 sqrt exp log log2 log10 pow tanh hypot fmod floor ceil round".split(" ");
const ONLY_INTEGERS = "rem and or xor shl shr qadd qsub qmul".split(" ");
const COMPARISONS = ["eq", "ne", "lt", "le"];

function holds(type: ValueType, value: Value | undefined): boolean {
  if (type === "real") return typeof value === "number";
  return typeof value === "bigint" && value >= minOf(type) && value <= maxOf(type);
}

function mixesKinds(node: Node, type: ValueType): boolean {
  return (node.type === "real") !== (type === "real");
}

/** Passes may rely on a value's range, which types do not show, so only a constant is held to its destination's. */
function misfits(node: Node, type: ValueType): boolean {
  return node.op === "const" ? !holds(type, node.value) : mixesKinds(node, type);
}

function accessFault(graph: Graph, { op, type, args, object, cell }: Node): string | undefined {
  if (!object || !graph.objects.includes(object)) return "its object is not in the graph";
  if (op === "input" && (cell === undefined || cell < 0 || cell >= object.length)) return "it has no such cell";
  if (args[0]?.type === "real") return "its index is a real";
  const known = args[0]?.op === "const" ? Number(args[0].value) : cell;
  const types = known !== undefined && known >= 0 ? [cellType(object, known)] : object.cellTypes;
  // A wide static whose values all fit one word is loaded as that word.
  const isNarrowed = op === "input" && bitsOf(type) === 16 && types.every((own) => own !== "real" && bitsOf(own) > 16);
  if (!types.includes(type) && !isNarrowed) return "its type is not its cell's";
  return op === "store" && misfits(args[1], type) ? "the value does not fit the cell" : undefined;
}

function arithmeticFault({ op, type, args }: Node): string | undefined {
  if (op === "convert") return undefined;
  const operands = op === "select" ? args.slice(1) : args;
  if (op === "select" && args[0].type === "real") return "its condition is a real";
  if (COMPARISONS.includes(op))
    return type === "real" || mixesKinds(args[0], args[1].type) ? "it mixes reals and integers" : undefined;
  if (operands.some((arg) => mixesKinds(arg, type))) return "it mixes reals and integers";
  if (type === "real" ? ONLY_INTEGERS.includes(op) || isWordOperation(op) : ONLY_REALS.includes(op))
    return `it is not defined on ${type}`;
  return ["qadd", "qsub", "qmul"].includes(op) && type !== "i16" ? "Q15 arithmetic has type i16" : undefined;
}

function nodeFault(graph: Graph, node: Node): string | undefined {
  const { op, args } = node;
  if (isStatic(node) || op === "param") return "it belongs in no block's nodes";
  const arity = op === "laneRead" ? 0 : op === "select" ? 3 : UNARY.includes(op) ? 1 : 2;
  if (!isWordOperation(op) && args.length !== arity) return `it needs ${arity} arguments`;
  if (op === "load" || op === "store") return accessFault(graph, node);
  if (op !== "laneRead" && op !== "laneWrite") return arithmeticFault(node);
  const direction = op === "laneRead" ? "in" : "out";
  if (!graph.lanes.some((use) => use.lane === node.lane && use.direction === direction))
    return "its lane is not in the graph";
  return args.some((arg) => mixesKinds(arg, node.type)) ? "it mixes reals and integers" : undefined;
}

function edgeFault(graph: Graph, blocks: Set<Block>, { to, args }: Edge): string | undefined {
  if (!blocks.has(to)) return "its target is not in the graph";
  if (to === graph.blocks[0]) return "it leads to the entry";
  if (args.length !== to.params.length) return `it has ${args.length} arguments for ${to.params.length} parameters`;
  return args.some((arg, i) => misfits(arg, to.params[i].type)) ? "an argument does not fit its parameter" : undefined;
}

/** For each block of `order`, a bit set of the positions of the blocks that dominate it. Slow, but plainly right. */
function dominatorSets(order: Block[]): Map<Block, bigint> {
  const sets = new Map<Block, bigint>(order.map((block, i) => [block, i === 0 ? 1n : -1n]));
  const own = new Map(order.map((block, i) => [block, 1n << BigInt(i)]));
  for (let changed = true; changed; ) {
    changed = false;
    for (const block of order) {
      for (const { to } of edgesOf(block)) {
        const before = sets.get(to) ?? 0n;
        const after = before & ((sets.get(block) ?? 0n) | (own.get(to) ?? 0n));
        sets.set(to, after);
        changed ||= after !== before;
      }
    }
  }
  return sets;
}

function objectFaults(graph: Graph): string[] {
  return graph.objects
    .filter((object) =>
      object.initial?.some((value, cell) => cell >= object.length || !holds(cellType(object, cell), value)),
    )
    .map((object) => `'${object.name}': an initial value does not fit its cell`);
}

/** Everything that is wrong with the blocks that the entry reaches, in the words of the text form. */
export function graphFaults(graph: Graph): string[] {
  const names = namesIn(graph);
  const faults = objectFaults(graph);
  const blocks = new Set(graph.blocks);
  const order = reachableBlocks(graph.blocks[0]);
  const dominators = dominatorSets(order);
  // Definitions are met before the uses that they dominate.
  const homes = new Map<Node, bigint>();
  const useFault = (block: Block, node: Node): string | undefined => {
    if (node.op === "const") return holds(node.type, node.value) ? undefined : `${names.node(node)} is out of range`;
    if (node.op === "input") return accessFault(graph, node);
    const dominates = (homes.get(node) ?? 0n) & (dominators.get(block) ?? 0n);
    return dominates ? undefined : `the definition of ${names.node(node)} does not dominate it`;
  };
  if (graph.blocks[0].params.length) faults.push("the entry has parameters");
  for (const [position, block] of order.entries()) {
    const { exit, params, nodes } = block;
    for (const [i, node] of [...params, ...nodes].entries()) {
      const own = i >= params.length ? nodeFault(graph, node) : node.op === "param" ? undefined : "it is no parameter";
      const found = [own, homes.has(node) && "it is defined twice", ...node.args.map((arg) => useFault(block, arg))];
      for (const fault of found) if (fault) faults.push(`${names.block(block)}: ${printNode(node, names)}: ${fault}`);
      homes.set(node, 1n << BigInt(position));
    }
    const uses = [...edgesOf(block).flatMap((edge) => edge.args), ...(exit.kind === "branch" ? [exit.condition] : [])];
    const found = [
      exit.kind === "branch" && exit.condition.type === "real" && "its condition is a real",
      ...edgesOf(block).map((edge) => edgeFault(graph, blocks, edge)),
      ...uses.map((node) => useFault(block, node)),
    ];
    for (const fault of found) if (fault) faults.push(`${names.block(block)}: exit: ${fault}`);
  }
  return faults;
}

/** Throws if the graph is malformed, which is a bug in the stage named by `after`. */
export function verifyGraph(graph: Graph, after = "construction"): void {
  const faults = graphFaults(graph);
  if (faults.length) throw new Error(`malformed graph after ${after}:\n${faults.slice(0, 10).join("\n")}`);
}
