// Gathers additions and products into sums, which are computed in one scale and rounded once.
//   t = a * x; u = t + y; v = u * 0.5   =>   v = 0.5 * a * x + 0.5 * y
import type { Flow } from "../../analysis/flow.js";
import { countUses } from "../../edit.js";
import type { Node } from "../../graph.js";

/** One operand of one node. */
export interface Use {
  node: Node;
  operand: number;
}

/** `weight`, `weight * a` or `weight * a * b`. In the last, the weight is a power of two or its negative. */
export interface Term {
  weight: number;
  factors: Use[];
  /** The constant that makes the weight more than a shift, or that is the whole term. */
  constant?: Use;
}

/** The additions keep the order of the C, because only those partial sums are known to be in range. */
export type Expression = Term | { left: Expression; right: Expression };

export interface Sum {
  expression: Expression;
  terms: Term[];
  /** The additions inside it, each with the power of two that scales it into the result. */
  partials: { node: Node; scale: number }[];
}

/** Longer sums are cut, which keeps the recursion shallow. */
const MAX_DEPTH = 200;

export function operandOf({ node, operand }: Use): Node {
  return node.args[operand];
}

export function isShift(weight: number): boolean {
  return Number.isInteger(Math.log2(Math.abs(weight)));
}

function isLinear({ op, type }: Node): boolean {
  return type === "real" && (op === "add" || op === "sub" || op === "mul");
}

/** The sum that each result stands for, and the nodes that have gone into those sums. */
export function sumsOf(flow: Flow): { sums: Map<Node, Sum>; absorbed: Set<Node> } {
  const uses = countUses(flow.order);
  const sums: Map<Node, Sum> = new Map();
  const absorbed: Set<Node> = new Set();

  function gather(sum: Sum, node: Node, scale: number, depth: number): Expression {
    const leaf = (term: Term): Term => sum.terms[sum.terms.push(term) - 1];
    const side = (operand: number, weight: number): Expression => {
      const [arg, use] = [node.args[operand], { node, operand }];
      if (arg.op === "const") return leaf({ weight: weight * Number(arg.value), factors: [], constant: use });
      const isOwn = isLinear(arg) && uses.get(arg) === 1 && flow.blockOf.get(arg) === flow.blockOf.get(node);
      if (!isOwn || depth === MAX_DEPTH) return leaf({ weight, factors: [use] });
      absorbed.add(arg);
      return gather(sum, arg, weight, depth + 1);
    };
    if (node.op === "mul") {
      const [first, second] = [0, 1].map((operand) => ({ node, operand }));
      if (node.args[1].op !== "const") return leaf({ weight: scale, factors: [first, second] });
      const factor = Number(node.args[1].value);
      return isShift(factor)
        ? side(0, scale * factor)
        : leaf({ weight: scale * factor, factors: [first], constant: second });
    }
    const rightScale = node.op === "sub" ? -scale : scale;
    if (node.args[0].value === 0) return side(1, rightScale);
    sum.partials.push({ node, scale: Math.abs(scale) });
    return { left: side(0, scale), right: side(1, rightScale) };
  }

  for (const node of flow.order.flatMap(({ nodes }) => nodes).toReversed()) {
    if (!isLinear(node) || absorbed.has(node)) continue;
    const sum: Sum = { expression: { weight: 0, factors: [] }, terms: [], partials: [] };
    sum.expression = gather(sum, node, 1, 0);
    sums.set(node, sum);
  }
  return { sums, absorbed };
}
