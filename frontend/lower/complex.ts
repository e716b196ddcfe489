// Arithmetic on C99's complex numbers, as operations on their two parts. A result lives in a variable of its own, which
// the passes turn into plain values.
import { constant, type Node, type Operation } from "../../cdfg/graph.js";
import { realLiteral } from "../literals.js";
import type { Token } from "../preprocess/tokens.js";
import type { Syntax } from "../syntax/syntax.js";
import { type CType, commonType, DOUBLE, describe, FLOAT, INT, layoutOf, type NumberType } from "../types/c-types.js";
import { complexType, isComplex, partTypeOf } from "../types/complex-types.js";
import { emit, zero } from "./builder.js";
import { checkArgumentCount } from "./calls.js";
import { fail, type Lowering, type Operand, type Place } from "./context.js";
import { value } from "./expressions.js";
import { convert, numberOf, toNumber } from "./operands.js";
import { load, memberOf, store } from "./places.js";
import { newVariable, placeOf } from "./variables.js";

/** A real number has no imaginary part, and so takes no work for one. */
type Parts = [re: Node, im?: Node];

const PART_FUNCTION = /^(creal|cimag|conj)([fl]?)$/;

function partType(context: Lowering, { type }: Operand): NumberType {
  return partTypeOf(type) ?? fail(context, `expected a number here, not '${describe(type)}'`);
}

function partsOf(context: Lowering, operand: Operand, type: NumberType): Parts {
  if (operand.kind !== "place" || !isComplex(operand.type)) return [toNumber(context, operand, type).node];
  const [re, im] = (layoutOf(operand.type)?.fields ?? []).map(
    (field) => toNumber(context, load(context, memberOf(context, operand, field)), type).node,
  );
  return [re, im.value === 0 ? undefined : im];
}

/** Constant parts make a constant table, so that they can initialise a static variable. */
function complexOf(context: Lowering, type: NumberType, [re, im = zero("real")]: Parts): Place {
  const variable = newVariable(context, "(complex)", complexType(type));
  const [place, parts] = [placeOf(variable), [re, im].map((part) => numberOf(type, part))];
  if (re.op === "const" && im.op === "const") {
    variable.object.initial = parts.map(({ node }) => Number(node.value));
    variable.readOnly = true;
  } else {
    for (const [index, field] of (layoutOf(place.type)?.fields ?? []).entries())
      store(context, memberOf(context, place, field), parts[index]);
  }
  return place;
}

/** As in gcc, `2.0i` is an imaginary number. Undefined for any other literal. */
export function imaginaryLiteral(context: Lowering, token: Token): Operand | undefined {
  const [, digits, suffix] = /^(.*[\d.])([fl]?[ij]|[ij][fl])$/i.exec(token.text) ?? [];
  if (!digits) return undefined;
  const size = /^\d+$/.test(digits) ? Number(digits) : realLiteral({ ...token, text: digits });
  return complexOf(context, /f/i.test(suffix) ? FLOAT : DOUBLE, [zero("real"), constant(size, "real")]);
}

/** The type that the usual arithmetic conversions give the parts. */
function commonPart(context: Lowering, a: Operand, b: Operand): NumberType {
  const type = commonType(partType(context, a), partType(context, b));
  return type.kind === "real" ? type : DOUBLE;
}

/** For two operands of which one is complex. */
export function commonComplex(context: Lowering, a: Operand, b: Operand): CType {
  return complexType(commonPart(context, a, b));
}

/** Converts from or to a complex type. A real type takes the real part. */
export function convertComplex(context: Lowering, operand: Operand, type: CType): Operand {
  const part = partTypeOf(type) ?? fail(context, `'${describe(operand.type)}' cannot become '${describe(type)}'`);
  if (part.kind === "integer" && part.bits === 1) return numberOf(part, isNonzero(context, operand));
  const source = partType(context, operand);
  if (!isComplex(type)) return convert(context, numberOf(source, partsOf(context, operand, source)[0]), type);
  const isSame = isComplex(operand.type) && describe(source) === describe(part);
  return isSame ? operand : complexOf(context, part, partsOf(context, operand, part));
}

/** `a op b`, where a missing operand is 0. */
function combined(context: Lowering, op: Operation, a: Node | undefined, b: Node | undefined): Node | undefined {
  if (op === "mul") return a && b && a.value !== 0 && b.value !== 0 ? emit(context, op, "real", a, b) : undefined;
  if (op === "div") return a && emit(context, op, "real", a, b ?? zero("real"));
  return b && (a || op === "sub") ? emit(context, op, "real", a ?? zero("real"), b) : (a ?? b);
}

function product(context: Lowering, [a, b]: Parts, [c, d]: Parts): Parts {
  const times = (x: Node | undefined, y: Node | undefined): Node | undefined => combined(context, "mul", x, y);
  const re = combined(context, "sub", times(a, c), times(b, d));
  return [re ?? zero("real"), combined(context, "add", times(a, d), times(b, c))];
}

function conjugate(context: Lowering, [re, im]: Parts): Parts {
  return [re, combined(context, "sub", undefined, im)];
}

function quotient(context: Lowering, x: Parts, y: Parts): Parts {
  const [[re, im], [divisor]] = y[1] ? [x, y].map((z) => product(context, z, conjugate(context, y))) : [x, y];
  return [emit(context, "div", "real", re, divisor), combined(context, "div", im, divisor)];
}

function differ(context: Lowering, x: Parts, y: Parts): Node {
  const [re, im] = [0, 1].map((part) => emit(context, "ne", "u1", x[part] ?? zero("real"), y[part] ?? zero("real")));
  return emit(context, "or", "u1", re, im);
}

export function isNonzero(context: Lowering, operand: Operand): Node {
  return differ(context, partsOf(context, operand, DOUBLE), [zero("real")]);
}

export function complexBinary(context: Lowering, operator: string, a: Operand, b: Operand): Operand {
  const type = commonPart(context, a, b);
  const [x, y] = [partsOf(context, a, type), partsOf(context, b, type)];
  if (operator === "!=") return numberOf(INT, differ(context, x, y));
  if (operator === "==") return numberOf(INT, emit(context, "eq", "u1", differ(context, x, y), zero("u1")));
  if (operator === "*" || operator === "/")
    return complexOf(context, type, (operator === "*" ? product : quotient)(context, x, y));
  if (operator !== "+" && operator !== "-")
    fail(
      context,
      `'${operator}' cannot be applied to a complex number`,
      "take its parts with creal and cimag, or its size with cabs",
    );
  const op = operator === "+" ? "add" : "sub";
  return complexOf(context, type, [emit(context, op, "real", x[0], y[0]), combined(context, op, x[1], y[1])]);
}

/** As in gcc, `~` conjugates. */
export function complexUnary(context: Lowering, operator: string, operand: Operand): Operand {
  const type = partType(context, operand);
  if (operator === "!") return numberOf(INT, emit(context, "eq", "u1", isNonzero(context, operand), zero("u1")));
  if (operator === "~") return complexOf(context, type, conjugate(context, partsOf(context, operand, type)));
  return complexBinary(context, operator, numberOf(type, zero("real")), operand);
}

/** The functions of <complex.h> that only take a number apart or put one together. Undefined for any other. */
export function complexCall(context: Lowering, name: string, args: Syntax[]): Operand | undefined {
  const [, action, suffix] = PART_FUNCTION.exec(name) ?? [];
  if (!action && name !== "complex") return undefined;
  checkArgumentCount(context, name, action ? 1 : 2, args.length);
  const [a, b] = args.map((arg) => value(context, arg));
  const type = b ? commonPart(context, a, b) : suffix === "f" ? FLOAT : DOUBLE;
  const parts = partsOf(context, a, type);
  if (b) return complexOf(context, type, [parts[0], toNumber(context, b, type).node]);
  if (action === "conj") return complexOf(context, type, conjugate(context, parts));
  return numberOf(type, parts[action === "creal" ? 0 : 1] ?? zero("real"));
}
