// The claims of the papers behind each router.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { simulateNetwork } from "../../sim/noc/run/simulate.js";
import { configOf, deliver, example } from "./networks.js";

/** The cycle in which each packet's tail arrived. */
const tailCycles = ({ arrivals }) => arrivals.map((flits) => flits.at(-1)?.cycle);

describe("staged routers (Chu)", () => {
  it.each([
    [5, "routing_delay=1"],
    [4, "routing_delay=0"],
  ])("take %i cycles a router", (stages, settings) => {
    const config = example("mesh8x8.cfg", `${settings} vc_buf_size=8`);
    expect(tailCycles(deliver(config, [[0, 63, 8]]))).toEqual([2 + 15 * stages + 7]);
  });

  it("carry a transpose with odd-even routing that saturates XY", () => {
    const settings = "traffic=transpose injection_rate=0.18 sample_period=500";
    const statuses = ["dor", "odd_even"].map(
      (name) => simulateNetwork(example("mesh8x8.cfg", `${settings} routing_function=${name}`)).status,
    );
    expect(statuses).toEqual(["saturated", "stable"]);
  });
});

describe("DART (Wang)", () => {
  const described = (description, settings = "") =>
    configOf(`topology=anynet network_file=a routing_function=min router=lumped ${settings}`, { description });

  it("has a zero-load latency of 8 + 6 x hops", () => {
    const config = configOf("topology=mesh k=3 routing_function=dor router=lumped num_vcs=2 vc_buf_size=5");
    expect([0, 1, 2, 5, 8].flatMap((node) => tailCycles(deliver(config, [[0, node, 2]])))).toEqual([8, 14, 20, 26, 32]);
  });

  it("follows a routing table, also the long way round", () => {
    const triangle = "router 0 node 0 router 1 router 2\nrouter 1 node 1\nrouter 2 router 1 10\n";
    const latency = (description) => tailCycles(deliver(described(description), [[0, 1, 2]]));
    expect([latency(triangle), latency(`${triangle}route 0 node 1 router 2 vc 1\nroute 2 node 1 router 1`)]).toEqual([
      [14],
      [29],
    ]);
  });

  it("carries two flits a cycle over a link of bandwidth 2", () => {
    const finish = (bandwidth) => {
      const config = described(`router 0 node 0 node 1 router 1 bandwidth ${bandwidth}\nrouter 1 node 2 node 3`);
      return Math.max(
        ...tailCycles(
          deliver(config, [
            [0, 2, 100],
            [1, 3, 100],
          ]),
        ),
      );
    };
    expect([finish(1), finish(2)]).toEqual([212, 112]);
  });
});

describe("the freedom condition (Papaphilippou and Chu)", () => {
  const overloaded = "k=5 vc_buf_size=2 traffic=uniform injection_rate=0.9 sample_period=600";

  it.each(["oq", "voq"])("keeps %s routers moving where unrestricted routing deadlocks", (router) => {
    const run = (name) =>
      simulateNetwork(example("output-queued.cfg", `${overloaded} router=${router} routing_function=${name}`));
    expect(run("unrestricted").status).toBe("deadlock");
    for (const result of ["xy_adaptive", "xy_o1turn"].map(run)) {
      expect(result.deadlock).toEqual([]);
      expect(result.fallbacks).toBeGreaterThan(0);
      expect(result.acceptedFlitRate).toBeGreaterThan(0.4);
    }
  });

  it("holds for packets of several flits", () => {
    const settings = "k=5 vc_buf_size=6 packet_size={{1,3}} injection_rate=0.5 traffic=uniform sample_period=500";
    const status = (name) =>
      simulateNetwork(example("output-queued.cfg", `${settings} routing_function=${name}`)).status;
    expect(["unrestricted", "xy_adaptive", "xy_o1turn"].map(status)).toEqual(["deadlock", "saturated", "saturated"]);
  });

  it("lets a packet go north only if the next router's turning queue can hold all of it", () => {
    // XY/O1-Turn sends about half of these from corner to corner by the north.
    const fallbacks = (size) => {
      const packets = Array.from({ length: 20 }, (_, index) => [0, 3, size, 30 * index]);
      return deliver(
        example("output-queued.cfg", "k=2 vc_buf_size=8 routing_function=xy_o1turn"),
        packets,
      ).network.fallbacks();
    };
    expect([fallbacks(8), fallbacks(9) > 0]).toEqual([0, true]);
  });

  it.each([
    ["dor", 0.4],
    ["north_last", 0.59],
  ])("delivers with %s the paper's share of a bit-reverse load of 55%%", (name, share) => {
    const settings = `routing_function=${name} injection_rate=0.55 sample_period=600`;
    const { acceptedFlitRate } = simulateNetwork(example("output-queued.cfg", settings));
    expect(Math.abs(acceptedFlitRate / 0.55 - share)).toBeLessThan(0.03);
  });
});

describe("the one-way torus (Hölzenspies et al.)", () => {
  const run = (settings, packets) => deliver(example("oneway-torus.cfg", settings), packets);
  const deadlocks = (settings, packets) => run(settings, packets).deadlock.length > 0;

  it("deadlocks in a ring with one channel, and not with two", () => {
    const crossing = [
      [0, 3, 30],
      [2, 1, 30],
    ];
    expect([1, 2].map((vcs) => deadlocks(`n=1 num_vcs=${vcs}`, crossing))).toEqual([true, false]);
  });

  it("deadlocks in two dimensions with two channels, and not with three", () => {
    // Both wrap in X, and so turn into column 0 on the second channel, where each must pass the other.
    const turning = [
      [3, 12, 30],
      [11, 4, 30],
    ];
    expect([2, 3].map((vcs) => deadlocks(`num_vcs=${vcs}`, turning))).toEqual([true, false]);
  });

  it("lets a higher channel pre-empt a lower one until its tail has passed", () => {
    const streams = [
      [0, 2, 40],
      [3, 1, 10, 5],
    ];
    const [alone] = tailCycles(run("n=1 vc_buf_size=4", [streams[1]]));
    const [, shared] = tailCycles(run("n=1 vc_buf_size=4", streams));
    const [, preempting] = tailCycles(run("n=1 vc_buf_size=4 preemption=1", streams));
    expect(shared).toBeGreaterThan(alone + 5);
    expect(preempting).toBeLessThanOrEqual(alone + 1);
  });

  it("deadlocks anew when two streams pre-empt each other's supply", () => {
    const streams = [
      [3, 4, 30],
      [4, 3, 30],
    ];
    expect([0, 1].map((preemption) => deadlocks(`preemption=${preemption}`, streams))).toEqual([false, true]);
  });

  it("with pre-emption, either delivers every flit in order or proves a deadlock", () => {
    const packets = fc.array(fc.tuple(fc.nat(15), fc.nat(15), fc.integer({ min: 1, max: 9 }), fc.nat(40)), {
      maxLength: 12,
    });
    const property = fc.property(packets, (sent) => {
      const config = example("oneway-torus.cfg", "preemption=1");
      const { arrivals, deadlock } = deliver(config, sent, { inspectEvery: 3 });
      const words = (flits) => flits.map(({ word }) => word);
      const wanted = sent.map(([, , size]) => [...Array(size).keys()]);
      if (deadlock.length === 0) expect(arrivals.map(words)).toEqual(wanted);
      // Given far longer, a proven deadlock still has flits missing.
      else expect(deliver(config, sent, { inspectEvery: 1000 }).arrivals.map(words)).not.toEqual(wanted);
    });
    fc.assert(property, { seed: 14, numRuns: Number(process.env.MONTIUM_RUNS ?? 40) });
  });
});

describe("guaranteed traffic (Wolkotte et al.)", () => {
  it("slows as best-effort load rises, and never passes its bound", () => {
    const settings = "sample_period=600 max_samples=2 guaranteed_period=512 sim_type=throughput";
    const runs = [0, 0.1, 0.9].map((load) =>
      simulateNetwork(example("guaranteed.cfg", `${settings} injection_rate=${load}`)),
    );
    for (const stream of runs.flatMap((run) => run.guaranteed)) {
      expect(stream.packets).toBeGreaterThan(1);
      expect(stream.maxLatency).toBeLessThanOrEqual(stream.latencyBound);
    }
    const [idle, light, flooded] = runs.map((run) => run.guaranteed[0].meanLatency);
    expect([idle < light, light < flooded, runs[2].status]).toEqual([true, true, "saturated"]);
  });

  it("keeps the bound for any streams, at their full rate", () => {
    const streams = fc.array(fc.tuple(fc.nat(8), fc.nat(8)), { minLength: 3, maxLength: 3 });
    const property = fc.property(
      streams,
      fc.integer({ min: 1, max: 9 }),
      fc.constantFrom(1, 5),
      (pairs, size, others) => {
        const list = JSON.stringify(pairs).replaceAll("[", "{").replaceAll("]", "}");
        const guaranteed = `guaranteed_streams=${list} guaranteed_packet_size=${size} guaranteed_period=${4 * size}`;
        const load = `k=3 packet_size=${others} injection_rate=0.9 sample_period=150 max_samples=2 sim_type=throughput`;
        for (const stream of simulateNetwork(example("guaranteed.cfg", `${guaranteed} ${load}`)).guaranteed) {
          expect(stream.maxLatency).toBeGreaterThan(0);
          expect(stream.maxLatency).toBeLessThanOrEqual(stream.latencyBound);
        }
      },
    );
    fc.assert(property, { seed: 8, numRuns: Number(process.env.MONTIUM_RUNS ?? 8) });
  });
});
