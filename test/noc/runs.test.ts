import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { buildTopology } from "../../sim/noc/build.js";
import { splitNetwork } from "../../sim/noc/run/link-tokens.js";
import { createShard, mergeTallies } from "../../sim/noc/run/shard.js";
import { simulateNetwork } from "../../sim/noc/run/simulate.js";
import { createPattern } from "../../sim/noc/traffic/patterns.js";
import { perNodeRandom } from "../../sim/noc/traffic/random.js";
import { configOf, example, NETWORKS } from "./networks.js";

const small = (settings, options) =>
  simulateNetwork(example("mesh8x8.cfg", `k=4 sample_period=2000 ${settings}`), options);

describe("synthetic traffic", () => {
  it.each([
    ["bitcomp", 0b111001],
    ["bitrev", 0b011000],
    ["bitrot", 0b000011],
    ["shuffle", 0b001100],
    ["transpose", 0b110000],
    ["butterfly", 0b000110],
    ["neighbor", 15],
    ["tornado", 25],
    ["hotspot(9)", 9],
  ])("%s sends node 6 of 64 to node %i", (traffic, destination) => {
    const config = example("mesh8x8.cfg", `traffic=${traffic}`);
    expect(createPattern(config, buildTopology(config), perNodeRandom(0, 64))(6)).toBe(destination);
  });

  it("makes the centre four times as likely as another node", () => {
    const config = example("mesh8x8.cfg", "k=3 traffic=centre");
    const pattern = createPattern(config, buildTopology(config), perNodeRandom(0, 9));
    expect(Array.from({ length: 6000 }, () => pattern(0)).filter((node) => node === 4).length / 6000).toBeCloseTo(
      4 / 12,
      1,
    );
  });

  it.each(["bernoulli", "on_off"])("offers the same load and latency from per-node streams, as %s", (process) => {
    const settings = `injection_process=${process} injection_rate=0.2 sample_period=4000 random_streams=`;
    const [shared, own] = ["shared", "per_node"].map((streams) => small(settings + streams));
    expect(Math.abs(own.acceptedFlitRate / 0.2 - 1)).toBeLessThan(0.04);
    expect(Math.abs(own.packetLatency / shared.packetLatency - 1)).toBeLessThan(0.03);
  });
});

describe("a run", () => {
  it("reports saturation without a latency when it is cut short", () => {
    expect(small("injection_rate=0.9")).toMatchObject({ status: "saturated", packetLatency: null, deadlock: [] });
  });

  it("reports saturation with the threshold off, too", () => {
    expect(small("injection_rate=0.9 latency_thres=-1 sample_period=300").status).toBe("saturated");
  });

  it.each(["shared", "per_node"])("has no latency to report without traffic, from %s streams", (streams) => {
    expect(small(`injection_rate=0 random_streams=${streams}`)).toMatchObject({
      status: "stable",
      packetLatency: null,
      packets: 0,
    });
  });

  it("finds a deadlock in one corner while other traffic flows", () => {
    const trace = ["0 0 3 30\n0 2 1 30\n", ...Array.from({ length: 300 }, (_, index) => `${10 * index} 8 9 2\n`)];
    const result = simulateNetwork(example("oneway-torus.cfg", "num_vcs=1"), { trace });
    expect(result).toMatchObject({ status: "deadlock", packets: 300 });
    expect(result.deadlock[0]).toMatch(/^channel 0 of router \d's input .* waits for channel 0 of router \d/);
  });
});

describe("a trace", () => {
  it("skips its silences", () => {
    const result = small("", { trace: ["0 0 15 1\n999999000 0 15 1\n"] });
    expect(result).toMatchObject({ status: "stable", packets: 2, packetLatency: 37, cycles: 999_999_038, hops: 6 });
  });

  it("is read no further than the simulation has come", () => {
    let read = 0;
    function* trace() {
      for (; read < 500; read++) yield `${10 * read} 0 1 2\n`;
    }
    const progress = (_phase, cycle) => expect(read).toBeLessThanOrEqual(cycle / 10 + 2);
    expect(small("", { trace: trace(), progress }).packets).toBe(500);
  });

  it("may be only its header", () => {
    expect(small("", { trace: ["# montium trace 1"] })).toMatchObject({ status: "stable", packets: 0, cycles: 0 });
  });
});

describe("a network in parts that exchange link tokens", () => {
  const grids = fc.oneof(NETWORKS["staged mesh"], NETWORKS["staged torus"], NETWORKS["staged one-way torus"]);

  it("counts what the whole counts, in whatever order the parts step", () => {
    const property = fc.property(grids, fc.integer({ min: 2, max: 4 }), fc.nat(), (settings, wanted, shift) => {
      const config = configOf(`${settings} random_streams=per_node packet_size={{1,4}} injection_rate=0.15`);
      const topology = buildTopology(config);
      const order = (until) => ({ phase: "measuring", until, restart: false, inspect: false });
      const parts = splitNetwork(config, topology, Math.min(wanted, topology.routers));
      const shards = parts.map((part) => createShard(config, topology, { part }));
      let tallies = [];
      for (let until = 1; until <= 200; until++) {
        tallies = shards.map((_, index) => shards[(index + shift * until) % shards.length](order(until)));
      }
      const whole = createShard(config, topology, {})(order(200));
      expect(whole.sums.packets).toBeGreaterThan(0);
      expect(mergeTallies(tallies)).toEqual(whole);
    });
    fc.assert(property, { seed: 6, numRuns: Number(process.env.MONTIUM_RUNS ?? 10) });
  });
});
