// One connection through a packet network: what its two network interfaces hold, and the packets that they exchange.
// A guaranteed connection has a reserved stream: its flits go one by one, and a full lane stalls them link by link.
// A best-effort connection shares queues with others, where a stalled packet would block them all. So it sends packets
// (a header and some flits) only into room that the receiver has promised, and the receiver returns credits as packets
// of their own. The receiver also restores the order, which adaptive routes and parallel channels can upset.
import { type Backlog, type Connection, type LaneAddress, NO_FLIT, type Service } from "./fabric.js";
import { DATA, FOLLOWING, INDEX } from "./flits.js";
import type { ReservedStream } from "./network.js";

/** Flits that an interface holds for each connection: to be sent, received with a guarantee, and received without. */
const SEND_QUEUE = 16;
const GUARANTEED_QUEUE = 4;
const WINDOW = 64;
/** Credits go back a quarter of the window at a time, which keeps the sender going with few extra packets. */
const CREDIT_BATCH = 16;
/** A word in the network holds a Hydra flit, and above it that flit's place in the window. */
const FLIT_BITS = 18;
const FLIT_MASK = (1 << FLIT_BITS) - 1;

/** What a connection needs from the fabric that it belongs to. */
export interface Interfaces {
  readonly now: number;
  /** The most flits in a best-effort packet, beside its header. */
  readonly payload: number;
  isFree(source: number): boolean;
  send(connection: PacketConnection, source: number, destination: number, data: number[]): void;
  /** The connection has flits or credits to send. */
  enqueue(connection: PacketConnection): void;
  /** A flit has reached its destination lane, so many cycles after it was offered. */
  arrive(connection: PacketConnection, flit: number, cycles: number): void;
  /** The connection has been closed. */
  forget(connection: PacketConnection): void;
}

export class PacketConnection implements Connection {
  /** The tag of its packets. */
  readonly id: number;
  readonly from: LaneAddress;
  readonly to: LaneAddress;
  readonly service: Service;
  private readonly interfaces: Interfaces;
  private readonly stream: ReservedStream | undefined;
  private readonly unsent: number[] = [];
  /** Of each flit that has not yet arrived. */
  private readonly offerCycles: number[] = [];
  /** Flits that came ahead of their turn, by sequence number modulo WINDOW. */
  private readonly early: Int32Array = new Int32Array(WINDOW).fill(NO_FLIT);
  private isOpen = true;
  private offeredAt = -1;
  // The counters are of flits since the connection was opened.
  private sent = 0;
  private arrived = 0;
  private taken = 0;
  /** How many flits the sender knows to have been taken, and how many the receiver has told it of. */
  private credited = 0;
  private reported = 0;

  constructor(interfaces: Interfaces, id: number, from: LaneAddress, to: LaneAddress, stream?: ReservedStream) {
    this.interfaces = interfaces;
    this.id = id;
    this.from = from;
    this.to = to;
    this.stream = stream;
    this.service = stream ? "guaranteed" : "best-effort";
  }

  get hasWork(): boolean {
    return this.unsent.length > 0 || this.owesCredits;
  }

  get backlog(): Backlog {
    return { connection: this, underWay: this.offerCycles.length, arrived: this.arrived - this.taken };
  }

  private get owesCredits(): boolean {
    return !this.stream && this.taken - this.reported >= CREDIT_BATCH;
  }

  pending(): number {
    return this.sent + this.unsent.length - this.taken;
  }

  offer(flit: number): boolean {
    const { now } = this.interfaces;
    if (!this.isOpen) throw new Error("a flit was offered to a closed connection");
    if (this.offeredAt === now || this.unsent.length === SEND_QUEUE) return false;
    this.offeredAt = now;
    this.unsent.push(flit & FLIT_MASK);
    this.offerCycles.push(now);
    this.interfaces.enqueue(this);
    return true;
  }

  close(): void {
    if (this.pending() > 0) throw new Error("a connection was closed with flits pending");
    if (!this.isOpen) return;
    this.isOpen = false;
    this.interfaces.forget(this);
    this.stream?.release();
  }

  /** Sends the credits that are due and the next packet, if their sources are free. Returns whether it sent any. */
  serve(): boolean {
    const { interfaces, from, to, stream, unsent } = this;
    const returnsCredits = this.owesCredits && interfaces.isFree(to.node);
    if (returnsCredits) {
      interfaces.send(this, to.node, from.node, [this.taken - this.reported]);
      this.reported = this.taken;
    }
    const source = stream?.source ?? from.node;
    const room = WINDOW - this.sent + this.credited;
    const count = Math.min(unsent.length, stream ? 1 : Math.min(interfaces.payload, room));
    if (count === 0 || !interfaces.isFree(source)) return returnsCredits;
    // A best-effort packet starts with a header.
    const data = stream ? [] : [0];
    for (const flit of unsent.splice(0, count)) data.push(((this.sent++ % WINDOW) << FLIT_BITS) | flit);
    interfaces.send(this, source, to.node, data);
    return true;
  }

  /** Takes one of its flits from the network, at either end. */
  receive(flits: Int32Array, flit: number): void {
    const { interfaces, early, stream } = this;
    if (!stream && flits[flit + INDEX] === 0) {
      // A header with nothing after it carries credits.
      if (flits[flit + FOLLOWING] === 0) this.credited += flits[flit + DATA];
      return;
    }
    const { now } = interfaces;
    early[flits[flit + DATA] >> FLIT_BITS] = flits[flit + DATA] & FLIT_MASK;
    for (let slot = this.arrived % WINDOW; early[slot] !== NO_FLIT; slot = ++this.arrived % WINDOW) {
      interfaces.arrive(this, early[slot], now + 1 - (this.offerCycles.shift() ?? now));
      early[slot] = NO_FLIT;
    }
    if (this.arrived - this.taken >= GUARANTEED_QUEUE) stream?.pause(true);
  }

  /** The endpoint has taken one of its flits from the lane. */
  flitTaken(): void {
    this.taken++;
    this.stream?.pause(false);
    if (this.owesCredits) this.interfaces.enqueue(this);
  }
}
