// The cells of an array that a block of a nest's iterations uses, as a box: a few dimensions, each with a pitch in the
// host's memory. On the tile the box lies without gaps.
//   right[112 * k + c] for all k and 8 values of c   =>   112 cells at a pitch of 112, by 8 at a pitch of 1
import type { Loop } from "../cdfg/analysis/flow.js";
import { constantOf, numberIn, type Polynomial, plus, splitBy, times } from "../cdfg/analysis/polynomials.js";
import type { Evolution } from "../cdfg/extents/evolution.js";
import type { Access } from "../cdfg/objects.js";
import { sumOf } from "../support/lists.js";
import { lengthOf, type Pattern, paceOf } from "./patterns.js";

export interface Dimension {
  pitch: number;
  extent: number;
}

/** The values of a digit in a block that has one iteration of each axis. */
interface Span extends Dimension {
  low: number;
  /** By axis, how far they move with an iteration. Where that is 0, they are those of all its iterations. */
  paces: number[];
}

/** What all boxes have in common that cutting along `axes` can give an array. */
export interface Shape {
  pattern: Pattern;
  axes: Loop[][];
  spans: Span[];
  /** By axis, how far the box moves with an iteration. */
  strides: number[];
}

export interface Box {
  /** The subscript of its first cell, in the block whose iterations start at 0. */
  first: Polynomial;
  /** The one that changes fastest on the tile comes first. */
  dimensions: Dimension[];
  /** In the box: by the block's own counters, plus a multiple of the block's first iteration on each axis. */
  subscripts(): { access: Access; own: Polynomial; firsts: number[] }[];
}

/** The values that a digit takes, leaving out what the `moving` axes add. */
function rangeOf(
  evolution: Evolution,
  { walks }: Pattern,
  at: number,
  moving: Loop[][],
): { low: number; extent: number } {
  const ends = (sign: 1 | -1): number[] =>
    walks.map(({ access, digits }) => {
      const rest = moving.flat().reduce((digit, loop) => splitBy(digit, evolution.counterOf(loop)).rest, digits[at]);
      const end = evolution.bound(rest, access.block, sign);
      return (end && numberIn(end)) ?? Number.NaN;
    });
  const low = Math.min(...ends(-1));
  return { low, extent: Math.max(...ends(1)) - low + 1 };
}

/** A digit moves with an axis if it does so in all accesses, and if that takes it nowhere that the nest does not go. */
export function shapeOf(evolution: Evolution, pattern: Pattern, axes: Loop[][]): Shape | undefined {
  const spans = pattern.pitches.map((pitch, at): Span => {
    const { extent } = rangeOf(evolution, pattern, at, []);
    const paces = axes.map((axis) => {
      const [pace, ...others] = pattern.walks.map(({ digits }) => paceOf(evolution, digits[at], axis));
      if (pace === 0 || others.some((other) => other !== pace)) return 0;
      const travel = (lengthOf(evolution, axis[0]) ?? 0) - 1;
      return rangeOf(evolution, pattern, at, [axis]).extent + travel <= extent ? pace : 0;
    });
    return {
      pitch,
      paces,
      ...rangeOf(
        evolution,
        pattern,
        at,
        axes.filter((_, axis) => paces[axis] !== 0),
      ),
    };
  });
  const strides = axes.map((_, axis) => sumOf(spans, ({ pitch, paces }) => pitch * paces[axis]));
  return spans.every(({ extent }) => extent > 0) ? { pattern, axes, spans, strides } : undefined;
}

/** Whether no two combinations of digits give the same cell. A box could otherwise hold a cell twice. */
export function isUnique(evolution: Evolution, pattern: Pattern): boolean {
  const spans = shapeOf(evolution, pattern, [])?.spans;
  return (
    spans?.every(({ pitch }, at) => pitch > sumOf(spans.slice(0, at), (lower) => lower.pitch * (lower.extent - 1))) ??
    false
  );
}

/** Whether different iterations of `axis` use different cells, whatever the other loops do. */
export function separates(evolution: Evolution, pattern: Pattern, axis: Loop[]): boolean {
  const spans = isUnique(evolution, pattern) ? (shapeOf(evolution, pattern, [axis])?.spans ?? []) : [];
  return spans.some(({ paces, extent }) => paces[0] !== 0 && extent === 1);
}

/** `counts` are the iterations of a block, by axis. */
export function boxOf(evolution: Evolution, { pattern, axes, spans }: Shape, counts: number[]): Box {
  const places = spans.map(({ pitch, low, extent, paces }, at) => ({
    ...{ at, pitch, paces },
    low: low + sumOf(paces.entries(), ([axis, pace]) => Math.min(0, pace) * (counts[axis] - 1)),
    extent: extent + sumOf(paces.entries(), ([axis, pace]) => Math.abs(pace) * (counts[axis] - 1)),
  }));
  const merged: (Dimension & { members: typeof places })[] = [];
  for (const place of places.filter(({ extent }) => extent > 1)) {
    // Rows that touch or overlap make one longer row.
    const last = merged.at(-1);
    const ratio = last ? place.pitch / last.pitch : 0;
    if (last && Number.isInteger(ratio) && ratio <= last.extent) {
      last.extent += ratio * (place.extent - 1);
      last.members.push(place);
    } else merged.push({ pitch: place.pitch, extent: place.extent, members: [place] });
  }
  // One descriptor of the DMA engine moves a row at any pitch, so the longest rows take the fewest.
  const dimensions = merged.sort((a, b) => b.extent - a.extent);
  const onTile = dimensions.flatMap(({ pitch, members }, at) =>
    members.map((place) => ({
      ...place,
      step: (cellsIn({ dimensions: dimensions.slice(0, at) }) * place.pitch) / pitch,
    })),
  );
  return {
    first: plus(
      pattern.base,
      sumOf(places, ({ pitch, low }) => pitch * low),
    ),
    dimensions: dimensions.map(({ pitch, extent }) => ({ pitch, extent })),
    subscripts: () =>
      pattern.walks.map(({ access, digits }) => ({
        access,
        own: onTile.reduce((sum, { at, low, step }) => plus(sum, times(plus(digits[at], -low), step)), constantOf(0)),
        firsts: axes.map((axis, number) =>
          sumOf(onTile, ({ at, paces, step }) => step * (paceOf(evolution, digits[at], axis) - paces[number])),
        ),
      })),
  };
}

export function cellsIn({ dimensions }: Pick<Box, "dimensions">): number {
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
