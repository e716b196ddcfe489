// Random whole programs for --offload: loop nests of many shapes, over arrays that are larger than a small tile.
import { upTo } from "../../support/lists.js";
import { randomSource } from "../tile/random-configuration.js";

const TYPES = ["short", "short", "int", "unsigned char", "signed char"];

export function randomProgram(seed, count) {
  const { below } = randomSource(seed);
  const pick = (...choices) => choices[below(choices.length)];

  function randomFunction(id) {
    const [x, y] = pick(["x", "y"], ["x", "y"], [`a${id}`, `b${id}`], ["x", `b${id}`], ["y", "y"]);
    const offset = /^[ab]/.test(x) || /^[ab]/.test(y) ? pick("4 + ", "4 + k + ") : pick("", "", "k + ");
    const [read, write] = [pick(1, 1, 2, 3), pick(1, 1, 2)];
    const at = (stride) => `${offset}${stride} * i + ${pick(0, 0, 0, 1, -1, 2)}`;
    const value = () =>
      pick(`${x}[${at(read)}]`, `${x}[${at(read)}]`, "i", "k", `${y}[${at(write)}]`, `table[${x}[${at(read)}] & 7]`);
    const store = () => `${y}[${at(write)}] ${pick("=", "=", "+=")} ${value()} ${pick("+", "-", "^")} ${value()};`;
    const statement = () =>
      pick(
        store(),
        store(),
        store(),
        `if (${value()} & 1) ${store()}`,
        `sum += ${value()};`,
        `{ int t = 0; for (int j = 0; j < ${pick(3, "k")}; j++) t += ${x}[${at(read)} + j]; ${y}[${at(write)}] = t; }`,
        `{ short t[4]; for (int j = 0; j < 4; j++) t[j] = ${x}[${at(read)} + j]; ${y}[${at(write)}] = t[i & 3]; }`,
        `table[i & 7] += ${value()};`,
      );
    const bound = pick("n", "n", 97, 120, "n / 2");
    const head = () =>
      pick(
        `int i = 0; i < ${bound}; i++`,
        `int i = 0; i < ${bound}; i++`,
        `short i = 1; i <= ${bound}; i += 2`,
        `int i = 0; i != ${bound}; i++`,
      );
    const loop = () => `for (${head()}) { ${upTo(1 + below(2), statement).join(" ")} }`;
    // With its long local array, this is too large for a tile as a whole.
    const stages = () => `int t[640]; ${loop()} for (int i = 0; i < 640; i++) t[i] = a${id}[i] + sum;
  ${pick("", "t[3] = k;")} for (int i = 0; i < 600; i++) b${id}[i] += t[i + k]; ${pick("", loop())}`;
    const [from, to] = [pick(...TYPES), pick(...TYPES)];
    const call = () =>
      `show(f${id}(${from === to ? pick(`a${id}`, `a${id}`, `b${id}`) : `a${id}`} + ${pick(4, 5)}, b${id} + ${pick(4, 7, 300)}, ${pick(130, 130, 9, 0, 77)}, ${pick(2, 2, 3)}));`;
    return {
      definition: `${from} a${id}[640]; ${to} b${id}[640];
int f${id}(const ${from} *x, ${to} *y, int n, int k) {
  ${pick("int sum = 0;", "static int sum = 3;")}
  ${below(4) === 0 ? stages() : loop()}
  return ${pick("sum", "sum", 0)};
}`,
      use: `for (int i = 0; i < 640; i++) a${id}[i] = next(), b${id}[i] = next();
  ${upTo(1 + below(3), call).join(" ")}
  for (int i = 0; i < 640; i++) total = total * 31 + b${id}[i] + table[i & 7];
  show(total);`,
    };
  }

  const functions = upTo(count, randomFunction);
  const text = `#include <stdio.h>
#define show(value) printf("%d ", (int)(value))
static unsigned seed = 1, total;
static int next(void) { return (seed = seed * 1664525 + 1013904223) >> 22; }
short table[8] = {3, 1, 4, 1, 5, 9, 2, 6};
${functions.map(({ definition }) => definition).join("\n")}
int main(void) {
  ${functions.map(({ use }) => use).join("\n  ")}
}\n`;
  return { text, names: upTo(count, (id) => `f${id}`) };
}
