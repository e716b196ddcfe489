// Who waits for whom among the queues of virtual-channel routers. A queue reports only what its own router knows, so
// that the parts of a network that is split over threads can each report their share.
import { upTo } from "../../../support/lists.js";
import type { Wait } from "../deadlock.js";
import { routeFirstVc, routeLastVc, routePort } from "../routing.js";
import { routerOf } from "../topology.js";
import type { Channels } from "./channels.js";
import { HELD, TIME, UNASSIGNED } from "./queues.js";

// The conditions that a queue can wait for. Nothing reports SOON, so what waits for that can move.
const SOON = -1;
const roomIn = (queue: number): number => -2 - 3 * queue;
const flitsFor = (queue: number): number => -3 - 3 * queue;
const anyChannelFrom = (queue: number): number => -4 - 3 * queue;

/** `preemptor` gives the queue whose stream keeps another from its router, or UNASSIGNED. */
export function channelWaits(channels: Channels, needsCredit: boolean, preemptor: (queue: number) => number): Wait[] {
  const { topology, vcBits, slots, readSlot, writeSlot, freeFrom, route, assigned, onward } = channels;
  const isEmpty = (queue: number): boolean => slots[readSlot[queue] + TIME] >= 0;
  const isFull = (queue: number): boolean => slots[writeSlot[queue] + TIME] < 0;
  const served: number[] = [];
  const feeder = new Int32Array(route.length).fill(UNASSIGNED);
  for (let queue = 0; queue < route.length; queue++) {
    if (route[queue] !== UNASSIGNED || assigned[queue] !== UNASSIGNED) served.push(queue);
    if (assigned[queue] !== UNASSIGNED) feeder[onward[queue]] = queue;
  }
  const waits: Wait[] = [];
  const reported = new Set<number>();
  const room = (next: number): number => (isFull(next) ? roomIn(next) : SOON);

  /** A channel that is held and has no feeder waits for its last packet to drain. */
  function holder(next: number): number {
    if (freeFrom[next] !== HELD) return needsCredit ? room(next) : SOON;
    return feeder[next] === UNASSIGNED ? next : feeder[next];
  }

  function wantedChannel(queue: number): number {
    const port = routerOf(topology, queue >> vcBits) * topology.ports + routePort(route[queue]);
    const first = channels.queueBeyond(port << vcBits) + routeFirstVc(route[queue]);
    const length = routeLastVc(route[queue]) - routeFirstVc(route[queue]) + 1;
    if (length === 1) return holder(first);
    if (!reported.has(first))
      waits.push({ waiter: anyChannelFrom(first), on: upTo(length, (vc) => holder(first + vc)) });
    reported.add(first);
    return anyChannelFrom(first);
  }

  function obstacle(queue: number): number {
    if (isEmpty(queue)) return flitsFor(queue);
    if (preemptor(queue) !== UNASSIGNED) return preemptor(queue);
    return assigned[queue] === UNASSIGNED ? wantedChannel(queue) : room(onward[queue]);
  }

  for (const queue of served) {
    if (isFull(queue)) waits.push({ waiter: roomIn(queue), on: [queue] });
    if (assigned[queue] !== UNASSIGNED && isEmpty(onward[queue]))
      waits.push({ waiter: flitsFor(onward[queue]), on: [queue] });
    const awaited = obstacle(queue);
    if (awaited !== SOON) waits.push({ waiter: queue, on: [awaited] });
  }
  return waits;
}
