// The whole chip on one clock: the host, its network interface, the network and the tiles.
import { locate, MontiumError } from "../../support/errors.js";
import { grouped } from "../../support/wording.js";
import type { TileParameters } from "../../tile/parameters.js";
import type { FlitLatency } from "../noc/fabric.js";
import type { HostCore } from "../ridecore/core.js";
import { createHost, type HostOptions, type HostSummary, runUntilStopped, summarizeHost } from "../ridecore/host.js";
import type { HostImage } from "../ridecore/image.js";
import type { Floorplan } from "./floorplan.js";
import { HostInterface, type Port } from "./host-interface.js";
import { Switchboard } from "./switchboard.js";
import type { TileCycles } from "./tile-node.js";
import { type Sample, Timeline, type Totals } from "./timeline.js";
import { describeWaits } from "./waits.js";

/** With the host waiting, this long without a flit or a tile instruction is a deadlock. No network is so slow. */
const STANDSTILL_CYCLES = 20_000;

export interface ChipSummary {
  readonly console: string;
  readonly host: HostSummary;
  /** The tiles that the host used. */
  readonly tiles: readonly ({ tile: number; node: number } & TileCycles)[];
  readonly network: { name: string; latency: FlitLatency; guaranteed: FlitLatency; bestEffort: FlitLatency };
  /** The cycles in which the DMA engine had the data memory's port. */
  readonly dma: { accesses: number };
  readonly timeline: Sample[];
}

export class Chip {
  readonly host: HostCore;
  private readonly board: Switchboard;
  private readonly device: HostInterface;
  private timeline = new Timeline();
  /** The cycles in which a register of the interface has held the host up. */
  hostWaits = 0;

  /** `parameters` has an entry for each tile. A floorplan serves one chip. */
  constructor(
    image: HostImage,
    private readonly floorplan: Floorplan,
    parameters: readonly TileParameters[],
    private readonly options: HostOptions,
  ) {
    this.board = new Switchboard(floorplan.fabric);
    this.device = new HostInterface(floorplan, parameters, this.board);
    this.host = createHost(image, options, this.device);
  }

  /** Runs until the host's program stops. A program that has stopped goes on. */
  run(options: HostOptions = this.options): ChipSummary {
    const { host, device, floorplan } = this;
    host.state.memory.exitStatus = undefined;
    const { fabric, name } = floorplan;
    runUntilStopped(
      host.state,
      options,
      () => this.step(),
      () => this.waits(),
    );
    const used = [...device.ports.entries()].filter(([, port]) => device.active.includes(port));
    return {
      console: host.state.memory.consoleText(),
      host: summarizeHost(host),
      tiles: used.map(([index, { tile }]) => ({ tile: index, node: tile.node, ...tile.cycles })),
      network: {
        name,
        latency: fabric.latency(),
        guaranteed: fabric.latency("guaranteed"),
        bestEffort: fabric.latency("best-effort"),
      },
      dma: { accesses: device.dma.accesses },
      timeline: this.timeline.upTo(this.sample()),
    };
  }

  /** What each tile in use has done so far. */
  get tileCycles(): TileCycles[] {
    return this.device.active.map(({ tile }) => tile.cycles);
  }

  /** Leaves the run so far out of the timeline, so that a long set-up does not squeeze what follows. */
  restartTimeline(): void {
    this.timeline = new Timeline(this.sample());
  }

  /** Ends `run` after this cycle, for an observer who has seen enough. */
  stop(): void {
    this.host.state.memory.exitStatus = 0;
  }

  /** A tile's memories and registers by DMA address, for an observer: looking costs no cycles. */
  tileWords(tile: number): ArrayLike<number> {
    return this.device.ports[tile].tile.ccu.tile.state.words;
  }

  /** Whether the host has fetched the word at a DMA address since it last started the tile. */
  wasRetrieved(tile: number, address: number): boolean {
    return this.device.ports[tile].tile.ccu.retrieved[address] === 1;
  }

  /** How many words a tile has read from a lane. */
  wordsRead(tile: number, lane: number): number {
    return this.device.ports[tile].tile.wordsRead(lane);
  }

  private step(): void {
    const { board, device } = this;
    const wasWaiting = device.waiting !== undefined;
    const { memory } = this.host.state;
    memory.isPortTaken = false;
    this.host.step();
    if (wasWaiting) this.hostWaits++;
    else board.lastProgress = board.now;
    device.stepDma(memory, !memory.isPortTaken);
    for (const port of device.active) this.stepPort(port);
    board.step();
    if (board.now >= this.timeline.due) this.timeline.add(this.sample());
    if (board.now - board.lastProgress > STANDSTILL_CYCLES) {
      throw new MontiumError(`deadlock since cycle ${grouped(board.lastProgress)}${this.waits()}`);
    }
  }

  private sample(): Sample {
    const { board, device, hostWaits } = this;
    const parts = new Map<string, Totals>([["Host", { compute: board.now - hostWaits, wait: hostWaits }]]);
    for (const [index, port] of device.ports.entries()) {
      const { stalled, ...working } = port.tile.cycles;
      if (device.active.includes(port)) parts.set(`Tile ${index}`, { ...working, wait: stalled });
    }
    return { cycle: board.now, parts: parts.set("Network", { transfer: board.flitsSent }) };
  }

  private stepPort(port: Port): void {
    try {
      this.device.step(port);
      port.tile.step();
    } catch (error) {
      throw locate(error, `tile ${this.device.ports.indexOf(port)}`);
    }
  }

  private waits(): string {
    return describeWaits(this.device, this.board, this.host.state.where())
      .map((wait) => `\n  ${wait}`)
      .join("");
  }
}
