// Well-defined C at the edges of what the passes assume, with inputs that expose a wrong rewrite.
import { describe, expect, it } from "vitest";
import { checked, compileText } from "./kernels.js";

const ramp = (length, first = 0) => Array.from({ length }, (_, index) => first + index);

describe("ranges", () => {
  it("follow a stored value through a load into what the loop carries", async () => {
    const text = `void f(const short x[100], short y[100]) { short t[4] = {0}, last = 0;
      for (int i = 0; i < 100; i++) { y[i] = last + 1; last = t[i & 3]; t[(i + 1) & 3] = x[i]; } }`;
    expect((await checked(text, {}, { x: ramp(100, 50), y: ramp(100) })).outputs.y[9]).toBe(58);
  });

  it.each([
    ["short f(uint8_t x) { return 40000 - ((x & 127) + 100) * 100; }", { x: 5 }, 29500],
    [
      "short f(int8_t a, int8_t b, uint8_t c) { return (uint16_t)(a * b + c) - 32768; }",
      { a: -5, b: 100, c: 3 },
      32271,
    ],
  ])("do not let a sum saturate whose parts wrap: %s", async (text, input, wanted) => {
    expect((await checked(text, {}, input)).outputs.return).toBe(wanted);
  });
});

describe("trip counts", () => {
  it("respect a cast on the bound", async () => {
    const text = "void f(short a[300], int n) { int i = 0; do a[i] = -1; while (++i != (uint8_t)n); }";
    expect((await checked(text, {}, { a: ramp(300), n: 261 })).outputs.a.lastIndexOf(-1)).toBe(4);
  });

  it("hold for bounds that lie more than 2^31 apart", async () => {
    const text =
      "int f(int i) { int c = 0; for (int j = i - 2000000000; j < i + 2000000000; j += 500000000) c++; return c; }";
    expect((await checked(text, {}, { i: 3 })).outputs.return).toBe(8);
  });

  it("allow for the iteration in which a lane runs dry", async () => {
    const text = `void f(void) { short b[8];
      for (int i = 0;; i++) { montium_write(0, i & 7); b[i] = montium_read(0); montium_write(1, b[i / 2]); } }`;
    expect((await checked(text, {}, { lane0: ramp(8) })).outputs.lane0).toEqual([...ramp(8), 0]);
  });
});

describe("subscripts", () => {
  it.each([
    ["(int)(u * 3)", 0xaaaaaaab, 101],
    ["(int)((unsigned)u * 5u) * 3", 0xcccccccd, 103],
    ["(uint8_t)u * 0x80000002u", 2, 104],
  ])("may wrap into the array: x[%s]", async (index, u, wanted) => {
    const text = `short f(short x[12], long long u) { return x[${index}]; }`;
    expect((await checked(text, {}, { x: ramp(12, 100), u })).outputs.return).toBe(wanted);
  });

  it.each([
    ["const uint8_t at[4]", "", { at: [3, 1, 0, 2] }],
    ["int unused", "static const short at[4] = {3, 1, 0, 2};", { unused: 0 }],
  ])("of a guarded store do not come from a load that strays: %s", async (parameter, table, input) => {
    const text = `void f(${parameter}, short h[256], int n) { ${table} for (int i = 0; i < 64; i++) if (i < n) h[at[i]] += 9; }`;
    const { outputs } = await checked(text, {}, { ...input, h: ramp(256), n: 4 });
    expect(outputs.h.slice(0, 5)).toEqual([9, 10, 11, 12, 4]);
  });

  it("may be masked many times over", async () => {
    const text = `short f(short x[256], uint8_t a, uint8_t b) { int p = a, q = b, r;
      ${"r = (p + q) & 255; p = q; q = r;".repeat(48)} return x[q]; }`;
    expect((await checked(text, {}, { x: ramp(256), a: 0, b: 1 })).outputs.return).toBe(7778742049 % 256);
  });
});

it("takes the remainder of a narrow value by a wide power of two", async () => {
  const { outputs } = await checked("long long f(short x) { return x % (1LL << 40); }", {}, { x: -5 });
  expect(Number(outputs.return)).toBe(-5);
});

it("presets a local struct of floats and integers", async () => {
  const text = `float f(int k) { struct { float a; short b; int c; } s[3];
    s[0].a = 0.5f; s[1].a = 0.25f; s[0].b = 3; s[1].b = 4; s[k].c = 5;
    return s[k].b == 4 && s[k].c == 5 ? s[k].a : 0; }`;
  expect((await checked(text, {}, { k: 1 })).outputs.return).toBe(0.25);
});

it.each([
  [16, 0x5678],
  [32, 0x1234],
])("shifts a computed long long by up to %i into one word", async (n, wanted) => {
  const text = `short f(long long x, long long y, uint8_t n) { return (x ^ y) >> (n & ${n}); }`;
  expect((await checked(text, {}, { x: 0x123456789abc, y: 5, n })).outputs.return).toBe(wanted);
});

describe("an endless kernel", () => {
  const step = "{ short x = montium_read(0); montium_write(0, montium_mul_q15(montium_mul_q15(x, x + 9000), 30000)); }";

  it.each([
    ["in two loops", `if (m) for (;;) ${step} else for (;;) montium_write(0, montium_read(0) * m + 3);`, 3],
    ["in a counted loop first", `for (int i = 0; i < 300; i++) ${step} for (;;) montium_write(1, montium_read(0));`, 3],
    ["and writes before its loop", `montium_write(0, montium_read(0) + m); for (;;) ${step}`, 0],
  ])("gives one word for each that it reads %s", async (_, body, count) => {
    const { outputs } = await checked(`void f(short m) { ${body} }`, {}, { m: 1, lane0: ramp(count, 100) });
    expect(outputs.lane0).toHaveLength(count);
  });

  it("still takes a cycle a word after a silent first read", async () => {
    const text = `void f(void) { short g = montium_read(0); for (;;) montium_write(0, montium_read(0) * g * g + 1); }`;
    const { outputs, intervals } = await checked(text, {}, { lane0: [2, 3, 4] });
    expect([outputs.lane0, intervals]).toEqual([[13, 17], [1]]);
  });

  it("has only its lanes as outputs", async () => {
    const text = `short seen[4], count;
      void f(void) { for (;;) { short x = montium_read(0); seen[x & 3]++; montium_write(0, ++count); } }`;
    expect((await checked(text, {}, { lane0: ramp(3) })).outputs).toEqual({ lane0: [1, 2, 3] });
  });
});

it("streams the version of an array that the way into the loop has left", async () => {
  const kernel = await compileText(`void f(short a[64], short m, short stop) {
    if (m) { for (int i = 0; i < 64; i++) a[i] = a[i] * 3 + 1; if (stop) return; }
    for (;;) montium_write(0, a[montium_read(0) & 63]); }`);
  const given = { a: ramp(64), m: [1], stop: [0] };
  const cells = new Map(kernel.binary.variables.map((each) => [each, given[each.path[0]].map(BigInt)]));
  expect(kernel.interpretWords(cells, new Map([[0, [2n, 5n]]])).lanes.get(0)).toEqual([7n, 16n]);
});

it.each(["i * 0.1f + j * 0.01f + k * 0.001f", "x[k]"])(
  "computes a million of sinf(%s) at run time, without unrolling",
  async (angle) => {
    const text = `void f(const float x[100], float y[100]) { for (int i = 0; i < 100; i++) for (int j = 0; j < 100; j++)
    for (int k = 0; k < 100; k++) y[i] += x[j] * sinf(${angle}); }`;
    let largest = 0;
    const observe = (_, graph) => {
      largest = Math.max(largest, graph.blocks.flatMap(({ nodes }) => nodes).length);
    };
    await compileText(text, { observe, format: { kind: "fixed", bits: 16, fraction: 12 } });
    expect(largest).toBeLessThan(2000);
  },
);
