// The host's memory-mapped network interface: a queue to and from every lane of every tile.
import { MontiumError } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import {
  BEST_EFFORT,
  BLOCK_BYTES,
  ChipRegister,
  designCode,
  FLIT_MASK,
  INTERFACE_BASE,
  QUEUE_FLITS,
  TileRegister,
} from "../../tile/network-interface.js";
import type { TileParameters } from "../../tile/parameters.js";
import { LANES, NO_FLIT, type Service } from "../noc/fabric.js";
import type { Device, HostMemory } from "../ridecore/memory.js";
import { Command, commandFlit, type Flit, FlitType, flitType, TAIL } from "../tile/flits.js";
import { DmaEngine } from "./dma.js";
import type { Floorplan, TileLane } from "./floorplan.js";
import { type Channel, createChannel, isEmpty, type Switchboard } from "./switchboard.js";
import { TileNode } from "./tile-node.js";

const RETRIEVE = commandFlit(Command.retrieve);
const MOST_DRAIN_WORDS = 0xffff;
const WRITTEN: readonly number[] = [
  TileRegister.send,
  TileRegister.link,
  TileRegister.drain,
  TileRegister.design,
  TileRegister.chain,
];

export interface Queue {
  readonly channel: Channel;
  readonly flits: Flit[];
}

/** The host's side of one tile. */
export interface Port {
  readonly tile: TileNode;
  readonly outgoing: readonly Queue[];
  readonly incoming: readonly Queue[];
  notice: Flit;
  /** From a retrieve command to the tail of its answer, lane 0's flits go to `replies`. */
  isRetrieving: boolean;
  readonly replies: Flit[];
}

/** What holds up the host's load or store. */
export type HostWait = { register: "event" | "dma" } | ({ register: "send" | "receive" | "link" } & TileLane);

/** Commands and DMA on lane 0 come in bursts; the other lanes carry streams. */
function serviceOf(lane: number): Service {
  return lane === 0 ? "best-effort" : "guaranteed";
}

/** The register and lane at an offset within a tile's block. */
function decodeOffset(address: number): [register: number, lane: number] {
  const offset = address % BLOCK_BYTES;
  return offset < TileRegister.notice ? [offset & ~0xf, (offset & 0xf) >> 2] : [offset, 0];
}

function tileAt(address: number): number {
  return Math.floor((address - INTERFACE_BASE) / BLOCK_BYTES) - 1;
}

export class HostInterface implements Device {
  readonly ports: readonly Port[];
  /** The ports that the host has used. The other tiles have nothing to do. */
  readonly active: Port[] = [];
  readonly dma = new DmaEngine();
  waiting: HostWait | undefined;
  private hasEvent = false;

  constructor(
    floorplan: Floorplan,
    parameters: readonly TileParameters[],
    private readonly board: Switchboard,
  ) {
    this.ports = floorplan.tileNodes.map((node, index) => {
      function queue(lane: number, direction: "in" | "out"): Queue {
        const [name, own, hosts] = [
          `tile ${index} lane ${lane}`,
          [{ node, lane }],
          floorplan.hostLanes({ node, lane }, direction),
        ];
        if (direction === "in")
          return { flits: [], channel: createChannel(`the host to ${name}`, hosts, own, serviceOf(lane)) };
        return { flits: [], channel: createChannel(`${name} to the host`, own, hosts, serviceOf(lane)) };
      }
      const incoming = upTo(LANES, (lane) => queue(lane, "out"));
      const tile = new TileNode(
        node,
        parameters[index],
        incoming.map(({ channel }) => channel),
        board,
      );
      return {
        tile,
        incoming,
        outgoing: upTo(LANES, (lane) => queue(lane, "in")),
        notice: NO_FLIT,
        isRetrieving: false,
        replies: [],
      };
    });
    for (const { from, to } of floorplan.links) this.link(from, to, "guaranteed");
  }

  maps(address: number, isStore: boolean): boolean {
    const tile = tileAt(address);
    if (tile === -1) return !isStore && address - INTERFACE_BASE <= ChipRegister.event;
    const [register] = decodeOffset(address);
    return (
      tile >= 0 && tile < this.ports.length && register <= TileRegister.done && WRITTEN.includes(register) === isStore
    );
  }

  load(address: number): number | undefined {
    const tile = tileAt(address);
    if (tile < 0) return this.loadChipRegister(address - INTERFACE_BASE);
    const port = this.ports[tile];
    const [register, lane] = decodeOffset(address);
    if (register === TileRegister.room) return this.roomFor(tile, lane);
    if (register === TileRegister.done) return this.waitsForDma() ? undefined : 0;
    if (register === TileRegister.available) return port.incoming[lane].flits.length;
    if (register === TileRegister.notice) {
      const { notice } = port;
      port.notice = NO_FLIT;
      return notice;
    }
    const flit = (register === TileRegister.reply ? port.replies : port.incoming[lane].flits).shift();
    this.waiting = flit === undefined ? { register: "receive", tile, lane } : undefined;
    return flit;
  }

  store(address: number, value: number): boolean {
    const tile = tileAt(address);
    const port = this.ports[tile];
    const [register, lane] = decodeOffset(address);
    if (!this.active.includes(port)) this.active.push(port);
    this.waiting = undefined;
    if (register === TileRegister.send) {
      if (this.roomFor(tile, lane) > 0) port.outgoing[lane].flits.push(value & FLIT_MASK);
      else this.waiting = { register: "send", tile, lane };
    } else if (register === TileRegister.chain) {
      if (!this.waitsForDma()) this.dma.start({ tile, outgoing: port.outgoing[0].flits, replies: port.replies }, value);
    } else if (register === TileRegister.link) this.relink({ tile, lane }, value);
    else if (register === TileRegister.drain) port.tile.drains[lane] = value & MOST_DRAIN_WORDS;
    else if (value !== designCode(port.tile.ccu.tile.parameters)) {
      throw new MontiumError(
        `tile ${tile} was built with other design parameters than the kernel that the host starts on it`,
        "name the kernels on the command line, one for each tile in order, or give the same --param options",
      );
    }
    return this.waiting === undefined;
  }

  /** Moves at most one flit out of, and one into, each queue. */
  step(port: Port): void {
    const { board } = this;
    for (const { flits, channel } of port.outgoing) {
      if (flits.length === 0 || !board.send(channel, flits[0])) continue;
      if (flits.shift() === RETRIEVE) port.isRetrieving = true;
      this.hasEvent = true;
    }
    for (const { flits: stream, channel } of port.incoming) {
      const to = channel.connection?.to;
      const flit = to ? board.fabric.peek(to.node, to.lane) : NO_FLIT;
      if (!to || flit === NO_FLIT) continue;
      const isReply = port.isRetrieving && stream === port.incoming[0].flits;
      const flits = isReply ? port.replies : stream;
      if (flitType(flit) === FlitType.command) port.notice = flit;
      else if (flits.length < QUEUE_FLITS) flits.push(flit);
      else continue;
      if (isReply && flit === TAIL) port.isRetrieving = false;
      board.take(to.node, to.lane);
      this.hasEvent = true;
    }
  }

  /** Runs the DMA engine for a cycle. The end of a chain is an event, as lane 0 has room again. */
  stepDma(memory: HostMemory): void {
    if (!this.dma.target) return;
    if (this.dma.step(memory)) this.board.lastProgress = this.board.now;
    this.hasEvent ||= !this.dma.target;
  }

  /** The host's own flits on lane 0 wait for the engine's, so that they cannot land inside a message. */
  private roomFor(tile: number, lane: number): number {
    if (lane === 0 && this.dma.target?.tile === tile) return 0;
    return QUEUE_FLITS - this.ports[tile].outgoing[lane].flits.length;
  }

  private waitsForDma(): boolean {
    this.waiting = this.dma.target && { register: "dma" };
    return this.waiting !== undefined;
  }

  private loadChipRegister(register: number): number | undefined {
    if (register === ChipRegister.tiles) return this.ports.length;
    if (register === ChipRegister.cycles) return this.board.now;
    this.waiting = this.hasEvent ? undefined : { register: "event" };
    this.hasEvent = false;
    return this.waiting ? undefined : 0;
  }

  /** An old link must run empty first. */
  private relink(from: TileLane, value: number): void {
    const { links, leaving } = this.ports[from.tile].tile;
    const old = links[from.lane]?.channel;
    if (old && (!isEmpty(old) || leaving[from.lane])) {
      this.waiting = { register: "link", ...from };
      return;
    }
    if (old) this.board.close(old);
    links[from.lane] = undefined;
    if (value < 0) return;
    const to = { tile: (value & ~BEST_EFFORT) >> 2, lane: value & 3 };
    if (to.tile >= this.ports.length)
      throw new MontiumError(`the host links a lane to tile ${to.tile}, which the chip lacks`);
    this.link(from, to, value & BEST_EFFORT ? "best-effort" : "guaranteed");
  }

  private link(from: TileLane, to: TileLane, service: Service): void {
    const [source, target] = [this.ports[from.tile].tile, this.ports[to.tile].tile];
    const name = `tile ${from.tile} lane ${from.lane} to tile ${to.tile} lane ${to.lane}`;
    const channel = createChannel(
      name,
      [{ node: source.node, lane: from.lane }],
      [{ node: target.node, lane: to.lane }],
      service,
    );
    source.links[from.lane] = { channel, target, lane: to.lane };
  }
}
