// Clamps, saturations, absolute values and extremes as people write them, and near misses that compute something else.
import * as c from "../arithmetic.js";
import type { Nest } from "./nest.js";

/** A value, after the statements that compute it. */
export interface Computed {
  lines: string[];
  value: c.Expr;
}

const number = (value: number) => c.literal(value);

/** Puts a value into a variable, so that it can be used several times and changed. */
export function named(nest: Nest, value: c.Expr): Computed {
  const name = nest.name("v");
  const type = [c.I32, c.I64].find((one) => c.holds(one, value.min, value.max)) ?? c.I64;
  return { lines: [`${type.name} ${name} = ${c.bare(value)};`], value: c.within(name, type, [value.min, value.max]) };
}

export function extreme(nest: Nest, which: "min" | "max", a: c.Expr, b: c.Expr): c.Expr {
  const [wins, loses] = which === "min" ? ["<", ">"] : [">", "<"];
  return nest.draw.pick([
    () => c.conditional(c.binary(wins, a, b), a, b),
    () => c.conditional(c.binary(`${wins}=`, a, b), a, b),
    () => c.conditional(c.binary(loses, a, b), b, a),
    () => c.binary("^", b, c.binary("&", c.binary("^", a, b), c.unary("-", c.binary(wins, a, b)))),
  ])();
}

export function clamped(nest: Nest, input: c.Expr, low: number, high: number): Computed {
  const { draw } = nest;
  const { lines, value: v } = named(nest, input);
  // A near miss tests against one bound and gives another.
  const slip = () => (draw.chance(0.12) ? draw.pick([1, -1, 2, -2]) : 0);
  const [below, above, bottom, top] = [low + slip(), high + slip(), low + slip(), high + slip()].map(number);
  const [under, over] = [c.binary(draw.pick(["<", "<="]), v, below), c.binary(draw.pick([">", ">="]), v, above)];
  const changed = (...statements: string[]) => ({
    lines: [...lines, ...statements],
    value: c.within(v.text, v.type, [low - 2, high + 2]),
  });
  const as = (value: c.Expr) => ({ lines, value });
  const sign = c.binary(">>", v, number(v.type.bits - 1));
  const narrow = [c.I16, c.I8, c.U8, c.U16].find((type) => c.anyValue("", type).max === BigInt(high)) ?? c.I16;
  const outside = c.binary(">", c.cast(c.unsignedOf(v.type), c.binary("-", v, below)), number(high - low));
  return draw.pick<() => Computed>([
    () => as(c.conditional(over, top, c.conditional(under, bottom, v))),
    () => as(c.conditional(under, bottom, c.conditional(over, top, v))),
    () => changed(`if ${over.text} ${v.text} = ${top.text};`, `if ${under.text} ${v.text} = ${bottom.text};`),
    () => changed(`if ${under.text} ${v.text} = ${bottom.text};`, `else if ${over.text} ${v.text} = ${top.text};`),
    () => as(extreme(nest, "min", extreme(nest, "max", v, bottom), top)),
    () => as(extreme(nest, "max", bottom, extreme(nest, "min", top, v))),
    () => as(c.conditional(outside, c.conditional(c.binary("<", v, number(0)), bottom, top), v)),
    () => as(c.conditional(outside, c.binary("^", sign, top), v)),
    () => as(c.conditional(c.binary("!=", c.cast(narrow, v), v), c.binary("^", sign, top), v)),
    () => as(c.conditional(c.binary("&", v, c.unary("~", above)), c.binary("&", c.unary("~", sign), top), v)),
    () => as(c.conditional(c.binary("!=", c.binary(">>", v, number(15 + slip())), sign), c.binary("^", top, sign), v)),
    () => as(c.conditional(over, top, v)),
  ])();
}

export function absolute(nest: Nest, input: c.Expr): Computed {
  const { draw } = nest;
  const { lines, value: v } = named(nest, input);
  const zero = number(draw.chance(0.15) ? draw.pick([1, -1, 2, -2]) : 0);
  const sign = c.binary(">>", v, number(draw.pick([v.type.bits - 1, v.type.bits - 1, 15, 14])));
  const negated = c.unary(draw.chance(0.1) ? "~" : "-", v);
  const value = draw.pick([
    () => c.conditional(c.binary(draw.pick(["<", "<="]), v, zero), negated, v),
    () => c.conditional(c.binary(draw.pick([">", ">="]), v, zero), v, negated),
    () => c.binary("-", c.binary("^", v, sign), sign),
    () => c.binary("^", c.binary("+", v, sign), sign),
    () => extreme(nest, "max", v, negated),
    () => c.binary("*", v, c.binary("-", c.binary(">", v, zero), c.binary("<", v, zero))),
    () => c.conditional(c.binary("==", v, number(-32_768)), number(32_767), extreme(nest, "max", negated, v)),
    () => c.cast(c.I16, c.conditional(c.binary("<", v, zero), negated, v)),
  ])();
  return { lines, value };
}

/** What a kernel does to a value before it stores it. */
export function finished(nest: Nest, input: c.Expr): Computed {
  const { draw } = nest;
  const excess = Math.max(0, c.magnitude(input).toString(2).length - 17);
  const shift = draw.pick([excess, excess, 15, 0]);
  const rounded = shift > 0 && draw.chance(0.3) ? c.binary("+", input, number(2 ** (shift - 1))) : input;
  const value = shift > 0 ? c.binary(">>", rounded, number(shift)) : input;
  const [low, high] = draw.pick([
    [-32_768, 32_767],
    [-32_768, 32_767],
    [-32_767, 32_767],
    [0, 255],
    [-128, 127],
    [0, 65_535],
    [-1000, 3000],
  ]);
  return draw.weighted<Computed>([
    [4, () => ({ lines: [], value })],
    [4, () => clamped(nest, value, low, high)],
    [1.5, () => absolute(nest, value)],
  ]);
}
