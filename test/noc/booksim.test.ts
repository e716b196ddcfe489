// The expected figures were measured with BookSim 2 on examples/noc/mesh8x8.cfg, which prints six digits.
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { simulateNetwork } from "../../sim/noc/run/simulate.js";
import { sharedRandom } from "../../sim/noc/traffic/random.js";
import { configOf, example, exampleText } from "./networks.js";

const measured = JSON.parse(readFileSync(new URL("booksim.json", import.meta.url), "utf8"));

it.each(measured)("gives BookSim's figures for $settings", ({ settings, packetLatency, acceptedFlitRate }) => {
  const result = simulateNetwork(example("mesh8x8.cfg", settings));
  expect(result.packetLatency / packetLatency).toBeCloseTo(1, 5);
  expect(result.acceptedFlitRate / acceptedFlitRate).toBeCloseTo(1, 5);
});

it("gives BookSim's latency on a torus", () => {
  const settings = "topology=torus routing_function=dim_order k=5 num_vcs=4 injection_rate=0.3 sample_period=1000";
  expect(simulateNetwork(example("mesh8x8.cfg", settings)).packetLatency).toBeCloseTo(41.8677, 4);
});

it("gives BookSim's latency on a described network with slow links", () => {
  const description =
    "router 0 node 0 node 1 router 1 3\nrouter 1 router 2\nnode 2 router 1\nrouter 2 node 3 node 4 router 1 2";
  const settings = "topology=anynet routing_function=min network_file=a injection_rate=0.2 sample_period=1000";
  const config = configOf(settings, { text: exampleText("mesh8x8.cfg"), description });
  expect(simulateNetwork(config).packetLatency).toBeCloseTo(26.4561, 4);
});

it("draws the number that Knuth gives as the check on his generator", () => {
  const random = sharedRandom(310_952);
  for (let draw = 0; draw < 2009 * 100; draw++) random.below(0, 2);
  expect(random.below(0, 2 ** 30)).toBe(995_235_265);
});
