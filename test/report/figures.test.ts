// The report's figures, against kernels whose answers can be worked out on paper, and against each other.
import { describe, expect, it } from "vitest";
import { compile, report as reportWithAdvice, run } from "../../api/index.js";
import { sharesOf } from "../../report/answers.js";
import { formulasOf } from "../../report/formulas.js";
import { reportAsText } from "../../report/text.js";
import { sumOf } from "../../support/lists.js";
import { generate } from "../fuzz/generate.js";
import { example } from "../scheduling/examples.js";

const report = (kernel, input?) => reportWithAdvice(kernel, input, { advice: false });

async function exampleReport(name, choices = {}) {
  const { sources, options, input } = example(name);
  return report(await compile(sources, { ...options, ...choices }), input);
}

/** What must hold for every kernel. */
function expectConsistent(figures) {
  const { blocks, bound, cycles, traffic, fitting } = figures;
  expect(blocks.filter((block) => block.bound.cycles > block.cycles)).toEqual([]);
  expect(sumOf(blocks, (block) => block.cycles)).toBeLessThanOrEqual(cycles.run);
  expect(sumOf(bound.limits, (limit) => limit.cycles)).toBe(bound.cycles);
  expect(sumOf(sharesOf(figures), (share) => share.cycles)).toBe(cycles.run + cycles.reconfigure);
  for (const loop of figures.loops) expect(loop.interval ?? Infinity).toBeGreaterThanOrEqual(loop.bound?.interval ?? 1);
  for (const memory of traffic.memories) expect(memory.words).toBeLessThanOrEqual(memory.capacity);
  for (const { clusters, passes } of traffic.alus) expect(clusters + passes).toBeLessThanOrEqual(cycles.run);
  for (const { units, capacity } of fitting.capacities) expect(units.filter(({ used }) => used > capacity)).toEqual([]);
  expect(reportAsText(figures)).not.toMatch(/NaN|undefined|Infinity/);
  expect(JSON.stringify(figures)).not.toContain("null");
}

describe("a report", () => {
  it("gives the 4-point FFT the figures of Guo et al.", async () => {
    const { summary, templates, bound, usesWideMode } = await exampleReport("fft4");
    expect(summary).toEqual({ clusters: 16, templates: 3, patterns: 1, levels: 4 });
    expect(templates.map(({ clusters, formula }) => `${clusters}: ${formula}`).sort()).toEqual([
      "4: r ± (p × q + east)",
      "4: r ± (p × q − east)",
      "8: west = p × q",
    ]);
    expect(bound).toEqual({ cycles: 4, limits: [{ kind: "alus", cause: "the five ALUs", cycles: 4 }] });
    expect(usesWideMode).toBe(false);
  });

  it("describes a pipelined loop, and counts the work of a filter", async () => {
    const figures = await exampleReport("fir5");
    expect(figures.loops).toMatchObject([
      { at: { file: "fir5.c", line: 4 }, interval: 1, bound: { interval: 1 }, trips: 1024, entries: 1 },
    ]);
    // An output a cycle, and the last still has to be multiplied and stored.
    expect(figures.bound.cycles).toBe(1023 + 3);
    expect(figures.aluUse).toBeCloseTo(1024 / figures.cycles.run);
    const holding = (name) => figures.traffic.memories.find(({ regions }) => regions.some((one) => one.name === name));
    expect(holding("y")).toMatchObject({ writes: 1024, words: 1024, regions: [{ kind: "output" }] });
    expect(holding("x").reads).toBeGreaterThanOrEqual(1024);
    const { items, nanojoules, milliwattsPerMhz } = figures.energy;
    expect(items.find(({ event }) => event === "multiplications").count / (5 * 1024)).toBeCloseTo(1, 1);
    expect(sumOf(items, (item) => item.nanojoules)).toBeCloseTo(nanojoules, 2);
    expect(milliwattsPerMhz).toBeGreaterThan(0.1);
    expect(milliwattsPerMhz).toBeLessThan(0.5);
    expect(figures.timing.microseconds).toBeCloseTo(figures.cycles.run / figures.timing.highestClockMhz);
  });

  it("says so where a loop is not pipelined", async () => {
    const { loops } = await exampleReport("fir5", { optimize: false });
    expect(loops.length).toBeGreaterThan(1);
    expect(loops.filter(({ interval, notPipelined }) => interval || !notPipelined)).toEqual([]);
    const outer = loops.find(({ at }) => at.line === 4);
    expect(outer).toMatchObject({ depth: 0, iterations: 1024, notPipelined: "it holds other loops" });
    expect(loops.at(-1)).toMatchObject({ depth: 1, entries: 1024, iterations: 5 * 1024, trips: 5 });
  });

  it("follows the inputs", async () => {
    const kernel = await compile(`unsigned short steps(unsigned short x) {
      unsigned short n = 0;
      do { x >>= 1; n++; } while (x != 0);
      return n;
    }`);
    for (const [x, iterations] of [
      [1, 1],
      [40000, 16],
    ]) {
      const figures = report(kernel, { x });
      expect(figures).toMatchObject({ inputs: "given", cycles: run(kernel, { x }).cycles, loops: [{ iterations }] });

      expectConsistent(figures);
    }
    expect(report(kernel).inputs).toBe("made up");
  });

  it("names the recurrence that limits a filter with feedback", async () => {
    const { bound, loops } = await exampleReport("dc_blocker");
    expect(loops).toMatchObject([{ bound: { interval: 2, cause: expect.stringContaining("recurrence") } }]);
    expect(bound.limits[0].kind).toBe("dependences");
  });

  it("names the array whose port limits a histogram", async () => {
    const { bound } = await exampleReport("histogram");
    expect(bound.limits[0]).toMatchObject({ kind: "ports", cause: "the accesses to 'count'" });
  });

  it("says what a split kernel would need to fit", async () => {
    const figures = await exampleReport("diffeq", { parameters: { IM_SEQ_HEIGHT: 10 } });
    expect(figures.fitting.parts).toBeGreaterThan(1);
    expect(figures.fitting.overflows).toMatchObject([{ parameter: "IM_SEQ_HEIGHT", capacity: 10 }]);
    expect(reportAsText(figures)).toMatch(
      new RegExp(
        `In ${figures.configurations} configurations .* entries, not 10, in IM_SEQ \\(the lines of the sequencer`,
      ),
    );
    const { aluUse, templates, cycles } = figures;
    expect(cycles.reconfigure).toBeGreaterThan(0);
    expect(aluUse).toBeCloseTo(sumOf(templates, ({ runs }) => runs) / (5 * (cycles.run + cycles.reconfigure)), 6);
    expectConsistent(figures);
  });

  it("brackets a formula only where it must", () => {
    const [p, q, r] = [0, 1, 2].map(() => ({ op: "param", type: "i16", args: [] }));
    const nodes = [];
    const node = (op, ...args) => nodes[nodes.push({ op, type: "i16", args }) - 1];
    const text = (output) => formulasOf({ nodes, inputs: [p, q, r], outputs: [output] })[0];
    expect(text(node("fu.sub", p, node("fu.sub", q, r)))).toBe("p − (q − r)");
    expect(text(node("fu.neg", node("fu.add", node("fu.abs", p), node("fu.abs", q))))).toBe("−(abs(p) + abs(q))");
    expect(text(node("fu.and", node("fu.min", p, q), r))).toBe("min(p, q) & r");
  });
});

describe("the lower bound", () => {
  it.each(["fft64", "gcd", "viterbi", "fir_stream"])("holds for each block of %s", async (name) => {
    expectConsistent(await exampleReport(name));
  });

  it.each(["straight", "affine", "reduction", "delay"])("holds for generated %s kernels", async (style) => {
    for (const seed of [1, 2]) {
      const { text, sizes } = generate(style, seed);
      expectConsistent(report(await compile(text, { entry: "kernel", sizes, optimize: seed === 1 })));
    }
  });
});

it("reports on a kernel that does nothing", async () => {
  const figures = report(await compile("void nothing(void) {}"));
  expect(figures.summary).toEqual({ clusters: 0, templates: 0, patterns: 0, levels: 0 });
  expectConsistent(figures);
});
