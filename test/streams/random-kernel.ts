// Seeded kernels `int k(T x[], T y[], int n)` that go through their arrays in order, or nearly so.
import { upTo } from "../../support/lists.js";
import { randomSource } from "../tile/random-configuration.js";

const TYPES = ["int16_t", "int16_t", "uint16_t", "int8_t", "uint8_t", "int32_t", "uint32_t", "int64_t"];

/** `n` may be anything up to 25. */
export function randomKernel(seed, trips = 25) {
  const { below, chance } = randomSource(seed + 7);
  const pick = (items) => items[below(items.length)];
  const hasRows = chance(4);
  const position = hasRows ? `(${pick([trips, trips, trips, trips + 1])} * r + i)` : "i";
  const array = (name) => {
    const [stride, start] = [pick([1, 1, 1, 2, 2, 3, -1]), below(3)];
    const at = (offset) => `${name}[${stride < 0 ? 3 * trips + 2 : start} + ${stride} * ${position} + ${offset}]`;
    return { at, width: Math.max(1, stride + (chance(5) ? pick([-1, 1]) : 0)) };
  };
  const [x, y] = [array("x"), array("y")];
  const reads = [
    () => upTo(x.width + below(3), (cell) => `s = 3 * s + ${x.at(cell)};`),
    () => [`for (int j = 0; j < ${x.width + below(4)}; j++) s += j ^ ${x.at("j")};`],
    () => upTo(x.width, (cell) => `s += ${x.at(cell)}; ${x.at(cell)} = ${pick(["s", "i"])};`),
    () => [`s ^= ${x.at(0)} ^ x[1];`],
  ];
  const writes = [
    () => upTo(y.width, (cell) => `${y.at(cell)} ${pick(["=", "=", "^="])} s + ${cell};`),
    () => [`for (int j = 0; j < ${y.width}; j++) ${y.at("j")} = s << j;`],
    () => upTo(y.width, (cell) => `if (s & 2) ${y.at(cell)} = s; else ${y.at(cell)} = i;`),
  ];
  const body = [...pick(reads)(), ...pick(writes)()].map((line) => (chance(12) ? `if (s & 4) { ${line} }` : line));
  if (chance(4))
    body.splice(
      below(body.length + 1),
      0,
      `if (${pick(["i == n", "(s & 15) == 3"])}) ${pick(["break", "continue", "return 1"])};`,
    );
  const loop = `for (${pick(["int", "short", "long"])} i = ${pick([0, 0, 0, 1])}; i < ${pick([trips, trips, "n"])}; i++)`;
  return `int k(${pick(TYPES)} x[${10 * trips}], ${pick(TYPES)} y[${10 * trips}], int n) {
    uint16_t s = 1;
    ${chance(6) ? "if (n < 3) return 2;" : ""}
    ${hasRows ? "for (int r = 0; r < 3; r++)" : ""} ${loop} {
      ${body.join("\n      ")}
    }
    return s;
  }`;
}
