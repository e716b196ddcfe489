// `montium soc` and `compile --emit-host` as a user runs them.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { scratchFolder } from "../cli/scratch.js";
import { lacks } from "../tools.js";

const inProject = (path) => new URL(`../../${path}`, import.meta.url).pathname;
const { folder, file } = scratchFolder();

function montium(args, env = process.env) {
  return spawnSync(process.execPath, [inProject("dist/cli/main.js"), ...args], { cwd: folder, encoding: "utf8", env });
}

function json(...args) {
  const { status, stdout, stderr } = montium([...args, "--json"]);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

it("runs a kernel without a cross-compiler, and records a trace that noc replays", () => {
  const [source, cases] = ["c", "json"].map((extension) => inProject(`examples/kernels/dot.${extension}`));
  const { stdout, stderr } = montium(["soc", source, "--input", cases, "--trace", "dot.trace", "--json"], {
    PATH: folder,
  });
  const result = JSON.parse(stdout);
  expect(result.outputs).toEqual(JSON.parse(readFileSync(cases, "utf8")).expected);
  expect(stderr).toMatch(/no speed-up is given, because neither/);
  file("replay.cfg", "topology = mesh; k = {3,2}; routing_function = dor; trace_file = dot.trace;");
  expect(json("noc", "replay.cfg").cycles).toBeGreaterThan(0.9 * result.host.cycles);
});

it("repeats a kernel with folded arrays whose sizes change from call to call", () => {
  const [rows, columns, pitch] = [
    [44, 1, 20, 0, 30],
    [45, 1100, 100, 5, 7],
    [50, 1100, 100, 5, 70],
  ];
  const p = Array.from({ length: 2300 * rows.length }, (_, cell) => (cell * 7) % 1009);
  const inputs = Object.entries({ p, q: p.map(() => -1), rows, columns, pitch }).flatMap(([name, values]) => [
    "--input",
    `${name}=${file(`${name}.txt`, values.join("\n"))}`,
  ]);
  json("soc", inProject("test/released/picture-v5.mcfg"), ...inputs, "--output", "q=means.txt", "--repeat");
  const expected = p.map((value, at) => {
    const [call, cell] = [Math.floor(at / 2300), at % 2300];
    const isSet = cell < rows[call] * pitch[call] && cell % pitch[call] < columns[call];
    return isSet ? (value + p[at + pitch[call]]) >> 1 : -1;
  });
  expect(readFileSync(`${folder}/means.txt`, "utf8").trim().split("\n").map(Number)).toEqual(expected);
});

it("says what to install for host C", () => {
  const { status, stderr } = montium(["soc", "--host", file("main.c", "int main(void) { return 0; }")], {
    PATH: folder,
  });
  expect([status, stderr]).toEqual([1, expect.stringContaining("apt install gcc-riscv64-unknown-elf")]);
});

describe.skipIf(lacks("riscv64-unknown-elf-gcc"))("with a cross-compiler", () => {
  it("compares with the host alone, also when the host wins", () => {
    const { host, hostAlone } = json(
      "soc",
      file("add.c", "#include <errno.h>\nint add(int a, int b) { return a + b; }"),
    );
    expect(hostAlone.cycles).toBeGreaterThan(0);
    expect(hostAlone.cycles).toBeLessThan(20);
    expect(hostAlone.speedUp).toBe(hostAlone.cycles / host.cycles);
  });

  it("offloads the example's call", () => {
    const result = json("soc", inProject("examples/host/smooth.c"), "--host", inProject("examples/host/main.c"));
    expect(result.console).toMatch(/^0 of 512 outputs differ/);
    expect(result.outputs.y).toHaveLength(512);
  });

  it("shows the cells that the last call has given back of a result that it fetches in part", () => {
    const kernel = `void rows(const short x[256], short y[256], int height, int width) {
      for (int r = 0; r < height; r++) for (int c = 0; c < width; c++) y[r * width + c] = x[r * width + c] + r;
    }`;
    const main = `#include "rows_host.h"
      short x[256], y[256];
      int main(void) { for (int i = 0; i < 256; i++) x[i] = i; rows(x, y, 16, 16); rows(x, y, 11, 3); return 0; }`;
    const { outputs } = json("soc", file("rows.c", kernel), "--host", file("twice.c", main));
    expect(outputs.y).toEqual(
      Array.from({ length: 256 }, (_, cell) => (cell < 33 ? cell + Math.floor(cell / 3) : null)),
    );
  });

  it("streams the receiver from tile to tile over fixed circuits", () => {
    const [host, chip, ...kernels] = ["receiver.c", "annabelle.json", "filter.c", "mixer.c", "spectrum.c"].map((name) =>
      inProject(`examples/soc/${name}`),
    );
    expect(json("soc", ...kernels, "--host", host, "--chip", chip).console).toMatch(
      /^received: 2 0 3 1 1 2 0 3\n0 of 8/,
    );
  });

  it.skipIf(lacks("gcc"))("emits a stub that behaves like the function, whatever its interface", () => {
    const programs = inProject("test/soc/programs");
    execFileSync("gcc", ["-DNATIVE", `${programs}/mixed-main.c`, "-o", file("native")]);
    const compiled = montium(["compile", `${programs}/mixed.c`, "--size", "state.history=3", "--emit-host"]);
    expect(compiled.stderr).toMatch(/Wrote mixed_host\.h, mixed_host\.c, montium_host\.h/);
    const { stdout, stderr } = montium(["soc", "mixed.mcfg", "--host", `${programs}/mixed-main.c`, "--json"]);
    // The test's own printing uses bytes, but the stub must not.
    expect(JSON.parse(stdout).host.unsupported.filter(({ at }) => /mixed|montium/.test(at))).toEqual([]);
    expect(stderr).not.toMatch(/warning|error/);
    expect(JSON.parse(stdout).console).toBe(execFileSync(file("native"), { encoding: "utf8" }));
  });

  it("fails when the host's main does, and shows a failed assertion", () => {
    const { status, stdout } = montium([
      "soc",
      "--host",
      file("main.c", "#include <assert.h>\nint main(void) { assert(1 > 2); }"),
    ]);
    expect([status, stdout]).toEqual([1, expect.stringContaining("main.c:2: assertion failed: 1 > 2")]);
  });

  it("converts reals as exact arithmetic does", () => {
    expect(json("soc", "--host", inProject("test/soc/programs/reals.c"), "--fast").console).toBe("0 of 400");
  });
});
