// How memory is addressed and loops are counted without the ALUs: decided by the allocator, read by word lowering.
import type { Block, Node } from "./graph.js";

/** An AGU that steps through a loop nest by itself. Its memory serves nothing else there. */
export interface Walk {
  memory: number;
  /** The header of the outermost loop. */
  root: Block;
  /** How far one iteration of each loop, named by its header, moves the addresses. */
  strides: Map<Block, number>;
  /** The part of the addresses known only at run time, which the AGU loads in front of the root. */
  start: Node | undefined;
  /** Positions wrap within a buffer whose size is a power of two and whose base is aligned to it. */
  ring: { size: number; base: number } | undefined;
}

/** `base` is where the object's first cell lies. */
export type Address =
  | { kind: "fixed"; memory: number; base: number; address: number }
  /** `position` is the address on the first iteration of every loop, less the walk's start. */
  | { kind: "walk"; memory: number; base: number; walk: Walk; position: number; reverse: number }
  | { kind: "indexed"; memory: number; base: number; word: Node }
  /** A final result, which DMA fetches from wherever it ends up. */
  | { kind: "result" };

export interface AddressPlan {
  addresses: Map<Node, Address>;
  walks: Walk[];
  /** The trip counts of the loops, named by their headers, that a hardware counter runs. */
  hardwareTrips: Map<Block, number>;
  /** The trip counts of all loops whose length is known. */
  exactTrips: Map<Block, number>;
  /** The headers of inner loops whose accesses let one run overlap the next. */
  seamless: Set<Block>;
}
