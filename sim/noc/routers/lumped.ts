// DART's router: routing and all allocation in one step, then a fixed delay. Its links may carry several flits a cycle.
// With pre-emption it is the router of Hölzenspies et al., which pumps one stream at a time: a stream on a higher channel
// interrupts the others until its tail has passed, and the router's own node interrupts nothing.
import { WorkSet } from "../collections.js";
import type { NetworkConfig } from "../config/config.js";
import type { Network } from "../network.js";
import { routeFirstVc, routeLastVc, routePort } from "../routing.js";
import type { Terminals } from "../terminals.js";
import type { Topology } from "../topology.js";
import { channelWaits } from "./channel-waits.js";
import { createChannels } from "./channels.js";
import { UNASSIGNED } from "./queues.js";

export function lumpedNetwork(config: NetworkConfig, topology: Topology, terminals: Terminals): Network {
  const { ports, routers, bandwidth, upstream, firstNodePort } = topology;
  const widest = bandwidth.reduce((most, flits) => Math.max(most, flits));
  const timing = { routerExit: config.router_delay, wire: 0, linkWait: 0 };
  const channels = createChannels(config, topology, terminals, timing, serve);
  const { vcBits, inService, freeFrom, route, assigned, onward, queueBeyond, hasFlit, hasCredit } = channels;
  const perRouter = ports << vcBits;
  const active = new WorkSet(routers);
  const packets = new Int32Array(routers);
  /** By router: the queue, counted within it, that is visited first. */
  const turn = new Int32Array(routers);
  /** By router, for pre-emption: the queue of the stream being pumped. By queue: the one that it interrupted. */
  const pumping = new Int32Array(routers).fill(UNASSIGNED);
  const interrupted = new Int32Array(routers * perRouter);
  /** Flits that each port of the current router has passed in this cycle. */
  const passedIn = new Int32Array(ports);
  const passedOut = new Int32Array(ports);

  const routerOf = (queue: number): number => (queue / perRouter) | 0;

  function serve(queue: number): void {
    if (packets[routerOf(queue)]++ === 0) active.add(routerOf(queue));
  }

  function priority(queue: number): number {
    return upstream[queue >> vcBits] >= firstNodePort ? 0 : queue % (1 << vcBits);
  }

  function preemptor(queue: number): number {
    const current = pumping[routerOf(queue)];
    if (current === UNASSIGNED || current === queue) return UNASSIGNED;
    return assigned[queue] === UNASSIGNED && priority(queue) > priority(current) ? UNASSIGNED : current;
  }

  /** Takes any free channel of the route, and if possible one with a credit. */
  function claimOutput(router: number, queue: number, now: number): boolean {
    const first = (router * ports + routePort(route[queue])) << vcBits;
    let best = UNASSIGNED;
    for (let output = first + routeLastVc(route[queue]); output >= first + routeFirstVc(route[queue]); output--) {
      const next = queueBeyond(output);
      if (freeFrom[next] <= now && (best === UNASSIGNED || hasCredit(next, now))) best = output;
    }
    if (best === UNASSIGNED) return false;
    channels.assign(queue, best);
    if (config.preemption) {
      interrupted[queue] = pumping[router];
      pumping[router] = queue;
    }
    return true;
  }

  function tryToSend(router: number, queue: number, now: number): boolean {
    if (assigned[queue] === UNASSIGNED && route[queue] === UNASSIGNED) channels.computeRoute(queue);
    if (preemptor(queue) !== UNASSIGNED) return false;
    if (assigned[queue] === UNASSIGNED && !claimOutput(router, queue, now)) return false;
    const from = queue >> vcBits;
    const to = assigned[queue] >> vcBits;
    if (!hasCredit(onward[queue], now)) return false;
    if (passedIn[from % ports] === bandwidth[upstream[from]] || passedOut[to % ports] === bandwidth[to]) return false;
    passedIn[from % ports]++;
    passedOut[to % ports]++;
    if (channels.forward(queue, onward[queue], now, 0)) {
      if (config.preemption) pumping[router] = interrupted[queue];
      if (--packets[router] === 0) active.remove(router);
    }
    return true;
  }

  /** Visits the queues round robin. The next cycle starts at the first that was refused, or after it if it was first. */
  function allocate(router: number, now: number): void {
    for (let port = 0; port < ports; port++) passedIn[port] = passedOut[port] = 0;
    const start = turn[router];
    let refused = false;
    for (let pass = 0; pass < widest; pass++) {
      for (let step = 0; step < perRouter; step++) {
        const local = start + step < perRouter ? start + step : start + step - perRouter;
        const queue = router * perRouter + local;
        if (!inService[queue] || !hasFlit(queue, now)) continue;
        const sent = tryToSend(router, queue, now);
        if (pass > 0 || refused) continue;
        refused = !sent;
        turn[router] = (sent || step === 0 ? local + 1 : local) % perRouter;
      }
    }
  }

  function step(now: number): void {
    channels.startCycle(now);
    for (let at = active.size - 1; at >= 0; at--) allocate(active.items[at], now);
  }

  return { terminals, channels, step, waits: () => channelWaits(channels, false, preemptor) };
}
