// Each loop transformation gives the interval that it is there for, and the right outputs.
import { describe, expect, it } from "vitest";
import { run } from "../../api/index.js";
import { checked, compileText } from "./kernels.js";

const ramp = (length) => Array.from({ length }, (_, i) => ((i * 7919) % 2001) - 1000);

describe("AGUs", () => {
  it.each([
    ["strided", "for (int i = 0; i < 20; i++) y[63 - 3 * i] = x[2 * i + 1];"],
    ["circular", "for (int i = 0; i < 64; i++) y[i] = x[(3 * i + 5) & 63];"],
    ["wrapped by a test", "int p = 9; for (int i = 0; i < 64; i++) { y[i] = x[p]; if (++p == 64) p = 0; }"],
    [
      "bit-reversed",
      "for (int i = 0; i < 64; i++) { int r = 0; for (int b = 0; b < 6; b++) r |= (i >> b & 1) << (5 - b); y[r] = x[i]; }",
    ],
    ["transposing", "for (int i = 0; i < 8; i++) for (int j = 0; j < 8; j++) y[8 * j + i] = x[8 * i + j];"],
  ])("do a %s copy without any ALU", async (_, body) => {
    const { clusters, cycles } = await checked(`void f(const short x[64], short y[64]) { ${body} }`);
    expect(clusters.length).toBe(0);
    expect(cycles).toBeLessThan(80);
  });
});

describe("pipelined loops", () => {
  it.each([
    [
      "banks for a saturating sum",
      1,
      205,
      "void f(const short a[600], const short b[600], short c[600]) { for (int i = 0; i < 600; i++) { int s = a[i] + b[i]; if (s > 32767) s = 32767; else if (s < -32768) s = -32768; c[i] = s; } }",
    ],
    [
      "ping-pong in place",
      1,
      175,
      "void f(float a, const float x[500], float y[500]) { for (int i = 0; i < 500; i++) y[i] += a * x[i]; }",
    ],
    [
      "struct fields apart",
      1,
      305,
      "void f(const uint8_t p[300][3], uint8_t y[300]) { for (int i = 0; i < 300; i++) y[i] = (77 * p[i][0] + 150 * p[i][1] + 29 * p[i][2] + 128) >> 8; }",
    ],
    [
      "outputs that feed back from registers",
      2,
      515,
      "void f(const short x[256], short y[256], int8_t a, int8_t b) { for (int n = 2; n < 256; n++) y[n] = (x[n] * 8192 + a * y[n - 1] + b * y[n - 2]) >> 14; }",
    ],
    [
      "an accumulator in memory",
      3,
      570,
      "void f(const float a[12][12], const float b[12][12], float c[12][12]) { for (int i = 0; i < 12; i++) { for (int j = 0; j < 12; j++) c[i][j] = 0; for (int k = 0; k < 12; k++) for (int j = 0; j < 12; j++) c[i][j] += a[i][k] * b[k][j]; } }",
    ],
    [
      "a flattened nest",
      1,
      305,
      "void f(const short x[6][150], short y[6][150]) { for (int r = 0; r < 6; r++) for (int c = 0; c < 150; c++) y[r][c] = x[r][c] * x[r][c] >> 15; }",
    ],
    [
      "a long sum after its loop",
      1,
      1650,
      "void f(const short x[168], const int8_t h[128], short y[40]) { for (int n = 0; n < 40; n++) { int a = 0; for (int k = 0; k < 128; k++) a += h[k] * x[n + k]; y[n] = a >> 15; } }",
    ],
  ])("use %s", async (_, interval, most, text) => {
    const { intervals, cycles } = await checked(text);
    expect(intervals).toEqual([interval]);
    expect(cycles).toBeLessThanOrEqual(most);
  });

  it("do one butterfly a cycle in a transform by decimation in frequency", async () => {
    const { cycles } = await checked(`void f(float a[256], const float w[128]) {
      for (int s = 0; s < 3; s++) for (int k = 0, h = 128 >> s; k < h; k++) for (int i = k; i < 256; i += 2 * h) {
        float sum = a[i] + a[i + h], difference = a[i] - a[i + h];
        a[i] = sum; a[i + h] = difference * w[k << s];
      } }`);
    expect(cycles).toBeLessThan(1.25 * 3 * 128);
  });

  it("stop after any run-time count, however short", async () => {
    const kernel = await compileText(`int f(const short x[40], short y[40], short z[40], int n) {
      int sum = 0;
      for (int i = 0; i < n; i++) { y[i] = x[i]; short t = x[i] * x[i] >> 7; sum += t; z[i] = (t ^ sum) * 3 >> 2; }
      return sum; }`);
    for (const n of [-70000, 0, 1, 2, 3, 4, 5, 6, 39, 40]) {
      expect(run(kernel, { x: ramp(40), y: ramp(40), z: ramp(40), n }, { check: true }).source?.differences).toBe(0);
    }
  });

  it("spread a sum of run-time length over several ALUs", async () => {
    const kernel = await compileText(`int f(const short a[200], const short b[200], int n) {
      int sum = 7, i = 0;
      for (; i < n; i++) sum += a[i] * b[199 - i];
      return sum + 1000000 * i; }`);
    for (const n of [0, 1, 3, 4, 5, 8, 9, 198, 200]) {
      const { source, cycles } = run(kernel, { a: ramp(200), b: ramp(200), n }, { check: true });
      expect(source?.differences).toBe(0);
      expect(cycles.run).toBeLessThan(n / 2 + 30);
    }
  });

  it("give every output of a stream, although they read ahead", async () => {
    const text =
      "void f(void) { for (;;) { short x = montium_read(0); montium_write(0, (short)(x * x >> 15) * x >> 15); } }";
    const { outputs, kernel, intervals } = await checked(text, {}, { lane0: [16384, -16384, 8192] });
    expect(intervals).toEqual([1]);
    expect(kernel.binary.lanes[0].drain).toBeGreaterThan(0);
    expect(outputs.lane0).toEqual([4096, -4096, 512]);
  });

  it("survive an endless loop that opens with an inner one", async () => {
    const text = `void f(void) { short d[3] = {0}; for (;;) { for (int k = 2; k > 0; k--) d[k] = d[k - 1];
      d[0] = montium_read(0); montium_write(0, d[0] + d[1] + d[2]); } }`;
    const { intervals, outputs } = await checked(text, {}, { lane0: [1, 10, 100, 1000] });
    expect([intervals, outputs.lane0]).toEqual([[1], [1, 11, 111, 1110]]);
  });

  it("wait for their test even when they carry nothing", async () => {
    const text =
      "void f(void) { while (montium_read(0) != 85); short x; do montium_write(0, x = montium_read(0)); while (x); }";
    expect((await checked(text, {}, { lane0: [1, 85, 7, 8, 0, 9] })).outputs.lane0).toEqual([7, 8, 0]);
  });

  it("read a known number of words from a lane", async () => {
    const { intervals } = await checked(
      "int f(void) { int s = 0; for (int i = 0; i < 1000; i++) s += montium_read(0); return s; }",
    );
    expect(intervals).toEqual([1]);
  });

  it("are left out by -O0", async () => {
    const text = "int f(const short x[99]) { int s = 0; for (int i = 0; i < 99; i++) s += x[i]; return s; }";
    expect((await checked(text, { optimize: false })).intervals).toEqual([]);
  });
});

describe("passes over an array in place", () => {
  it("keeps light butterflies rolled, so that eight stages fit one configuration", async () => {
    const { cycles } = await checked(`void f(short a[256]) {
      for (int h = 1; h < 256; h *= 2)
        for (int i = 0; i < 256; i += 2 * h)
          for (int j = i; j < i + h; j++) { short x = a[j], y = a[j + h]; a[j] = (x + y) >> 1; a[j + h] = (x - y) >> 1; }
    }`);
    expect(cycles).toBeLessThan(1250);
  });

  it("unrolls and banks a single light pass", async () => {
    const { cycles } = await checked(`void f(short a[32][8]) {
      for (int r = 0; r < 32; r++)
        for (int c = 0; c < 4; c++) { short t = a[r][c]; a[r][c] = a[r][7 - c]; a[r][7 - c] = t; }
    }`);
    expect(cycles).toBeLessThan(80);
  });
});
