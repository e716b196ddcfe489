// Every example gives the outputs that gcc gave, in no more cycles than it has taken before.
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { fromBytes, run, toBytes } from "../../api/index.js";
import { verifyGraph } from "../../cdfg/verifier.js";
import { compileSources } from "../../driver/compile.js";
import { EXAMPLES, example } from "../scheduling/examples.js";

const readJson = (path) => JSON.parse(readFileSync(new URL(path, import.meta.url), "utf8"));
/** Run and reconfigure cycles. Lower a figure here when the compiler improves on it. */
const CYCLES = readJson("cycles.json");

function largestDifference(got, wanted) {
  if (typeof wanted === "number") return Math.abs(Number(got) - wanted);
  return Math.max(...Object.keys(wanted).map((key) => largestDifference(got[key], wanted[key])));
}

describe("the examples", () => {
  it.each(EXAMPLES)("%s is right, and no slower", async (name) => {
    const { sources, options, input } = example(name);
    const { expected, toleranceLsb = 0, cycleLimit = Infinity } = readJson(`../../examples/kernels/${name}.json`);
    const kernel = await compileSources(sources, options);
    verifyGraph(kernel.optimised);
    verifyGraph(kernel.words);
    const { outputs, cycles } = run(fromBytes(toBytes(kernel)), input);
    expect(largestDifference(outputs, expected)).toBeLessThanOrEqual(toleranceLsb / 32768);
    expect(cycles.run + cycles.reconfigure).toBeLessThanOrEqual(Math.min(CYCLES[name], cycleLimit));
  });

  it("compile to the same bytes every time, wherever the source lies", async () => {
    const { sources, options } = example("viterbi");
    const moved = sources.map(({ name, text }) => ({ name: `some/folder/${name}`, text }));
    expect(toBytes(await compileSources(moved, options))).toEqual(toBytes(await compileSources(sources, options)));
  });
});
