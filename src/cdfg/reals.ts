// Which reals live in the fixed-point format. The interpreter and the fixed-point pass share the answer.
import type { FixedFormat, Node } from "./graph.js";

/** The format holds -limit up to, but not including, +limit. */
export function limitOf(format: FixedFormat): number {
  return 2 ** (format.bits - 1 - format.fraction);
}

/** The limit itself counts as held: it saturates by one step, as 1.0 does in Q15. */
export function formatHolds(format: FixedFormat, value: number): boolean {
  return Math.abs(value) <= limitOf(format);
}

function scalesUp(node: Node, format: FixedFormat): boolean {
  const constants = node.args.map((arg) => (arg.op === "const" ? Number(arg.value) : undefined));
  if (node.op === "mul") return constants.some((factor) => factor !== undefined && !formatHolds(format, factor));
  return node.op === "div" && constants[1] !== undefined && !formatHolds(format, 1 / constants[1]);
}

/**
 * The reals that keep their full range until they are stored: converted integers, products with a constant outside the
 * format, and what is computed from them. So `(short)(x * 32768.0f)` and `s / 32768.0f` do not saturate on the way.
 * `nodes` lists definitions before uses.
 */
export function unboundedReals(nodes: Iterable<Node>, format: FixedFormat): Set<Node> {
  const unbounded = new Set<Node>();
  for (const node of nodes) {
    if (node.type !== "real" || node.op === "load" || node.op === "store" || node.op === "laneWrite") continue;
    const operands = node.op === "select" ? node.args.slice(1) : node.args;
    if (operands.some((arg) => arg.type !== "real" || unbounded.has(arg)) || scalesUp(node, format))
      unbounded.add(node);
  }
  return unbounded;
}
