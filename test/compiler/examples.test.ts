// Every example is right, and no slower than it has been. The everyday ones are in `npm run test:loops`.
import { describe, expect, it } from "vitest";
import { toBytes } from "../../api/index.js";
import { compileSources } from "../../driver/compile.js";
import { EXAMPLES, example } from "../scheduling/examples.js";
import { checkExample } from "./example-check.js";

describe("the examples", () => {
  it.each(EXAMPLES)("%s is right, and no slower", checkExample);

  it("compile to the same bytes every time, wherever the source lies", async () => {
    const { sources, options } = example("viterbi");
    const moved = sources.map(({ name, text }) => ({ name: `some/folder/${name}`, text }));
    expect(toBytes(await compileSources(moved, options))).toEqual(toBytes(await compileSources(sources, options)));
  });
});
