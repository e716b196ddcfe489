// Writes the subscripts of an array in mixed radix, with one digit for each pitch at which loops step through it.
//   a[60 * (i + 1 + c) + i]   =>   i + 1 + c at a pitch of 60, and i at a pitch of 1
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

/** Steps shorter than this are those between the fields of a record, and not between rows. */
const SHORTEST_ROW = 8;

export interface Walk {
  access: Access;
  /** By pitch, in the counters of the loops around the access. */
  digits: Polynomial[];
}

export interface Pattern {
  /** What the subscripts have besides their digits. The host knows it. */
  base: Polynomial;
  /** Rising. */
  pitches: number[];
  walks: Walk[];
}

/** The most iterations of a loop that is tested at its top. Its length may depend on the loops around it, but on nothing else. */
export function lengthOf(evolution: Evolution, loop: Loop): number | undefined {
  const trips = evolution.tripsOf(loop);
  if (!trips?.isExact || trips.test !== loop.header) return undefined;
  const around = evolution.flow.loopsAround(loop.header).map((outer) => `${evolution.counterOf(outer)}`);
  const isLinear = [...trips.passes.keys()].every((product) => product === "" || around.includes(product));
  const most = isLinear ? evolution.bound(trips.passes, loop.header, 1) : undefined;
  return (most && numberIn(most)) || undefined;
}

/** How far an access moves with an iteration of each loop, and its subscript where they all start. */
function stepsOf(evolution: Evolution, access: Access): { steps: [Loop, number][]; start: Polynomial } | undefined {
  let start = subscriptOf(evolution, access);
  const steps: [Loop, number][] = [];
  for (const loop of evolution.flow.loopsAround(access.block)) {
    const { slope, rest } = splitBy(start, evolution.counterOf(loop));
    const step = numberIn(slope);
    if (isZero(slope)) continue;
    if (step === undefined || !lengthOf(evolution, loop) || access.block === loop.header) return undefined;
    steps.push([loop, step]);
    start = rest;
  }
  return { steps, start };
}

/** A step along a diagonal is one along a column and one along a row. */
function partsOf(step: number, all: Set<number>): number[] {
  const row = Math.abs(step) - 1;
  return row >= SHORTEST_ROW && all.has(row) && !all.has(row - 1) ? [Math.sign(step) * row, Math.sign(step)] : [step];
}

/** The distance between rows that no loop steps through, as in `a[0][k] * a[1][k]`. Each access goes `reach` cells far. */
function pitchBetween(offsets: number[], reach: number): number[] {
  const rising = offsets.toSorted((a, b) => a - b);
  const starts = rising.filter((offset, at) => at === 0 || offset - rising[at - 1] > Math.max(SHORTEST_ROW, reach / 2));
  const pitch = Math.min(...starts.slice(1).map((start, at) => start - starts[at]));
  return starts.length > 1 && pitch > reach ? [pitch] : [];
}

/** The neighbours of a cell lie on both sides of it, whereas the fields of a record follow its start. The tighter fit counts. */
function digitsOf(offsets: number[], falling: number[]): number[][] {
  const [following, around] = [Math.floor, Math.round].map((round) =>
    offsets.map((offset) => {
      let rest = offset;
      return falling.map((pitch) => {
        const digit = round(rest / pitch);
        rest -= digit * pitch;
        return digit;
      });
    }),
  );
  const cellsOf = (rows: number[][]): number =>
    falling.reduce((cells, _, place) => {
      const column = rows.map((digits) => digits[place]);
      return cells * (Math.max(...column) - Math.min(...column) + 1);
    }, 1);
  return cellsOf(around) < cellsOf(following) ? around : following;
}

/** Undefined unless all subscripts are linear in loops of a known length, and start a constant distance apart. */
export function patternOf(evolution: Evolution, accesses: Access[]): Pattern | undefined {
  const found = accesses.flatMap((access) => stepsOf(evolution, access) ?? []);
  if (found.length < Math.max(1, accesses.length) || !evolution.isKnownToHost(found[0].start)) return undefined;
  const offsets = found.map(({ start }) => numberIn(minus(start, found[0].start)) ?? Number.NaN);
  const least = Math.min(...offsets);
  if (Number.isNaN(least)) return undefined;
  const sizes = new Set(found.flatMap(({ steps }) => steps.map(([, step]) => Math.abs(step))));
  const parts = found.map(({ steps }) =>
    steps.flatMap(([loop, step]) => partsOf(step, sizes).map((part) => ({ loop, part }))),
  );
  const reaches = found.map(({ steps }) =>
    sumOf(steps, ([loop, step]) => Math.abs(step) * ((lengthOf(evolution, loop) ?? 1) - 1)),
  );
  const unwalked = pitchBetween(offsets, Math.max(...reaches));
  const falling = [...new Set([1, ...unwalked, ...parts.flat().map(({ part }) => Math.abs(part))])].sort(
    (a, b) => b - a,
  );
  const constants = digitsOf(
    offsets.map((offset) => offset - least),
    falling,
  );
  const walks = accesses.map((access, at): Walk => {
    const digits = falling.map((pitch, place) =>
      parts[at]
        .filter(({ part }) => Math.abs(part) === pitch)
        .reduce(
          (sum, { loop, part }) => plus(sum, times(symbolOf(evolution.counterOf(loop)), Math.sign(part))),
          constantOf(constants[at][place]),
        ),
    );
    return { access, digits: digits.reverse() };
  });
  return { base: plus(found[0].start, least), pitches: falling.toReversed(), walks };
}

/** How much a subscript or a digit grows with an iteration of an axis. */
export function paceOf(evolution: Evolution, polynomial: Polynomial, axis: Loop[]): number {
  return sumOf(axis, (loop) => polynomial.get(`${evolution.counterOf(loop)}`) ?? 0);
}
