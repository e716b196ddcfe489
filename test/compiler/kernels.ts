// Compiles C with every pass verified, and runs it on the tile against the interpreter.
import { expect } from "vitest";
import { run } from "../../api/index.js";
import { verifyGraph } from "../../cdfg/verifier.js";
import { type CompileOptions, compileSources } from "../../driver/compile.js";

const HEADERS = ["stdint.h", "stdlib.h", "string.h", "math.h", "montium.h"]
  .map((name) => `#include <${name}>\n`)
  .join("");

export function compileText(text: string, options: CompileOptions = {}) {
  const observe = (pass, graph) => verifyGraph(graph, pass);
  return compileSources([{ name: "k.c", text: HEADERS + text }], { observe, ...options });
}

/** Without an input, one is made up. */
export async function checked(text: string, options: CompileOptions = {}, input = undefined) {
  const kernel = await compileText(text, options);
  const result = run(kernel, input, { check: true });
  expect(result.source?.differences).toBe(0);
  const blocks = [...kernel.allocation.blocks.values()];
  return {
    kernel,
    outputs: result.outputs,
    cycles: result.cycles.run + result.cycles.reconfigure,
    intervals: blocks.flatMap(({ pipelining }) => pipelining?.interval ?? []),
    clusters: blocks.flatMap(({ cover }) => cover.tasks.flatMap((task) => task.clusters)),
  };
}
