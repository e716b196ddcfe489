// Cuts one or two axes of a nest, at any depth, into blocks whose data fits a tile. The other loops run whole in each block.
//   for (r < 16) for (c < 112) for (k < 112) ... left[r][k] * right[k][c]   =>   blocks of 8 rows by 8 columns
import type { Loop } from "../cdfg/analysis/flow.js";
import { constantOf, numberIn, symbolsIn } from "../cdfg/analysis/polynomials.js";
import type { Evolution } from "../cdfg/extents/evolution.js";
import { certainLoops, subscriptOf } from "../cdfg/extents/footprint.js";
import type { Node } from "../cdfg/graph.js";
import { hasLoad, hasStore } from "../cdfg/objects.js";
import { groupBy, sumOf, upTo } from "../support/lists.js";
import { LARGEST_STEP } from "../tile/descriptors.js";
import type { Layout, Part } from "./axes.js";
import { type Box, boxOf, cellsIn, isUnique, type Shape, shapeOf } from "./boxes.js";
import { lengthOf, paceOf, patternOf } from "./patterns.js";
import { type Cut, type CutLoop, carriedBy, checkLocals, loopsOf } from "./pieces.js";
import { refuse } from "./refusal.js";
import type { ArrayWindow, Windows } from "./windows.js";

/** What starting a block costs, and a descriptor for a row of a box, as words that could be moved in that time. */
const [BLOCK_WORDS, ROW_WORDS] = [300, 12];
/** Each row is a statement of the dispatcher. */
const MOST_ROWS = 128;
/** An iteration of an innermost loop takes a tile about as long as a word takes to move, and starting that loop as this many. */
const LOOP_WORDS = 4;
/** A kernel is about so many times slower if one of its arrays spans several memories. */
const SPANNING_COST = 4;
/** A value that a loop carries has two words as a rule, which go to the host and back after each block. */
const CARRIED_WORDS = 4;
/** A loop whose length differs from block to block is so many times slower. */
const UNEVEN_COST = 1.2;

export interface GridTarget {
  tiles: number;
  /** The most cells of a box, and the most words of all windows. */
  room: number;
  words: number;
}

/** Some accesses to an array, which share a box. Without a shape, the array goes to the tiles whole. */
interface View extends Part {
  shape?: Shape;
}

/** An array that is only read gets a box for each way in which it moves, as `a[i][k] * a[j][k]` needs. */
function viewsOf(evolution: Evolution, part: Part, axes: Loop[][]): View[] {
  if (part.isWritten && part.pattern && !isUnique(evolution, part.pattern)) return [part];
  const accesses = part.pattern?.walks.map(({ access }) => access) ?? [];
  const groups = groupBy(accesses, (access) =>
    part.isWritten ? "" : axes.map((axis) => paceOf(evolution, subscriptOf(evolution, access), axis)).join(),
  );
  const views = [...groups.values()].map((group, at): View => {
    const pattern = patternOf(evolution, group);
    const { object } = part.whole;
    const name = `${object.name} (${at + 1})`;
    const own =
      at === 0 ? object : { ...object, name, external: object.external && { ...object.external, path: [name] } };
    return { ...part, whole: { ...part.whole, object: own }, shape: pattern && shapeOf(evolution, pattern, axes) };
  });
  return views.length > 0 && views.every(({ shape }) => shape) ? views : [part];
}

/** Whether a block writes all of its box without reading any. */
function fills(evolution: Evolution, { pattern: { walks } }: Shape, box: Box, length: (loop: Loop) => number): boolean {
  const [{ access, digits }] = walks;
  const loops = hasLoad(walks.map((walk) => walk.access)) ? undefined : certainLoops(evolution, access);
  if (!loops?.every(([, runs]) => (numberIn(runs) ?? 0) > 0)) return false;
  const counters = digits.flatMap(symbolsIn);
  const walking = loops.filter(([loop]) => counters.includes(evolution.counterOf(loop)));
  const isDense = digits.every((digit) => symbolsIn(digit).length <= 1) && walking.length === counters.length;
  return isDense && walking.reduce((cells, [loop]) => cells * length(loop), 1) === cellsIn(box);
}

/** The ways to cut a nest along the axes of one layout. */
class Grid {
  readonly totals: number[];
  private readonly evolution: Evolution;
  private readonly views: View[];
  private readonly lengths: Map<Loop, number>;
  private readonly resumed?: Loop;
  private readonly isSerial: boolean;
  private readonly carried: Node[];
  private readonly readsResults: boolean;

  constructor(
    windows: Windows,
    parts: Part[],
    private readonly layout: Layout,
    private readonly target: GridTarget,
  ) {
    const { evolution } = windows.kernel;
    const views = parts.map((part) => viewsOf(evolution, part, layout.axes));
    this.evolution = evolution;
    // The first window of each array keeps its place.
    this.views = [...views.map(([first]) => first), ...views.flatMap((own) => own.slice(1))];
    this.lengths = new Map(evolution.flow.loops.map((loop) => [loop, lengthOf(evolution, loop) ?? 1]));
    this.totals = layout.axes.map(([loop]) => this.lengths.get(loop) ?? 1);
    this.resumed = layout.resumed && layout.axes[layout.resumed.axis][0];
    this.isSerial = this.resumed !== undefined && !this.resumed.parent;
    this.carried = this.resumed ? carriedBy(evolution, this.resumed) : [];
    this.readsResults = parts.some(({ whole, isWritten }) => isWritten && hasLoad(windows.accessesTo(whole.object)));
  }

  /** `counts` are the iterations of a block, by axis. Undefined if the arrays allow no such blocks. */
  cutInto(counts: number[]): { cut: Cut; cost: number } | undefined {
    const { layout, totals, target } = this;
    const length = (loop: Loop): number =>
      counts[layout.axes.findIndex((axis) => axis.includes(loop))] ?? this.lengths.get(loop);
    const planned = this.views.flatMap((view) => this.windowOf(view, counts, length) ?? []);
    if (planned.length < this.views.length || sumOf(planned, wordsOf) > target.words) return undefined;
    const steps = totals.map((total, axis) => Math.ceil(total / counts[axis]));
    const overlaps = totals.map((total, axis) => steps[axis] * counts[axis] - total);
    if (overlaps.some((overlap, axis) => overlap > 0 && !this.mayOverlap(planned, axis))) return undefined;
    const tiles = this.tilesFor(steps);
    const carriedCells = this.carriedCells(length);
    if (!tiles || carriedCells > target.room) return undefined;
    const axes = layout.axes.map(
      ([loop, ...others], axis): CutLoop => ({
        ...{ loop, others, count: counts[axis], iterations: constantOf(totals[axis]), last: "full" },
        resumes:
          axis === layout.resumed?.axis ? { earlier: layout.resumed.earlier, overlap: overlaps[axis] } : undefined,
      }),
    );
    const { isSerial } = this;
    const cut = { axes, carried: this.carried, isSerial, hasEpilogue: isSerial, windows: planned, tiles };
    const carrying = CARRIED_WORDS * carriedCells * productOf(steps);
    const unevenness = axes.some(({ resumes }) => resumes?.overlap) ? UNEVEN_COST : 1;
    return { cut, cost: unevenness * (this.costOf(planned, steps, tiles, length) + carrying) };
  }

  /** The last block of an axis starts early enough to be as long as the others. */
  private mayOverlap(planned: ArrayWindow[], axis: number): boolean {
    const { isOrdered, resumed } = this.layout;
    const written = planned.filter(({ fetched }) => fetched.length > 0);
    // A loop that resumes skips the iterations that are done, so it would not fill a box that moves with it.
    if (axis === resumed?.axis) return written.every(({ strides }) => !strides?.[axis]);
    // Any other repeats them, which does no harm only if none reads what it writes.
    return resumed ? !this.readsResults : !isOrdered && written.every(({ loaded }) => loaded.length === 0);
  }

  /** Undefined if the blocks cannot keep their order, or gain nothing by it. */
  private tilesFor(steps: number[]): number | undefined {
    const [{ isOrdered, resumed }, { tiles }] = [this.layout, this.target];
    const row = this.isSerial ? 1 : steps[steps.length - 1];
    // The tiles take the blocks in turn, so with a tile for each block of a row, each finds what it has left.
    if (resumed) return row <= tiles && steps[resumed.axis] > 1 ? row : undefined;
    // A tile is fetched before it gets its next block. So with no more tiles than a row has blocks, rows keep their order.
    if (isOrdered) return Math.min(tiles, row) > 1 ? Math.min(tiles, row) : undefined;
    return Math.min(tiles, productOf(steps));
  }

  private carriedCells(length: (loop: Loop) => number): number {
    const around = this.resumed?.parent ? this.evolution.flow.loopsAround(this.resumed.parent.header) : [];
    return this.carried.length * productOf(around.map(length));
  }

  private windowOf(
    { whole, shape, isWritten }: View,
    counts: number[],
    length: (loop: Loop) => number,
  ): ArrayWindow | undefined {
    if (!shape) return isWritten && !this.isSerial ? undefined : whole;
    const [box, { strides }] = [boxOf(this.evolution, shape, counts), shape];
    const [cells, [{ pitch, extent } = { pitch: 1, extent: 1 }]] = [cellsIn(box), box.dimensions];
    const isTooLarge = cells > this.target.room && strides.some((stride) => stride !== 0);
    if (isTooLarge || cells / extent > MOST_ROWS || pitch * whole.row.bytes > LARGEST_STEP) return undefined;
    const all = [constantOf(cells)];
    // Not every stretch of a loop that resumes stores what lies outside it.
    const isStoredByEach = isWritten && (!this.layout.resumed || strides[this.layout.resumed.axis] !== 0);
    const loaded = isStoredByEach && fills(this.evolution, shape, box, length) ? [] : all;
    const fetched = isWritten ? all : [];
    return { ...whole, first: box.first, used: all, loaded, fetched, capacity: cells, conditions: [], box, strides };
  }

  private costOf(planned: ArrayWindow[], steps: number[], tiles: number, length: (loop: Loop) => number): number {
    const { flow } = this.evolution;
    const blocks = productOf(steps);
    // A tile keeps a box that its next block needs too.
    const sendings = ({ strides, fetched }: ArrayWindow): number => {
      if (fetched.length > 0 || (strides?.at(-1) && !this.resumed)) return blocks;
      return Math.min(blocks, tiles * productOf(steps.slice(0, 1 + (strides?.findLastIndex(Boolean) ?? -1))));
    };
    const moving = sumOf(planned, (window) => {
      const rows = window.capacity / (window.box?.dimensions[0]?.extent ?? window.capacity);
      return (wordsOf(window) + ROW_WORDS * rows) * (window.loaded.length + window.fetched.length) * sendings(window);
    });
    const workOf = (loop: Loop): number =>
      productOf(flow.loopsAround(loop.header).map(length)) * (1 + LOOP_WORDS / length(loop));
    const slowdown = planned.some(({ capacity }) => capacity > this.target.room) ? SPANNING_COST : 1;
    return moving + BLOCK_WORDS * blocks + Math.ceil(blocks / tiles) * slowdown * Math.max(...flow.loops.map(workOf));
  }
}

function wordsOf({ capacity, row }: ArrayWindow): number {
  return capacity * Math.ceil(row.bytes / 2);
}

function productOf(numbers: number[]): number {
  return numbers.reduce((a, b) => a * b, 1);
}

/** The lengths that cut a loop into blocks of about equal size. */
function countsFor(iterations: number, room: number, mostBlocks: number): number[] {
  const counts = upTo(Math.min(iterations, mostBlocks), (blocks) => Math.ceil(iterations / (blocks + 1)));
  return [...new Set(counts)].filter((count) => count <= room);
}

/** The blocks that move least and keep the tiles busiest. */
export function planGrid(
  windows: Windows,
  whole: ArrayWindow[],
  target: GridTarget,
  layoutsOf: (windows: Windows, parts: Part[]) => Layout[],
): Cut {
  const { evolution } = windows.kernel;
  const parts = whole.map((window): Part => {
    const accesses = windows.accessesTo(window.object);
    const isPlain = window.row.cells === 1 && !windows.hasInputs(window.object);
    return {
      whole: window,
      pattern: isPlain ? patternOf(evolution, accesses) : undefined,
      isWritten: hasStore(accesses),
    };
  });
  let best: { cut: Cut; cost: number } | undefined;
  for (const layout of layoutsOf(windows, parts)) {
    const grid = new Grid(windows, parts, layout, target);
    const mostBlocks = (axis: number): number =>
      layout.resumed && axis > layout.resumed.axis ? target.tiles : Infinity;
    const options = grid.totals.reduce(
      (outer: number[][], total, axis) =>
        outer.flatMap((counts) => countsFor(total, target.room, mostBlocks(axis)).map((count) => [...counts, count])),
      [[]],
    );
    for (const counts of options) {
      const option = grid.cutInto(counts);
      if (option && option.cost < (best?.cost ?? Infinity)) best = option;
    }
  }
  if (!best) refuse("no loop of it can be cut into independent blocks that fit");
  const loops = best.cut.axes.flatMap((axis) =>
    axis.resumes ? evolution.flow.loopsAround(axis.loop.header) : loopsOf(axis),
  );
  for (const loop of loops) checkLocals(windows, loop);
  return best.cut;
}
