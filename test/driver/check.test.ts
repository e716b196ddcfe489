// The check against the source must fail when the binary is wrong.
import { expect, it } from "vitest";
import { compileSources } from "../../driver/compile.js";
import { runKernel } from "../../driver/run.js";

const compiled = (text) => compileSources([{ name: "k.c", text }]);
function firstDifference(compilation, value, calls = 1) {
  const cells = new Map([[compilation.binary.variables[0], [value]]]);
  return runKernel(compilation, { calls: Array(calls).fill(cells), laneInputs: new Map() }, {}, []).check.bits.first;
}

it.each([
  ["short", "a + 1234", 5n, "return is 1240, expected 1239"],
  ["float", "a + 0.25f", 0n, "return is 0.250030517578125, expected 0.25"],
])("catches a %s that is one bit off", async (type, expression, value, difference) => {
  const compilation = await compiled(`${type} k(${type} a) { return ${expression}; }`);
  expect(firstDifference(compilation, value)).toBeUndefined();
  for (const block of compilation.binary.constants)
    block.words = block.words.map((word) => (word > 1000 ? word + 1 : word));
  expect(firstDifference(compilation, value)).toBe(difference);
});

it("catches a static that is not kept for the next call", async () => {
  const compilation = await compiled("short k(short a) { static short sum; return sum += a; }");
  expect(firstDifference(compilation, 5n, 2)).toBeUndefined();
  compilation.binary.variables.find(({ persistent }) => persistent).results = [];
  expect(firstDifference(compilation, 5n, 2)).toBe("return is 5, expected 10");
});
