// Checks that an example gives the outputs that gcc gave, in no more cycles than it has taken before.
import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { fromBytes, run, toBytes } from "../../api/index.js";
import { verifyGraph } from "../../cdfg/verifier.js";
import { compileSources } from "../../driver/compile.js";
import { example, readExample } from "../scheduling/examples.js";

/** Run and reconfigure cycles. Lower a figure here when the compiler improves on it. */
const CYCLES = JSON.parse(readFileSync(new URL("cycles.json", import.meta.url), "utf8"));

/** Run, reconfigure and transfer cycles in the release b4c33e3. No example may take over 5% more. */
const RELEASED = JSON.parse(readFileSync(new URL("released-cycles.json", import.meta.url), "utf8"));

function largestDifference(got, wanted) {
  if (typeof wanted === "number") return Math.abs(Number(got) - wanted);
  return Math.max(...Object.keys(wanted).map((key) => largestDifference(got[key], wanted[key])));
}

export async function checkExample(name) {
  const { sources, options, input } = example(name);
  const { expected, toleranceLsb = 0, cycleLimit = Infinity } = JSON.parse(readExample(name, ".json"));
  const kernel = await compileSources(sources, options);
  verifyGraph(kernel.optimised);
  verifyGraph(kernel.words);
  const { outputs, cycles } = run(fromBytes(toBytes(kernel)), input);
  expect(largestDifference(outputs, expected)).toBeLessThanOrEqual(toleranceLsb / 32768);
  expect(cycles.run + cycles.reconfigure).toBeLessThanOrEqual(Math.min(CYCLES[name], cycleLimit));
  expect(cycles.run + cycles.reconfigure + cycles.transfer).toBeLessThanOrEqual(1.05 * (RELEASED[name] ?? Infinity));
}
