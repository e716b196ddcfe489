// Regular loops with random bodies: affine nests, stencils, reductions and long arrays.
import * as c from "./arithmetic.js";
import { access, condition, expression, type Place } from "./expressions.js";
import { loop, tripCount } from "./filters.js";
import type { Program } from "./program.js";
import { block, type Context } from "./statements.js";

const NARROW_TYPE_SETS = 6;

/** An array element under a fixed subscript, which random expressions can use like a scalar. */
const element = (array: Place, subscripts: string): Place => ({
  ...array,
  prefix: array.prefix + subscripts,
  dims: [],
});
const offset = (counter: string, by: number) =>
  by === 0 ? `[${counter}]` : `[${counter} ${by < 0 ? "-" : "+"} ${Math.abs(by)}]`;

export function affineNest(program: Program): string[] {
  const { draw } = program;
  const context = program.context([], NARROW_TYPE_SETS);
  const levels = draw.pick([1, 2, 2, 3, 3, 5]);
  const counts = Array.from({ length: levels }, () => draw.int(2, [24, 8, 5, 3, 3][levels - 1]));
  const span = counts.reduce((product, count) => product * count);
  const places = draw.list("array", 2, 4, (i) => {
    const dims = draw.chance(0.3) ? [counts[0] + 1, counts[levels - 1] + 2] : [span + draw.int(0, 4)];
    return program.declare(`a${i}`, draw.pick(context.types), dims, i === 0 || draw.chance(0.3));
  });
  function nest(level: number, outer: Context): string[] {
    if (level === levels) return block({ ...outer, depth: draw.chance(0.3) ? 2 : 1, passes: 1 });
    const counter = c.within(`n${level}`, c.INT, [0, counts[level] - 1]);
    const isTriangular = level > 0 && counts[level - 1] <= counts[level] && draw.chance(0.2);
    const inner = { ...outer, counters: [...outer.counters, counter] };
    const after = level + 1 < levels && draw.chance(0.3) ? block({ ...inner, depth: 1 }, 1) : [];
    const limit = isTriangular ? `n${level - 1} + 1` : counts[level];
    return loop(counter.text, limit, [...nest(level + 1, inner), ...after]);
  }
  return nest(0, { ...context, places });
}

/** In place, a stencil carries a dependence from pass to pass. */
export function stencil(program: Program, length = program.draw.int(5, 24)): string[] {
  const { draw } = program;
  const context = program.context([], NARROW_TYPE_SETS);
  const dims = length < 100 && draw.chance(0.4) ? [draw.int(3, 6), draw.int(3, 8)] : [length];
  const reach = dims.length === 1 ? draw.int(1, 2) : 1;
  const inPlace = draw.chance(0.3);
  const source = program.declare("x", context.types[0], dims, inPlace);
  const target = inPlace ? source : program.declare("y", draw.pick(context.types), dims, true);
  const subscripts = (spread: number) => dims.map((_, d) => offset("ij"[d], draw.int(0, 2 * spread) - spread)).join("");
  const places = draw.list("neighbour", 2, 6, () => element(source, subscripts(reach)));
  const weighted = () => {
    const weights = places.map((place) => c.binary("*", c.literal(draw.int(0, 8) - 3), access(context, place, 0)));
    return c.binary(
      ">>",
      weights.reduce((sum, term) => c.binary("+", sum, term)),
      c.literal(draw.int(0, 3)),
    );
  };
  const value = draw.chance(0.5) ? expression({ ...context, places }, 3) : weighted();
  const result = draw.chance(0.3) ? c.saturated(value, draw.pick([16, 8]), draw.int(0, 2)) : value;
  let lines = [`${element(target, subscripts(0)).prefix} = ${c.bare(result)};`];
  for (let d = dims.length - 1; d >= 0; d--) lines = loop("ij"[d], dims[d] - reach, lines, reach);
  return length < 100 && draw.chance(0.2) ? loop("sweep", draw.int(2, 3), lines) : lines;
}

export function reduction(program: Program, length = program.draw.int(1, program.draw.pick([40, 300]))): string[] {
  const { draw } = program;
  const context = program.context([], length < 1000 ? 7 : 3);
  const places = ["x", "u"].map((name) =>
    element(program.declare(name, draw.pick(context.types), [length], false), "[i]"),
  );
  const scope = { ...context, places, counters: [c.within("i", c.INT, [0, length - 1])] };
  const sums = draw.list("sum", 1, 3, (n) => {
    const sum = c.anyValue(`sum${n}`, draw.pick([c.I16, c.U32, c.U16, c.I32, c.I64]));
    const term = expression(scope, 2);
    const fits = c.holds(sum.type, BigInt(length) * term.min - 99n, BigInt(length) * term.max + 99n);
    const step = draw.weighted([
      [5, () => (fits ? `${sum.text} += ${c.bare(term)};` : c.update(sum, "+", term))],
      [2, () => c.update(sum, draw.pick(["^", "|", "-", "*"]), term)],
      [
        2,
        () =>
          `if (${term.text} ${draw.pick([">", "<", ">="])} ${sum.text}) { ${sum.text} = ${c.bare(term)}; where = i; }`,
      ],
      [1, () => `if (${c.bare(condition(scope, 1))}) ${c.update(sum, "+", term)}`],
      [1, () => `${sum.text} = ${c.bare(c.saturated(c.binary("+", sum, term), 16, draw.int(0, 2)))};`],
    ]);
    program.declare(`total${n}`, sum.type, [1], true);
    const [start, end] = [`${sum.type.name} ${sum.text} = ${draw.int(0, 9)}`, `total${n}[0] = ${sum.text};`];
    if (!draw.chance(0.25)) return { start: `${start};`, step, end };
    program.declare(`earlier${n}`, sum.type, [1], true);
    return {
      start: `${start}, previous${n} = 0;`,
      step: `previous${n} = ${sum.text}; ${step}`,
      end: `${end} earlier${n}[0] = previous${n};`,
    };
  });
  const steps = sums.map(({ step }) => step);
  if (draw.chance(0.2)) steps.push(`${program.declare("running", c.I16, [length], true).prefix}[i] = sum0;`);
  if (draw.chance(0.15)) steps.push(`${program.declare("bins", c.U16, [8], true).prefix}[x[i] & 7]++;`);
  program.result = "int";
  return [
    "int where = -1;",
    ...sums.map(({ start }) => start),
    ...loop("i", tripCount(program, length), steps),
    ...sums.map(({ end }) => end),
    "return where;",
  ];
}

/** Arrays longer than one memory, and trip counts past one loop counter. */
export function longArrays(program: Program): string[] {
  const { draw } = program;
  const length = draw.pick([513, 1023, 1024, 1025, 1100, 2047, 2048, 2049, 2100]);
  const context = program.context([], 3);
  const x = program.declare("x", draw.pick(context.types), [length], false);
  const y = program.declare("y", draw.pick(context.types), [length], true);
  const count = draw.pick([length, length - 2, (length >> 1) - 1]);
  const counters = [c.within("i", c.INT, [0, count - 1])];
  const scope = { ...context, places: [x, x, y], counters };
  return loop("i", tripCount(program, count), [`${access(scope, y, 0).text} = ${c.bare(expression(scope, 2))};`]);
}
