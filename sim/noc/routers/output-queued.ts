// The routers of Papaphilippou and Chu: no virtual channels, but a queue for each pair of input and output. A packet is
// routed as it arrives, which selects its queue, and moves one hop a cycle. In the output-queued router every output
// serves its queues on its own; with virtual output queues, each input also gives at most one flit a cycle.
import { WorkSet } from "../collections.js";
import { type NetworkConfig, refuse } from "../config/config.js";
import type { Wait } from "../deadlock.js";
import { DESTINATION, FOLLOWING, INDEX, NEXT, NONE, ROUTERS_PASSED, TARGET } from "../flits.js";
import type { Network } from "../network.js";
import type { Terminals } from "../terminals.js";
import type { Topology } from "../topology.js";
import { EAST, LOCAL, NORTH, SOUTH, WEST } from "../turn-models.js";
import * as outputQueues from "./output-queues.js";
import { createOutputQueues, type OutputQueues } from "./output-queues.js";

// Bound here so that the JIT compiler folds them into the code.
const { PORTS, SIDES, portAt, queueAt, routerOf, sideOf } = outputQueues;

const NO_QUEUE = -1;

/** The routers' outputs, which take flits from the fronts of their queues. */
interface Outputs {
  /** By queue: its first flit. The others are linked behind it. */
  readonly front: Int32Array;
  /** By output port: the input that it last served, and whether that packet is unfinished. */
  readonly served: Int32Array;
  readonly midPacket: Uint8Array;
  serveAll(now: number): void;
  endCycle(): void;
}

function createOutputs(
  config: NetworkConfig,
  { routers, downstream }: Topology,
  queues: OutputQueues,
  terminals: Terminals,
): Outputs {
  const { held, promised, promisedBefore, entered, admit } = queues;
  const { flits } = terminals;
  const front = new Int32Array(held.length);
  const back = new Int32Array(held.length);
  const departed: number[] = [];
  /** By input port: the last cycle in which one of its queues sent. */
  const sentAt = new Int32Array(routers * PORTS).fill(-1);
  const served = new Int32Array(routers * PORTS);
  const midPacket = new Uint8Array(routers * PORTS);
  /** By output port: how many flits wait for it. By side: the routers where any do. */
  const waiting = new Int32Array(routers * PORTS);
  const activeOutputs = SIDES.map(() => new WorkSet(routers));

  /** Round robin among the queues whose flit can move; a packet that has started is finished first. */
  function serve(router: number, side: number, now: number): void {
    const output = portAt(router, side);
    for (let step = 1; step <= (midPacket[output] ? 1 : PORTS); step++) {
      const input = midPacket[output] ? served[output] : (served[output] + step) % PORTS;
      const queue = queueAt(router, input, side);
      const flit = front[queue];
      if (flit === NONE || (config.router === "voq" && sentAt[portAt(router, input)] === now)) continue;
      if (side !== LOCAL && !admit(downstream[output], flit)) continue;
      front[queue] = flits[flit + NEXT];
      departed.push(queue);
      sentAt[portAt(router, input)] = now;
      served[output] = input;
      midPacket[output] = flits[flit + FOLLOWING] > 0 ? 1 : 0;
      flits[flit + ROUTERS_PASSED]++;
      if (--waiting[output] === 0) activeOutputs[side].remove(router);
      if (side === LOCAL) terminals.deliver(flit, router, now);
      return;
    }
  }

  /** One side at a time, so that each router decides on its arrivals in turn, and each sees those before it. */
  function serveAll(now: number): void {
    for (let phase = 0; phase < PORTS; phase++) {
      const side = (now + phase) % PORTS;
      const active = activeOutputs[side];
      for (let at = active.size - 1; at >= 0; at--) serve(active.items[at], side, now);
    }
  }

  function endCycle(): void {
    for (const queue of departed) {
      held[queue]--;
      promisedBefore[queue] = --promised[queue];
    }
    for (const flit of entered) {
      const queue = flits[flit + TARGET];
      const router = routerOf(queue);
      promisedBefore[queue] = promised[queue];
      flits[flit + NEXT] = NONE;
      if (front[queue] === NONE) front[queue] = flit;
      else flits[back[queue] + NEXT] = flit;
      back[queue] = flit;
      if (waiting[portAt(router, sideOf(queue))]++ === 0) activeOutputs[sideOf(queue)].add(router);
    }
    departed.length = entered.length = 0;
  }

  return { front, served, midPacket, serveAll, endCycle };
}

/** Returns a function that lets each node offer its router one flit. */
function createInjection(routers: number, { admit }: OutputQueues, terminals: Terminals): (now: number) => void {
  const { busy } = terminals;
  /** By node: a flit that has left its source and found no room. */
  const offered = new Int32Array(routers);
  const offering = new WorkSet(routers);

  function inject(now: number): void {
    for (let at = busy.size - 1; at >= 0; at--) {
      const node = busy.items[at];
      if (offered[node] !== NONE) continue;
      offered[node] = terminals.takeFlit(node, now);
      offering.add(node);
    }
    for (let at = offering.size - 1; at >= 0; at--) {
      const node = offering.items[at];
      if (!admit(portAt(node, LOCAL), offered[node])) continue;
      offered[node] = NONE;
      offering.remove(node);
    }
  }

  return inject;
}

/** Which queue waits for which, for the proof of a deadlock. */
function waitsAmong(
  depth: number,
  { downstream, radix }: Topology,
  { held, chooseQueue }: OutputQueues,
  { front, served, midPacket }: Outputs,
  flits: Int32Array,
): Wait[] {
  /** The queue that must move before this one can. */
  function obstacle(queue: number): number {
    const router = routerOf(queue);
    const output = portAt(router, sideOf(queue));
    const started = queueAt(router, served[output], sideOf(queue));
    if (midPacket[output] && started !== queue) return started;
    if (sideOf(queue) === LOCAL) return NO_QUEUE;
    const next = chooseQueue(downstream[output], front[queue]);
    return held[next] === depth ? next : NO_QUEUE;
  }

  /** An adaptive head may yet choose its other direction, so it waits for that queue as well. */
  function alternatives(queue: number, next: number): number[] {
    const flit = front[queue];
    const router = routerOf(next);
    const goal = flits[flit + DESTINATION];
    if (flits[flit + INDEX] > 0 || router === routerOf(queue)) return [];
    const dx = (goal % radix[0]) - (router % radix[0]);
    const dy = Math.floor(goal / radix[0]) - Math.floor(router / radix[0]);
    const sides = dx !== 0 && dy !== 0 ? [dx > 0 ? EAST : WEST, dy > 0 ? NORTH : SOUTH] : [];
    return sides.map((side) => next - sideOf(next) + side);
  }

  const found: Wait[] = [];
  for (let queue = 0; queue < front.length; queue++) {
    const next = front[queue] === NONE ? NO_QUEUE : obstacle(queue);
    if (next !== NO_QUEUE) found.push({ waiter: queue, on: [next, ...alternatives(queue, next)] });
  }
  return found;
}

export function outputQueuedNetwork(config: NetworkConfig, topology: Topology, terminals: Terminals): Network {
  if (config.topology !== "mesh" || config.n !== 2)
    refuse(config, "router", `${config.router} needs a mesh with n = 2`);
  const queues = createOutputQueues(config, topology, terminals.flits);
  const outputs = createOutputs(config, topology, queues, terminals);
  const inject = createInjection(topology.routers, queues, terminals);
  const { serveAll, endCycle } = outputs;

  function step(now: number): void {
    serveAll(now);
    inject(now);
    endCycle();
  }

  const waits = (): Wait[] => waitsAmong(config.vc_buf_size, topology, queues, outputs, terminals.flits);
  return { terminals, step, waits, fallbacks: queues.fallbacks };
}
