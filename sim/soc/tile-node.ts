// A tile on the network: its CCU, and the adapter between the CCU's lanes and the router.
// The adapter is ours. It ends a stream at a tail flit, and sends the GPO unasked when the tile stops, so that the
// host need not poll through a lane that stream data may block.

import { upTo } from "../../support/lists.js";
import type { TileParameters } from "../../tile/parameters.js";
import { LANES, NO_FLIT } from "../noc/fabric.js";
import { Ccu } from "../tile/ccu.js";
import { type Flit, FlitType, flitType, TAIL } from "../tile/flits.js";
import { GET_GPO, RUN } from "../tile/messages.js";
import { type Channel, isEmpty, type Switchboard } from "./switchboard.js";

/** Stream words that a stopped tile sets aside, so that the commands behind them on lane 0 get through. */
const SET_ASIDE_WORDS = 1024;

/** Code for a single line gains little on each visit, so it is generated only for lines that run this often. */
const WARM_UP_VISITS = 1000;

/** Cycles that the tile spent on each job. `compute` counts what `montium run` calls `run`. */
export interface TileCycles {
  configure: number;
  transfer: number;
  compute: number;
  stalled: number;
}

interface Link {
  readonly channel: Channel;
  readonly target: TileNode;
  readonly lane: number;
}

export class TileNode {
  readonly ccu: Ccu;
  readonly cycles: TileCycles = { configure: 0, transfer: 0, compute: 0, stalled: 0 };
  /** By lane: where the stream goes instead of to the host, and how many zeros follow the end of an input. */
  readonly links: (Link | undefined)[] = upTo(LANES, () => undefined);
  readonly drains: number[] = upTo(LANES, () => 0);
  /** `starting` is the handshake cycle. A tile is `stopping` from its last instruction until its GPO has left. */
  phase: "stopped" | "starting" | "running" | "stopping" = "stopped";
  /** By lane: stream words that wait for the tile's FIFO, and tails. */
  private readonly arrived: Flit[][] = upTo(LANES, () => []);
  /** By lane: the flit that waits for the network, and its channel. */
  readonly leaving: ({ flit: Flit; channel: Channel } | undefined)[] = upTo(LANES, () => undefined);
  /** The lanes on which the end of the input is still to be passed on. */
  private tailsDue: number[] = [];
  /** By lane: the stream words that have gone into the tile's FIFO. */
  private readonly handedOn: number[] = upTo(LANES, () => 0);
  /** By lane: this cycle's flit, if it belongs to a message. */
  private readonly offered: (Flit | undefined)[] = upTo(LANES, () => undefined);

  constructor(
    readonly node: number,
    parameters: TileParameters,
    readonly toHost: readonly Channel[],
    private readonly board: Switchboard,
  ) {
    this.ccu = new Ccu(parameters, { warmUp: WARM_UP_VISITS });
  }

  step(): void {
    this.takeMessages();
    for (let lane = 0; lane < LANES; lane++) this.receiveStream(lane);
    this.work();
    for (let lane = 0; lane < LANES; lane++) this.send(lane);
    if (this.phase === "stopping" && this.hasDelivered() && this.ccu.offer(0, GET_GPO)) this.phase = "stopped";
  }

  wordsRead(lane: number): number {
    return this.handedOn[lane] - this.ccu.tile.inputs[lane].length;
  }

  /** The input lanes that the coming instruction waits for. */
  emptyInputs(): number[] {
    const { program, state, inputs } = this.ccu.tile;
    return program?.instruction(state.pc)?.inputLanes.filter((lane) => inputs[lane].length === 0) ?? [];
  }

  private get isActive(): boolean {
    return this.phase === "starting" || this.phase === "running";
  }

  private takeMessages(): void {
    const { ccu, board, offered } = this;
    let hasAny = false;
    for (let lane = 0; lane < LANES; lane++) {
      const flit = board.fabric.peek(this.node, lane);
      const type = flitType(flit);
      const isMessage =
        flit !== NO_FLIT && (ccu.isInMessage(lane) || type === FlitType.command || type === FlitType.address);
      offered[lane] = isMessage ? flit : undefined;
      hasAny ||= isMessage;
    }
    if (!hasAny || this.phase === "stopping") return;
    const wasRunning = ccu.mode === "run";
    const taken = ccu.offerAll(offered);
    for (let lane = 0; lane < LANES; lane++) if (taken[lane]) board.take(this.node, lane);
    if (!taken[0]) return;
    if (ccu.mode !== "run") this.phase = "stopped";
    else if (offered[0] === RUN || !wasRunning) this.phase = "starting";
  }

  private receiveStream(lane: number): void {
    const { ccu, board } = this;
    const arrived = this.arrived[lane];
    const flit = this.offered[lane] === undefined ? board.fabric.peek(this.node, lane) : NO_FLIT;
    if (flit !== NO_FLIT && arrived.length < (lane === 0 && !this.isActive ? SET_ASIDE_WORDS : 1)) {
      board.take(this.node, lane);
      const isTail = flitType(flit) === FlitType.tail;
      if (isTail) arrived.push(...upTo(this.drains[lane], () => 0));
      arrived.push(isTail ? TAIL : flit);
    }
    if (arrived.length > 0 && arrived[0] !== TAIL && this.isActive && ccu.offer(lane, arrived[0])) {
      arrived.shift();
      this.handedOn[lane]++;
    }
  }

  private work(): void {
    const { ccu, cycles } = this;
    if (!this.isActive) {
      if (ccu.mode === "configure") cycles.configure++;
      else if (ccu.mode === "load" || ccu.mode === "retrieve") cycles.transfer++;
      if (ccu.mode !== "run") ccu.tick();
    } else if (ccu.tile.step()) {
      if (this.phase === "running") cycles.compute++;
      this.phase = ccu.tile.done ? "stopping" : "running";
      this.board.lastProgress = this.board.now;
    } else if (this.emptyInputs().some((lane) => this.arrived[lane][0] === TAIL)) this.endStreams();
    else cycles.stalled++;
  }

  /** The tile needs a word from a stream that has ended. That ends the streams that it sends to other tiles. */
  private endStreams(): void {
    this.phase = "stopping";
    for (const arrived of this.arrived) if (arrived[0] === TAIL) arrived.shift();
    this.tailsDue = upTo(LANES, (lane) => lane).filter((lane) => this.links[lane]);
  }

  private send(lane: number): void {
    const link = this.links[lane];
    this.leaving[lane] ??= this.nextFlit(lane, link);
    const leaving = this.leaving[lane];
    if (!leaving) return;
    // On lane 0, stream words would be taken for part of a message unless the receiver runs.
    if (leaving.channel === link?.channel && link.lane === 0 && !link.target.isActive) return;
    if (this.board.send(leaving.channel, leaving.flit)) this.leaving[lane] = undefined;
  }

  private nextFlit(lane: number, link: Link | undefined): { flit: Flit; channel: Channel } | undefined {
    const isStream = this.ccu.tile.outputs[lane].length > 0;
    const flit = this.ccu.take(lane);
    if (flit !== undefined) return { flit, channel: isStream && link ? link.channel : this.toHost[lane] };
    if (!this.tailsDue.includes(lane)) return undefined;
    this.tailsDue = this.tailsDue.filter((due) => due !== lane);
    return link && { flit: TAIL, channel: link.channel };
  }

  /** The GPO waits for this, so a host that has the GPO has every word of every stream too. */
  private hasDelivered(): boolean {
    return (
      this.tailsDue.length === 0 &&
      this.ccu.tile.outputs.every(
        (queue, lane) => queue.length === 0 && !this.leaving[lane] && isEmpty(this.toHost[lane]),
      )
    );
  }
}
