// What the virtual-channel routers share: their queues, the moves between them, routing, and the nodes' ends.
import type { NetworkConfig } from "../config/config.js";
import { createRouting } from "../routing.js";
import type { Terminals } from "../terminals.js";
import type { Topology } from "../topology.js";
import { createNodeEnds } from "./node-ends.js";
import { type Buffers, createPacketMoves, type PacketMoves, type Serve } from "./packet-moves.js";
import type { Timing } from "./queues.js";
import * as queueFields from "./queues.js";
import { createRings } from "./rings.js";

// Bound here so that the JIT compiler folds them into the code.
const { CONTENT, createQueues, MARKS } = queueFields;

export interface Channels extends Buffers, PacketMoves {
  /** Nothing that a router does is seen by another sooner than this. */
  readonly lookahead: number;
  /** Starts serving the packets that arrive now, and lets each node take a flit and send one. */
  startCycle(now: number): void;
  /** Routes the packet at the front of a queue, and leaves the result in `route`. */
  computeRoute(queue: number): void;
}

export function createChannels(
  config: NetworkConfig,
  topology: Topology,
  terminals: Terminals,
  timing: Timing,
  serve: Serve,
): Channels {
  const { ports, firstNodePort } = topology;
  const { flits } = terminals;
  const vcs = config.num_vcs;
  const queues = createQueues(topology, config, timing);
  const buffers = { topology, flits, ...queues, ...createRings(queues) };
  const moves = createPacketMoves(config, buffers, timing, serve);
  const { arriving, eject, inject } = createNodeEnds(vcs, buffers, moves, terminals);
  const { vcBits, slots, readSlot, freeFrom, inService, route } = queues;
  const { heads, queueBeyond } = moves;
  const vcMask = (1 << vcBits) - 1;
  const firstNodeQueue = firstNodePort << vcBits;
  let cycle = 0;

  /** Adaptive routing prefers the output with the larger share of free channels. */
  function freeShare(router: number, _input: number, output: number): number {
    const first = queueBeyond((router * ports + output) << vcBits);
    let free = 0;
    for (let vc = 0; vc < vcs; vc++) if (freeFrom[first + vc] <= cycle) free++;
    return free / vcs;
  }
  const routing = createRouting(config, topology, flits, freeShare);

  function computeRoute(queue: number): void {
    const port = queue >> vcBits;
    const router = (port / ports) | 0;
    route[queue] = routing(router, port - router * ports, queue & vcMask, slots[readSlot[queue] + CONTENT] & ~MARKS);
  }

  /** A head that arrives behind another packet is served when that one's tail leaves. */
  function receiveHeads(now: number): void {
    for (let at = heads.start(now), end = heads.drain(now); at < end; at++) {
      const queue = heads.items[at];
      if (inService[queue]) continue;
      inService[queue] = 1;
      if (queue < firstNodeQueue) serve(queue, now);
      else arriving.add(queue);
    }
  }

  function startCycle(now: number): void {
    cycle = now;
    receiveHeads(now);
    eject(now);
    inject(now);
  }

  const lookahead = 1 + Math.min(timing.routerExit, timing.wire + config.credit_delay);
  return { ...buffers, ...moves, lookahead, startCycle, computeRoute };
}
