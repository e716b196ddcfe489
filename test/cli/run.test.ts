import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { lacks } from "../tools.js";
import { commandsIn } from "./commands.js";
import { scratchFolder } from "./scratch.js";

const { folder, file } = scratchFolder();
const montium = commandsIn(folder);
const example = (name) => fileURLToPath(new URL(`../../examples/kernels/${name}`, import.meta.url));
const column = (values) => `${values.join("\n")}\n`;
const upTo = (count) => Array.from({ length: count }, (_, i) => i + 1);
async function resultOf(...args) {
  const { status, stdout, stderr } = await montium("run", ...args, "--json");
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

const SCALE = file(
  "scale.c",
  "void scale(const short *x, short *y, int n) { for (int i = 0; i < n; i++) y[i] = 2 * x[i + 1]; }",
);
const HALVE = file("halve.c", "void halve(const float x[2], float y[2]) { y[0] = x[0] * 0.3f; y[1] = x[0] + x[1]; }");

describe("inputs", () => {
  it("are made up so that the kernel is well defined, and the result is printed with a verdict", async () => {
    const { status, stdout, stderr } = await montium("run", SCALE);
    expect([status, stderr]).toEqual([0, "note: going by what this run uses, the sizes are --size x=65 --size y=64\n"]);
    expect(stdout).toMatch(
      /^Inputs, made up from seed 1\n {2}x\[65\] .*\.\.\.\]\n(.*\n)* {2}n +64\n\nOutputs\n {2}y\[64\] .*\n\nscale ran in \d+ cycles\n/,
    );
    expect(stdout).toContain("ok    64 output values match the C source exactly");
  });

  it("are made up so that subscripts stay in bounds and floats in range", async () => {
    const source = file(
      "k.c",
      "float k(const short at[8], const float t[5]) { float s = 0; for (int i = 0; i < 8; i++) s += t[at[i]] + t[0]; return s; }",
    );
    const first = await resultOf(source, "--check", "memory");
    expect(first.floats.saturations).toBe(0);
    expect(new Set(first.inputs.at).size).toBeGreaterThan(1);
    expect((await resultOf(source, "--seed", "2")).inputs).not.toEqual(first.inputs);
  });

  it("give pointers their sizes, from JSON, tables and numbers", async () => {
    expect((await resultOf(SCALE, "--input", file("in.json", '{"x": [1, 2, 3], "n": 2}'))).outputs).toEqual({
      y: [4, 6],
    });
    expect(
      (await resultOf(SCALE, "--input", `x=${file("x.csv", "t,v\n0,5\n1,6\n")}:v`, "--input", "n=1")).outputs,
    ).toEqual({ y: [12] });
  });

  it("keep all 64 bits on the way in and out", async () => {
    const source = file("k.c", "unsigned long long k(unsigned long long a) { return a - 1; }");
    expect((await montium("run", source, "--input", "a=0xffffffffffffffff", "--json")).stdout).toContain(
      '{"return":18446744073709551614}',
    );
  });

  it.each([
    [["--input", `x=${file("three.txt", "0 0 0")}`], 1, "error: 'x' takes 2 values, but three.txt holds 3\n"],
    [["--input", `xx=${file("three.txt")}`], 1, "error: 'xx' is not an input of halve\n  help: did you mean 'x'?\n"],
    [
      ["--input", file("empty.json", "{}")],
      1,
      expect.stringContaining("halve reads 'x', which the input does not give"),
    ],
    [[file("empty.json")], 2, "error: empty.json is data, not C\n  help: inputs go after --input\n"],
    [["--input", file("x.wav")], 2, "error: which variable is x.wav for?\n  help: write --input NAME=x.wav\n"],
  ])("are refused by name (%#)", async (options, status, stderr) => {
    expect(await montium("run", HALVE, ...options)).toEqual({ status, stdout: "", stderr });
  });
});

describe("long signals", () => {
  it("go through a block kernel with its state kept, and its last block cut to length", async () => {
    const source = file(
      "sum.c",
      `void sum(const short x[4], const short gain[1], short y[4], short *calls) {
         static short total;
         for (int i = 0; i < 4; i++) y[i] = total += gain[0] * x[i];
         ++*calls;
       }`,
    );
    const inputs = [`x=${file("x.txt", column(upTo(10)))}`, `gain=${file("gain.txt", "2")}`, "calls=0"].flatMap(
      (one) => ["--input", one],
    );
    expect((await montium("run", source, ...inputs)).stderr).toContain("add --repeat");
    const result = await resultOf(source, ...inputs, "--output", `y=${file("y.txt")}`, "--repeat");
    expect(result).toMatchObject({ calls: 3, outputs: { calls: 3 }, source: { differences: 0 } });
    expect(readFileSync(file("y.txt"), "utf8")).toBe(column(upTo(10).map((n) => n * (n + 1))));
  });

  it("stream through lanes, of which the start is checked", async () => {
    const source = file("k.c", "#include <montium.h>\nvoid k(void) { for (;;) montium_write(1, -montium_read(0)); }");
    const samples = upTo(20_000);
    const files = ["--input", `lane0=${file("x.txt", column(samples))}`, "--output", `lane1=${file("y.wav")}`];
    const { stdout } = await montium(
      "run",
      source,
      ...files,
      "--expect",
      `lane1=${file("y.txt", column(samples.map((n) => -n)))}`,
    );
    expect(stdout).toContain("ok    16,384 output values match the C source exactly (at the start of the stream)");
    expect(stdout).toContain("ok    20,000 output values match the reference exactly");
    expect(readFileSync(file("y.wav")).readInt16LE(44 + 2 * 19_999)).toBe(-20_000);
  });

  it("leave the old output in place when the input turns out to be damaged", async () => {
    const source = file("k.c", "void k(short x[1]) { x[0]++; }");
    const files = [
      "--input",
      `x=${file("x.txt", column([...upTo(300), "oops"]))}`,
      "--output",
      `x=${file("y.txt", "old")}`,
    ];
    const { stderr } = await montium("run", source, ...files, "--repeat");
    expect([stderr, readFileSync(file("y.txt"), "utf8")]).toEqual([
      `error: x.txt:301: 'x[300]' must be a number, not "oops"\n`,
      "old",
    ]);
  });
});

describe("checks", () => {
  it.each(["fir_stream", "dc_blocker", "crc32"])("hold for the case file of %s", async (name) => {
    const { expected } = await resultOf(
      example(`${name}.c`),
      "--input",
      example(`${name}.json`),
      "--expect",
      example(`${name}.json`),
    );
    expect(expected.differences).toBe(0);
  });

  it("name the first difference from a reference, unless it is within the tolerance", async () => {
    const options = [
      "--input",
      file("in.json", '{"x": [0.5, 0.25]}'),
      "--expect",
      file("out.json", '{"y": [0.15, 0.76]}'),
    ];
    const failed = await montium("run", HALVE, ...options, "--tolerance", "0.001");
    expect(failed).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("FAIL  the outputs differ from the reference: y[1] is 0.75, expected 0.76"),
    });
    expect((await montium("run", HALVE, ...options, "--tolerance", "0.02")).status).toBe(0);
  });

  it("report a saturation at its line, and a wider format cures it", async () => {
    const input = ["--input", file("in.json", '{"x": [0.75, 0.5]}')];
    const { stdout, stderr } = await montium("run", HALVE, ...input);
    expect(stderr).toMatch(/^halve.c:1:\d+: warning: this value left the range of q1.15 once/);
    expect(stdout).toMatch(/against real floating point: largest error 0.25, SNR 14.1 dB, 1 saturation\n/);
    expect((await resultOf(HALVE, ...input, "--float", "q2.14")).outputs.y[1]).toBe(1.25);
  });

  it("find a subscript out of bounds", async () => {
    const options = ["--input", file("in.json", '{"x": [1, 2], "n": 2}'), "--size", "y=2", "--check", "memory"];
    expect(await montium("run", SCALE, ...options)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^scale.c:1:\d+: error: .*'x'/),
    });
  });

  it("stop an endless kernel, without leaving a trace file", async () => {
    const source = file("k.c", "int k(int a) {\n  while (a != 1) a += 2;\n  return a;\n}");
    const { status, stderr } = await montium(
      "run",
      source,
      "--input",
      "a=0",
      "--max-cycles",
      "500",
      "--vcd",
      file("k.vcd"),
    );
    expect([status, stderr, existsSync(file("k.vcd"))]).toEqual([
      1,
      expect.stringMatching(/still running after 500 cycles.*k.c:2/),
      false,
    ]);
    await resultOf(source, "--input", "a=-3", "--vcd", file("k.vcd"), "--engine", "reference");
    expect(readFileSync(file("k.vcd"), "utf8")).toContain("$enddefinitions");
  });

  it.skipIf(lacks("gcc"))("compare with gcc, which can disagree", async () => {
    expect((await montium("run", HALVE, "--check", "gcc")).stdout).toMatch(
      /against gcc's floating point: largest error 0.0000\d+, SNR \d+/,
    );
    const source = file("k.c", "int k(void) {\n#ifdef __MONTIUM__\nreturn 1;\n#endif\nreturn 2; }");
    expect(await montium("run", source, "--check", "gcc")).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("differ from gcc: return is 1, expected 2"),
    });
  });
});

describe("a newcomer's mistakes and habits", () => {
  it("never lets an output replace the source", async () => {
    const before = readFileSync(HALVE, "utf8");
    for (const args of [
      ["--output", `y=${HALVE}`],
      ["--vcd", HALVE],
    ])
      expect(await montium("run", HALVE, ...args)).toMatchObject({
        status: 2,
        stderr: expect.stringContaining("replace"),
      });
    expect(readFileSync(HALVE, "utf8")).toBe(before);
  });

  it("refuses at once a kernel that nothing can end", async () => {
    const source = file(
      "osc.c",
      "#include <montium.h>\nvoid osc(void) { for (short p = 0;; p++) montium_write(0, p); }",
    );
    expect((await montium("run", source)).stderr).toMatch(/'osc' never returns and reads no lane/);
  });

  it("makes up as many lane words as a binary reads", async () => {
    const text =
      "#include <montium.h>\nint k(void) { int s = 0; for (int i = 0; i < 300; i++) s += montium_read(0); return s; }";
    await montium("compile", file("sum.c", text), "-o", file("sum.mcfg"));
    const { inputs, outputs } = await resultOf(file("sum.mcfg"));
    expect(outputs.return).toBe(inputs.lane0.slice(0, 300).reduce((a, b) => a + b));
  });

  it("makes up a filter's state, although the kernel writes to it first", async () => {
    const text =
      "int k(short state[4], short x, int n) { int s = 0; state[3] = x; for (int i = 0; i < n; i++) s += state[i]; return s; }";
    const { inputs, outputs } = await resultOf(file("state.c", text));
    expect(inputs.n).toBe(4);
    expect(outputs.return).toBe(inputs.state[0] + inputs.state[1] + inputs.state[2] + inputs.x);
  });

  it.each([
    ["time\n0\n0.5\n", /'x' is read from the column 'time'/],
    ["level\nabout 0.5\n0.25\n0\n", /^warning: .* skipped as a heading, up to 'about 0.5'/],
  ])("warns of a doubtful reading of %j", async (text, warning) => {
    expect((await montium("run", HALVE, "--input", `x=${file("doubt.csv", text)}`)).stderr).toMatch(warning);
  });

  it("tells the two levels of a pointer to a pointer apart", async () => {
    const source = file("k.c", "int k(const short **rows) { return (*rows)[1]; }");
    expect((await resultOf(source, "--input", file("rows.json", '{"rows": [[5, 6]]}'))).outputs.return).toBe(6);
  });

  it("names the line that lacks its semicolon", async () => {
    const source = file("k.c", "int g(int);\nint k(int a) {\n  int b = g(4)\n  g(b);\n}");
    expect((await montium("compile", source)).stderr).toMatch(/^k.c:3:15: error: expected ';' after '\)'/);
  });
});
