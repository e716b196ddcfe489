// Kavaldjiev's router (GuarVC) as a cell. Every input queue is wired straight to the crossbar, and each output takes its
// virtual channels round robin, so a stream with a channel to itself is sure of its share of every link.
// Links are combinational: a router says which of its queues have room, and its neighbour's flit depends on that.
import { upTo } from "../../../support/lists.js";
import { createKernel, type Kernel } from "../cells/kernel.js";
import type { CellWiring } from "../cells/schedule.js";
import type { NetworkConfig } from "../config/config.js";
import { FOLLOWING, INDEX, NONE } from "../flits.js";
import { createRouting, routePort } from "../routing.js";
import type { Topology } from "../topology.js";

/** Best-effort packets share this channel, one whole packet at a time. The others can be reserved. */
export const BEST_EFFORT_VC = 0;
export const MAX_VCS = 8;
export const UNRESERVED = -1;

/** Each input port has two wires: flit * MAX_VCS + channel coming in, and a bit for each channel with room going back. */
export const flitWire = (inputPort: number): number => 2 * inputPort;
export const roomWire = (inputPort: number): number => 2 * inputPort + 1;

/** State of a queue: two counters modulo twice its depth, so that full differs from empty, and then its memory. */
const READ = 0;
const WRITTEN = 1;
const MEMORY = 2;

/** State of an output: the channel last served, the input of its latest best-effort packet, and if that is unfinished. */
const LAST_VC = 0;
const LAST_INPUT = 1;
const MID_PACKET = 2;
const OUTPUT_WORDS = 3;

export interface RouterCells {
  readonly kernel: Kernel;
  /** By output port * channels + channel: the queue, numbered alike, of the stream that has reserved it. */
  readonly feeder: Int32Array;
  evaluate(router: number): void;
  hasRoom(queue: number): boolean;
}

function routerWiring({ ports, upstream, downstream }: Topology, router: number): CellWiring {
  const own = upTo(ports, (side) => router * ports + side);
  const fed = own.filter((port) => upstream[port] >= 0);
  const next = own.map((port) => downstream[port]).filter((port) => port >= 0);
  return {
    inputs: [...fed.map(flitWire), ...next.map(roomWire)],
    outputs: [...fed.map(roomWire), ...next.map(flitWire)],
    combinational: next.map((port) => [roomWire(port), flitWire(port)]),
  };
}

/** The input queues, which lie at the start of the kernel's state. A push or a pop takes effect at the clock tick. */
interface InputQueues {
  /** How far apart a queue's two counters are: 0 when it is empty, and its depth when it is full. */
  leadOf(queue: number): number;
  frontOf(queue: number): number;
  push(queue: number, flit: number): void;
  pop(queue: number): void;
}

function createInputQueues({ state, write }: Kernel, depth: number): InputQueues {
  const queueWords = MEMORY + depth;
  const increment = (counter: number): number => (counter + 1 === 2 * depth ? 0 : counter + 1);
  const slot = (counter: number): number => MEMORY + (counter < depth ? counter : counter - depth);

  function leadOf(queue: number): number {
    return Math.abs(state[queue * queueWords + WRITTEN] - state[queue * queueWords + READ]);
  }

  function frontOf(queue: number): number {
    const at = queue * queueWords;
    return state[at + READ] === state[at + WRITTEN] ? NONE : state[at + slot(state[at + READ])];
  }

  function push(queue: number, flit: number): void {
    const at = queue * queueWords;
    write(at + slot(state[at + WRITTEN]), flit);
    write(at + WRITTEN, increment(state[at + WRITTEN]));
  }

  function pop(queue: number): void {
    write(queue * queueWords + READ, increment(state[queue * queueWords + READ]));
  }

  return { leadOf, frontOf, push, pop };
}

export function createRouterCells(
  config: NetworkConfig,
  topology: Topology,
  flits: Int32Array,
  roundRobin?: readonly number[],
): RouterCells {
  const { routers, ports, downstream, firstNodePort } = topology;
  const { num_vcs: vcs, vc_buf_size: depth } = config;
  const queueWords = MEMORY + depth;
  const firstOutputWord = firstNodePort * vcs * queueWords;
  const kernel = createKernel({
    cells: upTo(routers, (router) => routerWiring(topology, router)),
    wires: 2 * downstream.length,
    stateWords: firstOutputWord + firstNodePort * OUTPUT_WORDS,
    // In one cycle a port writes twice for the flit that it takes in, and four times for the one that it sends.
    maxWrites: 6 * ports,
    roundRobin,
  });
  const { wires, state, drive, write } = kernel;
  const { leadOf, frontOf, push, pop } = createInputQueues(kernel, depth);
  const feeder = new Int32Array(downstream.length * vcs).fill(UNRESERVED);
  const routing = createRouting(config, topology, flits, () => 1);
  /** By output of the router being evaluated: a bit for each input with a best-effort head for it. */
  const requests = new Int32Array(ports);

  /** Returns whether the input holds any flit. */
  function evaluateInput(router: number, side: number): boolean {
    const port = router * ports + side;
    let room = 0;
    let holdsFlits = false;
    for (let vc = 0; vc < vcs; vc++) {
      const lead = leadOf(port * vcs + vc);
      if (lead !== depth) room |= 1 << vc;
      if (lead !== 0) holdsFlits = true;
    }
    drive(roomWire(port), room);
    const arriving = wires[flitWire(port)];
    if (arriving !== NONE) push(port * vcs + (arriving % MAX_VCS), (arriving / MAX_VCS) | 0);
    const head = holdsFlits ? frontOf(port * vcs + BEST_EFFORT_VC) : NONE;
    if (head !== NONE && flits[head + INDEX] === 0) requests[routePort(routing(router, side, 0, head))] |= 1 << side;
    return holdsFlits;
  }

  /** The input that may use an output's best-effort channel, or -1. */
  function bestEffortInput(registers: number, side: number): number {
    const last = state[registers + LAST_INPUT];
    if (state[registers + MID_PACKET]) return last;
    for (let step = 1; step <= ports && requests[side] !== 0; step++) {
      if (requests[side] & (1 << ((last + step) % ports))) return (last + step) % ports;
    }
    return -1;
  }

  /** Returns the value of the output's flit wire. */
  function evaluateOutput(router: number, side: number): number {
    const port = router * ports + side;
    const registers = firstOutputWord + port * OUTPUT_WORDS;
    const room = wires[roomWire(downstream[port])];
    const input = bestEffortInput(registers, side);
    const bestEffortQueue = input < 0 ? UNRESERVED : (router * ports + input) * vcs + BEST_EFFORT_VC;
    for (let step = 0, vc = state[registers + LAST_VC]; step < vcs; step++) {
      vc = vc + 1 === vcs ? 0 : vc + 1;
      const queue = vc === BEST_EFFORT_VC ? bestEffortQueue : feeder[port * vcs + vc];
      const flit = queue !== UNRESERVED && room & (1 << vc) ? frontOf(queue) : NONE;
      if (flit === NONE) continue;
      pop(queue);
      write(registers + LAST_VC, vc);
      if (vc === BEST_EFFORT_VC) {
        write(registers + LAST_INPUT, input);
        write(registers + MID_PACKET, flits[flit + FOLLOWING] > 0 ? 1 : 0);
      }
      return flit * MAX_VCS + vc;
    }
    return NONE;
  }

  function evaluate(router: number): void {
    let holdsFlits = false;
    for (let side = 0; side < ports; side++) {
      if (downstream[router * ports + side] >= 0 && evaluateInput(router, side)) holdsFlits = true;
    }
    for (let side = 0; side < ports; side++) {
      const next = downstream[router * ports + side];
      if (next >= 0) drive(flitWire(next), holdsFlits ? evaluateOutput(router, side) : NONE);
      requests[side] = 0;
    }
  }

  return { kernel, feeder, evaluate, hasRoom: (queue) => leadOf(queue) !== depth };
}
