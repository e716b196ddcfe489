// Makes a Fabric of any network, by giving each node a network interface with four lanes each way.
import { MontiumError } from "../../support/errors.js";
import { sumOf, upTo } from "../../support/lists.js";
import { buildNetwork, buildTopology, explainDeadlock } from "./build.js";
import { type NetworkConfig, readNetworkConfig } from "./config/config.js";
import type { Backlog, Connection, Fabric, FlitLatency, LaneAddress, Service, TracePacket } from "./fabric.js";
import { LANES, NO_FLIT } from "./fabric.js";
import { TAG } from "./flits.js";
import type { Network } from "./network.js";
import { type Interfaces, PacketConnection } from "./packet-connection.js";
import type { Topology } from "./topology.js";

/** The flits that wait at an endpoint, and the connection that brought each. */
interface InputLane {
  readonly flits: number[];
  readonly senders: PacketConnection[];
}

/** The mesh of Wolkotte et al.: four virtual channels of four flits. Node x + y * width is in column x and row y. */
export function chipMeshConfig(width: number, height: number): NetworkConfig {
  const router = "router = guarvc; num_vcs = 4; vc_buf_size = 4; packet_size = 16;";
  const text = `topology = mesh; k = {${width},${height}}; routing_function = dor; ${router}`;
  return readNetworkConfig(text, { fileName: "the chip's mesh" });
}

class PacketFabric implements Fabric, Interfaces {
  readonly nodes: number;
  readonly payload: number;
  now = 0;
  private readonly config: NetworkConfig;
  private readonly topology: Topology;
  private readonly network: Network;
  private readonly lanes: InputLane[];
  private readonly open: Map<number, PacketConnection> = new Map();
  private readonly latencies = {
    guaranteed: { flits: 0, sum: 0, max: 0 },
    "best-effort": { flits: 0, sum: 0, max: 0 },
  };
  private readonly listeners: ((packet: TracePacket) => void)[] = [];
  /** Connections with flits or credits to send. One that has sent goes to the back. */
  private queued: PacketConnection[] = [];
  private nextId = 0;

  constructor(config: NetworkConfig) {
    this.config = config;
    this.topology = buildTopology(config);
    this.nodes = this.topology.nodes;
    this.payload = Math.max(1, Math.max(...config.packet_size) - 1);
    this.lanes = upTo(this.nodes * LANES, () => ({ flits: [], senders: [] }));
    // A credit may outlive its connection.
    this.network = buildNetwork(config, this.topology, (flits, flit) =>
      this.open.get(flits[flit + TAG])?.receive(flits, flit),
    );
  }

  connect(from: LaneAddress, to: LaneAddress, service: Service): Connection {
    this.checkAddress(from);
    this.checkAddress(to);
    const stream = service === "guaranteed" ? this.network.reserve?.(from.node, to.node) : undefined;
    const connection = new PacketConnection(this, this.nextId++, from, to, stream);
    this.open.set(connection.id, connection);
    return connection;
  }

  peek(node: number, lane: number): number {
    const { flits } = this.laneAt(node, lane);
    return flits.length > 0 ? flits[0] : NO_FLIT;
  }

  sender(node: number, lane: number): Connection | undefined {
    return this.laneAt(node, lane).senders.at(0);
  }

  take(node: number, lane: number): number {
    const { flits, senders } = this.laneAt(node, lane);
    senders.shift()?.flitTaken();
    return flits.shift() ?? NO_FLIT;
  }

  step(): void {
    if (this.queued.length > 0) {
      const [unserved, served]: PacketConnection[][] = [[], []];
      for (const connection of this.queued) {
        const group = connection.serve() ? served : unserved;
        if (connection.hasWork) group.push(connection);
      }
      for (const connection of served) unserved.push(connection);
      this.queued = unserved;
    }
    this.network.step(this.now);
    this.now++;
  }

  latency(service?: Service): FlitLatency {
    const classes = service ? [this.latencies[service]] : Object.values(this.latencies);
    const flits = sumOf(classes, (each) => each.flits);
    const sum = sumOf(classes, (each) => each.sum);
    return { flits, mean: flits === 0 ? 0 : sum / flits, max: Math.max(...classes.map((each) => each.max)) };
  }

  backlog(): Backlog[] {
    return [...this.open.values()].filter((connection) => connection.pending() > 0).map(({ backlog }) => backlog);
  }

  deadlock(): string[] {
    return explainDeadlock(this.config, this.topology, this.network.waits());
  }

  record(listener: (packet: TracePacket) => void): void {
    this.listeners.push(listener);
  }

  isFree(source: number): boolean {
    return this.network.terminals.unsent[source] === 0;
  }

  send({ id }: PacketConnection, source: number, destination: number, data: number[]): void {
    const { now, nodes } = this;
    this.network.terminals.send(source, { destination, size: data.length, created: now, tag: id, data });
    for (const listener of this.listeners)
      listener({ cycle: now, source: source % nodes, destination, flits: data.length });
  }

  enqueue(connection: PacketConnection): void {
    if (!this.queued.includes(connection)) this.queued.push(connection);
  }

  arrive(connection: PacketConnection, flit: number, cycles: number): void {
    const { flits, senders } = this.laneAt(connection.to.node, connection.to.lane);
    flits.push(flit);
    senders.push(connection);
    const latency = this.latencies[connection.service];
    latency.flits++;
    latency.sum += cycles;
    latency.max = Math.max(latency.max, cycles);
  }

  forget({ id }: PacketConnection): void {
    this.open.delete(id);
  }

  private laneAt(node: number, lane: number): InputLane {
    return this.lanes[node * LANES + lane];
  }

  private checkAddress({ node, lane }: LaneAddress): void {
    if (!(Number.isInteger(node) && node >= 0 && node < this.nodes)) {
      throw new MontiumError(`the network has no node ${node}`, `its nodes are 0 to ${this.nodes - 1}`);
    }
    if (!(Number.isInteger(lane) && lane >= 0 && lane < LANES)) throw new MontiumError(`a node has no lane ${lane}`);
  }
}

export function createFabric(config: NetworkConfig): Fabric {
  return new PacketFabric(config);
}
