// Each case looks as if some transformation applied to it, which would change its result. Whatever the passes are,
// the graph that they leave must still compute what the C does, under every plan and not only the one that wins.
import { describe, expect, it } from "vitest";
import { compareKernels, UNDEFINED_BEHAVIOUR_TRAPS } from "../fuzz/compare.js";
import { lacks } from "../tools.js";
import { CASES, checksFor } from "./cases.js";

describe.each([...new Set(CASES.map(({ file }) => file))])("%s", (file) => {
  it.each(CASES.filter((one) => one.file === file))("$name keeps its result", async (kernel) => {
    const [{ failure, fired }] = await compareKernels([kernel], checksFor(file));
    expect(failure?.message).toBeUndefined();
    // A plan that is refused is not compared.
    expect(fired.size).toBeGreaterThan(0);
  });
});

it.skipIf(lacks("gcc"))("the cases are well defined, and mean the same to gcc", async () => {
  const outcomes = await compareKernels(CASES, { target: "none", gcc: true }, undefined, UNDEFINED_BEHAVIOUR_TRAPS);
  expect(outcomes.flatMap(({ failure }, i) => (failure ? `${CASES[i].name}: ${failure.message}` : []))).toEqual([]);
});
