// How memory is addressed and loops are counted without the ALUs: decided by the allocator, read by word lowering.
import type { CallValues } from "./analysis/call-values.js";
import type { Polynomial } from "./analysis/polynomials.js";
import type { Block, Node } from "./graph.js";

/** An AGU that steps through a loop nest by itself. Its memory serves nothing else there. */
export interface Walk {
  memory: number;
  /** The header of the outermost loop. */
  root: Block;
  /** How far one iteration of each loop, named by its header, moves the addresses. */
  strides: Map<Block, Polynomial>;
  /** The part of the addresses known only at run time, which the AGU loads in front of the root. */
  start: Node | undefined;
  /** Positions wrap within a buffer whose size is a power of two and whose base is aligned to it. */
  ring: { size: number; base: number } | undefined;
}

/** `base` is where the object's first cell lies. */
export type Address =
  | { kind: "fixed"; memory: number; base: number; address: number }
  /** `position + shift` is the address on the first iteration of every loop, less the walk's start. */
  | { kind: "walk"; memory: number; base: number; walk: Walk; position: number; shift: Polynomial; reverse: number }
  | { kind: "indexed"; memory: number; base: number; word: Node }
  /** A final result, which DMA fetches from wherever it ends up. */
  | { kind: "result" };

/** How often a loop's body runs, and the most that this can be. */
export interface TripCount {
  count: Polynomial;
  most: number;
}

/** The symbols of all its polynomials are those of `calls`. */
export interface AddressPlan {
  calls: CallValues;
  addresses: Map<Node, Address>;
  walks: Walk[];
  /** The trip counts of the loops, named by their headers, that a hardware counter runs. */
  hardwareTrips: Map<Block, TripCount>;
  /** The trip counts of all loops whose length the compiler or the call knows. */
  exactTrips: Map<Block, Polynomial>;
  /** The blocks whose branch the call decides, with 1 where it is taken and else 0. A loop counter carries that. */
  decided: Map<Block, Polynomial>;
  /** The headers of inner loops whose accesses let one run overlap the next. */
  seamless: Set<Block>;
}
