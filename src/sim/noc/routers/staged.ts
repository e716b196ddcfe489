// The staged input-queued router, cycle for cycle as BookSim 2 has it: route computation, virtual-channel allocation,
// switch allocation, switch traversal, link traversal. With routing_delay = 0 the route is computed a hop ahead, which
// leaves four stages. Each stage is one pass over the input channels that are in it, whichever router they belong to.
import { Wheel, WorkSet } from "../collections.js";
import { type NetworkConfig, refuse } from "../config/config.js";
import { INDEX, NONE } from "../flits.js";
import type { Network } from "../network.js";
import { routeFirstVc, routeLastVc, routePort } from "../routing.js";
import type { Terminals } from "../terminals.js";
import type { Topology } from "../topology.js";
import { Allocator } from "./allocator.js";
import { channelWaits } from "./channel-waits.js";
import { createChannels, FREE, type Timing, UNASSIGNED } from "./channels.js";

/** The most cycles for which flits may queue at a link that the switch outruns. */
const MAX_LINK_WAIT = 1024;

function stagedTiming(config: NetworkConfig): Timing {
  const traversal = config.st_prepare_delay + config.st_final_delay;
  if (traversal === 0) refuse(config, "st_final_delay", "crossing the switch takes at least one cycle");
  const linkWait = config.output_speedup > 1 ? config.num_vcs * config.vc_buf_size : 0;
  if (linkWait > MAX_LINK_WAIT) refuse(config, "output_speedup", `it needs num_vcs x vc_buf_size <= ${MAX_LINK_WAIT}`);
  return { routerExit: traversal + 1, wire: 1, perCycle: config.input_speedup, linkWait: linkWait + traversal - 1 };
}

/** A stage of several cycles is not pipelined: a router starts it only when its previous batch has finished. */
function mayStart(startedAt: Int32Array, router: number, now: number, delay: number): boolean {
  if (startedAt[router] !== now && now < startedAt[router] + delay) return false;
  startedAt[router] = now;
  return true;
}

export function stagedNetwork(config: NetworkConfig, topology: Topology, terminals: Terminals): Network {
  const { routing_delay: routingDelay, vc_alloc_delay: vcDelay, sw_alloc_delay: switchDelay } = config;
  const { input_speedup: inputSpeedup, output_speedup: outputSpeedup, num_vcs: vcs } = config;
  const { ports, firstNodePort } = topology;
  const traversalDelay = config.st_prepare_delay + config.st_final_delay;
  const channels = createChannels(config, topology, terminals, stagedTiming(config), wake);
  const { flits, vcBits, depth, front, route, assigned, creditsUsed, owner } = channels;
  const { startCycle, computeRoute, assign, forward } = channels;
  const vcMask = (1 << vcBits) - 1;
  const inputs = firstNodePort << vcBits;
  const switchPorts = firstNodePort * Math.max(inputSpeedup, outputSpeedup);
  const needsCredit = config.vc_busy_when_full === 1;

  // An input channel waits for a stage in a set, and passes through it in a wheel.
  const awaitingRoute = new WorkSet(inputs);
  const awaitingVc = new WorkSet(inputs);
  const awaitingSwitch = new WorkSet(inputs);
  const inRouting = new Wheel(routingDelay, inputs);
  const inVcAllocation = new Wheel(vcDelay, inputs);
  const inSwitchAllocation = new Wheel(switchDelay, switchPorts);
  const stageClock = (delay: number): Int32Array => new Int32Array(topology.routers).fill(-delay);
  const routingStarted = stageClock(routingDelay);
  const vcStarted = stageClock(vcDelay);
  const switchStarted = stageClock(switchDelay);
  const traversalStarts = stageClock(traversalDelay);
  const vcAllocator = new Allocator(config.vc_allocator, inputs);
  const switchAllocator = new Allocator(config.sw_allocator, switchPorts);
  /** By switch input: the channel that goes first when several want the same output. */
  const favouredVc = Int32Array.from({ length: firstNodePort * inputSpeedup }, (_, input) => input % inputSpeedup);
  const linkFreeAt = new Int32Array(firstNodePort);
  const isPlainSwitch = inputSpeedup === 1 && outputSpeedup === 1 && switchDelay === 1 && traversalDelay === 1;

  function wake(input: number, flit: number): void {
    if (flits[flit + INDEX] === 0) awaitingRoute.add(input);
    else awaitingSwitch.add(input);
  }

  const routerOf = (input: number): number => ((input >> vcBits) / ports) | 0;

  function switchInput(input: number): number {
    return inputSpeedup === 1 ? input >> vcBits : (input >> vcBits) * inputSpeedup + ((input & vcMask) % inputSpeedup);
  }

  function switchOutput(input: number): number {
    const port = assigned[input] >> vcBits;
    return outputSpeedup === 1 ? port : port * outputSpeedup + (((input >> vcBits) % ports) % outputSpeedup);
  }

  function routeHeads(now: number): void {
    for (let at = awaitingRoute.size - 1; at >= 0; at--) {
      const input = awaitingRoute.items[at];
      if (routingDelay > 1 && !mayStart(routingStarted, routerOf(input), now, routingDelay)) continue;
      awaitingRoute.remove(input);
      inRouting.add(now + routingDelay, input);
    }
    for (let at = inRouting.start(now), end = inRouting.drain(now); at < end; at++) {
      computeRoute(inRouting.items[at]);
      awaitingVc.add(inRouting.items[at]);
    }
  }

  function requestVcs(now: number): void {
    for (let at = 0; at < awaitingVc.size; at++) {
      const input = awaitingVc.items[at];
      const router = routerOf(input);
      if (vcDelay > 1 && !mayStart(vcStarted, router, now, vcDelay)) continue;
      const wanted = route[input];
      const first = (router * ports + routePort(wanted)) << vcBits;
      for (let output = first + routeFirstVc(wanted); output <= first + routeLastVc(wanted); output++) {
        if (owner[output] !== FREE || (needsCredit && creditsUsed[output] === depth)) continue;
        vcAllocator.request(input, output, 0, input);
      }
    }
  }

  function allocateVcs(now: number): void {
    for (let at = inVcAllocation.start(now), end = inVcAllocation.drain(now); at < end; at++) {
      awaitingSwitch.add(inVcAllocation.items[at]);
    }
    for (let iteration = 0; iteration < vcAllocator.iterations; iteration++) {
      requestVcs(now);
      for (let grant = vcAllocator.allocate() - 1; grant >= 0; grant--) {
        const input = vcAllocator.grants[grant];
        assign(input, vcAllocator.grantedOutputs[grant]);
        awaitingVc.remove(input);
        inVcAllocation.add(now + vcDelay, input);
      }
    }
  }

  function requestSwitch(now: number): void {
    for (let at = 0, end = awaitingSwitch.size; at < end; at++) {
      const input = awaitingSwitch.items[at];
      if (switchDelay > 1 && !mayStart(switchStarted, routerOf(input), now, switchDelay)) continue;
      if (creditsUsed[assigned[input]] === depth) continue;
      const side = switchInput(input);
      switchAllocator.request(side, switchOutput(input), (input - favouredVc[side]) & vcMask, input);
    }
  }

  function traverse(input: number, now: number, linkWait: number): void {
    const wasTail = forward(input, now, linkWait);
    const isEmpty = front[input] === NONE;
    if (wasTail || isEmpty) awaitingSwitch.remove(input);
    if (wasTail && !isEmpty) awaitingRoute.add(input);
  }

  /** A flit joins the next batch to cross the switch. Those of a batch for one link take it in turn. */
  function traverseInTurn(now: number): void {
    const winners = inSwitchAllocation.items.subarray(inSwitchAllocation.start(now), inSwitchAllocation.drain(now));
    for (const input of outputSpeedup > 1 ? winners.sort() : winners) {
      const port = assigned[input] >> vcBits;
      const router = routerOf(input);
      if (traversalStarts[router] < now)
        traversalStarts[router] = Math.max(now, traversalStarts[router] + traversalDelay);
      const departure = Math.max(traversalStarts[router], linkFreeAt[port]);
      linkFreeAt[port] = departure + 1;
      traverse(input, now, departure - now);
    }
  }

  function allocateSwitch(now: number): void {
    for (let iteration = 0; iteration < switchAllocator.iterations; iteration++) {
      requestSwitch(now);
      for (let grant = switchAllocator.allocate() - 1; grant >= 0; grant--) {
        const input = switchAllocator.grants[grant];
        const following = (input & vcMask) + inputSpeedup;
        favouredVc[switchInput(input)] = inputSpeedup === 1 ? following : following % vcs;
        if (isPlainSwitch) traverse(input, now, 0);
        else inSwitchAllocation.add(now + switchDelay - 1, input);
      }
    }
    if (!isPlainSwitch) traverseInTurn(now);
  }

  function step(now: number): void {
    startCycle(now);
    routeHeads(now);
    // Before the switch, so that a channel that a tail frees in this cycle is handed on only in the next.
    allocateVcs(now);
    allocateSwitch(now);
  }

  return { terminals, channels, step, waits: () => channelWaits(channels, needsCredit, () => UNASSIGNED) };
}
