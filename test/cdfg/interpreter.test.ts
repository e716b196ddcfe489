import { expect, it } from "vitest";
import { interpret } from "../../cdfg/interpreter.js";
import { parseGraph } from "../../cdfg/text-parser.js";
import { graphOf, runGraph } from "../frontend/run.js";

it("moves block arguments all at once, and keeps inputs as they were at the start", () => {
  const graph = parseGraph(`
    object @x 3 x i16 = 0, 0, 9
    b0:
      store.i16 @x 0:i32, 0:i16
      jump b1(@x[0]:i16, @x[1]:i16, 1:u1)
    b1(%a: i16, %b: i16, %again: u1):
      branch %again b1(%b, %a, 0:u1) b2
    b2:
      %sum: i16 = fu.add %b, 32767:i16
      store.i16 @x 0:i32, %a
      store.i16 @x 1:i32, %sum
      return`);
  const [x] = graph.objects;
  expect(interpret(graph, new Map([[x, [1n, 2n]]])).cells.get(x)).toEqual([2n, -32768n, 9n]);
});

it("reports undefined accesses only when asked", async () => {
  const graph = await graphOf("int f(short x[2], int i) {\n  int unset;\n  x[i] = 1;\n  return unset + x[i - 3];\n}");
  const input = { x: [5, 6], i: 2 };
  const plain = runGraph(graph, input);
  expect(plain).toMatchObject({ outputs: { x: [5, 6], return: [0] }, problems: [] });
  expect(plain.extents.get(graph.objects[0])).toBe(3);
  expect(runGraph(graph, input, { check: true }).problems.map(({ at, message }) => `${at.line}: ${message}`)).toEqual([
    "3: this writes cell 2 of 'x', which has cells 0 to 1",
    "4: this reads 'unset', which was never written",
    "4: this reads cell -1 of 'x', which has cells 0 to 1",
  ]);
});

it("counts the reals that leave the format, but not those on the way to or from an integer", async () => {
  const graph = await graphOf(`void f(float x[3], short s[3]) {
    for (int i = 0; i < 3; i++) s[i] = x[i] * 32768.0f;
    for (int i = 0; i < 3; i++) x[i] = s[i] / 32768.0f + x[i];
    x[2] *= 8;
  }`);
  const { saturations } = runGraph(graph, { x: [0.75, -0.75, 0.25] });
  expect(saturations.map(({ at, count }) => [at.line, count])).toEqual([
    [3, 2],
    [4, 1],
  ]);
});

it("lets a large real pass through a local, but not round a loop", async () => {
  const graph = await graphOf(`void f(float x[3], short s[3]) {
    float scaled, total = 0;
    for (int i = 0; i < 3; i++) {
      scaled = x[i] * 40000.0f;
      s[i] = (scaled > 32767.0f ? 32767.0f : scaled) + 0.5f;
      total = scaled;
    }
    x[0] = total / 40000;
  }`);
  const { saturations } = runGraph(graph, { x: [0.9, 0.5, 0] });
  expect(saturations.map(({ at, count }) => [at.line, count])).toEqual([[6, 2]]);
});

it("stops an endless kernel at its loop", async () => {
  const graph = await graphOf("void f(int n) {\n  while (n) n |= 1;\n}");
  expect(() => runGraph(graph, { n: 1 }, { stepLimit: 1000 })).toThrow(/k.c:2:3: .*after 1,000 steps/);
});
