// The wires between a host and one tile. The host's side of the protocol is the same whatever is at their other end.

import type { TileParameters } from "../../tile/parameters.js";
import { Ccu } from "./ccu.js";
import { type Flit, FlitType, flitData, flitType } from "./flits.js";
import type { LaneQueue } from "./lane.js";
import type { Shadow } from "./poison.js";
import type { RunOptions } from "./run-types.js";
import type { Tile } from "./tile.js";

/** Words that wait at the host's end of each lane. Long queues let the tile run long between two visits. */
export const HOST_QUEUE_WORDS = 4096;

/** What a host needs of a running tile. `Tile` explains the members. */
export interface LinkedTile {
  readonly inputs: LaneQueue[];
  readonly outputs: LaneQueue[];
  readonly state: { readonly pc: number };
  readonly shadow?: Shadow;
  readonly cycles: number;
  readonly done: boolean;
  readonly blocked: boolean;
  lineCounts: Float64Array;
  run(budget: number): void;
}

export interface TileLink {
  readonly tile: LinkedTile;
  /** Sends a message on lane 0 and gathers the data of the replies. Returns the cycles that it took. */
  send(flits: Flit[], replies: number[]): number;
  /** Runs the cycle after a run command, in which line 0 sees the start input. */
  handshake(): void;
  /** The input lanes that a blocked tile may be waiting for. */
  awaitedLanes(): number[];
}

/** `refill` fetches more words for an input lane's queue if it is empty, and returns false if there are no more. */
export type Connect<Link extends TileLink = TileLink> = (
  parameters: TileParameters,
  refill: (lane: number) => boolean,
) => Link;

export class SimulatorLink implements TileLink {
  readonly ccu: Ccu;
  readonly tile: Tile;

  constructor(parameters: TileParameters, { engine, check }: RunOptions) {
    this.ccu = new Ccu(parameters, { engine, check, laneDepth: HOST_QUEUE_WORDS });
    this.tile = this.ccu.tile;
  }

  send(flits: Flit[], replies: number[]): number {
    const { ccu } = this;
    let cycles = 0;
    for (let at = 0; at < flits.length; cycles++) {
      if (ccu.offer(0, flits[at])) at++;
      if (ccu.mode !== "run") ccu.tick();
      const reply = ccu.take(0);
      if (reply !== undefined && flitType(reply) !== FlitType.tail) replies.push(flitData(reply));
    }
    return cycles;
  }

  handshake(): void {
    this.tile.step();
  }

  awaitedLanes(): number[] {
    const { program, state } = this.tile;
    return program?.instruction(state.pc)?.inputLanes ?? [];
  }
}
