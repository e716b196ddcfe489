// Loops on which the narrower passes fire: each is drawn with and without what makes its transformation wrong.
import * as c from "./arithmetic.js";
import { loop } from "./filters.js";
import type { Program } from "./program.js";

/** Statements that do much the same to different operands, or are the rows of a small transform. */
export function alikeStatements(program: Program): string[] {
  const { draw } = program;
  const [copies, rows] = [draw.int(3, 6), draw.int(2, 30)];
  program.declare("x", c.U32, [copies * rows + 2], false);
  program.declare("y", c.U32, [2 * copies * rows + 2], true);
  const cell = (copy: number) => `${draw.chance(0.05) ? "y" : "x"}[${copies} * i + ${copy}]`;
  const cells = Array.from({ length: copies }, (_, copy) => `v${copy}`);
  const isTransform = draw.chance(0.5);
  const row = () =>
    cells.map((one) => `${one} * ${draw.int(1, 9000)}`).reduce((a, b) => `${a} ${draw.pick(["+", "-"])} ${b}`);
  const mixed = (v: string) =>
    `(${v} * ${v} * ${v} + ${draw.int(1, 3)}) * (${v} ^ ${draw.int(8, 9)}) * ${v} * (${v} >> 3) * ${v}`;
  const place = (copy: number) =>
    draw.chance(0.05) ? draw.int(0, copies) : draw.pick([copy, copy, 2 * copies - 1 - copy]);
  return loop("i", program.length("count", 0, rows), [
    `uint32_t ${cells.map((one, copy) => `${one} = ${cell(copy)}`).join(", ")};`,
    ...cells.map((one, copy) => `y[${2 * copies} * i + ${place(copy)}] = (${isTransform ? row() : mixed(one)}) >> 7;`),
  ]);
}

/** A matrix that is updated in place from one of its own rows and columns. */
export function pivots(program: Program): string[] {
  const { draw } = program;
  const side = draw.int(5, 28);
  program.declare("m", c.I16, [side * side], true);
  const size = program.length("size", 0, side);
  const [own, across, along] = [`m[a * ${side} + b]`, `m[a * ${side} + k]`, `m[k * ${side} + b]`];
  const update = draw.pick([
    [`int16_t sum = ${across} + ${along};`, `${own} = ${own} < sum ? ${own} : sum;`],
    [`${own} -= ${across} * ${along} >> 9;`],
    [`${own} += 3;`, `m[b * ${side} + a] ^= ${across};`],
  ]);
  const first = draw.pick(["0", "0", "k + 1"]);
  return loop("k", 2, loop("a", size, [`for (int b = ${first}; b < ${size}; b++) {`, ...update, "}"]));
}

/** A recursive filter whose first outputs have fewer terms. */
export function guardedRecursion(program: Program): string[] {
  const { draw } = program;
  const [most, count] = [draw.int(30, 70), draw.int(20, 70)];
  program.declare("h", c.I16, [most], false, 400);
  program.declare("y", c.I16, [count], true);
  program.shortest.order = 0;
  program.declare("order", draw.pick([c.INT, c.U16]), [], false, most);
  const guard = draw.pick(["k < n", "n - k > 0", "n - k >= 1 && k >= 2", "k + 1 <= n && k + n < 50"]);
  const terms = [`if (${guard}) sum += h[k] * y[n - 1 - k];`, ...(draw.chance(0.1) ? ["sum++;"] : [])];
  return loop("n", program.length("count", 0, count), [
    "int sum = y[n];",
    ...loop("k", "order", terms),
    "y[n] = sum >> 8;",
  ]);
}

/** A transform whose length comes with the call. */
export function stagesOfTheCall(program: Program): string[] {
  const { draw } = program;
  const length = draw.pick([8, 16, 32]);
  program.declare("a", c.I16, [length], true);
  program.declare("w", c.I16, [length], false);
  program.shortest.size = 0;
  program.declare("size", draw.pick([c.INT, c.U16, c.I16]), [], false, length);
  const stages = draw.pick([
    "for (int half = 1; 2 * half <= size; half *= 2) {",
    "for (int half = size >> 1; half > 0; half >>= 1) {",
    "for (int half = 1; 2 * half <= size; half <<= 2) {",
  ]);
  const other = draw.pick(["at + half", "at + half", "at + half", "2 * half - 1 - k"]);
  const butterfly = [`int at = g + k, p = a[at], q = a[${other}] * w[k] >> 15;`, `a[at] = p + q, a[${other}] = p - q;`];
  return [stages, "for (int g = 0; g + 2 * half <= size; g += 2 * half) {", ...loop("k", "half", butterfly), "}", "}"];
}

/** An array that is updated from its own cells, at a lag that comes with the call and may be short or point ahead. */
export function lagged(program: Program): string[] {
  const { draw } = program;
  const [most, count, step] = [draw.int(3, 12), draw.int(8, 60), draw.pick([1, 1, 2, -1])];
  program.declare("x", c.I16, [2 * count + 4 * most + 8], true);
  program.shortest.lag = 0;
  program.declare("lag", draw.pick([c.INT, c.U16, c.I16, c.U32]), [], false, most);
  const here = `${(step < 0 ? count : 0) + 2 * most + 4} + ${step} * i`;
  const tap = () => `x[${here} ${draw.pick(["- lag", "- lag", "- 2 * lag", "+ lag"])} + ${draw.int(-2, 2)}]`;
  const value = draw.pick([`x[${here}] + (${tap()} * 19000 >> 15)`, `${tap()} - ${tap()}`, `${tap()} ^ i`]);
  return loop("i", program.length("count", 0, count), [`x[${here}] = ${value};`]);
}

/** A search that keeps only the place of its best cell, in a row whose end may be a pointer. */
export function placeOfBest(program: Program): string[] {
  const { draw } = program;
  const [rows, columns] = [draw.int(1, 6), draw.pick([7, 20, 150])];
  program.declare("x", c.I16, [rows * columns + 1], draw.chance(0.2));
  program.declare("y", c.I16, [rows], true);
  const width = program.length("width", 0, columns);
  const isBetter = (cell: string) => `${cell} ${draw.pick(["<", ">", ">="])} row[at]`;
  const search = draw.pick([
    loop("i", width, [`if (${isBetter("row[i]")}) at = ${draw.pick(["i", "i", "i + 1", "i / 2"])};`]),
    [`for (const int16_t *p = row; p < row + ${width}; p++) if (${isBetter("*p")}) at = p - row;`],
  ]);
  const first = `${draw.pick(["int", "int16_t", "uint8_t", "unsigned"])} at = 0;`;
  return loop("r", rows, [`const int16_t *row = x + r * ${width};`, first, ...search, "y[r] = at;"]);
}
