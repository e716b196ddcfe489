// The registers of the host's network interface. runtime/include/montium_host.h gives the same map to C.
import type { TileParameters } from "./parameters.js";

export const INTERFACE_BASE = 0x40000000;
export const BLOCK_BYTES = 0x100;
/** Flits in each of the interface's queues: one to and one from every lane of every tile. */
export const QUEUE_FLITS = 16;

/** The first block. All three are read. */
export const ChipRegister = {
  tiles: 0x00,
  cycles: 0x04,
  /** Waits until a queue has gained room, a flit or a notice since the last read. */
  event: 0x08,
} as const;

/** Each tile has a block. The registers up to `drain`, and from `feed` on, are rows of four, one for each lane. */
export const TileRegister = {
  /** Write a flit; waits while the queue is full. */
  send: 0x00,
  room: 0x10,
  /** Read a flit; waits while the queue is empty. */
  receive: 0x20,
  available: 0x30,
  /** Write where an output lane leads: 4 * tile + lane, perhaps with BEST_EFFORT, or a negative word for the host. */
  link: 0x40,
  /** Write how many zeros the tile gets after the end of an input lane's stream. */
  drain: 0x50,
  /** Read the command flit with the GPO that the tile sent when it stopped, once; otherwise -1. */
  notice: 0x60,
  /** Read the next flit of the answer to a retrieve message; waits while there is none. */
  reply: 0x64,
  /** Write the `designCode` that a binary needs. Another than the tile's is an error. */
  design: 0x68,
  /** Write the address of a chain of descriptors, for the DMA engine to run on lane 0 of this tile; waits while it runs another such. */
  chain: 0x6c,
  /** Read; waits until the DMA engine has finished that chain, whichever tile that is for. */
  done: 0x70,
  /** Read which lanes the DMA engine still feeds, in bits 0 to 3, and collects, in bits 4 to 7. */
  moving: 0x74,
  /** Write whether lane 0 asks for guaranteed service: to the tile in bit 0, and from it in bit 1. */
  guarantee: 0x78,
  /** Write the address of a chain that sends on this lane, which waits while the last one runs; or 0 to stop that. */
  feed: 0x80,
  /** The same for a chain that stores what this lane brings. */
  collect: 0x90,
  /** Read; waits until the feed has ended and the tile has taken all of it. */
  fed: 0xa0,
  /** Read how many words the last collecting chain has stored; waits while it has yet to store one that has arrived. */
  collected: 0xb0,
} as const;

export const FLIT_MASK = 0x3ffff;
export const BEST_EFFORT = 0x10000;

export function tileBlock(tile: number): number {
  return INTERFACE_BASE + BLOCK_BYTES * (tile + 1);
}

/** An FNV-1a hash of the design parameters, in the order of their names. */
export function designCode(parameters: TileParameters): number {
  const entries = Object.entries(parameters).sort(([a], [b]) => (a < b ? -1 : 1));
  return entries.reduce((hash, [, value]) => Math.imul(hash ^ value, 0x01000193), 0x811c9dc5 | 0);
}
