// What the virtual-channel routers share: moving flits between queues, and the nodes' ends of the links.
import { Wheel, WorkSet } from "../collections.js";
import type { NetworkConfig } from "../config/config.js";
import * as flitFields from "../flits.js";
import { createRouting } from "../routing.js";
import type { Terminals } from "../terminals.js";
import type { Topology } from "../topology.js";
import type { Queues, Timing } from "./queues.js";
import * as queueFields from "./queues.js";

// The JIT compiler folds a module's own constants into the code, but loads an imported one at every use.
const { FOLLOWING, INDEX, ROUTERS_PASSED } = flitFields;
const { CONTENT, createQueues, HEAD, HELD, MARKS, SLOT_WORDS, TAIL, TIME, UNASSIGNED } = queueFields;

export interface Channels extends Queues {
  readonly topology: Topology;
  readonly flits: Int32Array;
  /** Queues, by the cycle in which a head arrives in them. */
  readonly heads: Wheel;
  /** Nothing that a router does is seen by another sooner than this. */
  readonly lookahead: number;
  readonly waitsForTailCredit: boolean;
  /** Starts serving the packets that arrive now, and lets each node take a flit and send one. */
  startCycle(now: number): void;
  queueBeyond(output: number): number;
  slotAfter(queue: number, slot: number): number;
  hasFlit(queue: number, now: number): boolean;
  hasCredit(queue: number, now: number): boolean;
  /** Lists those of a set of assigned queues that have a flit and a credit for it, and returns their number. */
  selectMovable(set: WorkSet, now: number, movable: Int32Array): number;
  /** Puts a flit in a queue, where it arrives in the given cycle. */
  put(queue: number, content: number, arrival: number): void;
  /** Frees a queue's first slot, for the sender to use from the given cycle, and returns its content. */
  take(queue: number, credited: number): number;
  computeRoute(queue: number): void;
  assign(queue: number, output: number): void;
  /** Sends a queue's first flit on to the next, `linkWait` cycles late. True if it was a tail. */
  forward(queue: number, next: number, now: number, linkWait: number): boolean;
}

/** `serve` hears of each packet that reaches the front of a router's queue, and from which cycle it can be routed. */
export function createChannels(
  config: NetworkConfig,
  topology: Topology,
  terminals: Terminals,
  timing: Timing,
  serve: (queue: number, from: number) => void,
): Channels {
  const { downstream, ports, firstNodePort } = topology;
  const { flits, busy, takeFlit, deliver } = terminals;
  const queues = createQueues(topology, config, timing);
  const { vcBits, ringWords, slots, readSlot, writeSlot, flitDelay, creditDelay, freeFrom, inService } = queues;
  const { route, assigned, onward } = queues;
  const vcs = config.num_vcs;
  const vcMask = (1 << vcBits) - 1;
  const firstNodeQueue = firstNodePort << vcBits;
  const waitsForTailCredit = config.wait_for_tail_credit === 1;
  const longest = (values: Int32Array): number => values.reduce((most, value) => Math.max(most, value));
  const heads = new Wheel(longest(flitDelay) + timing.linkWait, downstream.length * longest(topology.bandwidth));
  /** The nodes' own queues in which a packet is arriving. */
  const arriving = new WorkSet(inService.length);
  /** By node: the queue of its latest packet. */
  const injecting = Int32Array.from(
    { length: topology.nodes },
    (_, node) => queueBeyond((firstNodePort + node) << vcBits) + vcs - 1,
  );
  let cycle = 0;

  function queueBeyond(output: number): number {
    return (downstream[output >> vcBits] << vcBits) | (output & vcMask);
  }

  /** Wraps without a branch, which the processor could not predict. */
  function slotAfter(queue: number, slot: number): number {
    const beyond = (slot + SLOT_WORDS - Math.imul(queue + 1, ringWords)) | 0;
    return (slot + SLOT_WORDS - (ringWords & ~(beyond >> 31))) | 0;
  }

  // Unsigned, a time of the wrong sign lies in the far future.
  const hasFlit = (queue: number, now: number): boolean => ~slots[readSlot[queue] + TIME] >>> 0 <= now >>> 0;
  const hasCredit = (queue: number, now: number): boolean => slots[writeSlot[queue] + TIME] >>> 0 <= now >>> 0;

  function selectMovable(set: WorkSet, now: number, movable: Int32Array): number {
    let count = 0;
    for (let at = 0, end = set.size; at < end; at++) {
      const queue = set.items[at];
      const arrival = ~slots[readSlot[queue] + TIME];
      const credited = slots[writeSlot[onward[queue]] + TIME];
      movable[count] = queue;
      // The entry stays if both times lie between 0 and now, which again is found without a branch.
      count = (count + 1 + ((arrival | credited | (now - arrival) | (now - credited)) >> 31)) | 0;
    }
    return count;
  }

  function put(queue: number, content: number, arrival: number): void {
    const slot = writeSlot[queue];
    slots[slot + TIME] = ~arrival;
    slots[slot + CONTENT] = content;
    writeSlot[queue] = slotAfter(queue, slot);
  }

  function take(queue: number, credited: number): number {
    const slot = readSlot[queue];
    slots[slot + TIME] = credited;
    readSlot[queue] = slotAfter(queue, slot);
    return slots[slot + CONTENT];
  }

  function packetSent(queue: number, content: number, now: number, arrival: number): void {
    if (content & HEAD) heads.add(arrival, queue);
    if (content & TAIL && !waitsForTailCredit) freeFrom[queue] = now + 1;
  }

  function tailLeft(queue: number, now: number): void {
    if (waitsForTailCredit) freeFrom[queue] = now + creditDelay[queue];
    assigned[queue] = UNASSIGNED;
    if (hasFlit(queue, now)) serve(queue, now + 1);
    else inService[queue] = 0;
  }

  function packetForwarded(queue: number, content: number, now: number, arrival: number): boolean {
    packetSent(onward[queue], content, now, arrival);
    if ((content & TAIL) === 0) return false;
    flits[(content & ~MARKS) + ROUTERS_PASSED]++;
    tailLeft(queue, now);
    return true;
  }

  function forward(queue: number, next: number, now: number, linkWait: number): boolean {
    const content = take(queue, now + creditDelay[queue]);
    const arrival = now + linkWait + flitDelay[next];
    put(next, content, arrival);
    return (content & MARKS) !== 0 && packetForwarded(queue, content, now, arrival);
  }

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

  function assign(queue: number, output: number): void {
    route[queue] = UNASSIGNED;
    assigned[queue] = output;
    onward[queue] = queueBeyond(output);
    freeFrom[onward[queue]] = HELD;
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

  function eject(now: number): void {
    for (let at = arriving.size - 1; at >= 0; at--) {
      const queue = arriving.items[at];
      if (!hasFlit(queue, now)) continue;
      const content = take(queue, now + creditDelay[queue]);
      deliver(content & ~MARKS, (queue >> vcBits) - firstNodePort, now);
      if ((content & TAIL) === 0) continue;
      arriving.remove(queue);
      tailLeft(queue, now);
    }
  }

  /** For a node's new packet: the next channel in turn that is free and has a credit. */
  function claimInjection(node: number, now: number): boolean {
    const first = injecting[node] & ~vcMask;
    for (let step = 1; step <= vcs; step++) {
      const queue = first + (((injecting[node] & vcMask) + step) % vcs);
      if (freeFrom[queue] > now || !hasCredit(queue, now)) continue;
      freeFrom[queue] = HELD;
      injecting[node] = queue;
      return true;
    }
    return false;
  }

  function inject(now: number): void {
    for (let at = busy.size - 1; at >= 0; at--) {
      const node = busy.items[at];
      if (!(terminals.isMidPacket(node) ? hasCredit(injecting[node], now) : claimInjection(node, now))) continue;
      const queue = injecting[node];
      const flit = takeFlit(node, now);
      const content = flit | (flits[flit + INDEX] === 0 ? HEAD : 0) | (flits[flit + FOLLOWING] === 0 ? TAIL : 0);
      put(queue, content, now + flitDelay[queue]);
      if (content & MARKS) packetSent(queue, content, now, now + flitDelay[queue]);
    }
  }

  function startCycle(now: number): void {
    cycle = now;
    receiveHeads(now);
    eject(now);
    inject(now);
  }

  const lookahead = 1 + Math.min(timing.routerExit, timing.wire + config.credit_delay);
  const operations = {
    startCycle,
    queueBeyond,
    slotAfter,
    hasFlit,
    hasCredit,
    selectMovable,
    put,
    take,
    computeRoute,
    assign,
    forward,
  };
  return { topology, flits, heads, lookahead, waitsForTailCredit, ...queues, ...operations };
}
