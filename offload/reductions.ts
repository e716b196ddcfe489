// Finds the values of a loop that only gather something from each iteration, in an order that does not matter. Each tile
// can then gather its own part.
//   sum += x[n];   if (x[n] > 0) count++;   if (x[n] > peak) peak = x[n];
import type { Loop } from "../cdfg/analysis/flow.js";
import { emitInto, jump } from "../cdfg/edit.js";
import type { Evolution } from "../cdfg/extents/evolution.js";
import type { Edge, Graph, Node, ValueType } from "../cdfg/graph.js";
import { bitsOf, maxOf, minOf } from "../cdfg/types.js";

const OPERATIONS = ["add", "xor", "or", "and", "min", "max"] as const;
export type Gathering = (typeof OPERATIONS)[number];

/** If `condition ? ifTrue : ifFalse` is the lesser or the greater of two integers. */
function extremeOf({ op, args: [low, high] }: Node, ifTrue: Node, ifFalse: Node): "min" | "max" | undefined {
  if ((op !== "lt" && op !== "le") || [low, high].some(({ type }) => type === "real")) return undefined;
  return ifTrue === low && ifFalse === high ? "min" : ifTrue === high && ifFalse === low ? "max" : undefined;
}

/** Replaces each branch that does nothing but choose a minimum or a maximum. True if there were any. */
export function foldExtremes({ blocks }: Graph): boolean {
  let hasChanged = false;
  for (const block of blocks) {
    if (block.exit.kind !== "branch" || block.exit.ifTrue.to !== block.exit.ifFalse.to) continue;
    const { condition, ifTrue, ifFalse } = block.exit;
    const opAt = (at: number): "min" | "max" | undefined => extremeOf(condition, ifTrue.args[at], ifFalse.args[at]);
    if (!ifTrue.args.every((arg, at) => arg === ifFalse.args[at] || opAt(at))) continue;
    const chosen = (arg: Node, at: number): Node => {
      const op = opAt(at);
      return op ? emitInto(block.nodes, condition.at)(op, ifTrue.to.params[at].type, arg, ifFalse.args[at]) : arg;
    };
    block.exit = jump(ifTrue.to, ifTrue.args.map(chosen));
    hasChanged = true;
  }
  return hasChanged;
}

function fitsIn({ type, value }: Node, wide: ValueType): boolean {
  const [least, most] = typeof value === "bigint" ? [value, value] : [minOf(type), maxOf(type)];
  return least >= minOf(wide) && most <= maxOf(wide);
}

/** How the loop gathers its parameter, if nothing else in it depends on that. */
export function gatheringOf({ flow }: Evolution, loop: Loop, param: Node): Gathering | undefined {
  function inputsOf(node: Node): Node[] {
    const block = node.op === "param" ? flow.blockOf.get(node) : undefined;
    if (!block) return node.args;
    const edges: Edge[] = flow.incoming(block).flatMap(({ from, edge }) => (loop.blocks.has(from) ? [edge] : []));
    return edges.map(({ args }) => args[block.params.indexOf(node)]);
  }
  const blocks = [...loop.blocks];
  const nodes = blocks.flatMap(({ params, nodes }) => [...params, ...nodes]);
  const chain = new Set([param]);
  for (const member of chain) for (const node of nodes) if (inputsOf(node).includes(member)) chain.add(node);

  /** None for a node that only passes the value on. */
  function operationsAt(node: Node): string[] {
    const [first, ...rest] = inputsOf(node).map((input) => chain.has(input));
    const isOthers = node !== param && loop.header.params.includes(node);
    if (node.op === "param") return first && rest.every(Boolean) && !isOthers ? [] : ["other"];
    if (node.op === "convert") return [];
    if (node.op === "sub") return [first && !rest[0] ? "add" : "other"];
    return [first !== rest[0] ? node.op : "other"];
  }
  const [op, ...others] = new Set([...chain].flatMap(operationsAt));
  const gathering = OPERATIONS.find((one) => one === op);
  const steers = blocks.some(({ exit }) => exit.kind === "branch" && chain.has(exit.condition));
  if (!gathering || others.length > 0 || steers || [...chain].some(({ type }) => type === "real")) return undefined;
  // Sums wrap alike in any wider type, but a conversion may change the order of two numbers.
  const isExact = (node: Node): boolean =>
    gathering === "min" || gathering === "max"
      ? node.type === param.type && node.args.every((arg) => fitsIn(arg, param.type))
      : bitsOf(node.type) >= Math.max(2, bitsOf(param.type));
  return [...chain].every(isExact) ? gathering : undefined;
}
