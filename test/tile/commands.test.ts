// asm, disasm, debug and ccu, as users run them.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { assemble } from "../../tile/assembly/assemble.js";
import { encodeBinary } from "../../tile/binary-file.js";
import { scratchFolder } from "../cli/scratch.js";
import { example, run, TAKING_TURNS } from "../sim/kernels.js";

const { folder, file } = scratchFolder();
const main = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
const montium = (args, input = "") =>
  spawnSync(process.execPath, [main, ...args.split(" ")], { cwd: folder, input, encoding: "utf8" });
file("turns.mcfg", encodeBinary(assemble(TAKING_TURNS)));
const TURNS = "turns.mcfg --input x=1 --input n=3";

it("assembles a file as Windows saves it, and its disassembly to the same bytes", () => {
  file("fir.masm", Buffer.from(`\ufeff${example("fir5").replaceAll("\n", "\r\n")}`, "utf16le"));
  expect(montium("asm fir.masm").status).toBe(0);
  file("again.masm", montium("disasm fir.mcfg").stdout);
  montium("asm again.masm");
  expect(readFileSync(file("again.mcfg"))).toEqual(readFileSync(file("fir.mcfg")));
});

it("points at a fault in assembly, and writes nothing", () => {
  file("bad.masm", "configuration\n\tNOP\n\tpp1 mode=fixd");
  expect(montium("asm bad.masm")).toMatchObject({
    status: 1,
    stderr:
      "bad.masm:3:11: error: expected a value of 'mode', not 'fixd'\n  3 | \tpp1 mode=fixd\n    | \t         ^~~~\n  help: did you mean 'fixed'?\n",
  });
  expect(existsSync(file("bad.mcfg"))).toBe(false);
});

it("debugs from a script, up to its first error", () => {
  const { status, stdout, stderr } = montium(`debug ${TURNS}`, "break 4\nrun\nrun\nprint x\nprint xx\nprint x\n");
  expect(stdout).toMatch(/cycle 7, configuration 1\n=> L1: .*\n +;; turns.c:4: x \+= 1;\n[^=]*=.*\nx = 6\n$/s);
  expect([status, stderr]).toEqual([1, "error: standard input:5: there is no 'xx'\n  help: did you mean 'x'?\n"]);
});

it("records lane files and plays them", () => {
  montium(`ccu record ${TURNS} -o turns`);
  expect(montium("ccu play turns.li0 --save pp1.a=a.mem").stdout).toMatch(/\n0 000f\n2 0000\n$/);
  expect(readFileSync(file("a.mem"), "utf8")).toMatch(/^0000 000f\n/);
});

it("runs the kernel that the manual shows", () => {
  const [text] = /kernel negate\n[^`]*/.exec(readFileSync(new URL("../../docs/binary.md", import.meta.url), "utf8"));
  const x = Array.from({ length: 100 }, (_, at) => at + 1);
  expect(run(text, { x }, { check: true }).values.y).toEqual(x.map((value) => -value));
});
