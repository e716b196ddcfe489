// What the virtual-channel routers share: a queue for each input channel, credits and an owner for each output channel,
// the links between them, and the nodes' ends of those links. Channel v of port p is numbered p << vcBits | v.
import { Wheel } from "../collections.js";
import type { NetworkConfig } from "../config/config.js";
import { FOLLOWING, NEXT, NONE, ROUTERS_PASSED, TARGET } from "../flits.js";
import { createRouting } from "../routing.js";
import type { Terminals } from "../terminals.js";
import type { Topology } from "../topology.js";

/** Owners of an output channel other than an input channel. DRAINING waits for the tail's credit. */
export const FREE = -1;
export const DRAINING = -2;
export const UNASSIGNED = -1;

export interface Timing {
  /** Cycles added to a link's latency for a flit that leaves a router, and for anything else. */
  readonly routerExit: number;
  readonly wire: number;
  /** The most flits or credits that one port passes in a cycle, and the most cycles a flit waits for its link. */
  readonly perCycle: number;
  readonly linkWait: number;
}

export interface Channels {
  readonly topology: Topology;
  readonly flits: Int32Array;
  readonly vcBits: number;
  readonly depth: number;
  /** By input channel: its first flit, the route of a head that has no output channel yet, and that channel. */
  readonly front: Int32Array;
  readonly route: Int32Array;
  readonly assigned: Int32Array;
  /** By output channel. */
  readonly creditsUsed: Int32Array;
  readonly owner: Int32Array;
  /** Flits, and output channels that regain a credit, by the cycle in which they arrive. */
  readonly flitWheel: Wheel;
  readonly creditWheel: Wheel;
  /** Nothing that a router sends arrives at another sooner than this. */
  readonly lookahead: number;
  /** Takes in the credits and flits that arrive now, and lets each node send a flit. */
  startCycle(now: number): void;
  computeRoute(input: number): void;
  assign(input: number, output: number): void;
  /** Sends the first flit of an input channel, `linkWait` cycles late. True if it was a tail. */
  forward(input: number, now: number, linkWait: number): boolean;
}

/** `wake` hears of each input channel that was empty and has received a flit. */
export function createChannels(
  config: NetworkConfig,
  topology: Topology,
  terminals: Terminals,
  timing: Timing,
  wake: (input: number, flit: number) => void,
): Channels {
  const { downstream, upstream, latency, ports, firstNodePort } = topology;
  const { flits, busy } = terminals;
  const { num_vcs: vcs, vc_buf_size: depth } = config;
  const vcBits = Math.ceil(Math.log2(vcs)) | 0;
  const vcMask = (1 << vcBits) - 1;
  const firstNodeChannel = firstNodePort << vcBits;
  const perChannel = (value: number): Int32Array => new Int32Array(downstream.length << vcBits).fill(value);
  const front = perChannel(NONE);
  const back = perChannel(NONE);
  const route = perChannel(UNASSIGNED);
  const assigned = perChannel(UNASSIGNED);
  const creditsUsed = perChannel(0);
  const owner = perChannel(FREE);
  const afterTail = config.wait_for_tail_credit ? DRAINING : FREE;

  const flitDelay = latency.map((cycles, port) => cycles + (port < firstNodePort ? timing.routerExit : timing.wire));
  const creditDelay = upstream.map((feeder) =>
    feeder < 0 ? 0 : latency[feeder] + timing.wire + (feeder < firstNodePort ? config.credit_delay : 0),
  );
  const longest = (delays: Int32Array): number => delays.reduce((most, delay) => Math.max(most, delay));
  const linkWidth = downstream.length * longest(topology.bandwidth);
  const flitWheel = new Wheel(longest(flitDelay) + timing.linkWait, linkWidth);
  const creditWheel = new Wheel(longest(creditDelay), downstream.length * timing.perCycle);
  /** By node: the channel of its latest packet. */
  const injectionVc = new Int32Array(topology.nodes).fill(vcs - 1);

  function freeShare(router: number, _input: number, output: number): number {
    const first = (router * ports + output) << vcBits;
    let free = 0;
    for (let vc = 0; vc < vcs; vc++) if (owner[first + vc] === FREE) free++;
    return free / vcs;
  }
  const routing = createRouting(config, topology, flits, freeShare);

  function computeRoute(input: number): void {
    const port = input >> vcBits;
    const router = (port / ports) | 0;
    route[input] = routing(router, port - router * ports, input & vcMask, front[input]);
  }

  function assign(input: number, output: number): void {
    route[input] = UNASSIGNED;
    assigned[input] = output;
    owner[output] = input;
  }

  function returnCredit(input: number, now: number): void {
    const port = input >> vcBits;
    creditWheel.add(now + creditDelay[port], (upstream[port] << vcBits) | (input & vcMask));
  }

  function transmit(flit: number, output: number, now: number): boolean {
    const port = output >> vcBits;
    creditsUsed[output]++;
    flits[flit + TARGET] = (downstream[port] << vcBits) | (output & vcMask);
    flitWheel.add(now + flitDelay[port], flit);
    if (flits[flit + FOLLOWING] !== 0) return false;
    owner[output] = afterTail;
    return true;
  }

  function forward(input: number, now: number, linkWait: number): boolean {
    const flit = front[input];
    front[input] = flits[flit + NEXT];
    flits[flit + ROUTERS_PASSED]++;
    returnCredit(input, now);
    const wasTail = transmit(flit, assigned[input], now + linkWait);
    if (wasTail) assigned[input] = UNASSIGNED;
    return wasTail;
  }

  function receiveCredits(now: number): void {
    for (let at = creditWheel.start(now), end = creditWheel.drain(now); at < end; at++) {
      const output = creditWheel.items[at];
      creditsUsed[output]--;
      if (afterTail === DRAINING && creditsUsed[output] === 0 && owner[output] === DRAINING) owner[output] = FREE;
    }
  }

  function receiveFlits(now: number): void {
    for (let at = flitWheel.start(now), end = flitWheel.drain(now); at < end; at++) {
      const flit = flitWheel.items[at];
      const input = flits[flit + TARGET];
      if (input >= firstNodeChannel) {
        returnCredit(input, now);
        terminals.deliver(flit, (input >> vcBits) - firstNodePort, now);
        continue;
      }
      flits[flit + NEXT] = NONE;
      if (front[input] === NONE) {
        front[input] = flit;
        wake(input, flit);
      } else flits[back[input] + NEXT] = flit;
      back[input] = flit;
    }
  }

  /** The channel that a node holds, or for a new packet the next one in turn that is free and has a credit. */
  function injectionChannel(node: number): number {
    const first = (firstNodePort + node) << vcBits;
    const latest = first + injectionVc[node];
    if (owner[latest] >= 0) return creditsUsed[latest] < depth ? latest : UNASSIGNED;
    for (let step = 1; step <= vcs; step++) {
      const vc = (injectionVc[node] + step) % vcs;
      if (owner[first + vc] !== FREE || creditsUsed[first + vc] === depth) continue;
      injectionVc[node] = vc;
      owner[first + vc] = first + vc;
      return first + vc;
    }
    return UNASSIGNED;
  }

  function inject(now: number): void {
    for (let at = busy.size - 1; at >= 0; at--) {
      const node = busy.items[at];
      const output = injectionChannel(node);
      if (output !== UNASSIGNED) transmit(terminals.takeFlit(node, now), output, now);
    }
  }

  function startCycle(now: number): void {
    receiveCredits(now);
    receiveFlits(now);
    inject(now);
  }

  const lookahead = 1 + Math.min(timing.routerExit, timing.wire + config.credit_delay);
  const state = { topology, flits, vcBits, depth, front, route, assigned, creditsUsed, owner, flitWheel, creditWheel };
  return { ...state, lookahead, startCycle, computeRoute, assign, forward };
}
