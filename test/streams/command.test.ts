// Kernels with arrays on lanes, as users meet them: on the tile, on the chip, behind stubs and over long files.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Debugger } from "../../sim/tile/debug/debugger.js";
import { upTo } from "../../support/lists.js";
import { assemble } from "../../tile/assembly/assemble.js";
import { disassemble } from "../../tile/assembly/disassemble.js";
import { decodeBinary, encodeBinary } from "../../tile/binary-file.js";
import { commandsIn } from "../cli/commands.js";
import { scratchFolder } from "../cli/scratch.js";
import { randomSource } from "../tile/random-configuration.js";
import { lacks } from "../tools.js";
import { randomKernel } from "./random-kernel.js";

const { folder, file } = scratchFolder();
const montium = commandsIn(folder);
const { word } = randomSource(1);

async function json(...args) {
  const { status, stdout, stderr } = await montium(...args, "--json");
  expect(status, stderr).toBe(0);
  return { ...JSON.parse(stdout), stderr };
}

const onChip = (...args) => json("soc", ...args, "--no-compare");
const source = (text) => file("k.c", `#include <stdint.h>\n${text}`);

const SMOOTH = `void k(const int16_t x[602], int16_t y[600]) {
  for (int n = 0; n < 600; n++) y[n] = (x[n] >> 2) + (x[n + 1] >> 1) + (x[n + 2] >> 2);
}`;
const COUNTED = `int k(const int16_t x[400], int32_t y[400], int n) {
  int i = 0;
  for (; i < n && x[i] != 7; i++) y[i] = x[i] * 300;
  return i;
}`;
const LEAK = `int16_t last;
void k(const int16_t x[256], int16_t y[256], int16_t pole) {
  for (int n = 0; n < 256; n++) y[n] = last = (x[n] >> 2) + (last * pole >> 15);
}`;

describe("on the chip", () => {
  it.each(["mesh", "annabelle"])("moves a filter's arrays while it computes, on the %s", async (chip) => {
    const [streamed, block] = [
      await onChip(source(SMOOTH), "--chip", chip),
      await onChip(file("k.c"), "--chip", chip, "--no-stream"),
    ];
    expect(streamed.stderr).toMatch(/'x' comes in on lane 1, 'y' goes out on lane 1/);
    expect(streamed.outputs).toEqual(block.outputs);
    expect(streamed.host.cycles).toBeLessThan(0.65 * block.host.cycles);
    expect(streamed.repeated.cycles).toBeLessThan(streamed.host.cycles);
  });

  it("loads two arrays at once where the network allows it", async () => {
    const add = source(
      "void k(short a[900], short b[900], short y[1]) { for (int i = 0; i < 900; i++) y[0] ^= a[i] + b[i]; }",
    );
    const [mesh, annabelle] = [
      await onChip(add, "--no-stream"),
      await onChip(add, "--no-stream", "--chip", "annabelle"),
    ];
    expect(annabelle.outputs).toEqual(mesh.outputs);
    expect(annabelle.tiles[0].transfer).toBeLessThan(0.6 * mesh.tiles[0].transfer);
  });

  it("takes in once an input that the tile needs several copies of", async () => {
    const decimate = source(`void k(const int16_t x[420], const int16_t h[24], int16_t y[100]) {
      for (int n = 0; n < 100; n++) {
        int sum = 0;
        for (int k = 0; k < 24; k++) sum += h[k] * x[4 * n + k] + h[k] * x[419 - 4 * n - k];
        y[n] = sum >> 15;
      }
    }`);
    const [streamed, block] = [await onChip(decimate), await onChip(decimate, "--no-stream")];
    expect(block.tiles[0].transfer).toBeGreaterThan(2 * 420);
    expect(streamed.stderr).toMatch(/'x' comes in on lane 1/);
    expect(streamed.outputs).toEqual(block.outputs);
    expect(streamed.host.cycles).toBeLessThan(block.host.cycles - 300);
  });

  it("takes arrays that no tile could hold, and keeps block mode for run", async () => {
    const long = source("void k(short x[70000]) { for (int i = 0; i < 70000; i++) x[i] = x[i] >> 1; }");
    const { inputs, outputs } = await onChip(long, "--chip", "annabelle");
    expect(outputs.x).toEqual(inputs.x.map((value) => value >> 1));
    expect((await montium("run", long)).stderr).toMatch(/'x' needs 70,000 words/);
  });

  it("gives what the C does for random kernels", async () => {
    let streamed = 0;
    for (let seed = 0; seed < Number(process.env.MONTIUM_RUNS ?? 5); seed++) {
      const text = randomKernel(seed, 90);
      const inputs = file(
        "in.json",
        JSON.stringify({
          x: upTo(900, () => word() & 127),
          y: upTo(900, () => word() & 127),
          n: [70, -1, 90][seed % 3],
        }),
      );
      const run = await json("run", source(text), "--input", inputs, "--stream");
      const chip = await onChip(file("k.c"), "--input", inputs, "--chip", seed % 2 ? "mesh" : "annabelle");
      expect([run.source.differences, chip.outputs], text).toEqual([0, run.outputs]);
      expect(chip.repeated, chip.stderr).toBeDefined();
      streamed += Number(/on lane/.test(chip.stderr));
    }
    expect(streamed).toBeGreaterThan(0);
  });

  it.each([
    ["in order", "void k(float x[300], float g) { for (int i = 0; i < 300; i++) x[i] *= g; }", []],
    [
      "in any order",
      "void k(const float x[256], float y[256]) { for (int i = 0; i < 256; i++) y[i] = x[i ^ 5] * 0.5f; }",
      [],
    ],
    [
      "that grow in place",
      "void k(float x[300]) { for (int i = 0; i < 300; i++) x[i] += x[i ^ 1]; for (int i = 0; i < 300; i++) x[i] *= 7; }",
      ["--float", "auto", "--snr", "30"],
    ],
  ])("converts floats %s on the tile", async (_, text, flags) => {
    const [streamed, block] = [
      await onChip(source(text), ...flags),
      await onChip(file("k.c"), ...flags, "--no-stream"),
    ];
    expect(streamed.stderr).toMatch(/in on lane 1 as IEEE floats.*out on lane 1 as IEEE floats/);
    expect(streamed.outputs).toEqual(block.outputs);
    expect(streamed.host.cycles).toBeLessThan(block.host.cycles / 3);
  });
});

describe("a binary with streams", () => {
  it("runs without its source, and survives its assembly text", async () => {
    await montium("compile", source(COUNTED), "--stream", "-o", file("k.mcfg"));
    const bytes = new Uint8Array(readFileSync(file("k.mcfg")));
    expect(decodeBinary(bytes).streams).toHaveLength(2);
    expect(encodeBinary(assemble(disassemble(decodeBinary(bytes))))).toEqual(bytes);
    const x = upTo(400, (at) => (at === 5 ? 7 : -at));
    const inputs = file("in.json", JSON.stringify({ x, y: upTo(400, () => 9), n: 300 }));
    const wanted = { y: x.map((value, at) => (at < 5 ? 300 * value + 0 : 9)), return: 5 };
    expect((await json("run", file("k.mcfg"), "--input", inputs)).outputs).toEqual(wanted);
    expect((await onChip(file("k.mcfg"), "--input", inputs)).outputs).toEqual(wanted);
  });

  it("shows in the debugger the cells that have left so far", async () => {
    await montium("compile", source(SMOOTH), "--stream", "-o", file("k.mcfg"));
    const binary = decodeBinary(readFileSync(file("k.mcfg")));
    const session = new Debugger(binary, new Map([[binary.variables[0], upTo(602, () => 400n)]]), {});
    session.step(300);
    expect(["y[9]", "y[599]"].map((name) => session.read(name)[0].value)).toEqual([400n, 0n]);
  });

  it.each([
    ["variable=3 cell=0 stride=1 count=8 least=8", /variable that is missing/],
    ["variable=0 cell=1 stride=1 count=8 least=8", /leaves its variable/],
    ["variable=0 cell=7 stride=-1 count=8 least=0", /cannot be counted/],
  ])("is refused with a stream of %s", (fields, message) => {
    const text = `variable x: i16[8] input\nstream in1: ${fields}\nconfiguration 0\nL0: JNC gpi0 L0 freeze\n`;
    expect(() => assemble(text)).toThrow(message);
  });
});

describe.skipIf(lacks("riscv64-unknown-elf-gcc") || lacks("gcc"))("a host program", () => {
  async function expectAsNative(kernel, main) {
    const text = `#include <stdio.h>\n#ifdef NATIVE\n#include "k.c"\n#else\n#include "k_host.h"\n#endif\n${main}`;
    const result = await json("soc", source(kernel), "--stream", "--host", file("main.c", text));
    execFileSync("gcc", ["-DNATIVE", file("main.c"), "-o", file("native")]);
    expect(result.stderr).toMatch(/on lane/);
    expect(result.console).toBe(execFileSync(file("native"), { encoding: "utf8" }));
  }

  it("calls a stub with streams again and again, with any count", () =>
    expectAsNative(
      COUNTED,
      `int16_t x[400]; int32_t y[400];
      int main(void) {
        int counts[] = {400, 0, -3, 33, 1, 399};
        for (int call = 0; call < 6; call++) {
          for (int i = 0; i < 400; i++) x[i] = i * call - 93;
          unsigned sum = k(x, y, counts[call]);
          for (int i = 0; i < 400; i++) sum = 31 * sum + y[i];
          printf("%u ", sum);
        }
      }`,
    ));

  it("hands a stub its floats as they are", () =>
    expectAsNative(
      "void k(const float x[200], float y[200]) { for (int i = 0; i < 200; i++) y[i] = -x[i]; }",
      `float x[200], y[200];
      int main(void) {
        for (int i = 0; i < 200; i++) x[i] = (i - 100) / 128.0f + 1e-6f;
        k(x, y);
        for (int i = 0; i < 200; i += 9) printf("%d ", (int)(y[i] * 4096 + 4096.5f));
      }`,
    ));

  it("feeds and collects the lanes of three tiles at once", async () => {
    const kernel = file(
      "g.c",
      "#include <montium.h>\nvoid g(int16_t add) { for (int n = 0; n < 500; n++) montium_write(2, montium_read(1) + add); }",
    );
    const main = `#include <stdio.h>\n#include "g_host.h"
      int16_t x[500], y[3][600];
      struct montium_descriptor chains[6];
      int main(void) {
        for (int i = 0; i < 500; i++) x[i] = i;
        for (int tile = 0; tile < 3; tile++) g_start(tile, 1000 * tile);
        uint32_t start = montium_cycles(), words = 0;
        for (int tile = 0; tile < 3; tile++) {
          montium_feed(tile, 1, &chains[tile], x, 500);
          montium_collect(tile, 2, &chains[3 + tile], y[tile], 600);
        }
        for (int tile = 0; tile < 3; tile++) words += montium_collected(tile, 2);
        printf("%d %d %d %d %d", (int)(montium_cycles() - start), (int)words, y[0][499], y[1][0], y[2][499]);
      }`;
    const [cycles, ...values] = (await json("soc", kernel, "--host", file("main.c", main))).console
      .split(" ")
      .map(Number);
    expect(values).toEqual([1500, 499, 1000, 2499]);
    // The port moves two of the 3,000 words in a cycle.
    expect(cycles).toBeGreaterThan(1500);
    expect(cycles).toBeLessThan(2200);
  });
});

describe("over a long file", () => {
  const inputs = () => [
    "--input",
    `x=${file("x.txt", upTo(1000, (at) => (at * 977) % 9001).join("\n"))}`,
    "--input",
    "pole=20000",
    "--repeat",
  ];

  it.each([[[]], [["--no-stream"]]])("writes what run writes, with %j", async (flags) => {
    const run = await json("run", source(LEAK), ...inputs(), "--output", `y=${file("run.txt")}`);
    const chip = await onChip(file("k.c"), ...inputs(), ...flags, "--output", `y=${file("chip.txt")}`);
    expect(readFileSync(file("chip.txt"), "utf8")).toBe(readFileSync(file("run.txt"), "utf8"));
    expect(chip.outputs).toEqual(run.outputs);
    expect(chip.frames).toEqual({ calls: 4, fileCycles: 4 * 256 });
  });

  it.each([
    [
      "counts",
      "void k(const short x[250], short y[250], short n) { for (int i = 0; i < n; i++) y[i] = x[i] + 1; }",
      "--stream",
    ],
    [
      "counts",
      "void k(const short x[250], short y[250], short n) { for (int i = 0; i < n - 2; i++) y[i] = x[i] + x[i + 2]; }",
      "--no-stream",
    ],
    ["floats", "void k(const short x[250], float y[1], float n) { y[0] = x[0] ? n : 0; }", "--no-stream"],
  ])("gives each call its own %s, with %s and %s", async (kind, text, mode) => {
    const values = kind === "floats" ? "0.5\n-0.25\n0.125\n0.75\n" : "3\n250\n0\n100\n";
    const args = [source(text), ...inputs().with(3, `n=${file("n.txt", values)}`)];
    await json("run", ...args, "--output", `y=${file("run.txt")}`);
    await onChip(...args, mode, "--output", `y=${file("chip.txt")}`);
    expect(readFileSync(file("chip.txt"), "utf8")).toBe(readFileSync(file("run.txt"), "utf8"));
  });

  it("says whether a rate is met, and what bounds it", async () => {
    const { rate } = await onChip(source(LEAK), ...inputs(), "--rate", "48000");
    expect(rate).toMatchObject({ unit: "sample", clockMhz: 100, isMet: true, bound: "computing" });
    expect(rate.reached).toBeCloseTo((256 * 1e8) / rate.cycles);
    const { status, stdout, stderr } = await montium(
      "soc",
      file("k.c"),
      ...inputs(),
      "--rate",
      String(1.01 * rate.reached),
    );
    expect([status, stdout, stderr]).toEqual([
      1,
      expect.stringMatching(/misses .* a second/),
      expect.stringMatching(/short of/),
    ]);
  });

  it("counts only the samples that a kernel reads from its lane", async () => {
    source("#include <montium.h>\nvoid k(void) { for (int n = 0; n < 300; n++) montium_write(1, montium_read(1)); }");
    const lane = inputs()[1].replace("x=", "lane1=");
    const { rate, host } = await onChip(
      file("k.c"),
      "--input",
      lane,
      "--output",
      `lane1=${file("out.txt")}`,
      "--rate",
      "1",
    );
    expect(rate.reached).toBeCloseTo((300 * 1e8) / host.cycles);
    expect(readFileSync(file("out.txt"), "utf8").trim().split("\n").map(Number)).toEqual(
      upTo(300, (at) => (at * 977) % 9001),
    );
  });

  it.each([
    ["mesh", "network"],
    ["annabelle", "memory port"],
  ])("finds that on the %s three inputs wait for the %s", async (chip, bound) => {
    source(
      "void k(short a[900], short b[900], short c[900], short y[900]) { for (int i = 0; i < 900; i++) y[i] = a[i] + b[i] + c[i]; }",
    );
    expect((await onChip(file("k.c"), "--chip", chip, "--rate", "1")).rate).toMatchObject({ unit: "call", bound });
  });
});
