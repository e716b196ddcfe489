// The routers of Papaphilippou and Chu: no virtual channels, but a queue for each pair of input and output. A packet is
// routed as it arrives, which selects its queue, and moves one hop a cycle. In the output-queued router every output
// serves its queues on its own; with virtual output queues, each input also gives at most one flit a cycle.
import { WorkSet } from "../collections.js";
import { type NetworkConfig, refuse } from "../config/config.js";
import type { Wait } from "../deadlock.js";
import { DESTINATION, FOLLOWING, INDEX, NEXT, NONE, ROUTERS_PASSED, TARGET } from "../flits.js";
import type { Network } from "../network.js";
import { createRouting, routePort } from "../routing.js";
import type { Terminals } from "../terminals.js";
import { inputName, type Topology } from "../topology.js";
import { EAST, LOCAL, NORTH, SOUTH, WEST } from "../turn-models.js";

const PORTS = 5;
const SIDES = ["east", "west", "north", "south", "node"];
const NO_QUEUE = -1;

const queueAt = (router: number, input: number, output: number): number => (router * PORTS + input) * PORTS + output;

export function outputQueueName(topology: Topology, queue: number): string {
  return `the ${SIDES[queue % PORTS]} queue of ${inputName(topology, Math.floor(queue / PORTS))}`;
}

export function outputQueuedNetwork(config: NetworkConfig, topology: Topology, terminals: Terminals): Network {
  if (config.topology !== "mesh" || config.n !== 2)
    refuse(config, "router", `${config.router} needs a mesh with n = 2`);
  const { routers, downstream, radix } = topology;
  const { flits, busy } = terminals;
  const depth = config.vc_buf_size;
  const isGuarded = config.routing_function === "xy_adaptive" || config.routing_function === "xy_o1turn";
  const perQueue = (): Int32Array => new Int32Array(routers * PORTS * PORTS);
  const [front, back] = [perQueue(), perQueue()];
  // A queue's two counts: the flits in it, and those plus the rest of each packet whose head has entered it. Departures
  // are subtracted at the end of the cycle, and `promisedBefore` is a cycle old, so the order of routers cannot matter.
  const [held, promised, promisedBefore] = [perQueue(), perQueue(), perQueue()];
  const entered: number[] = [];
  const departed: number[] = [];
  /** By input port: the queue that its current packet enters, and the last cycle in which one of its queues sent. */
  const filling = new Int32Array(routers * PORTS);
  const sentAt = new Int32Array(routers * PORTS).fill(-1);
  /** By output port: the input that it last served, whether that packet is unfinished, and the flits that wait for it. */
  const served = new Int32Array(routers * PORTS);
  const midPacket = new Uint8Array(routers * PORTS);
  const waiting = new Int32Array(routers * PORTS);
  const activeOutputs = SIDES.map(() => new WorkSet(routers));
  /** By node: a flit that has left its source and found no room. */
  const offered = new Int32Array(routers);
  const offering = new WorkSet(routers);
  let fallbacks = 0;
  let fellBack = false;

  const room = (router: number, input: number, output: number): number =>
    1 - held[queueAt(router, input, output)] / depth;
  const routing = createRouting(config, topology, flits, room);

  /** The freedom condition: a packet that has yet to turn may go north only if the queue for that turn in the next
   * router has room for it, and for everything that could get there first. Such a queue then never blocks anything. */
  function isFree(router: number, turn: number, size: number): boolean {
    const feeders =
      promised[queueAt(router, LOCAL, NORTH)] +
      promised[queueAt(router, SOUTH, NORTH)] +
      promised[queueAt(router, turn ^ 1, NORTH)];
    return size + feeders + promisedBefore[queueAt(router + radix[0], SOUTH, turn)] <= depth;
  }

  function chooseQueue(port: number, flit: number): number {
    fellBack = false;
    if (flits[flit + INDEX] > 0) return filling[port];
    const router = (port / PORTS) | 0;
    const output = routePort(routing(router, port % PORTS, 0, flit));
    if (!isGuarded || output !== NORTH) return port * PORTS + output;
    const dx = (flits[flit + DESTINATION] % radix[0]) - (router % radix[0]);
    const turn = dx > 0 ? EAST : WEST;
    fellBack = dx !== 0 && !isFree(router, turn, flits[flit + FOLLOWING] + 1);
    return port * PORTS + (fellBack ? turn : NORTH);
  }

  /** Takes room for a flit at an input port, if there is any. The flit joins the queue at the end of the cycle. */
  function admit(port: number, flit: number): boolean {
    const queue = chooseQueue(port, flit);
    if (held[queue] === depth) return false;
    if (fellBack) fallbacks++;
    held[queue]++;
    if (flits[flit + INDEX] === 0) promised[queue] += flits[flit + FOLLOWING] + 1;
    filling[port] = flits[flit + TARGET] = queue;
    entered.push(flit);
    return true;
  }

  /** Round robin among the queues whose flit can move; a packet that has started is finished first. */
  function serve(router: number, side: number, now: number): void {
    const output = router * PORTS + side;
    for (let step = 1; step <= (midPacket[output] ? 1 : PORTS); step++) {
      const input = midPacket[output] ? served[output] : (served[output] + step) % PORTS;
      const queue = queueAt(router, input, side);
      const flit = front[queue];
      if (flit === NONE || (config.router === "voq" && sentAt[router * PORTS + input] === now)) continue;
      if (side !== LOCAL && !admit(downstream[output], flit)) continue;
      front[queue] = flits[flit + NEXT];
      departed.push(queue);
      sentAt[router * PORTS + input] = now;
      served[output] = input;
      midPacket[output] = flits[flit + FOLLOWING] > 0 ? 1 : 0;
      flits[flit + ROUTERS_PASSED]++;
      if (--waiting[output] === 0) activeOutputs[side].remove(router);
      if (side === LOCAL) terminals.deliver(flit, router, now);
      return;
    }
  }

  function inject(now: number): void {
    for (let at = busy.size - 1; at >= 0; at--) {
      const node = busy.items[at];
      if (offered[node] !== NONE) continue;
      offered[node] = terminals.takeFlit(node, now);
      offering.add(node);
    }
    for (let at = offering.size - 1; at >= 0; at--) {
      const node = offering.items[at];
      if (!admit(node * PORTS + LOCAL, offered[node])) continue;
      offered[node] = NONE;
      offering.remove(node);
    }
  }

  function endCycle(): void {
    for (const queue of departed) {
      held[queue]--;
      promisedBefore[queue] = --promised[queue];
    }
    for (const flit of entered) {
      const queue = flits[flit + TARGET];
      const router = (queue / (PORTS * PORTS)) | 0;
      promisedBefore[queue] = promised[queue];
      flits[flit + NEXT] = NONE;
      if (front[queue] === NONE) front[queue] = flit;
      else flits[back[queue] + NEXT] = flit;
      back[queue] = flit;
      if (waiting[router * PORTS + (queue % PORTS)]++ === 0) activeOutputs[queue % PORTS].add(router);
    }
    departed.length = entered.length = 0;
  }

  /** One side at a time, so that each router decides on its arrivals in turn, and each sees those before it. */
  function step(now: number): void {
    for (let phase = 0; phase < PORTS; phase++) {
      const side = (now + phase) % PORTS;
      const active = activeOutputs[side];
      for (let at = active.size - 1; at >= 0; at--) serve(active.items[at], side, now);
    }
    inject(now);
    endCycle();
  }

  /** The queue that must move before this one can. */
  function obstacle(queue: number): number {
    const router = Math.floor(queue / (PORTS * PORTS));
    const output = router * PORTS + (queue % PORTS);
    const started = queueAt(router, served[output], queue % PORTS);
    if (midPacket[output] && started !== queue) return started;
    if (queue % PORTS === LOCAL) return NO_QUEUE;
    const next = chooseQueue(downstream[output], front[queue]);
    return held[next] === depth ? next : NO_QUEUE;
  }

  /** An adaptive head may yet choose its other direction, so it waits for that queue as well. */
  function alternatives(queue: number, next: number): number[] {
    const flit = front[queue];
    const router = Math.floor(next / (PORTS * PORTS));
    const goal = flits[flit + DESTINATION];
    if (flits[flit + INDEX] > 0 || router === Math.floor(queue / (PORTS * PORTS))) return [];
    const dx = (goal % radix[0]) - (router % radix[0]);
    const dy = Math.floor(goal / radix[0]) - Math.floor(router / radix[0]);
    const sides = dx !== 0 && dy !== 0 ? [dx > 0 ? EAST : WEST, dy > 0 ? NORTH : SOUTH] : [];
    return sides.map((side) => next - (next % PORTS) + side);
  }

  function waits(): Wait[] {
    const found: Wait[] = [];
    for (let queue = 0; queue < front.length; queue++) {
      const next = front[queue] === NONE ? NO_QUEUE : obstacle(queue);
      if (next !== NO_QUEUE) found.push({ waiter: queue, on: [next, ...alternatives(queue, next)] });
    }
    return found;
  }

  return { terminals, step, waits, fallbacks: isGuarded ? () => fallbacks : undefined };
}
