// What every kind of router offers to the traffic that drives it.
import type { Wait } from "./deadlock.js";
import type { Channels } from "./routers/channels.js";
import type { Terminals } from "./terminals.js";

/** A path with a virtual channel of its own on every link. */
export interface ReservedStream {
  /** The source through which its packets are sent. */
  readonly source: number;
  /** The most cycles that a packet can take, once the one before it has left the source and while none is paused. */
  bound(size: number): number;
  /** While paused, the destination takes none of its flits. */
  pause(paused: boolean): void;
  release(): void;
}

export interface Network {
  readonly terminals: Terminals;
  /** Simulates one cycle. Cycles may be skipped only after the network has been empty for SETTLING_CYCLES. */
  step(now: number): void;
  waits(): Wait[];
  /** Undefined when no path has a free channel on every link. */
  reserve?(from: number, to: number): ReservedStream | undefined;
  /** How often the freedom condition sent a packet along X in place of north. */
  fallbacks?(): number;
  /** Routers whose links all hold registers can be split over threads at these channels. */
  readonly channels?: Channels;
}

/** Longer than any credit travels. */
export const SETTLING_CYCLES = 512;
