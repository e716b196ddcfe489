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
import { COMMAND_BITS, Command, commandFlit, type Flit, FlitType, flitType, TAIL } from "../tile/flits.js";
import { DmaEngine } from "./dma.js";
import type { DmaChannel } from "./dma-channel.js";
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
  TileRegister.guarantee,
  TileRegister.feed,
  TileRegister.collect,
];
const REGISTERS: readonly number[] = Object.values(TileRegister);

export interface Queue {
  readonly channel: Channel;
  readonly flits: Flit[];
  /** The channel of the DMA engine that last fed or collected the lane. */
  dma?: DmaChannel;
}

/** The host's side of one tile. */
export interface Port {
  readonly tile: TileNode;
  readonly outgoing: readonly Queue[];
  readonly incoming: readonly Queue[];
  notice: Flit;
  /** From a run command to the next notice. */
  isRunning: boolean;
  /** From a retrieve command to the tail of its answer, lane 0's flits go to `replies`. */
  isRetrieving: boolean;
  readonly replies: Flit[];
}

/** What holds up the host's load or store. */
export type HostWait =
  { register: "event" | "dma" } | ({ register: "send" | "receive" | "link" | "collect" } & TileLane);

/** Commands and DMA on lane 0 come in bursts; the other lanes carry streams. */
function serviceOf(lane: number): Service {
  return lane === 0 ? "best-effort" : "guaranteed";
}

/** The register and lane at an offset within a tile's block. */
function decodeOffset(address: number): [register: number, lane: number] {
  const offset = address % BLOCK_BYTES;
  const isInRow = offset < TileRegister.notice || offset >= TileRegister.feed;
  return isInRow ? [offset & ~0xf, (offset & 0xf) >> 2] : [offset, 0];
}

function isRunCommand(flit: Flit): boolean {
  return flitType(flit) === FlitType.command && flit % 2 ** COMMAND_BITS === Command.run;
}

function tileAt(address: number): number {
  return Math.floor((address - INTERFACE_BASE) / BLOCK_BYTES) - 1;
}

function setGuarantees({ outgoing, incoming }: Port, bits: number): void {
  for (const [bit, [{ channel }]] of [outgoing, incoming].entries())
    channel.service = (bits >> bit) & 1 ? "guaranteed" : "best-effort";
}

export class HostInterface implements Device {
  readonly ports: readonly Port[];
  /** The ports that the host has used. The other tiles have nothing to do. */
  readonly active: Port[] = [];
  readonly dma = new DmaEngine();
  waiting: HostWait | undefined;
  private hasEvent = false;
  /** The channel of the DMA engine that last carried messages on a lane 0. One does so at a time. */
  private messages: DmaChannel | undefined;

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
        isRunning: false,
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
      tile >= 0 && tile < this.ports.length && REGISTERS.includes(register) && WRITTEN.includes(register) === isStore
    );
  }

  load(address: number): number | undefined {
    const tile = tileAt(address);
    if (tile < 0) return this.loadChipRegister(address - INTERFACE_BASE);
    const port = this.ports[tile];
    const [register, lane] = decodeOffset(address);
    if (register === TileRegister.room) return this.roomFor(tile, lane);
    if (register === TileRegister.done) return this.waitsForDma() ? undefined : 0;
    if (register === TileRegister.moving) return this.movingLanes(port);
    if (register === TileRegister.fed) return this.whenFed({ tile, lane });
    if (register === TileRegister.collected) return this.whenCollected({ tile, lane });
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
      const target = { tile, outgoing: port.outgoing[0].flits, incoming: port.replies };
      if (!this.waitsForDma()) this.messages = this.dma.start(target, value);
    } else if (register === TileRegister.feed) this.feed({ tile, lane }, value);
    else if (register === TileRegister.collect) this.collect({ tile, lane }, value);
    else if (register === TileRegister.link) this.relink({ tile, lane }, value);
    else if (register === TileRegister.guarantee) setGuarantees(port, value);
    else if (register === TileRegister.drain) port.tile.drains[lane] = value & MOST_DRAIN_WORDS;
    else if (value !== designCode(port.tile.ccu.tile.parameters)) {
      throw new MontiumError(
        `tile ${tile} was built with other design parameters than the kernel that the host starts on it`,
        "name the kernels on the command line, one for each tile in order, or give the same --param options",
      );
    }
    return this.waiting === undefined;
  }

  /** Moves at most one flit out of, and one into, each queue. One that the DMA engine serves wakes nobody. */
  step(port: Port): void {
    const { board } = this;
    for (const { flits, channel, dma } of port.outgoing) {
      if (flits.length === 0 || !board.send(channel, flits[0])) continue;
      port.isRunning ||= isRunCommand(flits[0]);
      if (flits.shift() === RETRIEVE) port.isRetrieving = true;
      this.hasEvent ||= !this.dma.isRunning(dma);
    }
    for (const { flits: stream, channel, dma } of port.incoming) {
      const to = channel.connection?.to;
      const flit = to ? board.fabric.peek(to.node, to.lane) : NO_FLIT;
      if (!to || flit === NO_FLIT) continue;
      const isReply = port.isRetrieving && stream === port.incoming[0].flits;
      const flits = isReply ? port.replies : stream;
      const isNotice = flitType(flit) === FlitType.command;
      if (isNotice) [port.notice, port.isRunning] = [flit, false];
      else if (flits.length < QUEUE_FLITS) flits.push(flit);
      else continue;
      if (isReply && flit === TAIL) port.isRetrieving = false;
      board.take(to.node, to.lane);
      this.hasEvent ||= isNotice || isReply || !this.dma.isRunning(dma);
    }
  }

  /** Runs the DMA engine for a cycle. The end of a chain is an event, as its lane is free again. */
  stepDma(memory: HostMemory, isPortFree: boolean): void {
    const { dma } = this;
    const chains = dma.running.length;
    if (chains === 0) return;
    if (dma.step(memory, isPortFree)) this.board.lastProgress = this.board.now;
    this.hasEvent ||= dma.running.length < chains;
  }

  private hasMessagesFor(tile: number): boolean {
    return this.messages?.target.tile === tile && this.dma.isRunning(this.messages);
  }

  /** The host's own flits wait for the engine's, so that they cannot land inside a message or a stream. */
  private roomFor(tile: number, lane: number): number {
    const { flits, dma } = this.ports[tile].outgoing[lane];
    const isFed = this.dma.isRunning(dma) && !dma?.target.isHeld?.();
    return isFed || (lane === 0 && this.hasMessagesFor(tile)) ? 0 : QUEUE_FLITS - flits.length;
  }

  private waitsForDma(): boolean {
    this.waiting = this.dma.isRunning(this.messages) ? { register: "dma" } : undefined;
    return this.waiting !== undefined;
  }

  /** Lane 0 also carries the messages, so its stream flows only while the tile runs. */
  private feed({ tile, lane }: TileLane, chain: number): void {
    const port = this.ports[tile];
    const queue = port.outgoing[lane];
    const isHeld = lane === 0 ? (): boolean => !port.isRunning || this.hasMessagesFor(tile) : undefined;
    if (chain === 0) this.dma.stop(queue.dma);
    else if (this.dma.isRunning(queue.dma)) this.waiting = { register: "send", tile, lane };
    else queue.dma = this.dma.start({ tile, outgoing: queue.flits, isHeld }, chain);
  }

  private collect({ tile, lane }: TileLane, chain: number): void {
    const queue = this.ports[tile].incoming[lane];
    if (chain === 0) this.dma.stop(queue.dma);
    else if (this.dma.isRunning(queue.dma)) this.waiting = { register: "collect", tile, lane };
    else queue.dma = this.dma.start({ tile, incoming: queue.flits }, chain);
  }

  private movingLanes({ outgoing, incoming }: Port): number {
    return [...outgoing, ...incoming].reduce((bits, { dma }, at) => bits | (Number(this.dma.isRunning(dma)) << at), 0);
  }

  private whenFed({ tile, lane }: TileLane): number | undefined {
    const { flits, channel, dma } = this.ports[tile].outgoing[lane];
    const isFed = !this.dma.isRunning(dma) && flits.length === 0 && isEmpty(channel);
    this.waiting = isFed ? undefined : { register: "send", tile, lane };
    return isFed ? 0 : undefined;
  }

  private whenCollected({ tile, lane }: TileLane): number | undefined {
    const { flits, dma } = this.ports[tile].incoming[lane];
    this.waiting = this.dma.isRunning(dma) && flits.length > 0 ? { register: "dma" } : undefined;
    return this.waiting ? undefined : (dma?.collected ?? 0);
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
