// Floats that cross branches and loops. Each value knows its largest size, and how far fixed point can be from it.
// A test on floats sees only inputs, which are exact, so that both arithmetics take the same way.
import * as c from "./arithmetic.js";
import type { Draw } from "./choices.js";
import { loop, tripCount } from "./filters.js";
import { FLOAT, type Program } from "./program.js";
import { braced } from "./statements.js";

interface Real {
  text: string;
  size: number;
  /** In units of the last place. */
  error: number;
}

const INPUT_SIZE = 0.2;
/** Two variables can be added without leaving Q15. */
const VARIABLE_SIZE = 0.45;
/** What one operation adds: its rounding, and that of a constant in it. */
const ROUNDING = 2;
/** Each assignment scales its value until the error is within this, so the bound holds after any number of passes. */
const VARIABLE_ERROR = 24;

function scaled(value: Real, factor: number): Real {
  const size = Math.abs(factor);
  return {
    text: `(${value.text} * ${factor.toFixed(4)}f)`,
    size: value.size * size,
    error: value.error * size + ROUNDING,
  };
}

function fitted(value: Real): Real {
  const factor = Math.min(VARIABLE_SIZE / value.size, (VARIABLE_ERROR - ROUNDING) / value.error);
  return factor >= 1 ? value : scaled(value, Math.floor(factor * 1000) / 1000);
}

function real(draw: Draw, leaves: Real[], depth: number): Real {
  if (depth === 0) return draw.pick(leaves);
  const [a, b] = [0, 1].map(() => draw.group("expression", () => fitted(real(draw, leaves, draw.int(0, depth - 1)))));
  const either = (text: string) => ({ text, size: Math.max(a.size, b.size), error: Math.max(a.error, b.error) });
  return draw.pick([
    () => ({ text: `(${a.text} ${draw.pick(["+", "-"])} ${b.text})`, size: a.size + b.size, error: a.error + b.error }),
    () => ({
      text: `(${a.text} * ${b.text})`,
      size: a.size * b.size,
      error: a.error * b.size + b.error * a.size + ROUNDING,
    }),
    () => scaled(a, draw.pick([0.5, -0.9, 0.013, 1.75])),
    () => ({ ...a, text: `(${a.text} / (1 + (k & 7)))`, error: a.error + ROUNDING }),
    () => either(`(${a.text} > ${b.text} ? ${a.text} : ${b.text})`),
    () => either(`(${exactTest(draw)} ? ${a.text} : fabsf(${b.text}))`),
  ])();
}

function exactTest(draw: Draw): string {
  const limit = draw.pick(["0", "1e-6f", "0.01f", "0.00003f", "1e-9", "0.1f"]);
  const onFloat = `${draw.pick(["x[n]", "fabsf(x[n] - x[0])", "-gain"])} ${draw.pick(["<", ">", "<=", ">="])} ${limit}`;
  return draw.pick([onFloat, onFloat, "n & 1", "k > 3", "k & 2"]);
}

export function floatStatements(program: Program): string[] {
  const { draw } = program;
  const length = draw.int(1, 12);
  program.declare("x", FLOAT, [length], false, INPUT_SIZE);
  program.declare("gain", FLOAT, [], false, INPUT_SIZE);
  program.declare("k", c.I16, [], false, 7);
  program.declare("y", FLOAT, [length], true, INPUT_SIZE);
  Object.assign(program, { toleranceLsb: VARIABLE_ERROR + ROUNDING, neverSaturates: true, result: "float" });
  const names = ["a", "b", "y[n]"];
  const leaves = [
    ...["x[n]", "gain"].map((text) => ({ text, size: INPUT_SIZE, error: 0 })),
    ...names.map((text) => ({ text, size: VARIABLE_SIZE, error: VARIABLE_ERROR })),
  ];
  function statements(depth: number): string[] {
    const inner = () => statements(depth - 1);
    const statement = () =>
      draw.weighted([
        [4, () => [`${draw.pick(names)} = ${fitted(real(draw, leaves, draw.int(0, 2))).text};`]],
        [depth, () => braced(`if (${exactTest(draw)})`, inner())],
        [depth, () => [...braced(`if (${exactTest(draw)})`, inner()), ...braced("else", inner())]],
        [depth, () => loop(`i${depth}`, draw.pick(["k", "3", "n"]), inner())],
        [0.3, () => [`if (${exactTest(draw)}) ${draw.pick(["continue", "break"])};`]],
      ]);
    return draw.list("statement", 1, 3, statement).flat();
  }
  const setup = `${draw.pick(["", "static "])}float a = 0, b = 0.125f;`;
  return [setup, ...loop("n", tripCount(program, length), [...statements(2), "y[n] = a;"]), "return b;"];
}

/** Samples that become floats far outside the format, are scaled down on some paths, and become samples again. */
export function scaledIntegers(program: Program): string[] {
  const { draw } = program;
  const length = draw.int(1, 8);
  for (const name of ["x", "y"]) program.declare(name, c.I16, [length], name === "y", 30_000);
  program.declare("peak", c.I16, [], false);
  const change = () =>
    draw.pick([
      `if (peak > 2000) v = v * 2000 / peak;`,
      `if (x[n] & 1) v *= 0.75f; else v = v * 0.5f + ${draw.int(0, 999)};`,
      `if (peak < 0) { for (int i = 0; i < (peak & 3); i++) count++; v = -v; }`,
      `switch (peak & 3) { case 0: v /= 3; break; case 1: v = x[0] * 0.25f; count += peak / 7; }`,
      `v = peak & 4 ? v / (1 + (peak & 3)) : v;`,
    ]);
  const changes = draw.list("change", 1, 3, change);
  // A constant factor keeps 15 bits, which can cost a sample 1 at each step, and the conversion rounds towards 0.
  Object.assign(program, { toleranceUnits: 1 + changes.length, neverSaturates: true, result: "int" });
  return ["int count = 0;", ...loop("n", length, ["float v = x[n];", ...changes, "y[n] = v;"]), "return count;"];
}
