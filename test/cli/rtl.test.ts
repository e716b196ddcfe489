// `montium rtl` and `--engine rtl`, as far as they need no other tool. test/rtl/ has the rest.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, it, vi } from "vitest";
import { declareConstants } from "../../rtl/declare.js";
import { commandsIn } from "./commands.js";
import { scratchFolder } from "./scratch.js";

const { folder, file } = scratchFolder();
const montium = commandsIn(folder);
const source = file("k.c", "short k(short x) { return x + 1; }");

it("declares just the constants that a module uses, before the ports if they need them", () => {
  const verilog =
    "module m (\n    input [WIDTH-1:0] a\n);\n  // OTHER\n  n #(.OTHER(WIDTH)) i (a == CODE);\nendmodule\n";
  const lines = declareConstants(verilog, { WIDTH: 10, CODE: "2'd1", OTHER: 5 }).split("\n");
  expect(lines.filter((line) => line.includes(" = "))).toEqual([
    "    parameter WIDTH = 10",
    "  localparam [1:0] CODE = 2'd1;",
  ]);
});

it("writes the same design with and without a kernel, and the bench in a folder of its own", async () => {
  await montium("rtl", "--param", "RF_DEPTH=8", "-o", file("bare"));
  await montium("rtl", source, "--param", "RF_DEPTH=8", "--input", "x=4", "-o", file("kernel"));
  const names = readdirSync(file("bare"));
  const texts = (where) => names.map((name) => readFileSync(file(`${where}/${name}`), "utf8"));
  expect(texts("kernel")).toEqual(texts("bare"));
  expect(texts("bare").join()).toMatch(/RF_DEPTH = 8;.*^module montium_tile /ms);
  expect(readdirSync(file("kernel")).sort()).toEqual(["bench", ...names].sort());
  expect(readFileSync(file("kernel/bench/out0.hex"), "utf8")).toBe("30001\n00005\n20000\n");
});

it.each([
  [["rtl", "--param", "RF_DEPT=8", "-o", file("none")], 1, "unknown design parameter 'RF_DEPT'"],
  [["rtl", "--input", "x=1", "-o", file("none")], 2, "without a kernel, only --param and -o apply"],
  [["rtl", file("loop.c", "void k(void) { for (;;); }"), "-o", file("none")], 1, "its run would never end"],
  [["rtl", "-o", source], 1, "cannot create k.c"],
  [["run", source, "--engine", "rtl", "--check", "memory"], 2, "--check memory needs the simulator"],
])("refuses %j", async (args, status, message) => {
  expect(await montium(...args)).toMatchObject({ status, stderr: expect.stringContaining(message) });
  expect(existsSync(file("none"))).toBe(false);
});

it("says what to install when there is no Verilator", async () => {
  vi.stubEnv("PATH", folder);
  const { status, stderr } = await montium("run", source, "--engine", "rtl");
  expect([status, stderr]).toEqual([1, expect.stringMatching(/needs Verilator.*\n.*apt install verilator/)]);
});
