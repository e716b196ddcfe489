// A network under traffic, or the share of it that one thread simulates. It runs as far as it is told, and counts.
import { buildNetwork } from "../build.js";
import type { NetworkConfig } from "../config/config.js";
import type { Wait } from "../deadlock.js";
import type { TracePacket } from "../fabric.js";
import * as flitFields from "../flits.js";
import { SETTLING_CYCLES } from "../network.js";
import type { Topology } from "../topology.js";
import { guaranteedTraffic, type StreamResult } from "../traffic/guaranteed.js";
import { syntheticTraffic } from "../traffic/synthetic.js";
import { traceTraffic } from "../traffic/trace.js";
import { connectPart, type Part, partRange } from "./link-tokens.js";

// Bound here so that the JIT compiler folds them into the code.
const { CREATED, FOLLOWING, INJECTED, ROUTERS_PASSED, TAG } = flitFields;

/** While draining, traffic goes on but new packets are not measured. While emptying, there are no new packets. */
export type Phase = "warming up" | "measuring" | "draining" | "emptying";

export interface Order {
  readonly phase: Phase;
  readonly until: number;
  /** Forget the packets and flits counted so far. */
  readonly restart: boolean;
  /** Report who waits for whom. */
  readonly inspect: boolean;
}

/** Counts that add up over the shards of a network. */
export interface Sums {
  packets: number;
  packetCycles: number;
  networkCycles: number;
  routersPassed: number;
  acceptedFlits: number;
  /** Flits that arrived since cycle 0. */
  deliveredFlits: number;
  /** Flits that were emitted and have not arrived, the total of their creation cycles, and the measured packets. */
  openFlits: number;
  openSince: number;
  openMeasured: number;
  /** Cycles by which the sources' clocks are behind, and sources with packets to come from the measured period. */
  lag: number;
  undrainedSources: number;
  fallbacks: number;
}

export interface Tally {
  readonly now: number;
  readonly sums: Sums;
  readonly maxLatency: number;
  readonly maxLag: number;
  readonly streams: readonly StreamResult[];
  readonly waits: readonly Wait[];
  readonly trace: "running" | "finished" | "overflow";
}

export interface ShardOptions {
  readonly trace?: Iterator<TracePacket>;
  readonly part?: Part;
}

const MEASURED = 1;
const NO_ARRIVALS = { packets: 0, packetCycles: 0, networkCycles: 0, routersPassed: 0, acceptedFlits: 0 };

export function mergeTallies(tallies: readonly Tally[]): Tally {
  const sums = { ...tallies[0].sums };
  for (const tally of tallies.slice(1))
    for (const key of Object.keys(sums) as (keyof Sums)[]) sums[key] += tally.sums[key];
  const maxLatency = Math.max(...tallies.map((tally) => tally.maxLatency));
  const maxLag = Math.max(...tallies.map((tally) => tally.maxLag));
  return { ...tallies[0], sums, maxLatency, maxLag, waits: tallies.flatMap((tally) => tally.waits) };
}

export function createShard(config: NetworkConfig, topology: Topology, options: ShardOptions): (order: Order) => Tally {
  const { part, trace } = options;
  const network = buildNetwork(config, topology, receive);
  const { send, unsent } = network.terminals;
  const range = partRange(topology, part);
  const traffic = trace
    ? traceTraffic(trace, topology.nodes, unsent, emit)
    : syntheticTraffic(config, topology, range, unsent, emit);
  const guaranteed = guaranteedTraffic(config, topology.nodes, network);
  const exchangeTokens = part && connectPart(network, part);
  const canSkip = config.guaranteed_streams.length === 0;
  const open = { deliveredFlits: 0, openFlits: 0, openSince: 0, openMeasured: 0 };
  const arrivals = { ...NO_ARRIVALS, maxLatency: 0 };
  const run = { now: 0, lastArrival: 0, measuredUntil: 0, isWarming: true, isAccepting: true };

  function emit(source: number, destination: number, size: number, created: number): void {
    const tag = !run.isWarming && created < run.measuredUntil ? MEASURED : 0;
    send(source, { destination, size, created, tag });
    open.openFlits += size;
    open.openSince += size * created;
    open.openMeasured += tag;
  }

  function receive(flits: Int32Array, flit: number, _node: number, now: number): void {
    const tag = flits[flit + TAG];
    const created = flits[flit + CREATED];
    const isTail = flits[flit + FOLLOWING] === 0;
    if (tag < 0) {
      if (isTail) guaranteed.arrived(tag, now - created);
      return;
    }
    run.lastArrival = now;
    open.deliveredFlits++;
    open.openFlits--;
    open.openSince -= created;
    if (run.isAccepting) arrivals.acceptedFlits++;
    if (!isTail || (tag !== MEASURED && !run.isWarming)) return;
    open.openMeasured -= tag;
    arrivals.packets++;
    arrivals.packetCycles += now - created;
    arrivals.networkCycles += now - flits[flit + INJECTED];
    arrivals.routersPassed += flits[flit + ROUTERS_PASSED];
    arrivals.maxLatency = Math.max(arrivals.maxLatency, now - created);
  }

  function simulate(from: number, until: number, generates: boolean): void {
    for (let now = from; now < until; now++) {
      if (generates) traffic.generate(now);
      guaranteed.generate(now);
      network.step(now);
      exchangeTokens?.(now);
    }
    run.now = until;
  }

  /** Stops at the last arrival, and skips the silences of the trace. */
  function replay(until: number): Tally["trace"] {
    while (run.now < until) {
      const upcoming = traffic.upcoming?.() ?? 0;
      if (upcoming === "overflow") return upcoming;
      if (open.openFlits === 0 && upcoming === Number.POSITIVE_INFINITY) return "finished";
      const isSilent = canSkip && open.openFlits === 0 && run.now > run.lastArrival + SETTLING_CYCLES;
      const now = isSilent ? Math.max(run.now, upcoming) : run.now;
      simulate(now, now + 1, true);
    }
    return "running";
  }

  return ({ phase, until, restart, inspect }) => {
    if (restart) Object.assign(arrivals, NO_ARRIVALS, { maxLatency: 0 });
    run.isWarming = phase === "warming up";
    run.isAccepting = run.isWarming || phase === "measuring";
    if (phase === "measuring") run.measuredUntil = trace ? 2 ** 31 - 1 : until;
    if (!trace) simulate(run.now, until, phase !== "emptying");
    const state = trace ? replay(until) : "running";
    const { maxLatency, ...counts } = arrivals;
    const sums = { ...counts, ...open, lag: 0, undrainedSources: 0, fallbacks: network.fallbacks?.() ?? 0 };
    let maxLag = 0;
    for (let node = range.first; node < range.end; node++) {
      const lag = Math.max(0, run.now - traffic.clock(node));
      sums.lag += lag;
      maxLag = Math.max(maxLag, lag);
      if (traffic.clock(node) < run.measuredUntil) sums.undrainedSources++;
    }
    return {
      now: run.now,
      sums,
      maxLatency,
      maxLag,
      streams: guaranteed.results(),
      waits: inspect ? network.waits() : [],
      trace: state,
    };
  };
}
