// A short run of the fuzzer, and tests of the fuzzer itself. `npm run fuzz` runs it for longer.

import { describe, expect, it } from "vitest";
import { inPackage } from "../../cli/package-files.js";
import { lacks } from "../tools.js";
import { Draw } from "./choices.js";
import { compareKernels, UNDEFINED_BEHAVIOUR_TRAPS } from "./compare.js";
import { generate, STYLES, type Style } from "./generate.js";
import { shrink } from "./shrink.js";

const styles = Object.keys(STYLES) as Style[];
const someOfEach = (count, first) =>
  styles.flatMap((style) => Array.from({ length: count }, (_, i) => generate(style, first + i)));
const failuresIn = (outcomes) =>
  outcomes
    .filter(({ failure }) => failure)
    .map(({ kernel, failure }) => `${kernel.style} ${kernel.seed}: ${failure.message}`);

describe("random kernels", () => {
  it.skipIf(lacks("gcc"))("are free of undefined behaviour, and mean the same to gcc and the interpreter", async () => {
    const outcomes = await compareKernels(
      someOfEach(3, 100),
      { target: "none", gcc: true },
      undefined,
      UNDEFINED_BEHAVIOUR_TRAPS,
    );
    expect(failuresIn(outcomes)).toEqual([]);
  });

  it("mean the same on the tile, also on small tiles and at -O0", async () => {
    const short = someOfEach(1, 1).filter(({ text }) => text.length < 600);
    expect(short.length).toBeGreaterThan(10);
    expect(failuresIn(await compareKernels(short, { target: "mixed", gcc: false }))).toEqual([]);
  });

  it("mean the same after the passes of plans that would not win", async () => {
    const short = someOfEach(1, 2).filter(({ text }) => text.length < 1200);
    expect(short.length).toBeGreaterThan(10);
    expect(failuresIn(await compareKernels(short, { target: "plans", gcc: false }))).toEqual([]);
  });
});

describe("the fuzzer", () => {
  const alone = (text) => ({ ...generate("straight", 1), sizes: {}, parameters: [], globals: ["kernel"], text });

  it.skipIf(lacks("gcc") || lacks("riscv64-unknown-elf-gcc"))(
    "notices state that goes wrong in a later call",
    async () => {
      const kernel = alone(
        "int kernel(void) { static int n; return n++ *\n#ifdef __MONTIUM__\n1\n#else\n2\n#endif\n; }\n",
      );
      for (const target of ["default", "chip"] as const) {
        const [{ failure }] = await compareKernels([kernel], {
          target,
          gcc: true,
          montium: inPackage("dist/cli/main.js"),
        });
        expect(failure.message).toMatch(/call 2, return\w* is 1, expected 2/);
      }
    },
  );

  it.skipIf(lacks("gcc"))("notices a difference, and blames only the kernel that has it", async () => {
    const kernel = (value) => alone(`int kernel(void) { return\n${value}\n; }\n`);
    const kernels = [kernel("1"), kernel("#ifdef __MONTIUM__\n1\n#else\n2\n#endif")];
    const outcomes = await compareKernels(kernels, { target: "none", gcc: true });
    expect(outcomes.map(({ failure }) => failure?.message)).toEqual([
      undefined,
      "the interpreter differs from gcc: return is 1, expected 2",
    ]);
  });

  it("replays a kernel from its choices", () => {
    for (const { style, seed, choices, text } of someOfEach(10, 1))
      expect(generate(style, seed, new Draw(choices)).text).toBe(text);
  });

  it("shrinks a large kernel to the part that fails", async () => {
    const fails = ({ text }) => text.includes("switch");
    const large = Array.from({ length: 50 }, (_, seed) => generate("large", seed)).find(
      (kernel) => fails(kernel) && kernel.text.length > 2000,
    );
    const small = await shrink(large, async (kernel) => fails(kernel), 400);
    expect(small.text).toContain("switch");
    expect(small.text.length).toBeLessThan(200);
  });
});
