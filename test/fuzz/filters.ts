// Kernels built on sums of products, each in the several ways in which people write it.
import * as c from "./arithmetic.js";
import { chooseFormat } from "./formats.js";
import { FLOAT, type Program } from "./program.js";
import { braced } from "./statements.js";

export function loop(counter: string, limit: number | string, body: string[], start = 0): string[] {
  return braced(`for (int ${counter} = ${start}; ${counter} < ${limit}; ${counter}++)`, body);
}

/** A trip count of at most `most`, known either to the compiler or only at run time. */
export function tripCount(program: Program, most: number): string {
  if (!program.draw.chance(0.3)) return `${most}`;
  return program.declare("count", program.draw.pick([c.U16, c.INT]), [], false, most).prefix;
}

export function fir(program: Program, real: boolean, length = program.draw.int(1, 24)): string[] {
  const { draw } = program;
  const taps = draw.pick([2, 3, 4, 5, 1, 6, 7, 8, 11, 16, 20]);
  const step = draw.pick([1, 1, 1, 2, 3]);
  const format = chooseFormat(program, taps, real);
  format.signal("x", [(length - 1) * step + taps]);
  format.coefficients("h", [taps]);
  format.signal("y", [length], true);
  const count = tripCount(program, length);
  const at = step === 1 ? "n" : `${step} * n`;
  const tap = (sample: string, k = "h[k]") => `sum += ${format.product(sample, k)};`;
  const sum = draw.weighted([
    [3, () => loop("k", taps, [tap(`x[${at} + k]`)])],
    [2, () => loop("k", taps, [tap(`x[${at} + ${taps - 1} - k]`)])],
    [1, () => loop("k", taps, [`if (n >= k) ${tap("x[n - k]")}`])],
    [1, () => [`const ${format.sample.name} *p = x + ${at};`, ...loop("k", taps, [tap("*p++")])]],
    [1, () => Array.from({ length: taps }, (_, k) => tap(`x[${at} + ${k}]`, `h[${k}]`))],
  ]);
  return loop("n", count, [`${format.sum} sum = 0;`, ...sum, `y[n] = ${format.scaled("sum")};`]);
}

/** One step of a filter that keeps its past samples, from `input` to the statement `output(value)`. */
export function filterWithState(program: Program, real: boolean) {
  const { draw } = program;
  const taps = draw.pick([2, 3, 4, 5, 8, 7, 12]);
  const format = chooseFormat(program, taps, real);
  format.coefficients("h", [taps]);
  const storage = draw.pick(["", "static ", "interface"]);
  if (storage === "interface") format.signal("past", [taps], true);
  const setup = storage === "interface" ? [] : [`${storage}${format.sample.name} past[${taps}] = {0};`];
  const advance = [
    `head = (head + 1) % ${taps};`,
    `if (++head == ${taps}) head = 0;`,
    `head = head ? head - 1 : ${taps - 1};`,
  ];
  const isCircular = draw.chance(0.5);
  if (isCircular) setup.push(`${draw.pick(["int", "unsigned", "static uint8_t"])} head = 0;`);
  const push = isCircular
    ? draw.pick(advance)
    : draw.pick([
        `for (int k = ${taps - 1}; k > 0; k--) past[k] = past[k - 1];`,
        `memmove(past + 1, past, ${taps - 1} * sizeof past[0]);`,
      ]);
  const step = (input: string, output: (value: string) => string) => [
    push,
    `past[${isCircular ? "head" : 0}] = ${input};`,
    `${format.sum} sum = 0;`,
    ...loop("k", taps, [`sum += ${format.product(isCircular ? `past[(head + k) % ${taps}]` : "past[k]", "h[k]")};`]),
    output(format.scaled("sum")),
  ];
  return { format, setup, step };
}

export function delayLine(program: Program, real: boolean): string[] {
  const length = program.draw.int(1, 24);
  const { format, setup, step } = filterWithState(program, real);
  const inPlace = program.draw.chance(0.2);
  format.signal("x", [length], inPlace);
  format.signal("y", [length], true);
  return [
    ...setup,
    ...loop(
      "n",
      tripCount(program, length),
      step("x[n]", (value) => `${inPlace ? "x" : "y"}[n] = ${value};`),
    ),
  ];
}

export function recursiveFilter(program: Program, real: boolean): string[] {
  const length = program.draw.int(3, 24);
  const format = chooseFormat(program, 4, real);
  format.signal("x", [length]);
  format.coefficients("h", [4]);
  format.signal("y", [length], true);
  program.toleranceLsb *= 2;
  const sum = (...samples: string[]) => [
    `${format.sum} sum = 0;`,
    ...samples.map((sample, k) => `sum ${k < 2 ? "+" : "-"}= ${format.product(sample, `h[${k}]`)};`),
  ];
  const result = format.scaled("sum");
  if (program.draw.chance(0.4)) {
    return loop("n", length, [...sum("x[n]", "x[n - 1]", "y[n - 1]", "y[n - 2]"), `y[n] = ${result};`], 2);
  }
  return [
    `${format.sample.name} x1 = 0, y1 = 0, y2 = 0;`,
    ...loop("n", length, [...sum("x[n]", "x1", "y1", "y2"), "x1 = x[n];", "y2 = y1;", `y[n] = y1 = ${result};`]),
  ];
}

export function matrix(program: Program, real: boolean): string[] {
  const { draw } = program;
  const [rows, inner, columns] = [draw.int(1, 6), draw.int(1, 10), draw.int(1, 6)];
  const format = chooseFormat(program, inner, real);
  const isFlat = draw.chance(0.3);
  const dims = (height: number, width: number) => (isFlat ? [height * width] : [height, width]);
  const at = (row: string, width: number, column: string) =>
    isFlat ? `[${row} * ${width} + ${column}]` : `[${row}][${column}]`;
  const transposed = draw.chance(0.3);
  format.signal("a", dims(rows, inner));
  format.coefficients("b", transposed ? dims(columns, inner) : dims(inner, columns));
  format.signal("c", dims(rows, columns), true);
  const product = format.product(
    `a${at("i", inner, "k")}`,
    `b${transposed ? at("j", inner, "k") : at("k", columns, "j")}`,
  );
  const target = `c${at("i", columns, "j")}`;
  if (format.sum === format.sample.name && draw.chance(0.5)) {
    const clear = loop("j", columns, [`${target} = 0;`]);
    return loop("i", rows, [...clear, ...loop("k", inner, loop("j", columns, [`${target} += ${product};`]))]);
  }
  const terms = rows <= inner && draw.chance(0.2) ? "i + 1" : inner;
  const cell = [
    `${format.sum} sum = 0;`,
    ...loop("k", terms, [`sum += ${product};`]),
    `${target} = ${format.scaled("sum")};`,
  ];
  return loop("i", rows, loop("j", columns, cell));
}

export function convolution(program: Program, real: boolean): string[] {
  const { draw } = program;
  const [size, height, width] = [draw.int(2, 3), draw.int(1, 5), draw.int(1, 6)];
  const format = chooseFormat(program, size * size, real);
  format.signal("image", [height + size - 1, width + size - 1]);
  format.coefficients("h", [size, size]);
  format.signal("y", [height, width], true);
  const window = loop("u", size, loop("v", size, [`sum += ${format.product("image[i + u][j + v]", "h[u][v]")};`]));
  return loop(
    "i",
    height,
    loop("j", width, [`${format.sum} sum = 0;`, ...window, `y[i][j] = ${format.scaled("sum")};`]),
  );
}

/** In-place passes over pairs `top` and `bottom`, with twiddle factor `w`. */
function butterflyPasses(program: Program, points: number, body: string[]): string[] {
  const passes = program.draw.pick([
    `for (int half = 1; half < ${points}; half *= 2)`,
    `for (int half = ${points / 2}; half >= 1; half >>= 1)`,
  ]);
  const pair = (top: string) => [`int top = ${top}, bottom = top + half, w = k * (${points / 2} / half);`, ...body];
  const blocks = `for (int start = 0; start < ${points}; start += 2 * half)`;
  return braced(
    passes,
    program.draw.pick([
      braced(blocks, loop("k", "half", pair("start + k"))),
      loop("k", "half", braced(blocks, pair("start + k"))),
      loop("g", `${points} / (2 * half)`, loop("k", "half", pair("2 * half * g + k"))),
      loop("b", points / 2, ["int k = b & (half - 1);", ...pair("2 * b - k")]),
    ]),
  );
}

export function butterflies(program: Program, real: boolean): string[] {
  const { draw } = program;
  const stages = draw.int(1, 5);
  const points = 2 ** stages;
  const type = real ? FLOAT : c.I16;
  for (const name of ["re", "im"]) program.declare(name, type, [points], true, real ? 0.9 / 2.5 ** stages : undefined);
  for (const name of ["w_re", "w_im"]) program.declare(name, type, [points / 2], false, real ? 0.7 : 23_000);
  if (real) program.toleranceLsb = 3 * 2.5 ** stages;
  const q15 = (text: string) => (real ? text : `(${text}) >> 15`);
  const halved = !real && draw.chance(0.5);
  const out = (text: string) => (halved ? `(${text}) >> 1` : text);
  const twiddled = [
    `${type.name} t_re = ${q15("w_re[w] * re[bottom] - w_im[w] * im[bottom]")};`,
    `${type.name} t_im = ${q15("w_re[w] * im[bottom] + w_im[w] * re[bottom]")};`,
  ];
  const combine = (part: string) => [
    `${part}[bottom] = ${out(`${part}[top] - t_${part}`)};`,
    `${part}[top] = ${out(`${part}[top] + t_${part}`)};`,
  ];
  const walsh = [`${type.name} t_re = re[bottom];`, ...combine("re")];
  return butterflyPasses(program, points, draw.chance(0.7) ? [...twiddled, ...combine("re"), ...combine("im")] : walsh);
}

/** Sample-by-sample float arithmetic without jumps in value, so that rounding stays small. */
export function floatMap(program: Program): string[] {
  const { draw } = program;
  const length = draw.int(1, 16);
  for (const name of ["x", "u", "y"]) program.declare(name, FLOAT, [length], name === "y", 0.11);
  program.declare("gain", FLOAT, [], false, 0.11);
  program.toleranceLsb = 24;
  function term(depth: number): string {
    if (depth === 0) return draw.pick(["x[n]", "u[n]", "gain", "0.0625f", "-0.1f", `x[${length - 1} - n]`]);
    const [a, b] = [0, 1].map(() => draw.group("expression", () => term(draw.int(0, depth - 1))));
    const forms = [`${a} + ${b}`, `${a} - ${b}`, `${a} * ${b}`, `-(${a})`, `${a} * 0.7f`, `${a} / 2`, `fabsf(${a})`];
    return `(${draw.pick([...forms, `${a} > ${b} ? ${a} : ${b}`, `n & 1 ? ${a} : ${b}`])})`;
  }
  return loop("n", length, [`y[n] = ${term(3)};`]);
}
