import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { commandsIn } from "./commands.js";
import { scratchFolder } from "./scratch.js";

const { folder, file } = scratchFolder();
const montium = commandsIn(folder);

describe("montium compile", () => {
  it("builds several sources with headers, macros and sizes into a binary that runs alone", async () => {
    mkdirSync(file("include"));
    file("include/gain.h", Buffer.from("\ufeff/* Größe */\r\nint scale(int x);\r\n", "utf16le"));
    const sources = [
      file("a.c", "#include <gain.h>\nvoid k(short *x) { for (int i = 0; i < 3; i++) x[i] = scale(x[i]); }"),
      file("b.c", Buffer.from("/* Größe */ int scale(int x) { return x * GAIN + ONE; }", "latin1")),
    ];
    const options = ["-I", file("include"), "-DGAIN=5", "-D", "ONE", "--size", "x=3", "--param", "RF_DEPTH=2", "-O0"];
    const compiled = await montium("compile", ...sources, "--entry", "k", ...options, "-o", file("k.mcfg"));
    expect(compiled).toMatchObject({
      status: 0,
      stdout: "",
      stderr: expect.stringMatching(/^Compiled k to k.mcfg: 1 configuration,/),
    });
    for (const source of sources) rmSync(source);

    const { stdout } = await montium("run", file("k.mcfg"), "--input", file("in.json", '{"x": [1, -2, 3]}'), "--json");
    const count = expect.any(Number);
    expect(JSON.parse(stdout)).toEqual({
      outputs: { x: [6, -9, 16] },
      cycles: { run: count, configure: count, reconfigure: 0, transfer: count },
      repeated: { run: count, configure: count, reconfigure: 0, transfer: count },
      configurations: 1,
    });
  });

  it("points at an error in a file of any encoding, and keeps the old binary", async () => {
    const source = file("bad.c", Buffer.from("\ufeffint k(int a) {\r\n\t/* é */ return b;\r\n}", "utf16le"));
    const { status, stderr } = await montium("compile", source, "-o", file("old.mcfg", "old"));
    expect(stderr).toContain(
      "bad.c:2:17: error: 'b' is not declared\n  2 | \t/* é */ return b;\n    | \t               ^\n",
    );
    expect([status, readFileSync(file("old.mcfg"), "utf8")]).toEqual([1, "old"]);
  });

  it.each([
    [["--size", "x"], 2, /It must be NAME=VALUE/],
    [["--size", "x=0"], 2, /It must be a whole number of at least 1/],
    [["--param", "RF_DEPHT=2"], 1, /did you mean 'RF_DEPTH'/],
    [["--float", "q3.3"], 1, /'q3.3' is not a fixed-point format/],
    [["-o", file("one.c")], 2, /would replace one.c/],
  ])("rejects %j", async (options, status, message) => {
    const result = await montium("compile", file("one.c", "int k(void) { return 1; }"), ...options);
    expect(result).toMatchObject({ status, stderr: expect.stringMatching(message) });
  });
});

describe("montium examples", () => {
  it("copies the examples, and never over a changed one", async () => {
    await montium("examples", file("out"));
    file("out/kernels/fir5.c", "mine");
    rmSync(file("out/kernels/dot.c"));
    expect((await montium("examples", file("out"))).stdout).toMatch(
      /^Copied 1 file to out, and kept the \d+ that were there/,
    );
    expect([readFileSync(file("out/kernels/fir5.c"), "utf8"), existsSync(file("out/kernels/dot.c"))]).toEqual([
      "mine",
      true,
    ]);
  });
});
