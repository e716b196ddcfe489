// Finds out whether a region's outer loop can be cut into pieces whose data fits a tile, and how.
//   for (n = 0; n < 12000; n++) y[n] = f(x[n] ... x[n + 39]);   =>   pieces of 1,000 iterations and 1,039 elements of x
// Pieces that do not depend on one another run on all tiles at once. Others take turns on one.

import type { Axis } from "../backend/host/dispatch.js";
import type { Loop } from "../cdfg/analysis/flow.js";
import {
  areEqual,
  constantOf,
  minus,
  numberIn,
  type Polynomial,
  plus,
  splitBy,
  symbolOf,
  times,
} from "../cdfg/analysis/polynomials.js";
import { usesIn } from "../cdfg/edit.js";
import type { Evolution } from "../cdfg/extents/evolution.js";
import { isOverwritten, subscriptOf, windowOf } from "../cdfg/extents/footprint.js";
import type { Block, MemoryObject, Node } from "../cdfg/graph.js";
import { type Access, isAccess, objectOf } from "../cdfg/objects.js";
import { bitsOf } from "../cdfg/types.js";
import { usesFloats } from "../driver/reference.js";
import { grouped } from "../support/wording.js";
import { type Gathering, gatheringOf } from "./reductions.js";
import { refuse } from "./refusal.js";
import { type ArrayWindow, inElements, type Windows } from "./windows.js";

/** Loops are unrolled by 2, 4 or 5, so pieces of a multiple of this leave no remainder. */
const ROUND_COUNT = 20;
/** So few pieces do not pay for joining the tiles' parts of a reduction. */
const FEW_PIECES = 2;

/** A loop that is cut. */
export interface CutLoop extends Omit<Axis, "iterations"> {
  loop: Loop;
  /** Further loops of the same length, of which a piece runs the same iterations. */
  others?: Loop[];
  iterations: Polynomial;
  /** In a grid, each piece takes it up where the one before has left it. */
  resumes?: {
    /** The stores that come before it in an iteration of the loops around. */
    earlier: Node[];
    /** So many iterations of the last piece belong to the one before. */
    overlap: number;
  };
}

export function loopsOf({ loop, others = [] }: CutLoop): Loop[] {
  return [loop, ...others];
}

export interface Cut {
  axes: CutLoop[];
  /** The values that one iteration hands to the next, other than counters. */
  carried: Node[];
  /** If each tile gathers its own part of these, how it does so. */
  gatherings?: Gathering[];
  isSerial: boolean;
  /** The most tiles that may work at once. */
  tiles?: number;
  /** Something happens after the loop, which only the last piece may do. */
  hasEpilogue: boolean;
  /** One for each array, and then the further boxes of those that have several. */
  windows: ArrayWindow[];
}

const isStore = ({ node }: Access): boolean => node.op === "store";

/** The loop must be the first thing that the function does, and its only test must come first. */
export function outerLoop(windows: Windows): { loop: Loop; iterations: Polynomial; after: Block[] } {
  const { evolution } = windows.kernel;
  const { flow } = evolution;
  const loop = flow.loops.find(({ parent }) => !parent) ?? refuse("it has no loop");
  const trips = evolution.tripsOf(loop);
  if (!trips?.isExact || !evolution.isKnownToHost(trips.passes))
    refuse("the length of its outer loop is not known beforehand");
  if (trips.test !== loop.header || loop.header.nodes.some(isAccess)) refuse("its outer loop is not tested at the top");
  if (flow.loops.filter(({ parent }) => !parent).length > 1) refuse("it has several outer loops");
  if (!flow.end || !flow.dominates(loop.header, flow.end)) refuse("it may skip its outer loop");
  const outside = flow.order.filter((block) => !loop.blocks.has(block));
  const after = outside.filter((block) => flow.dominates(loop.header, block));
  const before = outside.filter((block) => !after.includes(block)).flatMap(({ nodes }) => nodes.filter(isAccess));
  const written = before.find((node) => windows.accessesTo(objectOf(node)).some(isStore));
  if (written) refuse(`it works on '${objectOf(written).name}' before its outer loop`);
  return { loop, iterations: trips.passes, after };
}

/** The window of one iteration, if all subscripts move forward with the loop at one pace. */
function movingWindow(windows: Windows, whole: ArrayWindow, loop: Loop): ArrayWindow | undefined {
  const { evolution } = windows.kernel;
  const { object, row } = whole;
  const accesses = windows.accessesTo(object);
  const counter = evolution.counterOf(loop);
  const cells = windowOf(evolution, accesses, counter);
  if (cells?.firsts.length !== 1 || windows.hasInputs(object) || accesses.some(({ block }) => !loop.blocks.has(block)))
    return undefined;
  const { slope, rest } = splitBy(cells.firsts[0], counter);
  const stride = (numberIn(slope) ?? 0) / row.cells;
  const isInStep = (access: Access): boolean => areEqual(splitBy(subscriptOf(evolution, access), counter).slope, slope);
  if (!Number.isInteger(stride) || stride < 1 || !accesses.every(isInStep)) return undefined;
  const first = inElements(rest, row, Math.floor);
  const origin = plus(times(first, row.cells), times(slope, symbolOf(counter)));
  const spanOf = (some: Access[]): number =>
    Math.max(
      0,
      ...(windowOf(evolution, some, counter)?.ends ?? []).map((end) =>
        Math.ceil((numberIn(minus(end, origin)) ?? Number.NaN) / row.cells),
      ),
    );
  const [used, written] = [spanOf(accesses), spanOf(accesses.filter(isStore))];
  if (Number.isNaN(used + written)) return undefined;
  const isFilled = used === stride && isOverwritten(evolution, accesses, [slope], { origin, outer: loop });
  const ends = (span: number): Polynomial[] => (span > 0 ? [constantOf(span)] : []);
  return {
    ...whole,
    first,
    stride,
    used: ends(used),
    loaded: isFilled ? [] : ends(used),
    fetched: ends(written),
    conditions: [],
  };
}

function spanOf(ends: Polynomial[]): number {
  return ends.length > 0 ? (numberIn(ends[0]) ?? 0) : 0;
}

/** A local array may be scratch space within an iteration, but no piece could hand it to the next. */
export function checkLocals(windows: Windows, loop: Loop): void {
  const { evolution } = windows.kernel;
  for (const object of evolution.graph.objects.filter(({ external }) => !external)) {
    const accesses = windows.accessesTo(object);
    if (!accesses.some((access) => isStore(access) && loop.blocks.has(access.block))) continue;
    const isInside = accesses.every(({ block }) => loop.blocks.has(block));
    const ends =
      windowOf(evolution, accesses)?.ends.filter((end) => (numberIn(end) ?? object.length) < object.length) ?? [];
    const isTight = ends.length === 1 && windowOf(evolution, accesses)?.ends.length === 1;
    if (!isInside || !isOverwritten(evolution, accesses, isTight ? ends : [constantOf(object.length)], { outer: loop }))
      refuse(`its local array '${object.name}' may carry values from one iteration to the next`);
  }
}

/** The values that one iteration hands to the next, other than those that a piece can work out for its first. */
export function carriedBy(evolution: Evolution, loop: Loop): Node[] {
  return loop.header.params.filter((param) => {
    // A step is known only modulo 2^32, so a piece could not work out where a wider value starts.
    const step = param.type !== "real" && bitsOf(param.type) <= 32 && evolution.inductionOf(param, loop)?.step;
    return !step || !evolution.isKnownToHost(step);
  });
}

/** As few pieces as fit, of about equal length, and as many for each tile. */
function pieceLength(iterations: number, longest: number, tiles: number): number {
  const even = Math.ceil(iterations / (tiles * Math.ceil(iterations / longest / tiles)));
  const rounded = ROUND_COUNT * Math.ceil(even / ROUND_COUNT);
  return even > 5 * ROUND_COUNT && rounded <= Math.min(longest, iterations) ? rounded : even;
}

/** A loop of constant length maps much better, so a somewhat shorter piece that leaves no remainder is worth having. */
function withoutRemainder(iterations: number, count: number): number | undefined {
  for (let shorter = count; shorter > count / 2; shorter--) if (iterations % shorter === 0) return shorter;
  return undefined;
}

/** Whether what follows a loop uses something that its header computes, other than its parameters. */
export function isHeaderUsedAfter({ flow }: Evolution, loop: Loop): boolean {
  return flow.order.some(
    (block) => !loop.blocks.has(block) && usesIn(block).some((node) => loop.header.nodes.includes(node)),
  );
}

function gatheringsOf(evolution: Evolution, loop: Loop, carried: Node[]): Gathering[] | undefined {
  const found = carried.flatMap((param) => gatheringOf(evolution, loop, param) ?? []);
  const mayGather = found.length > 0 && !usesFloats(evolution.graph) && !isHeaderUsedAfter(evolution, loop);
  return mayGather && found.length === carried.length ? found : undefined;
}

export interface CutTarget {
  tiles: number;
  /** The most cells that a piece may use of an array, unless a single iteration needs more. */
  room: number;
  /** The call is long enough for all tiles, however little data it has. */
  spreads: boolean;
}

export function planCut(windows: Windows, whole: ArrayWindow[], { tiles, room, spreads }: CutTarget): Cut {
  const { evolution } = windows.kernel;
  const { loop, iterations, after } = outerLoop(windows);
  const planned = whole.map((window) => movingWindow(windows, window, loop) ?? window);
  const moving = planned.flatMap((window) => (window.stride ? [{ ...window, stride: window.stride }] : []));
  if (moving.length === 0) refuse("none of its arrays moves forward with its outer loop");
  checkLocals(windows, loop);
  const carried = carriedBy(evolution, loop);
  const isMoving = (object: MemoryObject): boolean => moving.some((window) => window.object === object);
  const isWrittenInLoop = (object: MemoryObject): boolean =>
    windows.accessesTo(object).some((one) => isStore(one) && loop.blocks.has(one.block));
  // Each tile can have its own copy of what every iteration fills anew. The last piece's comes back last.
  const isScratch = (object: MemoryObject): boolean =>
    whole.some(({ object: own, loaded, first, used, row }) => {
      const [ends, origin] = [used.map((end) => times(end, row.cells)), times(first, row.cells)];
      const accesses = windows.accessesTo(own);
      const isInside = own === object && loaded.length === 0 && accesses.every(({ block }) => loop.blocks.has(block));
      return isInside && isOverwritten(evolution, accesses, ends, { origin, outer: loop });
    });
  const updated = evolution.graph.objects.filter((one) => one.external && !isMoving(one) && isWrittenInLoop(one));
  // A later piece may be sent before an earlier one is fetched. So each may read ahead, but must write only its own part.
  const writesAhead = moving.some(({ fetched, stride }) => spanOf(fetched) > stride);
  const fits = moving.map(({ used, stride, row }) => 1 + Math.floor((room / row.cells - spanOf(used)) / stride));
  const most = windows.greatest([iterations]);
  if (most < 2) refuse(`its outer loop has ${grouped(most)} iterations`);
  const isLong = spreads || most > FEW_PIECES * Math.min(...fits);
  const mayGather = isLong && tiles > 1 && !writesAhead && updated.length === 0;
  const gatherings = mayGather ? gatheringsOf(evolution, loop, carried) : undefined;
  const isSerial = (carried.length > 0 && !gatherings) || writesAhead || !updated.every(isScratch);
  const longest = pieceLength(most, Math.max(1, Math.min(...fits)), isSerial ? 1 : tiles);
  const isConstant = numberIn(iterations) !== undefined;
  const mayRepeat =
    !isSerial && !gatherings && moving.every(({ loaded, fetched }) => loaded.length === 0 || fetched.length === 0);
  const full = longest === 1 ? 1 : !isConstant ? undefined : mayRepeat ? longest : withoutRemainder(most, longest);
  const count = full ?? longest;
  const sized = planned.map((window) =>
    window.stride ? { ...window, capacity: window.stride * (count - 1) + spanOf(window.used) } : window,
  );
  const hasEpilogue = after.some(({ nodes }) => nodes.some(({ op }) => op === "store"));
  return {
    axes: [{ loop, iterations, count, last: full ? "full" : "short" }],
    carried,
    gatherings,
    tiles,
    isSerial,
    hasEpilogue,
    windows: sized,
  };
}
