// Finds the ways in which a nest's iterations are independent. An axis is a loop, or several of one length that follow
// one another, whose Nth iterations use cells that no other iteration writes.
//   for (j < 70) c[j] *= beta;  for (k < 80) for (j < 70) c[j] += a[k] * b[k][j];   =>   both loops over j are one axis
import type { Loop } from "../cdfg/analysis/flow.js";
import { numberIn } from "../cdfg/analysis/polynomials.js";
import type { Evolution } from "../cdfg/extents/evolution.js";
import type { Node } from "../cdfg/graph.js";
import { type Access, isAccess } from "../cdfg/objects.js";
import { separates } from "./boxes.js";
import { lengthOf, type Pattern } from "./patterns.js";
import { carriedBy, isHeaderUsedAfter, outerLoop } from "./pieces.js";
import type { ArrayWindow, Windows } from "./windows.js";

/** Many loops of one length can be combined in very many ways. */
const MOST_COVERS = 64;

export interface Part {
  whole: ArrayWindow;
  pattern?: Pattern;
  isWritten: boolean;
}

export interface Layout {
  axes: Loop[][];
  /** The iterations of the first axis depend on one another, so each row of blocks must wait for the one before. */
  isOrdered: boolean;
  /** Or one axis is a loop that resumes, with the stores before it. Each block of the next axis then has its own tile. */
  resumed?: { axis: number; earlier: Node[] };
}

/** After a loop that is cut, its counters are set as the whole loop would leave them, but nothing else is. */
function canBeCut(evolution: Evolution, loop: Loop): boolean {
  const { flow } = evolution;
  return (
    (lengthOf(evolution, loop) ?? 0) > 1 &&
    flow.loopsAround(loop.header).every((outer) => carriedBy(evolution, outer).length === 0) &&
    !isHeaderUsedAfter(evolution, loop)
  );
}

/** The sets of loops of one length that have each of the stores in just one of them. */
function coversOf(evolution: Evolution, stores: Access[], loops: Loop[]): Loop[][] {
  const fitsIn = (axis: Loop[], loop: Loop): boolean =>
    axis.every((other) => lengthOf(evolution, other) === lengthOf(evolution, loop) && !loop.blocks.has(other.header));
  let covers: Loop[][] = [[]];
  for (const { block } of stores) {
    const around = loops.filter(({ blocks }) => blocks.has(block));
    const extended = (axis: Loop[]): Loop[][] =>
      axis.some((loop) => around.includes(loop))
        ? [axis]
        : around.filter((loop) => fitsIn(axis, loop)).map((loop) => [...axis, loop]);
    covers = covers.flatMap(extended).slice(0, MOST_COVERS);
  }
  return covers.filter(({ length }) => length > 0);
}

function axesOf(windows: Windows, parts: Part[]): Loop[][] {
  const { evolution } = windows.kernel;
  const { flow, graph } = evolution;
  const stores = graph.objects
    .filter(({ external }) => external)
    .flatMap((object) => windows.accessesTo(object).filter(({ node }) => node.op === "store"));
  const inArrays = stores.filter(({ node }) => parts.some(({ whole }) => whole.object === node.object));
  // A result such as a moved pointer comes out alike in every block, unless it depends on what an earlier one has left.
  const isSameInAll = ({ node: { object }, block }: Access): boolean =>
    block === flow.end && object?.length === 1 && !windows.hasInputs(object) && windows.accessesTo(object).length === 1;
  if (!stores.every((store) => inArrays.includes(store) || isSameInAll(store))) return [];
  const loops = flow.loops.filter((loop) => canBeCut(evolution, loop));
  return coversOf(evolution, inArrays, loops).filter((axis) =>
    parts.every(({ pattern, isWritten }) => !isWritten || (pattern && separates(evolution, pattern, axis))),
  );
}

/** A loop can run in stretches if all that it depends on happens inside it, and nothing but the other axis is around it. */
function canRunInOrder(windows: Windows, parts: Part[], loop: Loop, other: Loop[]): boolean {
  const { evolution } = windows.kernel;
  const changing = parts.filter(({ isWritten }) => isWritten).flatMap(({ whole }) => windows.accessesTo(whole.object));
  return (
    !other.includes(loop) &&
    evolution.flow.loopsAround(loop.header).every((outer) => outer === loop || other.includes(outer)) &&
    changing.every(({ block }) => loop.blocks.has(block) && block !== loop.header) &&
    canBeCut(evolution, loop)
  );
}

function canResume(evolution: Evolution, loop: Loop): boolean {
  const passes = evolution.tripsOf(loop)?.passes;
  return (
    lengthOf(evolution, loop) === (passes && numberIn(passes)) &&
    (lengthOf(evolution, loop) ?? 0) > 1 &&
    !isHeaderUsedAfter(evolution, loop) &&
    !loop.header.nodes.some(isAccess) &&
    carriedBy(evolution, loop).every(({ type }) => type !== "real")
  );
}

/**
 * The stores that come before a loop in an iteration of the loops around it, if it can stop anywhere and go on in a later
 * block. Each block runs what comes before it again, so that must not read what it or the loop has changed.
 */
function storesBefore(windows: Windows, parts: Part[], loop: Loop): Node[] | undefined {
  const { evolution } = windows.kernel;
  const [{ flow }, { parent, header }] = [evolution, loop];
  if (!parent || !canResume(evolution, loop)) return undefined;
  if (!parent.latches.every((latch) => flow.dominates(header, latch))) return undefined;
  const isBefore = ({ block }: Access): boolean => !flow.dominates(header, block);
  const written = parts.filter(({ isWritten }) => isWritten).map(({ whole }) => windows.accessesTo(whole.object));
  const readsChanged = (accesses: Access[]): boolean =>
    accesses.some((one) => one.node.op === "load" && isBefore(one)) &&
    accesses.some((one) => one.node.op === "store" && (isBefore(one) || loop.blocks.has(one.block)));
  const isInside = ({ block }: Access): boolean => parent.blocks.has(block) && block !== parent.header;
  if (!written.flat().every(isInside) || written.some(readsChanged)) return undefined;
  return written.flat().flatMap((one) => (one.node.op === "store" && isBefore(one) ? [one.node] : []));
}

/** A long inner loop, such as that of a sum in a variable, with up to two of the independent loops around it. */
function resumingLayouts(windows: Windows, parts: Part[], axes: Loop[][]): Layout[] {
  const { flow } = windows.kernel.evolution;
  return flow.loops.flatMap((loop) => {
    const around = flow.loopsAround(loop.header).filter((outer) => outer !== loop);
    const areIndependent = around.every((outer) => axes.some((axis) => axis.length === 1 && axis[0] === outer));
    const earlier = areIndependent ? storesBefore(windows, parts, loop) : undefined;
    if (!earlier) return [];
    return around.flatMap((side) =>
      [[], ...around.filter((other) => other !== side).map((other) => [[other]])].map((outer) => ({
        axes: [...outer, [loop], [side]],
        isOrdered: false,
        resumed: { axis: outer.length, earlier },
      })),
    );
  });
}

/** One independent axis, two, or some with a loop whose stretches take turns, such as that of a sum. */
export function layoutsOf(windows: Windows, parts: Part[]): Layout[] {
  const axes = axesOf(windows, parts);
  const dependent = windows.kernel.evolution.flow.loops.filter((loop) => !axes.flat().includes(loop));
  const plain = axes.flatMap((axis) => [
    { axes: [axis], isOrdered: false },
    ...axes
      .filter((other) => !other.some((loop) => axis.includes(loop)))
      .map((other) => ({ axes: [axis, other], isOrdered: false })),
    ...dependent
      .filter((loop) => canRunInOrder(windows, parts, loop, axis))
      .map((loop) => ({ axes: [[loop], axis], isOrdered: true })),
  ]);
  return [...plain, ...resumingLayouts(windows, parts, axes)];
}

/** The outer loop alone, whose stretches take turns on one tile. Unlike windows, boxes may have gaps or move backwards. */
export function serialLayoutsOf(windows: Windows): Layout[] {
  const { loop } = outerLoop(windows);
  const layout = { axes: [[loop]], isOrdered: false, resumed: { axis: 0, earlier: [] } };
  return canResume(windows.kernel.evolution, loop) ? [layout] : [];
}
