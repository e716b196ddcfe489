// The fuzzer only tests the passes that its kernels give work to. A new pass needs a style that draws its kind of loop.
import { expect, it } from "vitest";
import { likelyCall } from "../../driver/mapping/likely-call.js";
import { translate } from "../../frontend/index.js";
import { sumOf } from "../../support/lists.js";
import { passesOf, RARE } from "./firing.js";
import { generate, STYLES, type Style } from "./generate.js";
import { afterPasses, somePlans } from "./plans.js";

const SAMPLES = 12;

async function passesFiredBy(style: Style, seed: number): Promise<Set<string>> {
  const { text, sizes } = generate(style, seed);
  const { graph } = await translate([{ name: "kernel.c", text }], { entry: "kernel", sizes });
  const likely = likelyCall(graph);
  return new Set(somePlans(graph, seed).flatMap((plan) => [...(afterPasses(graph, likely, plan)?.fired ?? [])]));
}

it("gives every pass work in at least one kernel of a hundred", async () => {
  // A few kernels of each style, weighed by its share, tell more than as many from a mixed campaign would.
  const total = sumOf(Object.values(STYLES), ([share]) => share);
  const rates = new Map(passesOf("plans").map((pass) => [pass, 0]));
  const rare = () => [...rates].filter(([, rate]) => rate < RARE);
  for (const [style, [share]] of Object.entries(STYLES).toSorted(([, [a]], [, [b]]) => b - a)) {
    for (let seed = 1; seed <= SAMPLES && rare().length > 0; seed++) {
      const fired = await passesFiredBy(style as Style, seed);
      for (const [pass, rate] of rates) if (fired.has(pass)) rates.set(pass, rate + share / total / SAMPLES);
    }
  }
  expect(rare()).toEqual([]);
});
