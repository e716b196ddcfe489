import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { formatDiagnostic } from "../../cdfg/diagnostics.js";
import { toFixedPoint } from "../../cdfg/floats/fixed-point.js";
import { interpret } from "../../cdfg/interpreter.js";
import { printGraph } from "../../cdfg/text.js";
import { parseGraph } from "../../cdfg/text-parser.js";
import { verifyGraph } from "../../cdfg/verifier.js";
import { graphOf, runGraph } from "../frontend/run.js";

const q = (whole, fraction) => ({ kind: "fixed", bits: whole + fraction, fraction });
const Q15 = q(1, 15);

async function converted(text, format = Q15) {
  const graph = await graphOf(`#include <math.h>\n${text}`, { format });
  const notes = toFixedPoint(graph);
  verifyGraph(graph);
  expect(printGraph(graph)).not.toContain("real");
  return { graph, notes };
}

const kernel = (result, expression) => `${result} f(float x, float y, short s, int n) { return ${expression}; }`;
const scaleOf = (format) => (object) =>
  JSON.stringify(object.external.type).includes("fixed") ? 2 ** format.fraction : 1;
const arithmeticOf = (graph) =>
  graph.blocks.flatMap((block) => block.nodes).filter(({ op }) => op !== "load" && op !== "store");

// Each has the largest error, in steps of the result, that rounding may cause.
const EXPRESSIONS = [
  ["float", "x + y", 0],
  ["float", "x - y", 0],
  ["float", "-x", 0],
  ["float", "x * y", 0.5],
  ["float", "x * 1.0f", 0],
  ["float", "x * -0.3f", 1.5],
  ["float", "x / 5", 1.5],
  ["float", "x / 0.3f", 1.5],
  ["float", "x * 2.0f", 0],
  ["float", "x * 64", 0],
  ["float", "x * 1e6f", 1.5],
  ["float", "x * 1.75f - y * 1.25f", 0.5],
  ["float", "y != 0 ? x / y : 0", 3],
  ["float", "n ? x / n : 0", 1],
  ["float", "x * n", 0],
  ["float", "x * s", 0],
  ["float", "n", 0],
  ["float", "s / 32768.0f", 0.5],
  ["float", "s / 32767.0f", 1.5],
  ["float", "s * (1.0f / 131072)", 0.5],
  ["float", "n / 2147483648.0", 0.5],
  ["float", "(unsigned)n / 4294967296.0", 0.5],
  ["float", "n * 1e-12", 1],
  ["float", "(long long)n * n / 4611686018427387904.0", 0.5],
  ["float", "fabsf(x)", 0],
  ["float", "fabs(x * 3) / 4", 0.5],
  ["float", "fminf(fmaxf(x, -0.5f), y)", 0],
  ["int", "x * 32768.0f", 0],
  ["int", "x * 100", 0],
  ["int", "x * 32767.0f + 0.5f", 0],
  ["int", "fminf(x * 40000, 32767)", 0],
  ["int", "x", 0],
  ["int", "n / 5.0", 0],
  ["int", "s / 10.0f", 0],
  ["int", "s * 0.7f", 1],
  ["int", "floorf(x * 10)", 0],
  ["int", "ceilf(x)", 0],
  ["int", "roundf(x * 8)", 0],
  ["int", "lroundf(s / 4.0f)", 0],
  ["int", "(x < y) + 2 * (x * 4 >= s) + 4 * (x == 0)", 0],
];

describe.each([
  ["q1.15", Q15],
  ["q4.12", q(4, 12)],
  ["q8.24", q(8, 24)],
])("in %s", (_, format) => {
  const steps = 2 ** (format.bits - 1);
  const near = (bits) =>
    fc.oneof(fc.integer({ min: -(2 ** bits), max: 2 ** bits - 1 }), fc.integer({ min: -40, max: 40 }));
  const real = near(format.bits - 1).map((cell) => cell / 2 ** format.fraction);
  const inputs = fc.sample(fc.record({ x: real, y: real, s: near(15), n: near(31) }), { seed: 1, numRuns: 20 });
  inputs.push({ x: -steps / 2 ** format.fraction, y: -steps / 2 ** format.fraction, s: -32768, n: -(2 ** 31) });

  it.each(EXPRESSIONS)("%s %s is the saturated real result", async (result, expression, tolerance) => {
    const reference = await graphOf(`#include <math.h>\n${kernel(result, expression)}`, { format });
    const { graph } = await converted(kernel(result, expression), format);
    const unit = result === "int" ? 1 : 2 ** format.fraction;
    for (const input of inputs) {
      const exact = runGraph(reference, input).outputs.return[0] * unit;
      const wanted = result === "int" ? exact : Math.max(-steps, Math.min(steps - 1, exact));
      const got = runGraph(graph, input, {}, scaleOf(format)).outputs.return[0] * unit;
      // Constants have 30 leading bits at most, which shows in the last steps of a 32-bit result.
      expect(Math.abs(got - wanted), JSON.stringify(input)).toBeLessThanOrEqual(tolerance * (format.bits / 16) ** 2);
    }
  });
});

it.each([
  ["float", "x * y + x - y", "qmul qadd qsub"],
  ["float", "x / 5", "qmul"],
  ["float", "x * 2.0f", "qadd"],
  ["float", "s / 32768.0f * x", "qmul"],
  ["short", "x * 32768.0f", ""],
])("%s %s needs only word operations", async (result, expression, operations) => {
  const nodes = arithmeticOf((await converted(kernel(result, expression))).graph);
  expect(nodes.map(({ op }) => op).join(" ")).toBe(operations);
  expect(nodes.filter(({ type }) => type !== "i16")).toEqual([]);
});

it("converts inputs, block parameters and initial values", () => {
  const graph = parseGraph(`
    object @x 2 x real = 0.25, -1
    b0:
      jump b1(@x[0]:real)
    b1(%sum: real):
      %1: real = add %sum, @x[1]:real
      store.real @x 0:i32, %1
      return`);
  toFixedPoint(graph);
  verifyGraph(graph);
  expect(interpret(graph, new Map()).cells.get(graph.objects[0])).toEqual([-24576n, -32768n]);
});

it.each(["fft64", "fir20"])("keeps %s within its tolerance", async (name) => {
  const read = (suffix) => readFileSync(new URL(`../../examples/kernels/${name}.${suffix}`, import.meta.url), "utf8");
  const { input, expected, toleranceLsb } = JSON.parse(read("json"));
  const { outputs } = runGraph((await converted(read("c"))).graph, input, {}, scaleOf(Q15));
  const errors = Object.keys(expected).flatMap((key) =>
    expected[key].map((value, i) => Math.abs(value - outputs[key][i])),
  );
  expect(Math.max(...errors) * 32768).toBeLessThanOrEqual(toleranceLsb);
});

it("saturates 1.0 with a note", async () => {
  const { graph, notes } = await converted("float f(float x) { return 1.0f - x; }");
  expect(runGraph(graph, { x: 0.5 }, {}, scaleOf(Q15)).outputs.return).toEqual([16383 / 32768]);
  expect(notes.map(formatDiagnostic).join("\n")).toMatchInlineSnapshot(`
    "k.c:2:27: note: this constant is 1, which saturates to 0.999969482421875 in q1.15
      2 | float f(float x) { return 1.0f - x; }
        |                           ^~~~"
  `);
});

it("names the format that a constant needs", async () => {
  const text = "const float t[2] = {0.5, -9};\nfloat f(float x, int i) {\n  return sqrtf(x) + 2.5f + t[i];\n}";
  await expect(converted(text)).rejects.toThrowErrorMatchingInlineSnapshot(`
    [CompileError: k.c:2:13: error: cell 1 of 't' is -9, but floats are q1.15, which holds -1 to 1
      2 | const float t[2] = {0.5, -9};
        |             ^
      help: compile with --float q5.11, or scale the data
    k.c:4:21: error: this constant is 2.5, but floats are q1.15, which holds -1 to 1
      4 |   return sqrtf(x) + 2.5f + t[i];
        |                     ^~~~
      help: compile with --float q3.13, or scale the data]
  `);
});
