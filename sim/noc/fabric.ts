// The interface through which the chip uses a network. Each node has one endpoint (the host or a tile) with four
// lanes each way. In each clock cycle the endpoints take and offer flits, and then the chip calls step() once.

export const LANES = 4;

/** What `peek` and `take` give for an empty lane. Any other value is a Hydra flit: `type << 16 | data`, 18 bits. */
export const NO_FLIT = -1;

export interface LaneAddress {
  readonly node: number;
  readonly lane: number;
}

/** Guaranteed traffic has a share of every link on its path, and so a latency bound. Best effort has neither. */
export type Service = "guaranteed" | "best-effort";

/** A one-way stream. Its flits arrive once and in order, and a full lane stalls no connection to another lane. */
export interface Connection {
  readonly from: LaneAddress;
  readonly to: LaneAddress;
  /** What was granted: best effort when the network has no guarantee to give, or none left on this path. */
  readonly service: Service;
  /** Hands over one flit, at most one a cycle. False is back-pressure: offer the same flit again later. */
  offer(flit: number): boolean;
  /** Flits that were offered and not yet taken. */
  pending(): number;
  /** Frees what the connection reserved. Nothing may be pending. */
  close(): void;
}

/** Cycles from a flit's offer until it reaches its destination lane. All zero before the first arrival. */
export interface FlitLatency {
  readonly flits: number;
  readonly mean: number;
  readonly max: number;
}

/** Where a connection's pending flits are. With `arrived` above zero, it waits for the receiver to take them. */
export interface Backlog {
  readonly connection: Connection;
  readonly underWay: number;
  readonly arrived: number;
}

/** One packet of a trace, which `montium noc` can replay. */
export interface TracePacket {
  readonly cycle: number;
  readonly source: number;
  readonly destination: number;
  readonly flits: number;
}

export interface Fabric {
  readonly nodes: number;
  /** Connections may share a lane at either end. Flits of different connections to one lane interleave. */
  connect(from: LaneAddress, to: LaneAddress, service: Service): Connection;
  /** The flit at the front of an input lane, or NO_FLIT. */
  peek(node: number, lane: number): number;
  /** The connection that brought that flit. */
  sender(node: number, lane: number): Connection | undefined;
  /** Removes and returns that flit. An endpoint takes at most one a cycle from each lane. */
  take(node: number, lane: number): number;
  /** Advances one clock cycle. */
  step(): void;
  /** Over one class of service, or over both. */
  latency(service?: Service): FlitLatency;
  /** The connections with pending flits: who waits for whom when the chip stands still. */
  backlog(): Backlog[];
  /** A circle of router queues that wait for each other, one sentence a queue. Empty when there is none. */
  deadlock(): string[];
  /** Reports every packet that enters the network from now on, in order of time. */
  record(listener: (packet: TracePacket) => void): void;
}
