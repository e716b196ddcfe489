// Kernels whose counts and strides the host works out for each call: for any sizes, the tile, the chip and the binary's
// other forms give what the source gives.
import { describe, expect, it } from "vitest";
import { fromBytes, run, simulate, toBytes } from "../../api/index.js";
import { contentsAsData } from "../../driver/data/inputs.js";
import { madeUpInputs } from "../../driver/trials.js";
import { seededRandom } from "../../support/random.js";
import { assemble } from "../../tile/assembly/assemble.js";
import { disassemble } from "../../tile/assembly/disassemble.js";
import { compileText } from "../compiler/kernels.js";
import { SIZED_KERNELS } from "./sized-kernels.js";

describe.each(SIZED_KERNELS)("$name", ({ text, most }) => {
  const compiled = compileText(text);
  const random = seededRandom(1);
  const sizesOf = (pick) => Object.fromEntries(Object.entries(most).map(([name, limit]) => [name, pick(limit)]));
  const calls = [
    ...[0, 1, 2].map((size) => sizesOf(() => size)),
    sizesOf((limit) => limit),
    ...Array.from({ length: 12 }, () => sizesOf((limit) => Math.floor(random() * (limit + 1)))),
  ];

  it("is right for any sizes, on the tile and on the chip", async () => {
    const kernel = await compiled;
    expect(kernel.binary.settings.length).toBeGreaterThan(0);
    const data = contentsAsData(kernel.binary, madeUpInputs(kernel), "in");
    for (const sizes of calls) {
      const { outputs, source } = run(kernel, { ...data, ...sizes }, { check: true });
      expect(source.differences, JSON.stringify(sizes)).toBe(0);
      expect(simulate(kernel, { ...data, ...sizes }).outputs, JSON.stringify(sizes)).toEqual(outputs);
    }
  });

  it("keeps its settings in a file and in assembly", async () => {
    const { binary } = await compiled;
    const partsOf = ({ steps, settings, windows = [] }) => ({ steps, settings, windows });
    expect(partsOf(fromBytes(toBytes(binary)))).toEqual(partsOf(binary));
    expect(toBytes(assemble(disassemble(binary)))).toEqual(toBytes(binary));
  });
});
