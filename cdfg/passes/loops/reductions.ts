// Recognises the values that a loop only folds terms into, which iterations may do in any order.

import { coneOf } from "../../analysis/cones.js";
import { backEdgeOf, counterOf } from "../../analysis/counted.js";
import type { Flow, Loop } from "../../analysis/flow.js";
import { nodesIn } from "../../analysis/flow.js";
import { rangeOfType, within } from "../../analysis/intervals.js";
import { countUses } from "../../edit.js";
import type { Node, Operation } from "../../graph.js";
import { edgesOf } from "../../graph.js";
import { storedBy } from "../../objects.js";

const SUMS: Set<Operation> = new Set(["add", "sub", "qadd", "qsub", "convert"]);
/** Folding a term in twice changes nothing. */
const IDEMPOTENT: Set<Operation> = new Set(["min", "max", "and", "or"]);

export type Reduction = "sum" | "min" | "max" | "and" | "or" | "xor";

/** What kind of reduction each carried value of a single-block loop is. Any other recurrence has none. */
export function reductionsOf(flow: Flow, loop: Loop): Map<Node, Reduction | undefined> {
  const uses = countUses([loop.header]);
  // Code after the loop may read the total, but no value on the way to it, as that would be only a partial result.
  const { args } = backEdgeOf(loop);
  for (const result of flow.resultsOf(loop)) if (!args.includes(result)) uses.set(result, (uses.get(result) ?? 0) + 1);
  const kindOf = (param: Node, next: Node): Reduction | undefined => {
    if (uses.get(param) !== 1 || uses.get(next) !== 1) return undefined;
    if ((IDEMPOTENT.has(next.op) || next.op === "xor") && next.args.includes(param) && next.type === param.type)
      return next.op as Reduction;
    const terms = coneOf([next], (term) => (uses.get(term) === 1 && SUMS.has(term.op) ? term.args : []));
    return terms.has(param) ? "sum" : undefined;
  };
  const counter = counterOf(flow, loop);
  return new Map(
    loop.header.params.flatMap((param, index) => (param === counter ? [] : [[param, kindOf(param, args[index])]])),
  );
}

/** The values that wait for no earlier result. A carried one among them is a mere delay, such as the last sample. */
function unhinderedIn(flow: Flow, loop: Loop): Set<Node | undefined> {
  const { params, nodes } = loop.header;
  const stored = storedBy(nodes);
  const ready = new Set([counterOf(flow, loop)]);
  const isReady = (node: Node): boolean => ready.has(node) || flow.isInvariant(node, loop);
  for (let before = 0; before < ready.size; ) {
    before = ready.size;
    for (const node of nodes) if (!stored.has(node.object) && node.args.every(isReady)) ready.add(node);
    for (const [index, param] of params.entries()) if (isReady(backEdgeOf(loop).args[index])) ready.add(param);
  }
  return ready;
}

/** Some iteration of a single-block loop has to wait for a result of the one before. */
export function hasRecurrence(flow: Flow, loop: Loop): boolean {
  const delays = unhinderedIn(flow, loop);
  return [...reductionsOf(flow, loop)].some(([param, kind]) => kind === undefined && !delays.has(param));
}

/** The loop carries nothing but reductions. */
export function hasOnlyReductions(flow: Flow, loop: Loop): boolean {
  return [...reductionsOf(flow, loop).values()].every((kind) => kind !== undefined);
}

/** Whether `next` is `param` plus other terms, exactly, so that partial sums may be kept apart and added afterwards. */
export function isPlainSum(param: Node, next: Node): boolean {
  const reaches = (node: Node): boolean =>
    node === param ||
    (node.type === param.type &&
      ((node.op === "add" && node.args.some(reaches)) || (node.op === "sub" && reaches(node.args[0]))));
  return reaches(next);
}

/**
 * The one operation by which a loop folds terms into a carried value, through any branches and inner loops, if nothing
 * else looks at the value before the loop has ended. Parts of the iterations may then have partial results of their own.
 */
export function foldOf(flow: Flow, loop: Loop, param: Node): Reduction | undefined {
  const blocks = flow.blocksIn(loop);
  const next = backEdgeOf(loop).args[loop.header.params.indexOf(param)];
  const edges = blocks.flatMap(edgesOf).filter((edge) => edge !== backEdgeOf(loop) && loop.blocks.has(edge.to));
  const chain = new Set([param]);
  for (const value of chain) {
    for (const node of nodesIn(blocks)) if (node.args.includes(value)) chain.add(node);
    for (const { to, args } of edges)
      for (const [index, arg] of args.entries()) if (arg === value) chain.add(to.params[index]);
  }
  const kinds = new Set<string>();
  for (const node of [...chain].slice(1)) {
    const own = flow.sourcesOf(node).map((source) => chain.has(source));
    const isJoin = node.op === "param" ? own.every(Boolean) : node.op === "select" && !own[0] && own[1] && own[2];
    const isFold = own.length === 2 && own[0] !== own[1] && (node.op !== "sub" || own[0]) && node.op !== "param";
    if (node.type !== param.type || !(isJoin || isFold)) return undefined;
    // A minimum of values that its type does not hold would wrap.
    if (
      (node.op === "min" || node.op === "max") &&
      !node.args.every((arg) => within(rangeOfType(arg.type), rangeOfType(node.type)))
    )
      return undefined;
    if (isFold) kinds.add(node.op === "add" || node.op === "sub" ? "sum" : node.op);
  }
  const isSeen = blocks.some(({ exit }) => exit.kind === "branch" && chain.has(exit.condition));
  const handedOn = backEdgeOf(loop).args.filter((arg) => chain.has(arg));
  const escapes = flow.resultsOf(loop).some((node) => node !== next && chain.has(node));
  const kind = (["sum", "min", "max", "and", "or", "xor"] as const).find((each) => kinds.size === 1 && kinds.has(each));
  return param.type !== "real" && chain.has(next) && handedOn.length === 1 && !isSeen && !escapes ? kind : undefined;
}

/** It stores what a load from the same array gave, plus or minus something. */
export function addsToCell(store: Node): boolean {
  const bare = (node: Node): Node => (node.op === "convert" ? bare(node.args[0]) : node);
  const { op, args } = bare(store.args[1]);
  return ["add", "sub", "qadd", "qsub"].includes(op) && args.some((arg) => bare(arg).object === store.object);
}
