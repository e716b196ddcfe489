// A run as the flits on each input lane: records them from a binary, and plays any such flits into a CCU.

import { locate, MontiumError } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import { grouped } from "../../support/wording.js";
import { inputWordsOf } from "../../tile/array-streams.js";
import type { Binary } from "../../tile/binary.js";
import { LANE_COUNT } from "../../tile/parameters.js";
import type { Ccu } from "./ccu.js";
import { type Flit, FlitType, flit, flitType } from "./flits.js";
import { Host } from "./host.js";
import { startingCells } from "./messages.js";
import { type Cells, callOn } from "./run.js";
import { sourcesFrom } from "./streams.js";

const MAX_FLITS = 2 ** 24;
const DEFAULT_REPLAY_CYCLES = 1e8;

function append(flits: Flit[], one: Flit): void {
  if (flits.push(one) > MAX_FLITS) throw new MontiumError(`a lane carries more than ${MAX_FLITS} flits`);
}

/** Runs the binary once, and returns what the host sent on each lane. */
export function recordFlits(
  binary: Binary,
  inputs: Cells,
  laneInputs: ArrayLike<number>[],
  maxCycles?: number,
): Flit[][] {
  const options = {
    maxCycles,
    laneSources: sourcesFrom(laneInputs),
    laneSinks: upTo(LANE_COUNT, () => (): void => {}),
  };
  const host = new Host(binary, options);
  const lanes: Flit[][] = upTo(LANE_COUNT, () => []);
  const recorded = upTo(LANE_COUNT, () => 0);
  const arrays = inputWordsOf(binary, startingCells(binary, inputs));
  host.onMessage = (message: Flit[]): void => {
    for (const [lane, consumed] of host.streams.consumed.entries()) {
      for (; recorded[lane] < consumed; recorded[lane]++)
        append(lanes[lane], flit(FlitType.data, (arrays.get(lane) ?? laneInputs[lane])?.[recorded[lane]] ?? 0));
    }
    for (const one of message) append(lanes[0], one);
  };
  callOn(host, inputs, options);
  return lanes;
}

/**
 * Offers each lane's next flit in every cycle, until nothing moves any more, and returns what left on each lane.
 * A file cannot poll, so a command waits while the tile runs: until it is done, or stalls for good.
 */
export function playFlits(
  ccu: Ccu,
  lanes: Flit[][],
  maxCycles: number = DEFAULT_REPLAY_CYCLES,
): { outputs: Flit[][]; cycles: number } {
  const { tile } = ccu;
  const outputs: Flit[][] = upTo(LANE_COUNT, () => []);
  const sent = lanes.map(() => 0);
  function running(): boolean {
    return ccu.mode === "run" && !tile.done && !tile.blocked;
  }
  function offerNext(lane: number): boolean {
    const one = lanes[lane][sent[lane]];
    if (one === undefined || (flitType(one) === FlitType.command && running())) return false;
    try {
      if (!ccu.offer(lane, one)) return false;
    } catch (error) {
      throw locate(error, `flit ${sent[lane] + 1} of lane ${lane}`);
    }
    sent[lane]++;
    return true;
  }
  for (let cycles = 0; cycles <= maxCycles; cycles++) {
    let moved = false;
    // Lane 0 comes last, so that it sees whether the others have ended a stall or joined a load.
    for (let lane = lanes.length - 1; lane >= 0; lane--) moved = offerNext(lane) || moved;
    moved ||= running();
    ccu.tick();
    for (const [lane, flits] of outputs.entries()) {
      const one = ccu.take(lane);
      if (one !== undefined) append(flits, one);
      moved ||= one !== undefined;
    }
    if (moved) continue;
    const stuck = lanes.findIndex((flits, lane) => sent[lane] < flits.length);
    if (stuck >= 0) throw new MontiumError(`the tile never takes flit ${sent[stuck] + 1} of lane ${stuck}`);
    if (ccu.mode !== "idle" && ccu.mode !== "run")
      throw new MontiumError(`lane 0 ends in a ${ccu.mode} message, before its tail`);
    return { outputs, cycles };
  }
  const message = `the tile is still running after ${grouped(maxCycles)} cycles, at sequencer line ${tile.state.pc}`;
  throw new MontiumError(message, "if it is meant to run longer, raise --max-cycles");
}
