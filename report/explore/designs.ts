// The design space of the tile: how large a design is, and which measured designs no other beats.

import { addressMap } from "../../tile/address-map.js";
import { dataWordCount } from "../../tile/locations.js";
import { LOOP_COUNTER_BITS, type TileParameters } from "../../tile/parameters.js";
import { parameterRange } from "../../tile/resolve-parameters.js";
import { mostUsed } from "../answers.js";
import type { TileReport } from "../types.js";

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

/** Every bit that the tile stores: its memories, registers, loop counters and configuration. It stands for area. */
export function tileBits(parameters: TileParameters): number {
  const configuration = addressMap(parameters).columns.map(({ format, height }) => format.bits * parameters[height]);
  const counters = parameters.NUM_LOOP_COUNTERS * LOOP_COUNTER_BITS;
  return configuration.reduce((sum, bits) => sum + bits, 16 * dataWordCount(parameters) + counters);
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

/** Wide mode stores nothing, but a tile without it is smaller. */
function bySize(a: Measured, b: Measured): number {
  return a.figures.tileBits - b.figures.tileBits || a.parameters.WIDE_MODE - b.parameters.WIDE_MODE;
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
