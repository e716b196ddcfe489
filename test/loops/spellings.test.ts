// Each kind of loop in several spellings, named KIND-SPELLING.c. All must give the outputs of their source, within the
// cycles in spellings.json, which also has the inputs that must not be made up.
import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { run } from "../../api/index.js";
import { verifyGraph } from "../../cdfg/verifier.js";
import { compileSources } from "../../driver/compile.js";
import { contentsAsData } from "../../driver/data/inputs.js";
import { madeUpInputs } from "../../driver/trials.js";

const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");
const CASES = JSON.parse(read("spellings.json"));

it.each(readdirSync(new URL("spellings/", import.meta.url)))("%s", async (name) => {
  const { mostCycles, given = {} } = CASES[name];
  const observe = (pass, graph) => verifyGraph(graph, pass);
  const kernel = await compileSources([{ name, text: read(`spellings/${name}`) }], { observe });
  const input = { ...contentsAsData(kernel.binary, madeUpInputs(kernel), "in"), ...given };
  const { cycles, source } = run(kernel, input, { check: true });
  expect(source?.differences).toBe(0);
  expect(cycles.run + cycles.reconfigure).toBeLessThanOrEqual(mostCycles);
  // Short runs take the paths around the pipelines: the guards, the iterations left over and the early epilogues.
  const counts = Object.keys(given).filter((key) => ["count", "n", "rows", "columns"].includes(key));
  for (const key of counts)
    for (const count of [0, 1, 2, 3, 5, 6])
      expect(run(kernel, { ...input, [key]: count }, { check: true }).source?.differences).toBe(0);
});
