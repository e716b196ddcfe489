// Nests over the rows and columns of pictures. A pitch may leave gaps, run backwards, or make the rows overlap.
import * as c from "../arithmetic.js";
import type { Program } from "../program.js";
import { inContext } from "./kernel.js";
import { repeat } from "./loops.js";
import { along, backwards, type Code, type Counter, Nest, offset, type Term } from "./nest.js";

function placesIn(nest: Nest, row: Counter, column: Counter): () => Term[] {
  const { draw } = nest;
  const pitch = (across: Counter) =>
    draw.weighted([
      [3, () => ({ ...across.count, min: 0 })],
      [
        2,
        () =>
          nest.size(
            "pitch",
            draw.pick([0, across.count.max, -across.count.max - 2]),
            across.count.max + draw.pick([0, 3, 14]),
          ),
      ],
    ]);
  const step = (counter: Counter) => (draw.chance(0.1) ? backwards(counter) : along(counter));
  return () => [
    ...(draw.chance(0.8) ? [along(row, pitch(column)), step(column)] : [along(column, pitch(row)), step(row)]),
    ...(draw.chance(0.15) ? [offset(draw.int(1, 3))] : []),
  ];
}

function overPicture(nest: Nest): Code[] {
  const { draw } = nest;
  // Some pictures are longer than a memory.
  const scale = draw.chance(0.15) ? 3 : 1;
  const [row, column] = [nest.counter(scale * draw.int(5, 13)), nest.counter(scale * draw.int(9, 17))];
  const place = placesIn(nest, row, column);
  const type = () => draw.pick([c.I16, c.I16, c.U8, scale > 1 ? c.U8 : c.I32]);
  const input = (...terms: Term[]) => nest.element(nest.array("x", type(), 120), ...terms).text;
  const output = (...terms: Term[]) => nest.target(nest.array("y", type()), ...terms).text;
  const operand = () =>
    draw.weighted([
      [3, () => input(...place())],
      [1, () => input(along(column))],
      [1, () => input(along(row))],
    ]);
  const value = () => `${input(...place())} ${draw.pick(["+", "*", "^"])} ${operand()}`;
  const nested = (body: Code[], before: Code[] = [], after: Code[] = []) => [
    repeat(nest, row, [...before, repeat(nest, column, body), ...after]),
  ];
  const sum = nest.name("sum");
  return draw.weighted([
    [3, () => nested([`${output(...place())} = ${value()};`])],
    [2, () => nested([`${output(...place())} ^= ${operand()};`])],
    [1, () => [`int ${sum} = 3;`, ...nested([`${sum} += ${value()};`]), nest.keep(sum)]],
    [
      1,
      () =>
        nested(
          [`${sum} += ${value()};`],
          [`int ${sum} = 0;`],
          [`${output(along(row))} ${draw.pick(["=", "^="])} ${sum};`],
        ),
    ],
    [1, () => nested([`${output(...place())} = ${sum} += ${operand()};`], [`int ${sum} = 0;`])],
    [
      1,
      () =>
        nested([
          `${output(along(row), draw.chance(0.3) ? backwards(column) : along(column))} ${draw.pick(["+=", "-="])} ${input(along(row))} * ${operand()};`,
        ]),
    ],
    [
      1,
      () => [
        `int ${sum} = 0;`,
        ...nested([`if (${value()} > 9) ${sum} += ${draw.pick(["1", operand()])};`]),
        nest.keep(sum),
      ],
    ],
    [1, () => twoPasses(nest)],
    [1, () => sumsByRows(nest, row, column, value)],
  ]);
}

/** The second pass takes up the first one's results, at the same cell or beside it. */
function twoPasses(nest: Nest): Code[] {
  const { draw } = nest;
  const first = nest.counter(draw.int(40, 120));
  const second = nest.counter(first.count);
  const [x, y] = [nest.array("x", c.I16, 120), nest.array("y", c.I16)];
  const place = (counter: Counter) => (draw.chance(0.3) ? backwards(counter) : along(counter));
  const earlier = nest.element(y, place(second), offset(draw.pick([0, 0, 1]))).text;
  return [
    repeat(nest, first, [`${nest.target(y, along(first)).text} = ${nest.element(x, place(first)).text} * 3;`]),
    repeat(nest, second, [
      `${nest.target(y, along(second)).text} = ${earlier} ^ ${nest.element(x, place(second)).text};`,
    ]),
  ];
}

/** A row of sums is cleared, added to by every row, and scaled. */
function sumsByRows(nest: Nest, row: Counter, column: Counter, value: () => string): Code[] {
  const { draw } = nest;
  const [sums, first, last] = [nest.name("sums"), nest.counter(column.count), nest.counter(column.count)];
  const length = column.count.max + draw.pick([1, 1, 30]);
  const start = draw.chance(0.5)
    ? [`int ${sums}[${length}] = {${draw.pick(["0", "0", "0", "5"])}};`]
    : [`int ${sums}[${length}] = {0};`, repeat(nest, first, [`${sums}[${first.token}] = ${draw.int(-9, 9)};`])];
  const result = nest.target(nest.array("y", c.I16), along(last)).text;
  return [
    ...start,
    repeat(nest, row, [repeat(nest, column, [`${sums}[${column.token}] += ${value()};`])]),
    repeat(nest, last, [`${result} = ${sums}[${last.token}${draw.chance(0.2) ? " + 1" : ""}] >> 2;`]),
  ];
}

export function pictures(program: Program): string[] {
  const nest = new Nest(program);
  return nest.finish(inContext(nest, overPicture(nest)));
}
