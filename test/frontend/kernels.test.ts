import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { flat, graphOf, runGraph } from "./run.js";

const folder = new URL("../../examples/kernels/", import.meta.url);
const read = (file) => readFileSync(new URL(file, folder), "utf8");
const names = readdirSync(folder)
  .filter((file) => file.endsWith(".json") && !read(file).includes('"lane0"'))
  .map((file) => file.slice(0, -".json".length));

it.each(names)("%s gives gcc's outputs in the interpreter", async (name) => {
  const { entry, sizes, input, expected, toleranceLsb } = JSON.parse(read(`${name}.json`));
  const graph = await graphOf(read(`${name}.c`), { sizes });
  expect(graph.name).toBe(entry);
  const { outputs, saturations } = runGraph(graph, input);
  expect(saturations).toEqual([]);
  for (const [variable, data] of Object.entries(expected)) {
    const errors = flat(data).map((value, i) => Math.abs(value - outputs[variable][i]));
    expect(Math.max(...errors), variable).toBeLessThanOrEqual(toleranceLsb ? 1e-5 : 0);
  }
});
