// Where packets enter and leave any network. A source sends one packet at a time, which the network pulls from it
// flit by flit. Source n is node n; a network with reserved streams has further sources, at multiples of `nodes` above.
import { WorkSet } from "./collections.js";
import * as F from "./flits.js";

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
  /** The packet that a busy source is sending. */
  packetOf(source: number): Packet;
  takeFlit(source: number, now: number): number;
  deliver(flit: number, node: number, now: number): void;
}

export function createTerminals(nodes: number, sources: number, capacity: number, receive: Receiver): Terminals {
  const flits = F.createFlits(capacity);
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
    const flit = F.allocateFlit(flits);
    const index = packet.size - unsent[source]--;
    if (index === 0) injected[source] = now;
    if (unsent[source] === 0) busy.remove(source);
    flits[flit + F.INDEX] = index;
    flits[flit + F.FOLLOWING] = unsent[source];
    flits[flit + F.ROUTERS_PASSED] = 0;
    flits[flit + F.SOURCE] = source < nodes ? source : source % nodes;
    flits[flit + F.DESTINATION] = packet.destination;
    flits[flit + F.CREATED] = packet.created;
    flits[flit + F.INJECTED] = injected[source];
    flits[flit + F.TAG] = packet.tag;
    flits[flit + F.DATA] = packet.data === undefined ? 0 : packet.data[index];
    return flit;
  }

  function deliver(flit: number, node: number, now: number): void {
    receive(flits, flit, node, now);
    F.freeFlit(flits, flit);
  }

  return { flits, unsent, busy, send, packetOf: (source) => packets[source], takeFlit, deliver };
}
