// Who waits for whom among the queues of virtual-channel routers. A queue names only what its own router knows, so
// that the parts of a network that is split over threads can each report their share.
import type { Wait } from "../deadlock.js";
import { NEXT, NONE } from "../flits.js";
import { routeFirstVc, routeLastVc, routePort } from "../routing.js";
import { inputName, routerOf } from "../topology.js";
import { type Channels, DRAINING, FREE, UNASSIGNED } from "./channels.js";

function queueName({ topology, vcBits }: Channels, input: number): string {
  return `channel ${input % (1 << vcBits)} of ${inputName(topology, input >> vcBits)}`;
}

/** The queue that an output channel fills; undefined toward a node, which always takes its flits. */
function nextQueue(channels: Channels, output: number): string | undefined {
  const { topology, vcBits } = channels;
  const port = topology.downstream[output >> vcBits];
  return port < topology.firstNodePort ? queueName(channels, (port << vcBits) + (output % (1 << vcBits))) : undefined;
}

/** What the flit at the front waits for, or undefined if it can move. */
function obstacles(channels: Channels, input: number, needsCredit: boolean): string[] | undefined {
  const { topology, vcBits, route, assigned, creditsUsed, owner, depth } = channels;
  const room = (output: number): string | undefined => {
    const queue = creditsUsed[output] === depth ? nextQueue(channels, output) : undefined;
    return queue && `room in ${queue}`;
  };
  const holder = (output: number): string | undefined => {
    if (owner[output] === FREE) return needsCredit ? room(output) : undefined;
    return owner[output] === DRAINING ? nextQueue(channels, output) : queueName(channels, owner[output]);
  };
  const found: (string | undefined)[] = [];
  if (assigned[input] !== UNASSIGNED) found.push(room(assigned[input]));
  else if (route[input] !== UNASSIGNED) {
    const port = routerOf(topology, input >> vcBits) * topology.ports + routePort(route[input]);
    for (let vc = routeFirstVc(route[input]); vc <= routeLastVc(route[input]); vc++)
      found.push(holder((port << vcBits) + vc));
  }
  return found.length > 0 && found.every((name) => name !== undefined) ? found : undefined;
}

/** `preemptor` gives the input channel whose stream keeps another from its router, or UNASSIGNED. */
export function channelWaits(channels: Channels, needsCredit: boolean, preemptor: (input: number) => number): Wait[] {
  const { topology, flits, vcBits, front, assigned, creditsUsed, depth } = channels;
  const waits: Wait[] = [];
  for (let input = 0; input < topology.firstNodePort << vcBits; input++) {
    const output = assigned[input];
    if (front[input] === NONE && output === UNASSIGNED) continue;
    const name = queueName(channels, input);
    const fed = output !== UNASSIGNED && creditsUsed[output] === 0 ? nextQueue(channels, output) : undefined;
    if (fed !== undefined) waits.push({ name: `flits for ${fed}`, on: [name], isCondition: true });
    let length = 0;
    for (let flit = front[input]; flit !== NONE; flit = flits[flit + NEXT]) length++;
    if (length === depth) waits.push({ name: `room in ${name}`, on: [name], isCondition: true });

    let on: string[] | undefined;
    if (length === 0) on = [`flits for ${name}`];
    else if (preemptor(input) !== UNASSIGNED) on = [queueName(channels, preemptor(input))];
    else on = obstacles(channels, input, needsCredit);
    if (on !== undefined) waits.push({ name, on });
  }
  return waits;
}
