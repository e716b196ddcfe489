// Opens connections when there is something to send. A lane serves one connection at a time, as it must in a
// circuit-switched network, so messages never interleave. Whoever needs a lane in use waits for it to run empty.
import { MontiumError } from "../../support/errors.js";
import { type Connection, type Fabric, LANES, type LaneAddress, type Service } from "../noc/fabric.js";

/** A busy connection keeps its lanes for at least this many cycles, so that rivals do not swap after every flit. */
const TENURE = 64;

/** A one-way stream between the host and a tile's lane, or between the lanes of two tiles. */
export interface Channel {
  /** For people, such as "the host to tile 1 lane 0". */
  readonly name: string;
  /** The lanes that it may use at each end. */
  readonly sources: readonly LaneAddress[];
  readonly sinks: readonly LaneAddress[];
  /** What its next connection asks for. */
  service: Service;
  connection: Connection | undefined;
  openedAt: number;
  /** Until this cycle it sends nothing, because another channel waits for its lane. */
  yieldsUntil: number;
}

export function createChannel(name: string, sources: LaneAddress[], sinks: LaneAddress[], service: Service): Channel {
  return { name, sources, sinks, service, connection: undefined, openedAt: 0, yieldsUntil: -1 };
}

export function isEmpty({ connection }: Channel): boolean {
  return connection === undefined || connection.pending() === 0;
}

function keyOf({ node, lane }: LaneAddress): number {
  return node * LANES + lane;
}

export class Switchboard {
  now = 0;
  /** The last cycle in which a flit entered or left the network, or a tile ran an instruction. */
  lastProgress = 0;
  flitsSent = 0;
  private readonly senders = new Map<number, Channel>();
  private readonly receivers = new Map<number, Channel>();

  constructor(readonly fabric: Fabric) {}

  /** False is back-pressure. */
  send(channel: Channel, flit: number): boolean {
    if (channel.yieldsUntil >= this.now) return false;
    channel.connection ??= this.open(channel);
    if (!channel.connection?.offer(flit)) return false;
    this.flitsSent++;
    this.lastProgress = this.now;
    return true;
  }

  take(node: number, lane: number): number {
    this.lastProgress = this.now;
    return this.fabric.take(node, lane);
  }

  step(): void {
    this.fabric.step();
    this.now++;
  }

  /** The channel must be empty. */
  close(channel: Channel): void {
    const { connection } = channel;
    if (!connection) return;
    this.senders.delete(keyOf(connection.from));
    this.receivers.delete(keyOf(connection.to));
    connection.close();
    channel.connection = undefined;
  }

  /** The channels that hold the lanes which `channel` needs. */
  rivals(channel: Channel): Channel[] {
    return [...new Set(this.paths(channel).flatMap(({ holders }) => holders))].filter((rival) => rival !== channel);
  }

  private paths({ sources, sinks }: Channel): { from: LaneAddress; to: LaneAddress; holders: Channel[] }[] {
    return sources.flatMap((from) =>
      sinks.map((to) => {
        const holders = [this.senders.get(keyOf(from)), this.receivers.get(keyOf(to))];
        return { from, to, holders: holders.filter((holder) => holder !== undefined) };
      }),
    );
  }

  private open(channel: Channel): Connection | undefined {
    const paths = this.paths(channel).sort((a, b) => a.holders.length - b.holders.length);
    if (paths.length === 0) throw new MontiumError(`the router files have no circuit from ${channel.name}`);
    const path = paths.find(({ holders }) => holders.every(isEmpty));
    if (!path) {
      for (const rival of this.rivals(channel))
        if (this.now - rival.openedAt > TENURE) rival.yieldsUntil = this.now + 1;
      return undefined;
    }
    for (const holder of path.holders) this.close(holder);
    this.senders.set(keyOf(path.from), channel);
    this.receivers.set(keyOf(path.to), channel);
    channel.openedAt = this.now;
    return this.fabric.connect(path.from, path.to, channel.service);
  }
}
