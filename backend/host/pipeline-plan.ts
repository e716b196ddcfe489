// What the host must know to run a loop over frames on a pipeline of tiles. Places in its memory count from the start of
// an area, in the first frame of a batch.
import type { CellPlace } from "../../cdfg/signature.js";
import type { Binary } from "../../tile/binary.js";
import type { Move } from "../../tile/descriptors.js";
import type { ConfigurationMessages } from "./messages.js";
import type { Places } from "./variable-plans.js";

/** A number in the host's memory, by the index of an address among those that the chain is given. */
export interface Given {
  given: number;
  place: CellPlace;
}

/** Memory that the loop uses. The first areas are the blocks of its reads, which have no `given`. */
export interface Area {
  given?: number;
  byte: number;
  /** Without it, the next of the given addresses is the size. */
  bytes?: number;
  stride: number;
  /** It lies `bytes` further for each unit that a counter is above `first`. */
  shifts: (Given & { first: number; bytes: number })[];
  isWritten: boolean;
  isStale: boolean;
  isHosts: boolean;
  /** The areas that it is expected to overlap. */
  twins: number[];
  /** A pointer leads to it, which must not be null, and which the host code may change. */
  isPointee: boolean;
}

export interface BlockRead {
  name: "fread" | "read";
  bytes: number;
  copies: boolean;
  isReplaced: boolean;
  /** The host code may change the block between the read and the chain. */
  isCompared: boolean;
  /** The areas that lie in it, with their distance from its start. */
  holds: { area: number; byte: number }[];
}

/** Equal pieces of memory, `step` bytes apart. */
export interface Stretch {
  byte: number;
  step: number;
  count: number;
}

/** Where the frames of one input or output lie. The first stores are those of the reads. */
export type Store =
  | { kind: "read"; bytes: number }
  /** An input in the program's memory. One that the results replace is copied, in case it must be fed again. */
  | { kind: "input"; area: number; bytes: number; isCopied: boolean }
  /** The values that a watched number is expected to have. */
  | { kind: "counter"; area: number; bytes: number; isCopied: true; watched: number }
  /** An output goes straight to the program's memory only if the loop is sure to come to all its frames. */
  | { kind: "output"; area: number; bytes: number; isCopied: boolean; delivered: (Stretch & { bytes: number })[] };

export interface HostLane {
  tile: number;
  lane: number;
  turn: number;
  turns: number;
  runs: (Stretch & { store: number; move: Move })[];
}

/** The size that some numbers of an area or of a store may have. */
export interface Limit extends Stretch, Omit<CellPlace, "bit"> {
  within: number;
  most: number;
}

export interface StagePlan {
  binary: Binary;
  messages: ConfigurationMessages;
  /** One for each copy. The copies take the frames in turn. */
  tiles: number[];
  /** By variable. The one without an area counts the frames. What the host may change during a batch `isSaved` at its start, for a replay. */
  variables: { area?: number; places: Places; isSaved?: boolean }[];
}

export interface PipelinePlan {
  /** The start of the names of its functions, and the name of the one that is given the addresses. */
  prefix: string;
  dispatcher: string;
  /** Which of the addresses is the number of frames that the loop's test promises. */
  framesGiven: number;
  movesPointers: boolean;
  areas: Area[];
  reads: BlockRead[];
  /** In bytes. A longer frame is read in parts. */
  longestRead: number;
  /** More than one only if each read is of whole words, so that its frames lie side by side. */
  framesARead: number;
  writes: ("fwrite" | "write")[];
  stores: Store[];
  feeds: HostLane[];
  collects: HostLane[];
  links: { from: [tile: number, lane: number]; to: [tile: number, lane: number] }[];
  stages: StagePlan[];
  /** What the kernels were compiled for, and the numbers that the host code changes by `step` in each frame. */
  fixed: (Given & { value: number })[];
  watched: (Given & { step: number })[];
  areaLimits: Limit[];
  storeLimits: Limit[];
  /** The variables whose places a batch announces, for whoever follows its floats. One that is fed lies `byte` into a store. */
  announced: { area: number; fed?: { store: number; byte: number } }[];
}
