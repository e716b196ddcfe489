// One format for the whole kernel: joins, comparisons, small constants and long products.
import { describe, expect, it } from "vitest";
import { compile, run } from "../../api/index.js";

async function ran(text, input, options = {}) {
  const kernel = await compile(`#include <math.h>\n${text}`, { float: "q15", ...options });
  const { outputs, floats, notes } = run(kernel, input);
  return { value: outputs.return, saturations: floats.saturations, notes: [...kernel.notes, ...notes] };
}

describe("a real that crosses a branch or passes a loop keeps its range", () => {
  const limiter = `short k(short s, short peak) {
    float v = s;
    if (peak > 20000) v = v * 20000 / peak;
    return (short)v;
  }`;

  it.each([
    [12345, 100, 12345],
    [-30000, 30000, -20000],
  ])("for %d and a peak of %d", async (s, peak, wanted) => {
    expect(await ran(limiter, { s, peak })).toMatchObject({ value: wanted, saturations: 0 });
  });

  it("and no saturation is reported", async () => {
    const text = `short k(short s, int n) {
      float v = s * 0.5f;
      int t = 0;
      for (int i = 0; i < n; i++) t += i;
      return (short)v + t;
    }`;
    expect(await ran(text, { s: 12345, n: 3 })).toMatchObject({ value: 6175, saturations: 0, notes: [] });
  });

  it("but one that a loop carries saturates, and that is reported", async () => {
    const text = "short k(short s, int n) { float v = 0; for (int i = 0; i < n; i++) v += s; return v; }";
    expect((await ran(text, { s: 100, n: 3 })).saturations).toBeGreaterThan(0);
  });
});

it("compares with constants exactly", async () => {
  const tests = ["x < 1e-6f", "x <= -1e-6f", "x > 1e-6f", "x >= 1e-6f", "x == 1e-6f", "x < 2.5f", "x > 0.99998f"];
  const kernel = await compile(`int k(float x) { return ${tests.map((test, i) => `(${test}) << ${i}`).join(" | ")}; }`);
  for (const x of [0, 1, -1, 32767, -32768].map((cell) => cell / 32768)) {
    const truths = [x < 1e-6, x <= -1e-6, x > 1e-6, x >= 1e-6, false, true, x > 0.99998];
    expect(run(kernel, { x }).outputs.return).toBe(truths.reduce((bits, holds, i) => bits | (Number(holds) << i), 0));
  }
});

it.each(["x * 1e-6f", "x + 1e-9f", "x / 1e6f", "fmaxf(x, 2e-5f)"])(
  "warns at the constant that %s loses",
  async (text) => {
    const { notes } = await ran(`float k(float x) {\n return ${text}; }`, { x: 0.5 });
    expect(notes[0]).toMatchObject({
      severity: "warning",
      message: expect.stringContaining("rounds to"),
      at: { line: 3 },
    });
  },
);

it.each([
  ["6.2831853f * f * t", 6.2831853 * 200.5 * -0.25],
  [
    "6.2831853f * f * t * t * f / 4 * t + 3.3f * f * t",
    6.2831853 * 200.5 ** 2 * -(0.25 ** 3) * 0.25 - 3.3 * 200.5 * 0.25,
  ],
])("multiplies %s in 32 bits", async (text, wanted) => {
  const source = `float k(float f, float t) { return ${text}; }`;
  expect((await ran(source, { f: 200.5, t: -0.25 }, { float: "q16.16", optimize: false })).value).toBeCloseTo(
    wanted,
    3,
  );
});
