// What `montium rtl` writes, in the hands of the tools that users take it to; and `run --engine rtl` as a command.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { assemble } from "../../tile/assembly/assemble.js";
import { encodeBinary } from "../../tile/binary-file.js";
import { DEFAULT_PARAMETERS } from "../../tile/parameters.js";
import { PARAMETER_NAMES, parameterRange } from "../../tile/resolve-parameters.js";
import { commandsIn } from "../cli/commands.js";
import { scratchFolder } from "../cli/scratch.js";
import { lacks } from "../tools.js";
import { ODD_TILE, TILES } from "./tiles.js";

const { folder, file } = scratchFolder();
const montium = commandsIn(folder);
const extreme = (end) => Object.fromEntries(PARAMETER_NAMES.map((name) => [name, parameterRange(name)[end]]));
const flagsOf = (parameters) => Object.entries(parameters).flatMap(([name, value]) => ["--param", `${name}=${value}`]);
const kernel = (name) => [resolve(`examples/kernels/${name}.c`), "--input", resolve(`examples/kernels/${name}.json`)];

/** Writes a design, and returns a way to run a tool in its folder. */
async function written(...args) {
  const cwd = file("a tile");
  rmSync(cwd, { recursive: true, force: true });
  expect(await montium("rtl", ...args, "-o", cwd)).toMatchObject({ status: 0 });
  function tool(command, ...options) {
    const { status, stdout, stderr } = spawnSync(command, options, { cwd, encoding: "utf8" });
    return { status, printed: stdout + stderr };
  }
  return { cwd, tool, sources: readdirSync(cwd).filter((name) => name.endsWith(".v")) };
}

const QUIET = { status: 0, printed: "" };

describe.skipIf(lacks("verilator"))("Verilator", () => {
  it.each([...TILES, ["the smallest tile", extreme(0)], ["the largest tile", extreme(1)]])(
    "has no warning for %s",
    async (_, parameters) => {
      const { tool, sources } = await written(...flagsOf(parameters));
      expect(tool("verilator", "--lint-only", "-Wall", ...sources)).toEqual(QUIET);
    },
  );

  it("runs a kernel from a build that it keeps, and prints what the simulator does", async () => {
    const run = (...options) => montium("run", ...kernel("dot"), "--json", ...options);
    await run("--engine", "rtl");
    expect(await run("--engine", "rtl")).toEqual(await run());
  });

  it("writes a waveform of the Verilog's signals", async () => {
    const source = file("add.c", "short add(short x) { return x + 0x1234; }");
    const vcd = ["--vcd", file("add.vcd")];
    const { stdout } = await montium("run", source, "--input", "x=1", "--engine", "rtl", "--json", ...vcd);
    const text = readFileSync(file("add.vcd"), "utf8");
    const { run, configure, transfer } = JSON.parse(stdout).cycles;
    const sum = text.split("\n").filter((line) => line.startsWith(`b${(0x1235).toString(2).padStart(16, "0")} `));
    const outputs = [...text.matchAll(/\$var wire 16 (\S+) out[12] /g)].map(([, code]) => code);
    expect(sum.some((line) => outputs.includes(line.split(" ")[1]))).toBe(true);
    expect(text.match(/^#\d+$/gm).length).toBeGreaterThan(2 * (run + configure + transfer));
  });
});

describe.skipIf(lacks("yosys"))("Yosys", () => {
  it("finds no latch, no loop and no wire without a driver", async () => {
    const { tool, sources } = await written();
    const script =
      "hierarchy -check -top montium_tile; proc; select -assert-none t:$*latch* t:$sr; opt_clean; check -assert";
    expect(tool("yosys", "-q", "-p", `read_verilog ${sources.join(" ")}; ${script}`)).toEqual(QUIET);
  });

  it("makes a memory of one block RAM", async () => {
    const { tool } = await written();
    const script = "read_verilog montium_memory.v; synth_ecp5 -run :map_ffram; select -assert-count 1 t:DP16KD";
    expect(tool("yosys", "-q", "-p", script)).toEqual(QUIET);
  });
});

describe.skipIf(lacks("iverilog"))("the test bench, under Icarus Verilog,", () => {
  async function built(...args) {
    const { cwd, tool, sources } = await written(...args);
    expect(tool("iverilog", "-g2005", "-o", "bench.vvp", ...sources, "bench/montium_bench.v")).toEqual(QUIET);
    return { cwd, simulate: () => tool("vvp", "bench.vvp") };
  }
  const PASSED = { status: 0, printed: expect.stringMatching(/^PASS: [1-9]/) };

  it.each([
    ["fft64", DEFAULT_PARAMETERS],
    ["fir_stream", ODD_TILE],
    ["dc_blocker", { NUM_LOOP_COUNTERS: 1, MEM_ADDR_WIDTH: 8, IR_AGU_BASE_WIDTH: 8, RF_DEPTH: 2, IM_SEQ_HEIGHT: 20 }],
  ])("passes for %s", async (name, parameters) => {
    expect((await built(...kernel(name), ...flagsOf(parameters))).simulate()).toEqual(PASSED);
  });

  it("waits for an endless kernel before it retrieves that kernel's state", async () => {
    const binary = assemble(`variable total: i16 output
        load pp1.a0
        result pp1.a0
      lane in1: i16
      configuration
      wait: JNC gpi0 wait freeze
      next: LLC lc0 50
        pp1.c0 = in1
        pp1 a0 c0 fu3=add
      add: LOOP lc0 add
        pp1.a0 = pp1.out1
        pp1 a0 c0 fu3=add
      JMP next freeze`);
    const input = file("in.json", '{"lane1": [5, 9, 40]}');
    const { cwd, simulate } = await built(file("endless.mcfg", encodeBinary(binary)), "--input", input);
    expect(Number.parseInt(readFileSync(join(cwd, "bench/out0.hex"), "utf8"), 16)).toBe(51 * (5 + 9 + 40));
    expect(simulate()).toEqual(PASSED);
  });

  it("fails on a wrong word, a call that never ends and a missing file", async () => {
    const { cwd, simulate } = await built(...kernel("fft4"));
    const failure = (pattern) => ({ status: 1, printed: expect.stringMatching(pattern) });
    const change = (name, how) => file(join("a tile/bench", name), how(readFileSync(join(cwd, "bench", name), "utf8")));
    change("out0.hex", (text) => text.split("\n").with(2, "0abcd").join("\n"));
    expect(simulate()).toEqual(failure(/FAIL: flit 3 of lane 0 is \w{5}, not 0abcd/));
    change("in0.hex", (text) => text.replace("3000c", "30005"));
    expect(simulate()).toEqual(failure(/FAIL: the call has not ended/));
    rmSync(join(cwd, "bench/in0.hex"));
    expect(simulate()).toEqual(failure(/FAIL: cannot read \d+ flits from bench\/in0.hex/));
  });
});
