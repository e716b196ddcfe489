// Loops other than filters as libraries spell them: wide sums, divisions, searches and transforms in place.
import * as c from "./arithmetic.js";
import { loop } from "./filters.js";
import { times } from "./library-filters.js";
import type { Program } from "./program.js";
import { braced } from "./statements.js";

export function wideSum(program: Program): string[] {
  const { draw } = program;
  const most = draw.int(1, 40);
  const type = draw.pick([c.I16, c.I16, c.I32, c.I8, c.U16]);
  for (const name of ["x", "u"]) program.declare(name, type, [most], false);
  const count = program.length("count", 1, most);
  const scaled = (product: string) => (type.bits === 32 ? `(${product}) >> 14` : product);
  const step = draw.pick([
    [`sum += ${scaled("(int64_t)*a++ * *b++")};`],
    [`${type.name} in = *a++;`, `sum += ${scaled("(int64_t)in * in")};`],
    ["sum += *a++;"],
    ["int64_t error = (int64_t)*a++ - *b++;", "sum += error < 0 ? -error : error;"],
    [`sum -= ${scaled("(int64_t)*a++ * *b++")};`, "other += *(a - 1);"],
  ]);
  program.result = draw.pick(["int64_t", "int32_t", "int16_t"]);
  const saturated = c.saturated(c.anyValue("(sum >> 15)", c.I64), 16, draw.int(0, 2)).text;
  const result = draw.pick(["sum", "sum >> 15", "(sum + 16384) >> 15", `sum / (int32_t)${count}`, saturated]);
  return [
    `const ${type.name} *a = x, *b = u;`,
    "int64_t sum = 0, other = 0;",
    ...times(program, "left", count, step),
    `return (${result}) + other;`,
  ];
}

export function divisions(program: Program): string[] {
  const { draw } = program;
  const most = draw.int(1, 20);
  const type = draw.pick([c.I16, c.I16, c.U8, c.U16, c.I32]);
  // Without the type's lowest value, no quotient overflows.
  for (const name of ["x", "u"]) program.declare(name, type, [most], false, type.bits === 32 ? 2 ** 24 : undefined);
  program.declare("y", draw.pick([type, c.I32]), [most], true);
  const count = program.length("count", 0, most);
  const divisor = program.length("divisor", 1, draw.pick([3, 7, 10, 16, 100, 255, 1000, 30_000]));
  const scaled = type.bits === 32 ? "(int64_t)x[n] * 256" : `x[n] * ${draw.pick([255, 256, 32_767])}`;
  const peak = ["int peak = 1;", ...loop("n", count, ["if (x[n] > peak) peak = x[n];"])];
  const [setup, ...body] = draw.pick<[string[], ...string[]]>([
    [[], `y[n] = x[n] ${draw.pick(["/", "%"])} (int)${divisor};`],
    [[], `y[n] = (x[n] + (int)${divisor} / 2) / (int)${divisor};`],
    [[], `y[n] = u[n] ? ${scaled} / u[n] : 0;`],
    [[], "if (u[n] == 0) continue;", "y[n] = x[n] / u[n] + x[n] % u[n];"],
    [peak, `y[n] = ${scaled} / peak;`],
    [["int32_t sum = 0;"], "sum += x[n];", "y[n] = sum / (n + 1);"],
    [["int32_t mean = 0;"], `mean += (x[n] - mean) / (int)${divisor};`, "y[n] = mean;"],
    [[], `y[n] = x[n / (int)${divisor}] - u[n % (int)${divisor}];`],
  ]);
  return [...setup, ...loop("n", count, body)];
}

/** Loops that end when they have found something. Small values make it likely that they do. */
export function search(program: Program): string[] {
  const { draw } = program;
  const most = draw.int(2, 30);
  const [type, limit] = [draw.pick([c.I16, c.I16, c.U8, c.I32]), draw.pick([3, 10, 100])];
  program.declare("x", type, [most], true, limit);
  program.declare("u", type, [most], false, limit);
  program.declare("key", type, [], false, limit);
  const count = program.length("count", 0, most);
  const found = draw.pick(["x[i] == key", "x[i] > key", "x[i] != u[i]", "x[i] + u[i] < key", "x[i] * x[i] > 4 * key"]);
  const insertion = [
    `${type.name} v = x[i];`,
    "int j = i - 1;",
    ...braced("while (j >= 0 && x[j] > v)", ["x[j + 1] = x[j];", "j--;"]),
    "x[j + 1] = v;",
  ];
  const halving = ["int i = (low + high) / 2;", "if (x[i] == key) return i;", "if (x[i] < key) low = i + 1;"];
  program.result = "int";
  return draw.pick([
    [...loop("i", count, [`if (${found}) return i;`]), "return -1;"],
    ["int i;", `for (i = 0; i < ${count}; i++) if (${found}) break;`, "return i;"],
    ["int i = 0;", `while (i < ${count} && !(${found})) i++;`, "return i;"],
    [`int i = ${count};`, `while (--i >= 0) if (${found}) break;`, "return i;"],
    ["int sum = 0;", ...loop("i", count, ["sum += u[i];", `if (${found}) break;`, "x[i] = sum;"]), "return sum;"],
    ["int sum = 0, i = 0;", `for (; i < ${count} && sum <= key; i++) sum += x[i] * x[i];`, "return i;"],
    [`const ${type.name} *p = x, *end = x + ${count};`, "while (p != end && *p != key) p++;", "return p - x;"],
    [
      `int low = 0, high = (int)${count} - 1;`,
      ...braced("while (low <= high)", [...halving, "else high = i - 1;"]),
      "return ~low;",
    ],
    [...loop("i", count, insertion, 1), "return x[0];"],
    [...loop("j", count, loop("i", "j", [`if (x[i] == u[j] && ${found}) return i * 32 + j;`])), "return -1;"],
  ]);
}

function bitReversal(program: Program, points: string): string[] {
  const swap = ["re", "im"].map((part) => `{ int16_t t = ${part}[i]; ${part}[i] = ${part}[j]; ${part}[j] = t; }`);
  const exchange = braced("if (i < j)", swap);
  return program.draw.pick([
    [],
    braced(`for (int i = 1, j = 0; i < ${points}; i++)`, [
      `int bit = ${points} >> 1;`,
      "for (; j & bit; bit >>= 1) j ^= bit;",
      "j ^= bit;",
      ...exchange,
    ]),
    braced(`for (int i = 0, j = 0; i < ${points} - 1; i++)`, [
      ...exchange,
      `int k = ${points} / 2;`,
      "while (k <= j) { j -= k; k >>= 1; }",
      "j += k;",
    ]),
    loop("i", points, ["int j = 0;", "for (int b = 0; b < stages; b++) j = j << 1 | (i >> b & 1);", ...exchange]),
  ]);
}

/** A radix-2 transform in place, whose size may be known only at run time. */
export function transform(program: Program): string[] {
  const { draw } = program;
  const mostStages = draw.int(2, 5);
  const most = 2 ** mostStages;
  for (const name of ["re", "im"]) program.declare(name, c.I16, [most], true);
  for (const name of ["cosine", "sine"]) program.declare(name, c.I16, [most / 2], false, 23_000);
  const inTime = [
    "int16_t tr = (wr * re[b] - wi * im[b]) >> 15, ti = (wr * im[b] + wi * re[b]) >> 15;",
    "re[b] = (re[a] - tr) >> 1; im[b] = (im[a] - ti) >> 1;",
    "re[a] = (re[a] + tr) >> 1; im[a] = (im[a] + ti) >> 1;",
  ];
  const inFrequency = [
    "int16_t tr = re[a] - re[b], ti = im[a] - im[b];",
    "re[a] += re[b]; im[a] += im[b];",
    "re[b] = (wr * tr - wi * ti) >> 15; im[b] = (wr * ti + wi * tr) >> 15;",
  ];
  const hadamard = ["int16_t t = re[a];", "re[a] = t + re[b];", "re[b] = t - re[b];"];
  const butterfly = ["int b = a + half;", ...draw.pick([inTime, inTime, inFrequency, hadamard])];
  const twiddle = (at: string) => `int16_t wr = cosine[${at}], wi = sine[${at}];`;
  const step = `${most / 2} / half`;
  const pass = draw.pick([
    loop("k", "half", [twiddle(`k * (${step})`), ...braced("for (int a = k; a < n; a += 2 * half)", butterfly)]),
    braced(
      "for (int first = 0; first < n; first += half << 1)",
      braced(`for (int a = first, w = 0; a < first + half; a++, w += ${step})`, [twiddle("w"), ...butterfly]),
    ),
  ]);
  const passes = draw.pick([
    braced("for (int half = 1; half < n; half <<= 1)", pass),
    braced("for (int half = n / 2; half > 0; half /= 2)", pass),
    loop("stage", "stages", ["int half = 1 << stage;", ...pass]),
  ]);
  const size = `const int stages = ${program.length("order", 1, mostStages)}, n = 1 << stages;`;
  return [size, ...bitReversal(program, "n"), ...passes];
}
