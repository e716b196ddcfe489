// Random expressions without side effects, over the variables in scope. Every subscript is in bounds.
import * as c from "./arithmetic.js";
import type { Draw } from "./choices.js";

/** A scalar, or an array of them: `prefix[..][..]suffix`. */
export interface Place {
  prefix: string;
  dims: number[];
  suffix?: string;
  type: c.CType;
  writable: boolean;
  /** Where the inputs are kept narrower than the type. */
  bounds?: number[];
}

export interface Helper {
  name: string;
  arity: number;
  result: c.CType;
}

export interface Scope {
  draw: Draw;
  /** The types that this kernel works in. */
  types: c.CType[];
  places: Place[];
  /** Loop counters and other values that nothing assigns. */
  counters: c.Expr[];
  helpers: Helper[];
}

const EDGES = [7, 8, 15, 16, 31, 32, 63].flatMap((bit) => [0n, 1n].map((less) => (1n << BigInt(bit)) - less));
export const COMPARISONS = ["<", ">", "<=", ">=", "==", "!="];

function constant({ draw, types }: Scope): c.Expr {
  const bits = Math.max(...types.map((type) => type.bits));
  const edges = EDGES.filter((edge) => edge <= 1n << BigInt(bits));
  const size = draw.weighted<bigint | number>([
    [5, () => draw.int(0, 9)],
    [2, () => 2 ** draw.int(0, 14)],
    [3, () => draw.int(0, 40_000)],
    [2, () => draw.pick(edges)],
    [Number(bits >= 32), () => draw.int(0, 2 ** 32 - 1)],
    [Number(bits === 64), () => (BigInt(draw.int(0, 2 ** 31 - 1)) * 0x100000fb3n) >> 1n],
  ]);
  return c.literal(draw.chance(0.2) ? -size : size);
}

/** A sum of counters times small factors, plus an offset that keeps it within `length`. */
function affineIndex({ draw, counters }: Scope, length: number): string {
  let [text, min, max] = ["", 0, 0];
  for (const counter of counters.toReversed()) {
    const factor = draw.pick([1, 1, 1, 0, 0, -1, 2, 3, Number(max - min + 1)]);
    const ends = [counter.min, counter.max].map((end) => Number(end) * factor);
    if (factor === 0 || max - min + Math.abs(ends[1] - ends[0]) >= length) continue;
    text += ` ${factor < 0 ? "-" : "+"} ${Math.abs(factor) === 1 ? "" : `${Math.abs(factor)} * `}${counter.text}`;
    [min, max] = [min + Math.min(...ends), max + Math.max(...ends)];
  }
  return `${draw.int(-min, length - 1 - max)}${text}`.replace(/^0 \+ /, "");
}

/** Any value folded into 0 .. length - 1. */
export function below(value: c.Expr, length: number): c.Expr {
  if (value.min >= 0n && value.max < length) return value;
  if ((length & (length - 1)) === 0) return c.binary("&", value, c.literal(length - 1));
  const { text, type } = c.binary("%", value.min < 0n ? c.cast(c.U16, value) : value, c.literal(length));
  return c.within(text, type, [0, length - 1]);
}

export function index(scope: Scope, length: number, depth: number): string {
  const { draw, counters } = scope;
  const wrapping = () => below(c.binary("+", draw.pick(counters), c.literal(draw.int(0, length))), length);
  return draw.group("index", () =>
    draw.weighted([
      [10, () => affineIndex(scope, length)],
      [Number(counters.length > 0), () => c.bare(wrapping())],
      [depth > 0 ? 2 : 0, () => c.bare(below(expression(scope, 0), length))],
    ]),
  );
}

export function access(scope: Scope, place: Place, depth: number): c.Expr {
  const text = place.prefix + place.dims.map((dim) => `[${index(scope, dim, depth)}]`).join("") + (place.suffix ?? "");
  return place.bounds ? c.within(text, place.type, place.bounds) : c.anyValue(text, place.type);
}

export function condition(scope: Scope, depth: number): c.Expr {
  const { draw } = scope;
  const operand = () => expression(scope, Math.max(0, depth - 1));
  const part = () => condition(scope, depth - 1);
  return draw.group("condition", () =>
    draw.weighted([
      [1, operand],
      [6, () => c.binary(draw.pick(COMPARISONS), operand(), operand())],
      [2, () => c.binary("&", operand(), c.literal(2 ** draw.int(0, 7)))],
      [depth > 0 ? 2 : 0, () => c.binary(draw.pick(["&&", "||"]), part(), part())],
      [depth > 0 ? 1 : 0, () => c.unary("!", part())],
    ]),
  );
}

function idiom(scope: Scope, operand: () => c.Expr): c.Expr {
  const { draw } = scope;
  const [a, b] = [operand(), operand()];
  const product = () => c.binary("*", c.cast(c.I16, a), c.cast(c.I16, b));
  return draw.weighted([
    [3, () => c.conditional(c.binary(draw.pick(["<", ">", "<=", ">="]), a, b), a, b)],
    [2, () => c.conditional(c.binary("<", a, c.literal(0)), c.unary("-", a), a)],
    [2, () => c.saturated(c.binary(draw.pick(["+", "-"]), a, b), draw.pick([16, 16, 8, 12]), draw.int(0, 2))],
    [2, () => c.binary(">>", product(), c.literal(draw.pick([15, 14, 16, 8])))],
    [2, () => c.binary(">>", c.binary("+", product(), c.literal(1 << 14)), c.literal(15))],
    [1, () => c.binary("*", c.cast(draw.pick(scope.types), a), b)],
  ]);
}

export function expression(scope: Scope, depth: number): c.Expr {
  const { draw, places, counters, helpers, types } = scope;
  const operand = () => expression(scope, depth - 1);
  const inner = (weight: number) => (depth > 0 ? weight : 0);
  function call(): c.Expr {
    const { name, arity, result } = draw.pick(helpers);
    return c.anyValue(`${name}(${Array.from({ length: arity }, () => c.bare(operand())).join(", ")})`, result);
  }
  return draw.group("expression", () =>
    draw.weighted([
      [2, () => constant(scope)],
      [9, () => access(scope, draw.pick(places), depth)],
      [counters.length > 0 ? 1.5 : 0, () => draw.pick(counters)],
      [inner(10), () => c.binary(draw.pick(["+", "-", "*", "+"]), operand(), operand())],
      [inner(4), () => c.binary(draw.pick(["&", "|", "^"]), operand(), operand())],
      [inner(3), () => c.binary(draw.pick([">>", "<<"]), operand(), c.literal(draw.int(1, draw.pick([8, 17, 40]))))],
      [inner(1), () => c.binary(draw.pick([">>", "<<"]), operand(), operand())],
      [inner(0.7), () => c.binary(draw.pick(["/", "%"]), operand(), c.literal(draw.pick([2, 3, 8, 10, 255, -4, -7])))],
      [inner(0.4), () => c.binary(draw.pick(["/", "%"]), operand(), operand())],
      [inner(1.5), () => c.unary(draw.pick(["-", "~", "!"]), operand())],
      [inner(2), () => c.cast(draw.pick(types), operand())],
      [inner(1), () => condition(scope, depth - 1)],
      [inner(2), () => c.conditional(condition(scope, depth - 1), operand(), operand())],
      [inner(2.5), () => idiom(scope, () => expression(scope, Math.max(0, depth - 2)))],
      [inner(helpers.length > 0 ? 3 : 0), call],
    ]),
  );
}
