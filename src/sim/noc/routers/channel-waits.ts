// Who waits for whom among the queues of virtual-channel routers. A queue names only what its own router knows, so
// that the parts of a network that is split over threads can each report their share.
import type { Wait } from "../deadlock.js";
import { routeFirstVc, routeLastVc, routePort } from "../routing.js";
import { inputName, routerOf } from "../topology.js";
import type { Channels } from "./channels.js";
import { HELD, TIME, UNASSIGNED } from "./queues.js";

/** `preemptor` gives the queue whose stream keeps another from its router, or UNASSIGNED. */
export function channelWaits(channels: Channels, needsCredit: boolean, preemptor: (queue: number) => number): Wait[] {
  const { topology, vcBits, slots, readSlot, writeSlot, freeFrom, route, assigned, onward } = channels;
  const firstNodeQueue = topology.firstNodePort << vcBits;
  const name = (queue: number): string => `channel ${queue % (1 << vcBits)} of ${inputName(topology, queue >> vcBits)}`;
  const isEmpty = (queue: number): boolean => slots[readSlot[queue] + TIME] >= 0;
  const isFull = (queue: number): boolean => slots[writeSlot[queue] + TIME] < 0;
  const served = [...route.keys()].filter((queue) => route[queue] !== UNASSIGNED || assigned[queue] !== UNASSIGNED);
  const feeders = new Map(
    served.filter((queue) => assigned[queue] !== UNASSIGNED).map((queue) => [onward[queue], queue]),
  );

  // These two give undefined when nothing is in the way for long. A node always takes its flits.
  const room = (next: number): string | undefined =>
    next < firstNodeQueue && isFull(next) ? `room in ${name(next)}` : undefined;

  function holder(next: number): string | undefined {
    if (freeFrom[next] !== HELD) return needsCredit ? room(next) : undefined;
    const queue = feeders.get(next) ?? next;
    return queue < firstNodeQueue ? name(queue) : undefined;
  }

  function obstacles(queue: number): (string | undefined)[] {
    if (isEmpty(queue)) return [`flits for ${name(queue)}`];
    if (preemptor(queue) !== UNASSIGNED) return [name(preemptor(queue))];
    if (assigned[queue] !== UNASSIGNED) return [room(onward[queue])];
    const port = routerOf(topology, queue >> vcBits) * topology.ports + routePort(route[queue]);
    const first = channels.queueBeyond(port << vcBits) + routeFirstVc(route[queue]);
    return Array.from({ length: routeLastVc(route[queue]) - routeFirstVc(route[queue]) + 1 }, (_, vc) =>
      holder(first + vc),
    );
  }

  const waits: Wait[] = [];
  for (const queue of served) {
    const self = [name(queue)];
    if (isFull(queue)) waits.push({ name: `room in ${self}`, on: self, isCondition: true });
    if (assigned[queue] !== UNASSIGNED && onward[queue] < firstNodeQueue && isEmpty(onward[queue])) {
      waits.push({ name: `flits for ${name(onward[queue])}`, on: self, isCondition: true });
    }
    const on = obstacles(queue);
    if (on.every((obstacle) => obstacle !== undefined)) waits.push({ name: self[0], on });
  }
  return waits;
}
