// Functions for --offload that go over matrices which a small tile cannot hold: nests with sibling and triangular loops.
import { upTo } from "../../support/lists.js";
import type { Draw } from "./choices.js";
import { braced } from "./statements.js";

/** Counters stay below the first, so with their offsets they stay inside a matrix of the second size. */
const [LONGEST, SIDE] = [12, 16];
const LONG = 300;

function headOf(draw: Draw, name: string, outer: string[]): string {
  const other = outer.length > 0 && draw.chance(0.3) ? draw.pick(outer) : undefined;
  if (other)
    return draw.pick([
      `int ${name} = 0; ${name} <= ${other}; ${name}++`,
      `int ${name} = 0; ${name} < ${other}; ${name}++`,
      `int ${name} = ${other} + 1; ${name} < ${LONGEST}; ${name}++`,
    ]);
  return draw.weighted([
    [6, () => `int ${name} = 0; ${name} < ${draw.pick([LONGEST, "n"])}; ${name}++`],
    [1, () => `int ${name} = 0; ${name} < ${draw.pick([0, 1, 11])}; ${name}++`],
    [1, () => `int ${name} = ${LONGEST - 1}; ${name} >= 0; ${name}--`],
  ]);
}

function cellOf(draw: Draw, matrix: string, counters: string[]): string {
  const index = () =>
    draw.weighted([
      [8, () => `${draw.pick(counters)} + ${draw.pick([1, 1, 1, 0, 2])}`],
      [1, () => `${LONGEST} - ${draw.pick(counters)}`],
      [0.5, () => `${draw.int(0, 3)}`],
    ]);
  return `${matrix}[${index()}][${index()}]`;
}

/** Most statements keep to one cell for each `i` and `j`, so that many nests can be cut and some just cannot. */
function statementOf(draw: Draw, counters: string[]): string {
  const known = (name: string) => (counters.includes(name) ? name : counters[0]);
  const usual = `out[${known("i")} + 1][${known("j")} + 1]`;
  const own = () =>
    draw.weighted([
      [12, () => usual],
      [2, () => `out[${draw.pick(counters)} + 1][${known("j")} + 1]`],
      [1, () => cellOf(draw, "out", counters)],
    ]);
  const value = () =>
    draw.weighted([
      [6, () => cellOf(draw, draw.pick(["a", "b"]), counters)],
      [1.5, own],
      [1, () => draw.pick([...counters, "bias"])],
    ]);
  const store = `${own()} ${draw.pick(["=", "+=", "+=", "^="])} ${value()} ${draw.pick(["+", "-"])} ${value()};`;
  return draw.weighted([
    [8, () => store],
    [1, () => `if (${value()} & 2) ${store}`],
    [
      1,
      () =>
        `if (${counters[0]} >= 2 && ${counters.at(-1)} < 9) ${usual} -= a[${counters[0]} - 2][${counters.at(-1)} + 7];`,
    ],
    [
      0.7,
      () => `{ for (int t = 0; t < 3; t++) scratch[t] = ${value()} + t; ${usual} += scratch[${counters[0]} & 1]; }`,
    ],
  ]);
}

function nestOf(draw: Draw, outer: string[]): string[] {
  const free = ["i", "j", "k"].filter((name) => !outer.includes(name));
  const name = draw.chance(0.7) ? free[0] : draw.pick(free);
  const counters = [...outer, name];
  const goesOn = () => draw.chance([0, 0.97, 0.5, 0][counters.length]);
  const parts = draw.list("part", 1, draw.pick([1, 1, 2]), () =>
    goesOn() ? nestOf(draw, counters) : [statementOf(draw, counters)],
  );
  return braced(`for (${headOf(draw, name, outer)})`, parts.flat());
}

/** A nest whose inner loop carries a variable through rows that are too long for a tile. */
function longSum(draw: Draw): string[] {
  const hasColumns = draw.chance(0.6);
  const [j, length] = [hasColumns ? "j" : "i", draw.pick([LONG, LONG - 1, "25 * n"])];
  const own = draw.weighted([
    [8, () => `out[i + 1][${j}]`],
    [1, () => `out[${draw.pick(["1", "i / 2"])}][${j}]`],
  ]);
  const term = () => draw.pick([`x[i][k]`, `y[k][${j}]`, `x[${j}][${LONG} - k]`, "*p++", "k", "start"]);
  const step = () =>
    draw.weighted([
      [6, () => `sum += ${term()} * ${term().replace("*p++", "bias")};`],
      [2, () => `sum = (sum >> 1) - ${term()};`],
      [1, () => `if (${term()} > other) other = k;`],
      [1, () => `${own} += ${term()};`],
      [1, () => `x[${hasColumns ? draw.pick(["i", "j"]) : "i"}][k + ${draw.int(0, 1)}] = sum & 1023;`],
    ]);
  const around = () =>
    draw.pick([`${own} = sum;`, `${own} += sum >> 3;`, `if (sum & 4) ${own} = other;`, `${own} ^= a[i][sum & 7];`]);
  const loop = braced(`for (int k = 0; k < ${length}; k++)`, draw.list("step", 1, 2, step));
  const body = [
    `int start = ${draw.pick(["0", "bias", "a[i][2]", own])}, other = 3; const short *p = x[${j}];`,
    `${draw.pick(["long long", "unsigned", "unsigned", "short"])} sum = start;`,
    ...(draw.chance(0.25) ? [around()] : []),
    ...(draw.chance(0.1) ? braced("if (start & 1)", loop) : loop),
    ...draw.list("after", 1, 2, around),
  ];
  return braced(
    `for (${headOf(draw, "i", [])})`,
    hasColumns ? braced(`for (${headOf(draw, "j", ["i"])})`, body) : body,
  );
}

/** The functions to offload are named `f0` and so on. */
export function matrixProgram(draw: Draw, least: number, most: number): { text: string; names: string[] } {
  const functions = draw.list("function", least, most, (id) =>
    braced(
      `void f${id}(short out[][${SIDE}], int n, int bias)`,
      draw.list("nest", 1, draw.pick([1, 1, 1, 2]), () => (draw.chance(0.3) ? longSum(draw) : nestOf(draw, []))).flat(),
    ),
  );
  const names = upTo(functions.length, (id) => `f${id}`);
  const everyCell = `for (int i = 0; i < ${SIDE}; i++) for (int j = 0; j < ${SIDE}; j++)`;
  const everyLong = `for (int i = 0; i < ${LONGEST}; i++) for (int k = 0; k < ${LONG}; k++)`;
  const lines = [
    "#include <stdio.h>",
    "static unsigned seed = 1, total;",
    "static int next(void) { return (seed = seed * 1664525 + 1013904223) >> 20; }",
    `short a[${SIDE}][${SIDE}], c[${SIDE}][${SIDE}], scratch[3]; signed char b[${SIDE}][${SIDE}];`,
    `short x[${LONGEST}][${LONG + 1}], y[${LONG}][${LONGEST}];`,
    `static void fill(void) { ${everyCell} a[i][j] = next(), b[i][j] = next(), c[i][j] = next(); ${everyLong} x[i][k] = next(), y[k][i] = next(); }`,
    `static void show(void) { total = scratch[1]; ${everyCell} total = total * 31 + c[i][j]; ${everyLong} total += x[i][k] * k; printf("%u ", total); }`,
    ...functions.flat(),
    ...braced(
      "int main(void)",
      names.map((name) => `fill(), ${name}(c, ${LONGEST}, 5), ${name}(c, ${LONGEST}, -9), show();`),
    ),
  ];
  return { text: `${lines.join("\n")}\n`, names };
}
