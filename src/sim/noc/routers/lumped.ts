// DART's router: routing and all allocation in one step, then a fixed delay. Its links may carry several flits a cycle.
// With pre-emption it is the router of Hölzenspies et al., which pumps one stream at a time: a stream on a higher channel
// interrupts the others until its tail has passed, and the router's own node interrupts nothing.
import { WorkSet } from "../collections.js";
import type { NetworkConfig } from "../config/config.js";
import { NONE } from "../flits.js";
import type { Network } from "../network.js";
import { routeFirstVc, routeLastVc, routePort } from "../routing.js";
import type { Terminals } from "../terminals.js";
import type { Topology } from "../topology.js";
import { channelWaits } from "./channel-waits.js";
import { createChannels, FREE, UNASSIGNED } from "./channels.js";

export function lumpedNetwork(config: NetworkConfig, topology: Topology, terminals: Terminals): Network {
  const { ports, routers, bandwidth, upstream, firstNodePort } = topology;
  const widest = bandwidth.reduce((most, flits) => Math.max(most, flits));
  const timing = { routerExit: config.router_delay, wire: 0, perCycle: widest, linkWait: 0 };
  const channels = createChannels(config, topology, terminals, timing, wake);
  const { vcBits, depth, front, route, assigned, creditsUsed, owner } = channels;
  const perRouter = ports << vcBits;
  const active = new WorkSet(routers);
  const filledQueues = new Int32Array(routers);
  /** By router: the input channel, counted within it, that is visited first. */
  const turn = new Int32Array(routers);
  /** By router, for pre-emption: the input channel of the stream being pumped. By input channel: what it interrupted. */
  const pumping = new Int32Array(routers).fill(UNASSIGNED);
  const interrupted = new Int32Array(routers * perRouter);
  /** Flits that each port of the current router has passed in this cycle. */
  const passedIn = new Int32Array(ports);
  const passedOut = new Int32Array(ports);

  const routerOf = (input: number): number => (input / perRouter) | 0;

  function wake(input: number): void {
    if (filledQueues[routerOf(input)]++ === 0) active.add(routerOf(input));
  }

  function priority(input: number): number {
    return upstream[input >> vcBits] >= firstNodePort ? 0 : input % (1 << vcBits);
  }

  function preemptor(input: number): number {
    const current = pumping[routerOf(input)];
    if (current === UNASSIGNED || current === input) return UNASSIGNED;
    return priority(input) > priority(current) ? UNASSIGNED : current;
  }

  function claimOutput(router: number, input: number): boolean {
    if (route[input] === UNASSIGNED) channels.computeRoute(input);
    const first = (router * ports + routePort(route[input])) << vcBits;
    let best = UNASSIGNED;
    for (let output = first + routeFirstVc(route[input]); output <= first + routeLastVc(route[input]); output++) {
      if (owner[output] === FREE && (best === UNASSIGNED || creditsUsed[output] < creditsUsed[best])) best = output;
    }
    if (best === UNASSIGNED) return false;
    channels.assign(input, best);
    if (config.preemption) {
      interrupted[input] = pumping[router];
      pumping[router] = input;
    }
    return true;
  }

  function tryToSend(router: number, input: number, now: number): boolean {
    if (preemptor(input) !== UNASSIGNED) return false;
    if (assigned[input] === UNASSIGNED && !claimOutput(router, input)) return false;
    const from = input >> vcBits;
    const to = assigned[input] >> vcBits;
    if (creditsUsed[assigned[input]] === depth) return false;
    if (passedIn[from % ports] === bandwidth[upstream[from]] || passedOut[to % ports] === bandwidth[to]) return false;
    passedIn[from % ports]++;
    passedOut[to % ports]++;
    if (channels.forward(input, now, 0) && config.preemption) pumping[router] = interrupted[input];
    if (front[input] === NONE && --filledQueues[router] === 0) active.remove(router);
    return true;
  }

  /** Visits the input channels round robin. The turn passes a channel once it is served, so that none starves. */
  function serve(router: number, now: number): void {
    passedIn.fill(0);
    passedOut.fill(0);
    const start = turn[router];
    let refused = false;
    for (let pass = 0; pass < widest; pass++) {
      for (let step = 0; step < perRouter; step++) {
        const local = start + step < perRouter ? start + step : start + step - perRouter;
        if (front[router * perRouter + local] === NONE) continue;
        const sent = tryToSend(router, router * perRouter + local, now);
        if (pass > 0 || refused) continue;
        refused = !sent;
        turn[router] = (sent || step === 0 ? local + 1 : local) % perRouter;
      }
    }
  }

  function step(now: number): void {
    channels.startCycle(now);
    for (let at = active.size - 1; at >= 0; at--) serve(active.items[at], now);
  }

  return { terminals, channels, step, waits: () => channelWaits(channels, false, preemptor) };
}
