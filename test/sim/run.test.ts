import { describe, expect, it } from "vitest";
import { activityOf } from "../../sim/tile/activity.js";
import { kernelCaller } from "../../sim/tile/run.js";
import { JUNK } from "../../sim/tile/state.js";
import { sourcesFrom } from "../../sim/tile/streams.js";
import { upTo } from "../../support/lists.js";
import { assemble } from "../../tile/assembly/assemble.js";
import { validateBinary } from "../../tile/validate.js";
import { randomSource } from "../tile/random-configuration.js";
import { cellsOf, configuration, example, fir, run, TAKING_TURNS, valuesOf } from "./kernels.js";

const { word } = randomSource(1);
const x = upTo(1024, word);
const c = [3000, -6000, 9000, 5000, -1000];

describe("the hand-mapped FIR", () => {
  it.each([{ engine: "fast" }, { engine: "reference" }, { check: true }])("takes 1,026 cycles with %j", (options) => {
    const { values, cycles, lineCounts } = run(example("fir5"), { x, c }, options);
    expect(values).toEqual({ y: fir(x, c) });
    expect(cycles).toMatchObject({ run: 1026, reconfigure: 0 });
    // Load: command, 10 addresses, 1,033 words, tail. Retrieve: command, address, 1,024 words, tail.
    expect(cycles.transfer).toBe(1045 + 1027);
    expect([...lineCounts[0]]).toEqual([1, 1, 1, 1023, 1, 0]);
  });

  it("counts its activity", () => {
    const result = run(example("fir5"), { x, c });
    expect(activityOf(assemble(example("fir5")), result)).toEqual({
      aluOperations: 5120,
      multiplications: 5120,
      registerReads: 10240,
      registerWrites: 1 + 5 * 1023,
      memoryReads: 1024,
      memoryWrites: 1024,
      busTransfers: 4 * 1023,
      laneWords: 0,
      instructions: 1027,
      frozenInstructions: 1,
      configurationFlits: result.cycles.configure,
      dmaFlits: 2072,
    });
  });

  it("streams input in pieces of any size, one sample a cycle", () => {
    const long = upTo(20000, word);
    const pieces = [long.slice(0, 1), [], long.slice(1, 15000), long.slice(15000)];
    const output = [];
    const options = { laneSources: [() => pieces.shift()], laneSinks: [(words) => output.push(...words)] };
    const { ending, cycles } = run(example("fir5_stream"), { c }, options);
    expect(output).toEqual(fir(long, c));
    expect([ending, cycles.run]).toEqual(["inputExhausted", 20001]);
    expect(run(example("fir5_stream")).laneOutputs[0]).toEqual([]);
  });
});

describe("a run", () => {
  it("keeps registers across configurations, and sends only the words that differ", () => {
    const { values, cycles } = run(TAKING_TURNS, { x: [1], n: [5] });
    expect(values).toEqual({ x: [63] });
    expect(cycles.run).toBe(25);
    const whole = validateBinary(assemble(TAKING_TURNS))[1].addresses.length;
    expect(cycles.configure).toBeGreaterThan(whole / 2);
    expect(cycles.reconfigure).toBeGreaterThan(9 * 4);
    expect(cycles.reconfigure).toBeLessThan((9 * whole) / 2);
  });

  it.each(["reference", "fast"])(
    "keeps nothing but memories and register files across a switch, in the %s engine",
    (engine) => {
      // The first configuration ends with m1 at address 5, 7 on an ALU output, a clear status bit and a loaded counter.
      const leaving = "m1 @ 5 \n pp1 a0 statusTest=zero";
      const observing = `
      JCC pp1.status set
        pp2.a0 = m1
        pp2.b0 = pp1.out1
      JMP over
      set: NOP
        m1 @ 5
      NOP
        pp2.c0 = m1
      over: LOOP lc0 over`;
      const text = `variable seen: i16[4] output
        result pp2.a0
        result pp2.b0 cell=1
        result pp2.c0 cell=2
        result pp1.a0 cell=3
      constant m1[5] 55
      constant pp1.a0 7
      ${configuration("LLC lc0 100", leaving, 1)}${configuration(observing)}`;
      const { values, cycles } = run(text, {}, { engine, maxCycles: 10_000 });
      // An undefined status bit reads as set, so the jump is taken and m1[5] is read again.
      expect(values.seen).toEqual([JUNK, JUNK, 55, 7]);
      // Two lines, then five in which the loop does not repeat.
      expect(cycles.run).toBe(7);
    },
  );

  it.each([
    ["an address", "NOP \n pp2.a0 = m1"],
    ["an ALU output", "NOP \n pp2.a0 = pp1.out1"],
    ["a status bit", "JCC pp1.status on \n on: NOP"],
  ])("reports %s that is used across a switch as undefined", (_, using) => {
    const head =
      "variable y: i16 output \n result pp2.a0 \n constant pp2.a0 0 \n constant m1[5] 55 \n constant pp1.a0 7 \n";
    const leaving = "m1 @ 5 \n pp1 a0";
    expect(() => run(head + configuration(`NOP \n ${leaving} \n ${using}`), {}, { check: true })).not.toThrow();
    const switching = head + configuration("NOP", leaving, 1) + configuration(using);
    expect(() => run(switching, {}, { check: true, maxCycles: 10_000 })).toThrow(/undefined/);
  });

  it("agrees between the engines over hundreds of reloads", () => {
    const [fast, reference] = ["fast", "reference"].map((engine) =>
      run(TAKING_TURNS, { x: [1], n: [500] }, { engine }),
    );
    expect(fast).toEqual(reference);
  });

  it("carries persistent variables into the next call", () => {
    const binary = assemble(TAKING_TURNS);
    const call = kernelCaller(binary);
    expect(() => call(cellsOf(binary, { n: [1] }))).toThrow("the input 'x' is missing");
    expect(valuesOf(call(cellsOf(binary, { x: [1], n: [1] }))).x).toEqual([3]);
    expect(valuesOf(call(cellsOf(binary, { n: [2] }))).x).toEqual([15]);
    expect(valuesOf(call(cellsOf(binary, { x: [0], n: [1] }))).x).toEqual([1]);
  });

  it("splits, extends, gathers and keeps words as the placements say, on a tile with long addresses", () => {
    const text = `parameter MEM_ADDR_WIDTH=14
      variable a: {wide: i64, narrow: i8, plain: u8} input
        load m10[16380] word=3
        load m10[16381] cell=2 stride=-1 count=2
      variable b: u32[4] output
        initial 0 0 0 0x70009
        result m10[16380] count=3
        result m10[16380] cell=3 word=1\n${configuration("")}`;
    expect(run(text, { a: [-2n << 48n, -3, 253] }).values).toEqual({ b: [0xfffe, 253, 0xfffd, 0xfffe0009] });
  });

  it("says where an endless kernel was, and reports progress", () => {
    const reports = [];
    const text = `source 0: "k.c" 7 "for (;;);"\n${configuration("NOP\n a: JMP a from 0")}`;
    expect(() => run(text, {}, { maxCycles: 1e6, progress: (cycles) => reports.push(cycles) })).toThrow(
      "'kernel' is still running after 1,000,000 cycles, at sequencer line 2 (k.c:7)",
    );
    expect(reports.length).toBe(3);
    expect(() => run(configuration("NOP", "", 0), {}, { maxCycles: 1000 })).toThrow("still running");
    expect(run(configuration("NOP"), {}, { maxCycles: 2 }).cycles.run).toBe(2);
  });

  it("fails if a kernel that could finish runs out of input, or names a missing successor", () => {
    const twice = configuration("NOP\n _ = in2", "_ = in2");
    expect(() => run(twice, {}, { laneSources: sourcesFrom([[], [], [1]]) })).toThrow("lane 2 has no more input");
    expect(() => run(configuration("", "", 3))).toThrow("asks for configuration 3");
  });
});

describe("undefined words", () => {
  const data =
    "variable y: i16[2] output\n result m2[0] count=2\nconstant m2[0] 1\nconstant pp1.a0 0\nconstant pp1.c0 9\nlocal t: i16\n place pp1.b0\n";
  const store = "m2 @ 1\n m2 = pp1.out1";
  const checked = (body, last) => run(data + configuration(body, last), {}, { check: true }).values.y[1];

  it("are a fixed junk pattern without the check", () => {
    expect(run(data + configuration("")).values.y).toEqual([1, JUNK]);
  });

  it.each([
    ["pp1 fu1=zero fu3=inc", 1],
    ["pp1 fu1=and", 0],
    ["pp1 x=b y=zero w=product out1=sum", 0],
    ["pp1 m=select mIfSet=c mIfClear=b out1=sum", 9],
    ["pp1 mode=wide x=b y=c w=pair out1=sum part1=low", 9],
    ["pp1 x=a out1=sum\n m5 @ 3\n m5 = pp4.out2\n pp3.a1 = m7", 0],
  ])("are harmless in %j", (statements, result) => {
    expect(checked(`NOP\n${statements}`, store)).toBe(result);
  });

  it.each([
    ["NOP\n pp1 fu1=add", store, "the result 'y[1]' is undefined", "'t' (pp1.b0), which was never written"],
    ["NOP\n pp1 statusUnit=fu2 fu2=second m=select out1=sum", store, "'y[1]' is undefined", "pp1.d0"],
    ["NOP\n pp1 east=add out1=sum\n pp2 x=a", store, "'y[1]' is undefined", "pp2.a0"],
    ["NOP\n pp1 mode=wide x=b y=c w=pair out1=sum part1=high", store, "'y[1]' is undefined", "'t'"],
    ["NOP\n pp1 fu1=second\n JCC pp1.status wait", "", "steers a branch at sequencer line 2", "'t'"],
    ["NOP\n m2 @ 1", "out3 = m2", "leaves on lane 3", "'y[1]' (m2[1])"],
    ["NOP", "m2 = pp1.out1", "addresses a write to m2", "this configuration has not set"],
    ["NOP\n pp1 fu1=second\n NOP\n m2 @ low pp1.out1", "m2 = pp1.out1", "addresses a write to m2", "'t'"],
  ])("are reported in %j", (body, last, message, help) => {
    const error = expect.objectContaining({
      message: expect.stringContaining(message),
      help: expect.stringContaining(help),
    });
    expect(() => checked(body, last)).toThrow(error);
  });
});

it("dumps value changes that tell the run", () => {
  let text = "";
  const { cycles } = run(TAKING_TURNS, { x: [1], n: [2] }, { vcd: (piece) => (text += piece) });
  const id = /module pp1 \$end\n\$var wire 16 (\S+) a0/.exec(text)[1];
  const changes = text.split("\n").filter((line) => line.startsWith("b") && line.endsWith(` ${id}`));
  expect(changes.map((line) => Number.parseInt(line.slice(1), 2))).toEqual([1, 2, 3, 6, 7]);
  const stamps = text.match(/^#\d+$/gm).map((stamp) => Number(stamp.slice(1)));
  expect(stamps).toEqual([...new Set(stamps)].sort((a, b) => a - b));
  expect(stamps.at(-1)).toBe(cycles.run + cycles.reconfigure);
});
