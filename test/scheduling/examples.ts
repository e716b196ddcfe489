// Compiles the example kernels as their case files say, and runs them against their source.
import { readdirSync, readFileSync } from "node:fs";
import { compile, type DataObject, run, type SourceFile } from "../../api/index.js";
import type { CompileOptions } from "../../driver/compile.js";
import { parseJson } from "../../support/json.js";

const folderOf = (name: string): URL => new URL(`../../examples/${name}/`, import.meta.url);
const kernelsIn = (folder: string): string[] =>
  readdirSync(folderOf(folder))
    .filter((file) => file.endsWith(".c"))
    .map((file) => file.slice(0, -2));

export const EXAMPLES = kernelsIn("kernels");
/** Kernels as libraries and textbooks write them. */
export const EVERYDAY = kernelsIn("everyday");

export function readExample(name: string, extension: string): string {
  return readFileSync(new URL(name + extension, folderOf(EVERYDAY.includes(name) ? "everyday" : "kernels")), "utf8");
}

/** Those that stand for the ten benchmarks of Zaretsky et al., in their order. */
export const PAPER_KERNELS = "dot biquad matmul gcd diffeq lattice laplace fir16 fir_complex sobel".split(" ");

export interface Case {
  sources: SourceFile[];
  options: CompileOptions;
  /** Made up if absent. */
  input?: DataObject;
}

export function example(name: string): Case {
  const read = (extension: string): string => readExample(name, extension);
  const { entry, sizes, params } = JSON.parse(read(".json"));
  return {
    sources: [{ name: `${name}.c`, text: read(".c") }],
    options: { entry, sizes, parameters: params },
    input: (parseJson(read(".json"), name) as DataObject).input as DataObject,
  };
}

/** Throws unless the tile gives what the source does. `cycles` includes reconfiguring. */
export async function runCase({ sources, options, input }: Case, choices: CompileOptions) {
  const kernel = await compile(sources, { ...options, ...choices });
  const { cycles, source } = run(kernel, input);
  if (source?.differences !== 0)
    throw new Error(`${sources[0].name} differs from its source with ${JSON.stringify(choices)}`);
  return { kernel, cycles: cycles.run + cycles.reconfigure };
}

export function runExample(name: string, choices: CompileOptions = {}) {
  return runCase(example(name), choices);
}
