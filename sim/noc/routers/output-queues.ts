// The queues of the output-queued routers, and how a flit that arrives at a router is routed into one of them.
import type { NetworkConfig } from "../config/config.js";
import { DESTINATION, FOLLOWING, INDEX, TARGET } from "../flits.js";
import { createRouting, routePort } from "../routing.js";
import { inputName, type Topology } from "../topology.js";
import { EAST, LOCAL, NORTH, SOUTH, WEST } from "../turn-models.js";

export const SIDES = ["east", "west", "north", "south", "node"];
export const PORTS = 5;

// Ports are numbered through the network, five to a router. Each input port has a queue for each output side.
export const portAt = (router: number, side: number): number => router * PORTS + side;
export const queueAt = (router: number, input: number, output: number): number =>
  portAt(router, input) * PORTS + output;
export const routerOf = (queue: number): number => (queue / (PORTS * PORTS)) | 0;
/** The output that a queue waits for. */
export const sideOf = (queue: number): number => queue % PORTS;
const queueFrom = (port: number, output: number): number => port * PORTS + output;
const opposite = (side: number): number => side ^ 1;

export function outputQueueName(topology: Topology, queue: number): string {
  return `the ${SIDES[sideOf(queue)]} queue of ${inputName(topology, Math.floor(queue / PORTS))}`;
}

/**
 * The counts are by queue. Departures are subtracted at the end of the cycle, and `promisedBefore` is a cycle old, so
 * the order in which routers are simulated cannot matter.
 */
export interface OutputQueues {
  /** The flits in the queue. */
  readonly held: Int32Array;
  /** Those flits, and the rest of each packet whose head has entered. */
  readonly promised: Int32Array;
  readonly promisedBefore: Int32Array;
  /** The flits that were admitted in this cycle. */
  readonly entered: number[];
  chooseQueue(port: number, flit: number): number;
  /** Takes room for a flit at an input port, if there is any. The flit joins the queue at the end of the cycle. */
  admit(port: number, flit: number): boolean;
  /** Present where the freedom condition guards the routing. */
  fallbacks?(): number;
}

export function createOutputQueues(config: NetworkConfig, topology: Topology, flits: Int32Array): OutputQueues {
  const { routers, radix } = topology;
  const depth = config.vc_buf_size;
  const isGuarded = config.routing_function === "xy_adaptive" || config.routing_function === "xy_o1turn";
  const perQueue = (): Int32Array => new Int32Array(routers * PORTS * PORTS);
  const [held, promised, promisedBefore] = [perQueue(), perQueue(), perQueue()];
  const entered: number[] = [];
  /** By input port: the queue that its current packet enters. */
  const filling = new Int32Array(routers * PORTS);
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
      promised[queueAt(router, opposite(turn), NORTH)];
    return size + feeders + promisedBefore[queueAt(router + radix[0], SOUTH, turn)] <= depth;
  }

  function chooseQueue(port: number, flit: number): number {
    fellBack = false;
    if (flits[flit + INDEX] > 0) return filling[port];
    const router = (port / PORTS) | 0;
    const output = routePort(routing(router, port % PORTS, 0, flit));
    if (!isGuarded || output !== NORTH) return queueFrom(port, output);
    const dx = (flits[flit + DESTINATION] % radix[0]) - (router % radix[0]);
    const turn = dx > 0 ? EAST : WEST;
    fellBack = dx !== 0 && !isFree(router, turn, flits[flit + FOLLOWING] + 1);
    return queueFrom(port, fellBack ? turn : NORTH);
  }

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

  return {
    held,
    promised,
    promisedBefore,
    entered,
    chooseQueue,
    admit,
    fallbacks: isGuarded ? () => fallbacks : undefined,
  };
}
