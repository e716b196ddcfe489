// Replaces a value by the constant that an earlier round found it to be. Its code stays, so that the guess can be checked.
import { constant, type Node } from "../../cdfg/graph.js";
import type { Syntax } from "../syntax/syntax.js";
import { type Lowering, type Operand, siteOf } from "./context.js";

function assumed(context: Lowering, syntax: Syntax, node: Node): Node {
  if (node.op === "const" || node.type === "real") return node;
  const site = siteOf(context, syntax);
  context.guesses.values.push({ site, node, block: context.block });
  const value = context.lessons.constants.get(site);
  return value === undefined ? node : constant(value, node.type);
}

/** A pointer's tag is left alone, because variables are numbered anew in each round. */
export function withKnownValue(context: Lowering, syntax: Syntax, operand: Operand): Operand {
  if (!context.lessons.evaluates || !context.live || context.isAside) return operand;
  if (operand.kind === "number") return { ...operand, node: assumed(context, syntax, operand.node) };
  return operand.kind === "pointer" ? { ...operand, index: assumed(context, syntax, operand.index) } : operand;
}
