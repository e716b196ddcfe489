// The design space of the tile: what is measured of a design, and which designs no other beats.

import type { TileParameters } from "../../tile/parameters.js";
import { parameterRange } from "../../tile/resolve-parameters.js";
import { mostUsed } from "../answers.js";
import type { TileReport } from "../types.js";
import { tileArea, tileBits } from "./size.js";

export interface Design {
  parameters: TileParameters;
  /** The clock to compile for. Without one, the binary runs at its highest. */
  clock?: number | "best";
}

export interface Figures {
  /** Running and reconfiguring. */
  cycles: number;
  clockMhz: number;
  microseconds: number;
  nanojoules: number;
  configurations: number;
  configurationBytes: number;
  /** In LUTs. */
  area: number;
  tileBits: number;
  /** The table heights that the binary really uses. */
  heightsUsed: Partial<TileParameters>;
}

export interface Measured extends Design {
  figures: Figures;
}

/** A design that cannot run the kernel comes with the reason. */
export type Point = Measured | (Design & { failure: string });

/** Both limits must hold. */
export interface Speed {
  cycles?: number;
  microseconds?: number;
}

export function figuresIn(
  { cycles, timing, energy, fitting, configurations, configurationBytes }: TileReport,
  design: Design,
): Figures {
  const heights = fitting.capacities.map((one) => [
    one.parameter,
    Math.max(parameterRange(one.parameter)[0], mostUsed(one)),
  ]);
  return {
    area: tileArea(design.parameters),
    tileBits: tileBits(design.parameters),
    cycles: cycles.run + cycles.reconfigure,
    clockMhz: timing.clockMhz,
    microseconds: timing.microseconds,
    nanojoules: energy.nanojoules,
    configurations,
    configurationBytes,
    heightsUsed: Object.fromEntries(heights),
  };
}

export function isMeasured(point: Point): point is Measured {
  return "figures" in point;
}

export function isFastEnough(point: Point, { cycles = Infinity, microseconds = Infinity }: Speed): point is Measured {
  return isMeasured(point) && point.figures.cycles <= cycles && point.figures.microseconds <= microseconds;
}

/** An FPGA's RAMs come in few sizes, so many tiles have the same area. Of those, the one that stores less is smaller. */
export function bySize({ parameters: a }: Design, { parameters: b }: Design): number {
  return tileArea(a) - tileArea(b) || tileBits(a) - tileBits(b);
}

function bySizeThenTime(a: Measured, b: Measured): number {
  return bySize(a, b) || a.figures.microseconds - b.figures.microseconds;
}

export function smallestAt(points: Point[], speed: Speed): Measured | undefined {
  return points.filter((point) => isFastEnough(point, speed)).sort(bySizeThenTime)[0];
}

/** From small to large, each design that is faster than all smaller ones. */
export function paretoFront(points: Point[]): Measured[] {
  const front: Measured[] = [];
  for (const point of points.filter(isMeasured).sort(bySizeThenTime)) {
    if (point.figures.microseconds < (front.at(-1)?.figures.microseconds ?? Infinity)) front.push(point);
  }
  return front;
}
