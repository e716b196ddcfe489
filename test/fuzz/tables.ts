// Loops whose subscripts and bounds are worked out from their counters: tables, shuffles, and searches inside a loop.
import { upTo } from "../../support/lists.js";
import * as c from "./arithmetic.js";
import { loop } from "./filters.js";
import type { Program } from "./program.js";
import { braced } from "./statements.js";

/** Reads a few entries of a large constant table. */
export function sparseTable(program: Program): string[] {
  const { draw } = program;
  const [count, step] = [draw.int(9, 24), draw.pick([32, 25, 40])];
  const entries = upTo(count * step + 600, (i) => ((i * i * 31) % 1999) - 999);
  program.globals.push({ name: "wave", text: `static const int16_t wave[] = {${entries.join(",")}};` });
  program.declare("x", c.I16, [count], false);
  program.declare("y", c.I16, [count], true);
  const place = () =>
    draw.pick([
      () => `${step} * i + ${draw.int(0, 40)}`,
      () => `${step * count} - ${step} * i`,
      () => `${draw.int(0, 500)} + i`,
      () => `i * i + ${draw.int(0, 9)}`,
      () => `${step} * (x[i] & 7) + 1`,
    ])();
  const terms = draw.list("term", 1, 3, () => `wave[${place()}]`);
  return loop("i", program.length("count", 0, count), [`y[i] = x[i] * (${terms.join(" - ")}) >> 10;`]);
}

/** Subscripts that take the counter apart, and values that only depend on it. */
export function splitSubscripts(program: Program): string[] {
  const { draw } = program;
  const [bits, rows] = [draw.int(1, 4), draw.int(3, 12)];
  const width = 2 ** bits + draw.pick([0, 0, 0, 1]);
  const count = rows * width - draw.pick([0, 0, 0, 1]);
  program.declare("x", c.I16, [rows * width], false);
  program.declare("y", c.I16, [rows * width], true);
  const isMasked = width === 2 ** bits && draw.chance(0.6);
  const [row, column] = isMasked ? [`(i >> ${bits})`, `(i & ${width - 1})`] : [`(i / ${width})`, `(i % ${width})`];
  const place = () =>
    draw.pick([`${row} + ${rows} * ${column}`, `${width} * ${row}`, row, "i", `${rows * width - 1} - ${row}`]);
  if (draw.chance(0.5)) {
    program.shortest.pitch = 0;
    program.declare("pitch", c.INT, [], false, width);
    return loop("i", count, [`y[i] = x[pitch * ${row}] + ${draw.pick(["1", "i", "x[i]"])};`]);
  }
  const factor = draw.pick(["3", column, `(i * i * ${draw.int(3, 99)} / 7 % 251)`]);
  return loop("i", count, [`y[${draw.chance(0.7) ? "i" : place()}] = x[${place()}] * ${factor} + x[${row}];`]);
}

/** Only moves words. */
export function shuffle(program: Program): string[] {
  const { draw } = program;
  const length = draw.pick([32, 64, 128]);
  program.declare("a", draw.pick([c.I16, c.I16, c.U8, c.I32]), [length], true);
  program.declare("y", c.I16, [length], true);
  const other = draw.pick(["j", "j", "i * i", "j + i", "a[i]"]);
  const swap = `{ __typeof__(a[0]) t = a[i]; a[i] = a[k]; a[k] = t; }`;
  const body = [
    `int k = (${other}) & ${length - 1};`,
    draw.pick([swap, swap, `if (i < k) ${swap}`, "a[i] = a[k];"]),
    `j = (j * ${draw.pick([5, 9, 3])} + ${draw.int(1, 9)}) & ${length - 1};`,
  ];
  return [
    `int j = ${draw.int(0, 9)};`,
    ...loop("i", draw.chance(0.8) ? length : program.length("count", 0, length), body),
    ...(draw.chance(0.5) ? loop("i", length, [`y[i] = a[${length - 1} - i] >> 1;`]) : []),
    ...(draw.chance(0.15) ? ["y[0] = j;"] : []),
  ];
}

/** An inner loop with two tests: two bounds, or a bound and a comparison of data. */
export function twoTests(program: Program): string[] {
  const { draw } = program;
  const [count, taps] = [draw.int(10, 40), draw.int(2, 9)];
  program.declare("x", c.I16, [count], false, draw.pick([20, 3000]));
  program.declare("h", c.I16, [taps], false, 20);
  program.declare("y", c.I32, [count], true);
  program.shortest.limit = -1;
  const limit = program.declare("limit", draw.pick([c.INT, c.INT, c.INT, c.I16]), [], false, taps + 2).prefix;
  const [head, term] = draw.pick([
    [`k = 0; k < ${taps} && k ${draw.pick(["<=", "<"])} n; k++`, "h[k] * x[n - k]"],
    [`k = 0; k ${draw.pick(["<=", "<"])} ${limit} && k < ${taps}; k++`, "h[k] * x[n]"],
    [`k = ${taps - 1}; k >= 0 && k ${draw.pick([">=", ">"])} n - ${limit}; k--`, "h[k] * x[n]"],
    [`k = 0; k < ${taps} && x[n] > h[k]; k++`, "k"],
    [`k = 0; (x[n] & ${2 ** taps - 1}) >> k; k++`, "x[n] >> k & 1"],
  ]);
  return loop("n", count, [
    "int k, sum = 0;",
    ...braced(`for (${head})`, [`sum += ${term};`]),
    `y[n] = sum${draw.pick(["", " + k"])};`,
  ]);
}

/** A ring whose size is a power of two, and whose index is stepped by a mask or by a test. */
export function smallRing(program: Program): string[] {
  const { draw } = program;
  const [size, count] = [draw.pick([64, 128]), draw.int(40, 150)];
  program.declare("ring", c.I16, [size], true);
  program.declare("x", c.I16, [count], false);
  program.declare("y", c.I16, [count], true);
  program.declare("position", c.U16, [1], true);
  const step = draw.pick([
    `at = (at + ${draw.pick([1, 1, 3, size - 1])}) & ${size - 1};`,
    `if (++at == ${size - draw.pick([0, 0, 1])}) at = 0;`,
    `at = at == 0 ? ${size - 1} : at - 1;`,
  ]);
  const body = [`y[n] = ring[at] + x[n];`, ...(draw.chance(0.5) ? ["ring[at] = x[n];"] : []), step];
  return [`int at = position[0] & ${size / 2 - 1};`, ...loop("n", count, body), "position[0] = at;"];
}

/** A local table that statements fill, and stores that the data decides on. */
export function filledTable(program: Program): string[] {
  const { draw } = program;
  const count = draw.int(20, 60);
  program.declare("x", c.I16, [count], false);
  for (const name of ["y", "z"]) program.declare(name, c.I16, [count], true);
  const entry = () => (draw.chance(0.1) ? "x[0]" : draw.int(-999, 999));
  const filling = upTo(draw.int(4, 6), (at) => `levels[${at & 3}] = ${entry()};`);
  const [test, target] = draw.pick([
    [`(x[i] & 127) < ${count}`, "y[x[i] & 127]"],
    [`x[i] >= 0 && x[i] >> 8 < ${count}`, "y[x[i] >> 8]"],
    ["x[i] > level", "y[i]"],
    ["x[i] & 4", "levels[i & 3]"],
  ]);
  const body = [
    "int16_t level = levels[x[i] & 3];",
    `if (${test}) ${target} = x[i] - level;`,
    "z[i] = level * x[i] >> 9;",
  ];
  return ["int16_t levels[4];", ...filling, ...loop("i", program.length("count", 0, count), body)];
}
