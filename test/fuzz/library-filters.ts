// Filters as DSP libraries and textbooks spell them: run-time lengths, walking pointers, delay lines and guards.
import * as c from "./arithmetic.js";
import { loop } from "./filters.js";
import { chooseFormat } from "./formats.js";
import type { Program } from "./program.js";
import { braced } from "./statements.js";

/** Repeats `body` `count` times, without a counter that the body can use. */
export function times(program: Program, name: string, count: string, body: string[]): string[] {
  const { draw } = program;
  const countDown = (from: string, lines: string[]) => [
    `${name} = ${from};`,
    ...braced(`while (${name} > 0U)`, [...lines, `${name}--;`]),
  ];
  const fourfold = () => [0, 1, 2, 3].flatMap(() => braced("", body));
  return draw.weighted([
    [3, () => loop(name, count, body)],
    [3, () => [`uint32_t ${name};`, ...countDown(count, body)]],
    [2, () => [`int ${name} = ${count};`, ...braced(`while (${name}--)`, body)]],
    [1, () => braced(`for (unsigned ${name} = ${count}; ${name}; --${name})`, body)],
    [1, () => [`int ${name} = ${count};`, ...braced(`if (${name} > 0) do`, body, ` while (--${name});`)]],
    [
      body.length < 3 ? 2 : 0,
      () => [`uint32_t ${name};`, ...countDown(`${count} >> 2`, fourfold()), ...countDown(`${count} % 4U`, body)],
    ],
  ]);
}

/** Declares x, h and y, and gives the lengths as the kernel spells them. */
function filterOf(program: Program, mostTaps = program.draw.pick([4, 3, 5, 8, 7, 12, 16, 23]), isMasked = false) {
  const mostSamples = program.draw.int(1, 24);
  const format = chooseFormat(program, mostTaps, false);
  format.signal("x", [mostSamples]);
  format.coefficients("h", [mostTaps]);
  format.signal("y", [mostSamples], true);
  return {
    format,
    mostTaps,
    mostSamples,
    taps: isMasked ? `${mostTaps}` : program.length("taps", 1, mostTaps),
    samples: program.length("count", 0, mostSamples),
    start: `${format.sum} sum = 0;`,
    add: (sample: string, coefficient: string) => `sum += ${format.product(sample, coefficient)};`,
    result: format.scaled("sum"),
  };
}

/** New samples go behind the old ones in one buffer, whose end moves to its start after the block. */
export function blockFilter(program: Program): string[] {
  const { format, mostTaps, mostSamples, taps, samples, start, add, result } = filterOf(program);
  const type = format.sample.name;
  format.signal("state", [mostTaps + mostSamples - 1], true);
  const sum = times(program, "k", taps, [add("*px++", "*pb++")]);
  const step = ["*fresh++ = *in++;", start, `${type} *px = oldest++;`, "__typeof__(h[0]) *pb = h;", ...sum];
  return [
    `${type} *oldest = state, *fresh = &state[${taps} - 1], *out = y;`,
    `const ${type} *in = x;`,
    ...times(program, "block", samples, [...step, `*out++ = ${result};`]),
    ...(program.draw.chance(0.3)
      ? [`memmove(state, oldest, (${taps} - 1) * sizeof *state);`]
      : ["fresh = state;", ...times(program, "left", `(${taps} - 1)`, ["*fresh++ = *oldest++;"])]),
  ];
}

/** The ways to step an index one place round a ring. */
export function ringSteps(i: string, size: string, isMasked: boolean): { up: string[]; down: string[] } {
  if (isMasked) {
    return {
      up: [`${i} = (${i} + 1) & (${size} - 1);`, `${i}++; ${i} &= ${size} - 1;`],
      down: [`${i} = (${i} - 1) & (${size} - 1);`],
    };
  }
  return {
    up: [
      `if (++${i} == ${size}) ${i} = 0;`,
      `${i}++; if (${i} >= ${size}) ${i} -= ${size};`,
      `${i} = (${i} + 1) % ${size};`,
      `${i} = ${i} + 1 < ${size} ? ${i} + 1 : 0;`,
    ],
    down: [
      `if (--${i} < 0) ${i} = ${size} - 1;`,
      `if (${i} == 0) ${i} = ${size}; ${i}--;`,
      `${i} = (${i} + ${size} - 1) % ${size};`,
      `${i} = ${i} != 0 ? ${i} - 1 : ${size} - 1;`,
    ],
  };
}

export function ringFilter(program: Program): string[] {
  const { draw } = program;
  const isMasked = draw.chance(0.3);
  const filter = filterOf(program, isMasked ? draw.pick([4, 8, 16]) : undefined, isMasked);
  const { format, mostTaps, taps, samples, start, add, result } = filter;
  const isDoubled = draw.chance(0.15);
  format.signal("ring", [isDoubled ? 2 * mostTaps : mostTaps], true);
  program.declare("position", c.U16, [1], true);
  const step = (i: string) => draw.pick(ringSteps(i, taps, isMasked)[draw.pick(["up", "down"] as const)]);
  const wrapped = (index: string) => (isMasked ? `(${index}) & (${taps} - 1)` : `(${index}) % ${taps}`);
  const sums = [
    () => ["int at = head;", ...loop("k", taps, [add("ring[at]", "h[k]"), step("at")])],
    () => loop("k", taps, [add(`ring[${wrapped(draw.pick(["head + k", `head - k + ${taps}`]))}]`, "h[k]")]),
    () => loop("k", taps, ["int at = head - k;", `if (at < 0) at += ${taps};`, add("ring[at]", "h[k]")]),
    () => [
      "int k = 0;",
      `for (int at = head; at < ${taps}; at++) ${add("ring[at]", "h[k++]")}`,
      `for (int at = 0; at < head; at++) ${add("ring[at]", "h[k++]")}`,
    ],
    () => [
      `${format.sample.name} *p = ring + head;`,
      ...loop("k", taps, [add("*p++", "h[k]"), `if (p ${draw.pick(["==", ">="])} ring + ${taps}) p = ring;`]),
    ],
  ];
  const push = isDoubled ? `ring[head] = ring[head + ${taps}] = x[n];` : "ring[head] = x[n];";
  const sum = isDoubled ? loop("k", taps, [add("ring[head + k]", "h[k]")]) : draw.pick(sums)();
  const echo = [`y[n] = ${format.sample.bits === 32 ? "ring[head]" : "x[n] + (ring[head] >> 1)"};`, push];
  const body = draw.chance(0.15) ? echo : [push, start, ...sum, `y[n] = ${result};`];
  return [
    draw.pick(["int head = 0;", `int head = ${wrapped("position[0]")};`]),
    ...loop("n", samples, [...body, step("head")]),
    "position[0] = head;",
  ];
}

export function shiftedFilter(program: Program): string[] {
  const { format, mostTaps, taps, samples, start, add, result } = filterOf(program);
  format.signal("line", [mostTaps], true);
  const sum = loop("k", taps, [add("line[k]", "h[k]")]);
  const down = `for (int k = ${taps} - 1; k > 0; k--)`;
  const body = program.draw.pick([
    [`${down} line[k] = line[k - 1];`, "line[0] = x[n];", ...sum],
    ["line[0] = x[n];", ...sum, `${down} line[k] = line[k - 1];`],
    [...loop("k", `${taps} - 1`, ["line[k] = line[k + 1];"]), `line[${taps} - 1] = x[n];`, ...sum],
    [`memmove(&line[1], &line[0], (${taps} - 1) * sizeof line[0]);`, "line[0] = x[n];", ...sum],
    [...braced(down, ["line[k] = line[k - 1];", add("line[k]", "h[k]")]), "line[0] = x[n];", add("x[n]", "h[0]")],
    [
      `${format.sample.name} fresh = x[n];`,
      ...loop("k", taps, [`${format.sample.name} old = line[k];`, add("(line[k] = fresh)", "h[k]"), "fresh = old;"]),
    ],
  ]);
  return loop("n", samples, [start, ...body, `y[n] = ${result};`]);
}

/** Convolution and correlation, where a test inside the loop keeps a subscript in its array. */
export function guardedFilter(program: Program): string[] {
  const { draw } = program;
  const { format, mostTaps, mostSamples, taps, samples, start, add, result } = filterOf(program);
  format.signal("full", [mostSamples + mostTaps], true);
  const term = add("x[n - k]", "h[k]");
  const centred = `int at = n + k - ${taps} / 2;`;
  const sum = draw.pick([
    loop("k", taps, [`if (n - k >= 0 && n - k < ${samples}) ${term}`]),
    loop("k", taps, [`if (k > n || n - k >= ${samples}) continue;`, term]),
    loop("k", taps, ["if (k > n) break;", `if (n - k < ${samples}) ${term}`]),
    loop("k", "n + 1", [`if (k < ${taps} && (unsigned)(n - k) < ${samples}) ${term}`]),
    [
      `int first = n >= ${samples} ? n - ${samples} + 1 : 0, last = n < ${taps} - 1 ? n : ${taps} - 1;`,
      `for (int k = first; k <= last; k++) ${term}`,
    ],
    [`for (int k = 0; k < ${taps} && n + k < ${samples}; k++) ${add("x[n + k]", "h[k]")}`],
    loop("k", taps, [centred, add(`(at < 0 || at >= ${samples} ? 0 : x[at])`, "h[k]")]),
    loop("k", taps, [
      centred,
      `if (at >= ${samples}) at = ${samples} - 1;`,
      "if (at < 0) at = 0;",
      add("x[at]", "h[k]"),
    ]),
  ]);
  return loop("n", draw.pick([`${samples} + ${taps} - 1`, samples]), [start, ...sum, `full[n] = ${result};`]);
}
