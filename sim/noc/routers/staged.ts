// The staged input-queued router, cycle for cycle as BookSim 2 has it: route computation, virtual-channel allocation,
// switch allocation, switch traversal, link traversal. With routing_delay = 0 the route is computed a hop ahead, which
// leaves four stages. Each stage is one pass over the queues that are in it, whichever router they belong to.
import { Wheel, WorkSet } from "../collections.js";
import { type NetworkConfig, refuse } from "../config/config.js";
import type { Network } from "../network.js";
import * as routes from "../routing.js";
import type { Terminals } from "../terminals.js";
import type { Topology } from "../topology.js";
import { Allocator } from "./allocator.js";
import { channelWaits } from "./channel-waits.js";
import { createChannels } from "./channels.js";
import { type Timing, UNASSIGNED } from "./queues.js";
import { createSwitches, nextBatch, traversalDelay } from "./staged-switch.js";

// Bound here so that the JIT compiler folds them into the code.
const { routeFirstVc, routeLastVc, routePort } = routes;

/** The most cycles for which flits may queue at a link that the switch outruns. */
const MAX_LINK_WAIT = 256;

function stagedTiming(config: NetworkConfig): Timing {
  const traversal = traversalDelay(config);
  if (traversal === 0) refuse(config, "st_final_delay", "crossing the switch takes at least one cycle");
  const backlog = config.output_speedup > 1 ? config.num_vcs * config.vc_buf_size : 0;
  if (backlog > MAX_LINK_WAIT) refuse(config, "output_speedup", `it needs num_vcs x vc_buf_size <= ${MAX_LINK_WAIT}`);
  return { routerExit: traversal + 1, wire: 1, linkWait: backlog + traversal - 1 };
}

export function stagedNetwork(config: NetworkConfig, topology: Topology, terminals: Terminals): Network {
  const { ports, firstNodePort } = topology;
  const channels = createChannels(config, topology, terminals, stagedTiming(config), serve);
  const { vcBits, freeFrom, route, startCycle, queueBeyond, hasCredit, computeRoute, assign } = channels;
  const { admit, allocateSwitches } = createSwitches(config, channels);
  const queues = firstNodePort << vcBits;
  const routingDelay = config.routing_delay;
  const needsCredit = config.vc_busy_when_full === 1;
  const inRouting = new Wheel(2 * routingDelay + 1, queues);
  const routingBatches = new Int32Array(topology.routers).fill(-routingDelay);
  const awaitingVc = new WorkSet(queues);
  /** By output port: how many of those want a channel of it. */
  const seekers = new Int32Array(firstNodePort);
  const allocator = new Allocator(config.vc_allocator, queues);

  const routerOf = (queue: number): number => ((queue >> vcBits) / ports) | 0;
  const wantedPort = (queue: number): number => routerOf(queue) * ports + routePort(route[queue]);

  function serve(queue: number, from: number): void {
    const start = routingDelay > 1 ? nextBatch(routingBatches, routerOf(queue), from, routingDelay) : from;
    inRouting.add(start + routingDelay, queue);
  }

  function finishRouting(now: number): void {
    for (let at = inRouting.start(now), end = inRouting.drain(now); at < end; at++) {
      const queue = inRouting.items[at];
      computeRoute(queue);
      awaitingVc.add(queue);
      seekers[wantedPort(queue)]++;
    }
  }

  function grantVc(queue: number, output: number): void {
    assign(queue, output);
    seekers[output >> vcBits]--;
    awaitingVc.remove(queue);
    admit(queue);
  }

  /** A head that is alone in wanting its port gets its arbiter's choice at once. The others make requests. */
  function requestVcs(now: number): void {
    for (let at = awaitingVc.size - 1; at >= 0; at--) {
      const queue = awaitingVc.items[at];
      const port = wantedPort(queue);
      const first = port << vcBits;
      const next = queueBeyond(first);
      const isAlone = seekers[port] === 1 && allocator.iterations === 1;
      let best = -1;
      for (let vc = routeFirstVc(route[queue]), last = routeLastVc(route[queue]); vc <= last; vc++) {
        if (freeFrom[next + vc] > now || (needsCredit && !hasCredit(next + vc, now))) continue;
        if (isAlone) best = best < 0 ? first + vc : allocator.preferred(queue, best, first + vc);
        else allocator.request(queue, first + vc, 0, queue);
      }
      if (best < 0) continue;
      allocator.grantUncontested(queue, best);
      grantVc(queue, best);
    }
  }

  function allocateVcs(now: number): void {
    for (let iteration = 0; iteration < allocator.iterations; iteration++) {
      requestVcs(now);
      for (let at = allocator.allocate() - 1; at >= 0; at--)
        grantVc(allocator.grants[at], allocator.grantedOutputs[at]);
    }
  }

  /** The switch goes first, so that a packet that gets its channel in this cycle crosses only in the next. */
  function step(now: number): void {
    startCycle(now);
    allocateSwitches(now);
    finishRouting(now);
    allocateVcs(now);
  }

  return { terminals, channels, step, waits: () => channelWaits(channels, needsCredit, () => UNASSIGNED) };
}
