// With --range, every input within the range must work, and not only the signals that the compiler happens to try.
import { describe, expect, it } from "vitest";
import { compile, fromBytes, run, toBytes } from "../../api/index.js";
import { upTo } from "../../support/lists.js";

const squareWave = (length, step) => upTo(length, (n) => 0.999 * Math.sign(Math.sin(step * n)));
const withRange = (text, ranges = { x: [-1, 1] }) =>
  compile(`#include <math.h>\n#include <montium.h>\n${text}`, { float: "auto", ranges });

/** One step of a resonator with poles of this radius, at one radian a sample. */
const resonator = (radius) =>
  `float w = in + ${2 * radius * Math.cos(1)} * s1 - ${radius ** 2} * s2, out = ${1 - radius} * (w - s2); s2 = s1; s1 = w;`;

function expectAccurate({ floats }, leastDb = 50) {
  expect(floats.saturations).toBe(0);
  expect(floats.snrDb).toBeGreaterThan(leastDb);
}

describe("a square wave at the resonance", () => {
  it.each([0.995, 0.9999])("does not saturate a stream's filter with poles at %d", async (radius) => {
    const kernel = await withRange(
      `void k(void) { float s1 = 0, s2 = 0; for (;;) { float in = montium_read_float(0); ${resonator(radius)} montium_write_float(0, out); } }`,
      { lane0: [-1, 1] },
    );
    expectAccurate(run(kernel, { lane0: squareWave(Math.round(4 / (1 - radius)), 1) }));
  });

  it("does not saturate a filter of integer samples", async () => {
    const kernel = await withRange(
      `void k(const short x[512], float y[512]) {
        float s1 = 0, s2 = 0;
        for (int n = 0; n < 512; n++) { float in = x[n] / 32768.0f; ${resonator(0.998)} y[n] = out; }
      }`,
      {},
    );
    expectAccurate(run(kernel, { x: squareWave(512, 1).map((value) => Math.round(32_767 * value)) }));
  });

  it("does not saturate a filter whose state the caller keeps", async () => {
    const kernel = await withRange(`void k(float s[2], const float x[64], float y[64]) {
      float s1 = s[0], s2 = s[1];
      for (int n = 0; n < 64; n++) { float in = x[n]; ${resonator(0.995)} y[n] = out; }
      s[0] = s1, s[1] = s2;
    }`);
    const signal = squareWave(1024, 1);
    let state = [0, 0];
    for (let start = 0; start < signal.length; start += 64) {
      const result = run(kernel, { s: state, x: signal.slice(start, start + 64) });
      expectAccurate(result, 40);
      state = result.outputs.s;
    }
    expect(Math.hypot(...state)).toBeGreaterThan(80);
  });

  it("does not saturate the power of one frequency", async () => {
    const kernel = await withRange(`float k(const float x[256]) {
      float a = 0, b = 0;
      for (int n = 0; n < 256; n++) { float w = x[n] + 0.7f * a - b; b = a; a = w; }
      return a * a + b * b - 0.7f * a * b;
    }`);
    expectAccurate(run(kernel, { x: squareWave(256, Math.acos(0.35)) }));
  });
});

describe("state", () => {
  it.each(["s += 0.2f * x + 0.3f; s -= (int)s;", "s += 1e-4f * x * x; s -= floorf(s);"])(
    "is bounded in %s",
    async (step) => {
      await expect(withRange(`float k(float x) { static float s; ${step} return s; }`)).resolves.toBeDefined();
    },
  );

  it.each([`float in = x; ${resonator(1)}`, "s1 = 0.5f * s1 + x; s2 += 0.001f;", "s1 = 0.9f * s1 + x; s2 += s1;"])(
    "is refused where it grows for ever: %s",
    async (step) => {
      const kernel = withRange(`float k(float x) { static float s1, s2; ${step} return s1 + s2; }`);
      await expect(kernel).rejects.toThrow(/keeps growing/);
    },
  );
});

it("a gain behind a guard holds the quietest signal that passes the guard", async () => {
  const kernel = await withRange(`void k(const float x[64], float y[64]) {
    float energy = 0;
    for (int n = 0; n < 64; n++) energy += x[n] * x[n];
    float gain = energy > 1e-4f ? 1 / sqrtf(energy) : 0;
    for (int n = 0; n < 64; n++) y[n] = x[n] * gain;
  }`);
  for (const size of [0.9, 0.1, 0.0105]) expectAccurate(run(kernel, { x: Array(64).fill(0).with(5, size) }), 30);
});

it("a binary warns of a saturation late in a stream", async () => {
  const kernel = await withRange(
    "void k(void) { float s = 0; for (;;) montium_write_float(0, s = 0.9f * s + montium_read_float(0)); }",
    { lane0: [-1, 1], s: [-2, 2] },
  );
  const warningsOn = (end) => run(fromBytes(toBytes(kernel)), { lane0: [...Array(70_000).fill(0.1), ...end] }).notes;
  expect(warningsOn([])).toEqual([]);
  expect(warningsOn(Array(30).fill(0.9))[0].message).toMatch(/saturated/);
});
