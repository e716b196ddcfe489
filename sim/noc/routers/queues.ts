// The state of the queues of virtual-channel routers. Each is a ring of slots.
// A link is not simulated by itself. A flit is put straight into the next queue, stamped with the cycle in which it gets
// there, and the slot that it leaves is stamped with the cycle in which the credit gets back.
// Channel v of port p is numbered p << vcBits | v, on the input side, where it is a queue, and on the output side.
import type { NetworkConfig } from "../config/config.js";
import { inputName, type Topology } from "../topology.js";

export const UNASSIGNED = -1;
export const HELD = 2 ** 31 - 1;

/** A slot's time is the cycle from which the sender may fill it, or once filled the complement of the arrival cycle. */
export const TIME = 0;
/** A slot's content is a flit with these marks in its low bits, which are zero in any flit's offset. */
export const CONTENT = 1;
export const HEAD = 1;
export const TAIL = 2;
export const MARKS = HEAD | TAIL;
export const SLOT_WORDS = 2;

export interface Timing {
  /** Cycles added to a link's latency for a flit that leaves a router, and for anything else. */
  readonly routerExit: number;
  readonly wire: number;
  /** The most cycles that a flit waits for its link, once it has left its queue. */
  readonly linkWait: number;
}

/** All arrays but `slots` are indexed by queue. */
export interface Queues {
  readonly vcBits: number;
  readonly ringWords: number;
  readonly slots: Int32Array;
  readonly readSlot: Int32Array;
  readonly writeSlot: Int32Array;
  /** Cycles for a flit to get to the queue, and for a credit to get back from it. */
  readonly flitDelay: Int32Array;
  readonly creditDelay: Int32Array;
  /** The cycle from which the sender may give the queue to another packet, or HELD. */
  readonly freeFrom: Int32Array;
  /** 1 from when a packet's head reaches the front until its tail leaves. */
  readonly inService: Int32Array;
  /** For the packet in service: its route until it has an output channel, then that channel and the queue beyond. */
  readonly route: Int32Array;
  readonly assigned: Int32Array;
  readonly onward: Int32Array;
}

const channelBits = (config: NetworkConfig): number => 32 - Math.clz32(config.num_vcs - 1);

export function channelName(config: NetworkConfig, topology: Topology, queue: number): string {
  return `channel ${queue % (1 << channelBits(config))} of ${inputName(topology, queue >> channelBits(config))}`;
}

export function createQueues(
  { downstream, upstream, latency, firstNodePort }: Topology,
  config: NetworkConfig,
  timing: Timing,
): Queues {
  const vcBits = channelBits(config);
  const ringWords = config.vc_buf_size * SLOT_WORDS;
  const perQueue = (value: (queue: number) => number): Int32Array =>
    new Int32Array(downstream.length << vcBits).map((_, queue) => value(queue));
  const linkDelay = (queue: number, fromRouter: number): number => {
    const feeder = upstream[queue >> vcBits];
    return feeder < 0 ? 0 : latency[feeder] + (feeder < firstNodePort ? fromRouter : timing.wire);
  };
  return {
    vcBits,
    ringWords,
    slots: new Int32Array((downstream.length << vcBits) * ringWords),
    readSlot: perQueue((queue) => queue * ringWords),
    writeSlot: perQueue((queue) => queue * ringWords),
    flitDelay: perQueue((queue) => linkDelay(queue, timing.routerExit)),
    creditDelay: perQueue((queue) => linkDelay(queue, timing.wire + config.credit_delay)),
    freeFrom: perQueue(() => 0),
    inService: perQueue(() => 0),
    route: perQueue(() => UNASSIGNED),
    assigned: perQueue(() => UNASSIGNED),
    onward: perQueue(() => UNASSIGNED),
  };
}
