// The head of a switch: a chain of comparisons that leads to its labels.
import { reject } from "../../cdfg/diagnostics.js";
import { constant, type Node, type ValueType } from "../../cdfg/graph.js";
import { wrap } from "../../cdfg/types.js";
import { child, optional, type Syntax, walk } from "../syntax/syntax.js";
import { promoted, valueTypeOf } from "../types/c-types.js";
import { branch, emit, enter, jump, newTarget } from "./builder.js";
import { at, type Lowering, type Target } from "./context.js";
import { constantInteger, value } from "./expressions.js";
import { asInteger } from "./operands.js";

/** The first and last value of a label. They differ in GNU's `case 1 ... 5`. */
function boundsOf(context: Lowering, label: Syntax, type: ValueType): Node[] {
  const bounds = label.operator?.text === "..." ? label.children : [label];
  return bounds.map((bound) => constant(wrap(constantInteger(context, bound, "a case label"), type), type));
}

function matches(context: Lowering, tested: Node, [first, last]: Node[]): Node {
  if (!last) return emit(context, "eq", "u1", tested, first);
  return emit(context, "and", "u1", emit(context, "le", "u1", first, tested), emit(context, "le", "u1", tested, last));
}

/** Enters the labels of the switch `node` in `targets`, and jumps to the one that matches, or to `end`. */
export function dispatch(context: Lowering, node: Syntax, targets: Map<Syntax, Target>, end: Target): void {
  const cases = new Map<Syntax, Target>();
  walk(child(node, "body"), (inner) => {
    if (inner.kind === "case_statement") cases.set(inner, newTarget());
    // The grammar would put the statements after such a label inside the `if` or the loop.
    const bare =
      /^(if|else|while|do|for)_/.test(inner.kind) && inner.children.find(({ kind }) => kind === "case_statement");
    if (bare) reject("put this label and its statement in braces", bare.at);
    return inner.kind !== "switch_statement";
  });
  for (const [label, target] of cases) targets.set(label, target);
  const tested = asInteger(context, value(context, child(node, "condition")));
  const seen = new Set<unknown>();
  let otherwise = end;
  for (const [statement, target] of cases) {
    const label = optional(statement, "value");
    const bounds = label && boundsOf(context, label, valueTypeOf(promoted(tested.type)));
    if (seen.has(bounds?.[0].value)) reject("the switch already has this label", (label ?? statement).at);
    seen.add(bounds?.[0].value);
    if (bounds) {
      const next = newTarget();
      at(context, statement.at, () => branch(context, matches(context, tested.node, bounds), target, next));
      enter(context, next);
    } else otherwise = target;
  }
  jump(context, otherwise);
}
