// Several passes over one array: stages in place, the same over each row of a batch, and filter sections in turn.
import * as c from "./arithmetic.js";
import { loop } from "./filters.js";
import type { Program } from "./program.js";

/** Combines cells that lie `half` apart. A few stages have something that keeps their butterflies in order. */
function stage(program: Program, array: string, length: number, half: number): string[] {
  const { draw } = program;
  const at = `${2 * half} * g + k`;
  const extra = draw.weighted([
    [20, () => ""],
    [1, () => " + (last = p - (last >> 1))"],
    [1, () => ` + ${array}[${draw.int(0, length - 1)}]`],
  ]);
  const twiddled = draw.chance(0.3) ? `${array}[${at} + ${half}] * w[k] >> 15` : `${array}[${at} + ${half}]`;
  const body = [
    `int16_t p = ${array}[${at}], q = ${twiddled};`,
    `${array}[${at}] = p + q${extra};`,
    `${array}[${at} + ${half}] = p - q;`,
  ];
  const [groups, within] = [
    (lines: string[]) => loop("g", length / half / 2, lines),
    (lines: string[]) => loop("k", half, lines),
  ];
  return draw.chance(0.8) ? groups(within(body)) : within(groups(body));
}

/** A batch has two stages over each of several rows. */
export function stagesInPlace(program: Program, isBatch = false): string[] {
  const { draw } = program;
  const pair = () =>
    draw.pick([
      [1, 16],
      [16, 32],
      [32, 1],
      [4, 16],
      [16, 2],
    ]);
  const many = () =>
    draw.pick([
      [1, 2, 4, 8, 16, 32],
      [32, 16, 8, 4, 2, 1],
      [1, 2, 4, 8, 16, 32, 64],
      [2, 3, 6, 4, 12, 24],
    ]);
  const halves = isBatch || draw.chance(0.2) ? pair() : many();
  const length = isBatch ? 64 : 2 * Math.max(...halves);
  const rows = isBatch ? draw.pick([6, 9, 12]) : 1;
  program.declare("a", c.I16, rows > 1 ? [rows, length] : [length], true);
  program.declare("w", c.I16, [length / 2], false);
  program.result = "int16_t";
  const stages = halves.flatMap((half) =>
    draw.group("stage", () => stage(program, rows > 1 ? "a[r]" : "a", length, half)),
  );
  return ["int16_t last = 0;", ...(rows > 1 ? loop("r", rows, stages) : stages), "return last;"];
}

/** Each section is a loop with a recurrence, which mostly reads the sample that the one before has just written. */
export function sectionsInTurn(program: Program): string[] {
  const { draw } = program;
  const length = draw.int(44, 70);
  for (const name of ["x", "y"]) program.declare(name, c.I16, [length + 2], true);
  program.declare("state", c.I16, [3], true);
  const count = draw.chance(0.3) ? program.length("count", 0, length) : length;
  const place = () => (draw.chance(0.1) ? draw.pick(["i", "i + 2", `${length} - i`]) : "i + 1");
  const section = (s: number) => [
    `int16_t s${s} = ${s > 0 && draw.chance(0.15) ? `s${s - 1}` : `state[${s}]`};`,
    ...loop("i", count, [
      `${draw.pick(["y", "y", "x"])}[${place()}] = s${s} = ${s ? "y" : "x"}[${place()}] - (s${s} * 20000 >> 15);`,
    ]),
    `${draw.chance(0.15) ? "y[3]" : `state[${s}]`} = s${s};`,
  ];
  return draw.list("section", 2, 3, section).flat();
}

/** Light loops that hand their cells on, mostly for one count that comes with the call. */
export function lightPassesInTurn(program: Program): string[] {
  const { draw } = program;
  const length = draw.int(30, 90);
  for (const name of ["a", "b"]) program.declare(name, c.I16, [length + 1], true);
  for (const name of ["count", "other"]) {
    program.shortest[name] = draw.pick([0, -2]);
    program.declare(name, draw.pick([c.INT, c.I16]), [], false, length);
  }
  const cell = () => `${draw.pick(["a", "b"])}[i${draw.chance(0.1) ? " + 1" : ""}]`;
  const pass = () => [
    ...loop("i", draw.chance(0.1) ? "other" : "count", [`${cell()} ${draw.pick(["=", "+=", "^="])} ${cell()} >> 1;`]),
    ...(draw.chance(0.1) ? [draw.pick(["a[3]++;", "if (other & 1) return;"])] : []),
  ];
  return draw.list("pass", 2, 3, pass).flat();
}

/** Each row has a factor of its own, which is read in front of the inner loop. */
export function scaledRows(program: Program): string[] {
  const { draw } = program;
  const [rows, columns] = [draw.int(12, 30), draw.int(8, 30)];
  const pitch = columns + draw.pick([0, 0, 1]);
  program.declare("a", c.I16, [rows * pitch + pitch + 1], true);
  program.declare("w", c.I16, [rows], false);
  const at = `${pitch} * r + k`;
  const [from, to] = [draw.pick([0, 0, 0, 1, pitch]), draw.pick([0, 0, 0, pitch])];
  const product = (factor: string) => `(a[${at} + ${from}] * ${factor} >> 15)`;
  return loop("r", rows, [
    `int16_t factor = ${draw.pick(["w[r]", "w[r]", "w[r]", "w[0]", `a[${pitch} * r]`])};`,
    ...loop("k", columns, [`a[${at} + ${to}] = ${product("factor")} + ${product(draw.pick(["7000", "k"]))};`]),
  ]);
}

/** Light passes over an array that is longer than a memory, at strides and offsets that may not suit its banks. */
export function longPasses(program: Program): string[] {
  const { draw } = program;
  const length = draw.pick([1026, 1100, 1027, 1280, 2050]);
  program.declare("a", draw.pick([c.I16, c.I16, c.U8, c.I32]), [length], true);
  program.result = "int";
  const pass = () => {
    const [stride, reach] = [draw.pick([1, 1, 3, 5, 2, 7]), draw.int(0, 3)];
    const count = draw.int(30, 90);
    const first = draw.pick([0, length - stride * count - reach, draw.int(0, length - stride * count - reach)]);
    const from = draw.pick([`${first} + ${stride} * i`, `${first + stride * (count - 1)} - ${stride} * i`]);
    const cell = () => `a[${from} + ${draw.int(0, reach)}]`;
    const body = draw.pick([
      () => `${cell()} = ${cell()} ^ i;`,
      () => `sum = (sum >> 1) + (${cell()} >> 2);`,
      () => `${cell()} = (${cell()} >> 1) + (${cell()} >> 2);`,
      () => `if (${cell()} & 1) ${cell()} = sum++;`,
    ])();
    return loop("i", draw.chance(0.3) ? `(a[0] & 15) + ${count - 15}` : count, [body]);
  };
  const anywhere = draw.chance(0.3) ? [`a[(a[1] & 0x7fff) % ${length}] = sum;`] : [];
  const whole = loop("i", length, [draw.pick(["a[i] ^= sum;", "sum ^= a[i] >> 2;"])]);
  return ["int sum = 0;", ...draw.list("pass", 1, 2, pass).flat(), ...anywhere, ...whole, "return sum;"];
}

/** Sums of a length that only the call knows, over an input, their own outputs, or a state that is fed as they go. */
export function runTimeSums(program: Program): string[] {
  const { draw } = program;
  const [most, count] = [draw.pick([60, 70, 12]), draw.int(6, 30)];
  program.declare("h", c.I16, [most], false, 400);
  program.declare("x", c.I16, [count + most + 1], true);
  program.declare("y", c.I16, [2 * count + most], true);
  program.shortest.taps = 0;
  program.declare("taps", c.INT, [], false, most);
  program.result = "int";
  const feed = draw.chance(0.6)
    ? [`x[n + taps${draw.pick(["", " + 1"])}] = ${draw.pick(["h[0] + n", "n", "n", "y[n]", "sum >> 9"])};`]
    : [];
  const target = draw.pick(["n", "n", "2 * n", `${count} - n`, `n + ${most}`]);
  const body = [
    ...feed,
    draw.pick(["sum = 0;", "sum = 0;", "sum = n;", "sum = 256;", "sum >>= 8;"]),
    ...loop("k", "taps", [
      `sum += h[k] * ${draw.pick(["x[n + k + 1]", "x[n + k + 1]", "x[n + taps - k]", "y[n + k]"])};`,
    ]),
    draw.pick([
      `y[${target}] = sum >> 9;`,
      `y[${target}] = last = (sum >> 9) - (last >> 1);`,
      `if (sum < last) last = sum, y[0] = n;`,
    ]),
  ];
  return ["int sum = 0, last = 0;", ...loop("n", program.length("count", 0, count), body), "return sum ^ last;"];
}
