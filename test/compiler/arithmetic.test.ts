// Word lowering against the interpreter, on the values where carries and signs go wrong.
import fc from "fast-check";
import { expect, it } from "vitest";
import { run } from "../../api/index.js";
import { compileText } from "./kernels.js";

const TYPES = [8, 16, 32, 64].flatMap((bits) =>
  [true, false].map((signed) => ({ bits, signed, name: `${signed ? "" : "u"}int${bits}_t` })),
);
const EXPRESSIONS = [
  "(uint64_t)a + b",
  "(uint64_t)a - b",
  "(uint64_t)a * b",
  "(uint32_t)a * (uint32_t)b",
  "a < b",
  "a <= b",
  "a == b",
  "a < b ? a : b",
  "a >> (b & 31)",
  "(uint64_t)a << (b & 63)",
  "(int64_t)a >> (b & 63)",
  "a >> 15",
  "(uint64_t)a << 17",
  "a / 7",
  "a % 10",
  "a / 16",
  "a % 8",
  "b > 0 ? a / b : 0",
  "b > 0 ? a % b : 0",
  "a > 32767 ? 32767 : a < -32768 ? -32768 : a",
  "a > 0xFFFF",
  "(a >> 9) > 32767 ? 32767 : (a >> 9) < -32768 ? -32768 : a >> 9",
];

function edgeValues({ bits, signed }) {
  const near = [0, 7, 8, 15, 16, 24, 31, 32, 48, 63].flatMap((bit) =>
    [-1n, 0n, 1n].flatMap((off) => [(1n << BigInt(bit)) + off, off - (1n << BigInt(bit))]),
  );
  return fc
    .oneof(fc.constantFrom(...near), fc.bigInt(0n, 2n ** 64n))
    .map((value) => (signed ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value)));
}

it.each(EXPRESSIONS)("%s has C's value in any types", async (expression) => {
  const type = fc.constantFrom(...TYPES);
  for (const [a, b, result] of fc.sample(fc.tuple(type, type, type), {
    seed: EXPRESSIONS.indexOf(expression),
    numRuns: 3,
  })) {
    const kernel = await compileText(`${result.name} f(${a.name} a, ${b.name} b) { return ${expression}; }`);
    const agrees = (x, y) => expect(run(kernel, { a: x, b: y }, { engine: "reference" }).source?.differences).toBe(0);
    fc.assert(
      fc.property(edgeValues(a), edgeValues(b), (x, y) => void agrees(x, y)),
      { seed: 1, numRuns: 15 },
    );
  }
});

it("saturates a product and a word in one step, at both ends and in both directions", async () => {
  const kernel =
    await compileText(`static short saturated(int v) { return v > 32767 ? 32767 : v < -32768 ? -32768 : v; }
    void k(short y[2], short a, short b, short c) { y[0] = saturated(a * b + c), y[1] = saturated(c - a * b); }`);
  const word = fc.oneof(
    fc.constantFrom(-32768, 32767, -3, -2, 2, 3, 21845, -21846),
    fc.integer({ min: -32768, max: 32767 }),
  );
  const saturated = (value) => Math.max(-32768, Math.min(32767, value));
  const property = fc.property(word, word, word, (a, b, c) => {
    expect(run(kernel, { a, b, c }).outputs.y).toEqual([saturated(a * b + c) + 0, saturated(c - a * b) + 0]);
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});
