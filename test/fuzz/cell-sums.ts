// Sums that are kept in arrays or under tests, with and without what would forbid a register to hold them.
import * as c from "./arithmetic.js";
import { loop } from "./filters.js";
import type { Program } from "./program.js";

/** A row of sums is cleared, added to by a nest, and then scaled into the result. */
export function clearedSums(program: Program): string[] {
  const { draw } = program;
  const [depth, width] = [draw.int(4, 9), draw.int(6, 20)];
  program.declare("m", c.I16, [depth * width], false);
  program.declare("v", c.I16, [depth], false, 1000);
  program.declare("y", c.I16, [2 * width], true);
  const [inner, columns] = [["inner", depth] as const, ["columns", width] as const].map(([name, most]) => {
    program.shortest[name] = 0;
    return program.declare(name, draw.pick([c.INT, c.U16, c.U8]), [], false, most).prefix;
  });
  const room = draw.pick([width + 1, 120, 128, 160, 200, 256]);
  const clear = draw.weighted([
    [3, () => [`int sums[${room}] = {0};`]],
    [4, () => [`int sums[${room}];`, ...loop("j", room, [`sums[j] = ${draw.pick([0, 256, 0, 0, 0, "r", "j"])};`])]],
    [1, () => [`static int sums[${room}];`, ...loop("j", width - 1, ["sums[j] = 0;"]), `sums[${width - 1}] &= 255;`]],
  ]);
  const cell = () => `sums[j + ${Number(draw.chance(0.07))}]`;
  const add = loop("k", inner, loop("j", columns, [`${cell()} += m[k * ${columns} + j] * (v[k] + r);`]));
  const clearAgain = draw.chance(0.5) ? loop("j", inner, [`sums[j % ${width}] = j;`]) : [];
  return loop("r", draw.pick([1, 1, 1, 2]), [
    ...clear,
    ...add,
    ...loop("j", columns, [`y[r * ${width} + j] = ${cell()} >> 9;`]),
    ...clearAgain,
  ]);
}

/** A convolution or correlation that adds each product to the cell that it belongs to. */
export function scatteredSums(program: Program): string[] {
  const { draw } = program;
  const [most, taps] = [draw.int(8, 40), draw.int(8, 30)];
  program.declare("a", c.I16, [most], false, 1000);
  program.declare("b", c.I16, [taps], false, 1000);
  program.declare("y", c.I16, [2 * most + taps + 1], true);
  const [n, m] = [program.length("count", 0, most), program.length("taps", 0, taps)];
  const place = draw.pick([
    "i + k",
    "i + k",
    `i - k + ${taps}`,
    `${most} - i + k`,
    `${most + taps} - i - k`,
    "2 * i + k",
  ]);
  const [cell, term] = [`y[${place}]`, draw.pick(["(a[i] * b[k] >> 8)", "(gain * b[k] >> 8)", "(a[i] ^ k)"])];
  const old = draw.weighted([
    [10, () => cell],
    [1, () => draw.pick([`y[${place} + 1]`, `(${cell} >> 1)`, `-${cell}`, "first"])],
  ]);
  const update = `${cell} = ${old} ${draw.pick(["+", "-"])} ${term};`;
  return ["int16_t first = y[0];", ...loop("i", n, ["int gain = a[i] + 1;", ...loop("k", m, [update])])];
}

/** Counts and sums of the samples that pass a test. */
export function gatedSums(program: Program): string[] {
  const { draw } = program;
  const length = draw.int(50, 200);
  program.declare("x", c.I16, [length], false);
  program.declare("level", c.I16, [], false);
  program.result = "int64_t";
  const test = () => draw.pick(["x[i] > level", "x[i] & 3", "x[i] < 0 && i != level", "x[i] <= level", "x[i] > sum"]);
  const step = () =>
    draw.pick([
      `if (${test()}) sum++;`,
      `if (${test()}) sum ${draw.pick(["+=", "-="])} x[i];`,
      `if (${test()}) other++; else sum -= x[i] >> 3;`,
      `sum = ${test()} ? ${draw.pick(["", "", "(int8_t)", "(uint16_t)"])}(sum + i) : sum;`,
    ]);
  return [
    `${draw.pick(["int", "int16_t", "uint8_t", "unsigned", "int64_t"])} sum = level & 63, other = 0;`,
    ...loop("i", program.length("count", 0, length), draw.list("step", 1, 2, step)),
    "return sum + 3 * (int64_t)other;",
  ];
}

/** A light fold over a long signal. What it held before its last term is often read after the loop too. */
export function longFold(program: Program): string[] {
  const { draw } = program;
  const length = draw.int(200, 400);
  program.declare("x", draw.pick([c.I16, c.I32, c.U8]), [length], false);
  program.declare("kept", c.I64, [2], true);
  const [type, step] = draw.pick([
    ["int", "if (x[i] > fold) fold = x[i];"],
    ["int", "fold = fold < x[i] ? fold : x[i];"],
    ["unsigned", "fold ^= x[i];"],
    ["int64_t", "fold += x[i];"],
  ]);
  const body = draw.chance(0.5) ? ["previous = fold;", step] : [step];
  return [
    `${type} fold = ${draw.int(0, 9)}, previous = 0;`,
    ...loop("i", program.length("count", 0, length), body),
    "kept[0] = fold, kept[1] = previous;",
  ];
}
