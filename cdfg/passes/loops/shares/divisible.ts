// Finds the caller's arrays whose cells can be divided among the iterations of a loop.
import { required } from "../../../../support/errors.js";
import type { CallValues } from "../../../analysis/call-values.js";
import { mayCarry } from "../../../analysis/dependence.js";
import type { Flow, Loop } from "../../../analysis/flow.js";
import { areEqual, inWords, minus, numberIn } from "../../../analysis/polynomials.js";
import {
  type Axis,
  endsOfRun,
  hangsOnlyOnGuards,
  hasGuard,
  likelyValue,
  type Sweep,
  SweepWindows,
  sweepOf,
} from "../../../analysis/sweeps.js";
import { emitInto } from "../../../edit.js";
import type { Node } from "../../../graph.js";
import { type Access, accessesByObject, hasLoad, hasStore } from "../../../objects.js";
import { type Aside, asideOf, isCallersArray, takesOneCopy } from "../../memory/set-aside.js";
import { addsToCell } from "../reductions.js";

export interface Divisible extends Aside {
  /** Those in the loop, and the sweeps of its loads and of its stores. */
  accesses: Access[];
  reads: Sweep[];
  writes: Sweep[];
}

interface Scene {
  flow: Flow;
  calls: CallValues;
  loop: Loop;
  windows: SweepWindows;
}

export function axisOf({ axes }: Sweep, loop: Loop): Axis | undefined {
  return axes.find((axis) => axis.loop === loop);
}

/** Each inner loop is likely to stay between two iterations' cells, or to step over those of all iterations. */
function keepsApart({ loop, windows }: Scene, sweep: Sweep): boolean {
  const own = required(axisOf(sweep, loop), "axis");
  return sweep.axes.every(
    (axis) =>
      axis === own ||
      (windows.likelyMove(axis) ?? 0) < windows.likelyStride(own) ||
      (windows.likelyMove(own) ?? 0) < windows.likelyStride(axis),
  );
}

/** Undefined unless every access has a sweep that moves with the loop. */
function sweepsIn(
  { flow, calls, loop }: Scene,
  accesses: Access[],
  op: "load" | "store",
  writes: Sweep[] = [],
): Sweep[] | undefined {
  const sweeps = accesses
    .filter(({ node }) => node.op === op)
    .map(({ node, block }) => {
      // A load that a pass has added stays in bounds if it has a store's subscript.
      const certain = sweepOf(flow, calls, { block, node: { ...node, speculative: false } });
      return writes.some((write) => certain && haveOneSubscript(certain, write))
        ? certain
        : sweepOf(flow, calls, { block, node });
    });
  return sweeps.every((sweep): sweep is Sweep => sweep !== undefined && axisOf(sweep, loop) !== undefined)
    ? sweeps
    : undefined;
}

function haveOneSubscript(a: Sweep, b: Sweep): boolean {
  const isSame = (axis: Axis, index: number): boolean =>
    areEqual(axis.stride, b.axes[index].stride) && areEqual(axis.count, b.axes[index].count);
  const haveOneNest = a.axes.length === b.axes.length && a.axes.at(-1)?.loop === b.axes.at(-1)?.loop;
  return areEqual(a.start, b.start) && haveOneNest && a.axes.every(isSame);
}

/** A cell that is fetched but was not written would overwrite the right one. One that another share writes would be stale the next time round. */
function writesExactly({ flow, calls, loop, windows }: Scene, { accesses, reads, writes }: Divisible): boolean {
  const areCertain = accesses.every(({ block }) => hangsOnlyOnGuards(flow, calls, block));
  const readsItsOwn = (!loop.parent && !flow.irreducible) || reads.every((read) => haveOneSubscript(read, writes[0]));
  return (
    windows.areExact(writes) && writes.every(({ axes }) => axes.at(-1)?.loop === loop) && areCertain && readsItsOwn
  );
}

/** Whether the accesses beside the loop each write a cell of their own, in front of its cells or behind them, as peeled iterations do. */
function writeTheEdges({ flow, calls }: Scene, { beside, reads, writes: [write] }: Divisible): boolean {
  const [least, greatest] = (write && reads.length === 0 && endsOfRun(write)) || [];
  const places = beside.map((access) => {
    const sweep =
      access.node.op === "store" && hangsOnlyOnGuards(flow, calls, access.block) && sweepOf(flow, calls, access);
    if (!least || !greatest || !sweep || sweep.axes.length > 0) return 0;
    const [before, behind] = [least, greatest].map((end) => numberIn(inWords(minus(sweep.start, end))) ?? 0);
    // Only the loop's cells keep those in front and those behind apart.
    return write.guards.every((guard) => hasGuard(sweep.guards, guard))
      ? Math.min(0, before) || Math.max(0, behind)
      : 0;
  });
  return !places.includes(0) && new Set(places).size === places.length;
}

/** The binary counts a folded array's window in the caller's cells. Its pieces can only be written if the shares' results are fetched. */
function canFold({ object: { origin }, writes, beside, inOtherCalls }: Divisible): boolean {
  const isPlain = origin?.cell === 0 && origin.stride === 1 && !origin.within && !origin.when;
  return isPlain && beside.length === 0 && (writes.length > 0 || !hasStore(inOtherCalls));
}

export function divisibleArrays(flow: Flow, calls: CallValues, loop: Loop, memoryWords: number): Divisible[] {
  const scene = { flow, calls, loop, windows: new SweepWindows(flow, calls) };
  const everywhere = accessesByObject(flow.order);
  return [...accessesByObject(flow.blocksIn(loop))].flatMap(([object, accesses]) => {
    const isHot = loop.children.length === 0 || accesses.some(({ block }) => flow.loopOf.get(block) !== loop);
    // An array that is updated needs no care about rows that are done twice, once each share has its own.
    const isLong = object.length > memoryWords;
    const gains = isHot || isLong || (hasLoad(accesses) && hasStore(accesses));
    if (!gains || !isCallersArray(object) || object.origin?.windows) return [];
    const writes = sweepsIn(scene, accesses, "store");
    const reads = writes && sweepsIn(scene, accesses, "load", writes);
    if (!writes || !reads) return [];
    const others = (everywhere.get(object) ?? []).filter(({ block }) => !loop.blocks.has(block));
    const divisible = { ...asideOf(flow, calls, object, accesses, others), accesses, reads, writes };
    if (isLong && !canFold(divisible)) return [];
    const suits =
      writes.length > 0 ? writesExactly(scene, divisible) : isLong || reads.every((read) => keepsApart(scene, read));
    return suits && (takesOneCopy(flow, calls, accesses, divisible) || writeTheEdges(scene, divisible))
      ? [divisible]
      : [];
  });
}

/** No iteration needs what an earlier one has written. Each share's own array still has the old words of the later ones. */
export function onlyReadsAhead(flow: Flow, loop: Loop, { accesses }: Divisible): boolean {
  const stores = accesses.filter(({ node }) => node.op === "store");
  return !stores.some((store) => accesses.some((later) => mayCarry(flow, loop, store.node, later.node)));
}

/**
 * What the call must hold for no two iterations of the nest to meet in an array that it writes: its rows do not overlap.
 * Undefined if they may well be meant to, as in overlap-add.
 */
export function rowsApart(
  flow: Flow,
  calls: CallValues,
  { object, accesses, reads, writes }: Divisible,
): Node | undefined {
  const { rows } = new SweepWindows(flow, calls).over(writes, object.length);
  const areApart =
    rows && reads.every((read) => haveOneSubscript(read, writes[0])) && emitInto([])("le", "u1", rows.run, rows.pitch);
  const accumulates = accesses.some(({ node }) => node.op === "store" && addsToCell(node));
  return areApart && !accumulates && likelyValue(flow, areApart) !== 0 ? areApart : undefined;
}
