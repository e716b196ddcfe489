// What the report says about each operand's way, and the answers and edits that lead the user on.
import { describe, expect, it } from "vitest";
import { compile, report, run } from "../../api/index.js";
import { retypingEdit } from "../../report/advice/retyping.js";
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

it.each([
  ["  long long v = f(a, b);", "  short v = f(a, b);"],
  ["void k(int n, const int32_t v[4], int m) {", "void k(int n, const int16_t v[4], int m) {"],
  ["static unsigned int v[2] = {1, 2}; int w, u;", "static short v[2] = {1, 2}; int w, u;"],
  ["int v, w;", undefined],
  ["int w, v;", undefined],
  ["int v = 1,", undefined],
  ["word v;", undefined],
  ["my_int v;", undefined],
  ["long const int v;", undefined],
  ["void k(int *v) {", undefined],
])("retypes v in '%s' only if nothing else changes", (text, wanted) => {
  const at = { file: { name: "k.c", text }, line: 1, column: text.search(/\bv\b/) + 1, length: 1 };
  const edit = retypingEdit(at, { kind: "integer", bits: 16, signed: true });
  expect(edit && text.slice(0, edit.column - 1) + edit.text + text.slice(edit.column - 1 + edit.length)).toBe(wanted);
});
