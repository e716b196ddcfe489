// Sums and updates along rows: with offsets in their products, with work that every row repeats, and over a few weights.
import * as c from "./arithmetic.js";
import { loop } from "./filters.js";
import type { Program } from "./program.js";

/** The dot products of a quantised network, whose operands have an offset that is wider than a word. */
export function offsetSums(program: Program): string[] {
  const { draw } = program;
  const length = draw.int(20, 60);
  program.declare("x", draw.pick([c.I8, c.U8, c.I16]), [length], false, 127);
  program.declare("w", draw.pick([c.I8, c.U8]), [length], false, 100);
  for (const name of ["offset", "other"]) program.declare(name, c.INT, [], false, 40_000);
  program.declare("y", c.I64, [length], true);
  program.result = draw.pick(["int", "int", "int", "unsigned", "long long"]);
  const offset = () => draw.pick(["offset", "offset", "offset", "other", "(offset ^ i)"]);
  const product = (term: number) =>
    draw.pick([
      `(x[${length - 1} - i] + ${offset()}) * (w[i] >> ${term + 1})`,
      `(x[i] >> ${term}) * (${offset()} + w[i])`,
    ]);
  const terms = [
    `(x[i] + ${offset()}) * ${draw.pick(["", `(${program.result})`, `(${program.result})`])}w[i]`,
    ...draw.list("term", 0, 2, product),
  ];
  const sum = terms.reduce((left, right) => `${left} ${draw.pick(["+", "-"])} ${right}`);
  const step = draw.weighted([
    [8, () => `sum ${draw.pick(["+=", "-="])} ${sum};`],
    [1, () => `y[i] = sum += ${sum};`],
    [1, () => `sum = (sum >> 1) + ${sum};`],
  ]);
  const first = `${program.result} sum = ${draw.pick(["0", "other"])};`;
  return [first, ...loop("i", program.length("count", 0, length), [step]), "return sum;"];
}

/** Each column has a factor that takes long to work out, and is mostly the same in every row. */
export function repeatedColumns(program: Program): string[] {
  const { draw } = program;
  const [rows, columns] = [draw.int(8, 14), draw.int(12, 20)];
  program.declare("x", c.I16, [rows], false);
  program.declare("gain", c.I16, [columns], true);
  program.declare("y", c.I16, [rows * columns], true);
  const operand = () => draw.pick(["g", "g", "g", "(g | 1)", "(g >> 3)", "k"]);
  const factor = draw.list("factor", 5, 8, operand).reduce((left, right) => `(int16_t)(${left} * ${right})`, "g");
  const gain = draw.chance(0.15) ? "gain[k] ^ x[r]" : draw.pick(["gain[k]", `gain[${columns - 1} - k]`]);
  const row = loop("k", columns, [`int16_t g = ${gain};`, `y[${columns} * r + k] = ${factor} * x[r];`]);
  return loop("r", program.length("count", 0, rows), [...row, ...(draw.chance(0.15) ? ["gain[r & 7]++;"] : [])]);
}

/** An adaptive filter, of whose few weights the call says how many are used. */
export function adaptiveWeights(program: Program): string[] {
  const { draw } = program;
  const [most, count] = [draw.int(3, 8), draw.int(20, 40)];
  program.declare("x", c.I16, [count + most], false, 3000);
  program.declare("w", c.I16, [most], true);
  program.declare("y", c.I16, [count], true);
  program.shortest.taps = 0;
  program.declare("taps", c.INT, [], false, most);
  const sample = () => draw.pick(["x[n + k]", `x[n + ${most} - k]`]);
  const update = `w[k] += ${sample()} * e ${draw.pick([">> 15", ">> 12", "+ 16384 >> 15", "+ 32768 >> 15"])};`;
  return loop("n", count, [
    "int sum = 0;",
    ...loop("k", "taps", [`sum += ${draw.chance(0.8) ? `${sample()} * w[k]` : "w[k]"};`]),
    "int16_t e = y[n] = x[n] - (sum >> 15);",
    ...loop("k", "taps", [update]),
  ]);
}
