import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { buildTopology } from "../../sim/noc/build.js";
import { configNotes, readNetworkConfig } from "../../sim/noc/config/config.js";
import { createShard } from "../../sim/noc/run/shard.js";
import { simulateNetwork } from "../../sim/noc/run/simulate.js";
import { readTrace } from "../../sim/noc/traffic/trace.js";
import { MontiumError } from "../../support/errors.js";
import { configOf, example, exampleText } from "./networks.js";

function refusal(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof MontiumError) return `${error.message} (${error.help})`;
    throw error;
  }
  return undefined;
}

const describedBy = (description) =>
  buildTopology(configOf("topology=anynet network_file=a.net routing_function=min num_vcs=2", { description }));
const packetsOf = (...chunks) => [...readTrace(chunks, "t.trace", 16)];

describe("a configuration is refused by name", () => {
  it.each([
    ["num_vc=2", "the key 'num_vc' is unknown or not modelled (did you mean 'num_vcs'?)"],
    ["constructor=1", "the key 'constructor' is unknown"],
    ["speculative=1", "speculative = '1' is not modelled (only speculative = 0 is)"],
    ["topology=fattree", "topology = 'fattree' is not modelled"],
    ["traffic=transposed", "did you mean 'transpose'?"],
    ["sw_allocator=wavefront", "sw_allocator = 'wavefront' is not modelled"],
    ["injection_rate=0,1", "with a decimal point"],
    ["injection_rate=9", "command line: injection_rate: a node creates at most one packet a cycle"],
    ["packet_size={2,8}", "a mix such as {{2,8}}"],
    ["traffic=hotspot({0,9})", "write hotspot(5)"],
    ["traffic=hotspot(64)", "from 0 to 63"],
    ["traffic=transpose k=3", "transpose needs a power of 4 nodes, and there are 9"],
    ["topology=torus routing_function=odd_even", "odd_even does not go with topology = torus"],
    ["topology=torus num_vcs=1", "at least 2 virtual channels"],
    ["topology=anynet", "anynet needs a network_file"],
    ["router=oq n=3", "oq needs a mesh with n = 2"],
    ["k={2,2,2}", "it lists 3 dimensions, but n is 2"],
    ["k=257", "more than the limit of 65536"],
    ["k=128 num_vcs=16 vc_buf_size=64", "the buffers would hold"],
    ["sample_period=1e9", "more than the limit of 1000000000 cycles"],
    ["warmup_periods=4", "leave none to measure"],
    ["router=guarvc guaranteed_streams={{0,1},{0,2}}", "no path from node 0 to node 2"],
    ["router=guarvc guaranteed_streams={{0,1}} guaranteed_period=255", "the period is at least 256"],
    [`k=${"{".repeat(10_000)}`, "is not valid"],
    ["k", "expected key = value"],
  ])("%.50s", (settings, message) => {
    expect(refusal(() => simulateNetwork(example("mesh8x8.cfg", settings)))).toContain(message);
  });

  it("with all the other settings that cannot be used", () => {
    expect(
      refusal(() => readNetworkConfig("speculative = 1;\nk = 4;\nsw_allocator = wavefront;\nnum_vc = 2;")),
    ).toMatch(/^3 settings cannot be used:\n.*:1: speculative.*\n.*:3: sw_allocator.*\n.*:4: .*did you mean 'num_vcs'/);
  });

  it("but not for keys that change nothing in the network, which get a note", () => {
    const config = readNetworkConfig("print_csv_results = 1; watch_out = -; x = 4; read_reply_size = 5;");
    expect({ ...config, ignored: [] }).toEqual(readNetworkConfig(""));
    expect(configNotes(config)).toEqual([
      expect.stringMatching(/only what BookSim prints: print_csv_results, watch_out$/),
      expect.stringMatching(/does not use them in this network either: x, read_reply_size$/),
    ]);
  });

  it("with the line of a missing semicolon, whatever ends the lines", () => {
    for (const end of ["\n", "\r\n", "\r"]) {
      const text = ["// a; b", "k = 4;", "", "n = 2", "num_vcs = 1;"].join(end);
      expect(refusal(() => readNetworkConfig(text, { fileName: "a.cfg" }))).toContain(
        "a.cfg:4: missing ';' after the value of 'n'",
      );
    }
  });

  it("but a key without effect gets only a note", () => {
    expect(configNotes(example("mesh8x8.cfg"))).toEqual([]);
    expect(configNotes(example("mesh8x8.cfg", "alloc_iters=2"))[0]).toContain("islip(2)");
    expect(configNotes(example("output-queued.cfg", "num_vcs=2"))).toEqual(["router = oq has no use for num_vcs"]);
  });
});

describe("a network description is refused by line", () => {
  const pair = "router 0 node 0 router 1\nrouter 1 node 1 router 2\n";
  it.each([
    ["", "there is no router 0"],
    ["router 0 node 1", "there is no node 0"],
    ["router 0 node 0\nrouter 1 node 1", "no path leads from router 0 to node 1"],
    ["router 0 node 0\nrouter 1 node 0", "a.net:2: node 0 is already attached to router 0"],
    ["router 0 node 0 router 1 0", "a.net:1: expected a latency from 1 to 128, not '0'"],
    ["router 0 node 0 router 1 bandwidth 2", "needs router = lumped"],
    ["router 99999999999", "a router number from 0 to 1023"],
    [`${pair}route 0 node 1 router 2`, "a.net:3: router 0 has no link to router 2"],
    [`${pair}route 1 node 0 router 2`, "a.net:3: packets for node 0 go round in a loop"],
    [`${pair}route 0 node 1 router 1 vc 2`, "a virtual channel from 0 to 1"],
  ])("%j", (description, message) => expect(refusal(() => describedBy(description))).toContain(message));
});

describe("a trace", () => {
  it("reads the same from a spreadsheet, cut into pieces anywhere", () => {
    const text = '"Cycle";"Source";"Destination";"Flits"\r\n\r\n3;0;15;8\r\n4,1,2,1 # note\r5\t2\t3\t4';
    const wanted = packetsOf("3 0 15 8\n4 1 2 1\n5 2 3 4\n");
    expect(wanted[0]).toEqual({ cycle: 3, source: 0, destination: 15, flits: 8 });
    for (let cut = 0; cut < text.length; cut++) expect(packetsOf(text.slice(0, cut), text.slice(cut))).toEqual(wanted);
  });

  it("follows the order of a header, and reads exponents and hex", () => {
    expect(packetsOf("flits,note,source,destination,cycle\n8,a,0,0xF,1.5e3")).toEqual(packetsOf("1500 0 15 8"));
  });

  it.each([
    ["1 2 3", "t.trace:1: expected four whole numbers"],
    ["#N/A,0,1,1", "t.trace:1: expected four whole numbers"],
    ["1.000;0;1;1", "t.trace:1: expected four whole numbers"],
    ["cycle source destination flits", "holds no packets"],
    ["5 0 1 1\n4 0 1 1", "t.trace:2: cycle 4 comes after cycle 5"],
    ["0 0 16 1", "no node 16"],
    ["0 0 1 0", "a packet has 1 to 65536 flits"],
    ["99999999999 0 1 1", "past the limit"],
    ["# montium trace 2", "version 2"],
    ["1".repeat(5000), "a line is longer than"],
  ])("is refused for %.30s", (text, message) => expect(refusal(() => packetsOf(text))).toContain(message));
});

describe("a mutated file works or is refused, and never crashes", () => {
  const pieces = [
    ..."0179-.,;={}()#/ \n\0é",
    "",
    "999",
    "1e9",
    "-1",
    "node",
    "router",
    "route",
    "bandwidth",
    "__proto__",
  ];
  // Most random edits only break the syntax, so half of the mutants have a digit changed.
  const edits = (text) => {
    const digits = fc.constantFrom(...[...text.matchAll(/\d/g)].map((match) => match.index));
    const anywhere = fc.tuple(fc.nat(text.length), fc.nat(3), fc.constantFrom(...pieces));
    return fc.oneof(anywhere, fc.tuple(digits, fc.constant(1), fc.constantFrom(..."0123456789")));
  };
  const mutants = (text) =>
    fc
      .array(edits(text), { minLength: 1, maxLength: 2 })
      .map((list) => list.reduce((so, [at, cut, piece]) => so.slice(0, at) + piece + so.slice(at + cut), text));
  const runBriefly = (config) =>
    createShard(config, buildTopology(config), {})({ phase: "measuring", until: 30, inspect: true });

  it.each([
    ["mesh8x8.cfg", (text) => runBriefly(configOf("k=3 random_streams=per_node", { text }))],
    ["guaranteed.cfg", (text) => runBriefly(configOf("k=6 n=2", { text }))],
    [
      "express.net",
      (description) =>
        runBriefly(configOf("random_streams=per_node", { text: exampleText("express.cfg"), description })),
    ],
    ["burst.trace", (text) => simulateNetwork(example("mesh8x8.cfg", "k=4"), { trace: [text] })],
  ])("%s", (name, read) => {
    let refused = 0;
    const numRuns = Number(process.env.MONTIUM_RUNS ?? 80);
    const property = fc.property(mutants(exampleText(name).replace(/^(\/\/|#).*\n/gm, "")), (text) => {
      if (refusal(() => read(text))) refused++;
    });
    fc.assert(property, { seed: 9, numRuns });
    expect([refused > 0, refused < numRuns]).toEqual([true, true]);
  });
});
