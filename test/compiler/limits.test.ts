// Kernels that are larger than one memory, one loop counter or one configuration.
import { describe, expect, it } from "vitest";
import { withSplitNote } from "../../driver/split-note.js";
import { runExample } from "../scheduling/examples.js";
import { checked, compileText } from "./kernels.js";

const MIXED = `void f(uint16_t v[6], int n) { for (int i = 0; i < (n & 3); i++) {
  v[0] += v[1] < v[2] ? v[3] : ~v[4]; v[1] ^= v[0] * 77u + v[5]; v[2] -= (v[1] >> 3) | v[4];
  v[3] += (v[2] << 2) & v[0]; v[4] ^= v[3] * 5u - v[1]; v[5] += v[4] > v[0] ? v[2] : v[1]; } }`;

describe("a kernel that outgrows the tile", () => {
  it.each([
    [
      "an array longer than a memory, at data-dependent places",
      "void f(short a[2500], const uint16_t at[50]) { for (int i = 0; i < 50; i++) a[at[i] % 2500] += i; }",
    ],
    [
      "more iterations than one counter holds",
      "unsigned f(unsigned x) { for (int i = 0; i < 70000; i++) x = x * 5 + 1; return x; }",
    ],
    [
      "a nest six deep",
      "#define R(i) for (int i = 0; i < 3; i++)\nvoid f(const uint8_t x[729], uint8_t y[729]) { R(a) R(b) R(c) R(d) R(e) R(g) y[a + 3 * b + 9 * c + 27 * d + 81 * e + 243 * g] = *x++; }",
      { optimize: false },
    ],
    [
      "arrays that only fit in pieces",
      `void f(${[..."abcdefghijk"].map((name) => `short ${name}[40]`)}, uint8_t n) { n %= 40; ${[..."abcdefghijk"].map((name) => `${name}[n]++;`).join("")} }`,
      { parameters: { MEM_ADDR_WIDTH: 6 } },
    ],
  ])("runs with %s", async (_, text, options = {}) => {
    expect((await checked(text, options)).cycles).toBeGreaterThan(0);
  });

  it.each([
    ["fir16", { MEM_ADDR_WIDTH: 6 }],
    ["biquad", { RF_DEPTH: 64 }],
  ])("runs %s with %o", async (name, parameters) => {
    expect((await runExample(name, { parameters })).cycles).toBeGreaterThan(0);
  });

  it("is split, and told which parameters would avoid that", async () => {
    const small = { DEC_ALU_HEIGHT: 4, DEC_REG_HEIGHT: 4 };
    const input = { v: [1, 2, 3, 40000, 5, 6], n: 3 };
    const kernel = withSplitNote((await checked(MIXED, { parameters: small }, input)).kernel);
    expect(kernel.binary.configurations.length).toBeGreaterThan(1);
    expect(kernel.notes[0].message).toMatch(/entries of DEC_ALU \(it has 4\)/);
    const advised = Object.fromEntries(
      [...kernel.notes[0].help.matchAll(/--param (\w+)=(\d+)/g)].map(([, name, value]) => [name, Number(value)]),
    );
    expect((await compileText(MIXED, { parameters: { ...small, ...advised } })).binary.configurations).toHaveLength(1);
  });

  it("gets fewer rounds if it is too slow to be of use", async () => {
    const attemptsWith = async (usefulCycles) => {
      const heard = [];
      const parameters = { DEC_ALU_HEIGHT: 4, DEC_REG_HEIGHT: 4, DEC_MEM_HEIGHT: 4 };
      await compileText(MIXED, { parameters, usefulCycles, progress: (activity) => heard.push(activity) });
      return heard.length;
    };
    const full = await attemptsWith(undefined);
    expect(await attemptsWith(1e9)).toBe(full);
    expect(await attemptsWith(10)).toBeLessThan(full);
  });

  it("says so when a hot loop has lost its pipeline", async () => {
    const text = `void f(const short x[100], short y[100]) {
      for (int i = 0; i < 100; i++) y[i] = ((x[i] * 77 >> 3) ^ x[i]) * 5 + 1; }`;
    expect((await compileText(text)).notes).toEqual([]);
    const { kernel } = await checked(text, { parameters: { DEC_MEM_HEIGHT: 4 } });
    expect(kernel.notes).toMatchObject([{ message: expect.stringMatching(/do not overlap/), at: { line: 7 } }]);
  });

  it("is refused when its data cannot fit", async () => {
    await expect(compileText("short taps[12000];\nshort f(int i) { return taps[i]; }")).rejects.toThrow(
      /k\.c:6:7: error: 'taps' needs 12,000 words, but the tile's ten memories hold 10,240[\s\S]*MEM_ADDR_WIDTH=11/,
    );
  });

  it("is refused, not cut for ever, when it only just does not fit", async () => {
    const text = "void f(short x[630], const short y[9]) { for (int i = 0; i < 630; i++) x[i] += y[i % 9]; }";
    await expect(compileText(text, { parameters: { MEM_ADDR_WIDTH: 6 } })).rejects.toThrow(
      /scalars and spills take 48/,
    );
  });

  it("needs wide mode only where its ranges do", async () => {
    const parameters = { WIDE_MODE: 0 };
    expect(
      (
        await checked(
          "int f(int8_t a, int8_t b, uint8_t c) { return a * b + c; }",
          { parameters },
          { a: -128, b: -128, c: 255 },
        )
      ).outputs,
    ).toEqual({ return: 16639 });
    await expect(compileText("int f(short a, short b) { return a * b; }", { parameters })).rejects.toThrow(
      /k\.c:6:\d+: error: .* no wide mode/,
    );
  });
});
