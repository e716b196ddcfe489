// The course of a measurement, by BookSim's rules: warm up, sample until three periods in a row agree, and drain.
// It is a generator that yields orders and receives tallies, so that one thread or several can carry it out.

import { explainDeadlock } from "../build.js";
import { type NetworkConfig, refuse } from "../config/config.js";
import { MAX_CYCLES } from "../limits.js";
import type { Topology } from "../topology.js";
import type { StreamResult } from "../traffic/guaranteed.js";
import { meanPacketSize, packetRate } from "../traffic/synthetic.js";
import type { Order, Phase, Tally } from "./shard.js";

/** "unsettled": with warmup_periods = 0, the samples never agreed well enough for the measurement to begin. */
export type Status = "stable" | "saturated" | "deadlock" | "unsettled";

/** Latencies are in cycles, and null if no packet was measured or the run was cut short. Rates are per node and cycle. */
export interface NocResult {
  readonly status: Status;
  /** From a packet's creation, and from its head's entry into the network, until its tail arrives. */
  readonly packetLatency: number | null;
  readonly networkLatency: number | null;
  readonly maxPacketLatency: number | null;
  /** Links between routers that a packet crosses. */
  readonly hops: number | null;
  /** Null for a trace. */
  readonly offeredFlitRate: number | null;
  readonly acceptedFlitRate: number;
  readonly packets: number;
  readonly cycles: number;
  readonly nodes: number;
  readonly fallbacks: number;
  readonly guaranteed: readonly StreamResult[];
  readonly deadlock: readonly string[];
}

export type Measurement<T = NocResult> = Generator<Order, T, Tally>;

/** Cycles between looks at a running network, and at a draining one. */
const STRIDE = 1000;
const DRAIN_STRIDE = 100;
const AGREEING_SAMPLES = 3;
/** Sources that fall behind by these shares of the time, on average or at worst, offer more than the network accepts. */
const SATURATING_MEAN_LAG = 0.05;
const SATURATING_MAX_LAG = 0.25;

interface Run {
  readonly config: NetworkConfig;
  readonly topology: Topology;
  tally: Tally;
  /** The cycles over which accepted flits were counted. */
  countedFrom: number;
  countedUntil: number;
  deadlock: string[];
}

/** The textbook cases, which are also the networks that get largest. Searching a saturated one would take much memory. */
function isFreeOfDeadlock({ topology, routing_function: routing, preemption }: NetworkConfig): boolean {
  return topology === "mesh" && (routing === "dor" || routing === "dim_order") && !preemption;
}

function* inspect(run: Run, phase: Phase): Measurement<void> {
  if (isFreeOfDeadlock(run.config)) return;
  const { waits } = yield { phase, until: run.tally.now, restart: false, inspect: true };
  run.deadlock = explainDeadlock(run.config, run.topology, waits);
}

/** Runs on for some cycles. Returns false at a deadlock, which it looks for whenever nothing arrives. */
function* advance(run: Run, phase: Phase, cycles: number, restart: boolean): Measurement<boolean> {
  const start = run.tally.now;
  if (restart) run.countedFrom = start;
  while (run.tally.now < start + cycles && run.tally.trace === "running") {
    const before = run.tally;
    const until = Math.min(before.now + STRIDE, start + cycles);
    run.tally = yield { phase, until, restart: restart && before.now === start, inspect: false };
    if (phase === "warming up" || phase === "measuring") run.countedUntil = run.tally.now;
    if (before.sums.openFlits > 0 && run.tally.sums.deliveredFlits === before.sums.deliveredFlits)
      yield* inspect(run, phase);
    if (run.deadlock.length > 0) return false;
  }
  return true;
}

/** The mean latency, with every flit still under way counted at its present age, is above the threshold. */
function isOverThreshold({ config, tally: { now, sums } }: Run): boolean {
  const latency = (sums.packetCycles + sums.openFlits * now - sums.openSince) / (sums.packets + sums.openFlits);
  return config.sim_type === "latency" && config.latency_thres >= 0 && latency > config.latency_thres;
}

function haveSourcesFallenBehind({ config, topology: { nodes }, tally: { now, sums, maxLag } }: Run): boolean {
  // However light the load, a source is behind while it sends a packet or a few.
  const allowance = 4 * Math.max(...config.packet_size);
  return sums.lag / nodes > SATURATING_MEAN_LAG * now + allowance || maxLag > SATURATING_MAX_LAG * now + 4 * allowance;
}

function acceptedFlitRate(run: Run): number {
  return run.tally.sums.acceptedFlits / Math.max(1, run.countedUntil - run.countedFrom) / run.topology.nodes;
}

function hasChanged(current: number, previous: number, threshold: number): boolean {
  return threshold >= 0 && Math.abs((current - previous) / current) > threshold;
}

function* sample(run: Run): Measurement<Status> {
  const { config } = run;
  let phase: Phase = "warming up";
  let previous = { latency: 0, accepted: 0 };
  let agreeing = 0;
  let justWarmed = false;
  for (let period = 0; period < config.max_samples && agreeing < AGREEING_SAMPLES; period++) {
    const isWarming: boolean = phase === "warming up";
    const restart = justWarmed || (isWarming && period % 2 === 0);
    if (!(yield* advance(run, phase, config.sample_period, restart))) return "deadlock";
    if (isOverThreshold(run)) return "saturated";
    const current = { latency: run.tally.sums.packetCycles / run.tally.sums.packets, accepted: acceptedFlitRate(run) };
    const latencyThreshold = isWarming ? config.warmup_thres : config.stopping_thres;
    const isSteady =
      !(config.sim_type === "latency" && hasChanged(current.latency, previous.latency, latencyThreshold)) &&
      !hasChanged(current.accepted, previous.accepted, isWarming ? config.acc_warmup_thres : config.acc_stopping_thres);
    previous = current;
    justWarmed = isWarming && (config.warmup_periods > 0 ? period + 1 >= config.warmup_periods : isSteady);
    if (justWarmed) phase = "measuring";
    if (!isWarming) agreeing = isSteady ? agreeing + 1 : 0;
  }
  return phase === "measuring" && !justWarmed ? "stable" : "unsettled";
}

/** Runs until every measured packet has arrived. Unfair arbitration can starve one for ever, hence the limit. */
function* drain(run: Run): Measurement<Status> {
  const start = run.tally.now;
  const limit = Math.min(20 * start + 1_000_000, 2 * MAX_CYCLES);
  const phase = run.config.sim_type === "latency" ? "draining" : "emptying";
  while (run.tally.sums.openMeasured > 0 || (phase === "draining" && run.tally.sums.undrainedSources > 0)) {
    const waited = run.tally.now - start;
    if (waited > 0 && waited % STRIDE === 0) {
      if (isOverThreshold(run) || run.tally.now > limit) return "saturated";
      if (waited % (10 * STRIDE) === 0) yield* inspect(run, phase);
    }
    if (!(yield* advance(run, phase, DRAIN_STRIDE, false))) return "deadlock";
  }
  return "stable";
}

function* replay(run: Run): Measurement<Status> {
  if (!(yield* advance(run, "measuring", 2 * MAX_CYCLES, false))) return "deadlock";
  return run.tally.trace === "finished" ? "stable" : "saturated";
}

function checkPeriods(config: NetworkConfig): void {
  if (config.warmup_periods >= config.max_samples) {
    refuse(
      config,
      "max_samples",
      `${config.max_samples} periods leave none to measure after ${config.warmup_periods} of warm-up`,
    );
  }
  if (config.sample_period * config.max_samples > MAX_CYCLES) {
    refuse(
      config,
      "sample_period",
      `${config.max_samples} such periods are more than the limit of ${MAX_CYCLES} cycles`,
    );
  }
}

function summarise(run: Run, status: Status, isComplete: boolean, isTrace: boolean): NocResult {
  const { now, sums, maxLatency, streams } = run.tally;
  const known = (value: number): number | null => (isComplete && sums.packets > 0 ? value : null);
  return {
    status,
    packetLatency: known(sums.packetCycles / sums.packets),
    networkLatency: known(sums.networkCycles / sums.packets),
    maxPacketLatency: known(maxLatency),
    hops: known(sums.routersPassed / sums.packets - 1),
    offeredFlitRate: isTrace ? null : Number((packetRate(run.config) * meanPacketSize(run.config)).toPrecision(12)),
    acceptedFlitRate: acceptedFlitRate(run),
    packets: sums.packets,
    cycles: now,
    nodes: run.topology.nodes,
    fallbacks: sums.fallbacks,
    guaranteed: streams,
    deadlock: run.deadlock,
  };
}

export function* measure(config: NetworkConfig, topology: Topology, isTrace: boolean): Measurement {
  if (!isTrace) checkPeriods(config);
  const tally = yield { phase: "warming up", until: 0, restart: false, inspect: false };
  const run: Run = { config, topology, tally, countedFrom: 0, countedUntil: 0, deadlock: [] };
  let status = yield* isTrace ? replay(run) : sample(run);
  const fellBehind = !isTrace && haveSourcesFallenBehind(run);
  if (status === "stable" && !isTrace) status = yield* drain(run);
  const isComplete = status === "stable";
  if (status !== "deadlock") yield* inspect(run, "draining");
  if (run.deadlock.length > 0) return summarise(run, "deadlock", false, isTrace);
  return summarise(run, fellBehind ? "saturated" : status, isComplete, isTrace);
}
