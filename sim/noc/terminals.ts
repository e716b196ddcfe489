// Where packets enter and leave any network. A source sends one packet at a time, which the network pulls from it
// flit by flit. Source n is node n; a network with reserved streams has further sources, at multiples of `nodes` above.
import { WorkSet } from "./collections.js";
import * as flitFields from "./flits.js";

// Bound here so that the JIT compiler folds them into the code.
const { INDEX, FOLLOWING, ROUTERS_PASSED, SOURCE, DESTINATION, CREATED, INJECTED, TAG, DATA } = flitFields;
const { createFlits, allocateFlit, freeFlit } = flitFields;

export interface Packet {
  readonly destination: number;
  readonly size: number;
  readonly created: number;
  readonly tag: number;
  /** One word for each flit. */
  readonly data?: readonly number[];
}

/** Sees each flit that arrives at a node. The record is freed afterwards. */
export type Receiver = (flits: Int32Array, flit: number, node: number, now: number) => void;

export interface Terminals {
  readonly flits: Int32Array;
  /** By source: flits of its packet that have yet to enter the network. */
  readonly unsent: Int32Array;
  /** The sources with such flits. */
  readonly busy: WorkSet;
  /** The source must have no unsent flits. */
  send(source: number, packet: Packet): void;
  /** Whether the head of a busy source's packet has entered the network. */
  isMidPacket(source: number): boolean;
  takeFlit(source: number, now: number): number;
  deliver(flit: number, node: number, now: number): void;
}

export function createTerminals(nodes: number, sources: number, capacity: number, receive: Receiver): Terminals {
  const flits = createFlits(capacity);
  const unsent = new Int32Array(sources);
  const injected = new Int32Array(sources);
  const busy = new WorkSet(sources);
  const packets = new Array<Packet>(sources);

  function send(source: number, packet: Packet): void {
    packets[source] = packet;
    unsent[source] = packet.size;
    busy.add(source);
  }

  function takeFlit(source: number, now: number): number {
    const packet = packets[source];
    const flit = allocateFlit(flits);
    const index = packet.size - unsent[source]--;
    if (index === 0) injected[source] = now;
    if (unsent[source] === 0) busy.remove(source);
    flits[flit + INDEX] = index;
    flits[flit + FOLLOWING] = unsent[source];
    flits[flit + ROUTERS_PASSED] = 0;
    flits[flit + SOURCE] = source < nodes ? source : source % nodes;
    flits[flit + DESTINATION] = packet.destination;
    flits[flit + CREATED] = packet.created;
    flits[flit + INJECTED] = injected[source];
    flits[flit + TAG] = packet.tag;
    flits[flit + DATA] = packet.data === undefined ? 0 : packet.data[index];
    return flit;
  }

  function deliver(flit: number, node: number, now: number): void {
    receive(flits, flit, node, now);
    freeFlit(flits, flit);
  }

  return {
    flits,
    unsent,
    busy,
    send,
    isMidPacket: (source) => unsent[source] < packets[source].size,
    takeFlit,
    deliver,
  };
}
