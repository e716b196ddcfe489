// Delay lines and guarded sums that are long enough for the passes on windows. Some have a flaw that forbids those.
import * as c from "./arithmetic.js";
import { loop } from "./filters.js";
import { ringSteps } from "./library-filters.js";
import type { Program } from "./program.js";

/** Declares the line d, the weights h and the signals x and y. Returns the number of samples. */
function declareLine(program: Program, length: number, samples: number): string {
  program.declare("d", program.draw.pick([c.I16, c.I16, c.U8, c.I8]), [length], true);
  program.declare("x", c.I16, [samples], false);
  program.declare("h", c.I16, [length], false, 1000);
  program.declare("y", c.I16, [samples], true);
  return program.length("count", 0, samples);
}

/** A line that is shifted whole or nearly so, by a loop, by memmove or as its sum goes. */
export function shiftedLine(program: Program): string[] {
  const { draw } = program;
  const length = draw.int(14, 24);
  const count = declareLine(program, length, draw.int(8, 30));
  const [by, last] = [draw.pick([1, 1, 1, 2]), length - draw.pick([1, 1, 1, 1, 1, 1, 1, 2])];
  const fill = (first: number) => [`d[${first}] = x[n];`, ...(by > 1 ? [`d[${first + 1}] = n;`] : [])];
  const size = `${last + 1 - by} * sizeof d[0]`;
  const shift = draw.pick([
    [`for (int k = ${last}; k >= ${by}; k--) d[k] = d[k - ${by}];`, ...fill(0)],
    [`for (int k = 0; k <= ${last - by}; k++) d[k] = d[k + ${by}];`, ...fill(last + 1 - by)],
    [`memmove(d + ${by}, d, ${size});`, ...fill(0)],
    [`memmove(d, d + ${by}, ${size});`, ...fill(last + 1 - by)],
    [`for (int k = ${last}; k >= ${by}; k--) sum += h[k] * (d[k] = d[k - ${by}]);`, ...fill(0)],
  ]);
  const taps = draw.pick([
    () => loop("k", length, ["sum += h[k] * d[k];"]),
    () => loop("k", length >> 1, [`sum += h[k] * (d[k] + d[${length - 1} - k]);`]),
    () => draw.list("tap", 1, 3, () => `sum += h[0] * d[${draw.int(0, length - 1)}];`),
  ])();
  const feedback = draw.chance(0.2) ? [`d[${draw.pick([0, 0, 5, last])}] += sum >> 12;`] : [];
  const body = draw.chance(0.6) ? [...shift, ...taps] : [...taps, ...shift];
  return loop("n", count, ["int sum = 0;", ...body, ...feedback, "y[n] = sum >> 10;"]);
}

/** A ring of a size that no mask wraps, whose index is stepped or follows from the counter. */
export function circularLine(program: Program): string[] {
  const { draw } = program;
  const size = draw.pick([5, 3, 6, 7, 9, 12]);
  const count = declareLine(program, size, draw.int(5 * size, 8 * size));
  program.declare("position", c.U16, [1], true);
  const steps = ringSteps("head", `${size}`, false);
  const step = draw.weighted([
    [8, () => draw.pick([...steps.up, ...steps.down])],
    [2, () => `head = (n + 1) % ${size};`],
    [1, () => draw.pick([`head = (head + 2) % ${size};`, `if (x[n] & 1) { ${steps.up[0]} }`])],
  ]);
  const cell = (ahead: string) =>
    draw.pick([
      `(head + ${ahead}) % ${size}`,
      `(head + ${size} - ${ahead}) % ${size}`,
      `head < ${ahead} ? head - ${ahead} + ${size} : head - ${ahead}`,
      `(head + ${ahead}) % ${size}u`,
    ]);
  const taps = draw.pick([
    () => loop("k", size - draw.int(0, 1), [`sum += h[k] * d[${cell("k")}];`]),
    () => draw.list("tap", 1, 3, () => `sum += h[1] * d[${cell(`${draw.int(0, size)}`)}];`),
    () => [`sum = h[0] * d[head] + d[${cell(draw.pick(["1", "2", "(x[n] & 1)"]))}];`],
  ])();
  const place = draw.chance(0.1) ? draw.pick([`(x[n] & 1 ? head + ${size} : head) % ${size}`, cell("1")]) : "head";
  const push = `${draw.chance(0.05) ? "if (x[n] & 4) " : ""}d[${place}] = x[n] + (sum >> 12);`;
  const body = draw.chance(0.5) ? [push, ...taps] : [...taps, push];
  return [
    `int head = ${draw.pick(["0", `${size - 1}`, `position[0] % ${size}`])};`,
    ...loop("n", count, ["int sum = 0;", ...body, "y[n] = sum >> 10;", step]),
    "position[0] = head;",
  ];
}

/** A long sum with tests on its counter, whose bounds come with the call in any type and may be cast to another. */
export function guardedSum(program: Program): string[] {
  const { draw } = program;
  const [length, rows] = [draw.int(60, 120), draw.pick([1, 1, 12])];
  program.declare("h", c.I16, [length], false, 200);
  program.declare("x", c.I16, [length + rows], true);
  program.declare("y", c.INT, [rows], true);
  const bound = (name: string) => {
    const type = draw.pick([c.I16, c.U8, c.I8, c.U16, c.I16, c.U8, c.INT, c.UNSIGNED]);
    program.declare(name, type, [], false, draw.chance(0.5) ? length : undefined);
    const cast = draw.chance(0.2) ? draw.pick(["(int)", "(unsigned)", "(int8_t)", "(uint16_t)"]) : "";
    return cast + name;
  };
  const place = () => draw.pick(["k", "k", "k + n", "k - n", "k - 7", "40 - k", "2 * k"]);
  const guards = draw.list("guard", 1, 2, (i) => `${place()} ${draw.pick(["<", "<=", ">", ">="])} ${bound(`b${i}`)}`);
  const [guard, term] = [guards.join(draw.chance(0.1) ? " || " : " && "), draw.pick(["h[k] * x[n + k]", "x[k]", "k"])];
  const body = draw.weighted([
    [4, () => [`if (${guard}) sum += ${term};`]],
    [2, () => [`if (!(${guard})) continue;`, `sum -= ${term};`]],
    [2, () => [`sum += ${guard} ? ${term} : ${draw.pick([0, 0, 0, 1])};`]],
    [2, () => [`if (${guard}) x[k] ^= h[k];`]],
    [1, () => [`if (${guard}) sum = (sum >> 1) + ${term};`]],
  ]);
  return loop("n", rows, ["int sum = n;", ...loop("k", program.length("count", 0, length), body), "y[n] = sum;"]);
}
