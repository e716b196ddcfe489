// Recognises the values that a loop only folds terms into, which iterations may do in any order.

import { backEdgeOf, counterOf } from "../../analysis/counted.js";
import type { Flow, Loop } from "../../analysis/flow.js";
import { countUses } from "../../edit.js";
import type { Node, Operation } from "../../graph.js";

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
    const terms = new Set([next]);
    for (const term of terms)
      if (uses.get(term) === 1 && SUMS.has(term.op)) for (const arg of term.args) terms.add(arg);
    return terms.has(param) ? "sum" : undefined;
  };
  const counter = counterOf(flow, loop);
  return new Map(
    loop.header.params.flatMap((param, index) => (param === counter ? [] : [[param, kindOf(param, args[index])]])),
  );
}

/** No iteration has to wait for the result of the one before. */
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
