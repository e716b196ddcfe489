// Synthetic traffic with unbounded source queues in bounded memory, after Chu: no queue is stored. Each source has a
// clock of its own, which falls behind while the source is busy, and a packet is dated by that clock.
import { type NetworkConfig, refuse } from "../config/config.js";
import type { Topology } from "../topology.js";
import { createPattern, weighted } from "./patterns.js";
import { perNodeRandom, type Random, sharedRandom } from "./random.js";
import type { Emit, NodeRange, Traffic } from "./traffic.js";

/** Up to this size a network draws BookSim's shared random streams, unless told otherwise. */
const MAX_SHARED_NODES = 256;
/** BookSim draws the sources' first on or off state before it seeds its generator, which then has this seed. */
const UNSEEDED = 314_159;
/** A source with its own stream looks this far ahead for its next packet, and sleeps until then. */
const HORIZON = 1024;
const NEVER = -1;

/** The first cycle from `from` to `to` in which a node creates a packet, or NEVER. */
type Process = (node: number, from: number, to: number) => number;

export function sharesRandomStreams(config: NetworkConfig, nodes: number): boolean {
  return config.random_streams === "auto" ? nodes <= MAX_SHARED_NODES : config.random_streams === "shared";
}

export function meanPacketSize({ packet_size: sizes, packet_size_rate: rates }: NetworkConfig): number {
  const weights = sizes.map((_, index) => rates[Math.min(index, rates.length - 1)]);
  const flits = sizes.reduce((total, size, index) => total + size * weights[index], 0);
  return flits / weights.reduce((total, weight) => total + weight);
}

/** Packets for each node and cycle. */
export function packetRate(config: NetworkConfig): number {
  const rate = config.injection_rate / (config.injection_rate_uses_flits ? meanPacketSize(config) : 1);
  if (rate > 1) refuse(config, "injection_rate", "a node creates at most one packet a cycle");
  return rate;
}

/** A two-state Markov source. Of its three parameters, the negative one follows from the others and the rate. */
function onOffProcess(config: NetworkConfig, nodes: number, random: Random): Process {
  const rate = packetRate(config);
  let { burst_alpha: alpha, burst_beta: beta, burst_r1: burstRate } = config;
  if ([alpha, beta, burstRate].filter((value) => value < 0).length !== 1) {
    refuse(config, "injection_process", "exactly one of burst_alpha, burst_beta and burst_r1 must be negative");
  }
  if (alpha < 0) alpha = (beta * rate) / (burstRate - rate);
  else if (beta < 0) beta = (alpha * (burstRate - rate)) / rate;
  else burstRate = (rate * (alpha + beta)) / alpha;
  if (![alpha, beta, burstRate].every((value) => value >= 0 && value <= 1)) {
    refuse(config, "injection_rate", "on_off cannot reach this rate with these burst_alpha, burst_beta and burst_r1");
  }
  const unseeded = sharedRandom(UNSEEDED);
  const isOn = Uint8Array.from({ length: nodes }, () => unseeded.below(0, 2));
  return (node, from, to) => {
    for (let cycle = from; cycle <= to; cycle++) {
      isOn[node] = (isOn[node] ? random.fraction(node) >= beta : random.fraction(node) < alpha) ? 1 : 0;
      if (isOn[node] && random.fraction(node) < burstRate) return cycle;
    }
    return NEVER;
  };
}

function bernoulliProcess(rate: number, random: Random): Process {
  return (node, from, to) => {
    const cycle = from + random.failures(node, rate, to + 1 - from);
    return cycle <= to ? cycle : NEVER;
  };
}

interface Sources {
  readonly range: NodeRange;
  readonly unsent: Int32Array;
  readonly clocks: Int32Array;
  readonly process: Process;
  start(node: number, created: number, now: number): void;
}

/** Every idle node catches up with the present in turn, which is BookSim's order of draws. */
function inTurn({ range: { first, end }, unsent, clocks, process, start }: Sources): (now: number) => void {
  return (now) => {
    for (let node = first; node < end; node++) {
      if (unsent[node] > 0) continue;
      const created = process(node, clocks[node], now);
      clocks[node] = (created === NEVER ? now : created) + 1;
      if (created !== NEVER) start(node, created, now);
    }
  };
}

/** The same as `inTurn` for a Bernoulli process, whose trials are all alike: it counts down to the next success. */
function countingDown({ range, unsent, clocks, start }: Sources, rate: number, random: Random): (now: number) => void {
  const { first, end } = range;
  /** Trials that have been drawn and failed, and whether the one after them was drawn and succeeded. */
  const ahead = { failures: 0, succeeds: false };

  function catchUp(node: number, now: number): void {
    while (clocks[node] + ahead.failures <= now) {
      const { failures, succeeds } = ahead;
      clocks[node] += failures;
      ahead.failures = random.failures(node, rate, HORIZON);
      ahead.succeeds = ahead.failures < HORIZON;
      if (succeeds) {
        start(node, clocks[node]++, now);
        return;
      }
    }
    ahead.failures -= now + 1 - clocks[node];
    clocks[node] = now + 1;
  }

  return (now) => {
    let failures = ahead.failures;
    for (let node = first; node < end; node++) {
      // All bits are set for an idle node. A branch on that could not be predicted.
      const isIdle = (unsent[node] - 1) >> 31;
      const trials = (now + 1 - clocks[node]) & isIdle;
      if (trials <= failures) {
        failures -= trials;
        clocks[node] += trials;
        continue;
      }
      ahead.failures = failures;
      catchUp(node, now);
      failures = ahead.failures;
    }
    ahead.failures = failures;
  };
}

/** Visits only the nodes that are due. They sleep in linked lists, one for each coming cycle. */
function whenDue({ range, unsent, clocks, process, start }: Sources): (now: number) => void {
  const sleepers = new Int32Array(2 * HORIZON).fill(NEVER);
  const nextSleeper = new Int32Array(range.end);
  /** Whether a node's clock stands at a packet that is yet to be emitted. */
  const hasPacket = new Uint8Array(range.end);

  function sleep(node: number, until: number): void {
    nextSleeper[node] = sleepers[until % sleepers.length];
    sleepers[until % sleepers.length] = node;
  }

  function visit(node: number, now: number): void {
    if (!hasPacket[node]) {
      const created = process(node, clocks[node], now + HORIZON);
      hasPacket[node] = created === NEVER ? 0 : 1;
      clocks[node] = created === NEVER ? now + HORIZON + 1 : created;
    }
    if (clocks[node] <= now && unsent[node] === 0) {
      hasPacket[node] = 0;
      start(node, clocks[node]++, now);
    }
    sleep(node, Math.max(clocks[node], now + 1));
  }

  for (let node = range.first; node < range.end; node++) sleep(node, 0);
  return (now) => {
    let node = sleepers[now % sleepers.length];
    sleepers[now % sleepers.length] = NEVER;
    while (node !== NEVER) {
      const following = nextSleeper[node];
      visit(node, now);
      node = following;
    }
  };
}

export function syntheticTraffic(
  config: NetworkConfig,
  topology: Topology,
  range: NodeRange,
  unsent: Int32Array,
  emit: Emit,
): Traffic {
  const isShared = sharesRandomStreams(config, topology.nodes);
  const random = isShared ? sharedRandom(config.seed) : perNodeRandom(config.seed, topology.nodes);
  const pattern = createPattern(config, topology, random);
  const drawSize = weighted(config.packet_size, config.packet_size_rate, random);
  const process =
    config.injection_process === "on_off"
      ? onOffProcess(config, topology.nodes, random)
      : bernoulliProcess(packetRate(config), random);

  function start(node: number, created: number, now: number): void {
    const size = drawSize(node);
    emit(node, pattern(node), size, config.include_queuing ? created : now);
    // BookSim draws a subnetwork here, even when there is only one.
    if (isShared) random.below(node, 1);
  }

  const clocks = new Int32Array(topology.nodes);
  const sources = { range, unsent, clocks, process, start };
  const clock = (node: number): number => clocks[node];
  if (!isShared) return { generate: whenDue(sources), clock };
  if (config.injection_process === "on_off") return { generate: inTurn(sources), clock };
  return { generate: countingDown(sources, packetRate(config), random), clock };
}
