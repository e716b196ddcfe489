/**
 * The Annabelle's fabric: two circuit-switched routers. Ports 0 and 1 of each hold a tile, port 2 a queue to the host,
 * and port 3 the other router. Nodes 0 to 3 are the tiles, and nodes 4 and 5 the queues.
 */

import { MontiumError } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import {
  type Backlog,
  type Connection,
  type Fabric,
  type FlitLatency,
  LANES,
  type LaneAddress,
  NO_FLIT,
  type Service,
  type TracePacket,
} from "../noc/fabric.js";
import { emptySetting, type RouterSetting } from "./router-file.js";

export const ANNABELLE_TILES = 4;
const [QUEUE_PORT, LINK_PORT] = [2, 3];
const LINK_LANES = upTo(LANES, (lane) => LINK_PORT * LANES + lane);
/** Words that a destination lane buffers, beside the one register in each router on the way. */
const LANE_BUFFER = 2;

function routerOf(node: number): number {
  return node < ANNABELLE_TILES ? node >> 1 : node - ANNABELLE_TILES;
}

function routerLane({ node, lane }: LaneAddress): number {
  return (node < ANNABELLE_TILES ? node & 1 : QUEUE_PORT) * LANES + lane;
}

/** The queue on a tile's own router. */
export function queueBeside(tile: number): number {
  return ANNABELLE_TILES + routerOf(tile);
}

function describe({ node, lane }: LaneAddress): string {
  return `${node < ANNABELLE_TILES ? `tile ${node}` : `queue ${routerOf(node)}`} lane ${lane}`;
}

interface Circuit extends Connection {
  readonly routers: number;
  /** Oldest first. */
  readonly flits: { flit: number; offeredAt: number }[];
}

export class Annabelle implements Fabric {
  readonly nodes = ANNABELLE_TILES + 2;
  private readonly settings: readonly RouterSetting[];
  private readonly isFixed: boolean;
  /** By destination lane. */
  private readonly circuits: (Circuit | undefined)[] = new Array(this.nodes * LANES).fill(undefined);
  private now = 0;
  private readonly delivered = { flits: 0, cycles: 0, max: 0 };
  private listener: ((packet: TracePacket) => void) | undefined;

  /** With `fixed` settings only their circuits exist. Without, each connection sets the routers as it needs. */
  constructor(fixed?: readonly RouterSetting[]) {
    this.isFixed = fixed !== undefined;
    this.settings = fixed ?? [emptySetting(), emptySetting()];
  }

  /** Follows the routers back from a destination lane. */
  sourceOf(to: LaneAddress): LaneAddress | undefined {
    let router = routerOf(to.node);
    let input = this.settings[router][routerLane(to)];
    if (input !== undefined && LINK_LANES.includes(input)) {
      router = 1 - router;
      input = this.settings[router][input];
    }
    if (input === undefined) return undefined;
    const port = Math.floor(input / LANES);
    return { node: port === QUEUE_PORT ? ANNABELLE_TILES + router : 2 * router + port, lane: input % LANES };
  }

  connect(from: LaneAddress, to: LaneAddress): Connection {
    const release = this.isFixed ? this.useFixedPath(from, to) : this.setPath(from, to);
    const routers = routerOf(from.node) === routerOf(to.node) ? 1 : 2;
    const circuit: Circuit = {
      from,
      to,
      service: "guaranteed",
      routers,
      flits: [],
      offer: (flit) => this.offer(circuit, flit),
      pending: () => circuit.flits.length,
      close: () => {
        this.circuits[to.node * LANES + to.lane] = undefined;
        release();
      },
    };
    this.circuits[to.node * LANES + to.lane] = circuit;
    return circuit;
  }

  peek(node: number, lane: number): number {
    const circuit = this.circuits[node * LANES + lane];
    const front = circuit?.flits.at(0);
    return circuit && front && front.offeredAt + circuit.routers <= this.now ? front.flit : NO_FLIT;
  }

  sender(node: number, lane: number): Connection | undefined {
    return this.peek(node, lane) === NO_FLIT ? undefined : this.circuits[node * LANES + lane];
  }

  take(node: number, lane: number): number {
    const flit = this.peek(node, lane);
    if (flit !== NO_FLIT) this.circuits[node * LANES + lane]?.flits.shift();
    return flit;
  }

  step(): void {
    this.now++;
  }

  latency(service?: Service): FlitLatency {
    const { flits, cycles, max } = this.delivered;
    return flits === 0 || service === "best-effort"
      ? { flits: 0, mean: 0, max: 0 }
      : { flits, mean: cycles / flits, max };
  }

  backlog(): Backlog[] {
    return this.circuits.flatMap((circuit) => {
      if (!circuit?.flits.length) return [];
      const arrived = Math.min(
        LANE_BUFFER,
        circuit.flits.filter((flit) => flit.offeredAt + circuit.routers <= this.now).length,
      );
      return [{ connection: circuit, arrived, underWay: circuit.flits.length - arrived }];
    });
  }

  /** Circuits share nothing, so they cannot wait for each other. */
  deadlock(): string[] {
    return [];
  }

  record(listener: (packet: TracePacket) => void): void {
    this.listener = listener;
  }

  private offer({ flits, routers, from, to }: Circuit, flit: number): boolean {
    if (flits.length >= routers + LANE_BUFFER || flits.at(-1)?.offeredAt === this.now) return false;
    flits.push({ flit, offeredAt: this.now });
    this.delivered.flits++;
    this.delivered.cycles += routers;
    this.delivered.max = Math.max(this.delivered.max, routers);
    this.listener?.({ cycle: this.now, source: from.node, destination: to.node, flits: 1 });
    return true;
  }

  private useFixedPath(from: LaneAddress, to: LaneAddress): () => void {
    const source = this.sourceOf(to);
    if (source?.node === from.node && source.lane === from.lane) return () => {};
    throw new MontiumError(`the router files have no circuit from ${describe(from)} to ${describe(to)}`);
  }

  /** Returns the function that clears the path again. */
  private setPath(from: LaneAddress, to: LaneAddress): () => void {
    const [near, far] = [this.settings[routerOf(from.node)], this.settings[routerOf(to.node)]];
    const [input, output] = [routerLane(from), routerLane(to)];
    function refuse(why: string): never {
      throw new MontiumError(`the Annabelle cannot connect ${describe(from)} to ${describe(to)}: ${why}`);
    }
    if (from.node === to.node) refuse("a router does not turn a stream back to its own port");
    if (near.includes(input) || far[output] !== undefined) refuse("a lane carries one circuit");
    const link = near === far ? output : LINK_LANES.find((lane) => near[lane] === undefined);
    if (link === undefined) refuse("all four lanes between the routers are in use");
    far[output] = link;
    near[link] = input;
    return () => {
      far[output] = undefined;
      near[link] = undefined;
    };
  }
}
