// Makes a Fabric of any network, by giving each node a network interface.
// A guaranteed connection has a reserved stream: its flits go one by one, and a full lane stalls them link by link.
// A best-effort connection shares queues with others, where a stalled packet would block them all. So it sends packets
// (a header and some flits) only into room that the receiver has promised, and the receiver returns credits as packets
// of their own. The receiver also restores the order, which adaptive routes and parallel channels can upset.
import { MontiumError } from "../../support/errors.js";
import { sumOf, upTo } from "../../support/lists.js";
import { buildNetwork, buildTopology, explainDeadlock } from "./build.js";
import { type NetworkConfig, readNetworkConfig } from "./config/config.js";
import type { Backlog, Connection, Fabric, FlitLatency, LaneAddress, Service, TracePacket } from "./fabric.js";
import { LANES, NO_FLIT } from "./fabric.js";
import { DATA, FOLLOWING, INDEX, TAG } from "./flits.js";
import type { ReservedStream } from "./network.js";

/** Flits that an interface holds for each connection: to be sent, received with a guarantee, and received without. */
const SEND_QUEUE = 16;
const GUARANTEED_QUEUE = 4;
const WINDOW = 64;
const CREDIT_BATCH = 16;
const FLIT_BITS = 18;
const FLIT_MASK = (1 << FLIT_BITS) - 1;

/** Both ends of a connection. The counters are of flits since it was opened. */
interface Ends {
  readonly id: number;
  readonly connection: Connection;
  readonly stream: ReservedStream | undefined;
  readonly unsent: number[];
  /** Of each flit that has not yet arrived. */
  readonly offerCycles: number[];
  /** Flits that came ahead of their turn, by sequence number modulo WINDOW. */
  readonly early: Int32Array;
  offeredAt: number;
  sent: number;
  /** What the sender knows to have been taken, and what the receiver has told it. */
  credited: number;
  reported: number;
  arrived: number;
  taken: number;
}

/** The mesh of Wolkotte et al.: four virtual channels of four flits. Node x + y * width is in column x and row y. */
export function chipMeshConfig(width: number, height: number): NetworkConfig {
  const router = "router = guarvc; num_vcs = 4; vc_buf_size = 4; packet_size = 16;";
  const text = `topology = mesh; k = {${width},${height}}; routing_function = dor; ${router}`;
  return readNetworkConfig(text, { fileName: "the chip's mesh" });
}

export function createFabric(config: NetworkConfig): Fabric {
  const topology = buildTopology(config);
  const { nodes } = topology;
  const network = buildNetwork(config, topology, receive);
  const { terminals } = network;
  const payload = Math.max(1, Math.max(...config.packet_size) - 1);
  const open = new Map<number, Ends>();
  /** Connections with flits or credits to send. One that has sent goes to the back. */
  let queued: Ends[] = [];
  const lanes = upTo(nodes * LANES, () => ({ flits: [] as number[], senders: [] as Ends[] }));
  const latencies = { guaranteed: { flits: 0, sum: 0, max: 0 }, "best-effort": { flits: 0, sum: 0, max: 0 } };
  const listeners: ((packet: TracePacket) => void)[] = [];
  let now = 0;
  let connections = 0;

  const owesCredits = (ends: Ends): boolean => !ends.stream && ends.taken - ends.reported >= CREDIT_BATCH;

  function enqueue(ends: Ends): void {
    if (!queued.includes(ends)) queued.push(ends);
  }

  function receive(flits: Int32Array, flit: number): void {
    const ends = open.get(flits[flit + TAG]);
    // A credit may outlive its connection.
    if (ends === undefined) return;
    if (!ends.stream && flits[flit + INDEX] === 0) {
      if (flits[flit + FOLLOWING] === 0) ends.credited += flits[flit + DATA];
      return;
    }
    const { connection, early } = ends;
    const lane = lanes[connection.to.node * LANES + connection.to.lane];
    const latency = latencies[connection.service];
    early[flits[flit + DATA] >> FLIT_BITS] = flits[flit + DATA] & FLIT_MASK;
    for (let slot = ends.arrived % WINDOW; early[slot] !== NO_FLIT; slot = ++ends.arrived % WINDOW) {
      lane.flits.push(early[slot]);
      lane.senders.push(ends);
      early[slot] = NO_FLIT;
      const cycles = now + 1 - (ends.offerCycles.shift() ?? now);
      latency.flits++;
      latency.sum += cycles;
      latency.max = Math.max(latency.max, cycles);
    }
    if (ends.arrived - ends.taken >= GUARANTEED_QUEUE) ends.stream?.pause(true);
  }

  function send(ends: Ends, source: number, destination: number, data: number[]): void {
    terminals.send(source, { destination, size: data.length, created: now, tag: ends.id, data });
    for (const listener of listeners) listener({ cycle: now, source: source % nodes, destination, flits: data.length });
  }

  /** Returns whether it sent a packet. */
  function serve(ends: Ends): boolean {
    const { from, to } = ends.connection;
    const returnsCredits = owesCredits(ends) && terminals.unsent[to.node] === 0;
    if (returnsCredits) {
      send(ends, to.node, from.node, [ends.taken - ends.reported]);
      ends.reported = ends.taken;
    }
    const source = ends.stream?.source ?? from.node;
    const count = Math.min(ends.unsent.length, ends.stream ? 1 : Math.min(payload, WINDOW - ends.sent + ends.credited));
    if (count === 0 || terminals.unsent[source] > 0) return returnsCredits;
    const data = ends.stream ? [] : [0];
    for (const flit of ends.unsent.splice(0, count)) data.push(((ends.sent++ % WINDOW) << FLIT_BITS) | flit);
    send(ends, source, to.node, data);
    return true;
  }

  function step(): void {
    if (queued.length > 0) {
      const [unserved, served]: Ends[][] = [[], []];
      for (const ends of queued) {
        const group = serve(ends) ? served : unserved;
        if (ends.unsent.length > 0 || owesCredits(ends)) group.push(ends);
      }
      for (const ends of served) unserved.push(ends);
      queued = unserved;
    }
    network.step(now);
    now++;
  }

  function checkAddress({ node, lane }: LaneAddress): void {
    if (!(Number.isInteger(node) && node >= 0 && node < nodes)) {
      throw new MontiumError(`the network has no node ${node}`, `its nodes are 0 to ${nodes - 1}`);
    }
    if (!(Number.isInteger(lane) && lane >= 0 && lane < LANES)) throw new MontiumError(`a node has no lane ${lane}`);
  }

  function connect(from: LaneAddress, to: LaneAddress, service: Service): Connection {
    checkAddress(from);
    checkAddress(to);
    const stream = service === "guaranteed" ? network.reserve?.(from.node, to.node) : undefined;
    const pending = (): number => ends.sent + ends.unsent.length - ends.taken;
    const offer = (flit: number): boolean => {
      if (!open.has(ends.id)) throw new Error("a flit was offered to a closed connection");
      if (ends.offeredAt === now || ends.unsent.length === SEND_QUEUE) return false;
      ends.offeredAt = now;
      ends.unsent.push(flit & FLIT_MASK);
      ends.offerCycles.push(now);
      enqueue(ends);
      return true;
    };
    const close = (): void => {
      if (pending() > 0) throw new Error("a connection was closed with flits pending");
      if (open.delete(ends.id)) stream?.release();
    };
    const connection: Connection = { from, to, service: stream ? "guaranteed" : "best-effort", offer, pending, close };
    const queues = { unsent: [], offerCycles: [], early: new Int32Array(WINDOW).fill(NO_FLIT) };
    const counters = { offeredAt: -1, sent: 0, credited: 0, reported: 0, arrived: 0, taken: 0 };
    const ends: Ends = { id: connections++, connection, stream, ...queues, ...counters };
    open.set(ends.id, ends);
    return connection;
  }

  function take(node: number, lane: number): number {
    const { flits, senders } = lanes[node * LANES + lane];
    const ends = senders.shift();
    if (ends === undefined) return NO_FLIT;
    ends.taken++;
    ends.stream?.pause(false);
    if (owesCredits(ends)) enqueue(ends);
    return flits.shift() ?? NO_FLIT;
  }

  function latency(service?: Service): FlitLatency {
    const classes = service ? [latencies[service]] : Object.values(latencies);
    const flits = sumOf(classes, (each) => each.flits);
    const sum = sumOf(classes, (each) => each.sum);
    return { flits, mean: flits === 0 ? 0 : sum / flits, max: Math.max(...classes.map((each) => each.max)) };
  }

  function backlog(): Backlog[] {
    return [...open.values()]
      .filter(({ connection }) => connection.pending() > 0)
      .map((ends) => ({
        connection: ends.connection,
        underWay: ends.offerCycles.length,
        arrived: ends.arrived - ends.taken,
      }));
  }

  function peek(node: number, lane: number): number {
    const { flits } = lanes[node * LANES + lane];
    return flits.length > 0 ? flits[0] : NO_FLIT;
  }

  return {
    ...{ nodes, connect, peek, take, step, latency, backlog },
    sender: (node, lane) => lanes[node * LANES + lane].senders.at(0)?.connection,
    deadlock: () => explainDeadlock(config, topology, network.waits()),
    record: (listener) => void listeners.push(listener),
  };
}
