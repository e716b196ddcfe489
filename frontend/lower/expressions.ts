// Lowers expressions. Each function is named after the rule of the grammar that it handles.

import { reject } from "../../cdfg/diagnostics.js";
import { constant } from "../../cdfg/graph.js";
import { sumOf } from "../../support/lists.js";
import { characterValue, integerLiteral, realLiteral } from "../literals.js";
import { child, mayHaveEffect, type Syntax, unbracketed } from "../syntax/syntax.js";
import {
  alignmentOf,
  bytesOf,
  type CType,
  DOUBLE,
  describe,
  FLOAT,
  INT,
  integer,
  isComplete,
  LONG_DOUBLE,
  UNSIGNED,
  valueTypeOf,
} from "../types/c-types.js";
import { asIndex, binary, movePointer, unary } from "./arithmetic.js";
import { aside, int } from "./builder.js";
import { callExpression } from "./calls.js";
import { imaginaryLiteral } from "./complex.js";
import { conditional, isShortCircuit, shortCircuit } from "./conditions.js";
import { at, fail, type Lowering, type Operand, type Place, type PointerOperand } from "./context.js";
import { genericSelection } from "./generic.js";
import { compoundLiteral, stringLiteral } from "./initialisers.js";
import { withKnownValue } from "./known-operands.js";
import { memberPath, namedMember } from "./members.js";
import { identifier } from "./names.js";
import { asInteger, convert, numberOf } from "./operands.js";
import { addressOf, elementOf, load, pointee, store } from "./places.js";
import { statementExpression } from "./statements.js";
import { namedType, operandType } from "./type-names.js";

function numberLiteral(context: Lowering, { token }: Syntax): Operand {
  if (token.kind === "character") return numberOf(INT, constant(characterValue(token), "i32"));
  const imaginary = imaginaryLiteral(context, token);
  if (imaginary) return imaginary;
  const literal = integerLiteral(token);
  if (!literal)
    return numberOf(/f$/i.test(token.text) ? FLOAT : /l$/i.test(token.text) ? LONG_DOUBLE : DOUBLE, {
      ...constant(realLiteral(token), "real"),
      at: context.at,
    });
  const type = integer(literal.bits, literal.signed);
  if (type.bits === 32 && /l/i.test(token.text)) type.keyword = "long";
  return numberOf(type, constant(literal.value, valueTypeOf(type)));
}

function asPointer(context: Lowering, operand: Operand, operator: string): PointerOperand {
  return operand.kind === "pointer"
    ? operand
    : fail(context, `'${operator}' needs an array or a pointer, not '${describe(operand.type)}'`);
}

function isFunction(operand: Operand): boolean {
  return operand.kind === "pointer" && operand.type.to.kind === "function";
}

function pointerExpression(context: Lowering, node: Syntax): Operand {
  const isAddress = node.operator?.text === "&";
  const operand = (isAddress ? expression : value)(context, child(node, "argument"));
  if (isFunction(operand)) return operand;
  if (!isAddress) return pointee(asPointer(context, operand, "*"));
  return operand.kind === "place" ? addressOf(context, operand) : fail(context, "only a variable has an address");
}

function subscriptExpression(context: Lowering, node: Syntax): Operand {
  const array = expression(context, child(node, "argument"));
  if (array.kind === "place" && array.inside && array.type.kind === "array") {
    return elementOf(context, array, array.type.element, asIndex(context, value(context, child(node, "index"))));
  }
  const [first, second] = [load(context, array), value(context, child(node, "index"))];
  const [base, index] = second.kind === "pointer" ? [second, first] : [first, second];
  return pointee(movePointer(context, asPointer(context, base, "[]"), index));
}

function fieldExpression(context: Lowering, node: Syntax): Operand {
  const operand = value(context, child(node, "argument"));
  const isArrow = node.operator?.text === "->";
  const place = isArrow && operand.kind === "pointer" ? pointee(operand) : operand;
  if (place.kind !== "place" || (isArrow && place === operand)) {
    const help = operand.kind === "number" ? undefined : `write '${isArrow ? "." : "->"}'`;
    return fail(context, `'${node.operator?.text}' cannot be applied to '${describe(operand.type)}'`, help);
  }
  const field = child(node, "field");
  return at(context, field.at, () => namedMember(context, place, field.token.text));
}

function assignable(context: Lowering, node: Syntax): Place {
  const place = expression(context, node);
  if (place.kind !== "place" || place.type.kind === "array") {
    reject("this cannot be assigned to", node.at, place.kind === "place" ? "copy an array with memcpy" : undefined);
  }
  return place.type.isConst ? reject("this is const, so it cannot be changed", node.at) : place;
}

function assignmentExpression(context: Lowering, node: Syntax): Operand {
  const place = assignable(context, child(node, "left"));
  const right = value(context, child(node, "right"));
  const operator = node.operator?.text.slice(0, -1);
  return store(context, place, operator ? binary(context, operator, load(context, place), right) : right);
}

function updateExpression(context: Lowering, node: Syntax): Operand {
  const argument = child(node, "argument");
  const place = assignable(context, argument);
  const before = load(context, place);
  const after = store(context, place, binary(context, node.operator?.text[0] ?? "+", before, numberOf(INT, int(1))));
  return node.operator === node.token ? after : before;
}

function binaryExpression(context: Lowering, node: Syntax): Operand {
  // A long sum leans left, and must not cost a level of the stack for each term.
  const chain: Syntax[] = [];
  let first = node;
  for (; first.kind === "binary_expression" && !isShortCircuit(first); first = child(first, "left")) chain.push(first);
  if (first === node) return shortCircuit(context, node);
  return chain.reduceRight(
    (left, link) =>
      at(context, link.at, () =>
        binary(context, link.operator?.text ?? "", left, value(context, child(link, "right"))),
      ),
    value(context, first),
  );
}

/** What is cast to void and has no effect never runs, so a disabled assertion may test anything. */
function castExpression(context: Lowering, node: Syntax): Operand {
  const [type, operand] = [namedType(context, child(node, "type")), child(node, "value")];
  const lowered = (): Operand => convert(context, value(context, operand), type);
  return type.kind === "void" && !mayHaveEffect(operand) ? aside(context, false, lowered) : lowered();
}

function sizeofExpression(context: Lowering, node: Syntax): Operand {
  const type = operandType(context, node);
  if (!isComplete(type) && type.kind !== "void") fail(context, `the size of '${describe(type)}' is unknown`);
  if (type.kind === "array" && type.varies)
    fail(context, "the size of this array is not a constant", "multiply its length by the size of an element");
  return size(node.kind === "sizeof_expression" ? bytesOf(type) : alignmentOf(type));
}

function size(bytes: number): Operand {
  return numberOf(UNSIGNED, constant(BigInt(bytes % 2 ** 32 || 0), "u32"));
}

function offsetofExpression(context: Lowering, node: Syntax): Operand {
  const path = memberPath(context, namedType(context, child(node, "type")), child(node, "member").token.text);
  return size(sumOf(path, (field) => Math.floor(field.bit / 8)));
}

function lower(context: Lowering, node: Syntax): Operand {
  switch (node.kind) {
    case "identifier":
      return identifier(context, node.token);
    case "number_literal":
      return numberLiteral(context, node);
    case "string_literal":
    case "concatenated_string":
      return stringLiteral(context, node);
    case "parenthesized_expression":
      return statementExpression(context, node.children[0]);
    case "pointer_expression":
      return pointerExpression(context, node);
    case "subscript_expression":
      return subscriptExpression(context, node);
    case "field_expression":
      return fieldExpression(context, node);
    case "assignment_expression":
      return assignmentExpression(context, node);
    case "update_expression":
      return updateExpression(context, node);
    case "unary_expression":
      return unary(context, node.operator?.text ?? "+", value(context, child(node, "argument")));
    case "binary_expression":
      return binaryExpression(context, node);
    case "conditional_expression":
      return conditional(context, node);
    case "comma_expression":
      expression(context, child(node, "left"));
      return value(context, child(node, "right"));
    case "cast_expression":
      return castExpression(context, node);
    case "sizeof_expression":
    case "alignof_expression":
      return sizeofExpression(context, node);
    case "offsetof_expression":
      return offsetofExpression(context, node);
    case "call_expression":
      return callExpression(context, node);
    case "compound_literal_expression":
      return compoundLiteral(context, namedType(context, child(node, "type")), child(node, "value"));
    case "generic_expression":
      return expression(context, genericSelection(context, node));
    default:
      return fail(context, "expected an expression here");
  }
}

/** An expression that may still be a place. */
export function expression(context: Lowering, syntax: Syntax): Operand {
  const node = unbracketed(syntax);
  return at(context, node.at, () => lower(context, node));
}

/** An expression's value. */
export function value(context: Lowering, syntax: Syntax): Operand {
  const node = unbracketed(syntax);
  return at(context, node.at, () => withKnownValue(context, node, load(context, lower(context, node))));
}

export function typeOfExpression(context: Lowering, node: Syntax): CType {
  return expression(context, node).type;
}

/** The value of an integer expression, if it is known at compile time. */
export function knownInteger(context: Lowering, node: Syntax): bigint | undefined {
  const known = aside(context, true, () => at(context, node.at, () => asInteger(context, value(context, node)))).node
    .value;
  return typeof known === "bigint" ? known : undefined;
}

export function constantInteger(context: Lowering, node: Syntax, what: string): bigint {
  return knownInteger(context, node) ?? reject(`${what} must be a constant`, node.at);
}
