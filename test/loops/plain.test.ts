// Optimising must never lose: over a whole call, the default mapping takes no more cycles than -O0.
import { expect, it } from "vitest";
import { compile, run } from "../../api/index.js";
import { contentsAsData } from "../../driver/data/inputs.js";
import { generate, STYLES, styleFor } from "../fuzz/generate.js";
import { randomCalls } from "../fuzz/inputs.js";

const SEEDS = Array.from({ length: 200 }, (_, index) => index + 1);

function totalCycles(kernel, input) {
  const { run: running, reconfigure, transfer } = run(kernel, input).cycles;
  return running + reconfigure + transfer;
}

// Both are told the input, as no mapping can be the best for every trip count and every branch.
it.each(SEEDS)("random kernel %i", async (seed) => {
  const generated = generate(styleFor(seed, Object.keys(STYLES)), seed);
  const options = { entry: "kernel", sizes: generated.sizes };
  const { binary } = await compile(generated.text, { ...options, optimize: false });
  const input = contentsAsData(binary, randomCalls(generated, binary)[0], "in");
  const plain = await compile(generated.text, { ...options, calibrate: input, optimize: false });
  const optimised = await compile(generated.text, { ...options, calibrate: input });
  expect(totalCycles(optimised, input)).toBeLessThanOrEqual(totalCycles(plain, input));
});
