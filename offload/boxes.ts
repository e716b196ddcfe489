// The cells of an array that a block of a nest's iterations uses, as a box: a few dimensions, each with a pitch in the
// host's memory. On the tile the box lies without gaps.
//   right[112 * k + c] for all k and 8 values of c   =>   112 cells at a pitch of 112, by 8 at a pitch of 1
import type { Loop } from "../cdfg/analysis/flow.js";
import {
  constantOf,
  isZero,
  minus,
  numberIn,
  type Polynomial,
  plus,
  splitBy,
  symbolOf,
  times,
} from "../cdfg/analysis/polynomials.js";
import type { Evolution } from "../cdfg/extents/evolution.js";
import { subscriptOf } from "../cdfg/extents/footprint.js";
import type { Access } from "../cdfg/objects.js";
import { sumOf } from "../support/lists.js";

/** One access: how far it moves with an iteration of each loop around it, and its distance from the pattern's base. */
interface Walk {
  access: Access;
  steps: Map<Loop, number>;
  offset: number;
}

/** The accesses to an array, if all their subscripts are linear in loops of constant length. */
export interface Pattern {
  base: Polynomial;
  walks: Walk[];
}

export interface Dimension {
  pitch: number;
  extent: number;
}

export interface Box {
  /** The subscript of its first cell, in the block whose iterations start at 0. */
  first: Polynomial;
  /** The one that changes fastest on the tile comes first. */
  dimensions: Dimension[];
  /** In the box, by the block's own counters. */
  subscripts: Map<Access, Polynomial>;
}

/** Undefined unless the loop is tested at its top and has a constant length. */
export function lengthOf(evolution: Evolution, loop: Loop): number | undefined {
  const trips = evolution.tripsOf(loop);
  return (trips?.isExact && trips.test === loop.header && numberIn(trips.passes)) || undefined;
}

export function patternOf(evolution: Evolution, accesses: Access[]): Pattern | undefined {
  let base: Polynomial | undefined;
  const walks: Walk[] = [];
  for (const access of accesses) {
    let subscript = subscriptOf(evolution, access);
    const steps = new Map<Loop, number>();
    for (const loop of evolution.flow.loopsAround(access.block)) {
      const { slope, rest } = splitBy(subscript, evolution.counterOf(loop));
      const step = numberIn(slope);
      if (isZero(slope)) continue;
      if (step === undefined || !lengthOf(evolution, loop) || access.block === loop.header) return undefined;
      steps.set(loop, step);
      subscript = rest;
    }
    base ??= subscript;
    const offset = numberIn(minus(subscript, base));
    if (offset === undefined || !evolution.isKnownToHost(base)) return undefined;
    walks.push({ access, steps, offset });
  }
  return base && { base, walks };
}

/** How far all accesses move with an iteration of the loop. Undefined if they differ. */
export function strideOf({ walks }: Pattern, loop: Loop): number | undefined {
  const steps = new Set(walks.map((walk) => walk.steps.get(loop) ?? 0));
  return steps.size === 1 ? [...steps][0] : undefined;
}

/** What a subscript has of one pitch: a constant, and the loops that step by it, forwards or backwards. */
interface Digit {
  constant: number;
  loops: [Loop, number][];
}

/** Writes each subscript in mixed radix. Returns, by rising pitch, each walk's digit and the range of them all. */
function digitsOf(
  { walks }: Pattern,
  length: (loop: Loop) => number,
): (Dimension & { low: number; digits: Digit[] })[] {
  const pitches = [...new Set([1, ...walks.flatMap(({ steps }) => [...steps.values()].map(Math.abs))])].sort(
    (a, b) => b - a,
  );
  const least = Math.min(...walks.map(({ offset }) => offset));
  // The neighbours of a cell lie on both sides of it, whereas the fields of a record follow its start.
  const isCentred = walks.every(({ access }) => access.node.op === "load");
  const rests = walks.map(({ offset }) => offset - least);
  const places = pitches.map((pitch) => {
    const digits = walks.map(({ steps }, at): Digit => {
      const constant = (isCentred ? Math.round : Math.floor)(rests[at] / pitch);
      rests[at] -= constant * pitch;
      const loops = [...steps].filter(([, step]) => Math.abs(step) === pitch);
      return {
        constant: constant + (pitch === 1 ? least : 0),
        loops: loops.map(([loop, step]) => [loop, Math.sign(step)]),
      };
    });
    const ends = (sign: number): number[] =>
      digits.map(
        ({ constant, loops }) =>
          constant + sumOf(loops, ([loop, own]) => (own === sign ? sign * (length(loop) - 1) : 0)),
      );
    const low = Math.min(...ends(-1));
    return { pitch, low, extent: Math.max(...ends(1)) - low + 1, digits };
  });
  return places.reverse();
}

/** Whether different iterations of `loop` use different cells, whatever the other loops do. */
export function separates(pattern: Pattern, loop: Loop, length: (loop: Loop) => number): boolean {
  const places = digitsOf(pattern, length);
  const isUnique = places.every(
    ({ pitch }, at) => pitch > sumOf(places.slice(0, at), (lower) => lower.pitch * (lower.extent - 1)),
  );
  const own = places.find(({ pitch }) => pitch === Math.abs(strideOf(pattern, loop) ?? 0));
  return (
    isUnique &&
    own?.digits.every(({ constant, loops }) => loops.length === 1 && constant === own.digits[0].constant) === true
  );
}

/** `length` gives the iterations of each loop in a block. */
export function boxOf(evolution: Evolution, pattern: Pattern, length: (loop: Loop) => number): Box {
  const places = digitsOf(pattern, length);
  const merged: (Dimension & { indices: Polynomial[] })[] = [];
  for (const { pitch, extent, low, digits } of places.filter((place) => place.extent > 1)) {
    const indices = digits.map(({ constant, loops }) =>
      loops.reduce(
        (sum, [loop, sign]) => plus(sum, times(symbolOf(evolution.counterOf(loop)), sign)),
        constantOf(constant - low),
      ),
    );
    // Rows that touch or overlap make one longer row.
    const last = merged.at(-1);
    const ratio = last ? pitch / last.pitch : 0;
    if (last && Number.isInteger(ratio) && ratio <= last.extent) {
      last.extent += ratio * (extent - 1);
      last.indices = last.indices.map((index, at) => plus(index, times(indices[at], ratio)));
    } else merged.push({ pitch, extent, indices });
  }
  // One descriptor of the DMA engine moves a row at any pitch, so the longest rows take the fewest.
  const dimensions = merged.sort((a, b) => b.extent - a.extent);
  const subscriptAt = (at: number): Polynomial =>
    dimensions.reduceRight((outer, { extent, indices }) => plus(times(outer, extent), indices[at]), constantOf(0));
  return {
    first: plus(
      pattern.base,
      sumOf(places, ({ pitch, low }) => pitch * low),
    ),
    dimensions: dimensions.map(({ pitch, extent }) => ({ pitch, extent })),
    subscripts: new Map(pattern.walks.map(({ access }, at) => [access, subscriptAt(at)])),
  };
}

export function cellsIn({ dimensions }: Box): number {
  return dimensions.reduce((cells, { extent }) => cells * extent, 1);
}

/** How far a cell of the box lies from its first in the host's memory. */
export function distanceOf({ dimensions }: Box, cell: number): number {
  let rest = cell;
  return sumOf(dimensions, ({ pitch, extent }) => {
    const index = rest % extent;
    rest = (rest - index) / extent;
    return pitch * index;
  });
}
