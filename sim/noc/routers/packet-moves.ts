// Moves a packet from one queue to the next. Its head claims the next queue, and its tail frees the one that it leaves.
import { Wheel } from "../collections.js";
import type { NetworkConfig } from "../config/config.js";
import * as flitFields from "../flits.js";
import type { Topology } from "../topology.js";
import type { Queues, Timing } from "./queues.js";
import * as queueFields from "./queues.js";
import type { Rings } from "./rings.js";

// Bound here so that the JIT compiler folds them into the code.
const { ROUTERS_PASSED } = flitFields;
const { HEAD, HELD, MARKS, TAIL, UNASSIGNED } = queueFields;

/** Hears of each packet that reaches the front of a router's queue, and from which cycle it can be routed. */
export type Serve = (queue: number, from: number) => void;

/** The queues of a network, with the flits that pass through them. */
export interface Buffers extends Queues, Rings {
  readonly topology: Topology;
  readonly flits: Int32Array;
}

export interface PacketMoves {
  /** Queues, by the cycle in which a head arrives in them. */
  readonly heads: Wheel;
  readonly waitsForTailCredit: boolean;
  /** The queue at the far end of an output channel's link. */
  queueBeyond(output: number): number;
  /** Gives a queue's packet an output channel, and holds the queue beyond it. */
  assign(queue: number, output: number): void;
  /** Sends a queue's first flit on to the next, `linkWait` cycles late. True if it was a tail. */
  forward(queue: number, next: number, now: number, linkWait: number): boolean;
  /** Call after putting a head or a tail into a queue. */
  packetSent(queue: number, content: number, now: number, arrival: number): void;
  /** Call after taking a tail out of a queue. */
  tailLeft(queue: number, now: number): void;
}

export function createPacketMoves(config: NetworkConfig, buffers: Buffers, timing: Timing, serve: Serve): PacketMoves {
  const { flits, vcBits, flitDelay, creditDelay, freeFrom, inService, route, assigned, onward, hasFlit, put, take } =
    buffers;
  const { downstream, bandwidth } = buffers.topology;
  const vcMask = (1 << vcBits) - 1;
  const waitsForTailCredit = config.wait_for_tail_credit === 1;
  const longest = (values: Int32Array): number => values.reduce((most, value) => Math.max(most, value));
  const heads = new Wheel(longest(flitDelay) + timing.linkWait, downstream.length * longest(bandwidth));

  function queueBeyond(output: number): number {
    return (downstream[output >> vcBits] << vcBits) | (output & vcMask);
  }

  function assign(queue: number, output: number): void {
    route[queue] = UNASSIGNED;
    assigned[queue] = output;
    onward[queue] = queueBeyond(output);
    freeFrom[onward[queue]] = HELD;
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

  return { heads, waitsForTailCredit, queueBeyond, assign, forward, packetSent, tailLeft };
}
