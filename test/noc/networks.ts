// What the network tests share: configurations, and a way to watch every flit arrive.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { buildNetwork, buildTopology, explainDeadlock } from "../../sim/noc/build.js";
import { readNetworkConfig } from "../../sim/noc/config/config.js";
import { DATA, TAG } from "../../sim/noc/flits.js";

export const exampleText = (name) => readFileSync(new URL(`../../examples/noc/${name}`, import.meta.url), "utf8");

/** Settings are written as on the command line, with spaces between them. */
export function configOf(settings, { text = "", description } = {}) {
  const readFile = (name) => description ?? exampleText(name);
  return readNetworkConfig(text, { fileName: "test.cfg", overrides: settings.match(/\S+/g) ?? [], readFile });
}

export const example = (name, settings = "") => configOf(settings, { text: exampleText(name) });

const settings = (choices) =>
  fc
    .record(Object.fromEntries(Object.entries(choices).map(([key, values]) => [key, fc.constantFrom(...values)])))
    .map((chosen) =>
      Object.entries(chosen)
        .map(([key, value]) => `${key}=${value}`)
        .join(" "),
    );

const TURN_MODELS = ["dor", "yx", "odd_even", "west_first", "north_last", "negative_first"];
const ALLOCATORS = ["islip", "islip(3)", "separable_input_first", "separable_output_first(fixed)"];
const MESH = { topology: ["mesh"], k: [2, 4, "{5,2}", "{1,3}"] };
const CHANNELS = { num_vcs: [2, 3, 4], vc_buf_size: [1, 2, 5], wait_for_tail_credit: [0, 1], credit_delay: [0, 2] };
const STAGES = {
  ...CHANNELS,
  ...{ vc_allocator: ALLOCATORS, sw_allocator: ALLOCATORS, routing_delay: [0, 1, 2], vc_busy_when_full: [0, 1] },
  ...{ st_final_delay: [1, 1, 3], input_speedup: [1, 1, 2], output_speedup: [1, 1, 2] },
};
const LUMPED = { ...CHANNELS, router: ["lumped"], router_delay: [0, 5] };
const ONE_WAY = { topology: ["oneway_torus"], routing_function: ["dor"], k: [2, 3], n: [1, 2, 3], num_vcs: [4] };
const QUEUES = {
  ...MESH,
  routing_function: [...TURN_MODELS, "dyad", "xy_adaptive", "xy_o1turn"],
  vc_buf_size: [1, 2, 6, 16],
};
const DESCRIBED = { topology: ["anynet"], routing_function: ["min"] };

/** Every family of networks that cannot deadlock, as arbitraries of settings. */
export const NETWORKS = {
  "staged mesh": settings({ ...MESH, ...STAGES, routing_function: [...TURN_MODELS, "xy_yx"] }),
  "staged torus": settings({ ...STAGES, k: [2, 4, 5], n: [1, 2], routing_function: ["dim_order"], num_vcs: [2, 4] }),
  "staged one-way torus": settings({ ...STAGES, ...ONE_WAY }),
  "staged, described": settings({ ...STAGES, ...DESCRIBED, network_file: ["express.net"] }),
  "lumped mesh": settings({ ...MESH, ...LUMPED, routing_function: TURN_MODELS }),
  "lumped one-way torus": settings({ ...LUMPED, ...ONE_WAY }),
  "lumped, described": settings({ ...LUMPED, ...DESCRIBED, network_file: ["express.net", "tree.net"] }),
  "output-queued": settings({ ...QUEUES, router: ["oq"] }),
  "virtual-output-queued": settings({ ...QUEUES, router: ["voq"] }),
  guarvc: settings({
    ...MESH,
    router: ["guarvc"],
    routing_function: ["dor"],
    num_vcs: [1, 2, 4],
    vc_buf_size: [2, 3, 4],
  }),
};

/** Packets as [source, destination, size, earliest cycle]. Node numbers wrap round the network's size. */
export const packetLists = fc.array(fc.tuple(fc.nat(63), fc.nat(63), fc.integer({ min: 1, max: 7 }), fc.nat(20)), {
  minLength: 20,
  maxLength: 150,
  size: "max",
});

/** Sends the packets and gives each one's flits as they arrived. Looks for a deadlock every `inspectEvery` cycles. */
export function deliver(config, packets, { inspectEvery = 50, build = buildNetwork } = {}) {
  const topology = buildTopology(config);
  const arrivals = packets.map(() => []);
  let missing = packets.reduce((total, [, , size]) => total + size, 0);
  const network = build(config, topology, (flits, flit, node, cycle) => {
    arrivals[flits[flit + TAG]].push({ node, cycle, word: flits[flit + DATA] });
    missing--;
  });
  const queues = Array.from({ length: topology.nodes }, () => []);
  for (const [tag, [source, destination, size, created = 0]] of packets.entries()) {
    const data = Array.from({ length: size }, (_, index) => index);
    queues[source % topology.nodes].push({ destination: destination % topology.nodes, size, created, tag, data });
  }
  let deadlock = [];
  // Goes on a little after the last flit, in which a duplicate would show.
  for (let now = 0, spare = 40; spare > 0 && deadlock.length === 0; now++) {
    if (now > 50_000) throw new Error("flits are missing, and no deadlock was found");
    for (const [node, queue] of queues.entries()) {
      if (queue[0]?.created <= now && network.terminals.unsent[node] === 0) network.terminals.send(node, queue.shift());
    }
    network.step(now);
    if (missing <= 0) spare--;
    else if (now % inspectEvery === inspectEvery - 1) deadlock = explainDeadlock(config, topology, network.waits());
  }
  return { arrivals, deadlock, nodes: topology.nodes, network };
}
