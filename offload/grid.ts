// Cuts one or two loops of a nest, at any depth, into blocks whose data fits a tile. The other loops run whole in each
// block. The iterations of a loop that is cut must write different cells, and read none that another writes.
//   for (r < 16) for (c < 112) for (k < 112) ... left[r][k] * right[k][c]   =>   blocks of 8 rows by 8 columns
import type { Loop } from "../cdfg/analysis/flow.js";
import { constantOf, numberIn } from "../cdfg/analysis/polynomials.js";
import { certainLoops } from "../cdfg/extents/footprint.js";
import { hasLoad, hasStore } from "../cdfg/objects.js";
import { sumOf, upTo } from "../support/lists.js";
import { LARGEST_STEP } from "../tile/descriptors.js";
import { type Box, boxOf, cellsIn, lengthOf, type Pattern, patternOf, separates, strideOf } from "./boxes.js";
import { type Cut, carriedBy, checkLocals } from "./pieces.js";
import { refuse } from "./refusal.js";
import type { ArrayWindow, Windows } from "./windows.js";

/** What starting a block costs, and a descriptor for a row of a box, as words that could be moved in that time. */
const [BLOCK_WORDS, ROW_WORDS] = [300, 12];
/** Each row is a statement of the dispatcher. */
const MOST_ROWS = 128;
/** A tile that computes makes about this many iterations of an innermost loop in the time that a word is moved. */
const ITERATIONS_A_WORD = 1;

export interface GridTarget {
  tiles: number;
  /** The most cells of a box, and the most words of all windows. */
  room: number;
  words: number;
}

interface Part {
  whole: ArrayWindow;
  pattern?: Pattern;
  isWritten: boolean;
}

/** The loops around all that the nest writes, and whose iterations are independent. */
function parallelLoops(windows: Windows, parts: Part[]): Loop[] {
  const { evolution } = windows.kernel;
  const { flow, graph } = evolution;
  const stores = graph.objects
    .filter(({ external }) => external)
    .flatMap((object) => windows.accessesTo(object).filter(({ node }) => node.op === "store"));
  const length = (loop: Loop): number => lengthOf(evolution, loop) ?? 0;
  const isSeparate = ({ pattern, isWritten }: Part, loop: Loop): boolean =>
    !isWritten || (pattern !== undefined && separates(pattern, loop, length));
  if (!stores.every(({ node }) => parts.some(({ whole }) => whole.object === node.object))) return [];
  return flow.loops.filter(
    (loop) =>
      length(loop) > 1 &&
      stores.every(({ block }) => loop.blocks.has(block)) &&
      flow.loopsAround(loop.header).every((outer) => carriedBy(evolution, outer).length === 0) &&
      parts.every((part) => isSeparate(part, loop)),
  );
}

/** Whether a block writes all of its box without reading any. */
function fills(windows: Windows, { walks }: Pattern, box: Box, length: (loop: Loop) => number): boolean {
  const [{ access, steps }] = walks;
  const runs = certainLoops(windows.kernel.evolution, access)?.map(([, count]) => numberIn(count) ?? 0);
  const cells = [...steps.keys()].reduce((product, loop) => product * length(loop), 1);
  return (
    !hasLoad(walks.map((walk) => walk.access)) && runs?.every((count) => count > 0) === true && cells === cellsIn(box)
  );
}

/** `counts` has the iterations of a block for each loop that is cut. Undefined if an array allows no such blocks. */
function windowsFor(
  windows: Windows,
  parts: Part[],
  counts: Map<Loop, number>,
  room: number,
): ArrayWindow[] | undefined {
  const { evolution } = windows.kernel;
  const length = (loop: Loop): number => counts.get(loop) ?? lengthOf(evolution, loop) ?? 0;
  const planned: ArrayWindow[] = [];
  for (const { whole, pattern, isWritten } of parts) {
    const strides = [...counts.keys()].map((loop) => pattern && strideOf(pattern, loop));
    if (!pattern || !strides.every((stride) => stride !== undefined)) {
      planned.push(whole);
      continue;
    }
    const box = boxOf(evolution, pattern, length);
    const [cells, [{ pitch, extent } = { pitch: 1, extent: 1 }]] = [cellsIn(box), box.dimensions];
    const mayMove = strides.some((stride) => stride !== 0);
    if ((mayMove && cells > room) || cells / extent > MOST_ROWS || pitch * whole.row.bytes > LARGEST_STEP)
      return undefined;
    const all = [constantOf(cells)];
    const loaded = isWritten && fills(windows, pattern, box, length) ? [] : all;
    planned.push({
      ...whole,
      first: box.first,
      used: all,
      loaded,
      fetched: isWritten ? all : [],
      capacity: cells,
      conditions: [],
      box,
      strides,
    });
  }
  return planned;
}

/** The lengths that cut a loop into blocks of about equal size. */
function countsFor(iterations: number, room: number): number[] {
  const counts = upTo(iterations, (blocks) => Math.ceil(iterations / (blocks + 1)));
  return [...new Set(counts)].filter((count) => count <= room);
}

function cutFor(
  windows: Windows,
  parts: Part[],
  counts: Map<Loop, number>,
  target: GridTarget,
): { cut: Cut; cost: number } | undefined {
  const { evolution } = windows.kernel;
  const planned = windowsFor(windows, parts, counts, target.room);
  const wordsOf = ({ capacity, row }: ArrayWindow): number => capacity * Math.ceil(row.bytes / 2);
  if (!planned || sumOf(planned, wordsOf) > target.words) return undefined;
  const axes = [...counts].map(([loop, count]) => ({ loop, count, total: lengthOf(evolution, loop) ?? 0 }));
  // The last block repeats some iterations, which does no harm only if none reads what it writes.
  const mayRepeat = planned.every(({ loaded, fetched }) => loaded.length === 0 || fetched.length === 0);
  if (!mayRepeat && axes.some(({ count, total }) => total % count !== 0)) return undefined;
  const steps = axes.map(({ count, total }) => Math.ceil(total / count));
  const blocks = steps.reduce((a, b) => a * b);
  const tiles = Math.min(blocks, target.tiles);
  // A tile keeps a box that its next block needs too.
  const sendings = ({ strides, fetched }: ArrayWindow): number => {
    if (fetched.length > 0 || strides?.at(-1)) return blocks;
    return strides?.[0] ? Math.min(blocks, tiles * steps[0]) : tiles;
  };
  const moving = sumOf(planned, (window) => {
    const rows = window.capacity / (window.box?.dimensions[0]?.extent ?? window.capacity);
    return (wordsOf(window) + ROW_WORDS * rows) * (window.loaded.length + window.fetched.length) * sendings(window);
  });
  const work = Math.max(
    ...evolution.flow.loops.map(({ header }) =>
      evolution.flow
        .loopsAround(header)
        .reduce((product, loop) => product * (counts.get(loop) ?? lengthOf(evolution, loop) ?? 1), 1),
    ),
  );
  const cost = moving + BLOCK_WORDS * blocks + (Math.ceil(blocks / tiles) * work) / ITERATIONS_A_WORD;
  const cutAxes = axes.map(({ loop, count, total }) => ({
    loop,
    count,
    iterations: constantOf(total),
    last: "full" as const,
  }));
  return { cut: { axes: cutAxes, carried: [], isSerial: false, hasEpilogue: false, windows: planned }, cost };
}

/** The blocks that move least and keep the tiles busiest. */
export function planGrid(windows: Windows, whole: ArrayWindow[], target: GridTarget): Cut {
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
  const loops = parallelLoops(windows, parts);
  const options = loops.flatMap((outer) => {
    const countsOf = (loop: Loop): [Loop, number][] =>
      countsFor(lengthOf(evolution, loop) ?? 0, target.room).map((count) => [loop, count]);
    const others = loops.filter((loop) => loop !== outer).flatMap(countsOf);
    return countsOf(outer).flatMap((first) => [[first], ...others.map((second) => [first, second])]);
  });
  let best: ReturnType<typeof cutFor>;
  for (const counts of options) {
    const option = cutFor(windows, parts, new Map(counts), target);
    if (option && option.cost < (best?.cost ?? Infinity)) best = option;
  }
  if (!best) refuse("no loop of it can be cut into independent blocks that fit");
  for (const { loop } of best.cut.axes) checkLocals(windows, loop);
  return best.cut;
}
