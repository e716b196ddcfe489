// Loops over a signal that treat its ends apart, work in place on their neighbours, carry a ramp, or leave early.
import * as c from "../arithmetic.js";
import type { Program } from "../program.js";

export function edges(program: Program): string[] {
  const { draw } = program;
  const length = draw.int(40, 150);
  program.declare("x", draw.pick([c.I16, c.I16, c.U8, c.I32]), [length + 4], false, 120);
  program.declare("y", draw.pick([c.I16, c.I16, c.U8, c.I32]), [length + 4], true);
  program.declare("step", c.I16, [], false, 300);
  const n = `(int)${program.length("count", 0, length)}`;
  const near = () => draw.int(0, 2);
  const [isFirst, isLast] = [
    () => draw.pick([`i == ${near()}`, `i < ${near() + 1}`, `i <= ${near()}`, `!(i > ${near()})`]),
    () =>
      draw.pick([
        `i == ${n} - ${near() + 1}`,
        `i >= ${n} - ${near() + 1}`,
        `i + ${near() + 1} >= ${n}`,
        `i + 1 == (uint8_t)${n}`,
      ]),
  ];
  const operand = () =>
    draw.pick([
      () => `x[i + ${near()}]`,
      () => `x[${n} - 1 - i]`,
      () => "x[i > 0 ? i - 1 : 0]",
      () => `x[i + 2 < ${n} ? i + 2 : ${n} - 1]`,
      () => `(${isFirst()} ? step : x[i])`,
      () => `(${isLast()} ? 7 : x[i + 1])`,
      () => `(int16_t)y[i + ${near()}]`,
      () => "ramp",
    ])();
  const value = () => draw.list("operand", 1, 3, operand).join(draw.pick([" + ", " ^ "]));
  const store = draw.weighted([
    [4, () => `y[i] = ${value()};`],
    [
      2,
      () =>
        `if (${value()} > step + 200) ${draw.pick(["break", "return i"])}; ${draw.pick([`y[i + ${near()}] = ${value()};`, ""])}`,
    ],
    [1, () => `y[i + 1] = ${value()};`],
    [1, () => `if (${isFirst()} || ${isLast()}) y[i] = 0; else y[i] = ${value()};`],
    [1, () => `if (${isLast()}) continue; y[i] = ${value()};`],
  ]);
  const head = draw.chance(0.25) ? `for (int i = ${n} - 1; i >= 0; i--)` : `for (int i = 0; i < ${n}; i++)`;
  const beside = () => (draw.chance(0.2) ? [`y[${draw.pick(["0", n, `${n} + 1`, `${n} / 2`])}] = x[${n}];`] : []);
  const body = [...beside(), `${head} { ramp += step; ${store} }`, ...beside()];
  const rounds = draw.chance(0.2) ? ["for (int round = 0; round <= (step & 1); round++) {", ...body, "}"] : body;
  program.result = "int";
  return ["int16_t ramp = 3;", ...rounds, `return ${draw.pick(["0", "0", "ramp"])};`];
}
