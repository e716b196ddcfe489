// The cases that name their passes. Those in graphs/ are for checks that look at what no C is translated to. Each
// paragraph there is a graph as in ../passes/cases/, whose second line says what must not be overlooked.
import { readdirSync, readFileSync } from "node:fs";
import { describe, it } from "vitest";
import { graphOf, interfaceOf, passesOf } from "../passes/runner.js";
import { counted, expectSameResults, runPasses, sourceOf } from "./alone.js";
import { CASES } from "./cases.js";

const FOLDER = new URL("graphs/", import.meta.url);

it.each(CASES.filter(({ passes }) => passes))("$name keeps its result", async ({ text, passes, limits, shortest }) => {
  const bounds = Object.entries(limits).map(([name, most]) => [name, [shortest[name] ?? 0, most].map(BigInt)]);
  const graph = await counted(text);
  runPasses(graph, passes);
  expectSameResults(await sourceOf(text), graph, Object.fromEntries(bounds));
});

describe.each(readdirSync(FOLDER))("%s", (file) => {
  const texts = readFileSync(new URL(file, FOLDER), "utf8").split("\n\n");
  it.each(texts.map((text) => [text.split("\n")[1].slice("// ".length), text]))("%s", (_, text) => {
    const graph = graphOf(text);
    runPasses(graph, passesOf(text));
    const bounds = Object.fromEntries(interfaceOf(text).map(({ name, range }) => [name, range]));
    expectSameResults(graphOf(text), graph, bounds);
  });
});
