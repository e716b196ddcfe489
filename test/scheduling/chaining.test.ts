// Balanced chaining on the paper's example and on random graphs, and its promise in binaries: no path exceeds the period.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compile, fromBytes, run, toBytes } from "../../api/index.js";
import { timingOf } from "../../driver/timing.js";
import { CIRCUITS } from "../../scheduling/timing/circuits.js";
import { balancedChaining, longestPath, totalDelay } from "../../scheduling/timing/paths.js";
import { commandsIn } from "../cli/commands.js";
import { scratchFolder } from "../cli/scratch.js";
import { runExample } from "./examples.js";

const operation = (delay, ...inputs) => ({ delay, inputs });

/** The cycles that the operations take, and the longest path within a cycle. */
function timeWith(operations, registered) {
  const times = new Map();
  for (const own of operations) {
    const cycle = Math.max(1, ...own.inputs.map((input) => times.get(input).cycle + Number(registered.has(input))));
    const start = Math.max(0, ...own.inputs.map((input) => (registered.has(input) ? 0 : times.get(input).end)));
    times.set(own, { cycle, end: start + own.delay });
  }
  const most = (key) => Math.max(...[...times.values()].map((time) => time[key]));
  return { cycles: most("cycle"), path: most("end") };
}

describe("balanced chaining", () => {
  it("gives the cycles and paths of figure 4 of Zaretsky et al., rebuilt from the paper's text", () => {
    const first = operation(5);
    const [second, add] = [operation(5, first), operation(2, first)];
    const subtract = operation(2, add);
    const operations = [first, second, add, subtract, operation(5, second, subtract)];
    expect(timeWith(operations, new Set(operations))).toEqual({ cycles: 4, path: 5 });
    expect(timeWith(operations, balancedChaining(operations, 1000))).toEqual({ cycles: 1, path: 15 });
    // The target of 500 MHz is out of a multiplier's reach, so the period becomes 5 ns.
    const registered = balancedChaining(operations, 2);
    expect(timeWith(operations, registered)).toEqual({ cycles: 3, path: 5 });
    expect([add, subtract].map((own) => registered.has(own))).toEqual([false, true]);
  });

  it("remembers a slow successor when it visits a fast one afterwards", () => {
    const first = operation(2);
    const shared = operation(2, first);
    const operations = [first, shared, operation(1, shared), operation(3, shared)];
    expect([...balancedChaining(operations, 5)]).toEqual([first]);
  });

  it("keeps every path within the period, and adds no register to a graph that fits", () => {
    const node = fc.tuple(fc.integer({ min: 0, max: 5 }), fc.array(fc.nat(), { maxLength: 2 }));
    const holds = (nodes, period) => {
      const operations = [];
      for (const [delay, picks] of nodes)
        operations.push(operation(delay, ...picks.flatMap((pick) => operations[pick % operations.length] ?? [])));
      const registered = balancedChaining(operations, period);
      expect(timeWith(operations, registered).path).toBeLessThanOrEqual(period);
      expect(registered.size === 0).toBe(totalDelay(longestPath(operations)) <= period);
    };
    const graphs = fc.array(node, { minLength: 1, maxLength: 14, size: "max" });
    fc.assert(fc.property(graphs, fc.integer({ min: 5, max: 14 }), holds), { seed: 16 });
  });
});

/** The paper's round figures: 5 ns to multiply, 2 ns to add or subtract, and 1 ns for the registers. */
const ROUND = { multiply: 5, add: 2, subtract: 2, register: 1 };
const delays = {
  version: 1,
  delays: Object.fromEntries(CIRCUITS.map((circuit) => [circuit, { 16: ROUND[circuit] ?? 0 }])),
};
const DOT =
  "float f(const float a[5], const float b[5]) {\n  return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] + a[3]*b[3] + a[4]*b[4];\n}";
const pathOf = (kernel) => timingOf(kernel).criticalPath.map(({ operation }) => operation);

describe("the critical path", () => {
  it("runs along the whole east-west link without a clock", async () => {
    const timing = timingOf(await compile(DOT, { delays }));
    expect(timing).toMatchObject({ criticalPathNs: 16, highestClockMhz: 62.5, periodNs: 16 });
    expect(timing.criticalPath.map(({ operation, pp }) => `${operation} ${pp}`).slice(1)).toEqual([
      ...[3, 2, 1, 0].map((pp) => `east-west add ${pp}`),
      "output add 0",
      "registers and routing undefined",
    ]);
    expect(timing.place.sources.map(({ line }) => line)).toEqual([2]);
  });

  it.each([
    [125, 8],
    [100.1, 8],
    [100, 10],
    [80, 12],
    [62.5, 16],
  ])("at %d MHz is %d ns", async (clockMhz, criticalPathNs) => {
    const kernel = await compile(DOT, { delays, clockMhz });
    expect(timingOf(kernel)).toMatchObject({ criticalPathNs, clockMhz });
    expect(run(kernel).floats.largestError).toBeLessThan(2e-4);
  });

  it("chains function units only while they fit", async () => {
    const text = "short f(short a, short b, short c) { return a + b - c; }";
    const pathFor = async (options) => pathOf(await compile(text, { delays, ...options })).slice(0, -1);
    expect((await pathFor({ clockMhz: 200 })).sort()).toEqual(["add", "subtract"]);
    for (const options of [{ clockMhz: 201 }, { chaining: "none" }, { chaining: "balanced" }])
      expect(await pathFor(options)).toHaveLength(1);
  });

  it("counts a status bit that a branch tests", async () => {
    const text = "short f(short a, short b) { short n = 0; while (a != b) a ^= n, n = ~n; return n; }";
    const table = { version: 1, delays: { ...delays.delays, zeroTest: { 16: 9 } } };
    expect(pathOf(await compile(text, { delays: table }))).toContain("zero test");
  });

  it("leaves out a chain whose result goes nowhere, or to a register that is never read", async () => {
    const binary = fromBytes(toBytes(await compile(DOT)));
    expect(pathOf(binary)).toContain("multiply");
    const variables = binary.variables.map((variable) => ({ ...variable, results: [] }));
    const configurations = binary.configurations.map((tables) => ({
      ...tables,
      crMem: tables.crMem.map((entries) => entries.map((entry) => ({ ...entry, write: false }))),
    }));
    expect(pathOf({ ...binary, variables, configurations })).toEqual(["address step", "registers and routing"]);
  });
});

describe("a clock", () => {
  it.each([
    ["biquad", 120],
    ["dot", 140],
    ["fft4", 145],
    ["fir5", 100],
    ["diffeq", 155],
    ["laplace", 400],
    ["crc32", 300],
  ])("holds in the binary of %s at %d MHz, which gives the source's bits", async (name, clockMhz) => {
    const clustering = clockMhz % 20 === 0 ? "conflict-graph" : "growth";
    const { kernel } = await runExample(name, { clockMhz, clustering });
    expect(timingOf(fromBytes(toBytes(kernel))).criticalPathNs).toBeLessThanOrEqual(1000 / clockMhz);
  });

  it.each(["a + (b * c - d * e)", "a * a + (b * c - d * e)", "a - (d * e - b * c)", "(b * c - d * e) + a"])(
    "does not make %s saturate on the way",
    async (sum) => {
      for (const clockMhz of [125, 100]) {
        const text = `float f(float a, float b, float c, float d, float e) { return ${sum}; }`;
        const { floats } = run(await compile(text, { delays, clockMhz }), { a: 0.8, b: 0.9, c: 0.9, d: 0.9, e: 0.85 });
        expect(floats.largestError).toBeLessThan(1e-4);
      }
    },
  );

  it("that is best is no slower than any kind of chaining", async () => {
    const timeOf = async (options) => {
      const { kernel, cycles } = await runExample("biquad", options);
      return cycles * timingOf(kernel).periodNs;
    };
    const best = await timeOf({ clockMhz: "best" });
    for (const chaining of ["none", "unconstrained", "balanced"])
      expect(best).toBeLessThanOrEqual(await timeOf({ chaining }));
  });
});

describe("the command line", () => {
  const { folder, file } = scratchFolder();
  const montium = commandsIn(folder);
  const runDot = (...flags) =>
    montium("run", file("dot.c", DOT), "--delays", file("delays.json", JSON.stringify(delays)), ...flags);

  it("gives the run time at a clock", async () => {
    const { status, stdout } = await runDot("--clock", "100", "--scheduler", "alap", "--clustering", "growth");
    const [, cycles, microseconds] = /ran in (\d+) cycles.*at 100 MHz the run takes (\S+) µs/s.exec(stdout);
    expect([status, Number(microseconds)]).toEqual([0, cycles / 100]);
    expect((await runDot("--clock", "best")).stderr).toMatch(/a clock of [\d.]+ MHz gives the shortest/);
  });

  it("names the slowest operation when a clock is out of reach", async () => {
    const { status, stderr } = await runDot("--clock", "200");
    expect(status).toBe(1);
    expect(stderr).toMatch(
      /^dot.c:2:\d+: error: a clock of 200 MHz leaves 5 ns, but the slowest operation \(multiply, then output add\) takes 8 ns/,
    );
    expect(stderr).toContain("compile with --clock 125 or less");
    const { stderr: unconstrained } = await runDot("--clock", "100", "--chaining", "unconstrained");
    expect(unconstrained).toContain("--clock 62.5 or less, or with --chaining balanced");
  });

  it("names the file of a bad table, and refuses bad flags", async () => {
    const { stderr } = await runDot("--delays", file("bad.json", '{"version": 2}'));
    expect(stderr).toContain('bad.json: the delay table must say "version": 1');
    for (const flag of ["--clock", "--scheduler", "--chaining", "--clustering", "--look-ahead", "--backtrack"])
      expect((await runDot(flag, "fast")).status).toBe(2);
  });
});
