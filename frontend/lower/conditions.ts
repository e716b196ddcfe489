// The expressions that branch: !, &&, || and ?:. They become plain branches, which a later pass may turn into selects.

import { constant } from "../../cdfg/graph.js";
import { child, optional, type Syntax, unbracketed } from "../syntax/syntax.js";
import { type CType, commonType, INT, VOID } from "../types/c-types.js";
import { isComplex } from "../types/complex-types.js";
import { branch, enter, jump, merge, newTarget } from "./builder.js";
import { commonComplex } from "./complex.js";
import { at, type Lowering, type Operand, type Target } from "./context.js";
import { value } from "./expressions.js";
import { convert, mergeOperands, nodesOf, numberOf, truthOf } from "./operands.js";
import { store } from "./places.js";
import { newVariable, placeOf } from "./variables.js";

export function isShortCircuit({ kind, operator }: Syntax): boolean {
  return kind === "binary_expression" && (operator?.text === "&&" || operator?.text === "||");
}

export function branchOn(context: Lowering, condition: Syntax, ifTrue: Target, ifFalse: Target): void {
  const node = unbracketed(condition);
  at(context, node.at, () => {
    if (node.kind === "unary_expression" && node.operator?.text === "!")
      branchOn(context, node.children[0], ifFalse, ifTrue);
    else if (isShortCircuit(node)) {
      const second = newTarget();
      const isAnd = node.operator?.text === "&&";
      branchOn(context, child(node, "left"), isAnd ? second : ifTrue, isAnd ? ifFalse : second);
      enter(context, second);
      branchOn(context, child(node, "right"), ifTrue, ifFalse);
    } else branch(context, truthOf(context, value(context, node)), ifTrue, ifFalse);
  });
}

export function shortCircuit(context: Lowering, node: Syntax): Operand {
  const [second, decided, end] = [newTarget(), newTarget(), newTarget()];
  const isAnd = node.operator?.text === "&&";
  branchOn(context, child(node, "left"), isAnd ? second : decided, isAnd ? decided : second);
  enter(context, second);
  const right = truthOf(context, value(context, child(node, "right")));
  jump(context, end, [right]);
  enter(context, decided);
  jump(context, end, [constant(isAnd ? 0n : 1n, "u1")]);
  return numberOf(INT, merge(context, end, ["u1"])[0]);
}

function resultType(context: Lowering, a: Operand, b: Operand): CType {
  if (a.kind === "void" || b.kind === "void") return VOID;
  if (isComplex(a.type) || isComplex(b.type)) return commonComplex(context, a, b);
  if (a.kind === "number") return b.kind === "number" ? commonType(a.type, b.type) : b.type;
  if (a.kind !== "pointer" || b.kind !== "pointer") return a.type;
  return a.tag.value === 0n || (b.type.to.kind === "void" && b.tag.value !== 0n) ? b.type : a.type;
}

export function conditional(context: Lowering, node: Syntax): Operand {
  const [ifTrue, ifFalse, end] = [newTarget(), newTarget(), newTarget()];
  const consequence = optional(node, "consequence");
  // GNU: `a ?: b` gives `a` unless it is zero.
  const tested = consequence ? undefined : value(context, child(node, "condition"));
  if (tested) branch(context, truthOf(context, tested), ifTrue, ifFalse);
  else branchOn(context, child(node, "condition"), ifTrue, ifFalse);
  // Each side is converted only when the other's type is known, so its block is left open.
  const sides = [ifTrue, ifFalse].map((side) => {
    enter(context, side);
    const operand =
      (side === ifTrue && tested) || value(context, child(node, side === ifTrue ? "consequence" : "alternative"));
    const { block, live } = context;
    context.live = false;
    return { operand, block, live };
  });
  const type = resultType(context, sides[0].operand, sides[1].operand);
  for (const { operand, block, live } of sides) {
    Object.assign(context, { block, live });
    const converted = convert(context, operand, type);
    jump(
      context,
      end,
      nodesOf(
        converted.kind === "place" && converted.inside
          ? store(context, placeOf(newVariable(context, "(choice)", type)), converted)
          : converted,
      ),
    );
  }
  return mergeOperands(context, end, type);
}
