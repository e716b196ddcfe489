// What the report says about each operand's way, and the answers that lead the user on.
import { describe, expect, it } from "vitest";
import { compile, report, run } from "../../api/index.js";
import { answersOf } from "../../report/answers.js";
import { Flow, itemsOf } from "../../report/flow.js";
import { labelsOf } from "../../report/labels.js";
import { blocksOf } from "../../report/profile.js";
import { slotsOf } from "../../report/routes.js";

async function flowOf(text) {
  const kernel = await compile(text);
  const blocks = [...blocksOf(kernel).values()];
  return { blocks, flow: new Flow(kernel.source, blocks, labelsOf(kernel, blocks)) };
}

describe("a value's way", () => {
  it("has the names of the C, and its makers and readers across iterations", async () => {
    const { blocks, flow } = await flowOf(`void leak(const short x[100], short y[100], short pole) {
      short last = 0;
      for (int i = 0; i < 100; i++) y[i] = last = x[i] + ((pole * last) >> 15);
    }`);
    const items = blocks.flatMap(itemsOf);
    const sum = items.find((item) => flow.describe(item).startsWith("last = "));
    expect(flow.describe(sum)).toContain("x[0…]");
    const readers = flow.readersOf(flow.resultsOf(sum)[0]).map((item) => flow.describe(item));
    expect(readers).toEqual(expect.arrayContaining(["write y[0…]", expect.stringMatching(/pole × last|last × pole/)]));
  });

  it.each([
    "void f(const short x[40], const short at[40], short y[40]) { for (int i = 0; i < 40; i++) y[i] = (x[at[i] & 31] * at[i] >> 3 ^ at[i]) + 1; }",
    "int f(int a, int b) { return a * b + (a ^ b); }",
  ])("starts at its maker's source, and ends in the ALU that reads it: %s", async (text) => {
    const { blocks, flow } = await flowOf(text);
    let traced = 0;
    for (const { allocation } of blocks) {
      const slots = slotsOf(allocation);
      for (const { cluster, pp } of allocation.actions.filter((action) => action.cluster)) {
        for (const [word, route] of slots.get(cluster).operands) {
          expect(route.at(-1)).toMatch(new RegExp(`^pp${pp + 1}\\.[a-d]\\d$`));
          const source = flow.makersOf(word).map((maker) => slots.get(maker)?.results.get(word))[0];
          if (!source) continue;
          expect(route[0]).toBe(source);
          traced++;
        }
      }
    }
    expect(traced).toBeGreaterThan(1);
  });
});

it("blames reloading for a split kernel, and gives advice with the cycles of a first call", async () => {
  const text = `void f(short x[32], short y[32]) {
    for (int i = 0; i < 32; i++) y[i] = x[i] * x[i] ^ 5;
    for (int i = 0; i < 32; i++) x[i] = y[31 - i] >> 1;
    for (int i = 1; i < 32; i++) y[i] = y[i - 1] + x[i];
  }`;
  const input = { x: Array(32).fill(3) };
  const figures = report(await compile(text, { parameters: { IM_SEQ_HEIGHT: 10 } }), input);
  const limitOf = (changes) => answersOf({ ...figures, ...changes })[2].headline;
  const few = { cycles: { ...figures.cycles, reconfigure: 1 }, overhead: { ...figures.overhead, reconfiguration: 1 } };
  expect(figures.fitting.reloadCycles).toBeGreaterThan(0);
  expect(limitOf({ ...few, fitting: { ...figures.fitting, reloadCycles: figures.cycles.run } })).toBe("Reloading");
  expect(limitOf({ ...few, fitting: { ...figures.fitting, reloadCycles: 1 } })).not.toBe("Reloading");
  const { flags, firstCall } = figures.advice.changes.find(({ kind }) => kind === "parameter");
  const parameters = Object.fromEntries(
    [...flags.matchAll(/(\w+)=(\d+)/g)].map(([, name, value]) => [name, Number(value)]),
  );
  const { cycles } = run(await compile(text, { parameters: { IM_SEQ_HEIGHT: 10, ...parameters } }), input);
  expect(firstCall).toBe(cycles.run + cycles.reconfigure + cycles.configure + cycles.transfer);
});

it("names each word of a wide variable", async () => {
  const { blocks, flow } = await flowOf(`int energy(const short x[64]) {
    int total = 0;
    for (int i = 0; i < 64; i++) total = (total >> 1) + x[i] * x[i];
    return total;
  }`);
  const texts = blocks.flatMap(itemsOf).map((item) => flow.describe(item));
  for (const word of ["total.w0 = ", "total.w1 = "]) expect(texts.join("\n")).toContain(word);
});

it("names an element in a register as the C assigns it", async () => {
  const { blocks, flow } = await flowOf(`void two(const short x[64], short y[64]) {
    short w[2] = {0};
    for (int i = 0; i < 64; i++) {
      for (int k = 0; k < 2; k++) w[k] ^= x[i] + k;
      y[i] = w[0] & w[1];
    }
  }`);
  expect(blocks.flatMap(itemsOf).map((item) => flow.describe(item))).toContainEqual(
    expect.stringMatching(/^w\[k\] = /),
  );
});
