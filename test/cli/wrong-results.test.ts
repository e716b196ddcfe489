// Runs that once ended well with a wrong result, or were refused although they were right.
import { describe, expect, it } from "vitest";
import { lacks } from "../tools.js";
import { commandsIn } from "./commands.js";
import { scratchFolder } from "./scratch.js";

const { folder, file } = scratchFolder();
const montium = commandsIn(folder);
const json = (name, data) => file(name, JSON.stringify(data));
const tone = (length, step, size) => Array.from({ length }, (_, n) => size * Math.sin(step * n));

async function run(...args) {
  const { status, stdout, stderr } = await montium("run", ...args, "--json");
  return { status, stderr, ...JSON.parse(stdout || "{}") };
}

async function compiled(text, ...flags) {
  const { status, stderr } = await montium("compile", file("k.c", text), ...flags, "-o", file("k.mcfg"));
  expect(status, stderr).toBe(0);
  return file("k.mcfg");
}

const RESONATOR = `void k(const float x[256], float y[256]) {
  static float s1, s2;
  for (int n = 0; n < 256; n++) {
    float w = x[n] + 0.154f * s1 - DAMPING * s2;
    y[n] = 0.02f * (w - s2); s2 = s1; s1 = w;
  }
}`;
const RESONANCE = Math.acos(0.154 / 2 / Math.sqrt(0.96));

describe("floats", () => {
  it.each(["t - (int)t", "t - 2 * (int)(t / 2)", "t - (short)(t + 0.5f)"])("keep the fraction of %s", async (value) => {
    const kernel = `void k(const float a[4], float y[4]) { for (int i = 0; i < 4; i++) { float t = a[i] * 0.3f; y[i] = ${value}; } }`;
    const { floats } = await run(
      file("k.c", kernel),
      "--float",
      "auto",
      "--input",
      json("a.json", { a: [-1, 0.3, 1, 9] }),
    );
    expect(floats.largestError).toBeLessThan(0.002);
  });

  it.each([0.9, 0.1])("hold an impulse of %d inside the stated range", async (size) => {
    const binary = await compiled(
      `#include <math.h>
      void k(const float x[64], float y[64]) {
        float e = 1e-6f;
        for (int i = 0; i < 64; i++) e += x[i] * x[i];
        for (int i = 0; i < 64; i++) y[i] = x[i] * (1 / sqrtf(e / 64));
      }`,
      ...["--float", "auto", "--range", "x=-0.9..0.9"],
    );
    const { outputs } = await run(binary, "--input", json("x.json", { x: Array(64).fill(0).with(5, size) }));
    expect(outputs.y[5] / 8).toBeCloseTo(1, 1);
  });

  it("take a stable resonator under --range, and refuse an integrator", async () => {
    const flags = ["--float", "auto", "--range", "x=-1..1"];
    const binary = await compiled(RESONATOR, "-DDAMPING=0.96f", ...flags);
    const { floats } = await run(binary, "--input", json("x.json", { x: tone(256, RESONANCE, 0.9) }));
    expect(floats).toMatchObject({ saturations: 0, largestError: expect.closeTo(0, 2) });
    const integrator = file("sum.c", "float k(float x) { static float s; return s += x; }");
    expect((await montium("compile", integrator, ...flags, "-o", file("sum.mcfg"))).stderr).toMatch(/keeps growing/);
  });

  it("warn of saturation in a binary, also in a late call, on the chip and after assembling", async () => {
    const typical = json("low.json", { x: tone(256, 0.05, 0.5) });
    const binary = await compiled(RESONATOR, "-DDAMPING=0.96f", "--float", "auto", "--calibrate", typical);
    const loud = json("x.json", { x: tone(256, RESONANCE, 0.5) });
    const warning = /k\.c:\d+:\d+: warning: .* saturated/;
    expect((await run(binary, "--input", typical)).stderr).toBe("");
    expect((await run(binary, "--input", loud)).stderr).toMatch(warning);
    expect((await montium("soc", binary, "--input", loud)).stderr).toMatch(warning);
    const late = file("late.csv", [...tone(256 * 40, 0.05, 0.5), ...tone(256, RESONANCE, 0.5)].join("\n"));
    expect((await run(binary, "--input", `x=${late}`, "--repeat")).stderr).toMatch(warning);
    const inQ15 = await compiled("float k(float a) { return a + a; }");
    expect((await run(inQ15, "--input", "a=0.75")).stderr).toMatch(warning);
  });

  it("are judged by --snr over every call, and to the end of a stream", async () => {
    const verdict = async (kernel, input, samples, ...flags) =>
      (await run(file("k.c", kernel), "--input", `${input}=${file("x.csv", samples)}`, "--snr", "60", ...flags)).status;
    const drifting = "float k(float x) { static float level; level += 0.00021f; return x + level; }";
    expect(await verdict(drifting, "x", "0.5\n".repeat(20), "--repeat")).toBe(0);
    expect(await verdict(drifting, "x", "0.5\n".repeat(2000), "--repeat")).toBe(1);
    const doubling = `#include <montium.h>
      void k(void) { for (;;) { float x = montium_read_float(0); montium_write_float(0, x + x); } }`;
    expect(await verdict(doubling, "lane0", "0.3\n".repeat(20_000))).toBe(0);
    expect(await verdict(doubling, "lane0", `${"0.3\n".repeat(20_000)}0.9\n`)).toBe(1);
  });
});

describe("integers", () => {
  it("refuse a binary's call that goes past its sizes", async () => {
    const binary = await compiled(
      "int k(const short *x, int n) { int s = 0; while (n--) s += *x++; return s; }",
      "--size",
      "x=4",
    );
    expect((await run(binary, "--input", json("in.json", { x: [1, 2, 3, 4], n: 4 }))).outputs.return).toBe(10);
    expect((await run(binary, "--input", json("in.json", { x: [1, 2, 3, 4], n: 5 }))).stderr).toMatch(
      /needs 5 values of 'x'/,
    );
  });

  it("take a strong definition over a weak one, in either order", async () => {
    const weak = file(
      "weak.c",
      `__attribute__((weak)) int gain(void) { return 1; }
      int bias __attribute__((weak)) = 10, kept __attribute__((weak)) = 100;
      int k(int x) { return x * gain() + bias + kept; }`,
    );
    const strong = file("strong.c", "int gain(void) { return 3; }\nint bias = 20;");
    const result = async (...files) => (await run(...files, "--entry", "k", "--input", "x=5")).outputs.return;
    expect([await result(weak), await result(weak, strong), await result(strong, weak)]).toEqual([115, 135, 135]);
  });

  it.skipIf(lacks("gcc"))("are checked with gcc where the parameter list defines their types", async () => {
    const kernel = file(
      "k.c",
      `int k(struct pair { short s[2], b; } s[4], const struct pair *t, enum { LOW, HIGH } mode) {
        return s[3].s[1] + t->b + (mode == HIGH);
      }`,
    );
    expect((await run(kernel, "--check", "gcc")).gcc.differences).toBe(0);
  });

  it.skipIf(lacks("gcc"))("are checked with gcc under names with accents", async () => {
    const kernel = file("k.c", "int état; int ké(int à, const short süm[2]) { return à + süm[1] + état; }");
    expect((await run(kernel, "--check", "gcc")).gcc.differences).toBe(0);
  });
});
