// What the host and benches/harness.cpp say to each other: 32-bit words, in which a list is its length and its items.
// A set of lanes has bit n for lane n.

import { upTo } from "../support/lists.js";
import { LANE_COUNT } from "../tile/parameters.js";

/** Asks the harness to clock the tile. */
export interface Request {
  maxCycles: number;
  /** The output lanes that are ready. */
  readyLanes: number;
  /** It stops as soon as one of these lanes has no flit left to offer. */
  refilledLanes: number;
  /** It also stops when the tile does: when it is not running, breaks its call stack, or needs a word that is not coming. */
  stopsWithTile: boolean;
  /** By lane: the flits to offer, one after another. */
  flits: ArrayLike<number>[];
}

export interface Answer {
  cycles: number;
  /** The next four are as the last cycle left them. */
  running: boolean;
  pc: number;
  /** The input lanes that the coming instruction reads, and whose FIFO is empty. */
  starvedLanes: number;
  stackFault: "overflow" | "underflow" | undefined;
  /** By lane: how many of the offered flits the tile took, and the flits that it sent. */
  taken: number[];
  sent: Int32Array[];
  /** The sequencer line of each instruction that happened. */
  lines: Int32Array;
}

export const ALL_LANES = 2 ** LANE_COUNT - 1;
/** An answer is preceded by two sizes: of itself in words, and of the waveform's text that follows it in bytes. */
export const SIZE_WORDS = 2;

export function encodeRequest({ maxCycles, readyLanes, refilledLanes, stopsWithTile, flits }: Request): Int32Array {
  const lists = upTo(LANE_COUNT, (lane) => Array.from(flits[lane] ?? [])).flatMap((list) => [list.length, ...list]);
  return Int32Array.from([maxCycles, readyLanes, refilledLanes, Number(stopsWithTile), ...lists]);
}

export function decodeAnswer(words: Int32Array): Answer {
  let at = 0;
  const next = (): number => words[at++];
  function list(): Int32Array {
    const length = next();
    at += length;
    return words.subarray(at - length, at);
  }
  return {
    cycles: next(),
    running: next() !== 0,
    pc: next(),
    starvedLanes: next(),
    stackFault: ([undefined, "overflow", "underflow"] as const)[next()],
    taken: upTo(LANE_COUNT, next),
    sent: upTo(LANE_COUNT, list),
    lines: list(),
  };
}
