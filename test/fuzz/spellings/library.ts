// The two shapes that most library code has: a loop unrolled by hand, and rows whose number and length the call gives.
import { upTo } from "../../../support/lists.js";
import * as c from "../arithmetic.js";
import { loop } from "../filters.js";
import type { Program } from "../program.js";
import { braced } from "../statements.js";

function size(program: Program, name: string, least: number, most: number, type = c.INT): string {
  program.shortest[name] = type.signed ? least : 0;
  return program.declare(name, type, [], false, most).prefix;
}

export function groupsAndRemainder(program: Program): string[] {
  const { draw } = program;
  const [factor, most] = [draw.pick([4, 2, 8, 3]), draw.int(8, 90)];
  const type = draw.pick([c.INT, c.INT, c.U32, c.U16, c.I16]);
  const n = size(program, "n", -3, most, type);
  for (const name of ["x", "y"]) program.declare(name, c.I16, [most + 2 * factor], true);
  program.result = "int";
  const usesPointers = draw.chance(0.5);
  const [from, to] = [draw.pick(["x", "x", "y"]), draw.pick(["y", "y + 1"])];
  const effect = draw.pick(["OUT = v * 3 >> 1;", "sum += v;", "OUT = sum = (sum >> 1) + v;", "if (v > sum) sum = v;"]);
  const read = (k: number) => (usesPointers ? "*p++" : `p[i + ${k}]`);
  const use = (k: number, value: string) =>
    `{ int v = ${value}; ${effect.replace("OUT", usesPointers ? "*q++" : `q[i + ${k}]`)} }`;
  const order = draw.chance(0.1) ? upTo(factor, (k) => factor - 1 - k) : upTo(factor, (k) => k);
  const group = draw.chance(0.3)
    ? [...order.map((k) => `int in${k} = ${read(k)};`), ...order.map((k) => use(k, `in${k}`))]
    : order.map((k) => use(k, read(k)));
  const slip = () => (draw.chance(0.15) ? draw.pick([1, -1]) : 0);
  const isPowerOfTwo = factor !== 3;
  const shared = () => [
    ...braced(
      `for (; ${draw.pick([`i + ${factor + slip()} <= ${n}`, `(int)i < (int)${n} - ${factor - 1 + slip()}`, `i < ${n} / ${factor} * ${factor}`, ...(isPowerOfTwo ? [`i < (${n} & ~${factor - 1})`] : [])])}; i += ${factor})`,
      group,
    ),
    ...braced(`for (; ${draw.pick([`i < ${n}`, `i < ${n}`, `(int)i < (int)${n} + ${slip()}`])}; i++)`, [
      use(0, read(0)),
    ]),
  ];
  const countDown = (count: string, body: string[]) => [`i = ${count};`, ...braced("while (i > 0)", [...body, "i--;"])];
  const apart = () => [
    ...countDown(isPowerOfTwo && draw.chance(0.5) ? `${n} >> ${Math.log2(factor)}` : `${n} / ${factor}`, group),
    ...countDown(isPowerOfTwo && draw.chance(0.5) ? `${n} & ${factor - 1}` : `${n} % ${factor + slip()}`, [
      use(0, read(0)),
    ]),
  ];
  return [
    `int16_t *p = ${from}, *q = ${to};`,
    "int sum = 0;",
    `${type.name} i = 0;`,
    ...(usesPointers && draw.chance(0.7) ? apart() : shared()),
    `return sum${draw.pick(["", "", " + i", ` + (p - ${from})`])};`,
  ];
}

export function rowsOfTheCall(program: Program): string[] {
  const { draw } = program;
  const [height, width] = [draw.int(4, 14), draw.int(2, 12)];
  const type = draw.pick([c.INT, c.INT, c.U16]);
  const [rows, cols] = [size(program, "rows", -1, height, type), size(program, "cols", -1, width, type)];
  const pitch = () => (draw.chance(0.75) ? cols : "pitch");
  size(program, "pitch", 0, width);
  for (const name of ["m", "y"]) program.declare(name, c.I16, [(height + 1) * width + 1], true);
  program.declare("v", c.I16, [width], false, 1000);
  program.result = "int";
  const cell = (array: string) =>
    `${array}[r * ${pitch()} + k${draw.chance(0.1) ? draw.pick([" + 1", ` + ${cols}`]) : ""}]`;
  const own = cell("m");
  const step = () =>
    draw.pick([
      () => `sum += ${own} * v[k];`,
      () => `sum += ${own} * v[k];`,
      () => `total ${draw.pick(["+", "-", "^"])}= ${own};`,
      () => `if (${own} > total) total = ${own};`,
      () => `${cell("y")} = ${own} + r;`,
      () => `${own} += v[k];`,
    ])();
  const after = draw.pick([
    "y[r] = sum >> 10;",
    "y[r] = sum >> 10;",
    "y[r] += sum >> 10;",
    "total += sum >> 10;",
    "y[r] = total;",
    "",
  ]);
  const body = ["sum = 0;", ...loop("k", cols, draw.list("step", 1, 2, step)), after];
  return ["int total = 5, sum = 0;", ...loop("r", rows, body), `return total${draw.pick(["", " ^ sum"])};`];
}
